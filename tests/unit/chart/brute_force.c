/*
 * A derivation is written as its decisions, from the top down: '0' for the left alternative or
 * another turn, '1' for the right one or to stop. The first tree is the least such string.
 */
#include "tests/unit/chart/brute_force.h"

#include <stdlib.h>
#include <string.h>

enum {
    POSITIONS = MAX_INPUT + 1,
    MAX_DECISIONS = 600,
};

struct decisions {
    struct decisions *older; /* all that were made, for freeing */
    char string[];
};

struct span_facts {
    const char *least[1 << MAX_RULES]; /* by the set of rules barred from the span */
    uint64_t count;
    bool counting, counted;
};

struct oracle {
    const struct random_grammar *grammar;
    const char *input;
    int length;
    int first_in_last; /* the terms from here on are those of the last rule */
    unsigned ends[MAX_TERMS][POSITIONS];
    bool wanted[MAX_TERMS][POSITIONS];
    struct span_facts (*facts)[POSITIONS][POSITIONS];
    struct decisions *made;
    bool too_large;
};

static const char impossible[] = "~";

/* Which spans each term derives */

static bool in_token(const struct oracle *oracle, int term)
{
    return oracle->grammar->has_token && term >= oracle->first_in_last;
}

static bool is_token(const struct oracle *oracle, int term)
{
    const struct term *call = &oracle->grammar->terms[term];
    return oracle->grammar->has_token && !in_token(oracle, term) && call->type == TERM_CALL &&
           call->left == oracle->grammar->rule_count - 1;
}

static int skip(const struct oracle *oracle, int at)
{
    return at + (oracle->grammar->skips ? (int)strspn(oracle->input + at, " ") : 0);
}

static bool is_letter(char character)
{
    return character == 'a' || character == 'b';
}

/* Where a literal, a class or a token ends, or -1. */
static int match_end(const struct oracle *oracle, int index, int at)
{
    const struct term *term = &oracle->grammar->terms[index];
    if (term->type == TERM_CALL) {
        unsigned ends = oracle->ends[oracle->grammar->bodies[term->left]][at];
        return ends ? 31 - __builtin_clz(ends) : -1;
    }
    if (term->type == TERM_CLASS)
        return is_letter(oracle->input[at]) ? at + 1 : -1;
    int end = at + (int)strlen(term->text);
    if (strncmp(oracle->input + at, term->text, strlen(term->text)) != 0)
        return -1;
    bool splits_word = is_letter(oracle->input[end - 1]) && is_letter(oracle->input[end]);
    return splits_word && oracle->grammar->skips && !in_token(oracle, index) ? -1 : end;
}

static bool is_terminal(const struct oracle *oracle, int term)
{
    enum term_type type = oracle->grammar->terms[term].type;
    return type == TERM_LITERAL || type == TERM_CLASS || is_token(oracle, term);
}

static bool derives(const struct oracle *oracle, int term, int start, int end)
{
    return oracle->ends[term][start] >> end & 1;
}

static unsigned ends_of_pair(const struct oracle *oracle, int left, int right, int at)
{
    unsigned ends = 0;
    for (int middle = at; middle <= oracle->length; middle++)
        ends |= derives(oracle, left, at, middle) ? oracle->ends[right][middle] : 0;
    return ends;
}

static unsigned ends_of(const struct oracle *oracle, int index, int at)
{
    const struct term *term = &oracle->grammar->terms[index];
    if (is_terminal(oracle, index)) {
        int end = match_end(oracle, index, at);
        return end < 0 ? 0 : 1U << (in_token(oracle, index) ? end : skip(oracle, end));
    }
    switch (term->type) {
    case TERM_CALL:
        return oracle->ends[oracle->grammar->bodies[term->left]][at];
    case TERM_PAIR:
        return ends_of_pair(oracle, term->left, term->right, at);
    case TERM_EITHER:
        return oracle->ends[term->left][at] | oracle->ends[term->right][at];
    case TERM_STAR:
        return 1U << at | ends_of_pair(oracle, term->left, index, at);
    case TERM_EXCEPT:
        return oracle->ends[term->left][at] & ~oracle->ends[term->right][at];
    default:
        return 1U << at;
    }
}

/* A term comes after its parts, and is settled before the next, so a "-" sees all of its B. */
static void find_ends(struct oracle *oracle, int from, int to)
{
    for (bool changed = true; changed;) {
        changed = false;
        for (int term = from; term < to; term++) {
            for (int at = oracle->length; at >= 0; at--) {
                unsigned ends = ends_of(oracle, term, at);
                changed |= ends != oracle->ends[term][at];
                oracle->ends[term][at] = ends;
            }
        }
    }
}

/* The count */

static uint64_t combine(uint64_t left, uint64_t right, bool multiply)
{
    uint64_t result;
    if (left == INFINITELY_MANY || right == INFINITELY_MANY)
        return INFINITELY_MANY;
    bool overflows = multiply ? __builtin_mul_overflow(left, right, &result)
                              : __builtin_add_overflow(left, right, &result);
    return overflows || result > TOO_MANY ? TOO_MANY : result;
}

static uint64_t count(struct oracle *oracle, int index, int start, int end);

static uint64_t count_pairs(struct oracle *oracle, int left, int right, int start, int end)
{
    uint64_t sum = 0;
    for (int middle = start; middle <= end; middle++) {
        if (derives(oracle, left, start, middle) && derives(oracle, right, middle, end)) {
            uint64_t fronts = count(oracle, left, start, middle);
            sum = combine(sum, combine(fronts, count(oracle, right, middle, end), true), false);
        }
    }
    return sum;
}

static uint64_t count(struct oracle *oracle, int index, int start, int end)
{
    const struct term *term = &oracle->grammar->terms[index];
    struct span_facts *facts = &oracle->facts[index][start][end];
    if (!derives(oracle, index, start, end))
        return 0;
    if (facts->counting)
        return facts->counted ? facts->count : INFINITELY_MANY;
    facts->counting = true;
    if (term->type == TERM_EMPTY || is_terminal(oracle, index))
        facts->count = 1;
    else if (term->type == TERM_CALL)
        facts->count = count(oracle, oracle->grammar->bodies[term->left], start, end);
    else if (term->type == TERM_PAIR)
        facts->count = count_pairs(oracle, term->left, term->right, start, end);
    else if (term->type == TERM_STAR)
        facts->count =
            combine(start == end, count_pairs(oracle, term->left, index, start, end), false);
    else
        facts->count =
            combine(count(oracle, term->left, start, end),
                    term->type == TERM_EITHER ? count(oracle, term->right, start, end) : 0, false);
    facts->counted = true;
    return facts->count;
}

/* The first tree */

static const char *join(struct oracle *oracle, const char *front, const char *back)
{
    if (front == impossible || back == impossible)
        return impossible;
    size_t length = strlen(front) + strlen(back);
    oracle->too_large |= length > MAX_DECISIONS;
    struct decisions *joined = malloc(sizeof *joined + length + 1);
    if (!joined)
        abort();
    joined->older = oracle->made;
    oracle->made = joined;
    stpcpy(stpcpy(joined->string, front), back);
    return joined->string;
}

static const char *lesser(const char *one, const char *other)
{
    return strcmp(one, other) <= 0 ? one : other;
}

static const char *least(struct oracle *oracle, int index, int start, int end, unsigned barred);

static const char *least_pair(struct oracle *oracle, int index, int start, int end, unsigned barred)
{
    const struct term *term = &oracle->grammar->terms[index];
    bool loops = term->type == TERM_STAR;
    int right = loops ? index : term->right;
    const char *best = impossible;
    for (int middle = start + loops; middle <= end; middle++) {
        if (!derives(oracle, term->left, start, middle) || !derives(oracle, right, middle, end))
            continue;
        const char *front = least(oracle, term->left, start, middle, middle == end ? barred : 0);
        const char *back = least(oracle, right, middle, end, middle == start ? barred : 0);
        best = lesser(best, join(oracle, front, back));
    }
    return best;
}

static const char *least_rule(struct oracle *oracle, int rule, int start, int end, unsigned barred)
{
    return barred >> rule & 1
               ? impossible
               : least(oracle, oracle->grammar->bodies[rule], start, end, barred | 1U << rule);
}

static const char *least(struct oracle *oracle, int index, int start, int end, unsigned barred)
{
    const struct term *term = &oracle->grammar->terms[index];
    const char **known = &oracle->facts[index][start][end].least[barred];
    if (!derives(oracle, index, start, end) || oracle->too_large)
        return impossible;
    if (*known)
        return *known;
    if (is_terminal(oracle, index))
        return "";
    switch (term->type) {
    case TERM_CALL:
        return *known = least_rule(oracle, term->left, start, end, barred);
    case TERM_PAIR:
        return *known = least_pair(oracle, index, start, end, barred);
    case TERM_EITHER:
        return *known = lesser(join(oracle, "0", least(oracle, term->left, start, end, barred)),
                               join(oracle, "1", least(oracle, term->right, start, end, barred)));
    case TERM_STAR:
        return *known = start == end
                            ? "1"
                            : join(oracle, "0", least_pair(oracle, index, start, end, barred));
    case TERM_EXCEPT:
        return *known = least(oracle, term->left, start, end, barred);
    default:
        return "";
    }
}

struct printer {
    const struct oracle *oracle;
    const char *decisions;
    int at;
    struct text *tree;
};

static void print_leaf(struct printer *printer, int term)
{
    const struct oracle *oracle = printer->oracle;
    struct text *tree = printer->tree;
    const char *text = oracle->input + printer->at;
    int length = match_end(oracle, term, printer->at) - printer->at;
    printer->at = skip(oracle, printer->at + length);
    if (is_token(oracle, term)) {
        text_add(tree, ",[\"r%d\",\"%.*s\"]", oracle->grammar->rule_count - 1, length, text);
        return;
    }
    bool after_text = tree->bytes[tree->length - 1] == '"' && tree->bytes[tree->length - 3] != 'r';
    if (after_text && !oracle->grammar->skips)
        tree->length--;
    else
        text_add(tree, ",\"");
    text_add(tree, "%.*s\"", length, text);
}

static void print(struct printer *printer, int index)
{
    const struct term *term = &printer->oracle->grammar->terms[index];
    if (is_terminal(printer->oracle, index)) {
        print_leaf(printer, index);
    } else if (term->type == TERM_CALL) {
        text_add(printer->tree, ",[\"r%d\"", term->left);
        print(printer, printer->oracle->grammar->bodies[term->left]);
        text_add(printer->tree, "]");
    } else if (term->type == TERM_STAR) {
        while (*printer->decisions++ == '0')
            print(printer, term->left);
    } else if (term->type != TERM_EMPTY) {
        bool skips_left = term->type == TERM_EITHER && *printer->decisions++ == '1';
        print(printer, skips_left ? term->right : term->left);
        if (term->type == TERM_PAIR)
            print(printer, term->right);
    }
}

/* The error */

static void note_want(struct truth *truth, int at, const char *literal)
{
    if (at > truth->failed_at) {
        truth->failed_at = at;
        truth->expected.length = 0;
        truth->expected.bytes[0] = '\0';
    }
    if (at == truth->failed_at && literal)
        text_add(&truth->expected, "\"%s\"", literal);
}

static void want(struct oracle *oracle, int index, int at, struct truth *truth)
{
    const struct term *term = &oracle->grammar->terms[index];
    if (oracle->wanted[index][at] || term->type == TERM_EMPTY)
        return;
    oracle->wanted[index][at] = true;
    if (is_terminal(oracle, index)) {
        note_want(truth, at, term->type == TERM_LITERAL ? term->text : NULL);
        return;
    }
    want(oracle, term->type == TERM_CALL ? oracle->grammar->bodies[term->left] : term->left, at,
         truth);
    if (term->type == TERM_EITHER)
        want(oracle, term->right, at, truth);
    if (term->type == TERM_PAIR || term->type == TERM_STAR)
        for (int middle = at; middle <= oracle->length; middle++)
            if (derives(oracle, term->left, at, middle))
                want(oracle, term->type == TERM_PAIR ? term->right : index, middle, truth);
}

static void find_first_tree(struct oracle *oracle, int start, struct truth *truth)
{
    struct printer printer = {oracle, least_rule(oracle, 0, start, oracle->length, 0), start,
                              &truth->tree};
    if (oracle->too_large)
        return;
    text_add(&truth->tree, "[\"r0\"");
    print(&printer, oracle->grammar->bodies[0]);
    text_add(&truth->tree, "]");
    if (truth->tree.length == MAX_TEXT - 1)
        truth->tree.length = 0;
}

void find_truth(const struct random_grammar *grammar, const char *input, struct truth *truth)
{
    struct oracle oracle = {
        .grammar = grammar,
        .input = input,
        .length = (int)strlen(input),
        .first_in_last = grammar->bodies[grammar->rule_count - 2] + 1,
    };
    find_ends(&oracle, oracle.first_in_last, grammar->term_count);
    find_ends(&oracle, 0, oracle.first_in_last);

    int start = skip(&oracle, 0);
    *truth = (struct truth){.failed_at = start};
    truth->accepted = derives(&oracle, grammar->bodies[0], start, oracle.length);
    if (!truth->accepted) {
        want(&oracle, grammar->bodies[0], start, truth);
        for (int end = start; end < oracle.length; end++)
            if (derives(&oracle, grammar->bodies[0], start, end))
                note_want(truth, end, NULL);
        return;
    }
    oracle.facts = calloc((size_t)grammar->term_count, sizeof *oracle.facts);
    if (!oracle.facts)
        abort();
    truth->count = count(&oracle, grammar->bodies[0], start, oracle.length);
    find_first_tree(&oracle, start, truth);
    free(oracle.facts);
    for (struct decisions *older; oracle.made; oracle.made = older) {
        older = oracle.made->older;
        free(oracle.made);
    }
}
