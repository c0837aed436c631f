/* Runs off the end of an array, and dies of an MPX bound violation.
 *
 * Open the MPX bounds panel, and look up these pointers:
 *   cursor   has left its bounds
 *   label    is within them
 *   spare    is stale: it was changed after its bounds were stored
 *   legacy   never had any stored
 *   sample   lies on the stack, for which no table exists
 */
#include "mpx-model.h"

int samples[8] = {3, 1, 4, 1, 5, 9, 2, 6};
int backup[4];
char name[24] = "thermocouple K";

int *cursor;
char *label = name + 13;
int *spare = samples;
int *legacy = backup;

static int read_sample(int *sample) {
  CHECK_UPPER_BOUND(sample);
  return *sample;
}

static int sum_samples(int count) {
  int sum = 0;
  for (int i = 0; i <= count; i++) { /* One too many. */
    cursor = &samples[i];
    store_bounds(0, &cursor);
    sum += read_sample(cursor);
  }
  return sum;
}

int main(void) {
  make_bounds(0, samples, sizeof samples);
  make_bounds(1, name, sizeof name);
  make_bounds(2, &backup[1], 2 * sizeof *backup);
  store_bounds(1, &label);
  store_bounds(0, &spare);
  spare = backup;
  return sum_samples(8);
}
