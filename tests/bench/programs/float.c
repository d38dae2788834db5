/* A floating-point workload: orbits, a linear system, the Mandelbrot set and a Fourier sum. Each part is
   well-conditioned and only its leading digits count, so doubles and extended precision print the same
   four hex digits. Builds for the host, and with -DREAL_MODE_386 -m16 as a .COM file. */
#ifndef ROUNDS
#define ROUNDS 10000
#endif

#ifdef __i386__
#define X87(name, instruction) \
  static inline double name(double x) { \
    __asm__(instruction : "+t"(x)); \
    return x; \
  }
X87(root, "fsqrt")
X87(sine, "fsin")
#else
static inline double root(double x) {
  __asm__("sqrtsd %0,%0" : "+x"(x));
  return x;
}
/* These two keep the host build free of libm; the angles are below 2. */
static double sine(double x) {
  double term = x, sum = x;
  for (int k = 2; k < 24; k += 2) sum += term *= -x * x / (k * (k + 1));
  return sum;
}
#endif

enum { BODIES = 5, ORDER = 20 };

static double orbits(unsigned seed) {
  static double place[BODIES][3], speed[BODIES][3], mass[BODIES];
  double distance = 0;
  for (int i = 0; i < BODIES; i++) {
    mass[i] = i ? 0.001 * i : 1;
    place[i][0] = i * (1 + (int)(seed & 15) / 64.0);
    place[i][1] = speed[i][0] = speed[i][2] = 0;
    place[i][2] = 0.01 * i;
    speed[i][1] = i ? root(1 / place[i][0]) : 0;
  }
  for (int step = 0; step < 40; step++) {
    for (int i = 0; i < BODIES; i++) {
      for (int j = i + 1; j < BODIES; j++) {
        double gap[3], square = 0;
        for (int k = 0; k < 3; k++) gap[k] = place[i][k] - place[j][k], square += gap[k] * gap[k];
        double pull = 0.02 / (square * root(square));
        for (int k = 0; k < 3; k++) speed[i][k] -= gap[k] * mass[j] * pull, speed[j][k] += gap[k] * mass[i] * pull;
      }
    }
    for (int i = 0; i < BODIES; i++) {
      for (int k = 0; k < 3; k++) place[i][k] += 0.02 * speed[i][k];
    }
  }
  for (int i = 0; i < BODIES; i++) distance += place[i][1];
  return distance;
}

static double linear_system(unsigned seed) {
  static double matrix[ORDER][ORDER + 1];
  double total = 0;
  for (int i = 0; i < ORDER; i++) {
    for (int j = 0; j <= ORDER; j++) matrix[i][j] = (int)((seed + i * 7 + j * 13) & 31) / 31.0 + (i == j ? ORDER : 0);
  }
  for (int pivot = 0; pivot < ORDER; pivot++) {
    for (int i = 0; i < ORDER; i++) {
      if (i == pivot) continue;
      double factor = matrix[i][pivot] / matrix[pivot][pivot];
      for (int j = pivot + 1; j <= ORDER; j++) matrix[i][j] -= factor * matrix[pivot][j];
    }
  }
  for (int i = 0; i < ORDER; i++) total += matrix[i][ORDER] / matrix[i][i];
  return total;
}

static int mandelbrot(unsigned seed) {
  int turns = 0;
  for (int row = 0; row < 12; row++) {
    for (int column = 0; column < 16; column++) {
      double re = column * 0.171 - 1.987 + (int)(seed & 7) * 0.003, im = row * 0.093 + 0.011, x = 0, y = 0;
      for (int n = 0; n < 24 && x * x + y * y < 4; n++, turns++) {
        double next = x * x - y * y + re;
        y = 2 * x * y + im;
        x = next;
      }
    }
  }
  return turns;
}

static double fourier(unsigned seed) {
  static float samples[64];
  double sum = 0;
  for (int i = 0; i < 64; i++) samples[i] = (int)((seed >> (i & 7)) & 63);
  for (int i = 0; i < 64; i++) sum += samples[i] * sine(i * 0.03);
  return sum;
}

#ifdef REAL_MODE_386
static void put(char *text, int length) {
  int ax = 0x4000;
  __asm__ volatile("int $0x21" : "+a"(ax) : "b"(1), "c"(length), "d"(text) : "memory", "cc");
}
/* With -DUNMASKED, the control word is the one that Microsoft's run-time sets. */
__asm__(".section .start,\"ax\"\n movzwl %sp,%esp\n fninit\n"
#ifdef UNMASKED
        "pushl $0x1332\n fldcw (%esp)\n"
#endif
        "calll main\n movb $0x4c,%ah\n int $0x21\n .text");
#else
#include <unistd.h>
#define put(text, length) write(1, text, length)
#endif

int main(void) {
  char text[4];
  unsigned short value = 1;
  for (int i = 0; i < ROUNDS; i++) {
    unsigned seed = value + i;
    value = value * 31 + (int)(1000 * orbits(seed)) + (int)(1000 * linear_system(seed)) + mandelbrot(seed) +
            (int)fourier(seed);
  }
  for (int i = 0; i < 4; i++) text[i] = "0123456789ABCDEF"[(value >> (12 - 4 * i)) & 15];
  put(text, 4);
  return 0;
}
