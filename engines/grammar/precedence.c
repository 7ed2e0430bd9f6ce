/* Declarations of precedence, and the rules that they apply to. */
#include "engines/grammar/operations.h"

void precedence_add_level(struct job *job, struct precedence *precedence,
                          enum associativity associativity, struct place place)
{
    if (precedence->levels.count == MAX_PRECEDENCE_LEVELS)
        job_fail_limit(job, "precedence_levels", MAX_PRECEDENCE_LEVELS, place,
                       "the grammar has too many levels of precedence");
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

/* An operation that is a rule of its own is ordered only where the expression rule calls it. */
static void warn_of_open_start(struct grammar *grammar, const struct operations *operations)
{
    struct job *job = grammar->draft->job;
    const struct rule *start = grammar->start;
    for (uint32_t i = 0; start && start != operations->rule && i < operations->all.count; i++) {
        const struct operation *operation = &operations->all.items[i];
        for (const struct wrapping *node = operation->wrapping; node; node = node->outer) {
            if (node->kind == start->kind && operation->left_operand) {
                job_warn(job, "precedence", start->place,
                         "precedence does not decide the top operator of rule %s; start from %s",
                         text_quoted(job, start->name), text_quoted(job, operations->rule->name));
                return;
            }
        }
    }
}

static void warn_of_idle_levels(struct job *job, const struct precedence *precedence)
{
    bool settled[MAX_PRECEDENCE_LEVELS] = {0};
    for (uint32_t i = 0; i < precedence->operators.count; i++) {
        const struct declared_operator *declared = &precedence->operators.items[i];
        if (declared->used || settled[declared->level])
            continue;
        settled[declared->level] = true;
        job_warn(job, "precedence", declared->name.place,
                 "the precedence of %s decides nothing: it is no operator of a rule that both "
                 "begins and ends with itself",
                 text_quoted(job, declared->name.text));
    }
}

void precedence_apply(struct grammar *grammar, struct precedence *precedence)
{
    struct job *job = grammar->draft->job;
    if (precedence->levels.count == 0 && precedence->overrides.count == 0)
        return;
    grammar_seal(grammar); /* for what is nullable */

    struct operations blank = {0};
    blank.associativity[LEVEL_LOOSEST] = ASSOCIATES_RIGHT;
    for (uint32_t i = 0; i < precedence->levels.count; i++)
        blank.associativity[LEVEL_FIRST_DECLARED + i] = precedence->levels.items[i];

    /* Every rule is taken apart as it was written, before any is changed. */
    struct ranker ranker = {.grammar = grammar, .precedence = precedence};
    VECTOR(struct operations) ordered = {0};
    for (uint32_t id = 0; id < grammar->rules.count; id++) {
        struct operations operations = blank;
        operations.rule = grammar->rules.items[id];
        if (operations.rule->body && operations_find(&ranker, &operations))
            VECTOR_PUSH(job, &ordered, operations);
    }
    for (uint32_t i = 0; i < ordered.count; i++) {
        warn_of_open_start(grammar, &ordered.items[i]);
        ordered.items[i].rule->body = operations_order(grammar, &ordered.items[i]);
    }
    warn_of_idle_levels(job, precedence);
}
