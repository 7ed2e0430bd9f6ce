/* Input whose tokens are a grammar's words, its `< names >` and the matches of its patterns. */
#ifndef ENGINES_SCAN_WORDLIST_H
#define ENGINES_SCAN_WORDLIST_H

#include "engines/base/graph.h"
#include "engines/base/table.h"
#include "engines/base/text.h"
#include "engines/scan/terminal.h"

#define NO_WORD TABLE_ABSENT

enum {
    BYTE_VALUES = 256
};

/* While it is being filled, it lives in the job and starts as zeros. */
struct wordlist {
    struct table numbers;
    text_vector words; /* a name is spelled `< name >`; no other word has a space */
    VECTOR(const struct terminal *) patterns;
    /* Set by wordlist_freeze, by first byte: the words' lengths, falling, and the patterns. */
    struct grouping lengths, starters;
};

uint32_t wordlist_add(struct job *job, struct wordlist *list, vatparse_text word);
uint32_t wordlist_add_name(struct job *job, struct wordlist *list, vatparse_text name);
void wordlist_freeze(struct arena *arena, struct wordlist *list);

/* One job's use of a frozen list. Set `list` and `matcher.job`; the rest starts as zeros. */
struct word_reader {
    const struct wordlist *list;
    struct matcher matcher;
    text_buffer run, whole, name; /* padded copies for patterns to read, and a name's spelling */
    struct span copied;           /* what `run` holds */
};

/*
 * Finds the first token at or after `span->end`, and its word or NO_WORD. It is the longest match
 * that does not end inside a run of letters and digits; failing that, such a run or one character.
 * A pattern passes white space only if its match starts with a quote.
 */
bool word_reader_next(struct word_reader *reader, const struct input *input, struct span *span,
                      uint32_t *word);

/* Replaces what `copy` holds by the text, with an input's padding beyond its count. */
void copy_padded(struct job *job, text_buffer *copy, vatparse_text text);

/* Whether a pattern matches the whole of a token. */
bool word_reader_matches(struct word_reader *reader, uint32_t pattern, vatparse_text token);

#endif
