/* The messages between a client and the daemon. daemon/server/messages.ts says what each one means. */
#include <stdint.h>

enum message_type {
  LAUNCH = 0x31534f44,
  SIGNAL = 2,
  TERMINAL = 3,
  RESULT = 4,
  EXIT = 5,
  RETRY = 6,
  FOREIGN = 7,
  STOP = 8,
  SIGNAL_JOB = 9,
  OPEN_TERMINAL = 10,
  RESCUE = 11,
  RUN = 12,
  LEFTOVER = 13,
};

/* A launch's flags. The umask is in the bits below them. */
enum { STDIN_IS_OPEN = 1 << 9, SIGPIPE_IS_IGNORED = 1 << 12 };
/* Among the descriptors of RUN, after the bits of the three standard ones. */
enum { HAS_EXECUTABLE = 1 << 3 };
enum { MAX_PAYLOAD = 4 << 20, MAX_DESCRIPTORS = 4 };

struct message {
  int32_t type;
  union {
    struct { int32_t argument_count, flags; } launch;
    struct { int32_t number; } signal; /* SIGNAL and SIGNAL_JOB */
    struct { int32_t status; } result;
    struct { int32_t status, signal; } exit;
    struct { uint32_t socket_tag; } refusal; /* RETRY and FOREIGN */
    struct { int32_t signal, whole_job; } stop;
    struct { int32_t termios_size; } rescue;
    struct { int32_t argument_count, descriptors; } run;
  };
  int32_t payload_size;
};
