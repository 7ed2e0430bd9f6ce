/*
 * The one grammar model. A notation's reader builds it; nothing after that knows the notation.
 *
 * A grammar, its rules and its expressions live in the grammar's arena. An expression may be used
 * in several places. Its depth is within `max_nesting`, so a walk of one rule may recurse; a walk
 * that follows calls may not.
 */
#ifndef ENGINES_GRAMMAR_MODEL_H
#define ENGINES_GRAMMAR_MODEL_H

#include "engines/base/table.h"
#include "engines/base/text.h"
#include "engines/scan/decode.h"
#include "engines/scan/terminal.h"
#include "engines/tree/kind.h"

#define UNBOUNDED UINT32_MAX

enum expr_type {
    EXPR_EMPTY,
    EXPR_LITERAL,
    EXPR_CLASS,
    EXPR_TERMINAL, /* one that the reader made itself: a set of tokens, or a pattern */
    EXPR_END,      /* the end of the input */
    EXPR_CALL,
    EXPR_SEQUENCE,
    EXPR_CHOICE, /* with no children, it never matches */
    EXPR_REPEAT,
    EXPR_EXCEPT,   /* context-free: the first child, over a span that the second does not derive */
    EXPR_AND,      /* PEG: the child matches here */
    EXPR_NOT,      /* PEG: it does not */
    EXPR_CUT,      /* PEG: a later failure fails the nearest choice or repetition of this rule */
    EXPR_BACK_CUT, /* PEG: an earlier failure in this sequence does */
    EXPR_NAMED,    /* PEG: errors show `display`, and nothing from inside */
    /*
     * A token: one match, with no skipping and no nodes inside, and `display` in errors. In a
     * context-free grammar the match is the longest. An atom within an atom is just its child.
     */
    EXPR_ATOM,
    EXPR_NODE,  /* makes a node of `kind` over its child; rules make none of themselves */
    EXPR_FOLD,  /* makes a node of `kind` over all that this rule has matched so far */
    EXPR_LABEL, /* puts `label` on the nodes and leaves that its child makes */
};

struct expr {
    enum expr_type type;
    bool caseless; /* a literal */
    bool lazy;     /* a repetition that prefers to stop */
    bool ordered;  /* a regular atom that takes Perl's first match, not the longest */
    bool labels;   /* a fold that makes no node, but puts `label` on what it would adopt */
    bool nullable; /* whether it can match nothing; set by grammar_seal */
    uint32_t depth;
    uint32_t count;
    struct expr **children;
    struct place place;
    union {
        vatparse_text literal;
        vatparse_text display;
        struct charset set;
        struct terminal *terminal;
        struct rule *rule;
        uint32_t kind, label;
        struct {
            uint32_t min, max;
        };
    };
};

typedef VECTOR(struct expr *) expr_vector;

struct rule {
    uint32_t id;
    vatparse_text name;
    struct place place; /* of its definition, or else of its first use */
    struct expr *body;  /* NULL while undefined; if it stays so, the rule never matches */
    uint32_t kind;      /* of the node that stands for it, or KIND_TEXT if there is none */
    bool internal;      /* not written by the user, so never listed or warned about */
    bool nullable;      /* set by grammar_seal */
    bool reached;       /* from the start rule, a skip or the lexer; set by grammar_diagnose */
    bool grows;         /* a PEG's, that is left-recursive; set by grammar_seal */
};

enum family {
    FAMILY_CONTEXT_FREE,
    FAMILY_PEG,
    FAMILY_BINDING, /* `extension` describes these three, and a context-free Esperas grammar */
    FAMILY_LINEAR,
    FAMILY_ESPERAS,
};

/* The shaping lists, in the order in which they apply. */
enum shaping {
    SHAPING_KEEP,
    SHAPING_INLINE,
    SHAPING_LEAF,
    SHAPING_DROP,
    SHAPING_COUNT
};

struct placed_name {
    vatparse_text name;
    struct place place;
};
typedef VECTOR(struct placed_name) name_vector;

/* What only the compiling job needs. It lives in that job's region. */
struct draft {
    struct job *job;
    struct arena *arena;
    struct table rule_ids, label_ids;
    name_vector shaping[SHAPING_COUNT]; /* the grammar's own defaults for the options */
    bool drops_anonymous;
    bool start_settled;  /* the reader has dealt with the `start` option itself */
    expr_vector skips;   /* each may stand, any number of times, around terminals and atoms */
    stray_vector strays; /* in order of place */
    /*
     * Finds the file that an import names, relative to source `from`, among those given or else
     * through the client. Adds it to `sources` and returns its number, or SOURCE_NONE.
     */
    uint32_t (*import)(struct draft *draft, uint32_t from, vatparse_text name);
};

struct grammar {
    struct draft *draft;     /* NULL once compiled */
    vatparse_grammar *owner; /* which keeps the parts that are built later */
    enum family family;
    bool caseless_names;  /* rule names match in any ASCII case; set it before naming a rule */
    bool explicit_leaves; /* terminals make no leaves but those that an EXPR_NODE makes */
    bool marks_ambiguity; /* every result says whether there is a second tree */
    bool echoes_tokens;   /* a result's value is the tokens that its tree lies over */
    bool invisible_xml;   /* XML output follows that specification */
    const char *caveat;   /* a warning that every result carries, or NULL */
    const char *assumed_version; /* of ixml, if the grammar declares an unknown one; a constant */

    /* These grow in the job; grammar_freeze moves them to the arena. */
    VECTOR(vatparse_source) sources; /* decoded, and each followed by a zero byte */
    VECTOR(struct rule *) rules;
    VECTOR(struct kind) kinds;
    text_vector labels;

    struct rule *start;
    const struct tokenizer *tokenizer; /* if NULL, engines read text */
    const struct lexicon *lexicon;     /* for a grammar written for a contextual lexer */
    const void *extension;

    expr_vector skips;       /* the draft's; set by grammar_freeze */
    enum gaps gaps;          /* set by grammar_shape */
    bool watches;            /* some kind of node; likewise */
    const struct core *core; /* set by grammar_lower, for the first two families */
};

/* An empty context-free grammar. */
struct grammar *grammar_new(struct job *job, struct arena *arena);

/* The rule of this name, or NULL. */
struct rule *grammar_find(const struct grammar *grammar, vatparse_text name);
/* The rule of this name; if there is none yet, an undefined one first used at `place`. */
struct rule *grammar_rule(struct grammar *grammar, vatparse_text name, struct place place);
/* A new internal rule, which no name finds. The name is for traces and messages. */
struct rule *grammar_helper(struct grammar *grammar, vatparse_text name, struct place place);
/* Defines the rule in the usual way: as one node, named like the rule, over `body`. */
void grammar_define(struct grammar *grammar, struct rule *rule, struct place place,
                    struct expr *body);
/* `; did you mean "name"?` with the nearest defined rule, or the empty string. */
const char *grammar_suggest(const struct grammar *grammar, vatparse_text name);

/* The name as it is compared: in lower case, if the grammar's names have no case. */
vatparse_text grammar_name_key(const struct grammar *grammar, vatparse_text name);

/* Adds a kind, copying its texts, and returns its number. */
uint32_t grammar_kind(struct grammar *grammar, struct kind kind);
uint32_t grammar_label(struct grammar *grammar, vatparse_text name, struct place place);

/* Fails the job if `depth` is past `max_nesting`. */
void grammar_check_nesting(struct job *job, uint32_t depth, struct place place);

/* Constructors copy the texts, sets and lists that they are given. */
struct expr *expr_new(struct grammar *grammar, enum expr_type type, struct place place,
                      struct expr *const *children, uint32_t count);
struct expr *expr_leaf(struct grammar *grammar, enum expr_type type, struct place place);
struct expr *expr_unary(struct grammar *grammar, enum expr_type type, struct place place,
                        struct expr *child);
struct expr *expr_binary(struct grammar *grammar, enum expr_type type, struct expr *left,
                         struct expr *right);
/* A sequence or a choice. A list of one is that one, and a sequence of none is empty. */
struct expr *expr_list(struct grammar *grammar, enum expr_type type, struct place place,
                       const expr_vector *items);
struct expr *expr_literal(struct grammar *grammar, struct place place, vatparse_text text,
                          bool caseless);
struct expr *expr_class(struct grammar *grammar, struct place place, struct charset set);
struct expr *expr_range(struct grammar *grammar, struct place place, uint32_t first, uint32_t last);
/* Set the terminal's `display`; without one, a set of tokens shows each of its types. */
struct expr *expr_terminal(struct grammar *grammar, struct place place, struct terminal *terminal);
struct expr *expr_call(struct grammar *grammar, struct place place, struct rule *rule);
struct expr *expr_repeat(struct grammar *grammar, struct expr *child, uint32_t min, uint32_t max);
/* An EXPR_ATOM or an EXPR_NAMED. */
struct expr *expr_shown(struct grammar *grammar, enum expr_type type, struct expr *child,
                        vatparse_text display);
struct expr *expr_node(struct grammar *grammar, uint32_t kind, struct expr *child);
struct expr *expr_fold(struct grammar *grammar, struct place place, uint32_t kind);
struct expr *expr_label_behind(struct grammar *grammar, struct place place, uint32_t label);
struct expr *expr_label(struct grammar *grammar, uint32_t label, struct expr *child);

/*
 * After its reader, a grammar goes through these in order, with the diagnostics after the first.
 *
 * Sealing settles the start rule (the option, else the reader's, else the first) and what is
 * nullable. Shaping applies the options to the kinds. Lowering makes the core. Freezing ends the
 * draft.
 */
void grammar_seal(struct grammar *grammar);
void grammar_shape(struct grammar *grammar);
void grammar_lower(struct grammar *grammar);
void grammar_freeze(struct grammar *grammar);

#endif
