/* Reads rewrite rules. Each function is named after its production, which is quoted above it. */
#include "engines/notations/escapes.h"
#include "engines/rewrite/names.h"
#include "engines/rewrite/scope.h"
#include "engines/tree/writers.h"

struct parser {
    struct reader reader;
    struct arena *arena;
    struct names names;
    struct scope scope;
    bool in_template;
    bool enclosed;           /* inside a form that a variable binds as a whole */
    bool trees_have_text;    /* anonymous leaves, from the grammar or a template */
    struct place loose_text; /* the first place where a pattern needs one */
};

static void skip_blanks(struct parser *parser)
{
    do
        reader_take_while(&parser->reader, is_space);
    while (reader_skip_comment(&parser->reader, "#", NULL));
}

static bool accept(struct parser *parser, const char *string)
{
    skip_blanks(parser);
    return reader_accept(&parser->reader, string);
}

static bool accept_word(struct parser *parser, const char *word)
{
    skip_blanks(parser);
    struct reader ahead = parser->reader;
    if (!text_is(reader_name(&ahead), word))
        return false;
    parser->reader = ahead;
    return true;
}

static struct use use_variable(struct parser *parser, vatparse_text name, enum sort sort,
                               struct place place)
{
    struct variable variable = {name, sort, place, .enclosed = parser->enclosed};
    return (parser->in_template ? scope_take : scope_match)(&parser->scope, variable);
}

static vatparse_text read_variable_name(struct parser *parser)
{
    vatparse_text name = reader_name(&parser->reader);
    if (!name.bytes)
        reader_fail_expected(&parser->reader, "a variable's name");
    return name;
}

static void refuse_in_template(const struct parser *parser, struct place place, const char *what)
{
    if (parser->in_template)
        reader_fail(&parser->reader, place, "%s can stand only in a pattern", what);
}

static bool is_symbol_part(uint32_t code_point)
{
    return code_point != READER_END && !is_space(code_point) &&
           (code_point >= 0x80 || is_symbol_byte((uint8_t)code_point));
}

/* After the first bar: ([^|\\] | '\' char)* '|' */
static vatparse_text read_barred_symbol(struct parser *parser, struct place opened)
{
    struct reader *reader = &parser->reader;
    text_buffer symbol = {0};
    while (!reader_accept(reader, "|")) {
        reader_accept(reader, "\\");
        if (reader_peek(reader) == READER_END || is_line_break(reader_peek(reader)))
            reader_fail_unclosed(reader, opened, "name");
        buffer_add_char(reader->job, &symbol, reader_next(reader));
    }
    return buffer_text(&symbol);
}

/* head ::= '?' name | '_' | symbol */
static void read_head(struct parser *parser, struct form *form)
{
    struct reader *reader = &parser->reader;
    struct place place = reader_place(reader);
    if (reader_accept(reader, "?")) {
        form->head = use_variable(parser, read_variable_name(parser), SORT_NAME, place);
        return;
    }
    bool barred = reader_accept(reader, "|");
    vatparse_text symbol =
        barred ? read_barred_symbol(parser, place) : reader_take_while(reader, is_symbol_part);
    if (symbol.length == 0)
        reader_fail_expected(reader, "a node's name");
    if (!barred && text_is(symbol, "_"))
        refuse_in_template(parser, place, "_");
    else if (parser->in_template)
        form->name = names_make(&parser->names, symbol);
    else
        form->name = names_ask(&parser->names, symbol, place);
}

static struct forms read_forms(struct parser *parser, bool in_node);

/* After the parenthesis: (head form*)? ')' */
static void read_node(struct parser *parser, struct form *form, struct place opened)
{
    form->type = accept(parser, ")") ? FORM_NULL : FORM_NODE;
    if (form->type == FORM_NULL)
        return;
    reader_enter(&parser->reader);
    read_head(parser, form);
    form->children = read_forms(parser, true);
    reader_close(&parser->reader, ")", opened);
    reader_leave(&parser->reader);
}

/* shape ::= '(' node | string | '_' */
static bool read_shape(struct parser *parser, struct form *form)
{
    struct place place = reader_place(&parser->reader);
    vatparse_text text = read_escaped_string(&parser->reader, ESCAPES_PEG);
    if (text.bytes) {
        form->type = FORM_TEXT;
        form->text = arena_text(parser->arena, text);
        if (form->whole.action == USE_NONE)
            form->whole = use_variable(parser, text, SORT_LITERAL, place);
    } else if (accept(parser, "(")) {
        read_node(parser, form, place);
    } else if (accept_word(parser, "_")) {
        refuse_in_template(parser, place, "_");
    } else {
        return false;
    }
    return true;
}

/* After the question mark: name ('...' | ':' shape)? */
static void read_variable(struct parser *parser, struct form *form, struct place place)
{
    vatparse_text name = read_variable_name(parser);
    form->type = reader_accept(&parser->reader, "...") ? FORM_REST : FORM_ONE;
    form->whole =
        use_variable(parser, name, form->type == FORM_REST ? SORT_REST : SORT_NODE, place);
    if (form->type == FORM_REST || !accept(parser, ":"))
        return;
    refuse_in_template(parser, place, "a variable with a colon");
    bool enclosed = parser->enclosed;
    parser->enclosed = true;
    skip_blanks(parser);
    if (!read_shape(parser, form))
        reader_fail_expected(&parser->reader, "a node or a text");
    parser->enclosed = enclosed;
}

/* form ::= '?' variable | '...' | shape */
static bool read_form(struct parser *parser, struct form *form)
{
    struct reader *reader = &parser->reader;
    struct place place = reader_place(reader);
    *form = (struct form){.name = NO_NAME};
    if (reader_accept(reader, "?")) {
        read_variable(parser, form, place);
        return true;
    }
    if (reader_accept(reader, "...")) {
        refuse_in_template(parser, place, "... with no variable");
        form->type = FORM_REST;
        return true;
    }
    if (read_shape(parser, form))
        return true;
    struct reader ahead = *reader;
    vatparse_text word = reader_name(&ahead);
    if (word.bytes && !(parser->in_template && text_is(word, "then")))
        reader_fail(reader, place,
                    "a bare word is no form: write (" TEXT_FORMAT " ...) for a node, ?" TEXT_FORMAT
                    " for a variable or \"" TEXT_FORMAT "\" for text",
                    TEXT_ARGUMENTS(word), TEXT_ARGUMENTS(word), TEXT_ARGUMENTS(word));
    return false;
}

/* One rest to a node leaves one way to match, so matching never searches. */
static void check_rest(const struct parser *parser, struct place place, bool in_node, bool another)
{
    if (parser->in_template || (in_node && !another))
        return;
    parser->reader.job->failure.hint =
        "to find children anywhere among their siblings, make them alone the pattern";
    reader_fail(&parser->reader, place,
                "a pattern may have one ... in each node, and none outside");
}

/* A text that is not an only child cannot be a token's. */
static void note_loose_text(struct parser *parser, struct place place)
{
    if (parser->in_template)
        parser->trees_have_text = true;
    else if (parser->loose_text.source == SOURCE_NONE)
        parser->loose_text = place;
}

/* forms ::= form* */
static struct forms read_forms(struct parser *parser, bool in_node)
{
    struct job *job = parser->reader.job;
    VECTOR(struct form) items = {0};
    struct place text = NOWHERE;
    uint32_t rests = 0;
    for (struct form form;;) {
        skip_blanks(parser);
        struct place place = reader_place(&parser->reader);
        if (!read_form(parser, &form))
            break;
        if (form.type == FORM_REST)
            check_rest(parser, place, in_node, rests++ > 0);
        if (form.type == FORM_TEXT && text.source == SOURCE_NONE)
            text = place;
        VECTOR_PUSH(job, &items, form);
    }
    if (text.source != SOURCE_NONE && (parser->in_template || !in_node || items.count > rests + 1))
        note_loose_text(parser, text);
    struct forms forms = {ARENA_ITEMS(parser->arena, &items), items.count};
    VECTOR_FREE(job, &items);
    return forms;
}

static bool same_variable(struct use matched, struct use taken)
{
    return matched.action != USE_NONE && matched.slot == taken.slot;
}

static bool spells_again(struct forms pattern, struct forms template);

static bool form_spells_again(const struct form *pattern, const struct form *template)
{
    if (template->whole.action != USE_NONE)
        return same_variable(pattern->whole, template->whole);
    if (template->type != pattern->type || template->type != FORM_NODE)
        return template->type == pattern->type && text_equal(template->text, pattern->text);
    bool same_name = template->name == NO_NAME ? same_variable(pattern->head, template->head)
                                               : template->name == pattern->name;
    return same_name && spells_again(pattern->children, template->children);
}

static bool spells_again(struct forms pattern, struct forms template)
{
    if (pattern.count != template.count)
        return false;
    for (uint32_t i = 0; i < pattern.count; i++)
        if (!form_spells_again(&pattern.items[i], &template.items[i]))
            return false;
    return true;
}

static bool read_group(struct parser *parser, struct group *group);

/* nested ::= ('then' group)* */
static struct groups read_nested(struct parser *parser)
{
    VECTOR(struct group) groups = {0};
    for (struct group group; accept_word(parser, "then");) {
        if (!read_group(parser, &group))
            reader_fail_expected(&parser->reader, "a group in braces");
        VECTOR_PUSH(parser->reader.job, &groups, group);
    }
    return (struct groups){ARENA_ITEMS(parser->arena, &groups), groups.count};
}

/* Whether a template runs on into another rule, whose pattern would give misleading errors. */
static bool meets_arrow(struct parser ahead)
{
    struct reader *reader = &ahead.reader;
    for (int64_t depth = 0;;) {
        skip_blanks(&ahead);
        struct place place = reader_place(reader);
        if (depth == 0 && reader_sees(reader, "->"))
            return true;
        if (depth == 0 && accept_word(&ahead, "then"))
            return false;
        if (read_escaped_string(reader, ESCAPES_PEG).bytes)
            continue;
        uint32_t next = reader_peek(reader);
        if (next == READER_END || next == ';' || next == '{' || next == '}')
            return false;
        if (reader_next(reader) == '|')
            read_barred_symbol(&ahead, place);
        depth += (next == '(') - (next == ')');
    }
}

static void read_rule_end(struct parser *parser, const struct rewrite_rule *rule)
{
    struct reader *reader = &parser->reader;
    if (accept(parser, ";") || rule->nested.count || reader_sees(reader, "}") ||
        reader_peek(reader) == READER_END)
        return;
    reader_fail_expected(reader, "a form, \"then\" or \";\"");
}

/* rule ::= form+ '->' form* nested ';' */
static struct rewrite_rule read_rule(struct parser *parser)
{
    struct rewrite_rule rule = {.place = reader_place(&parser->reader)};
    uint32_t outer = parser->scope.own;
    parser->scope.own = parser->scope.variables.count;
    parser->in_template = false;
    rule.pattern = read_forms(parser, false);
    if (rule.pattern.count == 0)
        reader_fail_expected(&parser->reader, "a pattern");
    reader_expect(&parser->reader, "->");
    if (meets_arrow(*parser))
        reader_fail(&parser->reader, rule.place, "this rule needs a \";\" before the next one");
    parser->in_template = true;
    rule.template = read_forms(parser, false);
    rule.is_identity = spells_again(rule.pattern, rule.template);
    for (uint32_t i = 0; i < rule.template.count; i++)
        rule.splices |= rule.template.items[i].type == FORM_REST;
    rule.nested = read_nested(parser);
    read_rule_end(parser, &rule);
    scope_close(&parser->scope, outer, parser->arena, &rule);
    return rule;
}

static bool read_direction(struct parser *parser, struct group *group)
{
    group->top_down = accept_word(parser, "top-down");
    return group->top_down || accept_word(parser, "bottom-up");
}

/* manner ::= ('top-down' | 'bottom-up')? ('once' | 'repeat')?, in either order */
static bool read_manner(struct parser *parser, struct group *group)
{
    *group = (struct group){0};
    bool directed = read_direction(parser, group);
    group->repeats = accept_word(parser, "repeat");
    bool counted = group->repeats || accept_word(parser, "once");
    return directed || read_direction(parser, group) || counted;
}

static bool sees_rule(struct parser *parser)
{
    skip_blanks(parser);
    struct parser ahead = *parser;
    uint32_t next = reader_peek(&parser->reader);
    return next != READER_END && next != '{' && next != '}' &&
           !read_manner(&ahead, &(struct group){0});
}

/* rules ::= rule* */
static void read_rules(struct parser *parser, struct group *group)
{
    VECTOR(struct rewrite_rule) rules = {0};
    while (sees_rule(parser)) {
        VECTOR_PUSH(parser->reader.job, &rules, read_rule(parser));
        if (group->longest_pattern < VECTOR_LAST(&rules).pattern.count)
            group->longest_pattern = VECTOR_LAST(&rules).pattern.count;
    }
    group->rules = ARENA_ITEMS(parser->arena, &rules);
    group->rule_count = rules.count;
}

/* group ::= manner '{' rules '}' */
static bool read_group(struct parser *parser, struct group *group)
{
    bool announced = read_manner(parser, group);
    skip_blanks(parser);
    struct place opened = reader_place(&parser->reader);
    if (!announced && !reader_sees(&parser->reader, "{"))
        return false;
    reader_expect(&parser->reader, "{");
    reader_enter(&parser->reader);
    read_rules(parser, group);
    reader_close(&parser->reader, "}", opened);
    reader_leave(&parser->reader);
    return true;
}

/* program ::= (group ';'? | rule+)* */
static struct groups read_program(struct parser *parser)
{
    VECTOR(struct group) groups = {0};
    for (skip_blanks(parser); reader_peek(&parser->reader) != READER_END; skip_blanks(parser)) {
        struct group group;
        if (read_group(parser, &group)) {
            accept(parser, ";");
        } else {
            read_rules(parser, &group);
            if (group.rule_count == 0)
                reader_fail_expected(&parser->reader, "a rule or a group");
        }
        VECTOR_PUSH(parser->reader.job, &groups, group);
    }
    return (struct groups){ARENA_ITEMS(parser->arena, &groups), groups.count};
}

static bool makes_text(const struct grammar *grammar)
{
    for (uint32_t i = 0; i < grammar->kinds.count; i++) {
        const struct kind *kind = &grammar->kinds.items[i];
        if (kind_type(kind) == VATPARSE_NODE_TEXT && kind->shape != SHAPE_DROP)
            return true;
    }
    return false;
}

const struct rewriting *rewriting_read(struct grammar *grammar, uint32_t source)
{
    struct job *job = grammar->draft->job;
    struct parser parser = {
        .reader = reader_open(grammar, source),
        .arena = grammar->draft->arena,
        .names = names_of_grammar(grammar),
        .scope = {.job = job},
        .trees_have_text = makes_text(grammar),
        .loose_text = NOWHERE,
    };
    struct rewriting *rewriting = ARENA_NEW(parser.arena, struct rewriting);
    rewriting->groups = read_program(&parser);
    rewriting->slot_count = parser.scope.most;
    rewriting->null_kind = grammar_kind(grammar, (struct kind){.role = ROLE_PLACEHOLDER});
    names_settle(&parser.names, rewriting);
    if (!parser.trees_have_text && parser.loose_text.source != SOURCE_NONE)
        job_warn(job, "rewrite", parser.loose_text,
                 "the tree has no anonymous leaves for this text to match; try anonymous=keep");
    return rewriting;
}
