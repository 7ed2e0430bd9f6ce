/* The LALR parser's loop: lex a token for the state, reduce, shift, and write the trail. */
#include "engines/lalr/program.h"
#include "engines/scan/automaton.h"
#include "engines/scan/cpu.h"
#include "engines/scan/span_avx2.h"

enum {
    CELLS_WORTH_MOVING = 32
};

/* A symbol on the stack, with what there was before it. */
struct entry {
    uint32_t state; /* after it */
    uint32_t start;
    uint32_t cells, children;
};

struct parser {
    struct job *job;
    const struct lalr_program *program;
    const uint8_t *bytes;
    struct matcher *matcher;
    struct outcome *outcome;
    VECTOR(struct entry) stack;
    uint32_t children; /* the nodes made that are in no other yet */
    uint32_t end;      /* of the last token shifted */
    bool builds;
};

struct lookahead {
    uint32_t symbol; /* or NO_SYMBOL */
    uint32_t start, end;
};

/* The candidate's first byte is known to match. */
ALWAYS_INLINE uint32_t match(span_kernel *span, struct parser *parser,
                             const struct candidate *candidate, uint32_t at)
{
    const struct terminal *terminal = candidate->terminal;
    if (candidate->length == 1)
        return at + 1;
    if (terminal->type == TERMINAL_AUTOMATON)
        return automaton_match_with(span, parser->matcher, terminal->automaton, parser->bytes, at)
            .end;
    if (candidate->length &&
        (parser->bytes[at + 1] | 0x20) != ((uint8_t)terminal->literal.bytes[1] | 0x20))
        return NO_MATCH;
    return terminal_match(parser->matcher, terminal, at);
}

/* What a pattern matched is a keyword, if the state allows one of its priority with that text. */
ALWAYS_INLINE uint32_t keyword_for(struct parser *parser, const uint32_t *row,
                                   const struct candidate *pattern, uint32_t start, uint32_t end)
{
    for (const struct candidate *next = pattern + 1;
         next->terminal && next->priority == pattern->priority; next++)
        if (next->keyword && (next->length == end - start || !next->length) && row[next->symbol] &&
            !next->ignored && terminal_match(parser->matcher, next->terminal, start) == end)
            return next->symbol;
    return pattern->symbol;
}

ALWAYS_INLINE struct lookahead lex(span_kernel *span, struct parser *parser, const uint32_t *row)
{
    const struct lalr_program *program = parser->program;
    for (uint32_t at = parser->end;;) {
        const struct candidate *first = program->candidates[parser->bytes[at]], *next = first;
        uint32_t end = NO_MATCH;
        for (; next->terminal; next++)
            if ((row[next->symbol] || next->ignored) &&
                (end = match(span, parser, next, at)) != NO_MATCH)
                break;
        job_tick(parser->job, 4 + (uint64_t)(next - first));
        if (end == NO_MATCH || end == at)
            return (struct lookahead){
                parser->bytes[at] == END_BYTE ? program->end_symbol : NO_SYMBOL, at, at};
        if (!next->ignored)
            return (struct lookahead){
                next->keyword ? next->symbol : keyword_for(parser, row, next, at, end), at, end};
        at = end;
    }
}

/* Puts placeholders before the cells from `index` on, which are whole subtrees. */
static void insert_nulls(struct job *job, struct trail *trail, uint32_t index, struct cell null,
                         uint32_t count)
{
    cell_vector *cells = &trail->cells;
    uint32_t end = cells->count;
    bool splices = end - index > CELLS_WORTH_MOVING;
    VECTOR_RESERVE(job, cells, count + 2);
    job_tick(job, count);
    if (splices) {
        cells->items[end] = (struct cell){.tag = TAG_CANCEL, .first = index};
        cells->items[end + 1 + count] = (struct cell){TAG_SPLICE, index, end, end + 1 + count};
        cells->count += 2;
        trail->spliced = true;
        index = end + 1;
    }
    /* Any splice comes with more cells than are ever moved. */
    for (uint32_t i = end; !splices && i-- > index;) {
        cells->items[i + count] = cells->items[i];
        cells->items[i + count].first += count;
    }
    for (null.first = index; null.first < index + count; null.first++)
        cells->items[null.first] = null;
    cells->count += count;
}

/*
 * Now that the production is known, takes back the leaves that it does not want and adds its
 * placeholders. `entries` has one more than its symbols. Returns the change in its children.
 */
static uint32_t mend_children(struct job *job, const struct lalr_program *program,
                              struct trail *trail, const struct reduction *reduction,
                              const struct entry *entries)
{
    uint32_t change = 0;
    for (uint32_t i = reduction->length + 1; i-- > 0;) {
        const struct item *item = &reduction->items[i];
        const struct entry *entry = &entries[i];
        if (item->symbol < program->end_symbol && item->kind == NO_KIND &&
            entry->cells < entry[1].cells) {
            trail->cells.items[entry->cells].tag = TAG_CANCEL;
            change--;
        }
        if (item->nulls)
            insert_nulls(job, trail, entry->cells,
                         (struct cell){program->null_kind, entry->start, entry->start, 0},
                         item->nulls);
        change += item->nulls;
    }
    return change;
}

/* Returns whether it made a node. */
ALWAYS_INLINE bool build(struct parser *parser, const struct reduction *reduction,
                         const struct entry *first)
{
    struct trail *trail = &parser->outcome->trail;
    if (reduction->items)
        parser->children += mend_children(parser->job, parser->program, trail, reduction, first);
    if (reduction->building == BUILD_NOTHING || (reduction->building == BUILD_NODE_UNLESS_SINGLE &&
                                                 parser->children == first->children + 1))
        return false;
    trail_add(parser->job, trail, reduction->kind, first->start, parser->end, first->cells);
    parser->children = first->children + (reduction->building != BUILD_DROPPED);
    return reduction->building != BUILD_DROPPED;
}

/* Readies the entry above the stack for whatever comes next, and returns it. */
ALWAYS_INLINE struct entry *open_entry(struct parser *parser, uint32_t start)
{
    VECTOR_RESERVE(parser->job, &parser->stack, 1);
    struct entry *entry = &parser->stack.items[parser->stack.count];
    *entry = (struct entry){0, start, parser->outcome->trail.cells.count, parser->children};
    return entry;
}

static void add_step(struct job *job, struct outcome *outcome, const char *action,
                     vatparse_text subject, uint32_t position)
{
    VECTOR_PUSH(job, &outcome->steps, (struct step){action, subject, .position = position});
}

ALWAYS_INLINE void shift(struct parser *parser, uint32_t state, struct lookahead token)
{
    struct entry *entry = open_entry(parser, token.start);
    entry->state = state;
    parser->stack.count++;
    parser->end = token.end;
    uint32_t kind = parser->program->actions[state + parser->program->width - 1];
    if (kind != NO_KIND && parser->builds) {
        trail_add(parser->job, &parser->outcome->trail, kind, token.start, token.end, entry->cells);
        parser->children++;
    }
}

/* Priorities can settle a conflict in favour of a cycle of reductions, so those are rationed. */
ALWAYS_INLINE bool parse(span_kernel *span, struct parser parser, const struct grammar *grammar)
{
    struct job *job = parser.job;
    const struct lalr_program *program = parser.program;
    const uint32_t *actions = program->actions;
    bool traces = job->options->trace, rooted = false;
    int64_t ration = 0;
    VECTOR_PUSH(job, &parser.stack, (struct entry){0});
    for (uint32_t state = 0;;) {
        struct lookahead token = lex(span, &parser, actions + state);
        if (token.symbol == NO_SYMBOL)
            return false;
        ration += 2 * (int64_t)program->reduction_count;
        uint32_t action;
        while (action_reduces(action = actions[state + token.symbol])) {
            const struct reduction *reduction = &program->reductions[action_target(action)];
            if (UNLIKELY(--ration < 0))
                return false;
            job_tick(job, 1);
            if (reduction->length == 0 || reduction->items)
                open_entry(&parser, token.start);
            parser.stack.count -= reduction->length;
            struct entry *first = &parser.stack.items[parser.stack.count++];
            rooted = parser.builds && build(&parser, reduction, first);
            first->state = state = action_target(actions[first[-1].state + reduction->symbol]);
            if (UNLIKELY(traces))
                add_step(job, parser.outcome, "reduce", reduction->rule->name, parser.end);
        }
        if (!action)
            return false;
        if (token.symbol == program->end_symbol)
            break;
        state = action_target(action);
        shift(&parser, state, token);
        if (UNLIKELY(traces))
            add_step(job, parser.outcome, "shift",
                     grammar->lexicon->lexemes[token.symbol].terminal->display, token.start);
    }
    if (parser.builds && !rooted)
        trail_add(job, &parser.outcome->trail, grammar->start->kind, parser.stack.items[1].start,
                  parser.end, 0);
    VECTOR_FREE(job, &parser.stack);
    return true;
}

#if HAVE_AVX2
static TARGET_AVX2 bool parse_avx2(struct parser parser, const struct grammar *grammar)
{
    return parse(span_end_avx2, parser, grammar);
}
#endif

static bool parse_on_any_processor(struct parser parser, const struct grammar *grammar)
{
#if HAVE_AVX2
    if (cpu_has_avx2())
        return parse_avx2(parser, grammar);
#endif
    return parse(span_end_portable, parser, grammar);
}

void lalr_parse(struct job *job, const struct grammar *grammar, const struct lalr_program *program,
                const struct input *input, struct outcome *outcome)
{
    struct matcher matcher = {.job = job, .input = input};
    struct parser parser = {job,      program, input->bytes,
                            &matcher, outcome, .builds = trail_is_wanted(job, grammar)};
    if (parse_on_any_processor(parser, grammar))
        outcome->verdict = VERDICT_ACCEPTED;
}
