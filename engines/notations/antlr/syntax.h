/* A .g4 file as written, in a job's region. Its names mean nothing until all files are read. */
#ifndef ENGINES_NOTATIONS_ANTLR_SYNTAX_H
#define ENGINES_NOTATIONS_ANTLR_SYNTAX_H

#include "engines/grammar/model.h"

enum g4_element_type {
    G4_RULE,  /* a name that starts in lower case */
    G4_TOKEN, /* one that starts in upper case, EOF included */
    G4_LITERAL,
    G4_SET, /* in brackets, or a range */
    G4_WILDCARD,
    G4_NOT,      /* none of its children */
    G4_SEQUENCE, /* an alternative, without its actions and predicates */
    G4_BLOCK,    /* of alternatives */
    G4_REPEAT,
};

struct g4_command {
    struct placed_name name, argument; /* the argument has no bytes if there is none */
};

struct g4_element {
    enum g4_element_type type;
    struct place place;
    vatparse_text spelling; /* of a name or a literal */
    vatparse_text label;    /* `x=` before an element, or `#x` after a rule's alternative */
    VECTOR(struct g4_element *) children;
    union {
        vatparse_text literal; /* UTF-8, but that it may hold lone surrogates */
        struct {
            charset_builder ranges; /* as written, since case applies to each by itself */
            charset_builder properties;
        };
        struct {
            uint32_t min, max;
            bool lazy;
        };
        struct {
            bool right_associative;
            uint32_t code_count; /* of the actions and predicates that were left out */
            VECTOR(struct g4_command) commands;
        };
    };
};

/* Code in a target language: how many pieces there are, and where the first is. */
struct g4_code {
    uint32_t count;
    struct place place;
};

struct g4_options {
    struct placed_name vocabulary, superclass; /* no bytes if not set */
    bool sets_case, caseless;
};

struct g4_rule {
    struct placed_name name;
    bool lexical, fragment;
    vatparse_text mode;
    struct g4_options options;
    struct g4_element *block;
    struct g4_code actions, predicates;
};
typedef VECTOR(struct g4_rule *) g4_rule_vector;

enum g4_file_type {
    G4_COMBINED,
    G4_LEXER,
    G4_PARSER
};

struct g4_file {
    enum g4_file_type type;
    struct placed_name name;
    struct g4_options options;
    name_vector imports, tokens, channels, modes;
    g4_rule_vector rules;
    struct g4_code actions; /* outside rules */
};

#define G4_DEFAULT_MODE TEXT("DEFAULT_MODE")

struct g4_file *g4_read_file(struct grammar *grammar, uint32_t source);

static inline bool g4_is_eof(const struct g4_element *element)
{
    return element->type == G4_TOKEN && text_is(element->spelling, "EOF");
}

#endif
