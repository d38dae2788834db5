/*
 * The way of a usual launch. Starting the C library takes as long as all of this (in a virtual machine,
 * longer), so this file calls nothing in it, and on x86-64 `quick_start` runs before it has started.
 */
#include "shim.h"
#include <limits.h>
#include <linux/capability.h>
#include <sys/prctl.h>
#include <sys/resource.h>

struct launch launch;
static char payload[MAX_PAYLOAD];

/* A system call's result, or the negative errno. */
#define SYS(name, ...) SYS5(SYS_##name, __VA_ARGS__, 0, 0, 0, 0, 0)
#define SYS5(number, a, b, c, d, e, ...) system_call(number, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e))

static long system_call(long result, long a, long b, long c, long d, long e) {
#ifdef __x86_64__
  register long r10 __asm__("r10") = d, r8 __asm__("r8") = e, r9 __asm__("r9") = 0;
  __asm__ volatile("syscall" : "+a"(result) : "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8), "r"(r9) : "rcx", "r11", "memory");
  return result;
#else
  return (result = syscall(result, a, b, c, d, e, 0L)) < 0 ? -errno : result;
#endif
}

/* Copies as much as fits before `limit`, and returns the place of the NUL. */
static char *put(char *to, const char *limit, const char *text) {
  while (*text && to < limit - 1) *to++ = *text++;
  *to = 0;
  return to;
}

static const char *after_prefix(const char *text, const char *prefix) {
  while (*prefix && *text == *prefix) text++, prefix++;
  return *prefix ? NULL : text;
}

static const char *variable(const char *name_and_equals) {
  const char *value = NULL;
  for (char **entry = launch.environment; *entry && !value; entry++) value = after_prefix(*entry, name_and_equals);
  return value ? value : "";
}

/* Whether the word is an option or the program's argument is for the TypeScript client to say. */
int mentions_no_daemon(char **argv) {
  for (const char *at = variable("DOSD_OPTIONS="); *at; at++) {
    if (after_prefix(at, "--no-daemon")) return 1;
  }
  for (char **word = argv + 1; *word && argv[1][0] == '-'; word++) {
    if (after_prefix(*word, "--no-daemon")) return 1;
  }
  return 0;
}

static uint64_t mix(uint64_t hash, uint64_t value) { return (hash ^ value) * 0x100000001b3; }

/* A digest of what decides which files this process sees and may use, as daemon/host/view.ts makes it. */
static void describe_view(gid_t *groups) {
  enum { WANT_INODE = 0x100, WANT_MOUNT = 0x1000, MASK = 0, INODE = 4, MOUNT = 18, MAX_GROUPS = 65536 };
  static struct __user_cap_data_struct rights[2];
  static uint64_t root[32], mounts[32];
  struct __user_cap_header_struct version = {_LINUX_CAPABILITY_VERSION_3, 0};
  SYS(statx, AT_FDCWD, "/", 0, WANT_INODE | WANT_MOUNT, root);
  if (!(root[MASK] & WANT_MOUNT)) SYS(statx, AT_FDCWD, "/proc/self/ns/mnt", 0, WANT_INODE, mounts);
  SYS(capget, &version, rights);
  uint64_t hash = mix(mix(0xcbf29ce484222325, root[INODE]), root[MASK] & WANT_MOUNT ? root[MOUNT] : mounts[INODE]);
  hash = mix(mix(hash, rights[0].effective), rights[1].effective);
  hash = mix(mix(hash, SYS(prctl, PR_GET_NO_NEW_PRIVS) == 1), SYS(getegid, 0));
  for (int resource = RLIMIT_CPU; resource <= RLIMIT_FSIZE; resource++) {
    uint64_t soft_and_hard[2] = {0, 0};
    SYS(prlimit64, 0, resource, 0, soft_and_hard);
    hash = mix(hash, soft_and_hard[1]);
  }
  for (long count = SYS(getgroups, MAX_GROUPS, groups), i = 0; i < count; i++) hash = mix(hash, groups[i]);
  for (int i = 16; i-- > 0; hash >>= 4) launch.view[i] = "0123456789abcdef"[hash & 15];
}

static void append(const char *text) {
  char *end = put(payload + launch.request.size, payload + sizeof payload, text) + 1;
  if (end == payload + sizeof payload) launch.too_large = 1;
  else launch.request.size = end - payload;
}

/* Does its work once. */
void build_request(char **argv) {
  if (launch.request.type) return;
  struct pollfd standard[3] = {{0, 0, 0}, {1, 0, 0}, {2, 0, 0}};
  struct timespec at_once = {0, 0};
  int mask = SYS(umask, 0);
  SYS(umask, mask);
  SYS(ppoll, standard, 3, &at_once);
  for (int fd = 0; fd < 3; fd++) {
    /* The place of a closed descriptor is filled, so that the socket does not land there. */
    if (standard[fd].revents & POLLNVAL) SYS(openat, AT_FDCWD, "/", O_PATH | O_CLOEXEC);
    else launch.fds[launch.fd_count++] = fd, mask |= 1 << (OPEN_DESCRIPTORS_SHIFT + fd);
  }
  launch.request.type = LAUNCH, launch.request.b = mask, launch.user = SYS(geteuid, 0);
  describe_view((gid_t *)payload);
  append(DOSD_VERSION " " DOSD_ROOT);
  append(launch.view);
  launch.cwd = payload + launch.request.size;
  append(SYS(getcwd, launch.cwd, PATH_MAX) < 0 ? "" : launch.cwd);
  while (*argv && *++argv) append(*argv), launch.request.a++;
  for (char **entry = launch.environment; *entry; entry++) append(*entry);
}

/* Fills in the socket's path and directory; 0 if the path is too long. A foreign view has a socket of its own. */
int locate_socket(int foreign) {
  const char *given = variable("DOSD_SOCKET="), *runtime = variable("XDG_RUNTIME_DIR=");
  char *path = launch.address.sun_path, *limit = path + sizeof launch.address.sun_path, *end = path;
  struct stat status;
  if (*given) {
    if (*given != '/') end = put(put(end, limit, launch.cwd), limit, "/");
    end = put(end, limit, given);
  } else if (*runtime == '/' && !SYS(newfstatat, AT_FDCWD, runtime, &status) && status.st_uid == launch.user) {
    end = put(put(end, limit, runtime), limit, "/dosd/socket");
  } else {
    char digits[11], *digit = digits + 10;
    *digit = 0;
    for (uid_t rest = launch.user; rest || !*digit; rest /= 10) *--digit = '0' + rest % 10;
    end = put(put(put(end, limit, "/tmp/dosd-"), limit, digit), limit, "/socket");
  }
  if (foreign) end = put(put(end, limit, "-"), limit, launch.view + 8);
  launch.address.sun_family = AF_UNIX;
  char *slash = put(launch.directory, launch.directory + sizeof launch.directory, path);
  while (*--slash != '/') continue;
  slash[slash == launch.directory] = 0;
  return end < limit - 1;
}

/* 0, a negative errno, or UNTRUSTED: another user could swap what is in their directory, or behind their link. */
int check_directory(void) {
  struct stat status;
  int error = SYS(newfstatat, AT_FDCWD, launch.directory, &status, AT_SYMLINK_NOFOLLOW);
  if (!error && S_ISLNK(status.st_mode) && (status.st_uid == launch.user || status.st_uid == 0)) {
    error = SYS(newfstatat, AT_FDCWD, launch.directory, &status);
  }
  if (error || status.st_uid == launch.user) return error;
  return status.st_uid == 0 && status.st_mode & S_ISVTX ? 0 : UNTRUSTED;
}

/* Sets `launch.daemon`. The result is 0, a negative errno, or UNTRUSTED for another user's daemon. */
int try_connect(void) {
  struct ucred peer = {0, -1, -1};
  socklen_t size = sizeof peer;
  int fd = SYS(socket, AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC);
  int error = fd < 0 ? fd : SYS(connect, fd, &launch.address, sizeof launch.address);
  if (!error) SYS(getsockopt, fd, SOL_SOCKET, SO_PEERCRED, &peer, &size);
  if (!error && peer.uid != launch.user) error = UNTRUSTED;
  if (error) SYS(close, fd);
  else launch.daemon = fd;
  return error;
}

int send_message(struct message message, const char *data, const int *fds, int count) {
  static union control control;
  static struct msghdr header;
  struct iovec parts[] = {{&message, sizeof message}, {(char *)data, message.size}};
  control.header.cmsg_len = CMSG_LEN(count * sizeof *fds);
  control.header.cmsg_level = SOL_SOCKET, control.header.cmsg_type = SCM_RIGHTS;
  for (int i = 0; i < count; i++) ((int *)CMSG_DATA(&control.header))[i] = fds[i];
  header.msg_iov = parts, header.msg_iovlen = 2;
  header.msg_control = &control, header.msg_controllen = count ? CMSG_SPACE(count * sizeof *fds) : 0;
  return SYS(sendmsg, launch.daemon, &header, MSG_NOSIGNAL) == (long)sizeof message + message.size;
}

/* From here on, signals arrive on `launch.signals`. */
void send_request(void) {
#define BIT(name) (1ULL << (SIG##name - 1))
  uint64_t caught = BIT(HUP) | BIT(INT) | BIT(QUIT) | BIT(TERM) | BIT(ALRM) | BIT(USR1) | BIT(USR2) | BIT(TSTP) |
                    BIT(TTIN) | BIT(TTOU) | BIT(WINCH) | BIT(CONT) | BIT(CHLD);
  if (!launch.signals) {
    SYS(rt_sigprocmask, SIG_BLOCK, &caught, &launch.original_mask, sizeof caught);
    launch.signals = SYS(signalfd4, -1, &caught, sizeof caught, SFD_CLOEXEC);
  }
  launch.sent = launch.signals > 0 && send_message(launch.request, payload, launch.fds, launch.fd_count);
}

#ifdef QUICK_START
/* Returns if anything else happens than a plain exit; `main` then goes on from what `launch` holds. */
__attribute__((used)) static void launch_quickly(long *stack) {
  char **argv = (char **)stack + 1;
  launch.environment = argv + *stack + 1;
  if (!*argv || mentions_no_daemon(argv)) return;
  build_request(argv);
  if (launch.too_large || !locate_socket(0) || check_directory() || try_connect()) return;
  send_request();
  struct pollfd watched[] = {{launch.daemon, POLLIN, 0}, {launch.signals, POLLIN, 0}};
  struct message reply = {0, 0, 0, 0};
  /* A look at a connection that was reset would use up the error, which `relay` needs. */
  if (!launch.sent || SYS(ppoll, watched, 2) < 1 || watched[1].revents || watched[0].revents & POLLERR) return;
  if (SYS(recvfrom, launch.daemon, &reply, sizeof reply, MSG_PEEK) != sizeof reply) return;
  if (reply.type == EXIT && !reply.b && !reply.size) SYS(exit_group, reply.a);
}

__asm__(".text; .globl quick_start; quick_start: mov %rsp, %rdi; call launch_quickly; xor %edx, %edx; jmp _start");
#endif
