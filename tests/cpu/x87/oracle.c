/* Runs x87 code on the host's own FPU. Reads records from a file and prints each as the code leaves it.
   [bx+n] in 16-bit code and [rdi+n] here have the same encoding, so both sides run the same bytes. */
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

struct record {
  unsigned char image[108]; /* as FSAVE writes it */
  unsigned short flags, ax;
  unsigned char data[48];
  unsigned char code[96]; /* padded with NOPs */
};

int main(int argc, char **argv) {
  struct record r;
  unsigned char *page = mmap(0, 4096, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (page == MAP_FAILED || argc != 2 || !freopen(argv[1], "rb", stdin)) return 1;
  page[sizeof r.code] = 0xc3;
  while (fread(&r, sizeof r, 1, stdin) == 1) {
    unsigned long flags = r.flags;
    memcpy(page, r.code, sizeof r.code);
    __asm__ volatile("frstor (%[image]); push %[flags]; popf; call *%[page]; pushf; pop %[flags]; fnsave (%[image])"
                     : [flags] "+r"(flags), "+a"(r.ax)
                     : [image] "r"(r.image), [page] "r"(page), "D"(r.data)
                     : "memory", "cc");
    r.flags = flags;
    fwrite(&r, sizeof r, 1, stdout);
  }
  return 0;
}
