/* dos: hands its arguments, environment and standard descriptors to the daemon, and ends as the program does. */
#include "shim.h"

enum { ATTEMPTS = 8 };

static _Noreturn void become_typescript_client(int argc, char **argv) {
  char *head[] = {RUNTIME("exec_client")}, **words = calloc(argc + 4, sizeof *words);
  memcpy(words, head, sizeof head);
  memcpy(words + 4, argv + 1, argc * sizeof *words);
  execv("/bin/sh", words);
  fail("cannot run /bin/sh: %s", strerror(errno));
}

int main(int argc, char **argv) {
  launch.environment = environ;
  if (argc > 0 && mentions_no_daemon(argv)) become_typescript_client(argc, argv);
  build_request(argv);
  if (launch.too_large) fail("the arguments and environment exceed 4 MiB");
  for (int attempt = 0, foreign = 0; attempt < ATTEMPTS; attempt++) {
    if (!launch.daemon) connect_daemon(foreign), send_request();
    if (launch.signals < 0) fail("cannot receive signals: %s", strerror(-launch.signals));
    foreign |= relay() == FOREIGN;
    close(launch.daemon);
    launch.daemon = 0;
  }
  fail("the daemon does not start; see %s.log, or run dosd doctor", launch.address.sun_path);
}
