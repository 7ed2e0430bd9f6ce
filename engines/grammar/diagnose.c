/* The findings about a grammar's rules. */
#include "engines/grammar/diagnose.h"

static void refuse_empty_loops(struct job *job, const struct rule *rule, const struct expr *expr)
{
    job_tick(job, 1);
    if (expr->type == EXPR_REPEAT && expr->max == UNBOUNDED && expr->children[0]->nullable)
        job_fail(job, VATPARSE_GRAMMAR, expr->place,
                 "this loop in rule %s would never end: what it repeats can be empty",
                 text_quoted(job, rule->name));
    for (uint32_t i = 0; i < expr->count; i++)
        refuse_empty_loops(job, rule, expr->children[i]);
}

void grammar_diagnose(struct grammar *grammar, bool tolerates_undefined)
{
    struct job *job = grammar->draft->job;
    if (grammar->family != FAMILY_CONTEXT_FREE && grammar->family != FAMILY_PEG)
        return;
    for (uint32_t i = 0; i < grammar->rules.count; i++) {
        const struct rule *rule = grammar->rules.items[i];
        if (rule->body && grammar->family == FAMILY_PEG)
            refuse_empty_loops(job, rule, rule->body);
        if (rule->body || rule->internal)
            continue;
        if (!tolerates_undefined)
            job_fail(job, VATPARSE_GRAMMAR, rule->place, "rule %s is not defined%s",
                     text_quoted(job, rule->name), grammar_suggest(grammar, rule->name));
        job_warn(job, "undefined", rule->place, "rule %s is not defined",
                 text_quoted(job, rule->name));
    }
}
