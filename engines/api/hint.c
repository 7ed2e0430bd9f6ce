/* Likely causes of a syntax error that its message does not show, most in how a file was saved. */
#include "engines/api/error.h"
#include "engines/base/bits.h"
#include "engines/base/utf8.h"
#include "engines/scan/decode.h"

/* Whether something that was expected starts with the byte. Tokens do not tell. */
static bool expects(const struct outcome *outcome, uint8_t byte)
{
    for (uint32_t i = 0; i < outcome->expected.count; i++) {
        const struct terminal *terminal = outcome->expected.items[i];
        if (terminal->type != TERMINAL_TOKENS && bits_has(terminal->first, byte))
            return true;
    }
    return false;
}

/* These stop at the padding after the input. */
static const uint8_t *past_blanks(const uint8_t *at)
{
    while (*at == ' ' || *at == '\t')
        at++;
    return at;
}

static const uint8_t *past_line_ends(const uint8_t *at)
{
    while (*at == '\r' || *at == '\n')
        at++;
    return at;
}

static bool is_blank_to_end(const uint8_t *at)
{
    for (const uint8_t *before = NULL; at != before; at = past_blanks(past_line_ends(at)))
        before = at;
    return *at == END_BYTE;
}

static const char lone_returns[] = "the input has CR line ends; try the option newlines=lf";

static const char *line_end_hint(const struct input *input, const uint8_t *at,
                                 const struct outcome *outcome)
{
    static const char crlf[] = "the input has CRLF line ends; try the option newlines=lf";
    bool after_return = at > input->bytes && at[-1] == '\r';
    bool after_line = at > input->bytes && at[-1] == '\n';
    if (*at == '\r' && expects(outcome, '\n'))
        return at[1] == '\n' ? crlf : lone_returns;
    if (*at == '\n' && !after_return && expects(outcome, '\r'))
        return "the grammar wants CRLF line ends; try the option newlines=crlf";
    if (after_line && past_line_ends(at) > at + 1 && *at == '\r' && *past_line_ends(at) != END_BYTE)
        return crlf;
    if (after_line)
        return "the grammar does not allow a blank line here";
    if (is_blank_to_end(at))
        return "the input ends with a newline, which the grammar does not allow here";
    return after_return || (*at == '\r' && at[1] == '\n') ? crlf : NULL;
}

static const char *character_hint(uint32_t code_point)
{
    switch (code_point) {
    case 0xa0:
    case 0x2007:
    case 0x202f:
        return "this is a no-break space, which looks like a space; replace it with one";
    case 0x200b:
    case 0x2060:
        return "this is an invisible character of no width; remove it";
    case 0xfeff:
        return "this is a byte-order mark inside the text, as joining two files leaves; remove it";
    case 0x2018:
    case 0x2019:
    case 0x201c:
    case 0x201d:
        return "this is a curly quote, as word processors write; replace it with a straight one";
    case 0xfffd:
        return "this character marks text that was lost in converting from a legacy encoding; give "
               "the original file, with the option encoding";
    default:
        return NULL;
    }
}

static bool is_unfinished_token(const struct tokens *tokens, uint32_t offset)
{
    return tokens && tokens->unfinished && tokens->spans[tokens->count - 1].start == offset;
}

/* For a message that would seem to contradict itself, as what it expects is there. */
static const char *contradiction_hint(struct job *job, const struct input *input, uint32_t offset,
                                      const struct outcome *outcome)
{
    struct matcher matcher = {.job = job, .input = input};
    for (uint32_t i = 0; !input->tokens && i < outcome->expected.count; i++) {
        struct terminal plain = *outcome->expected.items[i];
        plain.word_boundary = false;
        if ((plain.type != TERMINAL_LITERAL && plain.type != TERMINAL_CLASS) ||
            terminal_match(&matcher, &plain, offset) == NO_MATCH)
            continue;
        bool whole = terminal_match(&matcher, outcome->expected.items[i], offset) != NO_MATCH;
        return job_format(job, TEXT_FORMAT " is here, but %s", TEXT_ARGUMENTS(plain.display),
                          whole ? "a lookahead or an exception in the grammar rules it out"
                                : "only as the front of a longer word; is a space missing?");
    }
    return NULL;
}

const char *rejection_hint(struct job *job, const struct input *input, uint32_t offset,
                           const struct outcome *outcome)
{
    const uint8_t *at = input->bytes + offset;
    if (input->length == 0)
        return "the input is empty";
    const char *encoding = decode_hint(input);
    if (encoding)
        return encoding;
    if (is_unfinished_token(input->tokens, offset))
        return "the input ends inside the token that starts here; is it left unclosed?";
    if (offset > 0 && at[-1] == '\r' && *at != '\n' && expects(outcome, '\n'))
        return lone_returns;
    if (offset == input->length) {
        bool wants_line_end = (expects(outcome, '\n') || expects(outcome, '\r')) && at[-1] != '\n';
        return wants_line_end && !expects(outcome, '\t') ? "the grammar may need a final newline"
                                                         : NULL;
    }
    if (*at == '\r' || *at == '\n')
        return line_end_hint(input, at, outcome);
    if (*at == ' ' || *at == '\t') {
        uint8_t next = *past_blanks(at);
        if (next == '\r' || next == '\n' || next == END_BYTE)
            return "the line has trailing spaces, which the grammar does not allow";
        return *at == '\t' && expects(outcome, ' ') ? "this is a tab, and the grammar wants a space"
                                                    : NULL;
    }
    const char *look_alike = character_hint(utf8_decode(at));
    return look_alike ? look_alike : contradiction_hint(job, input, offset, outcome);
}
