/*
 * The `binding` notation. The columns of its two tables are the types, and a token rule with the
 * name of a type gives that type's tokens.
 */
#include "engines/grammar/binding.h"
#include "engines/grammar/lexemes.h"
#include "engines/notations/notation.h"
#include "engines/notations/tables.h"

struct bracket_pair {
    struct placed_name sides[2];
    struct placed_name type; /* no name if the group keeps the type of what it holds */
};

struct binding_reader {
    struct grammar *grammar;
    struct job *job;
    name_vector types;
    struct table type_numbers;
    struct bond *bonds;
    bool has_strengths, has_results;
    VECTOR(struct bracket_pair) brackets;
    lexeme_vector lexemes;
    VECTOR(struct binding_token) tokens; /* by token type */
};

typedef void cell_reader(struct reader *reader, struct binding_reader *binding, struct bond *bond);

static uint32_t type_named(const struct binding_reader *binding, struct placed_name name)
{
    return tables_look_up(binding->job, &binding->type_numbers, name, "a type");
}

/* The first table's heading declares the types. */
static void declare_types(struct reader ahead, struct binding_reader *binding)
{
    do {
        struct placed_name type = row_name(&ahead, "the name of a type");
        uint32_t fresh = binding->types.count;
        if (fresh == MAX_BINDING_TYPES)
            job_fail_limit(binding->job, "binding_types", MAX_BINDING_TYPES, type.place,
                           "the grammar has too many types");
        if (table_intern(binding->job, &binding->type_numbers, type.name, fresh) == fresh)
            VECTOR_PUSH(binding->job, &binding->types, type);
    } while (row_has_more(&ahead));
    binding->bonds = ARENA_ARRAY(binding->grammar->draft->arena, struct bond,
                                 binding->types.count * binding->types.count);
}

/* Reads the name of a row or a column, and marks it in `seen`. */
static uint32_t read_label(struct reader *reader, const struct binding_reader *binding, bool *seen,
                           const char *line)
{
    struct placed_name name = row_name(reader, "the name of a type");
    uint32_t type = type_named(binding, name);
    if (seen[type])
        reader_fail(reader, name.place, "%s already has a %s", text_quoted(reader->job, name.name),
                    line);
    seen[type] = true;
    return type;
}

static void require_all(const struct reader *reader, const struct binding_reader *binding,
                        const bool *seen, struct place table, const char *line)
{
    for (uint32_t type = 0; type < binding->types.count; type++)
        if (!seen[type])
            reader_fail(reader, table, "this table has no %s for %s", line,
                        text_quoted(reader->job, binding->types.items[type].name));
}

/* table = type+ (newline type cell+)+ */
static void read_table(struct reader *reader, struct binding_reader *binding, bool *given,
                       cell_reader *read_cell)
{
    struct place place = reader_place(reader);
    if (*given)
        reader_fail(reader, place, "this table has been given before");
    *given = true;
    if (!row_next(reader))
        reader_fail_expected(reader, "a line of types, to head the columns");
    if (binding->types.count == 0)
        declare_types(*reader, binding);

    uint32_t count = binding->types.count;
    bool *has_column = JOB_ARRAY(reader->job, bool, count);
    index_vector columns = {0};
    while (row_has_more(reader))
        VECTOR_PUSH(reader->job, &columns, read_label(reader, binding, has_column, "column"));
    require_all(reader, binding, has_column, place, "column");

    bool *has_row = JOB_ARRAY(reader->job, bool, count);
    while (row_next(reader)) {
        uint32_t left = read_label(reader, binding, has_row, "row");
        for (uint32_t i = 0; i < columns.count; i++) {
            if (!row_has_more(reader))
                reader_fail(reader, reader_place(reader), "this row has no entry under %s",
                            text_quoted(reader->job, binding->types.items[columns.items[i]].name));
            read_cell(reader, binding, &binding->bonds[left * count + columns.items[i]]);
        }
    }
    require_all(reader, binding, has_row, place, "row");
}

static void read_strength(struct reader *reader, struct binding_reader *binding, struct bond *bond)
{
    (void)binding;
    struct place place = reader_place(reader);
    uint32_t strength = reader_accept(reader, "-") ? 0 : reader_number(reader, 10, 1, UNBOUNDED);
    if (strength > UINT16_MAX)
        reader_fail(reader, place, "a strength is at most %d", UINT16_MAX);
    bond->strength = (uint16_t)strength;
}

static void read_result(struct reader *reader, struct binding_reader *binding, struct bond *bond)
{
    bond->result = reader_accept(reader, "-")
                       ? NO_TYPE
                       : (uint16_t)type_named(binding, row_name(reader, "a type or \"-\""));
}

static void read_strengths(struct reader *reader, void *context)
{
    struct binding_reader *binding = context;
    read_table(reader, binding, &binding->has_strengths, read_strength);
}

static void read_results(struct reader *reader, void *context)
{
    struct binding_reader *binding = context;
    read_table(reader, binding, &binding->has_results, read_result);
}

/* brackets = string string (type | "=") */
static void read_brackets(struct reader *reader, void *context)
{
    struct binding_reader *binding = context;
    struct bracket_pair pair = {0};
    for (size_t side = 0; side < COUNT_OF(pair.sides); side++) {
        row_has_more(reader);
        pair.sides[side].place = reader_place(reader);
        pair.sides[side].name = row_string(reader);
        if (pair.sides[side].name.length == 0)
            reader_fail_expected(reader, "a bracket in quotes");
    }
    if (!row_accept(reader, "="))
        pair.type = row_name(reader, "the type of the group, or \"=\"");
    VECTOR_PUSH(reader->job, &binding->brackets, pair);
    row_next(reader);
}

static void add_token(struct binding_reader *binding, struct lexeme lexeme,
                      struct binding_token token)
{
    VECTOR_PUSH(binding->job, &binding->lexemes, lexeme);
    VECTOR_PUSH(binding->job, &binding->tokens, token);
}

/* Returns the bracket's token type. Pairs may share their closing bracket, and nothing else. */
static uint32_t add_bracket(struct binding_reader *binding, struct table *known,
                            struct placed_name text, struct binding_token token)
{
    const char *quoted = text_quoted(binding->job, text.name);
    uint32_t type = table_intern(binding->job, known, text.name, binding->tokens.count);
    if (type == binding->tokens.count) {
        struct expr *pattern = expr_literal(binding->grammar, text.place, text.name, false);
        add_token(binding, (struct lexeme){pattern, .type = {KIND_TEXT, text_of(quoted)}}, token);
    } else if (token.part != BINDING_CLOSER || binding->tokens.items[type].part != BINDING_CLOSER) {
        job_fail(binding->job, VATPARSE_GRAMMAR, text.place, "%s is already a bracket", quoted);
    }
    return type;
}

static void add_brackets(struct binding_reader *binding)
{
    struct table known = {0};
    for (uint32_t i = 0; i < binding->brackets.count; i++) {
        const struct bracket_pair *pair = &binding->brackets.items[i];
        struct binding_token opener = {.part = BINDING_OPENER, .type = NO_TYPE};
        if (pair->type.name.bytes)
            opener.type = (uint16_t)type_named(binding, pair->type);
        opener.closer = add_bracket(binding, &known, pair->sides[1],
                                    (struct binding_token){.part = BINDING_CLOSER});
        add_bracket(binding, &known, pair->sides[0], opener);
    }
}

static void add_typed_tokens(struct binding_reader *binding)
{
    struct grammar *grammar = binding->grammar;
    for (uint32_t type = 0; type < binding->types.count; type++) {
        vatparse_text name = binding->types.items[type].name;
        struct rule *rule = grammar_find(grammar, name);
        if (!rule)
            continue;
        uint32_t kind = grammar_kind(
            grammar, (struct kind){.name = name, .role = ROLE_TOKEN, .shape = SHAPE_LEAF});
        add_token(binding,
                  (struct lexeme){expr_call(grammar, rule->place, rule), .type = {kind, name}},
                  (struct binding_token){.part = BINDING_PLAIN, .type = (uint16_t)type});
    }
}

/* A type that nothing can have is most likely a token rule under another name. */
static void require_origins(const struct binding_reader *binding)
{
    uint32_t count = binding->types.count;
    bool *arises = JOB_ARRAY(binding->job, bool, count);
    for (uint32_t i = 0; i < count * count; i++)
        if (binding->bonds[i].result != NO_TYPE)
            arises[binding->bonds[i].result] = true;
    bool has_tokens = false;
    for (uint32_t i = FIRST_TOKEN_TYPE; i < binding->tokens.count; i++) {
        const struct binding_token *token = &binding->tokens.items[i];
        has_tokens |= token->part == BINDING_PLAIN;
        if (token->part != BINDING_CLOSER && token->type != NO_TYPE)
            arises[token->type] = true;
    }
    for (uint32_t type = 0; type < count; type++) {
        struct placed_name name = binding->types.items[type];
        if (!arises[type] || !has_tokens)
            job_fail(binding->job, VATPARSE_GRAMMAR, name.place,
                     "nothing has type %s: give it a token rule of that name%s",
                     text_quoted(binding->job, name.name),
                     grammar_suggest(binding->grammar, name.name));
    }
}

static const struct binding_type *make_types(const struct binding_reader *binding,
                                             name_vector starts)
{
    struct arena *arena = binding->grammar->draft->arena;
    struct binding_type *types = ARENA_ARRAY(arena, struct binding_type, binding->types.count);
    for (uint32_t i = 0; i < binding->types.count; i++) {
        types[i].name = arena_text(arena, binding->types.items[i].name);
        types[i].kind = grammar_kind(binding->grammar, (struct kind){.name = types[i].name});
        types[i].accepted = starts.count == 0;
    }
    for (uint32_t i = 0; i < starts.count; i++)
        types[type_named(binding, starts.items[i])].accepted = true;
    return types;
}

static void read_binding(struct grammar *grammar)
{
    static const struct table_directive directives[] = {
        {"%strengths", read_strengths},
        {"%results", read_results},
        {"%brackets", read_brackets},
        {NULL, NULL},
    };
    struct job *job = grammar->draft->job;
    struct binding_reader binding = {.grammar = grammar, .job = job};
    grammar->family = FAMILY_BINDING;
    name_vector starts = tables_read(grammar, directives, &binding);
    if (!binding.has_strengths || !binding.has_results)
        job_fail(job, VATPARSE_GRAMMAR, (struct place){0, 0}, "the grammar has no %s table",
                 binding.has_strengths ? "%results" : "%strengths");

    while (binding.tokens.count < FIRST_TOKEN_TYPE)
        VECTOR_PUSH(job, &binding.tokens, (struct binding_token){0});
    add_brackets(&binding);
    add_typed_tokens(&binding);
    require_origins(&binding);
    grammar->tokenizer = lexemes_tokenizer(grammar, &binding.lexemes);

    struct binding_table *table = ARENA_NEW(grammar->draft->arena, struct binding_table);
    *table = (struct binding_table){.types = make_types(&binding, starts),
                                    .type_count = binding.types.count,
                                    .bonds = binding.bonds,
                                    .tokens = ARENA_ITEMS(grammar->draft->arena, &binding.tokens)};
    grammar->extension = table;
}

static int resemblance(vatparse_text text)
{
    return tables_has_directive(text, "%strengths") ? 100 : 0;
}

const struct notation binding_notation = {
    .name = "binding", .extensions = "binding", .resemblance = resemblance, .read = read_binding};
