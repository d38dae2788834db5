/* The shim's entry point on x86-64, ahead of the C library's own. */
#include "bare.h"
#include <elf.h>

#ifdef QUICK_START
/* The kernel leaves its auxiliary vector right after the environment. */
static const char *executed_name(char **environment) {
  while (*environment) environment++;
  for (Elf64_auxv_t *entry = (Elf64_auxv_t *)(environment + 1); entry->a_type != AT_NULL; entry++) {
    if (entry->a_type == AT_EXECFN) return (const char *)entry->a_un.a_val;
  }
  return NULL;
}

/* Ends the process if the first thing that happens is an EXIT with a status and nothing else. */
static void await_plain_exit(void) {
  struct pollfd watched[] = {{.fd = launch.daemon, .events = POLLIN}, {.fd = launch.signals, .events = POLLIN}};
  if (await_event(watched, 2) < 1 || watched[1].revents) return;
  /* A look at a connection that was reset would use up the error, which `relay` needs. */
  if (watched[0].revents & POLLERR) return;
  static struct message reply;
  if (SYS(recvfrom, launch.daemon, &reply, sizeof reply, MSG_PEEK) != sizeof reply) return;
  if (reply.type == EXIT && !reply.exit.signal && !reply.payload_size) SYS(exit_group, reply.exit.status);
}

/* Returns at anything unusual; `main` then goes on from what `launch` holds. */
__attribute__((used)) static void launch_quickly(long *stack) {
  long argc = stack[0];
  char **argv = (char **)(stack + 1);
  launch.environment = argv + argc + 1;
  launch.executed_name = executed_name(launch.environment);
  if (mentions_no_daemon(argv)) return;
  begin_request();
  if (!locate_socket(0) || check_socket_directory() != 0 || try_connect() != 0) return;
  /* Meanwhile the daemon's thread wakes up. */
  finish_request(argv);
  if (launch.is_too_large) return;
  send_request();
  if (launch.was_sent) await_plain_exit();
}

/* The library's _start wants the stack as the kernel left it, and in RDX a function for atexit, or none. */
__asm__(".text\n"
        ".globl quick_start\n"
        "quick_start:\n"
        "  mov %rsp, %rdi\n"
        "  call launch_quickly\n"
        "  xor %edx, %edx\n"
        "  jmp _start\n");
#endif
