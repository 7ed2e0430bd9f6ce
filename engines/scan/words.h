/* Input that is a list of words with white space between, each word being one token. */
#ifndef ENGINES_SCAN_WORDS_H
#define ENGINES_SCAN_WORDS_H

#include "engines/base/table.h"
#include "engines/base/text.h"
#include "engines/scan/terminal.h"

/* The words of a grammar that is being read. Set `arena`; the rest starts as zeros. */
struct vocabulary {
    struct arena *arena;
    struct table types;
    text_vector words;                   /* by type, less FIRST_TOKEN_TYPE */
    VECTOR(struct terminal *) terminals; /* likewise */
};

/* The terminal for a word: one token type, with anonymous leaves. Equal words share it. */
struct terminal *vocabulary_terminal(struct vocabulary *vocabulary, vatparse_text word);

/* A tokenizer for the words so far. Any other word is TOKEN_INVALID. */
const struct tokenizer *vocabulary_tokenizer(const struct vocabulary *vocabulary);

/* The end of the run of white space, or of anything else, that starts at `at`. */
uint32_t words_run_end(struct job *job, const struct input *input, uint32_t at, bool white);

/* Whether some input has this text as one word. */
bool is_one_word(vatparse_text text);

/* Whether the tokenizer, which may be NULL, is a vocabulary's. */
bool tokenizer_has_words(const struct tokenizer *tokenizer);
/* The word of a token type. It has no bytes if the tokenizer is not a vocabulary's. */
vatparse_text tokenizer_word(const struct tokenizer *tokenizer, uint32_t type);

#endif
