/* Declarations of precedence. */
#include "engines/grammar/precedence.h"

void precedence_add_level(struct job *job, struct precedence *precedence,
                          enum associativity associativity)
{
    VECTOR_PUSH(job, &precedence->levels, associativity);
}

void precedence_add_operator(struct job *job, struct precedence *precedence,
                             struct operator_name name)
{
    struct table *table = name.literal ? &precedence->literals : &precedence->names;
    uint32_t number = precedence->operators.count;
    if (table_intern(job, table, name.text, number) != number)
        job_fail(job, VATPARSE_GRAMMAR, name.place, "the precedence of %s is already declared",
                 text_quoted(job, name.text));
    VECTOR_PUSH(job, &precedence->operators,
                (struct declared_operator){.name = name, .level = precedence->levels.count - 1});
}

void precedence_override(struct job *job, struct precedence *precedence,
                         const struct expr *alternative, struct operator_name name)
{
    uintptr_t address = (uintptr_t)alternative;
    table_intern(job, &precedence->overridden, KEY_OF(address), precedence->overrides.count);
    VECTOR_PUSH(job, &precedence->overrides, name);
}

void precedence_apply(struct grammar *grammar, struct precedence *precedence)
{
    if (precedence->operators.count > 0)
        job_fail(grammar->draft->job, VATPARSE_GRAMMAR, precedence->operators.items[0].name.place,
                 "precedence directives are not supported");
}
