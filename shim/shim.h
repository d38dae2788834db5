/* What the shim's files share. daemon/server/protocol.ts documents the messages. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SIGNAL = 2, TERMINAL, RESULT, EXIT, RETRY, FOREIGN, STOP, SIGNAL_JOB, OPEN_TERMINAL, RESCUE, RUN };
enum { LAUNCH = 0x31534f44, OPEN_DESCRIPTORS_SHIFT = 9, MAX_PAYLOAD = 4 << 20, MAX_FDS = 4 };
enum { UNTRUSTED = 1, FAILED = 125 };

struct message {
  int32_t type, a, b, size;
};

union control {
  struct cmsghdr header;
  char space[CMSG_SPACE(MAX_FDS * sizeof(int))];
};

/* How far the launch has come. `daemon` and `signals` are descriptors, and 0 until they are open. */
extern struct launch {
  char **environment, *cwd, view[17], directory[sizeof(struct sockaddr_un)];
  struct sockaddr_un address;
  struct message request;
  int fds[3], fd_count, too_large, daemon, signals, sent;
  uid_t user;
  sigset_t original_mask;
} launch;

/* The arguments of /bin/sh that call a function of launcher/runtime.sh. */
#define RUNTIME(function) "sh", "-c", "root=$0; . \"$root/launcher/runtime.sh\" && " function " \"$@\"", DOSD_ROOT

_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* request.c */
int mentions_no_daemon(char **argv);
void build_request(char **argv);
int locate_socket(int foreign);
int check_directory(void);
int try_connect(void);
int send_message(struct message message, const char *data, const int *fds, int count);
void send_request(void);

/* connect.c */
void connect_daemon(int foreign);

/* relay.c */
int relay(void);
