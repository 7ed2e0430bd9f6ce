/* Ford's semantics, with cuts, and with every rule grown as if it were left-recursive. */
#include "tests/unit/packrat/naive_peg.h"

#include <string.h>

enum {
    FAILED = -1,
    MOST_STEPS = 20000,
    LONGEST_INPUT = 256,
};

struct seed {
    bool growing, used;
    int end;
    char *tree;
};

struct interpreter {
    const struct peg *peg;
    const char *input;
    char *tree;
    size_t length;
    int furthest, predicates, steps;
    struct seed seeds[PEG_MOST_RULES][LONGEST_INPUT];
};

static void append(struct interpreter *interpreter, const char *text)
{
    if (interpreter->length + strlen(text) >= PEG_TEXT_SIZE)
        interpreter->steps = MOST_STEPS;
    else
        interpreter->length =
            (size_t)(stpcpy(interpreter->tree + interpreter->length, text) - interpreter->tree);
}

static int fail_at(struct interpreter *interpreter, int at)
{
    if (!interpreter->predicates && at > interpreter->furthest)
        interpreter->furthest = at;
    return FAILED;
}

static int match(struct interpreter *interpreter, const struct peg_expr *expr, int at, bool *cut);

/* Matches an alternative or a turn. If it fails, `cut` says whether nothing else may be tried. */
static int attempt(struct interpreter *interpreter, const struct peg_expr *expr, int at, bool *cut)
{
    size_t length = interpreter->length;
    *cut = false;
    for (uint32_t i = 0; expr->type == PEG_SEQUENCE && i < expr->count; i++)
        *cut |= expr->parts[i]->type == PEG_BACK_CUT;
    int end = match(interpreter, expr, at, cut);
    if (end == FAILED)
        interpreter->length = length;
    return end;
}

static int match_rule(struct interpreter *interpreter, uint32_t rule, int at)
{
    struct seed *seed = &interpreter->seeds[rule][at];
    if (seed->growing) {
        seed->used = true;
        /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): the call that grows the seed frees it */
        append(interpreter, seed->tree);
        return seed->end == FAILED ? fail_at(interpreter, at) : seed->end;
    }
    *seed = (struct seed){true, false, FAILED, strdup("")};
    size_t length = interpreter->length;
    do {
        char edge[32];
        bool cut;
        interpreter->length = length;
        sprintf(edge, "(r%u %d ", rule, at);
        append(interpreter, edge);
        int end = match(interpreter, interpreter->peg->rules[rule], at, &cut);
        if (end <= seed->end)
            break;
        sprintf(edge, "%d)", end);
        append(interpreter, edge);
        free(seed->tree);
        seed->tree = strndup(interpreter->tree + length, interpreter->length - length);
        seed->end = end;
    } while (seed->used);
    interpreter->length = length;
    append(interpreter, seed->tree);
    free(seed->tree);
    seed->growing = false;
    return seed->end;
}

static int match_character(struct interpreter *interpreter, const struct peg_expr *expr, int at)
{
    const char *next = interpreter->input + at;
    int length = *next & 0x80 ? 2 : 1;
    bool wanted = *next && (expr->type == PEG_ANY || strchr(expr->text, *next));
    return wanted ? at + length : fail_at(interpreter, at);
}

static int match_repetition(struct interpreter *interpreter, const struct peg_expr *expr, int at)
{
    for (uint32_t turns = 0;; turns++) {
        bool cut, is_required = expr->type == PEG_PLUS && turns == 0;
        size_t length = interpreter->length;
        int end = attempt(interpreter, expr->parts[0], at, &cut);
        if (end == FAILED)
            return cut || is_required ? FAILED : at;
        if (expr->type == PEG_OPTION)
            return end;
        if (end == at && !is_required) {
            interpreter->length = length;
            return at;
        }
        at = end;
    }
}

static int match_predicate(struct interpreter *interpreter, const struct peg_expr *expr, int at)
{
    size_t length = interpreter->length;
    bool cut;
    interpreter->predicates++;
    bool matched = attempt(interpreter, expr->parts[0], at, &cut) != FAILED;
    interpreter->predicates--;
    interpreter->length = length;
    return matched == (expr->type == PEG_AND) ? at : fail_at(interpreter, at);
}

static int match(struct interpreter *interpreter, const struct peg_expr *expr, int at, bool *cut)
{
    if (interpreter->steps++ >= MOST_STEPS)
        return FAILED;
    switch (expr->type) {
    case PEG_LITERAL:
        if (strncmp(interpreter->input + at, expr->text, strlen(expr->text)) != 0)
            return fail_at(interpreter, at);
        return at + (int)strlen(expr->text);
    case PEG_CLASS:
    case PEG_ANY:
        return match_character(interpreter, expr, at);
    case PEG_CALL:
        return match_rule(interpreter, expr->rule, at);
    case PEG_SEQUENCE:
        for (uint32_t i = 0; i < expr->count && at != FAILED; i++)
            at = match(interpreter, expr->parts[i], at, cut);
        return at;
    case PEG_CHOICE:
        for (uint32_t i = 0; i < expr->count; i++) {
            bool committed;
            int end = attempt(interpreter, expr->parts[i], at, &committed);
            if (end != FAILED || committed)
                return end;
        }
        return FAILED;
    case PEG_AND:
    case PEG_NOT:
        return match_predicate(interpreter, expr, at);
    case PEG_CUT:
    case PEG_BACK_CUT:
        *cut = expr->type == PEG_CUT;
        return at;
    default:
        return match_repetition(interpreter, expr, at);
    }
}

bool peg_interpret(const struct peg *peg, const char *input, char answer[static PEG_TEXT_SIZE])
{
    struct interpreter interpreter = {peg, input, .tree = answer};
    int end = match_rule(&interpreter, 0, 0);
    answer[interpreter.length] = '\0';
    if (end != (int)strlen(input)) {
        fail_at(&interpreter, end);
        sprintf(answer, "error %d", interpreter.furthest);
    }
    return interpreter.steps < MOST_STEPS;
}
