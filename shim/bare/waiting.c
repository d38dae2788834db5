/* A core that has gone to sleep is slow to wake, so a short command is awaited awake if the core has no other use. */
#include "bare.h"
#include <time.h>

enum { AWAKE_MICROSECONDS = 700, MAX_CORES = 1024 };

static long microseconds(void) {
  struct timespec now = {0, 0};
  SYS(clock_gettime, CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static int usable_cores(void) {
  unsigned char mask[MAX_CORES / 8];
  int count = 0;
  for (long left = SYS(sched_getaffinity, 0, sizeof mask, mask); left > 0; left--) {
    for (int bits = mask[left - 1]; bits; bits &= bits - 1) count++;
  }
  return count;
}

/* The number before the slash in "0.10 0.20 0.30 2/150 999" counts the threads that want a core. */
static bool has_core_to_spare(void) {
  char text[64];
  int fd = SYS(openat, AT_FDCWD, "/proc/loadavg", O_RDONLY);
  long size = SYS(read, fd, text, sizeof text);
  SYS(close, fd);
  for (int at = 0, number = 0; at < size; at++) {
    if (text[at] == '/') return number <= usable_cores();
    number = text[at] >= '0' && text[at] <= '9' ? number * 10 + text[at] - '0' : 0;
  }
  return false;
}

/* As ppoll without a limit. */
int await_event(struct pollfd *watched, int count) {
  struct timespec at_once = {0, 0};
  for (long end = has_core_to_spare() ? microseconds() + AWAKE_MICROSECONDS : 0; microseconds() < end;) {
    int ready = SYS(ppoll, watched, count, &at_once);
    if (ready) return ready;
    SYS(sched_yield, 0);
  }
  return SYS(ppoll, watched, count);
}
