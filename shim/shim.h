/* What the shim's files share. daemon/server/protocol.ts documents the messages. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SIGNAL = 2, TERMINAL, RESULT, EXIT, RETRY, FOREIGN, STOP, SIGNAL_JOB, OPEN_TERMINAL, RESCUE, RUN };
enum { LAUNCH = 0x31534f44, OPEN_DESCRIPTORS_SHIFT = 9, MAX_PAYLOAD = 4 << 20, FAILED = 125 };

struct message {
  int32_t type, a, b, size;
};

/* The arguments of /bin/sh that call a function of launcher/runtime.sh. */
#define RUNTIME(function) "sh", "-c", "root=$0; . \"$root/launcher/runtime.sh\" && " function " \"$@\"", DOSD_ROOT

_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* connect.c */
extern char socket_path[];
int connect_daemon(const char *cwd, const char *view);

/* relay.c */
void catch_signals(void);
int relay(int daemon, struct message request, const char *payload, const int *fds, int count);
