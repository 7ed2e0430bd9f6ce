/* Whether a text stops in the middle of what may be a longer word. */
#ifndef ENGINES_SCAN_WORD_END_H
#define ENGINES_SCAN_WORD_END_H

#include "engines/base/utf8.h"
#include "engines/scan/terminal.h"

/* The input must not be empty. */
static inline bool ends_in_a_word(const struct input *input)
{
    const uint8_t *last = input->bytes + input->length - 1;
    while (utf8_is_continuation(*last))
        last--;
    return is_word_character(last);
}

#endif
