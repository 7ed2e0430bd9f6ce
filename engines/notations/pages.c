/* Recognising the lines that come along when a grammar is copied from a document. */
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

static bool starts_with(vatparse_text line, const char *prefix)
{
    return line.length >= strlen(prefix) && memcmp(line.bytes, prefix, strlen(prefix)) == 0;
}

/* RFC 5234    ABNF    January 2008 */
static bool is_header(vatparse_text line)
{
    if (!is_digit_at(line, 1) || !is_digit_at(line, 4))
        return false;
    if (starts_with(line, "Internet-Draft") || starts_with(line, "INTERNET-DRAFT"))
        return true;
    if (!starts_with(line, "RFC"))
        return false;
    const char *after = line.bytes + strlen("RFC");
    size_t gap = strspn(after, " \t");
    return gap > 0 && is_digit((uint8_t)after[gap]);
}

/* What stands around code in Markdown and in RFCs. */
static bool is_fence(vatparse_text line)
{
    return starts_with(line, "```") || starts_with(line, "<CODE BEGINS>") ||
           starts_with(line, "<CODE ENDS>");
}

bool is_page_line(const char *start)
{
    char plain[LONGEST_LINE + 1]; /* with spaces for the no-break ones of a web page */
    vatparse_text line = {plain, 0};
    for (const char *at = start; *at && !is_line_break((uint8_t)*at); at++) {
        if (line.length == LONGEST_LINE)
            return false;
        bool no_break = at[0] == '\xc2' && at[1] == '\xa0';
        plain[line.length++] = (char)(no_break ? ' ' : *at);
        at += no_break;
    }
    while (line.length > 0 && (uint8_t)plain[line.length - 1] <= ' ')
        line.length--;
    plain[line.length] = '\0';
    return is_footer(line) || is_header(line) || is_fence(line);
}

void skip_space_and_pages(struct reader *reader)
{
    bool first = reader->at == 0;
    while ((has_line_break(reader_take_while(reader, is_space)) || first) &&
           is_page_line(reader->text.bytes + reader->at)) {
        reader_skip_comment(reader, "", NULL);
        first = false;
    }
}
