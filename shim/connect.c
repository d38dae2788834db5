/* Finds the daemon, or starts it. launcher/connect.ts does the same in TypeScript. */
#include "shim.h"
#include <sys/file.h>

enum { LISTENER = 3, BACKLOG = 4096 };

#define ELSEWHERE "; set DOSD_SOCKET to a place of your own"

static const char *const socket_path = launch.address.sun_path;

/* 0 if no daemon listens. */
static int connects(void) {
  int error = try_connect();
  if (error == UNTRUSTED) fail("%s is another user's daemon" ELSEWHERE, socket_path);
  if (error && error != -ENOENT && error != -ECONNREFUSED) fail("cannot connect to %s: %s", socket_path, strerror(-error));
  return !error;
}

/* The daemon keeps nothing of the caller: no descriptor, session, signal setting or directory. */
static _Noreturn void become_daemon(int listener) {
  if (setsid() < 0 || fork()) _exit(0);
  sigset_t none;
  sigemptyset(&none);
  for (int number = 1; number < NSIG; number++) signal(number, SIG_DFL);
  sigprocmask(SIG_SETMASK, &none, NULL);
  dup2(listener, LISTENER);
  for (int fd = 0; fd < LISTENER; fd++) close(fd);
  enum { CLOSE_RANGE = 436 };
  if (syscall(CLOSE_RANGE, LISTENER + 1, ~0U, 0)) {
    for (long fd = sysconf(_SC_OPEN_MAX); --fd > LISTENER;) close(fd);
  }
  open("/dev/null", O_RDWR);
  char log[sizeof launch.address + 4];
  unlink(strcat(strcpy(log, socket_path), ".log"));
  if (open(log, O_WRONLY | O_CREAT | O_EXCL | O_APPEND, 0600) < 0) dup2(0, 1);
  dup2(1, 2);
  if (!chdir("/")) execl("/bin/sh", RUNTIME("exec_daemon"), socket_path, NULL);
  _exit(FAILED);
}

/* The socket listens before the daemon runs, so that callers can queue on it at once. */
static void start_daemon(void) {
  struct stat status;
  if (access("/proc/self/exe", F_OK)) fail("Deno needs /proc, which is not mounted here; mount it");
  if (!lstat(socket_path, &status) && !S_ISSOCK(status.st_mode)) {
    fail("%s is not a socket" ELSEWHERE, socket_path);
  }
  unlink(socket_path);
  int listener = socket(AF_UNIX, SOCK_STREAM, 0);
  mode_t mask = umask(0177);
  if (bind(listener, (struct sockaddr *)&launch.address, sizeof launch.address) || listen(listener, BACKLOG)) {
    fail("cannot listen on %s: %s", socket_path, strerror(errno));
  }
  umask(mask);
  if (!connects()) fail("%s was removed at once", socket_path);
  pid_t child = fork();
  if (child == 0) become_daemon(listener);
  if (child < 0) fail("cannot start the daemon: %s", strerror(errno));
  waitpid(child, NULL, 0);
  close(listener);
}

void connect_daemon(int foreign) {
  if (!locate_socket(foreign)) fail("the socket path %s... is too long; set DOSD_SOCKET to a shorter one", socket_path);
  if (check_directory() < 0 && mkdir(launch.directory, 0700) && errno != EEXIST) {
    fail("cannot create %s: %s" ELSEWHERE, launch.directory, strerror(errno));
  }
  if (check_directory()) fail("%s belongs to another user" ELSEWHERE, launch.directory);
  if (connects()) return;
  int lock = open(launch.directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (lock < 0 || flock(lock, LOCK_EX)) fail("cannot lock %s: %s", launch.directory, strerror(errno));
  if (!connects()) start_daemon();
  flock(lock, LOCK_UN);
  close(lock);
}
