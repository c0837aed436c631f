// Faultline's demo: three pickers fill orders from one warehouse.
// F5 runs to the breakpoint, F10 steps over a line and F11 steps into a call.
#include <algorithm>
#include <cstdio>
#include <deque>
#include <map>
#include <mutex>
#include <optional>
#include <pthread.h>
#include <string>
#include <thread>
#include <vector>

enum class Priority { Standard, Express };

struct Item {
  std::string name;
  int quantity;
  double price;
};

struct Order {
  int id;
  Priority priority;
  std::vector<Item> items;
};

template <typename Number>
Number at_most(Number value, Number limit) {
  return value < limit ? value : limit;
}

class Warehouse {
 public:
  void receive(Order order) { waiting_.push_back(std::move(order)); }

  std::optional<Order> next_order() {
    std::lock_guard<std::mutex> guard(lock_);
    if (waiting_.empty()) return std::nullopt;
    Order order = waiting_.front();
    waiting_.pop_front();
    return order;
  }

  double fill(const Order& order) {
    std::lock_guard<std::mutex> guard(lock_);
    double total = 0;
    int missing = 0;
    for (const Item& item : order.items) {
      int picked = at_most(item.quantity, stock_[item.name]);
      stock_[item.name] -= picked;
      missing += item.quantity - picked;
      total += picked * item.price;
    }
    double shipping = order.priority == Priority::Express ? 12.5 : 4.0;
    total += at_most(shipping, total / 4);
    revenue_ += total;
    std::printf("order %d: \033[32m%6.2f\033[0m, %d short\n", order.id, total, missing);
    return total;
  }

  double revenue() const { return revenue_; }

 private:
  std::map<std::string, int> stock_{{"bolt", 120}, {"gear", 14}, {"spring", 40}};
  std::deque<Order> waiting_;
  double revenue_ = 0;
  std::mutex lock_;
};

void pick(Warehouse& warehouse, std::string name) {
#ifdef __linux__
  pthread_setname_np(pthread_self(), name.c_str());
#endif
  while (auto order = warehouse.next_order()) {
    warehouse.fill(*order);
    std::this_thread::yield();
  }
}

int main() {
  Warehouse warehouse;
  for (int id = 1; id <= 6; id++) {
    Priority priority = id % 3 == 1 ? Priority::Express : Priority::Standard;
    warehouse.receive({100 + id, priority, {{"bolt", 8 * id, 0.25}, {"gear", 3, 7.5}}});
  }

  std::vector<std::thread> pickers;
  for (const char* name : {"picker-1", "picker-2", "picker-3"}) {
    pickers.emplace_back(pick, std::ref(warehouse), name);
  }
  for (std::thread& picker : pickers) picker.join();

  std::printf("revenue: \033[1m%.2f\033[0m\n", warehouse.revenue());
  return 0;
}
