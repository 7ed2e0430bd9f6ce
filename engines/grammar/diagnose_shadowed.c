/*
 * Finds the alternatives of a PEG that an earlier one always beats. That is undecidable in
 * general, so two tests look for the common cases; both may miss one, and neither invents one.
 */
#include "engines/base/bits.h"
#include "engines/base/utf8.h"
#include "engines/grammar/findings.h"

enum {
    SYMBOL_OTHER = 0x80, /* any character beyond ASCII */
    SYMBOL_END,
    SYMBOL_COUNT,
    SYMBOL_WORDS = 3,
    SPELLING_STEPS = 48, /* how much of the rules that an alternative calls is spelled out */
};

struct symbols {
    uint64_t words[SYMBOL_WORDS];
};

static const struct symbols all_symbols = {
    {UINT64_MAX, UINT64_MAX, (UINT64_C(1) << (SYMBOL_COUNT - 128)) - 1}};

/* What the next symbol tells about an expression. */
struct outlook {
    struct symbols sure;     /* before these it matches */
    struct symbols possible; /* before no others can it match */
    bool cuts;               /* it has a cut that acts on a choice or loop outside it */
};

struct shadows {
    struct findings *findings;
    struct job *job;
    const struct rule *rule;
    struct outlook *outlooks; /* by rule */
    bool skips;               /* the grammar does */
    bool cuts;                /* one has been seen */
};

static struct symbols united(struct symbols left, struct symbols right)
{
    bits_add_all(left.words, right.words, SYMBOL_WORDS);
    return left;
}

static struct symbols without(struct symbols left, struct symbols right)
{
    for (uint32_t i = 0; i < SYMBOL_WORDS; i++)
        left.words[i] &= ~right.words[i];
    return left;
}

static struct symbols common(struct symbols left, struct symbols right)
{
    return without(left, without(left, right));
}

static bool is_empty(struct symbols set)
{
    return !bits_overlap(set.words, set.words, SYMBOL_WORDS);
}

static bool always_matches(struct outlook outlook)
{
    return is_empty(without(all_symbols, outlook.sure));
}

/* In a grammar that skips, such a literal does not match the front of a longer word. */
static bool needs_boundary(const struct shadows *shadows, vatparse_text literal)
{
    uint8_t last = (uint8_t)literal.bytes[literal.length - 1];
    return shadows->skips && (last >= SYMBOL_OTHER || is_word_character(&last));
}

static struct outlook literal_outlook(const struct shadows *shadows, const struct expr *literal)
{
    struct outlook outlook = {0};
    uint8_t first = (uint8_t)literal->literal.bytes[0];
    bool letter = ascii_lower(first) >= 'a' && ascii_lower(first) <= 'z';
    bits_add(outlook.possible.words, first < SYMBOL_OTHER ? first : SYMBOL_OTHER);
    if (literal->caseless && letter)
        bits_add(outlook.possible.words, first ^ 0x20U);
    if (literal->caseless && first >= SYMBOL_OTHER)
        outlook.possible = all_symbols;
    if (literal->literal.length == 1 && !needs_boundary(shadows, literal->literal))
        outlook.sure = outlook.possible;
    return outlook;
}

static struct outlook class_outlook(struct charset set)
{
    struct outlook outlook = {0};
    for (uint32_t i = 0; i < set.count && set.ranges[i].first < SYMBOL_OTHER; i++)
        for (uint32_t member = set.ranges[i].first;
             member <= set.ranges[i].last && member < SYMBOL_OTHER; member++)
            bits_add(outlook.sure.words, member);
    outlook.possible = outlook.sure;
    struct char_range last = set.count ? set.ranges[set.count - 1] : (struct char_range){0};
    if (last.last >= SYMBOL_OTHER)
        bits_add(outlook.possible.words, SYMBOL_OTHER);
    if (last.first <= SYMBOL_OTHER && last.last == LAST_CODE_POINT)
        bits_add(outlook.sure.words, SYMBOL_OTHER);
    return outlook;
}

/* Nothing is known of a rule that leads back to this one: while a seed grows, its calls fail. */
static bool is_settled(const struct shadows *shadows, const struct rule *callee)
{
    const uint32_t *component = shadows->findings->calls.component;
    return callee->body && component[callee->id] != component[shadows->rule->id];
}

static struct outlook outlook_of(struct shadows *shadows, const struct expr *expr);

static struct outlook sequence_outlook(struct shadows *shadows, const struct expr *sequence)
{
    struct outlook whole = {all_symbols, all_symbols, false};
    bool moved = false;
    for (uint32_t i = 0; i < sequence->count; i++) {
        enum expr_type type = sequence->children[i]->type;
        struct outlook part = outlook_of(shadows, sequence->children[i]);
        whole.cuts |= part.cuts;
        if (!moved) {
            whole.sure = common(whole.sure, part.sure);
            whole.possible = common(whole.possible, part.possible);
        } else if (!always_matches(part)) {
            whole.sure = (struct symbols){0};
        }
        moved |= type != EXPR_AND && type != EXPR_NOT;
    }
    return whole;
}

/*
 * The second test spells each alternative as a row of marks, in a trie. An alternative is beaten
 * if its row passes the point where an earlier one has nothing left that could fail.
 */
struct trie {
    struct table edges;   /* from a point and a mark to the next point */
    index_vector winners; /* by point: the first alternative that has matched there, from 1 */
};

struct spelling {
    struct shadows *shadows;
    struct trie *trie;
    uint32_t point;
    uint32_t decided; /* the point after the last mark that can fail */
    uint32_t beaten_by;
    uint32_t steps_left;
};

/* A mark is a byte, a caseless byte, the end of a literal, or the address of anything else. */
enum {
    MARK_CASELESS = 0x100,
    MARK_LITERAL_END = 0x200,
};

static void add_mark(struct spelling *spelling, uintptr_t mark, bool can_fail)
{
    struct job *job = spelling->shadows->job;
    struct trie *trie = spelling->trie;
    const uintptr_t key[] = {spelling->point, mark};
    job_tick(job, 4);
    spelling->point = table_intern(job, &trie->edges, KEY_OF(key), trie->winners.count);
    if (spelling->point == trie->winners.count)
        VECTOR_PUSH(job, &trie->winners, 0);
    if (can_fail)
        spelling->decided = spelling->point;
    if (!spelling->beaten_by)
        spelling->beaten_by = trie->winners.items[spelling->point];
}

static void spell_literal(struct spelling *spelling, const struct expr *literal)
{
    for (size_t i = 0; i < literal->literal.length; i++) {
        uint8_t byte = (uint8_t)literal->literal.bytes[i];
        add_mark(spelling, literal->caseless ? MARK_CASELESS | ascii_lower(byte) : byte, true);
    }
    if (spelling->shadows->skips)
        add_mark(spelling, MARK_LITERAL_END, needs_boundary(spelling->shadows, literal->literal));
}

static void spell(struct spelling *spelling, const struct expr *expr)
{
    const struct shadows *shadows = spelling->shadows;
    bool opens = spelling->steps_left > 0;
    spelling->steps_left -= opens;
    if (expr->type == EXPR_LITERAL) {
        spell_literal(spelling, expr);
    } else if (expr->type == EXPR_CALL) {
        bool settled = is_settled(shadows, expr->rule);
        if (opens && settled && !always_matches(shadows->outlooks[expr->rule->id]))
            spell(spelling, expr->rule->body);
        else
            add_mark(spelling, (uintptr_t)expr->rule,
                     !settled || !always_matches(shadows->outlooks[expr->rule->id]));
    } else if (opens && (expr->type == EXPR_SEQUENCE || expr->type == EXPR_NODE ||
                         expr->type == EXPR_LABEL || expr->type == EXPR_NAMED ||
                         (expr->type == EXPR_ATOM && !shadows->skips))) {
        for (uint32_t i = 0; i < expr->count; i++)
            spell(spelling, expr->children[i]);
    } else if (expr->type != EXPR_FOLD && expr->type != EXPR_EMPTY) {
        bool optional = expr->type == EXPR_REPEAT && expr->min == 0 && !shadows->cuts;
        add_mark(spelling, (uintptr_t)expr, !optional);
    }
}

/* Returns the number, from 1, of an earlier alternative that beats this one, or else zero. */
static uint32_t spell_alternative(struct shadows *shadows, struct trie *trie,
                                  const struct expr *choice, uint32_t position)
{
    struct spelling spelling = {shadows, trie, .steps_left = SPELLING_STEPS};
    if (trie->winners.count == 0)
        VECTOR_PUSH(shadows->job, &trie->winners, 0);
    spell(&spelling, choice->children[position]);
    if (!trie->winners.items[spelling.decided])
        trie->winners.items[spelling.decided] = position + 1;
    return spelling.beaten_by;
}

static void report(const struct shadows *shadows, const struct expr *alternative,
                   const char *reason)
{
    if (findings_admit(shadows->findings, FINDING_SHADOWED, alternative->place))
        job_warn(shadows->job, finding_code(FINDING_SHADOWED), alternative->place,
                 "this alternative of rule %s can never match: %s",
                 text_quoted(shadows->job, shadows->rule->name), reason);
}

static struct outlook choice_outlook(struct shadows *shadows, const struct expr *choice)
{
    struct outlook whole = {0};
    struct symbols committed = {0}; /* where a cut may fail the choice */
    struct trie trie = {0};
    uint32_t spelled = 0;
    for (uint32_t i = 0; i < choice->count; i++) {
        const struct expr *alternative = choice->children[i];
        struct outlook next = outlook_of(shadows, alternative);
        uint32_t winner = 0;
        bool contested = !is_empty(common(next.possible, whole.possible));
        for (; contested && spelled <= i; spelled++)
            winner = spell_alternative(shadows, &trie, choice, spelled);
        if (always_matches(whole))
            report(shadows, alternative, "an earlier one always matches");
        else if (winner)
            report(
                shadows, alternative,
                job_format(shadows->job, "alternative %u matches first wherever it would", winner));
        else if (contested && is_empty(without(next.possible, whole.sure)))
            report(shadows, alternative, "an earlier one matches first wherever it would");
        whole.sure = united(whole.sure, without(next.sure, committed));
        whole.possible = united(whole.possible, next.possible);
        if (next.cuts)
            committed = all_symbols;
    }
    return whole;
}

static struct outlook repeat_outlook(struct shadows *shadows, const struct expr *repeat)
{
    struct outlook once = outlook_of(shadows, repeat->children[0]);
    struct outlook whole = {.possible = repeat->min == 0 ? all_symbols : once.possible};
    if (!once.cuts && repeat->min <= 1)
        whole.sure = repeat->min == 0 ? all_symbols : once.sure;
    return whole;
}

static struct outlook outlook_of(struct shadows *shadows, const struct expr *expr)
{
    const struct outlook unknown = {.possible = all_symbols};
    job_tick(shadows->job, 4);
    switch (expr->type) {
    case EXPR_LITERAL:
        return literal_outlook(shadows, expr);
    case EXPR_CLASS:
        return class_outlook(expr->set);
    case EXPR_CALL:
        return is_settled(shadows, expr->rule) ? shadows->outlooks[expr->rule->id] : unknown;
    case EXPR_SEQUENCE:
        return sequence_outlook(shadows, expr);
    case EXPR_CHOICE:
        return choice_outlook(shadows, expr);
    case EXPR_REPEAT:
        return repeat_outlook(shadows, expr);
    case EXPR_NOT: {
        struct outlook child = outlook_of(shadows, expr->children[0]);
        return (struct outlook){without(all_symbols, child.possible),
                                without(all_symbols, child.sure), child.cuts};
    }
    case EXPR_CUT:
    case EXPR_BACK_CUT:
        shadows->cuts = true;
        return (struct outlook){all_symbols, all_symbols, true};
    case EXPR_EMPTY:
    case EXPR_FOLD:
        return (struct outlook){all_symbols, all_symbols, false};
    case EXPR_AND:
    case EXPR_NAMED:
    case EXPR_ATOM:
    case EXPR_NODE:
    case EXPR_LABEL:
        return outlook_of(shadows, expr->children[0]);
    default:
        return unknown;
    }
}

void find_shadowed(struct findings *findings)
{
    const struct grammar *grammar = findings->grammar;
    struct shadows shadows = {.findings = findings,
                              .job = findings->job,
                              .outlooks =
                                  JOB_ARRAY(findings->job, struct outlook, grammar->rules.count),
                              .skips = grammar->draft->skips.count > 0};
    for (uint32_t i = 0; i < grammar->rules.count; i++) {
        shadows.rule = grammar->rules.items[findings->calls.order[i]];
        if (!shadows.rule->body)
            continue;
        shadows.outlooks[shadows.rule->id] = outlook_of(&shadows, shadows.rule->body);
        shadows.outlooks[shadows.rule->id].cuts = false;
    }
}
