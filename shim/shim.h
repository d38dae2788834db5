/* What the shim's files share. */
#define _GNU_SOURCE
#include "protocol.h"
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

enum { STANDARD_DESCRIPTORS = 3, STATUS_FAILED = 125, STATUS_SIGNALED = 128 };
/* A result beside 0 and the negative errnos: the socket or its directory is another user's. */
enum { UNTRUSTED = 1 };

/* Room for the descriptors that come with a message. */
union control {
  struct cmsghdr header;
  char space[CMSG_SPACE(MAX_DESCRIPTORS * sizeof(int))];
};

/* How far the launch has come. */
extern struct launch {
  char **environment;
  /* The name that was given to execve. */
  const char *executed_name;
  char *cwd;
  uid_t user;
  uint64_t view;
  struct sockaddr_un address;
  char socket_directory[sizeof(struct sockaddr_un)];
  struct message request;
  int fds[STANDARD_DESCRIPTORS], fd_count;
  bool is_too_large, was_sent;
  /* Descriptors, and 0 until they are open. */
  int daemon, signals;
  sigset_t original_mask;
} launch;

/* The arguments of /bin/sh that call a function of launcher/runtime.sh. */
#define RUNTIME(function) "sh", "-c", "root=$0; . \"$root/launcher/runtime.sh\" && " function " \"$@\"", DOSD_ROOT

/* bare/request.c */
bool was_started_by_binfmt(char **argv);
bool mentions_no_daemon(char **argv);
void begin_request(void);
void finish_request(char **argv);
bool send_message(struct message message, const char *payload, const int *fds, int count);
void send_request(void);

/* bare/socket.c */
bool locate_socket(uint32_t tag);
int check_socket_directory(void);
int try_connect(void);

/* child.c */
extern pid_t child;
void run_child(struct message message, char *strings, const int *fds);
void reap_child(void);

/* connect.c */
void connect_daemon(uint32_t socket_tag);

/* ending.c */
void keep_rescue(struct message message, char *payload);
void keep_leftover(char *directory);
void suffer(int number);
_Noreturn void leave(int status, int signal_number, const char *text, size_t size);
_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* relay.c */
void send_signal(int number);
void send_result(int status);
struct message relay(void);
