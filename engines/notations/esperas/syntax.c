/*
 * The notation of the Esperas paper.
 *
 *     rules       = (rule | group | "%evaluate" | "%ordered" | ";" | "/\")*
 *     group       = "(" rules ")" | "< ( >" rules "< ) >" | "< < ( > >" rules "< < ) > >"
 *     rule        = ("%whole" | "%rewrite")? disjunction ("->" sequence)?
 *     disjunction = conjunction ("\/" conjunction)*
 *     conjunction = sequence ("/\" sequence)*
 *     sequence    = item*
 *     item        = "~" item | "(" disjunction ")" | word | quoted | pattern | name | variable
 */
#include "engines/notations/esperas/syntax.h"

#include "engines/notations/esperas/lexemes.h"

struct parser {
    struct reader reader; /* for errors and depth */
    const struct mark *next;
    const struct mark *result_end; /* the mark after the latest result, or NULL */
    struct statements *statements;
    bool has_semicolons;
};

static struct place next_place(const struct parser *parser)
{
    return (struct place){parser->reader.source, parser->next->span.start};
}

static bool accept(struct parser *parser, enum mark_type type)
{
    if (parser->next->type != type)
        return false;
    parser->next++;
    return true;
}

static _Noreturn void fail(const struct parser *parser, const char *message)
{
    reader_fail(&parser->reader, next_place(parser), "%s", message);
}

static _Noreturn void fail_expected(struct parser *parser, const char *what)
{
    parser->reader.at = parser->next->span.start;
    reader_fail_expected(&parser->reader, what);
}

static void enter(struct parser *parser)
{
    parser->reader.at = parser->next->span.start;
    reader_enter(&parser->reader);
    parser->next++;
}

static struct formula *new_formula(const struct parser *parser, enum formula_type type,
                                   vatparse_text text)
{
    struct formula *formula = JOB_NEW(parser->reader.job, struct formula);
    *formula = (struct formula){.type = type,
                                .place = next_place(parser),
                                .text = text,
                                .has_variables = type == FORMULA_VARIABLE};
    return formula;
}

static struct formula *new_compound(const struct parser *parser, enum formula_type type)
{
    return new_formula(parser, type, TEXT(""));
}

static void add_part(const struct parser *parser, struct formula *whole, struct formula *part)
{
    struct formula_parts parts = whole->type == FORMULA_NOT ? (struct formula_parts){&part, 1}
                                                            : parts_as(whole->type, &part);
    job_tick(parser->reader.job, parts.count);
    for (uint32_t i = 0; i < parts.count; i++)
        VECTOR_PUSH(parser->reader.job, &whole->parts, parts.items[i]);
    whole->has_variables |= part->has_variables;
}

static struct formula *simplest(struct formula *list)
{
    return list->parts.count == 1 ? list->parts.items[0] : list;
}

static bool is_visible(uint32_t code_point)
{
    return !is_space(code_point);
}

/* As no token has white space in it, quoted text is as many words as it has. */
static struct formula *quoted(struct parser *parser)
{
    struct formula *words = new_compound(parser, FORMULA_SEQUENCE);
    struct reader text = {.job = parser->reader.job, .text = parser->next->text};
    for (reader_take_while(&text, is_space); reader_peek(&text) != READER_END;
         reader_take_while(&text, is_space))
        add_part(parser, words,
                 new_formula(parser, FORMULA_WORD, reader_take_while(&text, is_visible)));
    parser->next++;
    return simplest(words);
}

static struct formula *leaf(struct parser *parser, enum formula_type type)
{
    struct formula *formula = new_formula(parser, type, parser->next->text);
    parser->next++;
    return formula;
}

static bool starts_item(const struct mark *mark)
{
    return (mark->type >= MARK_WORD && mark->type <= MARK_VARIABLE) || mark->type == MARK_NOT ||
           (mark->type == MARK_OPEN && !mark->holds_rules);
}

static _Noreturn void fail_nested_rule(const struct parser *parser)
{
    fail(parser, "a rule inside a rule is not supported: nested implications have no meaning");
}

/* Fails unless a phrase starts here. */
static void expect_item(struct parser *parser)
{
    if (parser->next->type == MARK_OPEN && parser->next->holds_rules)
        fail_nested_rule(parser);
    if (!starts_item(parser->next))
        fail_expected(parser, "a phrase");
}

static struct formula *disjunction(struct parser *parser, bool bracketed);
static struct formula *item(struct parser *parser);

static struct formula *negation(struct parser *parser)
{
    struct formula *formula = new_compound(parser, FORMULA_NOT);
    enter(parser);
    expect_item(parser);
    add_part(parser, formula, item(parser));
    reader_leave(&parser->reader);
    return formula;
}

static struct formula *bracketed_formula(struct parser *parser)
{
    enter(parser);
    struct formula *formula = disjunction(parser, true);
    if (!accept(parser, MARK_CLOSE))
        fail_expected(parser, "\")\"");
    reader_leave(&parser->reader);
    return formula;
}

static struct formula *item(struct parser *parser)
{
    switch (parser->next->type) {
    case MARK_NOT:
        return negation(parser);
    case MARK_OPEN:
        return bracketed_formula(parser);
    case MARK_QUOTED:
        return quoted(parser);
    case MARK_PATTERN:
        return leaf(parser, FORMULA_PATTERN);
    case MARK_NAME:
        return leaf(parser, FORMULA_NAME);
    case MARK_VARIABLE:
        return leaf(parser, FORMULA_VARIABLE);
    default:
        return leaf(parser, FORMULA_WORD);
    }
}

static struct formula *sequence(struct parser *parser)
{
    struct formula *list = new_compound(parser, FORMULA_SEQUENCE);
    while (starts_item(parser->next))
        add_part(parser, list, item(parser));
    return simplest(list);
}

/* Outside brackets, `/\` may instead stand between a start phrase and the next rule. */
static bool joins_phrases(const struct parser *parser)
{
    const struct mark *after = parser->next + 1;
    return starts_item(after) && (parser->has_semicolons || !after->starts_line);
}

static struct formula *conjunction(struct parser *parser, bool bracketed)
{
    struct formula *list = new_compound(parser, FORMULA_AND);
    add_part(parser, list, sequence(parser));
    while (parser->next->type == MARK_AND && (bracketed || joins_phrases(parser))) {
        parser->next++;
        expect_item(parser);
        add_part(parser, list, sequence(parser));
    }
    return simplest(list);
}

static struct formula *disjunction(struct parser *parser, bool bracketed)
{
    struct formula *list = new_compound(parser, FORMULA_OR);
    if (parser->next->type == MARK_OR || parser->next->type == MARK_AND)
        fail_expected(parser, "a phrase");
    add_part(parser, list, conjunction(parser, bracketed));
    while (accept(parser, MARK_OR)) {
        expect_item(parser);
        add_part(parser, list, conjunction(parser, bracketed));
    }
    return simplest(list);
}

static bool ends_rules(const struct mark *mark)
{
    return mark->type == MARK_END || mark->type == MARK_CLOSE || mark->type == MARK_CLOSE_GRAMMAR ||
           mark->type == MARK_CLOSE_SCOPE;
}

/* The paper puts nothing between its last plain rule and a start symbol on the next line. */
static bool precedes_start_symbol(const struct mark *mark)
{
    return mark[0].type == MARK_NAME && mark[1].type == MARK_NAME && mark[1].starts_line &&
           ends_rules(&mark[2]);
}

/* Whether a line starts here that has an arrow before anything that would end a rule. */
static bool starts_next_rule(const struct mark *mark)
{
    if (!mark->starts_line)
        return false;
    do
        mark++;
    while (!mark->starts_line && mark->type > MARK_END && mark->type != MARK_ARROW &&
           mark->type != MARK_SEMICOLON && (mark->type != MARK_AND || starts_item(mark + 1)));
    return mark->type == MARK_ARROW && !mark->starts_line;
}

/* A result that is all on its arrow's line needs nothing between it and a rule on the next. */
static struct formula *result(struct parser *parser)
{
    if (precedes_start_symbol(parser->next))
        return item(parser);
    struct formula *formula = new_compound(parser, FORMULA_SEQUENCE);
    for (bool one_line = true; starts_item(parser->next);) {
        if (one_line && starts_next_rule(parser->next))
            break;
        one_line = one_line && !parser->next->starts_line;
        add_part(parser, formula, item(parser));
    }
    if (parser->next->type == MARK_ARROW)
        fail(parser, "a rule has only one \"->\"; is a \";\" missing before this rule?");
    if (parser->next->type == MARK_OR)
        fail(parser, "\"\\/\" in a result is not supported; write a rule for each result");
    return simplest(formula);
}

static void rule(struct parser *parser, uint32_t scope)
{
    const struct mark *first = parser->next;
    bool follows_result = parser->result_end && first == parser->result_end + 1 &&
                          parser->result_end->type == MARK_AND;
    struct statement statement = {.scope = scope, .whole = accept(parser, MARK_WHOLE)};
    statement.rewrites = statement.whole || accept(parser, MARK_REWRITE);
    statement.phrase = disjunction(parser, false);
    if (accept(parser, MARK_ARROW)) {
        statement.result = result(parser);
        parser->result_end = parser->next;
    }
    if (parser->next->type == MARK_OPEN && !parser->next->starts_line)
        fail_nested_rule(parser);
    if (statement.rewrites && !statement.result)
        fail_expected(parser, "\"->\"");
    if ((parser->next->type == MARK_WHOLE || parser->next->type == MARK_REWRITE) &&
        !parser->next->starts_line)
        fail(parser, "this directive must stand at the start of a rule");
    if (!statement.result && follows_result && parser->has_semicolons && !first->starts_line)
        reader_fail(&parser->reader, statement.phrase->place,
                    "this may be a second result or a start phrase; put two results in brackets, "
                    "or a \";\" before a start phrase");
    statement.text = (vatparse_text){parser->reader.text.bytes + first->span.start,
                                     parser->next[-1].span.end - first->span.start};
    VECTOR_PUSH(parser->reader.job, &parser->statements->list, statement);
}

static void rules(struct parser *parser, uint32_t scope);

static void group(struct parser *parser, uint32_t scope)
{
    index_vector *outer_scopes = &parser->statements->outer_scopes;
    if (parser->next->type == MARK_OPEN_SCOPE) {
        VECTOR_PUSH(parser->reader.job, outer_scopes, scope);
        scope = outer_scopes->count;
    }
    enter(parser);
    rules(parser, scope);
    reader_leave(&parser->reader);
    parser->next++;
    if (parser->next->type == MARK_ARROW || parser->next->type == MARK_OR)
        fail_nested_rule(parser);
}

static void rules(struct parser *parser, uint32_t scope)
{
    while (!ends_rules(parser->next)) {
        if (accept(parser, MARK_SEMICOLON) || accept(parser, MARK_AND))
            continue;
        if (accept(parser, MARK_EVALUATE))
            parser->statements->strategy.evaluates = true;
        else if (accept(parser, MARK_ORDERED))
            parser->statements->strategy.ordered = true;
        else if (parser->next->type >= MARK_OPEN && !starts_item(parser->next))
            group(parser, scope);
        else
            rule(parser, scope);
    }
}

void read_statements(struct reader *reader, bool one_group, struct statements *statements)
{
    mark_vector marks = read_marks(reader, one_group);
    struct parser parser = {.reader = *reader, .next = marks.items, .statements = statements};
    for (uint32_t i = 0; i < marks.count; i++)
        parser.has_semicolons |= marks.items[i].type == MARK_SEMICOLON;
    if (one_group)
        group(&parser, 0);
    else
        rules(&parser, 0);
    VECTOR_FREE(reader->job, &marks);
}

struct formula *read_formula(struct reader *reader)
{
    mark_vector marks = read_marks(reader, false);
    struct parser parser = {.reader = *reader, .next = marks.items};
    struct formula *formula = disjunction(&parser, true);
    if (parser.next->type != MARK_END)
        fail_expected(&parser, "the end of the phrase");
    return formula;
}
