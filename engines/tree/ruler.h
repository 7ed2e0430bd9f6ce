/* Byte offsets in UTF-8, as the characters, UTF-16 units, lines and columns that users count. */
#ifndef ENGINES_TREE_RULER_H
#define ENGINES_TREE_RULER_H

#include "engines/scan/input.h"

/* Converts any offset of one input in constant time. All zeros leaves offsets in bytes. */
struct ruler {
    const uint8_t *bytes;
    const uint32_t *marks; /* the units before each block of bytes; NULL if a byte is a unit */
    vatparse_offsets unit;
};

struct ruler ruler_make(struct job *job, const struct input *input, vatparse_offsets unit);
uint32_t ruler_convert(const struct ruler *ruler, uint32_t offset);

static inline uint32_t ruler_measure(const struct ruler *ruler, uint32_t offset)
{
    return ruler->marks ? ruler_convert(ruler, offset) : offset;
}

/* How many units the text has. */
size_t count_units(vatparse_text text, vatparse_offsets unit);
/* The length of the longest run of whole characters at the front that has at most `units`. */
size_t bytes_of_units(vatparse_text text, vatparse_offsets unit, size_t units);

/* A place in a text. Lines end with LF, CRLF or a lone CR. */
struct text_position {
    uint32_t offset, line, column;
    uint32_t line_start;
};
#define TEXT_START ((struct text_position){0, 1, 1, 0})

/* Moves forward to `offset`, in time linear in the distance. */
void position_advance(struct text_position *position, vatparse_text text, uint32_t offset);

#endif
