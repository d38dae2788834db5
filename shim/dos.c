/* dos: hands its arguments, environment and standard descriptors to the daemon, and ends as the program does. */
#include "shim.h"
#include <limits.h>
#include <linux/capability.h>
#include <poll.h>
#include <sys/prctl.h>

enum { ATTEMPTS = 8, MAX_GROUPS = 65536 };

static char payload[MAX_PAYLOAD];
static size_t payload_size;

static void append(const char *text) {
  size_t size = strlen(text) + 1;
  if (size > sizeof payload - payload_size) fail("the arguments and environment exceed 4 MiB");
  memcpy(payload + payload_size, text, size);
  payload_size += size;
}

static uint64_t mix(uint64_t hash, uint64_t value) { return (hash ^ value) * 0x100000001b3; }

/* A digest of what decides which files this process sees and may use, as daemon/host/view.ts makes it. */
static void describe_view(char text[17]) {
  enum { WANTED = 0x1100, INODE = 4, MOUNT = 18 };
  static gid_t groups[MAX_GROUPS];
  struct __user_cap_header_struct version = {_LINUX_CAPABILITY_VERSION_3, 0};
  struct __user_cap_data_struct rights[2] = {{0}};
  uint64_t root[32] = {0}, hash = 0xcbf29ce484222325;
  struct stat mounts;
  syscall(SYS_statx, AT_FDCWD, "/", 0, WANTED, root);
  if (!(root[0] & 0x1000)) root[MOUNT] = stat("/proc/self/ns/mnt", &mounts) ? 0 : mounts.st_ino;
  syscall(SYS_capget, &version, rights);
  hash = mix(mix(hash, root[INODE]), root[MOUNT]);
  hash = mix(mix(hash, rights[0].effective), rights[1].effective);
  hash = mix(mix(hash, prctl(PR_GET_NO_NEW_PRIVS, 0, 0, 0, 0) == 1), getegid());
  for (int count = getgroups(MAX_GROUPS, groups), i = 0; i < count; i++) hash = mix(hash, groups[i]);
  for (int i = 16; i-- > 0; hash >>= 4) text[i] = "0123456789abcdef"[hash & 15];
  text[16] = 0;
}

/* Whether the word is an option or the program's argument is for the TypeScript client to say. */
static void honour_no_daemon(int argc, char **argv) {
  const char *options = getenv("DOSD_OPTIONS");
  int wanted = options && strstr(options, "--no-daemon");
  for (int i = 1; i < argc && argv[1][0] == '-'; i++) wanted |= !strcmp(argv[i], "--no-daemon");
  if (!wanted) return;
  char *head[] = {RUNTIME("exec_client")}, **words = calloc(argc + 4, sizeof *words);
  memcpy(words, head, sizeof head);
  memcpy(words + 4, argv + 1, argc * sizeof *words);
  execv("/bin/sh", words);
  fail("cannot run /bin/sh: %s", strerror(errno));
}

int main(int argc, char **argv) {
  honour_no_daemon(argc, argv);

  struct pollfd standard[3] = {{.fd = 0}, {.fd = 1}, {.fd = 2}};
  int fds[3], count = 0, mask = umask(0);
  umask(mask);
  poll(standard, 3, 0);
  for (int fd = 0; fd < 3; fd++) {
    /* The place of a closed descriptor is filled, so that the socket does not land there. */
    if (standard[fd].revents & POLLNVAL) open("/", O_PATH | O_CLOEXEC);
    else fds[count++] = fd, mask |= 1 << (OPEN_DESCRIPTORS_SHIFT + fd);
  }

  char view[17], cwd[PATH_MAX];
  describe_view(view);
  if (!getcwd(cwd, sizeof cwd)) cwd[0] = 0;
  append(DOSD_VERSION " " DOSD_ROOT);
  append(view);
  append(cwd);
  for (int i = 1; i < argc; i++) append(argv[i]);
  for (char **entry = environ; *entry; entry++) append(*entry);

  struct message request = {LAUNCH, argc - 1, mask, payload_size};
  for (int attempt = 0, foreign = 0; attempt < ATTEMPTS; attempt++) {
    int daemon = connect_daemon(cwd, foreign ? view : NULL);
    catch_signals();
    foreign |= relay(daemon, request, payload, fds, count) == FOREIGN;
    close(daemon);
  }
  fail("the daemon does not start; see %s.log, or run dosd doctor", socket_path);
}
