/* A cursor over one source of a grammar, for the readers of all notations. */
#ifndef ENGINES_NOTATIONS_READER_H
#define ENGINES_NOTATIONS_READER_H

#include "engines/grammar/model.h"

#define READER_END UINT32_MAX

/* Copy it to look ahead, and assign it to go back. */
struct reader {
    struct grammar *grammar;
    struct job *job;
    vatparse_text text; /* valid UTF-8, and a zero byte follows it */
    uint32_t source, at;
    uint32_t depth;
};

struct reader reader_open(struct grammar *grammar, uint32_t source);

static inline struct place reader_place(const struct reader *reader)
{
    return (struct place){reader->source, reader->at};
}

static inline vatparse_text reader_since(const struct reader *reader, uint32_t start)
{
    return (vatparse_text){reader->text.bytes + start, reader->at - start};
}

/* The next code point, or READER_END. */
uint32_t reader_peek(const struct reader *reader);
uint32_t reader_next(struct reader *reader);
bool reader_sees(const struct reader *reader, const char *string);
bool reader_accept(struct reader *reader, const char *string);
void reader_expect(struct reader *reader, const char *string);
vatparse_text reader_take_while(struct reader *reader, bool (*wanted)(uint32_t code_point));
/* Whether only white space lies between the last line break and the cursor. */
bool reader_starts_line(const struct reader *reader);
/* Moves to the end of the line, before its break. */
void reader_skip_line(struct reader *reader);
/* Moves past `closer`. If there is none, `what`, which began at `opened`, is never closed. */
void reader_skip_past(struct reader *reader, const char *closer, struct place opened,
                      const char *what);

/* The text up to `closer`, which is passed. Failing that, `what` is not closed on its line. */
vatparse_text reader_until(struct reader *reader, uint32_t closer, struct place opened,
                           const char *what);
/* Moves past a comment, if one opens here. With a NULL `closer` it ends with its line. */
bool reader_skip_comment(struct reader *reader, const char *opener, const char *closer);
/* Says that the text from `start` to the cursor means nothing, as the above does of a comment. */
void reader_ignore(const struct reader *reader, struct place start);

/* Letters, digits and _, with single hyphens between. No bytes if there is no name here. */
vatparse_text reader_name(struct reader *reader);
/* What stands in a `<name>`, which may be several words. No bytes if there is none here. */
vatparse_text reader_angled_name(struct reader *reader);

/* From `least` to `most` digits in a base up to 16. The value must be below UNBOUNDED. */
uint32_t reader_number(struct reader *reader, uint32_t base, uint32_t least, uint32_t most);
/* The same, for a value that must be a code point. */
uint32_t reader_code_point(struct reader *reader, uint32_t base, uint32_t least, uint32_t most);

/* As expr_list, but frees the items' vector. */
struct expr *reader_list(const struct reader *reader, enum expr_type type, struct place place,
                         expr_vector *items);
/* Repeats `child` as `{n}`, `{n,}`, `{,m}` or `{n,m}` says. NULL if none of these is here. */
struct expr *reader_counted(struct reader *reader, struct expr *child);
/* Repeats `child` as `?`, `*` or `+` says. NULL if none of these is here. */
struct expr *reader_repeated(struct reader *reader, struct expr *child);
/* From `min` to `max` items, where `max` is not zero, with a separator between each two. */
struct expr *reader_separated(const struct reader *reader, const struct rule *owner,
                              struct expr *item, struct expr *separator, uint32_t min,
                              uint32_t max);
/* These fail if the bounds, written at `place`, are the wrong way round. */
void reader_check_counts(const struct reader *reader, struct place place, uint32_t min,
                         uint32_t max);
void reader_check_range(const struct reader *reader, struct place place, uint32_t first,
                        uint32_t last);
/* In a class, after the member `first`: fails if a word processor's dash makes a range of it. */
void reader_check_dash(const struct reader *reader, uint32_t first);
/* Moves past `closer`, which must be here to match the bracket at `opened`. */
void reader_close(struct reader *reader, const char *closer, struct place opened);

/* Around each recursive step of a reader: these hold it to `max_nesting`. */
void reader_enter(struct reader *reader);
void reader_leave(struct reader *reader);

_Noreturn void reader_fail(const struct reader *reader, struct place place, const char *format, ...)
    PRINTF_LIKE(3);
/* The string or class that began at `opened` has run to the end of its line. */
_Noreturn void reader_fail_unclosed(const struct reader *reader, struct place opened,
                                    const char *what);
/* "expected `what` but found ...", with a hint if that is a word processor's quote or dash. */
_Noreturn void reader_fail_expected(const struct reader *reader, const char *what);

/* Any of Unicode's spaces and line breaks, no-break spaces included. */
bool is_space(uint32_t code_point);
bool is_line_break(uint32_t code_point);
bool is_space_in_line(uint32_t code_point);
bool has_line_break(vatparse_text text);
bool is_surrogate(uint32_t code_point);
bool is_hex_digit(uint32_t code_point);
bool is_digit(uint32_t code_point);
/* A letter in any script, or _. */
bool is_name_start(uint32_t code_point);
bool is_name_part(uint32_t code_point);

#endif
