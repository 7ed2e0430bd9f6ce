/* The W3C's strings have no escapes, so whatever is unusual goes into a class, as #xN. */
#include "engines/notations/spelling.h"

#include "engines/base/utf8.h"
#include "engines/notations/reader.h"

#define NO_TEXT TEXT("('a' - 'a')")

vatparse_text speller_fresh_name(struct speller *speller, vatparse_text wanted)
{
    struct job *job = speller->job;
    vatparse_text name = wanted;
    uint32_t base = table_find(&speller->taken, wanted);
    while (table_find(&speller->taken, name) != TABLE_ABSENT)
        name = text_of(job_format(job, TEXT_FORMAT "_%u", TEXT_ARGUMENTS(wanted),
                                  ++speller->suffixes.items[base]));
    job_tick(job, 10);
    table_intern(job, &speller->taken, name, speller->suffixes.count);
    VECTOR_PUSH(job, &speller->suffixes, 0);
    return name;
}

vatparse_text spell_name(struct job *job, vatparse_text name)
{
    text_buffer plain = {0};
    for (size_t at = 0; at < name.length; at += utf8_length((uint8_t)name.bytes[at])) {
        uint32_t character = utf8_decode((const uint8_t *)name.bytes + at);
        if (at == 0 && is_name_part(character) && !is_name_start(character))
            buffer_add_char(job, &plain, '_');
        buffer_add_char(job, &plain, is_name_part(character) ? character : '_');
    }
    return plain.count > 0 ? buffer_text(&plain) : TEXT("_");
}

vatparse_text speller_rule(struct speller *speller, vatparse_text name, const struct expr *body)
{
    struct job *job = speller->job;
    body = expr_as_atom(body) ? expr_as_atom(body) : body;
    uint32_t number = table_intern(job, &speller->rule_numbers, KEY_OF(body), speller->rules.count);
    if (number == speller->rules.count)
        VECTOR_PUSH(
            job, &speller->rules,
            (struct spelled_rule){speller_fresh_name(speller, spell_name(job, name)), body});
    return speller->rules.items[number].name;
}

static bool is_ascii_letter(uint32_t character)
{
    return character < 0x80 && ascii_lower((uint8_t)character) >= 'a' &&
           ascii_lower((uint8_t)character) <= 'z';
}

bool is_one_string(const struct expr *literal)
{
    vatparse_text text = literal->literal;
    for (size_t at = 0; at < text.length; at++) {
        uint8_t byte = (uint8_t)text.bytes[at];
        if (byte < ' ' || byte == 0x7f ||
            (literal->caseless && (byte >= 0x80 || is_ascii_letter(byte))))
            return false;
    }
    return !memchr(text.bytes, '\'', text.length) || !memchr(text.bytes, '"', text.length);
}

void spell_string(struct job *job, text_buffer *text, vatparse_text string)
{
    char quote = memchr(string.bytes, '\'', string.length) ? '"' : '\'';
    buffer_format(job, text, "%c" TEXT_FORMAT "%c", quote, TEXT_ARGUMENTS(string), quote);
}

/* Returns whether it wrote a number, which a hexadecimal digit would lengthen. */
static bool spell_member(struct job *job, text_buffer *text, uint32_t character, bool after_number)
{
    bool plain = (is_ascii_letter(character) || is_digit(character)) &&
                 !(after_number && is_hex_digit(character));
    if (plain)
        buffer_add_char(job, text, character);
    else
        buffer_format(job, text, "#x%X", character);
    return !plain;
}

void spell_class(struct job *job, text_buffer *text, struct charset set)
{
    if (set.count == 0) {
        buffer_add(job, text, NO_TEXT);
        return;
    }
    bool after_number = false;
    job_tick(job, 10 * (uint64_t)set.count);
    buffer_add(job, text, TEXT("["));
    for (uint32_t i = 0; i < set.count; i++) {
        after_number = spell_member(job, text, set.ranges[i].first, after_number);
        if (set.ranges[i].last == set.ranges[i].first)
            continue;
        buffer_add(job, text, TEXT("-"));
        after_number = spell_member(job, text, set.ranges[i].last, false);
    }
    buffer_add(job, text, TEXT("]"));
}

struct charset literal_character(struct job *job, const struct expr *literal, size_t *at)
{
    const uint8_t *bytes = (const uint8_t *)literal->literal.bytes + *at;
    charset_builder set = {0};
    charset_add_character(job, &set, utf8_decode(bytes), literal->caseless);
    *at += utf8_length(*bytes);
    return charset_view(job, &set);
}

const struct expr *expr_as_atom(const struct expr *expr)
{
    while (expr->type == EXPR_NODE || expr->type == EXPR_LABEL)
        expr = expr->children[0];
    return expr->type == EXPR_ATOM ? expr : NULL;
}

static void spell(struct speller *speller, text_buffer *text, const struct expr *expr);

static void spell_literal(struct job *job, text_buffer *text, const struct expr *literal)
{
    if (is_one_string(literal)) {
        spell_string(job, text, literal->literal);
        return;
    }
    for (size_t at = 0; at < literal->literal.length;) {
        buffer_add(job, text, at == 0 ? TEXT("(") : TEXT(" "));
        spell_class(job, text, literal_character(job, literal, &at));
    }
    buffer_add(job, text, TEXT(")"));
}

static void spell_list(struct speller *speller, text_buffer *text, const struct expr *list,
                       vatparse_text separator)
{
    for (uint32_t i = 0; i < list->count; i++) {
        buffer_add(speller->job, text, i == 0 ? TEXT("(") : separator);
        spell(speller, text, list->children[i]);
    }
    buffer_add(speller->job, text,
               list->count > 0             ? TEXT(")")
               : list->type == EXPR_CHOICE ? NO_TEXT
                                           : TEXT("''"));
}

/* EBNF has no counts, so the turns are written out. */
static void spell_repetition(struct speller *speller, text_buffer *text, const struct expr *repeat)
{
    bool endless = repeat->max == UNBOUNDED;
    uint32_t turns = !endless ? repeat->max : repeat->min > 0 ? repeat->min : 1;
    bool grouped = turns > 1 || repeat->children[0]->type == EXPR_REPEAT;
    buffer_add(speller->job, text, turns == 0 ? TEXT("''") : turns > 1 ? TEXT("(") : TEXT(""));
    for (uint32_t turn = 0; turn < turns; turn++) {
        buffer_format(speller->job, text, "%s%s", turn > 0 ? " " : "", grouped ? "(" : "");
        spell(speller, text, repeat->children[0]);
        const char *mark = turn < repeat->min ? "" : "?";
        if (endless && turn + 1 == turns)
            mark = repeat->min > 0 ? "+" : "*";
        buffer_format(speller->job, text, "%s%s", grouped ? ")" : "", mark);
    }
    buffer_add(speller->job, text, turns > 1 ? TEXT(")") : TEXT(""));
}

static void spell(struct speller *speller, text_buffer *text, const struct expr *expr)
{
    struct job *job = speller->job;
    job_tick(job, 10);
    if (expr->type == EXPR_LITERAL)
        spell_literal(job, text, expr);
    else if (expr->type == EXPR_CLASS)
        spell_class(job, text, expr->set);
    else if (expr->type == EXPR_CALL && !expr->rule->body)
        buffer_add(job, text, NO_TEXT);
    else if (expr->type == EXPR_CALL)
        buffer_add(job, text, speller_rule(speller, expr->rule->name, expr->rule->body));
    else if (expr->type == EXPR_REPEAT)
        spell_repetition(speller, text, expr);
    else if (expr->count == 1)
        spell(speller, text, expr->children[0]);
    else if (expr->type == EXPR_CHOICE)
        spell_list(speller, text, expr, TEXT(" | "));
    else
        spell_list(speller, text, expr, expr->type == EXPR_EXCEPT ? TEXT(" - ") : TEXT(" "));
}

void spell_rules(struct speller *speller, text_buffer *text)
{
    for (uint32_t i = 0; i < speller->rules.count; i++) {
        struct spelled_rule rule = speller->rules.items[i];
        if (rule.body->type == EXPR_ATOM)
            buffer_format(speller->job, text, "%%token " TEXT_FORMAT "\n",
                          TEXT_ARGUMENTS(rule.name));
        buffer_format(speller->job, text, TEXT_FORMAT " ::= ", TEXT_ARGUMENTS(rule.name));
        spell(speller, text, rule.body);
        buffer_add(speller->job, text, TEXT("\n"));
    }
}
