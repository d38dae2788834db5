/* Finds the daemon, or starts it. launcher/connect.ts does the same in TypeScript. */
#include "shim.h"
#include <sys/file.h>

enum { LISTENER = 3, BACKLOG = 4096 };
/* The same on every architecture; older C libraries do not name it. */
enum { SYSTEM_CALL_CLOSE_RANGE = 436 };

#define ELSEWHERE "; set DOSD_SOCKET to a path of your own"

static const char *const socket_path = launch.address.sun_path;

/* False if no daemon listens. */
static bool connects(void) {
  int error = try_connect();
  if (error == -ENOENT || error == -ECONNREFUSED) return false;
  if (error == UNTRUSTED) fail("%s is another user's daemon" ELSEWHERE, socket_path);
  if (error) fail("cannot connect to %s: %s", socket_path, strerror(-error));
  return true;
}

static void reset_signals(void) {
  for (int number = 1; number < NSIG; number++) signal(number, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
}

static void close_from(int first) {
  if (syscall(SYSTEM_CALL_CLOSE_RANGE, first, ~0U, 0) == 0) return;
  for (long fd = sysconf(_SC_OPEN_MAX) - 1; fd >= first; fd--) close(fd);
}

/* What earlier daemons wrote stays. In a directory like /tmp, the name may be another user's trap. */
static int open_log(void) {
  char path[sizeof launch.address + sizeof ".log"];
  sprintf(path, "%s.log", socket_path);
  int log = open(path, O_RDWR | O_CREAT | O_APPEND | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY, 0600);
  struct stat status;
  bool is_own = !fstat(log, &status) && S_ISREG(status.st_mode) && status.st_uid == launch.user;
  return is_own && status.st_nlink == 1 ? log : -1;
}

/* The daemon keeps nothing of the caller: no descriptor, session, signal setting or directory. */
static _Noreturn void become_daemon(int listener) {
  setsid();
  pid_t pid = fork();
  if (pid != 0) _exit(pid < 0 ? errno : 0);
  reset_signals();
  dup2(listener, LISTENER);
  close_from(LISTENER + 1);
  int nothing = open("/dev/null", O_RDWR);
  int log = open_log();
  dup2(nothing, STDIN_FILENO);
  dup2(log < 0 ? nothing : log, STDOUT_FILENO);
  dup2(STDOUT_FILENO, STDERR_FILENO);
  close_from(LISTENER + 1);
  if (chdir("/") == 0) execl("/bin/sh", RUNTIME("run_daemon"), socket_path, NULL);
  _exit(STATUS_FAILED);
}

/* The exit status of a child that `fork` has made, or has failed to make. */
static int await_helper(pid_t pid) {
  if (pid < 0) fail("cannot start the daemon: %s", strerror(errno));
  int status = 0;
  waitpid(pid, &status, 0);
  return WEXITSTATUS(status);
}

/* A daemon that cannot live under this caller's limits must not take the socket. The script says why. */
static void check_surroundings(void) {
  pid_t pid = fork();
  if (pid == 0) {
    execl("/bin/sh", RUNTIME("check_surroundings"), NULL);
    fail("cannot run /bin/sh: %s", strerror(errno));
  }
  if (await_helper(pid) == STATUS_FAILED) _exit(STATUS_FAILED);
}

static int take_over_socket(void) {
  struct stat status;
  if (!lstat(socket_path, &status) && !S_ISSOCK(status.st_mode)) fail("%s is not a socket" ELSEWHERE, socket_path);
  unlink(socket_path);
  int listener = socket(AF_UNIX, SOCK_STREAM, 0);
  mode_t mask = umask(0177);
  if (listener < 0 || bind(listener, (struct sockaddr *)&launch.address, sizeof launch.address) ||
      listen(listener, BACKLOG)) {
    fail("cannot listen on %s: %s", socket_path, strerror(errno));
  }
  umask(mask);
  return listener;
}

/* The socket listens before the daemon runs, so that callers can queue on it at once. */
static void start_daemon(void) {
  check_surroundings();
  int listener = take_over_socket();
  if (!connects()) fail("%s was removed at once", socket_path);
  pid_t pid = fork();
  if (pid == 0) become_daemon(listener);
  int error = await_helper(pid);
  if (error) fail("cannot start the daemon: %s", strerror(error));
  close(listener);
}

void connect_daemon(uint32_t socket_tag) {
  const char *directory = launch.socket_directory;
  if (!locate_socket(socket_tag)) {
    fail("the socket path %s... is too long; set DOSD_SOCKET to a shorter one", socket_path);
  }
  if (check_socket_directory() < 0 && mkdir(directory, 0700) != 0 && errno != EEXIST) {
    fail("cannot create %s: %s" ELSEWHERE, directory, strerror(errno));
  }
  if (check_socket_directory() != 0) fail("%s belongs to another user" ELSEWHERE, directory);
  if (connects()) return;
  int lock = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (lock < 0 || flock(lock, LOCK_EX) != 0) fail("cannot lock %s: %s", directory, strerror(errno));
  if (!connects()) start_daemon();
  flock(lock, LOCK_UN);
  close(lock);
}
