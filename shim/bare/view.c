#include "bare.h"
#include <linux/capability.h>
#include <sys/prctl.h>

enum { WANT_INODE = 0x100, WANT_MOUNT = 0x1000, MAX_GROUPS = 65536 };
/* Indexes of 64-bit words in a struct statx, which older C libraries do not declare. */
enum { STATX_MASK_WORD = 0, STATX_INODE_WORD = 4, STATX_MOUNT_WORD = 18, STATX_WORDS = 32 };

static const uint64_t FNV_BASIS = 0xcbf29ce484222325, FNV_PRIME = 0x100000001b3;

static uint64_t mix(uint64_t hash, uint64_t value) { return (hash ^ value) * FNV_PRIME; }

static uint64_t hard_limit(int resource) {
  struct rlimit64 limit = {0, 0};
  SYS(prlimit64, 0, resource, NULL, &limit);
  return limit.rlim_max;
}

/* A digest of what decides which files this process sees and may use, as daemon/host/view.ts makes it. */
uint64_t current_view(gid_t *groups) {
  /* On the stack, since a static would touch another page; only what is read is cleared. */
  uint64_t root[STATX_WORDS], mounts[STATX_WORDS];
  root[STATX_MASK_WORD] = root[STATX_INODE_WORD] = mounts[STATX_INODE_WORD] = 0;
  SYS(statx, AT_FDCWD, "/", 0, WANT_INODE | WANT_MOUNT, root);
  bool has_mount_id = root[STATX_MASK_WORD] & WANT_MOUNT;
  if (!has_mount_id) SYS(statx, AT_FDCWD, "/proc/self/ns/mnt", 0, WANT_INODE, mounts);

  struct __user_cap_data_struct rights[2];
  rights[0].effective = rights[1].effective = 0;
  struct __user_cap_header_struct version = {_LINUX_CAPABILITY_VERSION_3, 0};
  SYS(capget, &version, rights);

  uint64_t hash = mix(FNV_BASIS, root[STATX_INODE_WORD]);
  hash = mix(hash, has_mount_id ? root[STATX_MOUNT_WORD] : mounts[STATX_INODE_WORD]);
  hash = mix(hash, rights[0].effective);
  hash = mix(hash, rights[1].effective);
  hash = mix(hash, SYS(prctl, PR_GET_NO_NEW_PRIVS) == 1);
  hash = mix(hash, SYS(getegid, 0));
  hash = mix(hash, hard_limit(RLIMIT_CPU));
  hash = mix(hash, hard_limit(RLIMIT_FSIZE));
  long count = SYS(getgroups, MAX_GROUPS, groups);
  for (long i = 0; i < count; i++) hash = mix(hash, groups[i]);
  return hash;
}
