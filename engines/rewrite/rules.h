/* Rewrite rules as they are compiled. Forms and groups nest no deeper than `max_nesting`. */
#ifndef ENGINES_REWRITE_RULES_H
#define ENGINES_REWRITE_RULES_H

#include "engines/rewrite/rewrite.h"

#define NO_NAME UINT32_MAX
#define NO_KIND UINT32_MAX

enum form_type {
    FORM_ONE,  /* any one node */
    FORM_REST, /* the children that the forms beside it leave */
    FORM_NODE,
    FORM_TEXT,
    FORM_NULL,
};

/* What a form does with a variable. */
struct use {
    enum {
        USE_NONE,
        USE_BIND,    /* in a pattern, the first time */
        USE_COMPARE, /* and later */
        USE_MOVE,    /* in a template: takes the matched nodes themselves, in constant time */
        USE_COPY,
    } action;
    uint32_t slot;
};

/* Siblings in a pattern or a template. Those of a pattern have at most one FORM_REST. */
struct forms {
    const struct form *items;
    uint32_t count;
};

struct form {
    enum form_type type;
    struct use whole;
    vatparse_text text;
    /* A node has a name, a variable for one, or in a pattern neither. */
    uint32_t name;
    struct use head;
    struct forms children;
};

struct groups {
    const struct group *items;
    uint32_t count;
};

struct rewrite_rule {
    struct place place;
    struct forms pattern, template;
    bool is_identity; /* the template spells the pattern again */
    bool splices;     /* the template has a FORM_REST outside any node */
    struct groups nested;
    const uint32_t *captured; /* the slots of this rule that its nested groups use */
    uint32_t captured_count;
};

struct group {
    bool top_down, repeats;
    const struct rewrite_rule *rules;
    uint32_t rule_count;
    uint32_t longest_pattern;
};

/* The kinds that a template makes of a name. */
struct name_kinds {
    uint32_t rule;
    uint32_t token; /* for a node that holds one text; NO_KIND if that too is a rule node */
};

struct rewriting {
    struct groups groups;
    uint32_t slot_count;
    uint32_t null_kind;
    const uint32_t *name_of_kind;
    const struct name_kinds *kinds_of_name;
};

#endif
