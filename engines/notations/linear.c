/*
 * The `linear` notation: a table of tokens, and one of pairs.
 *
 *     token   = expression "->" reduct ("after" term)?
 *     pair    = operand operand "->" reduct
 *     operand = term ("(" variable ("," variable)* ")")?
 *     reduct  = term ("(" formula ("," formula)* ")")? "@" priority
 */
#include "engines/grammar/linear.h"
#include "engines/base/number.h"
#include "engines/grammar/lexemes.h"
#include "engines/notations/notation.h"
#include "engines/notations/peg.h"
#include "engines/notations/tables.h"

#define UNKNOWN_COUNT UINT32_MAX

struct term_draft {
    struct placed_name name;
    uint32_t value_count;
    uint32_t token_kind; /* KIND_TEXT until a token has the term */
    bool made;           /* by some token or pair */
};

struct pair_rule {
    uint32_t left, right;
    struct place place;
    const struct reduct *reduct;
};

struct linear_reader {
    struct grammar *grammar;
    struct job *job;
    struct arena *arena;
    bool is_langx;
    VECTOR(struct term_draft) terms;
    struct table term_numbers;
    lexeme_vector lexemes;
    VECTOR(struct reduct) tokens; /* by token type */
    VECTOR(struct pair_rule) pairs;
    /* Of the row being read. */
    bool in_pair;
    text_vector variables;
    VECTOR(struct formula_step) steps;
};

static uint32_t declare_term(struct linear_reader *linear, struct placed_name name)
{
    uint32_t term =
        table_intern(linear->job, &linear->term_numbers, name.name, linear->terms.count);
    if (term == MAX_TERMS)
        job_fail_limit(linear->job, "linear_terms", MAX_TERMS, name.place,
                       "the grammar has too many terms");
    if (term == linear->terms.count)
        VECTOR_PUSH(linear->job, &linear->terms,
                    (struct term_draft){.name = name, .value_count = UNKNOWN_COUNT});
    return term;
}

static uint32_t term_named(struct linear_reader *linear, struct placed_name name)
{
    if (!linear->is_langx)
        return declare_term(linear, name);
    uint32_t term = tables_look_up(linear->job, &linear->term_numbers, name, "a term of Lang-X");
    if (term >= LANGX_VALUE)
        job_fail(linear->job, VATPARSE_GRAMMAR, name.place, "no token of Lang-X can be %s",
                 text_quoted(linear->job, name.name));
    return term;
}

/* Reads a term, and its values with `read_value`. A term has as many wherever it stands. */
static uint32_t read_term(struct reader *reader, struct linear_reader *linear,
                          void (*read_value)(struct reader *, struct linear_reader *))
{
    struct placed_name name = row_name(reader, "the name of a term");
    uint32_t term = term_named(linear, name), count = 0;
    if (row_accept(reader, "(")) {
        do {
            if (++count > MAX_TERM_VALUES)
                reader_fail(reader, name.place, "a term has at most %d values", MAX_TERM_VALUES);
            read_value(reader, linear);
        } while (row_accept(reader, ","));
        row_expect(reader, ")");
    }
    uint32_t *known = &linear->terms.items[term].value_count;
    if (*known != UNKNOWN_COUNT && *known != count)
        reader_fail(reader, name.place, "%s has %u value%s here, but %u elsewhere",
                    text_quoted(reader->job, name.name), count, count == 1 ? "" : "s", *known);
    *known = count;
    return term;
}

static void read_variable(struct reader *reader, struct linear_reader *linear)
{
    struct placed_name variable = row_name(reader, "a variable");
    for (uint32_t i = 0; i < linear->variables.count && !text_is(variable.name, "_"); i++)
        if (text_equal(linear->variables.items[i], variable.name))
            reader_fail(reader, variable.place, "this pair already has a variable %s",
                        text_quoted(reader->job, variable.name));
    VECTOR_PUSH(reader->job, &linear->variables, variable.name);
}

/* A variable, the token's text or an operation. */
static struct formula_step named_step(const struct linear_reader *linear, struct placed_name name)
{
    struct suggestion suggestion = {.wanted = name.name};
    for (uint32_t i = 0; i < linear->variables.count; i++) {
        if (text_is(linear->variables.items[i], "_"))
            continue;
        if (text_equal(linear->variables.items[i], name.name))
            return (struct formula_step){.type = FORMULA_VARIABLE, .index = i};
        suggestion_offer(&suggestion, linear->variables.items[i]);
    }
    if (!linear->in_pair && text_is(name.name, "text"))
        return (struct formula_step){.type = FORMULA_TEXT};
    for (enum operation operation = 0; operation < OPERATION_COUNT; operation++) {
        if (text_is(name.name, operation_names[operation]))
            return (struct formula_step){.constant = {DATUM_OPERATION, .operation = operation}};
        suggestion_offer(&suggestion, text_of(operation_names[operation]));
    }
    job_fail(linear->job, VATPARSE_GRAMMAR, name.place, "%s is neither %s nor an operation%s",
             text_quoted(linear->job, name.name), linear->in_pair ? "a variable" : "\"text\"",
             suggestion_phrase(linear->job, &suggestion));
}

static bool is_number_part(uint32_t code_point)
{
    return is_digit(code_point) || code_point == '.' || code_point == '-';
}

static struct datum read_constant(struct reader *reader, const struct linear_reader *linear)
{
    vatparse_text text = row_string(reader);
    if (text.bytes)
        return (struct datum){DATUM_TEXT, (uint32_t)text.length,
                              .bytes = arena_text(linear->arena, text).bytes};
    struct reader start = *reader;
    struct datum number = {.type = DATUM_NUMBER};
    if (!number_parse(reader->job, reader_take_while(reader, is_number_part), &number.number))
        reader_fail_expected(&start, "a value");
    return number;
}

/* formula = number | string | name ("(" formula ("," formula)* ")")? */
static void read_formula(struct reader *reader, struct linear_reader *linear)
{
    if (!row_has_more(reader) || !is_name_start(reader_peek(reader))) {
        VECTOR_PUSH(reader->job, &linear->steps,
                    (struct formula_step){.constant = read_constant(reader, linear)});
        return;
    }
    struct placed_name name = row_name(reader, "a value");
    struct formula_step head = named_step(linear, name);
    VECTOR_PUSH(reader->job, &linear->steps, head);
    if (!row_accept(reader, "("))
        return;

    struct formula_step apply = {.type = FORMULA_APPLY};
    reader_enter(reader);
    do {
        read_formula(reader, linear);
        apply.index++;
    } while (row_accept(reader, ","));
    row_expect(reader, ")");
    reader_leave(reader);
    if (head.type == FORMULA_CONSTANT && apply.index != operation_arity(head.constant.operation))
        reader_fail(reader, name.place, "%s takes %s", text_quoted(reader->job, name.name),
                    operation_arity(head.constant.operation) == 1 ? "one value" : "two values");
    VECTOR_PUSH(reader->job, &linear->steps, apply);
}

/* priority = "left" | "right" | "-"? ("inf" | number) */
static void read_priority(struct reader *reader, const struct linear_reader *linear,
                          struct reduct *reduct)
{
    row_expect(reader, "@");
    bool negative = linear->is_langx && row_accept(reader, "-");
    if (linear->in_pair && row_accept_word(reader, "left")) {
        reduct->priority_source = PRIORITY_OF_LEFT;
    } else if (linear->in_pair && row_accept_word(reader, "right")) {
        reduct->priority_source = PRIORITY_OF_RIGHT;
    } else if (row_accept_word(reader, "inf") || row_accept(reader, "∞")) {
        reduct->priority = negative ? PRIORITY_LOWEST : PRIORITY_HIGHEST;
    } else if (is_digit(reader_peek(reader))) {
        reduct->priority = (int32_t)reader_number(reader, 10, 1, 9) * (negative ? -1 : 1);
    } else {
        reader_fail_expected(reader, linear->in_pair
                                         ? "a priority (left, right, inf, or a number from 0)"
                                         : "a priority (inf, or a number from 0)");
    }
}

static struct reduct read_reduct(struct reader *reader, struct linear_reader *linear)
{
    if (!row_accept(reader, "→"))
        row_expect(reader, "->");
    linear->steps.count = 0;
    struct reduct reduct = {.term = read_term(reader, linear, read_formula)};
    reduct.steps = ARENA_ITEMS(linear->arena, &linear->steps);
    reduct.step_count = linear->steps.count;
    linear->terms.items[reduct.term].made = true;
    read_priority(reader, linear, &reduct);
    return reduct;
}

static bool is_binary_operation(const struct reduct *reduct)
{
    const struct datum *constant = &reduct->steps[0].constant;
    return reduct->step_count == 1 && constant->type == DATUM_OPERATION &&
           operation_arity(constant->operation) == 2;
}

static struct token_type token_type_of(struct linear_reader *linear, uint32_t number,
                                       const struct expr *pattern)
{
    struct term_draft *term = &linear->terms.items[number];
    if (term->token_kind == KIND_TEXT)
        term->token_kind = grammar_kind(
            linear->grammar,
            (struct kind){.name = term->name.name, .role = ROLE_TOKEN, .shape = SHAPE_LEAF});
    if (pattern->type == EXPR_LITERAL)
        return (struct token_type){term->token_kind,
                                   text_of(text_quoted(linear->job, pattern->literal))};
    return (struct token_type){term->token_kind, term->name.name};
}

static void read_tokens(struct reader *reader, void *context)
{
    struct linear_reader *linear = context;
    linear->in_pair = false;
    linear->variables.count = 0;
    while (row_next(reader)) {
        struct lexeme lexeme = {.pattern = peg_read_expression(reader, true)};
        if (lexeme.pattern->type == EXPR_EMPTY)
            reader_fail(reader, lexeme.pattern->place, "a token needs some text to match");
        struct reduct reduct = read_reduct(reader, linear);
        if (linear->is_langx && reduct.term == LANGX_OPERATOR && !is_binary_operation(&reduct))
            reader_fail(reader, lexeme.pattern->place,
                        "an operator of Lang-X names an operation of two values: operator(add)");
        lexeme.type = token_type_of(linear, reduct.term, lexeme.pattern);
        lexeme.group = reduct.term + 1;
        if (row_accept_word(reader, "after"))
            lexeme.after = term_named(linear, row_name(reader, "the name of a term")) + 1;
        VECTOR_PUSH(reader->job, &linear->lexemes, lexeme);
        VECTOR_PUSH(reader->job, &linear->tokens, reduct);
    }
}

static void read_pairs(struct reader *reader, void *context)
{
    struct linear_reader *linear = context;
    if (linear->is_langx)
        reader_fail(reader, reader_place(reader), "the pair rules of Lang-X cannot be changed");
    linear->in_pair = true;
    while (row_next(reader)) {
        linear->variables.count = 0;
        struct pair_rule pair = {.place = reader_place(reader)};
        pair.left = read_term(reader, linear, read_variable);
        pair.right = read_term(reader, linear, read_variable);
        struct reduct reduct = read_reduct(reader, linear);
        pair.reduct = arena_copy(linear->arena, &reduct, sizeof reduct);
        VECTOR_PUSH(reader->job, &linear->pairs, pair);
    }
}

static void read_language(struct reader *reader, void *context)
{
    struct linear_reader *linear = context;
    struct place place = reader_place(reader);
    if (linear->terms.count > 0)
        reader_fail(reader, place, "%%language comes once, before the tables");
    if (!row_accept_word(reader, "langx"))
        reader_fail(reader, place, "the only language is langx");
    linear->is_langx = true;
    for (enum langx_term term = 0; term < LANGX_TERM_COUNT; term++) {
        declare_term(linear, (struct placed_name){text_of(langx_term_names[term]), place});
        VECTOR_LAST(&linear->terms).value_count = term == LANGX_OPERATOR;
        VECTOR_LAST(&linear->terms).made = true;
    }
    row_next(reader);
}

static _Noreturn void fail_unmade(const struct linear_reader *linear, struct placed_name name)
{
    struct suggestion suggestion = {.wanted = name.name};
    for (uint32_t i = 0; i < linear->terms.count; i++)
        if (linear->terms.items[i].made)
            suggestion_offer(&suggestion, linear->terms.items[i].name.name);
    job_fail(linear->job, VATPARSE_GRAMMAR, name.place, "no token or pair becomes %s%s",
             text_quoted(linear->job, name.name), suggestion_phrase(linear->job, &suggestion));
}

static const struct term *make_terms(const struct linear_reader *linear, name_vector starts)
{
    struct term *terms = ARENA_ARRAY(linear->arena, struct term, linear->terms.count);
    for (uint32_t i = 0; i < linear->terms.count; i++) {
        const struct term_draft *draft = &linear->terms.items[i];
        if (!draft->made)
            fail_unmade(linear, draft->name);
        terms[i].name = arena_text(linear->arena, draft->name.name);
        terms[i].kind = grammar_kind(linear->grammar, (struct kind){.name = terms[i].name});
        terms[i].value_count = draft->value_count;
        terms[i].accepted = starts.count == 0;
    }
    for (uint32_t i = 0; i < starts.count; i++) {
        struct placed_name start = starts.items[i];
        uint32_t term = tables_look_up(linear->job, &linear->term_numbers, start, "a term");
        if (linear->is_langx && term != LANGX_PROGRAM)
            job_fail(linear->job, VATPARSE_GRAMMAR, start.place,
                     "Lang-X starts only at \"program\"");
        terms[term].accepted = true;
    }
    return terms;
}

static const struct reduct *const *make_pairs(const struct linear_reader *linear)
{
    uint32_t count = linear->terms.count;
    const struct reduct **pairs = ARENA_ARRAY(linear->arena, const struct reduct *, count *count);
    for (uint32_t i = 0; i < linear->pairs.count; i++) {
        const struct pair_rule *pair = &linear->pairs.items[i];
        const struct reduct **slot = &pairs[pair->left * count + pair->right];
        if (*slot)
            job_fail(linear->job, VATPARSE_GRAMMAR, pair->place, "this pair already has a rule");
        *slot = pair->reduct;
    }
    return pairs;
}

static void read_linear(struct grammar *grammar)
{
    static const struct table_directive directives[] = {
        {"%tokens", read_tokens},
        {"%pairs", read_pairs},
        {"%language", read_language},
        {NULL, NULL},
    };
    struct job *job = grammar->draft->job;
    struct linear_reader linear = {.grammar = grammar, .job = job, .arena = grammar->draft->arena};
    grammar->family = FAMILY_LINEAR;
    while (linear.tokens.count < FIRST_TOKEN_TYPE)
        VECTOR_PUSH(job, &linear.tokens, (struct reduct){0});
    name_vector starts = tables_read(grammar, directives, &linear);
    if (linear.lexemes.count == 0)
        job_fail(job, VATPARSE_GRAMMAR, (struct place){0, 0}, "the grammar has no %%tokens");
    grammar->tokenizer = lexemes_tokenizer(grammar, &linear.lexemes);

    struct linear_table *table = ARENA_NEW(linear.arena, struct linear_table);
    table->is_langx = linear.is_langx;
    table->terms = make_terms(&linear, starts);
    table->term_count = linear.terms.count;
    table->tokens = ARENA_ITEMS(linear.arena, &linear.tokens);
    table->pairs = make_pairs(&linear);
    grammar->extension = table;
}

static int resemblance(vatparse_text text)
{
    return tables_has_directive(text, "%pairs") || tables_has_directive(text, "%language langx")
               ? 100
               : 0;
}

const struct notation linear_notation = {
    .name = "linear", .extensions = "linear", .resemblance = resemblance, .read = read_linear};
