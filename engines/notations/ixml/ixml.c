/*
 * Invisible XML. A mark may stand where a rule is used, so a rule's body makes no node: each call
 * has one around it, unless it is hidden. Messages carry the specification's error codes.
 */
#include <utf8proc.h>

#include "engines/base/utf8.h"
#include "engines/notations/ixml/xml_form.h"
#include "engines/notations/notation.h"

#define NEWEST_VERSION "1.1"

enum mark {
    MARK_NONE,
    MARK_ELEMENT = '^',
    MARK_ATTRIBUTE = '@',
    MARK_HIDDEN = '-',
};

struct naming {
    struct place place;
    enum mark mark;
    vatparse_text name, alias;
};

/* Its node is settled once every rule's own mark is known. */
struct use {
    struct naming naming;
    struct expr *node;
};

struct ixml_reader {
    struct reader text;
    bool allows_renaming;
    uint32_t deleted_kind;
    struct table defined, kind_ids;
    VECTOR(struct naming) definitions;
    VECTOR(struct use) uses;
};

static utf8proc_category_t category_of(uint32_t code_point)
{
    return code_point > LAST_CODE_POINT ? UTF8PROC_CATEGORY_CN
                                        : utf8proc_category((utf8proc_int32_t)code_point);
}

static bool is_whitespace(uint32_t code_point)
{
    return code_point == '\t' || is_line_break(code_point) ||
           category_of(code_point) == UTF8PROC_CATEGORY_ZS;
}

static bool sees_any(const struct reader *text, const char *marks)
{
    uint32_t next = reader_peek(text);
    return next > 0 && next < 0x80 && strchr(marks, (int)next);
}

/* Returns whether there was any. */
static bool skip_spacing(struct reader *text)
{
    uint32_t start = text->at;
    for (reader_take_while(text, is_whitespace); reader_sees(text, "{");
         reader_take_while(text, is_whitespace)) {
        struct place opened = reader_place(text);
        uint32_t depth = 0;
        do {
            uint32_t next = reader_next(text);
            if (next == READER_END)
                reader_fail(text, opened, "this comment is never closed");
            depth += (next == '{') - (next == '}');
        } while (depth > 0);
        reader_ignore(text, opened);
    }
    return text->at > start;
}

static bool accept(struct reader *text, const char *mark)
{
    if (!reader_accept(text, mark))
        return false;
    skip_spacing(text);
    return true;
}

static bool accept_bar(struct reader *text)
{
    return accept(text, ";") || accept(text, "|");
}

/* A name may end in a full stop. Within a rule, that ends the rule unless more can follow. */
static vatparse_text read_name(struct reader *text, bool within_rule)
{
    if (!is_name_start(reader_peek(text)))
        reader_fail_expected(text, "a name");
    vatparse_text name = reader_take_while(text, ixml_continues_name);
    uint32_t end = text->at;
    skip_spacing(text);
    if (within_rule && sees_any(text, ":=") && memchr(name.bytes, '.', name.length))
        reader_fail(text, (struct place){text->source, end - (uint32_t)name.length},
                    "S01: a space or a comment must separate two rules");
    if (within_rule && name.bytes[name.length - 1] == '.' && !sees_any(text, ",;|)*+?.>")) {
        name.length--;
        text->at = end - 1;
    }
    return name;
}

static enum mark read_mark(struct reader *text)
{
    enum mark mark = sees_any(text, "^@-") ? (enum mark)reader_next(text) : MARK_NONE;
    skip_spacing(text);
    return mark;
}

/* naming: mark?, name, (">", alias)?; the mark has been read. */
static struct naming read_naming(struct ixml_reader *reader, enum mark mark, bool within_rule)
{
    struct reader *text = &reader->text;
    struct naming naming = {reader_place(text), .mark = mark};
    naming.name = read_name(text, within_rule);
    if (reader_sees(text, ">") && !reader->allows_renaming)
        reader_fail(text, reader_place(text),
                    "S12: version 1.0 has no renaming; declare version " NEWEST_VERSION);
    if (accept(text, ">"))
        naming.alias = read_name(text, within_rule);
    return naming;
}

static vatparse_text read_string(struct reader *text)
{
    struct place opened = reader_place(text);
    if (!sees_any(text, "\"'"))
        reader_fail_expected(text, "a string");
    uint32_t quote = reader_next(text);
    text_buffer string = {0};
    for (uint32_t next; (next = reader_next(text)) != quote || reader_peek(text) == quote;) {
        if (next == READER_END)
            reader_fail_unclosed(text, opened, "string");
        if (category_of(next) == UTF8PROC_CATEGORY_CC)
            reader_fail(text, opened,
                        "S11: a string cannot hold a line break or other control; write #%x", next);
        buffer_add_char(text->job, &string, next == quote ? reader_next(text) : next);
    }
    if (string.count == 0)
        reader_fail(text, opened, "a string cannot be empty; write () to match nothing");
    skip_spacing(text);
    return buffer_text(&string);
}

/* encoded: "#", hex */
static uint32_t read_encoded(struct reader *text)
{
    struct place place = reader_place(text);
    reader_expect(text, "#");
    uint32_t code_point = 0;
    bool has_digits = is_hex_digit(reader_peek(text));
    while (is_hex_digit(reader_peek(text)) && code_point <= LAST_CODE_POINT)
        code_point = code_point * 16 + reader_number(text, 16, 1, 1);
    if (code_point > LAST_CODE_POINT)
        reader_fail(text, place, "S07: this is past the last character, #10ffff");
    if (!has_digits || is_name_start(reader_peek(text)))
        reader_fail(text, reader_place(text), "S06: only hexadecimal digits may follow \"#\"");
    if (is_surrogate(code_point) || (code_point & 0xfffe) == 0xfffe ||
        (code_point >= 0xfdd0 && code_point <= 0xfdef))
        reader_fail(text, place, "S08: #%x is a surrogate or a noncharacter", code_point);
    skip_spacing(text);
    return code_point;
}

/* literal: string; encoded */
static vatparse_text read_literal(struct reader *text)
{
    if (!reader_sees(text, "#"))
        return read_string(text);
    text_buffer character = {0};
    buffer_add_char(text->job, &character, read_encoded(text));
    return buffer_text(&character);
}

static uint32_t only_character(const struct reader *text, struct place place, vatparse_text literal)
{
    const uint8_t *bytes = (const uint8_t *)literal.bytes;
    if (literal.length != utf8_length(bytes[0]))
        reader_fail(text, place, "each end of a range must be one character");
    return utf8_decode(bytes);
}

static void read_category(struct reader *text, charset_builder *members)
{
    struct place place = reader_place(text);
    vatparse_text code = reader_take_while(text, is_name_start);
    bool is_code = code.length <= 2 && code.bytes[0] <= 'Z' && code.bytes[0] >= 'A' &&
                   (code.length == 1 || code.bytes[1] >= 'a' || text_is(code, "LC"));
    const char *property = job_format(text->job, "gc=" TEXT_FORMAT, TEXT_ARGUMENTS(code));
    if (!is_code || !charset_add_property(text->job, members, text_of(property)))
        reader_fail(text, place, "S10: Unicode has no category %s", text_quoted(text->job, code));
    skip_spacing(text);
}

/* member: literal; literal, "-", literal; category */
static void read_member(struct reader *text, charset_builder *members)
{
    struct place place = reader_place(text);
    if (is_name_start(reader_peek(text))) {
        read_category(text, members);
        return;
    }
    vatparse_text literal = read_literal(text);
    if (accept(text, "-")) {
        uint32_t first = only_character(text, place, literal);
        uint32_t last = only_character(text, place, read_literal(text));
        if (first > last)
            reader_fail(text, place, "S09: this range runs backwards, from #%x to #%x", first,
                        last);
        charset_add(text->job, members, first, last);
        return;
    }
    const uint8_t *bytes = (const uint8_t *)literal.bytes;
    for (size_t at = 0; at < literal.length; at += utf8_length(bytes[at]))
        charset_add(text->job, members, utf8_decode(bytes + at), utf8_decode(bytes + at));
}

/* charset: "~"?, "[", member**[";|"], "]" */
static struct expr *read_charset(struct reader *text)
{
    struct place place = reader_place(text);
    bool excludes = accept(text, "~");
    struct place opened = reader_place(text);
    reader_expect(text, "[");
    skip_spacing(text);
    charset_builder members = {0};
    if (!reader_sees(text, "]")) {
        do
            read_member(text, &members);
        while (accept_bar(text));
    }
    reader_close(text, "]", opened);
    skip_spacing(text);
    if (excludes)
        charset_negate(text->job, &members);
    struct expr *class = expr_class(text->grammar, place, charset_view(text->job, &members));
    VECTOR_FREE(text->job, &members);
    return class;
}

static struct expr *read_insertion(struct reader *text, struct place place)
{
    struct kind kind = {
        .insertion = read_literal(text), .role = ROLE_INSERTION, .shape = SHAPE_LEAF};
    return expr_node(text->grammar, grammar_kind(text->grammar, kind),
                     expr_leaf(text->grammar, EXPR_EMPTY, place));
}

static struct expr *use_rule(struct ixml_reader *reader, struct naming naming)
{
    struct grammar *grammar = reader->text.grammar;
    struct rule *rule = grammar_rule(grammar, naming.name, naming.place);
    struct expr *node = expr_node(grammar, KIND_TEXT, expr_call(grammar, naming.place, rule));
    VECTOR_PUSH(reader->text.job, &reader->uses, (struct use){naming, node});
    return node;
}

static struct expr *read_alternatives(struct ixml_reader *reader);

/* factor: terminal; nonterminal; insertion; "(", alts, ")" */
static struct expr *read_factor(struct ixml_reader *reader)
{
    struct reader *text = &reader->text;
    struct place place = reader_place(text);
    if (accept(text, "+"))
        return read_insertion(text, place);
    if (accept(text, "(")) {
        reader_enter(text);
        struct expr *group = read_alternatives(reader);
        reader_close(text, ")", place);
        reader_leave(text);
        skip_spacing(text);
        return group;
    }
    enum mark mark = read_mark(text);
    if (!sees_any(text, "\"'#[~"))
        return use_rule(reader, read_naming(reader, mark, true));
    if (mark == MARK_ATTRIBUTE)
        reader_fail(text, place, "only a nonterminal can be an attribute");
    struct expr *terminal = sees_any(text, "[~")
                                ? read_charset(text)
                                : expr_literal(text->grammar, place, read_literal(text), false);
    return mark == MARK_HIDDEN ? expr_node(text->grammar, reader->deleted_kind, terminal)
                               : terminal;
}

/* item, (separator, item)*; a group is called, so that nested lists do not double in size. */
static struct expr *separated(struct grammar *grammar, struct expr *item, struct expr *separator)
{
    if (item->count > 0 && item->type != EXPR_NODE) {
        struct rule *group = grammar_helper(grammar, TEXT("(group)"), item->place);
        group->body = item;
        item = expr_call(grammar, item->place, group);
    }
    struct expr *more = expr_binary(grammar, EXPR_SEQUENCE, separator, item);
    return expr_binary(grammar, EXPR_SEQUENCE, item, expr_repeat(grammar, more, 0, UNBOUNDED));
}

/* term: factor, ("?"; "*"; "+"; "**", factor; "++", factor)? */
static struct expr *read_term(struct ixml_reader *reader)
{
    struct reader *text = &reader->text;
    struct expr *factor = read_factor(reader);
    if (accept(text, "++"))
        return separated(text->grammar, factor, read_factor(reader));
    if (accept(text, "**"))
        return expr_repeat(text->grammar, separated(text->grammar, factor, read_factor(reader)), 0,
                           1);
    struct expr *repeated = reader_repeated(text, factor);
    if (repeated)
        skip_spacing(text);
    return repeated ? repeated : factor;
}

/* alts: (term**",")++[";|"] */
static struct expr *read_alternatives(struct ixml_reader *reader)
{
    struct reader *text = &reader->text;
    struct place place = reader_place(text);
    expr_vector alternatives = {0};
    do {
        struct place start = reader_place(text);
        expr_vector terms = {0};
        for (bool more = !sees_any(text, ";|)."); more; more = accept(text, ","))
            VECTOR_PUSH(text->job, &terms, read_term(reader));
        VECTOR_PUSH(text->job, &alternatives, reader_list(text, EXPR_SEQUENCE, start, &terms));
    } while (accept_bar(text));
    return reader_list(text, EXPR_CHOICE, place, &alternatives);
}

/* rule: naming, ["=:"], alts, "." */
static void read_rule(struct ixml_reader *reader)
{
    struct reader *text = &reader->text;
    struct naming naming = read_naming(reader, read_mark(text), false);
    uint32_t id = reader->definitions.count;
    if (table_intern(text->job, &reader->defined, naming.name, id) != id)
        reader_fail(text, naming.place, "S03: rule %s is defined twice",
                    text_quoted(text->job, naming.name));
    VECTOR_PUSH(text->job, &reader->definitions, naming);
    if (!accept(text, ":") && !accept(text, "="))
        reader_fail_expected(text, "\":\" or \"=\"");
    struct rule *rule = grammar_rule(text->grammar, naming.name, naming.place);
    rule->place = naming.place;
    rule->body = read_alternatives(reader);
    if (!reader_accept(text, "."))
        reader_fail_expected(text, "\",\", \";\" or the \".\" that ends the rule");
}

static void require_spacing(struct reader *text)
{
    if (!skip_spacing(text) && reader_peek(text) != READER_END)
        reader_fail(text, reader_place(text), "S01: a space or a comment must separate two rules");
}

/* prolog: "ixml", "version", string, "." */
static void read_prolog(struct ixml_reader *reader)
{
    struct reader text = reader->text;
    reader->allows_renaming = true;
    if (!reader_accept(&text, "ixml") || !skip_spacing(&text) || !reader_accept(&text, "version"))
        return;
    if (!skip_spacing(&text))
        reader_fail_expected(&text, "a space");
    struct place place = reader_place(&text);
    vatparse_text version = read_string(&text);
    reader_expect(&text, ".");
    require_spacing(&text);
    reader->text = text;
    reader->allows_renaming = !text_is(version, "1.0");
    if (!reader->allows_renaming || text_is(version, NEWEST_VERSION))
        return;
    text.grammar->assumed_version = NEWEST_VERSION;
    job_warn(text.job, "version", place, "version %s is unknown, so " NEWEST_VERSION " is used",
             text_quoted(text.job, version));
}

static void read_source(struct ixml_reader *reader)
{
    struct reader *text = &reader->text;
    skip_spacing(text);
    if (reader_sees(text, "<")) {
        *text = reader_open(text->grammar, ixml_from_xml(*text));
        skip_spacing(text);
    }
    read_prolog(reader);
    do {
        read_rule(reader);
        require_spacing(text);
    } while (reader_peek(text) != READER_END);
}

/* The kind of node that a use makes. A hidden one is inlined, so that options can reshape it. */
static uint32_t kind_of_use(struct ixml_reader *reader, struct naming use)
{
    struct reader *text = &reader->text;
    uint32_t id = table_find(&reader->defined, use.name);
    if (id == TABLE_ABSENT)
        reader_fail(text, use.place, "S02: rule %s is used but not defined%s",
                    text_quoted(text->job, use.name), grammar_suggest(text->grammar, use.name));
    struct naming rule = reader->definitions.items[id];
    enum mark mark = use.mark ? use.mark : rule.mark;
    vatparse_text alias = use.alias.bytes ? use.alias : rule.alias;
    struct kind kind = {.name = alias.bytes ? alias : use.name,
                        .rule_name = use.name,
                        .shape = mark == MARK_HIDDEN ? SHAPE_INLINE : SHAPE_NODE,
                        .attribute = mark == MARK_ATTRIBUTE,
                        .unseen = mark == MARK_HIDDEN};
    const char *key = job_format(text->job, "%u %d %d " TEXT_FORMAT, id, kind.attribute,
                                 kind.unseen, TEXT_ARGUMENTS(kind.name));
    uint32_t fresh = text->grammar->kinds.count;
    uint32_t number = table_intern(text->job, &reader->kind_ids, text_of(key), fresh);
    return number == fresh ? grammar_kind(text->grammar, kind) : number;
}

/* The root is a use like any other, but has a node even if it is hidden. */
static void make_root(struct ixml_reader *reader)
{
    struct grammar *grammar = reader->text.grammar;
    uint32_t asked = table_find(&reader->defined, reader->text.job->options->start);
    struct naming start = reader->definitions.items[asked == TABLE_ABSENT ? 0 : asked];
    grammar->draft->start_settled = asked != TABLE_ABSENT;
    struct rule *root = grammar->start = grammar_helper(grammar, start.name, start.place);
    root->kind = kind_of_use(reader, start);
    if (grammar->kinds.items[root->kind].shape == SHAPE_INLINE)
        root->kind = grammar_kind(grammar, (struct kind){.name = start.name, .wrapper = true});
    grammar_define(grammar, root, start.place,
                   expr_call(grammar, start.place, grammar_find(grammar, start.name)));
}

static void read_ixml(struct grammar *grammar)
{
    struct ixml_reader reader = {
        .text = reader_open(grammar, 0),
        .deleted_kind =
            grammar_kind(grammar, (struct kind){.role = ROLE_TEXT, .shape = SHAPE_DROP}),
    };
    uint32_t given = grammar->sources.count; /* reading the XML form adds another */
    read_source(&reader);
    for (uint32_t source = 1; source < given; source++) {
        reader.text = reader_open(grammar, source);
        read_source(&reader);
    }
    for (uint32_t i = 0; i < reader.uses.count; i++)
        reader.uses.items[i].node->kind = kind_of_use(&reader, reader.uses.items[i].naming);
    make_root(&reader);
    grammar->marks_ambiguity = grammar->invisible_xml = true;
}

/* The last byte of the string or comment that starts here, or else this one. */
static const char *pass_aside(const char *at, const char *end)
{
    if (*at == '"' || *at == '\'') {
        const char *closer = memchr(at + 1, *at, (size_t)(end - at - 1));
        return closer ? closer : end - 1;
    }
    for (size_t depth = *at == '{'; depth > 0 && at + 1 < end; depth += (*at == '{') - (*at == '}'))
        at++;
    return at;
}

static bool starts_with(const char *at, const char *prefix)
{
    return strncmp(at, prefix, strlen(prefix)) == 0;
}

/* Rules end in a full stop, as in Wirth's EBNF; a colon, or a mark of its own, tells them apart. */
static int resembles_ixml(vatparse_text text)
{
    static const char *const own_marks[] = {"\n-", "@",  "~[", " -\"",
                                            "**",  "++", ";",  "ixml version"};
    static const char foreign_marks[] = "</%&!$\\";
    if (text.bytes[strspn(text.bytes, " \t\r\n")] == '<' && strstr(text.bytes, "</ixml>"))
        return 100;
    int definer = 0, last = 0;
    bool has_own_mark = false;
    for (const char *at = text.bytes, *end = at + text.length; at < end;
         at = pass_aside(at, end) + 1) {
        if ((at[0] == ':' && at[1] == ':') || strchr(foreign_marks, *at))
            return 0;
        for (size_t i = 0; i < COUNT_OF(own_marks); i++)
            has_own_mark |= *at == own_marks[i][0] && starts_with(at, own_marks[i]);
        if (!definer && (*at == ':' || *at == '='))
            definer = starts_with(at, ":=") ? '=' : *at;
        if ((uint8_t)*at > ' ' && *at != '{')
            last = (uint8_t)*at;
    }
    if (last != '.')
        return 0;
    return definer == ':' || (definer && has_own_mark) ? 85 : 10;
}

const struct notation ixml_notation = {
    .name = "ixml", .extensions = "ixml", .resemblance = resembles_ixml, .read = read_ixml};
