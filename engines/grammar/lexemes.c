/*
 * Token rules keep their meaning as a PEG (ordered choice, possessive loops, lookahead), which a
 * longest-match automaton would not. They become patterns: expressions with the calls resolved
 * and with terminals for leaves. As none is recursive, `max_nesting` bounds the depth of a match.
 */
#include "engines/grammar/lexemes.h"

#include "engines/base/bits.h"
#include "engines/base/utf8.h"
#include "engines/scan/token_list.h"

struct pattern_node {
    enum expr_type type; /* EXPR_TERMINAL, _SEQUENCE, _CHOICE, _REPEAT, _AND or _NOT */
    bool nullable;
    uint32_t depth;
    uint64_t first[BYTE_SET_WORDS]; /* holds every byte that can start a match that is not empty */
    uint32_t count;
    const struct pattern_node **children;
    const struct terminal *terminal;
    uint32_t min, max;
};

struct candidate {
    const struct pattern_node *pattern;
    uint32_t type, group, after;
};

struct scanner {
    struct tokenizer tokenizer;
    const struct pattern_node *skip; /* any one of the skips */
    struct {
        const struct candidate **items;
        uint32_t count;
    } starting_with[256];
};

/* Compiling */

struct compiler {
    struct job *job;
    struct arena *arena;
    const struct pattern_node **rules; /* by id, once compiled */
    bool *entered;
    uint32_t depth;
};

static const struct pattern_node *compile(struct compiler *compiler, const struct expr *expr);

static const struct pattern_node *leaf(struct compiler *compiler, const struct terminal *terminal)
{
    struct pattern_node *node = ARENA_NEW(compiler->arena, struct pattern_node);
    node->type = EXPR_TERMINAL;
    node->terminal = terminal;
    node->nullable = terminal->nullable;
    memcpy(node->first, terminal->first, sizeof node->first);
    return node;
}

static const struct pattern_node *branch(struct compiler *compiler, const struct expr *expr,
                                         enum expr_type type)
{
    struct pattern_node *node = ARENA_NEW(compiler->arena, struct pattern_node);
    node->type = type;
    node->count = expr->count;
    node->children = ARENA_ARRAY(compiler->arena, const struct pattern_node *, expr->count);
    node->nullable = type != EXPR_CHOICE;
    for (uint32_t i = 0; i < expr->count; i++) {
        const struct pattern_node *child = node->children[i] = compile(compiler, expr->children[i]);
        if (node->depth <= child->depth)
            node->depth = child->depth + 1;
        if (type == EXPR_AND || type == EXPR_NOT)
            continue;
        if (type == EXPR_CHOICE || node->nullable)
            bits_add_all(node->first, child->first, BYTE_SET_WORDS);
        node->nullable = type == EXPR_CHOICE ? node->nullable || child->nullable
                                             : node->nullable && child->nullable;
    }
    if (type == EXPR_REPEAT) {
        node->min = expr->min;
        node->max = expr->max;
        node->nullable |= expr->min == 0;
    }
    grammar_check_nesting(compiler->job, node->depth, expr->place);
    return node;
}

static const struct pattern_node *call(struct compiler *compiler, const struct expr *expr)
{
    const struct rule *rule = expr->rule;
    if (compiler->rules[rule->id])
        return compiler->rules[rule->id];
    if (compiler->entered[rule->id])
        job_fail(compiler->job, VATPARSE_GRAMMAR, expr->place,
                 "rule %s is recursive, which a token rule may not be",
                 text_quoted(compiler->job, rule->name));
    compiler->entered[rule->id] = true;
    return compiler->rules[rule->id] = compile(compiler, rule->body);
}

static const struct pattern_node *translate(struct compiler *compiler, const struct expr *expr)
{
    switch (expr->type) {
    case EXPR_LITERAL:
        if (expr->literal.length > 0)
            return leaf(compiler, terminal_literal(compiler->arena, expr->literal, expr->caseless));
        return branch(compiler, expr, EXPR_SEQUENCE);
    case EXPR_CLASS:
        return leaf(compiler, terminal_class(compiler->arena, expr->set));
    case EXPR_END:
        return leaf(compiler, terminal_end(compiler->arena));
    case EXPR_CALL:
        return call(compiler, expr);
    case EXPR_EMPTY:
        return branch(compiler, expr, EXPR_SEQUENCE);
    case EXPR_SEQUENCE:
    case EXPR_CHOICE:
    case EXPR_REPEAT:
    case EXPR_AND:
    case EXPR_NOT:
        return branch(compiler, expr, expr->type);
    case EXPR_NODE:
    case EXPR_ATOM:
    case EXPR_NAMED:
    case EXPR_LABEL:
        return compile(compiler, expr->children[0]);
    default:
        job_fail(compiler->job, VATPARSE_GRAMMAR, expr->place, "a token rule may not have a cut");
    }
}

static const struct pattern_node *compile(struct compiler *compiler, const struct expr *expr)
{
    job_tick(compiler->job, 10);
    grammar_check_nesting(compiler->job, ++compiler->depth, expr->place);
    const struct pattern_node *node = translate(compiler, expr);
    compiler->depth--;
    return node;
}

/* Matching */

static uint32_t match_here(struct matcher *matcher, const struct pattern_node *node, uint32_t at);

static inline uint32_t match(struct matcher *matcher, const struct pattern_node *node, uint32_t at)
{
    job_tick(matcher->job, 1);
    uint8_t byte = matcher->input->bytes[at];
    if (!node->nullable && !bits_has(node->first, byte))
        return NO_MATCH;
    if (node->type != EXPR_TERMINAL)
        return match_here(matcher, node, at);
    if (node->terminal->type == TERMINAL_CLASS && byte < 0x80)
        return at + 1;
    return terminal_match(matcher, node->terminal, at);
}

static uint32_t match_repetition(struct matcher *matcher, const struct pattern_node *node,
                                 uint32_t at)
{
    for (uint32_t turns = 0; turns < node->max; turns++) {
        uint32_t end = match(matcher, node->children[0], at);
        if (end == NO_MATCH)
            return turns < node->min ? NO_MATCH : at;
        if (end == at)
            break;
        at = end;
    }
    return at;
}

static uint32_t match_here(struct matcher *matcher, const struct pattern_node *node, uint32_t at)
{
    uint32_t end = NO_MATCH;
    switch (node->type) {
    case EXPR_SEQUENCE:
        for (uint32_t i = 0; i < node->count && at != NO_MATCH; i++)
            at = match(matcher, node->children[i], at);
        return at;
    case EXPR_CHOICE:
        for (uint32_t i = 0; i < node->count && end == NO_MATCH; i++)
            end = match(matcher, node->children[i], at);
        return end;
    case EXPR_REPEAT:
        return match_repetition(matcher, node, at);
    default:
        end = match(matcher, node->children[0], at);
        return (end != NO_MATCH) == (node->type == EXPR_AND) ? at : NO_MATCH;
    }
}

static uint32_t skip(struct matcher *matcher, const struct scanner *scanner, uint32_t at)
{
    for (uint32_t i = 0; i < scanner->skip->count;) {
        uint32_t end = match(matcher, scanner->skip->children[i], at);
        bool moved = end != NO_MATCH && end != at;
        at = moved ? end : at;
        i = moved ? 0 : i + 1;
    }
    return at;
}

/* The lexeme that wins at the start of `span`, whose end it sets; or NULL. */
static const struct candidate *next_token(struct matcher *matcher, const struct scanner *scanner,
                                          uint32_t previous_group, struct span *span)
{
    const struct candidate *best = NULL;
    uint8_t byte = matcher->input->bytes[span->start];
    for (uint32_t i = 0; i < scanner->starting_with[byte].count; i++) {
        const struct candidate *candidate = scanner->starting_with[byte].items[i];
        if (candidate->after ? candidate->after != previous_group : best && best->after)
            continue;
        uint32_t end = match(matcher, candidate->pattern, span->start);
        if (end == NO_MATCH || end == span->start)
            continue;
        if (!best || end > span->end || (candidate->after && !best->after)) {
            best = candidate;
            span->end = end;
        }
    }
    return best;
}

static void tokenize(const struct tokenizer *tokenizer, struct job *job, const struct input *input,
                     struct tokens *tokens)
{
    const struct scanner *scanner = (const struct scanner *)tokenizer;
    struct matcher matcher = {.job = job, .input = input};
    struct token_list list = {0};
    uint32_t group = 0;
    for (uint32_t at = skip(&matcher, scanner, 0); at < input->length;) {
        struct span span = {at, at + utf8_length(input->bytes[at])};
        const struct candidate *token = next_token(&matcher, scanner, group, &span);
        token_list_add(job, &list, token ? token->type : TOKEN_INVALID, span);
        if (!token)
            break;
        group = token->group;
        at = skip(&matcher, scanner, span.end);
    }
    *tokens = token_list_finish(job, &list, input);
}

/* Assembling */

static void index_by_first_byte(struct arena *arena, struct scanner *scanner,
                                const struct candidate *candidates, uint32_t count)
{
    VECTOR(const struct candidate *) list = {0};
    for (uint32_t byte = 0; byte < COUNT_OF(scanner->starting_with); byte++) {
        job_tick(arena->job, count);
        list.count = 0;
        for (uint32_t i = 0; i < count; i++)
            if (bits_has(candidates[i].pattern->first, byte))
                VECTOR_PUSH(arena->job, &list, &candidates[i]);
        scanner->starting_with[byte].items = ARENA_ITEMS(arena, &list);
        scanner->starting_with[byte].count = list.count;
    }
}

static void require_definitions(struct job *job, const struct grammar *grammar)
{
    for (uint32_t id = 0; id < grammar->rules.count; id++) {
        const struct rule *rule = grammar->rules.items[id];
        if (!rule->body)
            job_fail(job, VATPARSE_GRAMMAR, rule->place, "rule %s is not defined%s",
                     text_quoted(job, rule->name), grammar_suggest(grammar, rule->name));
    }
}

static void warn_of_unused(const struct compiler *compiler, const struct grammar *grammar)
{
    for (uint32_t id = 0; id < grammar->rules.count; id++) {
        const struct rule *rule = grammar->rules.items[id];
        if (!compiler->entered[id] && !rule->internal)
            job_warn(compiler->job, "unused", rule->place,
                     "rule %s is unused: no token leads to it",
                     text_quoted(compiler->job, rule->name));
    }
}

const struct tokenizer *lexemes_tokenizer(struct grammar *grammar, const lexeme_vector *lexemes)
{
    struct job *job = grammar->draft->job;
    struct arena *arena = grammar->draft->arena;
    require_definitions(job, grammar);
    struct compiler compiler = {
        .job = job,
        .arena = arena,
        .rules = JOB_ARRAY(job, const struct pattern_node *, grammar->rules.count),
        .entered = JOB_ARRAY(job, bool, grammar->rules.count),
    };

    uint32_t type_count = FIRST_TOKEN_TYPE + lexemes->count;
    struct token_type *types = ARENA_ARRAY(arena, struct token_type, type_count);
    types[TOKEN_END].display = TEXT("end of input");
    types[TOKEN_INVALID].display = TEXT("text that is no token");
    struct candidate *candidates = ARENA_ARRAY(arena, struct candidate, lexemes->count);
    for (uint32_t i = 0; i < lexemes->count; i++) {
        const struct lexeme *lexeme = &lexemes->items[i];
        uint32_t type = FIRST_TOKEN_TYPE + i;
        types[type] = lexeme->type;
        types[type].display = arena_text(arena, lexeme->type.display);
        candidates[i] = (struct candidate){compile(&compiler, lexeme->pattern), type, lexeme->group,
                                           lexeme->after};
    }

    struct scanner *scanner = ARENA_NEW(arena, struct scanner);
    scanner->tokenizer =
        (struct tokenizer){.run = tokenize, .types = types, .type_count = type_count};
    const expr_vector *skips = &grammar->draft->skips;
    scanner->skip =
        branch(&compiler, expr_new(grammar, EXPR_CHOICE, NOWHERE, skips->items, skips->count),
               EXPR_CHOICE);
    index_by_first_byte(arena, scanner, candidates, lexemes->count);
    warn_of_unused(&compiler, grammar);
    for (uint32_t id = 0; id < grammar->rules.count; id++)
        grammar->kinds.items[grammar->rules.items[id]->kind].unseen |= compiler.entered[id];
    return &scanner->tokenizer;
}
