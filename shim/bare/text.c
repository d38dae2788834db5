#include "bare.h"

/* Copies as much as fits before `limit`, and returns the address of the NUL. */
char *put_text(char *to, const char *limit, const char *text) {
  while (*text && to < limit - 1) *to++ = *text++;
  *to = 0;
  return to;
}

/* As put_text, for a number with zeros in front. */
char *put_number(char *to, const char *limit, uint64_t number, int base, int least_digits) {
  char digits[24];
  char *first = digits + sizeof digits - 1;
  *first = 0;
  for (int count = 0; number || count < least_digits; count++) {
    *--first = "0123456789abcdef"[number % base];
    number /= base;
  }
  return put_text(to, limit, first);
}

/* The rest of the text, or NULL if it does not start with the prefix. */
const char *after_prefix(const char *text, const char *prefix) {
  for (; *prefix; prefix++, text++) {
    if (*text != *prefix) return NULL;
  }
  return text;
}

/* Empty if the variable is not set. */
const char *variable(const char *name_and_equals) {
  for (char **entry = launch.environment; *entry; entry++) {
    const char *value = after_prefix(*entry, name_and_equals);
    if (value) return value;
  }
  return "";
}
