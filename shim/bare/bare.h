/*
 * The files in this folder make a usual launch. Starting the C library takes as long as all of that (in a
 * virtual machine, longer), so they call nothing in it, and on x86-64 they run before it has started.
 */
#include "../shim.h"
#include <sys/syscall.h>

/* A system call's result, or the negative errno. */
#define SYS(name, ...) SYS_PADDED(SYS_##name, __VA_ARGS__, 0, 0, 0, 0, 0)
#define SYS_PADDED(number, a, b, c, d, e, ...) \
  system_call(number, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e))

static inline long system_call(long number, long a, long b, long c, long d, long e) {
#ifdef __x86_64__
  register long r10 __asm__("r10") = d;
  register long r8 __asm__("r8") = e;
  register long r9 __asm__("r9") = 0;
  long result;
  __asm__ volatile("syscall"
                   : "=a"(result)
                   : "0"(number), "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8), "r"(r9)
                   : "rcx", "r11", "memory");
  return result;
#else
  long result = syscall(number, a, b, c, d, e, 0L);
  return result < 0 ? -errno : result;
#endif
}

/* text.c */
char *put_text(char *to, const char *limit, const char *text);
char *put_number(char *to, const char *limit, uint64_t number, int base, int least_digits);
const char *after_prefix(const char *text, const char *prefix);
const char *variable(const char *name_and_equals);

/* view.c */
uint64_t current_view(gid_t *room_for_groups);

/* waiting.c */
int await_event(struct pollfd *watched, int count);
