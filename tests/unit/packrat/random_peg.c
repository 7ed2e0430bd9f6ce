/* Makes small PEGs over a few letters, one of them beyond ASCII, and inputs for them. */
#include <string.h>

#include "tests/unit/packrat/naive_peg.h"

#define PICK(random, list) (list)[random_below(random, sizeof(list) / sizeof *(list))]

static const char *const letters[] = {"a", "a", "b", "b", "c", "é"};
static const char *const literals[] = {"a", "a", "b", "b", "c", "é", "ab", "aa", "bé", ""};
static const char *const classes[] = {"ab", "bc", "aé", "abc"};

struct maker {
    struct peg *peg;
    struct random *random;
    bool with_cuts;
};

static struct peg_expr *new_expr(struct maker *maker, enum peg_type type)
{
    struct peg_expr *expr = &maker->peg->exprs[maker->peg->expr_count++];
    *expr = (struct peg_expr){.type = type};
    return expr;
}

static struct peg_expr *make_leaf(struct maker *maker)
{
    static const enum peg_type types[] = {PEG_LITERAL, PEG_LITERAL, PEG_LITERAL, PEG_LITERAL,
                                          PEG_CLASS,   PEG_ANY,     PEG_CALL,    PEG_CALL,
                                          PEG_CALL,    PEG_CALL};
    struct peg_expr *leaf = new_expr(maker, PICK(maker->random, types));
    leaf->text =
        leaf->type == PEG_CLASS ? PICK(maker->random, classes) : PICK(maker->random, literals);
    leaf->rule = random_below(maker->random, maker->peg->rule_count);
    return leaf;
}

static const struct peg_expr *make_expr(struct maker *maker, uint32_t depth);

/* An alternative or a turn, which is where a cut has something to commit. */
static const struct peg_expr *make_branch(struct maker *maker, uint32_t depth)
{
    struct random *random = maker->random;
    if (random_one_in(random, 3))
        return make_expr(maker, depth);
    struct peg_expr *sequence = new_expr(maker, PEG_SEQUENCE);
    bool cut = false;
    for (uint32_t count = 2 + random_below(random, 3); sequence->count < count;) {
        const struct peg_expr *part;
        if (maker->with_cuts && random_one_in(random, 4)) {
            part = new_expr(maker, !cut && random_one_in(random, 3) ? PEG_BACK_CUT : PEG_CUT);
            cut = true;
        } else {
            part = random_one_in(random, 3) ? make_expr(maker, depth) : make_leaf(maker);
        }
        sequence->parts[sequence->count++] = part;
    }
    return sequence;
}

static const struct peg_expr *make_expr(struct maker *maker, uint32_t depth)
{
    static const enum peg_type types[] = {PEG_CHOICE, PEG_CHOICE, PEG_CHOICE, PEG_CHOICE,
                                          PEG_OPTION, PEG_STAR,   PEG_STAR,   PEG_PLUS,
                                          PEG_AND,    PEG_NOT};
    if (depth == 0 || maker->peg->expr_count > PEG_MOST_EXPRS / 2 ||
        random_one_in(maker->random, 5))
        return make_leaf(maker);
    struct peg_expr *expr = new_expr(maker, PICK(maker->random, types));
    bool is_predicate = expr->type == PEG_AND || expr->type == PEG_NOT;
    uint32_t count = expr->type == PEG_CHOICE ? 2 + random_below(maker->random, 2) : 1;
    while (expr->count < count)
        expr->parts[expr->count++] =
            is_predicate ? make_expr(maker, depth - 1) : make_branch(maker, depth - 1);
    return expr;
}

static char *print(char *out, const struct peg_expr *expr)
{
    static const char *const before[PEG_BACK_CUT + 1] = {
        [PEG_LITERAL] = "'", [PEG_CLASS] = "[", [PEG_ANY] = ".", [PEG_CALL] = "r",
        [PEG_AND] = "(&(",   [PEG_NOT] = "(!(", [PEG_CUT] = "↑", [PEG_BACK_CUT] = "↓"};
    static const char *const after[PEG_BACK_CUT + 1] = {
        [PEG_LITERAL] = "'", [PEG_CLASS] = "]", [PEG_OPTION] = ")?", [PEG_STAR] = ")*",
        [PEG_PLUS] = ")+",   [PEG_AND] = "))",  [PEG_NOT] = "))",    [PEG_CHOICE] = ")"};
    bool is_bare = expr->type == PEG_SEQUENCE;
    out = stpcpy(out, before[expr->type] ? before[expr->type] : is_bare ? "" : "(");
    if (expr->type == PEG_LITERAL || expr->type == PEG_CLASS)
        out = stpcpy(out, expr->text);
    if (expr->type == PEG_CALL)
        *out++ = (char)('0' + expr->rule);
    for (uint32_t i = 0; i < expr->count; i++)
        out = print(stpcpy(out, i == 0                     ? ""
                                : expr->type == PEG_CHOICE ? " / "
                                                           : " "),
                    expr->parts[i]);
    return stpcpy(out, after[expr->type] ? after[expr->type] : "");
}

void peg_make_random(struct peg *peg, struct random *random, bool with_cuts)
{
    struct maker maker = {peg, random, with_cuts};
    peg->expr_count = 0;
    peg->rule_count = 1 + random_below(random, PEG_MOST_RULES);
    char *out = peg->source;
    for (uint32_t rule = 0; rule < peg->rule_count; rule++) {
        peg->rules[rule] = make_expr(&maker, 1 + random_below(random, 3));
        out += sprintf(out, "r%u <- ", rule);
        out = stpcpy(print(out, peg->rules[rule]), "\n");
    }
}

struct deriver {
    const struct peg *peg;
    struct random *random;
    char *out;
    int fuel;
};

static void derive(struct deriver *deriver, const struct peg_expr *expr)
{
    struct random *random = deriver->random;
    if (deriver->fuel-- <= 0)
        return;
    uint32_t turns = expr->type == PEG_PLUS;
    switch (expr->type) {
    case PEG_LITERAL:
        deriver->out = stpcpy(deriver->out, expr->text);
        break;
    case PEG_CLASS:
        *deriver->out++ = expr->text[0];
        break;
    case PEG_ANY:
        deriver->out = stpcpy(deriver->out, PICK(random, letters));
        break;
    case PEG_CALL:
        derive(deriver, deriver->peg->rules[expr->rule]);
        break;
    case PEG_SEQUENCE:
        for (uint32_t i = 0; i < expr->count; i++)
            derive(deriver, expr->parts[i]);
        break;
    case PEG_CHOICE:
        derive(deriver, expr->parts[random_below(random, expr->count)]);
        break;
    case PEG_OPTION:
    case PEG_STAR:
    case PEG_PLUS:
        for (turns += random_below(random, expr->type == PEG_OPTION ? 2 : 4); turns > 0; turns--)
            derive(deriver, expr->parts[0]);
        break;
    default:
        break;
    }
}

void peg_make_input(const struct peg *peg, struct random *random, char input[static PEG_TEXT_SIZE])
{
    struct deriver deriver = {peg, random, input, 60};
    for (uint32_t noise = random_one_in(random, 4) ? random_below(random, 5) : 0; noise > 0;
         noise--)
        deriver.out = stpcpy(deriver.out, PICK(random, letters));
    derive(&deriver, peg->rules[0]);
    *deriver.out = '\0';
}
