/* Dies of a null pointer, three calls deep, while another thread waits. */
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

struct customer {
  char name[16];
  int discount_percent;
};

struct order {
  int number;
  const char *customer;
  int cents[4];
};

static struct customer customers[] = {{"Ada", 10}, {"Grace", 0}, {"Linus", 25}};
static struct order orders[] = {
    {1001, "Ada", {1250, 499}},
    {1002, "Linus", {8900, 150, 150}},
    {1003, "Margaret", {2400, 975, 60, 310}},
};
static int daily_cents[] = {820, 910, 1340, 1210, 1775, 2410, 2230, 1580, 1105, 1490, 2050, 2620};

static struct customer *find_customer(const char *name) {
  for (size_t i = 0; i < sizeof customers / sizeof *customers; i++)
    if (strcmp(customers[i].name, name) == 0) return &customers[i];
  return NULL;
}

static int discounted(const struct customer *customer, int cents) {
  return cents * (100 - customer->discount_percent) / 100;
}

static int bill(const struct order *order) {
  int total = 0;
  for (int i = 0; i < 4; i++) total += order->cents[i];
  return discounted(find_customer(order->customer), total);
}

static void *wait_for_orders(void *ready) {
  pthread_barrier_wait(ready);
  for (;;) pause();
}

int main(void) {
  pthread_t listener;
  pthread_barrier_t ready;
  pthread_barrier_init(&ready, NULL, 2);
  pthread_create(&listener, NULL, wait_for_orders, &ready);
  pthread_barrier_wait(&ready);

  for (size_t i = 0; i < sizeof orders / sizeof *orders; i++) daily_cents[11] += bill(&orders[i]);
  printf("%d\n", daily_cents[11]);
  return 0;
}
