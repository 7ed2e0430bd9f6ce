/* Recognising the lines around an RFC's page break. */
#include "engines/notations/pages.h"

enum {
    LONGEST_LINE = 160 /* in bytes; RFCs keep to 72 columns */
};

static bool is_digit_at(vatparse_text line, size_t from_end)
{
    return line.length >= from_end && is_digit((uint8_t)line.bytes[line.length - from_end]);
}

/* Author & Author    Standards Track    [Page 7] */
static bool is_footer(vatparse_text line)
{
    static const char opener[] = "[Page ";
    if (!is_digit_at(line, 2) || line.bytes[line.length - 1] != ']')
        return false;
    line.length--;
    while (is_digit_at(line, 1))
        line.length--;
    size_t length = strlen(opener);
    return line.length >= length &&
           memcmp(line.bytes + line.length - length, opener, length) == 0 &&
           !memchr(line.bytes, '=', line.length);
}

/* RFC 5234    ABNF    January 2008 */
static bool is_header(struct reader reader, vatparse_text line)
{
    if (!is_digit_at(line, 1) || !is_digit_at(line, 4))
        return false;
    if (reader_accept(&reader, "Internet-Draft") || reader_accept(&reader, "INTERNET-DRAFT"))
        return true;
    return reader_accept(&reader, "RFC") && reader_take_while(&reader, is_space_in_line).length &&
           is_digit(reader_peek(&reader));
}

static bool sees_header_or_footer(const struct reader *reader)
{
    vatparse_text line = {reader->text.bytes + reader->at, 0};
    for (; line.bytes[line.length] && !is_line_break((uint8_t)line.bytes[line.length]);
         line.length++)
        if (line.length == LONGEST_LINE)
            return false;
    while (line.length > 0 && (uint8_t)line.bytes[line.length - 1] <= ' ')
        line.length--;
    return is_footer(line) || is_header(*reader, line);
}

void skip_space_and_pages(struct reader *reader)
{
    bool first = reader->at == 0;
    while ((has_line_break(reader_take_while(reader, is_space)) || first) &&
           sees_header_or_footer(reader)) {
        reader_skip_line(reader);
        first = false;
    }
}
