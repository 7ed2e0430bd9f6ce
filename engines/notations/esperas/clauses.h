/* From rules as they are written to symbols and clauses. */
#ifndef ENGINES_NOTATIONS_ESPERAS_CLAUSES_H
#define ENGINES_NOTATIONS_ESPERAS_CLAUSES_H

#include "engines/grammar/esperas.h"
#include "engines/notations/esperas/syntax.h"
#include "engines/notations/lark/regex.h"

/* What one scope says of one name. */
struct usage {
    bool variable;  /* `< < name > >` stands in the scope, or in one inside it */
    bool produced;  /* a rewrite's result has it; kept for scope 0 only */
    bool defined;   /* plain rules here or in inner scopes add to its symbol for this scope */
    uint32_t rules; /* the plain rules for it that are written here */
    uint32_t symbol;
};

/* Set `grammar`, `job` and `esperas`; the rest starts as zeros. */
struct builder {
    struct grammar *grammar;
    struct job *job;
    struct esperas *esperas;
    struct table symbols; /* of words, patterns and anything, by type and token */
    struct table pattern_numbers, name_numbers, usage_numbers;
    VECTOR(struct usage) usages;
    text_vector names;
    index_vector outer_scopes; /* the scopes of all layers, in one numbering */
    struct shorthand_sets shorthands;
    /* Of the rule at hand. */
    uint32_t layer, scope;
    vatparse_text owner;
};

uint32_t add_symbol(struct builder *builder, enum symbol_type type, uint32_t token,
                    vatparse_text name, struct place place);
uint32_t anything_symbol(struct builder *builder);
/* The symbol of a word that the rules have, or NO_INDEX. */
uint32_t find_word(const struct builder *builder, vatparse_text word);

/* A new one if there is none. Its address lasts until the next call. */
struct usage *usage_of(struct builder *builder, uint32_t scope, vatparse_text name);
/* Gives the name a symbol in this scope, unless it has one. */
uint32_t declare_name(struct builder *builder, uint32_t scope, const struct formula *name);
/* The nearest scope's usage that defines the name, or NULL. */
const struct usage *find_definition(struct builder *builder, vatparse_text name);
/* `; did you mean "name"?` with the nearest name that has rules, or the empty string. */
const char *suggest_name(struct builder *builder, vatparse_text name);

/* A symbol that derives what the formula does. A variable stands for its type. */
uint32_t symbol_of(struct builder *builder, struct formula *formula);
/* The same, for the conjunction of several. */
uint32_t symbol_of_all(struct builder *builder, struct formula_parts parts, struct place place);
/* Adds clauses by which `head` derives what the formula does. */
void add_clauses(struct builder *builder, uint32_t head, struct formula *formula);

#endif
