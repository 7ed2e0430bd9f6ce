/* Counts characters and lines a word at a time. */
#include "engines/tree/ruler.h"

#include <string.h>

#include "engines/base/utf8.h"
#include "engines/tree/word.h"

enum {
    BLOCK_BYTES = 32,
    FIRST_FOUR_BYTE_LEAD = 0xf0
};

static bool counts_bytes(vatparse_offsets unit)
{
    return unit != VATPARSE_OFFSETS_CHAR && unit != VATPARSE_OFFSETS_UTF16;
}

static uint32_t units_of_byte(uint8_t byte, vatparse_offsets unit)
{
    return !utf8_is_continuation(byte) +
           (unit == VATPARSE_OFFSETS_UTF16 && byte >= FIRST_FOUR_BYTE_LEAD);
}

size_t count_units(vatparse_text text, vatparse_offsets unit)
{
    if (counts_bytes(unit))
        return text.length;
    size_t units = 0, at = 0;
    for (; text.length - at >= WORD_BYTES; at += WORD_BYTES) {
        uint64_t word = word_load(text.bytes + at);
        units += WORD_BYTES - word_count_flags(word & ~(word << 1));
        if (unit == VATPARSE_OFFSETS_UTF16)
            units += word_count_flags(word & word << 1 & word << 2 & word << 3);
    }
    for (; at < text.length; at++)
        units += units_of_byte((uint8_t)text.bytes[at], unit);
    return units;
}

size_t bytes_of_units(vatparse_text text, vatparse_offsets unit, size_t units)
{
    if (units >= text.length)
        return text.length;
    size_t at = 0;
    if (counts_bytes(unit)) {
        for (at = units; at > 0 && utf8_is_continuation((uint8_t)text.bytes[at]);)
            at--;
        return at;
    }
    for (size_t counted = 0; at < text.length; at++) {
        counted += units_of_byte((uint8_t)text.bytes[at], unit);
        if (counted > units)
            break;
    }
    return at;
}

static bool is_ascii(struct job *job, const struct input *input)
{
    const uint8_t *at = input->bytes;
    while (!(word_load(at) & WORD_OF(0x80))) /* the padding ends it */
        at += WORD_BYTES;
    job_tick(job, (uint64_t)(at - input->bytes) / 128);
    return at + word_first(word_load(at) & WORD_OF(0x80)) == input->bytes + input->length;
}

struct ruler ruler_make(struct job *job, const struct input *input, vatparse_offsets unit)
{
    struct ruler ruler = {.bytes = input->bytes, .unit = unit};
    const char *bytes = (const char *)input->bytes;
    if (counts_bytes(unit) || is_ascii(job, input))
        return ruler;
    uint32_t blocks = input->length / BLOCK_BYTES;
    uint32_t *marks = job_alloc(job, (blocks + 1) * sizeof *marks);
    marks[0] = 0;
    for (uint32_t i = 0; i < blocks; i++) {
        vatparse_text block = {bytes + (size_t)i * BLOCK_BYTES, BLOCK_BYTES};
        marks[i + 1] = marks[i] + (uint32_t)count_units(block, unit);
        job_tick(job, 1);
    }
    ruler.marks = marks;
    return ruler;
}

uint32_t ruler_convert(const struct ruler *ruler, uint32_t offset)
{
    uint32_t within = offset % BLOCK_BYTES;
    vatparse_text rest = {(const char *)ruler->bytes + offset - within, within};
    return ruler->marks[offset / BLOCK_BYTES] + (uint32_t)count_units(rest, ruler->unit);
}

void position_advance(struct text_position *position, vatparse_text text, uint32_t offset)
{
    uint32_t counted_from = position->offset;
    for (uint32_t at = position->offset; at < offset; at++) {
        while (offset - at > WORD_BYTES && !word_flag_below(word_load(text.bytes + at), '\r' + 1))
            at += WORD_BYTES;
        bool lone_return =
            text.bytes[at] == '\r' && (at + 1 == text.length || text.bytes[at + 1] != '\n');
        if (text.bytes[at] == '\n' || lone_return) {
            position->line++;
            position->column = 1;
            position->line_start = counted_from = at + 1;
        }
    }
    vatparse_text passed = {text.bytes + counted_from, offset - counted_from};
    position->column += (uint32_t)count_units(passed, VATPARSE_OFFSETS_CHAR);
    position->offset = offset;
}
