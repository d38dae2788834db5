/* Runs single instructions on the host's own CPU. Each record on stdin is answered by one on stdout. */
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#define DATA_ADDRESS 0x20000

static struct {
  uint32_t registers[8], flags, faulted;
  uint8_t code[24]; /* ends with RET */
  uint8_t data[256];
} record __attribute__((used));

static uint8_t *code __attribute__((used));
static sigjmp_buf recovery;

static void on_fault(int signal) { siglongjmp(recovery, signal); }

#define EACH(line) line(eax, 0) line(ecx, 4) line(edx, 8) line(ebx, 12) line(ebp, 20) line(esi, 24) line(edi, 28)
#define LOAD(name, at) "mov record+" #at "(%rip), %" #name "\n"
#define SAVE(name, at) "mov %" #name ", record+" #at "(%rip)\n"

void execute(void);
__asm__(".text\nexecute: push %rbx; push %rbp; mov record+32(%rip), %eax; push %rax; popf\n" EACH(LOAD)
        "call *code(%rip)\n" EACH(SAVE) "pushf; pop %rax; mov %eax, record+32(%rip); cld; pop %rbp; pop %rbx; ret");

int main(void) {
  int flags = MAP_PRIVATE | MAP_ANONYMOUS;
  uint8_t *data = mmap((void *)DATA_ADDRESS, 4096, PROT_READ | PROT_WRITE, flags | MAP_FIXED, -1, 0);
  code = mmap(0, 4096, PROT_READ | PROT_WRITE | PROT_EXEC, flags, -1, 0);
  if (data == MAP_FAILED || code == MAP_FAILED) return 1;
  sigaction(SIGFPE, &(struct sigaction){.sa_handler = on_fault}, 0);
  while (fread(&record, sizeof record, 1, stdin) == 1) {
    memcpy(code, record.code, sizeof record.code);
    memcpy(data, record.data, sizeof record.data);
    if (sigsetjmp(recovery, 1)) record.faulted = 1;
    else execute();
    memcpy(record.data, data, sizeof record.data);
    fwrite(&record, sizeof record, 1, stdout);
  }
  return 0;
}
