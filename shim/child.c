/* Runs a host program for the guest, as the caller's own child. */
#include "shim.h"

/* 0 while none runs. */
pid_t child;

/* Returns only if the program cannot be started. The strings are the directory, then the arguments. */
static void become_program(struct message message, char *strings, const int *fds) {
  char **argv = calloc(message.run.argument_count + 1, sizeof *argv);
  if (!argv) return;
  char *word = strings;
  for (int i = 0; i < message.run.argument_count; i++) {
    word += strlen(word) + 1;
    argv[i] = word;
  }
  for (int fd = 0; fd < STANDARD_DESCRIPTORS; fd++) {
    if (message.run.descriptors & (1 << fd)) dup2(*fds++, fd);
    else close(fd);
  }
  sigprocmask(SIG_SETMASK, &launch.original_mask, NULL);
  if (chdir(strings) != 0) return;
  if (message.run.descriptors & HAS_EXECUTABLE) fexecve(*fds, argv, environ);
  else execvp(argv[0], argv);
}

/* A pipe that closes on exec carries the reason if the program does not start. */
void run_child(struct message message, char *strings, const int *fds) {
  int report[2], error = 0;
  if (pipe2(report, O_CLOEXEC) != 0) {
    send_result(-errno);
    return;
  }
  signal(SIGCHLD, SIG_DFL);
  pid_t pid = fork();
  if (pid == 0) {
    become_program(message, strings, fds);
    error = errno;
    (void)!write(report[1], &error, sizeof error);
    _exit(STATUS_FAILED);
  }
  if (pid < 0) error = errno;
  close(report[1]);
  if (pid > 0 && read(report[0], &error, sizeof error) > 0) waitpid(pid, NULL, 0);
  close(report[0]);
  if (error) send_result(-error);
  else child = pid;
}

/* Reports the child's end, if it has ended. The Ctrl-C that ended it is meant for the guest too. */
void reap_child(void) {
  int status;
  if (!child || waitpid(child, &status, WNOHANG) <= 0) return;
  child = 0;
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGINT) send_signal(SIGINT);
  send_result(WIFSIGNALED(status) ? STATUS_SIGNALED + WTERMSIG(status) : WEXITSTATUS(status));
}
