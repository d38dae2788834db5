/* The shim's part in a running request. launcher/relay.ts does the same in TypeScript. */
#include "shim.h"
#include <stdarg.h>
#include <sys/resource.h>
#include <termios.h>

/* How long the daemon has to end a program after a deadly signal. */
enum { PATIENCE_SECONDS = 2 };

static int spoke, ending_signal, dying, stop_withdrawn;
static pid_t child;
static struct message rescue;
static char *rescue_data;

/* Lets a signal stop or end this process, whatever the caller has set for it. */
static void suffer(int number) {
  sigset_t only, before;
  sigemptyset(&only);
  sigaddset(&only, number);
  void (*action)(int) = signal(number, SIG_DFL);
  raise(number);
  sigprocmask(SIG_UNBLOCK, &only, &before);
  sigprocmask(SIG_SETMASK, &before, NULL);
  signal(number, action);
}

static _Noreturn void leave(int status, int number, const char *text, size_t size) {
  if (child) kill(child, number ? number : SIGTERM);
  int terminal = rescue.size ? open("/dev/tty", O_RDWR | O_NONBLOCK) : -1;
  if (terminal >= 0) {
    struct termios modes = {0};
    memcpy(&modes, rescue_data, rescue.a < (int)sizeof modes ? (size_t)rescue.a : sizeof modes);
    (void)!write(terminal, rescue_data + rescue.a, rescue.size - rescue.a);
    tcsetattr(terminal, TCSANOW, &modes);
  }
  if (size) (void)!write(2, text, size);
  if (number) setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}), suffer(number);
  _exit(number ? 128 + number : status);
}

void fail(const char *format, ...) {
  char line[1024] = "dos: ";
  va_list values;
  va_start(values, format);
  vsnprintf(line + 5, sizeof line - 6, format, values);
  strcat(line, "\n");
  leave(FAILED, 0, line, strlen(line));
}

static void tell_with(int type, int value, int fd) {
  spoke = 1;
  send_message((struct message){type, value, 0, 0}, NULL, &fd, fd >= 0);
}

static void tell(int type, int value) { tell_with(type, value, -1); }

/* As with system(), the keyboard's signals are the business of a host program while it runs. */
static void forward_signal(void) {
  struct signalfd_siginfo info;
  struct sigaction action;
  int status;
  if (read(launch.signals, &info, sizeof info) < 0) return;
  int number = info.ssi_signo, keyboard = number == SIGINT || number == SIGQUIT;
  if (number == SIGCHLD) {
    if (!child || waitpid(child, &status, WNOHANG) <= 0) return;
    child = 0;
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGINT) tell(SIGNAL, SIGINT);
    tell(RESULT, WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status));
    return;
  }
  if (dying && number == SIGALRM) leave(0, ending_signal, NULL, 0);
  sigaction(number, NULL, &action);
  if (dying || (child && keyboard) || (action.sa_handler == SIG_IGN && number != SIGCONT)) return;
  if (number >= SIGCONT && number <= SIGTTOU) stop_withdrawn = number == SIGCONT;
  else if (number != SIGWINCH) ending_signal = number;
  if (number == ending_signal && number != SIGINT) dying = 1, alarm(PATIENCE_SECONDS);
  tell(SIGNAL, number);
}

/* A pipe that closes on exec carries the reason if the program does not start. */
static void run_child(struct message message, char *strings, const int *received) {
  int report[2], error = 0;
  if (pipe2(report, O_CLOEXEC)) return tell(RESULT, -errno);
  signal(SIGCHLD, SIG_DFL);
  if ((child = fork()) == 0) {
    char **argv = calloc(message.a + 1, sizeof *argv), *word = strings;
    for (int i = 0; i < message.a; i++) argv[i] = word += strlen(word) + 1;
    for (int fd = 0; fd < 3; fd++) message.b >> fd & 1 ? dup2(*received++, fd) : close(fd);
    sigprocmask(SIG_SETMASK, &launch.original_mask, NULL);
    if (!chdir(strings)) message.b & 8 ? fexecve(*received, argv, environ) : execvp(argv[0], argv);
    error = errno;
    _exit(write(report[1], &error, sizeof error));
  }
  close(report[1]);
  if (child < 0) error = errno;
  else if (read(report[0], &error, sizeof error) > 0) waitpid(child, NULL, 0);
  close(report[0]);
  if (error) child = 0, tell(RESULT, -error);
}

static void obey(struct message message, char *payload, const int *fds) {
  if (message.type == EXIT) leave(message.a, message.b, payload, message.size);
  if (message.type == SIGNAL_JOB) kill(0, message.a);
  if (message.type == RUN) run_child(message, payload, fds);
  if (message.type == RESCUE) free(rescue_data), rescue = message, rescue_data = payload;
  else free(payload);
  if (message.type == OPEN_TERMINAL) {
    int terminal = open("/dev/tty", O_RDWR | O_CLOEXEC);
    tell_with(TERMINAL, 0, terminal);
    close(terminal);
  }
  if (message.type == STOP && (message.b || !stop_withdrawn)) {
    if (message.b) kill(0, message.a);
    suffer(message.a);
  }
  if (message.type == STOP) raise(SIGCONT);
}

/* Ends the process as the program ends. Returns, with RETRY or FOREIGN, only if nothing was run. */
int relay(void) {
  int daemon = launch.daemon, sent = launch.sent, refusal = RETRY;
  spoke = 0;
  if (!sent) shutdown(daemon, SHUT_WR);
  for (;;) {
    struct pollfd watched[] = {{daemon, POLLIN, 0}, {launch.signals, POLLIN, 0}};
    poll(watched, 2, -1);
    if (watched[1].revents) forward_signal();
    if (!watched[0].revents) continue;

    struct message message;
    union control control = {{0}};
    struct iovec part = {&message, sizeof message};
    struct msghdr header = {.msg_iov = &part, .msg_iovlen = 1, .msg_control = &control, .msg_controllen = sizeof control};
    ssize_t size = recvmsg(daemon, &header, MSG_WAITALL | MSG_CMSG_CLOEXEC);
    /* Only a request that the daemon never read is safe to send again. */
    if (size <= 0 && (!sent || (size < 0 && errno == ECONNRESET && !spoke))) break;
    int whole = size == sizeof message && message.size >= 0 && message.size <= MAX_PAYLOAD;
    char *payload = whole && message.size ? malloc(message.size) : NULL;
    if (!whole || (message.size && recv(daemon, payload, message.size, MSG_WAITALL) != message.size)) {
      if (dying) leave(0, ending_signal, NULL, 0);
      fail("the daemon died while the program was running; see %s.log", launch.address.sun_path);
    }
    if (message.type == RETRY || (message.type == FOREIGN && (refusal = FOREIGN))) break;
    int *fds = (int *)CMSG_DATA(&control.header);
    int received = header.msg_controllen ? (control.header.cmsg_len - CMSG_LEN(0)) / sizeof *fds : 0;
    if (header.msg_flags & MSG_CTRUNC) tell(RESULT, -EMFILE);
    else obey(message, payload, fds);
    while (received > 0) close(fds[--received]);
  }
  if (ending_signal) leave(0, ending_signal, NULL, 0);
  return refusal;
}
