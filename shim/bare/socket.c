/* Finds the daemon's socket, and connects to it. */
#include "bare.h"

static bool is_own_directory(const char *path) {
  struct stat status;
  return *path == '/' && SYS(newfstatat, AT_FDCWD, path, &status) == 0 && status.st_uid == launch.user;
}

static void note_directory_of(const char *path) {
  char *directory = launch.socket_directory;
  char *slash = put_text(directory, directory + sizeof launch.socket_directory, path);
  while (*slash != '/') slash--;
  if (slash == directory) slash++;
  *slash = 0;
}

/* Fills in the socket's path and directory; false if the path is too long. Tag 0 is the usual daemon's. */
bool locate_socket(uint32_t tag) {
  const char *given = variable("DOSD_SOCKET=");
  const char *runtime = variable("XDG_RUNTIME_DIR=");
  char *path = launch.address.sun_path;
  char *limit = path + sizeof launch.address.sun_path;
  char *end = path;
  if (*given == '/') {
    end = put_text(end, limit, given);
  } else if (*given) {
    end = put_text(end, limit, launch.cwd);
    end = put_text(end, limit, "/");
    end = put_text(end, limit, given);
  } else if (is_own_directory(runtime)) {
    end = put_text(end, limit, runtime);
    end = put_text(end, limit, "/dosd/socket");
  } else {
    end = put_text(end, limit, "/tmp/dosd-");
    end = put_number(end, limit, launch.user, 10, 1);
    end = put_text(end, limit, "/socket");
  }
  if (tag) {
    end = put_text(end, limit, "-");
    end = put_number(end, limit, tag, 16, 8);
  }
  launch.address.sun_family = AF_UNIX;
  if (end >= limit - 1) return false;
  note_directory_of(path);
  return true;
}

/* 0, a negative errno, or UNTRUSTED: another user could swap what is in their directory, or behind their link. */
int check_socket_directory(void) {
  struct stat status;
  int error = SYS(newfstatat, AT_FDCWD, launch.socket_directory, &status, AT_SYMLINK_NOFOLLOW);
  if (!error && S_ISLNK(status.st_mode) && (status.st_uid == launch.user || status.st_uid == 0)) {
    error = SYS(newfstatat, AT_FDCWD, launch.socket_directory, &status);
  }
  if (error) return error;
  bool is_like_tmp = status.st_uid == 0 && (status.st_mode & S_ISVTX);
  return status.st_uid == launch.user || is_like_tmp ? 0 : UNTRUSTED;
}

static uid_t user_of_peer(int fd) {
  struct ucred peer = {.pid = 0, .uid = -1, .gid = -1};
  socklen_t size = sizeof peer;
  SYS(getsockopt, fd, SOL_SOCKET, SO_PEERCRED, &peer, &size);
  return peer.uid;
}

/* Sets `launch.daemon`. The result is 0, a negative errno, or UNTRUSTED for another user's daemon. */
int try_connect(void) {
  int fd = SYS(socket, AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC);
  if (fd < 0) return fd;
  int error = SYS(connect, fd, &launch.address, sizeof launch.address);
  if (!error && user_of_peer(fd) != launch.user) error = UNTRUSTED;
  if (error) SYS(close, fd);
  else launch.daemon = fd;
  return error;
}
