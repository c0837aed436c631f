// An oven, a controller that is badly tuned, and a cook who keeps opening the door.
//
// A tracepoint records the temperature at each tick without stopping the program. Click a point of
// the plot to see that moment's variables. Then right-click another variable, such as `power`,
// choose Trace This Value, and press F5.
#include <pthread.h>
#include <stdio.h>

enum { TICKS = 1500 };

struct controller {
  double gain, integral_gain, integral;
};

static double clamp(double value, double low, double high) {
  return value < low ? low : value > high ? high : value;
}

static double control(struct controller *self, double error) {
  self->integral = clamp(self->integral + error, -4000, 4000);
  return clamp(self->gain * error + self->integral_gain * self->integral, 0, 100);
}

static void *bake(void *result) {
  struct controller controller = {.gain = 1.1, .integral_gain = 0.035};
  double temperature = 20, element = 0;
  for (int tick = 0; tick < TICKS; tick++) {
    double target = tick < 900 ? 180 : 140;
    double power = control(&controller, target - temperature);
    double loss = tick % 600 >= 590 ? 0.03 : 0.006;
    element += 0.08 * (power - element);
    temperature += 0.03 * element - loss * (temperature - 20);
    *(double *)result = temperature;
  }
  return NULL;
}

int main(void) {
  double last;
  pthread_t oven;
  pthread_create(&oven, NULL, bake, &last);
  pthread_join(oven, NULL);
  printf("The oven ended at %.1f degrees.\n", last);
  return 0;
}
