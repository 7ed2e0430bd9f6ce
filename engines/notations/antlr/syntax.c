/* Reads one .g4 file. Each function is named after the production that is quoted above it. */
#include "engines/notations/antlr/syntax.h"

#include <utf8proc.h>

#include "engines/base/utf8.h"
#include "engines/notations/antlr/words.h"

static struct g4_element *read_alternatives(struct reader *reader, struct g4_rule *rule,
                                            bool outermost);

static struct g4_element *new_element(struct reader *reader, enum g4_element_type type)
{
    struct g4_element *element = JOB_NEW(reader->job, struct g4_element);
    element->type = type;
    element->place = reader_place(reader);
    return element;
}

static bool names_token(vatparse_text name)
{
    uint32_t initial = utf8_decode((const uint8_t *)name.bytes);
    return utf8proc_category((utf8proc_int32_t)initial) == UTF8PROC_CATEGORY_LU;
}

static void count_code(struct g4_code *code, struct place place)
{
    if (code->count++ == 0)
        code->place = place;
}

static void expect_action(struct reader *reader, struct g4_code *actions)
{
    count_code(actions, reader_place(reader));
    if (!g4_skip_code(reader, '{'))
        reader_fail_expected(reader, "an action in braces");
}

/* Takes `word {`, since without the brace the word may name a rule. */
static bool accept_section(struct reader *reader, const char *word)
{
    struct reader ahead = *reader;
    if (!g4_accept_word(&ahead, word) || !g4_accept(&ahead, "{"))
        return false;
    *reader = ahead;
    return true;
}

static bool is_value_part(uint32_t code_point)
{
    return is_name_part(code_point) || code_point == '.';
}

/* value: dotted name | number | literal | code */
static struct placed_name read_value(struct reader *reader)
{
    struct placed_name value = {.place = reader_place(reader)};
    if (reader_sees(reader, "'")) {
        g4_literal(reader, &value.name);
        value.name = (vatparse_text){value.name.bytes + 1, value.name.length - 2};
    } else if (g4_skip_code(reader, '{')) {
        value.name = TEXT("{...}");
    } else {
        value.name = reader_take_while(reader, is_value_part);
        if (value.name.length == 0)
            reader_fail_expected(reader, "a value");
        g4_skip_blanks(reader);
    }
    return value;
}

/* options: 'options' '{' (name '=' value ';')* '}' */
static bool read_options(struct reader *reader, struct g4_options *options)
{
    if (!accept_section(reader, "options"))
        return false;
    while (!g4_accept(reader, "}")) {
        vatparse_text name = g4_expect_name(reader, "an option or \"}\"").name;
        g4_expect(reader, "=");
        struct placed_name value = read_value(reader);
        g4_expect(reader, ";");
        if (text_is(name, "tokenVocab")) {
            options->vocabulary = value;
        } else if (text_is(name, "superClass")) {
            options->superclass = value;
        } else if (text_is(name, "caseInsensitive")) {
            options->sets_case = true;
            options->caseless = text_is(value.name, "true");
            if (!options->caseless && !text_is(value.name, "false"))
                reader_fail(reader, value.place, "caseInsensitive is true or false");
        }
    }
    return true;
}

/* element options: '<' name ('=' value)? (',' ...)* '>'. Returns whether one is assoc=right. */
static bool read_element_options(struct reader *reader)
{
    bool right = false;
    if (!g4_accept(reader, "<") || g4_accept(reader, ">"))
        return false;
    do {
        vatparse_text name = read_value(reader).name;
        if (g4_accept(reader, "="))
            right |= text_is(read_value(reader).name, "right") && text_is(name, "assoc");
    } while (g4_accept(reader, ","));
    g4_expect(reader, ">");
    return right;
}

/* named action: '@' (name '::')? name code */
static bool read_named_action(struct reader *reader, struct g4_code *actions)
{
    if (!g4_accept(reader, "@"))
        return false;
    do
        g4_expect_name(reader, "the name of an action");
    while (g4_accept(reader, "::"));
    expect_action(reader, actions);
    return true;
}

static uint32_t only_character(const struct reader *reader, const struct g4_element *literal)
{
    const uint8_t *bytes = (const uint8_t *)literal->literal.bytes;
    if (literal->literal.length != utf8_length(bytes[0]))
        reader_fail(reader, literal->place, "in a range or after ~, a literal is one character");
    return utf8_decode(bytes);
}

static struct g4_element *read_literal(struct reader *reader)
{
    struct g4_element *literal = new_element(reader, G4_LITERAL);
    literal->literal = g4_literal(reader, &literal->spelling);
    if (literal->literal.length == 0)
        reader_fail(reader, literal->place, "a literal cannot be empty");
    return literal;
}

static struct g4_element *range_between(struct reader *reader, const struct g4_element *first,
                                        const struct g4_element *last)
{
    struct g4_element *set = new_element(reader, G4_SET);
    struct char_range range = {only_character(reader, first), only_character(reader, last)};
    set->place = first->place;
    reader_check_range(reader, set->place, range.first, range.last);
    VECTOR_PUSH(reader->job, &set->ranges, range);
    return set;
}

/* reference: name arguments? */
static struct g4_element *read_reference(struct reader *reader, const struct g4_rule *rule)
{
    struct g4_element *element = new_element(reader, G4_TOKEN);
    element->spelling = g4_expect_name(reader, "an element, \"|\" or the end of the rule").name;
    if (reader_sees(reader, ":"))
        reader_fail(reader, element->place, "rule %s must end with \";\" before this one starts",
                    text_quoted(reader->job, rule->name.name));
    if (names_token(element->spelling))
        return element;
    if (rule->lexical)
        reader_fail(reader, element->place, "lexer rule %s cannot use parser rule %s",
                    text_quoted(reader->job, rule->name.name),
                    text_quoted(reader->job, element->spelling));
    element->type = G4_RULE;
    g4_skip_code(reader, '[');
    return element;
}

/* simple: (literal ('..' literal)? | set | '.' | reference) element options? */
static struct g4_element *read_simple(struct reader *reader, const struct g4_rule *rule)
{
    struct g4_element *element;
    if (reader_sees(reader, "'")) {
        element = read_literal(reader);
        if (g4_accept(reader, ".."))
            element = range_between(reader, element, read_literal(reader));
    } else if (reader_sees(reader, "[")) {
        element = new_element(reader, G4_SET);
        g4_set(reader, &element->ranges, &element->properties);
    } else if (reader_sees(reader, ".")) {
        element = new_element(reader, G4_WILDCARD);
        g4_expect(reader, ".");
    } else {
        if (reader_sees(reader, "\""))
            reader->job->failure.hint = "ANTLR's literals are in single quotes";
        element = read_reference(reader, rule);
    }
    if (element->type == G4_SET && !rule->lexical)
        reader_fail(reader, element->place,
                    "only a lexer rule, whose name starts in upper case, can match a set of "
                    "characters");
    if (read_element_options(reader))
        job_warn(reader->job, "precedence", element->place,
                 "assoc has no effect on a token, as in ANTLR since 4.2; put it before the "
                 "alternative");
    return element;
}

/* not: '~' (simple | '(' simple ('|' simple)* ')') */
static struct g4_element *read_not(struct reader *reader, const struct g4_rule *rule)
{
    struct g4_element *complement = new_element(reader, G4_NOT);
    g4_expect(reader, "~");
    bool several = g4_accept(reader, "(");
    do {
        struct g4_element *member = read_simple(reader, rule);
        if (rule->lexical && member->type == G4_LITERAL)
            member = range_between(reader, member, member);
        if (rule->lexical ? member->type != G4_SET
                          : member->type != G4_TOKEN && member->type != G4_LITERAL)
            reader_fail(reader, member->place, "in this rule, ~ applies only to %s",
                        rule->lexical ? "characters, ranges and sets" : "tokens");
        VECTOR_PUSH(reader->job, &complement->children, member);
    } while (several && g4_accept(reader, "|"));
    if (several)
        g4_expect(reader, ")");
    return complement;
}

/* block: '(' (options? named action* ':')? alternatives ')' */
static struct g4_element *read_block(struct reader *reader, struct g4_rule *rule)
{
    struct place opened = reader_place(reader);
    reader_enter(reader);
    g4_expect(reader, "(");
    read_options(reader, &(struct g4_options){0});
    while (read_named_action(reader, &rule->actions))
        continue;
    g4_accept(reader, ":");
    struct g4_element *block = read_alternatives(reader, rule, false);
    reader_close(reader, ")", opened);
    g4_skip_blanks(reader);
    reader_leave(reader);
    block->place = opened;
    return block;
}

/* element: (name ('=' | '+='))? (block | not | simple) (('?' | '*' | '+') '?'?)? */
static struct g4_element *read_element(struct reader *reader, struct g4_rule *rule)
{
    struct reader ahead = *reader;
    vatparse_text label = g4_name(&ahead).name;
    if (label.bytes && (g4_accept(&ahead, "=") || g4_accept(&ahead, "+=")))
        *reader = ahead;
    else
        label = (vatparse_text){0};
    struct g4_element *element = reader_sees(reader, "(")   ? read_block(reader, rule)
                                 : reader_sees(reader, "~") ? read_not(reader, rule)
                                                            : read_simple(reader, rule);
    element->label = label;
    uint32_t mark = reader_peek(reader);
    if (!g4_accept(reader, "?") && !g4_accept(reader, "*") && !g4_accept(reader, "+"))
        return element;
    struct g4_element *repeat = new_element(reader, G4_REPEAT);
    repeat->place = element->place;
    repeat->min = mark == '+';
    repeat->max = mark == '?' ? 1 : UNBOUNDED;
    repeat->lazy = g4_accept(reader, "?");
    VECTOR_PUSH(reader->job, &repeat->children, element);
    return repeat;
}

/* commands: '->' name ('(' value ')')? (',' ...)* */
static void read_commands(struct reader *reader, struct g4_element *alternative)
{
    do {
        struct g4_command command = {.name = g4_expect_name(reader, "a lexer command")};
        if (g4_accept(reader, "(")) {
            command.argument = read_value(reader);
            g4_expect(reader, ")");
        }
        VECTOR_PUSH(reader->job, &alternative->commands, command);
    } while (g4_accept(reader, ","));
}

static bool ends_alternative(const struct reader *reader)
{
    uint32_t next = reader_peek(reader);
    return next == '|' || next == ';' || next == ')' || next == '#' || next == READER_END ||
           reader_sees(reader, "->");
}

/* alternative: element options? (element | code '?'? element options?)* (commands | '#' name)? */
static struct g4_element *read_alternative(struct reader *reader, struct g4_rule *rule,
                                           bool outermost)
{
    struct g4_element *alternative = new_element(reader, G4_SEQUENCE);
    alternative->right_associative = read_element_options(reader);
    while (!ends_alternative(reader)) {
        struct place place = reader_place(reader);
        if (g4_skip_code(reader, '{')) {
            count_code(g4_accept(reader, "?") ? &rule->predicates : &rule->actions, place);
            read_element_options(reader);
            alternative->code_count++;
        } else {
            VECTOR_PUSH(reader->job, &alternative->children, read_element(reader, rule));
        }
    }
    struct place place = reader_place(reader);
    if (g4_accept(reader, "->")) {
        if (!outermost || !rule->lexical)
            reader_fail(reader, place, "a command can only end an alternative of a lexer rule");
        read_commands(reader, alternative);
    } else if (g4_accept(reader, "#")) {
        if (!outermost || rule->lexical)
            reader_fail(reader, place, "a # label can only end an alternative of a parser rule");
        alternative->label = g4_expect_name(reader, "a label").name;
    }
    return alternative;
}

/* alternatives: alternative ('|' alternative)* */
static struct g4_element *read_alternatives(struct reader *reader, struct g4_rule *rule,
                                            bool outermost)
{
    struct g4_element *block = new_element(reader, G4_BLOCK);
    do
        VECTOR_PUSH(reader->job, &block->children, read_alternative(reader, rule, outermost));
    while (g4_accept(reader, "|"));
    return block;
}

/* signature: arguments | ('returns' | 'locals') arguments | 'throws' name (',' name)* */
static bool read_signature(struct reader *reader)
{
    if (g4_accept_word(reader, "throws")) {
        do
            read_value(reader);
        while (g4_accept(reader, ","));
        return true;
    }
    bool announced = g4_accept_word(reader, "returns") || g4_accept_word(reader, "locals");
    bool found = g4_skip_code(reader, '[');
    if (announced && !found)
        reader_fail_expected(reader, "\"[\"");
    return found;
}

/* handler: 'catch' arguments code | 'finally' code */
static bool read_handler(struct reader *reader, struct g4_rule *rule)
{
    struct reader ahead = *reader;
    if (g4_accept_word(&ahead, "catch") ? !g4_skip_code(&ahead, '[')
                                        : !g4_accept_word(&ahead, "finally"))
        return false;
    *reader = ahead;
    expect_action(reader, &rule->actions);
    return true;
}

/* rule: 'fragment'? name (signature | options | named action)* ':' alternatives ';' handler* */
static struct g4_rule *read_rule(struct reader *reader, const struct g4_file *file)
{
    struct g4_rule *rule = JOB_NEW(reader->job, struct g4_rule);
    rule->fragment = g4_accept_word(reader, "fragment");
    rule->name = g4_expect_name(reader, "a rule");
    rule->lexical = names_token(rule->name.name);
    rule->mode = file->modes.count ? VECTOR_LAST(&file->modes).name : G4_DEFAULT_MODE;
    if (file->type == (rule->lexical ? G4_PARSER : G4_LEXER))
        reader_fail(reader, rule->name.place, "%s rule %s cannot be in a %s grammar",
                    rule->lexical ? "lexer" : "parser", text_quoted(reader->job, rule->name.name),
                    rule->lexical ? "parser" : "lexer");
    if (rule->fragment && !rule->lexical)
        reader_fail(reader, rule->name.place, "the name of a fragment must start in upper case");
    if (text_is(rule->name.name, "EOF"))
        reader_fail(reader, rule->name.place, "EOF is the end of the input, and cannot be defined");
    while (read_signature(reader) || read_options(reader, &rule->options) ||
           read_named_action(reader, &rule->actions))
        continue;
    g4_expect(reader, ":");
    rule->block = read_alternatives(reader, rule, true);
    g4_expect(reader, ";");
    while (read_handler(reader, rule))
        continue;
    return rule;
}

/* names: word '{' (name (',' name)* ','?)? '}' */
static bool read_names(struct reader *reader, const char *word, name_vector *names)
{
    if (!accept_section(reader, word))
        return false;
    while (!g4_accept(reader, "}")) {
        VECTOR_PUSH(reader->job, names, g4_expect_name(reader, "a name or \"}\""));
        if (!reader_sees(reader, "}"))
            g4_expect(reader, ",");
    }
    return true;
}

/* imports: 'import' (name '=')? name (',' ...)* ';' */
static bool read_imports(struct reader *reader, struct g4_file *file)
{
    if (!g4_accept_word(reader, "import"))
        return false;
    do {
        struct placed_name name = g4_expect_name(reader, "the name of a grammar");
        if (g4_accept(reader, "="))
            name = g4_expect_name(reader, "the name of a grammar");
        VECTOR_PUSH(reader->job, &file->imports, name);
    } while (g4_accept(reader, ","));
    g4_expect(reader, ";");
    return true;
}

/* mode: 'mode' name ';' */
static bool read_mode(struct reader *reader, struct g4_file *file)
{
    if (!g4_accept_word(reader, "mode"))
        return false;
    VECTOR_PUSH(reader->job, &file->modes, g4_expect_name(reader, "the name of a mode"));
    g4_expect(reader, ";");
    return true;
}

/* file: ('lexer' | 'parser')? 'grammar' name ';' (options | imports | names | mode | rule)* */
struct g4_file *g4_read_file(struct grammar *grammar, uint32_t source)
{
    struct reader cursor = reader_open(grammar, source), *reader = &cursor;
    struct g4_file *file = JOB_NEW(reader->job, struct g4_file);
    g4_skip_blanks(reader);
    file->type = g4_accept_word(reader, "lexer")    ? G4_LEXER
                 : g4_accept_word(reader, "parser") ? G4_PARSER
                                                    : G4_COMBINED;
    if (!g4_accept_word(reader, "grammar"))
        reader_fail_expected(reader, "\"grammar NAME;\"");
    file->name = g4_expect_name(reader, "the name of the grammar");
    g4_expect(reader, ";");
    while (reader_peek(reader) != READER_END)
        if (!read_options(reader, &file->options) && !read_imports(reader, file) &&
            !read_names(reader, "tokens", &file->tokens) &&
            !read_names(reader, "channels", &file->channels) &&
            !read_named_action(reader, &file->actions) && !read_mode(reader, file))
            VECTOR_PUSH(reader->job, &file->rules, read_rule(reader, file));
    return file;
}
