/* The terminals of a Lark grammar, named or not, as the model's terminals and as its lexicon. */
#ifndef ENGINES_NOTATIONS_LARK_TOKENS_H
#define ENGINES_NOTATIONS_LARK_TOKENS_H

#include "engines/grammar/lexicon.h"
#include "engines/notations/lark/modules.h"
#include "engines/notations/lark/regex.h"

/* What a terminal matches, as Lark holds it: a fixed string, or the source of a regex. */
struct spelling {
    vatparse_text text, flags;
    bool is_string;
};

struct token {
    struct terminal *terminal; /* NULL if the token is only declared */
    struct lexeme lexeme;      /* but for its terminal */
    vatparse_text name;        /* no bytes if it is anonymous */
    struct place place;
    struct spelling spelling;
    uint32_t longest;
    uint32_t kind;        /* of its leaves; KIND_TEXT until one is needed */
    struct expr *regular; /* what the terminal matches, unless that takes PCRE2 */
};

struct vocabulary {
    const struct modules *modules;
    bool allows_empty; /* Lark refuses a terminal that can match nothing only if it is used */
    struct named_terminal *named;
    VECTOR(struct token *) tokens;
    struct table named_spellings, anonymous_ids;
    struct shorthand_sets shorthands;
    uint32_t depth;
};

/* Also gives the grammar what it ignores. */
struct vocabulary *lark_vocabulary(const struct modules *modules);

struct token *lark_named_token(struct vocabulary *vocabulary, const struct definition *definition);
/* For a string or regex in a rule: the named terminal that is spelled like it, if there is one. */
struct token *lark_literal_token(struct vocabulary *vocabulary, const struct phrase *literal);

/* Fills in the lexemes, in the order in which Lark's lexer tries them. */
void lark_list_lexemes(struct vocabulary *vocabulary, struct lexicon *lexicon);

#endif
