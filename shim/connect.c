/* Finds the daemon, or starts it. launcher/connect.ts does the same in TypeScript. */
#include "shim.h"
#include <limits.h>
#include <sys/file.h>
#include <sys/un.h>

enum { LISTENER = 3, BACKLOG = 4096 };

char socket_path[2 * PATH_MAX];
static char directory[sizeof socket_path];
static struct sockaddr_un address = {.sun_family = AF_UNIX};

static void locate(uid_t user, const char *cwd, const char *view) {
  const char *given = getenv("DOSD_SOCKET"), *runtime = getenv("XDG_RUNTIME_DIR");
  struct stat status;
  char *end = socket_path;
  if (given && *given) {
    if (*given != '/') end = stpcpy(stpcpy(end, cwd), "/");
    end = stpncpy(end, given, strnlen(given, sizeof address.sun_path));
  } else if (runtime && *runtime == '/' && !stat(runtime, &status) && status.st_uid == user) {
    end = stpcpy(stpcpy(end, runtime), "/dosd/socket");
  } else end += sprintf(end, "/tmp/dosd-%u/socket", user);
  *end = 0;
  if (view) end += sprintf(end, "-%s", view + 8);
  if (end - socket_path >= (long)sizeof address.sun_path) {
    fail("the socket path %s is too long; set DOSD_SOCKET to a shorter one", socket_path);
  }
  strcpy(address.sun_path, socket_path);
  char *slash = strrchr(strcpy(directory, socket_path), '/');
  slash[slash == directory] = 0;

  /* A link could be turned elsewhere by its owner, and so could anything in another user's directory. */
  if (lstat(directory, &status) && ((mkdir(directory, 0700) && errno != EEXIST) || lstat(directory, &status))) {
    fail("cannot create %s: %s; set DOSD_SOCKET to another place", directory, strerror(errno));
  }
  if (S_ISLNK(status.st_mode) && (status.st_uid == user || status.st_uid == 0)) stat(directory, &status);
  if (status.st_uid != user && !(status.st_uid == 0 && status.st_mode & S_ISVTX)) {
    fail("%s belongs to another user; set DOSD_SOCKET to a place of your own", directory);
  }
}

static int try_connect(void) {
  int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (fd >= 0 && !connect(fd, (struct sockaddr *)&address, sizeof address)) return fd;
  if (errno != ENOENT && errno != ECONNREFUSED) fail("cannot connect to %s: %s", socket_path, strerror(errno));
  close(fd);
  return -1;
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
  unlink(strcat(socket_path, ".log"));
  if (open(socket_path, O_WRONLY | O_CREAT | O_EXCL | O_APPEND, 0600) < 0) dup2(0, 1);
  dup2(1, 2);
  if (!chdir("/")) execl("/bin/sh", RUNTIME("exec_daemon"), address.sun_path, NULL);
  _exit(FAILED);
}

/* The socket listens before the daemon runs, so that callers can queue on it at once. */
static int start_daemon(void) {
  struct stat status;
  if (!lstat(socket_path, &status) && !S_ISSOCK(status.st_mode)) {
    fail("%s is not a socket; set DOSD_SOCKET to another place", socket_path);
  }
  unlink(socket_path);
  int listener = socket(AF_UNIX, SOCK_STREAM, 0);
  mode_t mask = umask(0177);
  if (bind(listener, (struct sockaddr *)&address, sizeof address) || listen(listener, BACKLOG)) {
    fail("cannot listen on %s: %s", socket_path, strerror(errno));
  }
  umask(mask);
  int daemon = try_connect();
  pid_t child = fork();
  if (child == 0) become_daemon(listener);
  if (child < 0) fail("cannot start the daemon: %s", strerror(errno));
  waitpid(child, NULL, 0);
  close(listener);
  return daemon;
}

/* With a view, the daemon is the one for that view of the system. */
int connect_daemon(const char *cwd, const char *view) {
  uid_t user = geteuid();
  locate(user, cwd, view);
  int daemon = try_connect();
  if (daemon < 0) {
    int lock = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock < 0 || flock(lock, LOCK_EX)) fail("cannot lock %s: %s", directory, strerror(errno));
    if ((daemon = try_connect()) < 0) daemon = start_daemon();
    flock(lock, LOCK_UN);
    close(lock);
  }
  struct ucred peer;
  socklen_t size = sizeof peer;
  if (getsockopt(daemon, SOL_SOCKET, SO_PEERCRED, &peer, &size) || peer.uid != user) {
    fail("%s is another user's daemon; set DOSD_SOCKET to a place of your own", socket_path);
  }
  return daemon;
}
