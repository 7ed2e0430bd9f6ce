/*
 * The engine for grammars written for Lark: LALR(1), with a lexer that tries only the terminals
 * that the parser's state allows. Its tree is that of Lark's LALR mode. A lexer's choice is never
 * taken back, so what it cannot parse may still be in the language, and is left to the next engine.
 */
#include "engines/base/bits.h"
#include "engines/lalr/program.h"

static enum fit fit(struct job *job, const struct grammar *grammar, const char **reason)
{
    (void)job;
    *reason = "it runs only grammars that were written for a contextual lexer";
    return grammar->lexicon ? FIT_PARTLY : FIT_NEVER;
}

static void list_candidates(struct job *job, const struct lexicon *lexicon, struct arena *arena,
                            struct lalr_program *program)
{
    VECTOR(struct candidate) list = {0};
    size_t previous_size = 0;
    for (uint32_t byte = 0; byte < COUNT_OF(program->candidates); byte++, list.count = 0) {
        for (uint32_t i = 0; i < lexicon->lexeme_count; i++) {
            const struct lexeme *lexeme = &lexicon->lexemes[i];
            const struct terminal *terminal = lexeme->terminal;
            if (byte == END_BYTE || !bits_has(terminal->first, byte))
                continue;
            size_t length = terminal->type == TERMINAL_LITERAL ? terminal->literal.length : 0;
            VECTOR_PUSH(job, &list,
                        (struct candidate){terminal, i, lexeme->priority, (uint32_t)length,
                                           lexeme->ignored, lexeme->keyword});
        }
        VECTOR_PUSH(job, &list, (struct candidate){0});
        job_tick(job, lexicon->lexeme_count);
        bool repeats = list.count == previous_size;
        for (uint32_t i = 0; repeats && i < list.count; i++)
            repeats = list.items[i].terminal == program->candidates[byte - 1][i].terminal;
        program->candidates[byte] =
            repeats ? program->candidates[byte - 1] : ARENA_ITEMS(arena, &list);
        previous_size = list.count;
    }
}

/* Takes from the items the leaves that shaping would drop. */
static void drop_leaves(const struct grammar *grammar, struct productions *productions)
{
    for (uint32_t i = 0; i < productions->items.count; i++) {
        struct item *item = &productions->items.items[i];
        const struct kind *kind = item->kind == NO_KIND ? NULL : &grammar->kinds.items[item->kind];
        if (kind && kind->shape == SHAPE_DROP && !kind->watched)
            item->kind = NO_KIND;
    }
}

/* A token gets a leaf if any production that it may be part of wants one. Marks the others. */
static void settle_leaves(const struct productions *productions, struct actions *actions,
                          bool *unwanted)
{
    const struct item *items = productions->items.items;
    for (uint32_t row = 1; row < actions->kernels.count; row++) {
        struct kernel kernel = actions->kernels.items[row];
        uint32_t kind = NO_KIND;
        for (uint32_t i = 0; i < kernel.count && kind == NO_KIND; i++)
            kind = items[kernel.items[i] - 1].kind;
        for (uint32_t i = 0; i < kernel.count; i++)
            unwanted[kernel.items[i] - 1] |= items[kernel.items[i] - 1].kind != kind;
        actions->cells.items[(row + 1) * actions->width - 1] = kind;
    }
}

/* Where kinds are watched, every cell is made, so the children that a node keeps are not known. */
static enum building building_of(const struct grammar *grammar, uint32_t number, bool watching)
{
    if (number == NO_KIND)
        return BUILD_NOTHING;
    switch (watching ? SHAPE_NODE : grammar->kinds.items[number].shape) {
    case SHAPE_INLINE:
        return BUILD_NOTHING;
    case SHAPE_INLINE_SINGLE:
        return BUILD_NODE_UNLESS_SINGLE;
    case SHAPE_DROP:
        return BUILD_DROPPED;
    default:
        return BUILD_NODE;
    }
}

static const struct reduction *list_reductions(const struct grammar *grammar,
                                               const struct productions *productions,
                                               const bool *unwanted, struct arena *arena)
{
    struct reduction *reductions = ARENA_ARRAY(arena, struct reduction, productions->all.count);
    for (uint32_t i = 0; i < productions->all.count; i++) {
        const struct production *production = &productions->all.items[i];
        const struct item *items = productions->items.items + production->first_item;
        bool irregular = false;
        for (uint32_t j = 0; j <= production->length; j++)
            irregular |= items[j].nulls || unwanted[production->first_item + j];
        reductions[i] = (struct reduction){
            production->symbol,
            production->length,
            production->kind,
            building_of(grammar, production->kind, grammar->watches),
            irregular ? arena_copy(arena, items, (production->length + 1) * sizeof *items) : NULL,
            production->rule,
        };
    }
    return reductions;
}

static const void *compile(struct job *job, const struct grammar *grammar, struct arena *arena)
{
    struct lalr_program *program = ARENA_NEW(arena, struct lalr_program);
    struct productions productions;
    struct actions actions;
    if (!productions_expand(job, grammar, &productions))
        return program;
    if (!actions_build(job, &productions, &actions)) {
        for (size_t i = 0; i < COUNT_OF(actions.rivals) && actions.rivals[i]; i++)
            program->rivals[i] = actions.rivals[i]->rule;
        return program;
    }
    bool *unwanted = JOB_ARRAY(job, bool, productions.items.count);
    drop_leaves(grammar, &productions);
    settle_leaves(&productions, &actions, unwanted);
    *program = (struct lalr_program){
        .actions = ARENA_ITEMS(arena, &actions.cells),
        .width = actions.width,
        .end_symbol = productions.terminal_count - 1,
        .null_kind = productions.null_kind,
        .reductions = list_reductions(grammar, &productions, unwanted, arena),
        .reduction_count = productions.all.count,
    };
    list_candidates(job, grammar->lexicon, arena, program);
    return program;
}

static void run(struct job *job, const struct grammar *grammar, const void *compiled,
                const struct input *input, struct outcome *outcome)
{
    const struct lalr_program *program = compiled;
    if (program->actions && job->options->trees == VATPARSE_TREES_FIRST)
        lalr_parse(job, grammar, program, input, outcome);
}

static void explain(struct job *job, const struct grammar *grammar, const void *compiled,
                    plan_vector *plan)
{
    const struct lalr_program *program = compiled;
    const struct rule *rule = program->rivals[0] ? program->rivals[0] : grammar->start;
    const char *message = "the grammar is LALR(1), so input is first parsed as in Lark's LALR mode";
    if (program->rivals[0] && program->rivals[0] == program->rivals[1])
        message = "one token does not tell which part of this rule has ended, so LALR is not used";
    else if (program->rivals[0])
        message = job_format(
            job, "one token does not tell whether this rule ends or %s does, so LALR is not used",
            text_quoted(job, program->rivals[1]->name));
    else if (!program->actions)
        message = "the grammar's LALR table would be too large, so it is not used";
    VECTOR_PUSH(job, plan, (struct plan_note){"lalr", rule->name, rule->place, message});
}

const struct engine lalr_engine = {
    .name = "lalr", .fit = fit, .compile = compile, .run = run, .explain = explain};
