/* dos: hands its arguments, environment and standard descriptors to the daemon, and ends as the program does. */
#include "shim.h"
#include <sys/auxv.h>

enum { ATTEMPTS = 12 };

static _Noreturn void become_typescript_client(int argc, char **argv) {
  char *head[] = {RUNTIME("exec_client")};
  size_t head_count = sizeof head / sizeof *head;
  char **words = calloc(head_count + argc, sizeof *words);
  if (!words) fail("out of memory");
  memcpy(words, head, sizeof head);
  memcpy(words + head_count, argv + 1, argc * sizeof *words);
  if (was_started_by_binfmt(argv) && argv[1][0] != '/' && asprintf(&words[head_count], "./%s", argv[1]) < 0) {
    fail("out of memory");
  }
  execv("/bin/sh", words);
  fail("cannot run /bin/sh: %s", strerror(errno));
}

int main(int argc, char **argv) {
  launch.environment = environ;
  launch.executed_name = (const char *)getauxval(AT_EXECFN);
  if (argc > 0 && mentions_no_daemon(argv)) become_typescript_client(argc, argv);
  begin_request();
  finish_request(argv);
  if (launch.is_too_large) fail("the arguments and environment exceed 4 MiB");

  uint32_t socket_tag = 0;
  bool has_replaced_daemon = false;
  for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
    /* The quick start may have sent the request already. */
    if (!launch.daemon) {
      connect_daemon(socket_tag);
      send_request();
    }
    if (launch.signals < 0) fail("cannot receive signals: %s", strerror(-launch.signals));
    struct message answer = relay();
    close(launch.daemon);
    launch.daemon = 0;

    uint32_t offered = answer.refusal.socket_tag;
    if (answer.type == FOREIGN) socket_tag = offered ? offered : (uint32_t)launch.view;
    else if (offered && has_replaced_daemon) socket_tag = offered;
    else if (offered) has_replaced_daemon = true;
  }
  fail("the daemon does not start; see %s.log, or run dosd doctor", launch.address.sun_path);
}
