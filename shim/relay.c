/* The shim's part in a running request. launcher/relay.ts does the same in TypeScript. */
#include "shim.h"

/* How long the daemon has to end a program after a deadly signal. */
enum { PATIENCE_SECONDS = 2 };

/* Whether anything has been sent after the request. */
static bool has_spoken;
/* The last signal that would have ended this process. */
static int ending_signal;
static bool is_dying;
/* Whether SIGCONT has come after the last stop signal. */
static bool stop_is_withdrawn;

/* A message as it arrived, with all that belongs to it. */
struct delivery {
  struct message message;
  char *payload;
  int fds[MAX_DESCRIPTORS], fd_count;
  bool lost_descriptors;
};

static void tell(struct message message, int fd) {
  has_spoken = true;
  send_message(message, NULL, &fd, fd >= 0);
}

void send_signal(int number) { tell((struct message){.type = SIGNAL, .signal.number = number}, -1); }

void send_result(int status) { tell((struct message){.type = RESULT, .result.status = status}, -1); }

static bool is_ignored(int number) {
  struct sigaction action;
  sigaction(number, NULL, &action);
  return action.sa_handler == SIG_IGN;
}

static void forward_signal(int number) {
  if (is_dying && number == SIGALRM) leave(0, ending_signal, NULL, 0);
  if (is_dying || (is_ignored(number) && number != SIGCONT)) return;
  /* As with system(), the keyboard's signals are the business of a host program while it runs. */
  if (child && (number == SIGINT || number == SIGQUIT)) return;
  switch (number) {
  case SIGWINCH:
    break;
  case SIGCONT:
  case SIGTSTP:
  case SIGTTIN:
  case SIGTTOU:
    stop_is_withdrawn = number == SIGCONT;
    break;
  case SIGINT: /* The guest may handle it. */
    ending_signal = number;
    break;
  default:
    ending_signal = number;
    is_dying = true;
    alarm(PATIENCE_SECONDS);
  }
  send_signal(number);
}

static void take_signal(void) {
  struct signalfd_siginfo info;
  if (read(launch.signals, &info, sizeof info) < 0) return;
  if (info.ssi_signo == SIGCHLD) reap_child();
  else forward_signal(info.ssi_signo);
}

static void send_terminal(void) {
  int terminal = open("/dev/tty", O_RDWR | O_CLOEXEC);
  tell((struct message){.type = TERMINAL}, terminal);
  close(terminal);
}

/* The SIGCONT at the end tells the daemon that this process runs, even if it never stopped. */
static void stop(int number, bool whole_job) {
  if (whole_job) kill(0, number);
  if (whole_job || !stop_is_withdrawn) suffer(number);
  raise(SIGCONT);
}

static void obey(struct delivery *delivery) {
  struct message message = delivery->message;
  switch (message.type) {
  case EXIT:
    leave(message.exit.status, message.exit.signal, delivery->payload, message.payload_size);
  case SIGNAL_JOB:
    kill(0, message.signal.number);
    break;
  case RUN:
    if (delivery->lost_descriptors) send_result(-EMFILE);
    else run_child(message, delivery->payload, delivery->fds);
    break;
  case RESCUE:
    keep_rescue(message, delivery->payload);
    delivery->payload = NULL;
    break;
  case LEFTOVER:
    keep_leftover(delivery->payload);
    delivery->payload = NULL;
    break;
  case OPEN_TERMINAL:
    send_terminal();
    break;
  case STOP:
    stop(message.stop.signal, message.stop.whole_job);
    break;
  }
}

/* 0, -ECONNRESET if the daemon closed without reading what it was sent, or another negative errno. */
static int receive(struct delivery *delivery) {
  union control control = {{0}};
  struct iovec part = {&delivery->message, sizeof delivery->message};
  struct msghdr header = {.msg_iov = &part, .msg_iovlen = 1, .msg_control = &control, .msg_controllen = sizeof control};
  ssize_t size = recvmsg(launch.daemon, &header, MSG_WAITALL | MSG_CMSG_CLOEXEC);
  if (size < 0) return -errno;
  int32_t payload_size = delivery->message.payload_size;
  if (size != sizeof delivery->message || payload_size < 0 || payload_size > MAX_PAYLOAD) return -EPROTO;
  if (header.msg_controllen) {
    delivery->fd_count = (control.header.cmsg_len - CMSG_LEN(0)) / sizeof(int);
    memcpy(delivery->fds, CMSG_DATA(&control.header), delivery->fd_count * sizeof(int));
  }
  delivery->lost_descriptors = header.msg_flags & MSG_CTRUNC;
  if (!payload_size) return 0;
  delivery->payload = malloc(payload_size);
  return recv(launch.daemon, delivery->payload, payload_size, MSG_WAITALL) == payload_size ? 0 : -EPROTO;
}

static void await_daemon(void) {
  for (;;) {
    struct pollfd watched[] = {{.fd = launch.daemon, .events = POLLIN}, {.fd = launch.signals, .events = POLLIN}};
    poll(watched, 2, -1);
    if (watched[1].revents) take_signal();
    if (watched[0].revents) return;
  }
}

static struct message converse(void) {
  has_spoken = false;
  if (!launch.was_sent) shutdown(launch.daemon, SHUT_WR);
  for (;;) {
    await_daemon();
    struct delivery delivery = {0};
    int error = receive(&delivery);
    /* Only a request that the daemon never read is safe to send again. */
    if (error && (!launch.was_sent || (error == -ECONNRESET && !has_spoken))) return (struct message){.type = RETRY};
    if (error && is_dying) leave(0, ending_signal, NULL, 0);
    if (error) fail("the daemon died while the program was running; see %s.log", launch.address.sun_path);
    if (delivery.message.type == RETRY || delivery.message.type == FOREIGN) return delivery.message;
    obey(&delivery);
    free(delivery.payload);
    for (int i = 0; i < delivery.fd_count; i++) close(delivery.fds[i]);
  }
}

/* Ends the process as the program ends. Returns, with a RETRY or FOREIGN message, only if nothing was run. */
struct message relay(void) {
  struct message refusal = converse();
  if (ending_signal) leave(0, ending_signal, NULL, 0);
  return refusal;
}
