/* Sets of code points. */
#ifndef ENGINES_SCAN_CHARSET_H
#define ENGINES_SCAN_CHARSET_H

#include "engines/base/arena.h"
#include "engines/base/vector.h"

enum {
    FIRST_SURROGATE = 0xd800, /* these may be in a set, but are never in a text */
    LAST_SURROGATE = 0xdfff,
};

struct char_range {
    uint32_t first, last;
};

/* Ranges in order, neither overlapping nor touching. */
struct charset {
    const struct char_range *ranges;
    uint32_t count;
};

/* A set being made, in a job's region, from ranges in any order. All zeros is empty. */
typedef VECTOR(struct char_range) charset_builder;

void charset_add(struct job *job, charset_builder *builder, uint32_t first, uint32_t last);
void charset_add_character(struct job *job, charset_builder *builder, uint32_t code_point,
                           bool caseless);
void charset_add_set(struct job *job, charset_builder *builder, struct charset set);
/* Adds a Unicode category (Lu), script, block (InArabic) or property (ea=W). False if unknown. */
bool charset_add_property(struct job *job, charset_builder *builder, vatparse_text name);
/* Adds the other cases of every member. Those of an ASCII letter are ASCII. */
void charset_add_cases(struct job *job, charset_builder *builder);
void charset_negate(struct job *job, charset_builder *builder);
void charset_subtract(struct job *job, charset_builder *builder, struct charset set);

/* The set so far; it is valid until the builder next changes. */
struct charset charset_view(struct job *job, charset_builder *builder);
struct charset charset_copy(struct arena *arena, struct charset set);

bool charset_has(struct charset set, uint32_t code_point);
/* As a class in the usual notation, for messages: [a-z_], [^"], or "any character". */
vatparse_text charset_describe(struct job *job, struct charset set);

/* In any script. */
bool is_letter_or_digit(uint32_t code_point);

#endif
