/* Takes the grammars out of a text. */
#include "engines/notations/esperas/document.h"

#include "engines/notations/esperas/lexemes.h"

bool may_be_document(struct job *job, vatparse_text text)
{
    enum {
        SLICE = 1 << 20 /* between looks at the deadline */
    };
    for (size_t at = 0; at < text.length; at += SLICE) {
        size_t length = text.length - at < SLICE + 2 ? text.length - at : SLICE + 2;
        job_tick(job, length / 16);
        if (memmem(text.bytes + at, length, "<~~", 3))
            return true;
    }
    return false;
}

/* Line breaks stay, so that errors keep their lines. */
static void blank_out(uint8_t *bytes, uint32_t start, uint32_t end)
{
    for (uint32_t at = start; at < end; at++)
        if (!is_line_break(bytes[at]))
            bytes[at] = ' ';
}

/* Reads each `<~~ ( grammar )` that follows the brackets around `span`. */
static void read_grammars(struct reader *reader, struct document *document, uint8_t *bytes,
                          struct span span)
{
    for (struct reader ahead = *reader;; *reader = ahead) {
        skip_esperas_blank(&ahead);
        if (!reader_accept(&ahead, "<~~"))
            return;
        struct region region = {.span = span};
        read_statements(&ahead, true, &region.statements);
        VECTOR_PUSH(reader->job, &document->regions, region);
        bytes[span.start] = bytes[span.end - 1] = ' ';
        blank_out(bytes, reader->at, ahead.at);
    }
}

struct document read_document(struct reader reader)
{
    uint32_t length = (uint32_t)reader.text.length;
    text_buffer copy = {0};
    copy_padded(reader.job, &copy, reader.text);
    uint8_t *bytes = (uint8_t *)copy.items;
    struct document document = {.expression = {.bytes = bytes, .length = length}};
    index_vector open = {0};
    for (uint32_t previous = ' '; reader.at < length;) {
        uint32_t start = reader.at;
        bool may_comment = is_space(previous) || previous == '(' || previous == ')';
        if (may_comment && reader_skip_comment(&reader, "//", NULL)) {
            blank_out(bytes, start, reader.at);
            continue;
        }
        previous = reader_next(&reader);
        if (previous == '(')
            VECTOR_PUSH(reader.job, &open, start);
        else if (previous == ')' && open.count > 0)
            read_grammars(&reader, &document, bytes, (struct span){VECTOR_POP(&open), reader.at});
    }
    return document;
}
