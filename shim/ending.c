/* The ways in which the shim ends. */
#include "shim.h"
#include <ftw.h>
#include <stdarg.h>
#include <termios.h>

enum { OPEN_DIRECTORIES = 8 };

/* What puts the terminal back in order, should the daemon not get to it. */
static struct message rescue;
static char *rescue_payload;

/* The request's temporary directory, while the daemon has not removed it. */
static char *leftover;

/* Takes the string over. */
void keep_leftover(char *directory) {
  free(leftover);
  leftover = directory;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *position) {
  (void)status, (void)kind, (void)position;
  remove(path);
  return 0;
}

/* Takes the payload over. */
void keep_rescue(struct message message, char *payload) {
  free(rescue_payload);
  rescue = message;
  rescue_payload = payload;
}

static void rescue_terminal(void) {
  if (!rescue.payload_size) return;
  int terminal = open("/dev/tty", O_RDWR | O_NONBLOCK);
  if (terminal < 0) return;
  struct termios modes = {0};
  size_t modes_size = rescue.rescue.termios_size;
  memcpy(&modes, rescue_payload, modes_size < sizeof modes ? modes_size : sizeof modes);
  (void)!write(terminal, rescue_payload + modes_size, rescue.payload_size - modes_size);
  tcsetattr(terminal, TCSANOW, &modes);
}

/* Lets a signal stop or end this process, whatever the caller has set for it. */
void suffer(int number) {
  sigset_t only, before;
  sigemptyset(&only);
  sigaddset(&only, number);
  void (*action)(int) = signal(number, SIG_DFL);
  raise(number);
  sigprocmask(SIG_UNBLOCK, &only, &before);
  sigprocmask(SIG_SETMASK, &before, NULL);
  signal(number, action);
}

/* Writes the text to stderr, and ends by the signal or, if that is 0, with the status. */
void leave(int status, int signal_number, const char *text, size_t size) {
  if (child) kill(child, signal_number ? signal_number : SIGTERM);
  rescue_terminal();
  if (leftover) nftw(leftover, remove_entry, OPEN_DIRECTORIES, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
  if (size) (void)!write(STDERR_FILENO, text, size);
  if (!signal_number) _exit(status);
  struct rlimit no_core_file = {0, 0};
  setrlimit(RLIMIT_CORE, &no_core_file);
  suffer(signal_number);
  _exit(STATUS_SIGNALED + signal_number);
}

void fail(const char *format, ...) {
  char cause[1000], line[sizeof cause + sizeof "dos: \n"];
  va_list values;
  va_start(values, format);
  vsnprintf(cause, sizeof cause, format, values);
  va_end(values);
  leave(STATUS_FAILED, 0, line, sprintf(line, "dos: %s\n", cause));
}
