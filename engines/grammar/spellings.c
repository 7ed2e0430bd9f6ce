/* Finds the literals among a token's alternatives, and among those of the rules that they call. */
#include "engines/grammar/spellings.h"

#include "engines/base/bits.h"

struct search {
    struct job *job;
    vatparse_text typed;
    text_vector *spellings;
    uint64_t *met;                        /* by rule */
    VECTOR(const struct expr *) to_visit; /* each is a whole alternative of a token */
};

static bool goes_on_from(const struct expr *literal, vatparse_text typed)
{
    if (literal->literal.length <= typed.length)
        return false;
    for (size_t i = 0; i < typed.length; i++) {
        uint8_t wanted = (uint8_t)literal->literal.bytes[i], found = (uint8_t)typed.bytes[i];
        if (literal->caseless ? ascii_lower(wanted) != ascii_lower(found) : wanted != found)
            return false;
    }
    return true;
}

static void visit(struct search *search, const struct expr *expr)
{
    job_tick(search->job, 1);
    switch (expr->type) {
    case EXPR_LITERAL:
        if (goes_on_from(expr, search->typed))
            VECTOR_PUSH(search->job, search->spellings, expr->literal);
        break;
    case EXPR_CALL:
        if (expr->rule->body && !bits_has(search->met, expr->rule->id))
            VECTOR_PUSH(search->job, &search->to_visit, expr->rule->body);
        bits_add(search->met, expr->rule->id);
        break;
    case EXPR_CHOICE:
    case EXPR_ATOM:
    case EXPR_NODE:
        for (uint32_t i = 0; i < expr->count; i++)
            VECTOR_PUSH(search->job, &search->to_visit, expr->children[i]);
        break;
    default:
        break;
    }
}

static bool is_token(const struct rule *rule)
{
    const struct expr *body = rule->body;
    if (body && body->type == EXPR_NODE)
        body = body->children[0];
    return body && body->type == EXPR_ATOM;
}

void add_token_spellings(struct job *job, const struct grammar *grammar, const text_vector *names,
                         vatparse_text typed, text_vector *spellings)
{
    struct table wanted = {0};
    for (uint32_t i = 0; i < names->count; i++)
        table_intern(job, &wanted, names->items[i], i);

    struct search search = {.job = job, .typed = typed, .spellings = spellings};
    search.met = JOB_ARRAY(job, uint64_t, bits_words(grammar->rules.count));
    for (uint32_t i = 0; i < grammar->rules.count; i++) {
        const struct rule *rule = grammar->rules.items[i];
        job_tick(job, 1);
        if (is_token(rule) && table_find(&wanted, rule->name) != TABLE_ABSENT)
            VECTOR_PUSH(job, &search.to_visit, rule->body);
    }
    while (search.to_visit.count)
        visit(&search, VECTOR_POP(&search.to_visit));
}
