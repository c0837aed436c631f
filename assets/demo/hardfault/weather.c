/* A weather station whose third sensor was given the wrong address. */
#include "kernel.h"

typedef struct {
  volatile uint32_t control, data;
} SensorPort;

typedef struct {
  const char *name;
  SensorPort *port;
  int32_t offset;
} Sensor;

static SensorPort thermometer = {1, 215}, barometer = {1, 10132};

static const Sensor sensors[] = {
    {"temperature", &thermometer, -3},
    {"pressure", &barometer, 12},
    {"humidity", (SensorPort *) 0xf0000000, 0},
};

static int32_t readings[3];
static List_t new_readings, radio_idle;

static uint32_t read_port(SensorPort *port) {
  return port->data;
}

static int32_t measure(const Sensor *sensor, int samples) {
  int32_t total = 0;
  for (int i = 0; i < samples; i++) total += read_port(sensor->port);
  return total / samples + sensor->offset;
}

static void sensor_task(void *unused) {
  for (;;) {
    for (int channel = 0; channel < 3; channel++)
      readings[channel] = measure(&sensors[channel], 4);
    task_delay(1000);
  }
}

static void send_packet(const char *text, int attempts) {
  while (attempts-- && *text) task_wait(&radio_idle);
}

static void radio_task(void *unused) {
  for (;;) send_packet("station 7 is up", 3);
}

static void display_task(void *unused) {
  for (int frame = 0;; frame++) task_wait(&new_readings);
}

static void blink_task(void *period) {
  for (;;) task_delay((uint32_t) period);
}

static void idle_task(void *unused) {
  for (;;) task_yield();
}

static void record_fault(void) {
  for (;;) {}
}

void HardFault_Handler(void) {
  record_fault();
}

int main(void) {
  static TCB_t tasks[5];
  static uint32_t stacks[5][160] __attribute__((aligned(8)));
  *(volatile uint32_t *) 0xe000e014 = 24999; /* SysTick counts milliseconds, with no interrupt. */
  *(volatile uint32_t *) 0xe000e010 = 5;
  task_create(&tasks[0], "radio", 4, radio_task, 0, stacks[0], 160);
  task_create(&tasks[1], "display", 3, display_task, 0, stacks[1], 160);
  task_create(&tasks[2], "blink", 2, blink_task, (void *) 500, stacks[2], 64);
  task_create(&tasks[3], "sensors", 1, sensor_task, 0, stacks[3], 160);
  task_create(&tasks[4], "idle", 0, idle_task, 0, stacks[4], 64);
  scheduler_start();
}
