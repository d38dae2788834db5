/* Makes the request, and sends it. */
#include "bare.h"
#include <limits.h>

#define BUILD_ID DOSD_VERSION " " DOSD_ROOT
enum { VIEW_DIGITS = 16 };

#define SIGNAL_BIT(name) (1ULL << (name - 1))

/* launcher/relay.ts forwards the same. */
static const uint64_t FORWARDED_SIGNALS =
    SIGNAL_BIT(SIGHUP) | SIGNAL_BIT(SIGINT) | SIGNAL_BIT(SIGQUIT) | SIGNAL_BIT(SIGTERM) | SIGNAL_BIT(SIGALRM) |
    SIGNAL_BIT(SIGUSR1) | SIGNAL_BIT(SIGUSR2) | SIGNAL_BIT(SIGTSTP) | SIGNAL_BIT(SIGTTIN) | SIGNAL_BIT(SIGTTOU) |
    SIGNAL_BIT(SIGCONT) | SIGNAL_BIT(SIGWINCH);

struct launch launch;
static _Alignas(gid_t) char request_payload[MAX_PAYLOAD];

/* Under a binfmt rule, the first argument is the file that was executed: never an option or a built-in. */
bool was_started_by_binfmt(char **argv) {
  if (!launch.executed_name || !argv[0] || !argv[1]) return false;
  const char *rest = after_prefix(argv[1], launch.executed_name);
  return rest && !*rest;
}

/* Whether the word is an option or the program's argument is for the TypeScript client to say. */
bool mentions_no_daemon(char **argv) {
  for (const char *at = variable("DOSD_OPTIONS="); *at; at++) {
    if (after_prefix(at, "--no-daemon")) return true;
  }
  if (!argv[0] || !argv[1] || argv[1][0] != '-') return false;
  for (char **word = argv + 1; *word; word++) {
    if (after_prefix(*word, "--no-daemon")) return true;
  }
  return false;
}

static void append(const char *text) {
  char *limit = request_payload + sizeof request_payload;
  char *end = put_text(request_payload + launch.request.payload_size, limit, text) + 1;
  if (end == limit) launch.is_too_large = true;
  else launch.request.payload_size = end - request_payload;
}

/* Fills in `launch.fds`, and returns the flags that say which they are. */
static int collect_descriptors(void) {
  struct pollfd standard[STANDARD_DESCRIPTORS] = {{.fd = 0}, {.fd = 1}, {.fd = 2}};
  struct timespec at_once = {0, 0};
  SYS(ppoll, standard, STANDARD_DESCRIPTORS, &at_once);
  int flags = 0;
  for (int fd = 0; fd < STANDARD_DESCRIPTORS; fd++) {
    if (standard[fd].revents & POLLNVAL) {
      /* A closed descriptor's number is taken up, so that the socket does not get it. */
      SYS(openat, AT_FDCWD, "/", O_PATH | O_CLOEXEC);
    } else {
      launch.fds[launch.fd_count++] = fd;
      flags |= STDIN_IS_OPEN << fd;
    }
  }
  return flags;
}

static int current_umask(void) {
  int mask = SYS(umask, 0);
  SYS(umask, mask);
  return mask;
}

static bool ignores_sigpipe(void) {
  /* The kernel's own struct sigaction. */
  static struct { void (*handler)(int); uint64_t flags, restorer, mask; } action;
  SYS(rt_sigaction, SIGPIPE, NULL, &action, sizeof action.mask);
  return action.handler == SIG_IGN;
}

static void append_arguments(char **argv) {
  if (!argv[0]) return;
  if (was_started_by_binfmt(argv) && argv[1][0] != '/' && !after_prefix(argv[1], "./")) {
    /* The name that follows takes the NUL's room. */
    append("./");
    launch.request.payload_size--;
  }
  for (char **word = argv + 1; *word; word++) {
    append(*word);
    launch.request.launch.argument_count++;
  }
}

/* The part of the request that must come before connecting. Does its work once. */
void begin_request(void) {
  if (launch.cwd) return;
  launch.request.launch.flags = collect_descriptors();
  launch.user = SYS(geteuid, 0);
  append(BUILD_ID);
  launch.request.payload_size += VIEW_DIGITS + 1;
  launch.cwd = request_payload + launch.request.payload_size;
  append(SYS(getcwd, launch.cwd, PATH_MAX) < 0 ? "" : launch.cwd);
}

/* Does its work once. */
void finish_request(char **argv) {
  if (launch.request.type == LAUNCH) return;
  launch.request.type = LAUNCH;
  launch.request.launch.flags |= current_umask();
  if (ignores_sigpipe()) launch.request.launch.flags |= SIGPIPE_IS_IGNORED;

  gid_t *unused_room = (gid_t *)request_payload + launch.request.payload_size / sizeof(gid_t) + 1;
  launch.view = current_view(unused_room);
  put_number(request_payload + sizeof BUILD_ID, launch.cwd, launch.view, 16, VIEW_DIGITS);
  append_arguments(argv);
  for (char **entry = launch.environment; *entry; entry++) append(*entry);
}

/* False if the daemon has gone. */
bool send_message(struct message message, const char *payload, const int *fds, int count) {
  /* Static, since the compiler would clear them on the stack with memset. */
  static union control control;
  static struct msghdr header;
  struct iovec parts[] = {{&message, sizeof message}, {(char *)payload, message.payload_size}};
  control.header.cmsg_len = CMSG_LEN(count * sizeof *fds);
  control.header.cmsg_level = SOL_SOCKET;
  control.header.cmsg_type = SCM_RIGHTS;
  int *slots = (int *)CMSG_DATA(&control.header);
  for (int i = 0; i < count; i++) slots[i] = fds[i];
  header.msg_iov = parts;
  header.msg_iovlen = 2;
  header.msg_control = &control;
  header.msg_controllen = count ? CMSG_SPACE(count * sizeof *fds) : 0;
  return SYS(sendmsg, launch.daemon, &header, MSG_NOSIGNAL) == (long)sizeof message + message.payload_size;
}

/* From here on, signals arrive on `launch.signals`. */
void send_request(void) {
  if (!launch.signals) {
    uint64_t caught = FORWARDED_SIGNALS | SIGNAL_BIT(SIGCHLD);
    SYS(rt_sigprocmask, SIG_BLOCK, &caught, &launch.original_mask, sizeof caught);
    launch.signals = SYS(signalfd4, -1, &caught, sizeof caught, SFD_CLOEXEC);
  }
  launch.was_sent = launch.signals > 0 && send_message(launch.request, request_payload, launch.fds, launch.fd_count);
}
