/* How much of a text is UTF-8. */
#ifndef ENGINES_SCAN_VALIDATE_H
#define ENGINES_SCAN_VALIDATE_H

#include <stddef.h>
#include <stdint.h>

/* The length of the longest prefix that is whole, valid characters. It reads nothing beyond. */
size_t utf8_valid_length(const uint8_t *bytes, size_t length);
/* The same, without vectors. */
size_t utf8_valid_length_portable(const uint8_t *bytes, size_t length);

#endif
