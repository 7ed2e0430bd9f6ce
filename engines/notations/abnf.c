/* The `abnf` notation: RFC 5234 and RFC 7405, with the lists of RFC 9110. */
#include "engines/base/graph.h"
#include "engines/notations/notation.h"
#include "engines/notations/pages.h"
#include "engines/notations/rulebook.h"
#include "engines/notations/survey.h"

/* Words in angle brackets. A helper stands for them until it is known what they mean. */
struct prose {
    struct rule *helper;
    struct rule *owner;
    struct expr *call;
    bool deferred; /* it is all of its owner's definition, which so yields to any other */
};

struct abnf_reader {
    struct reader reader;
    struct rulebook book;
    struct rule *rule;  /* being defined */
    struct table plain; /* from the id of a rule defined with = to `plain_bodies` */
    expr_vector plain_bodies;
    edge_vector calls; /* between rules, but for those repeated zero times */
    VECTOR(struct prose) proses;
    bool noted_octets;
};

/* RFC 5234, appendix B.1. */
static const char *const core_rules[] = {
    "LWSP = *(WSP / CRLF WSP)",
    "CRLF = CR LF",
    "WSP = SP / HTAB",
    "HEXDIG = DIGIT / %x41-46 / %x61-66",
    "ALPHA = %x41-5A / %x61-7A",
    "BIT = %x30-31",
    "CHAR = %x01-7F",
    "CR = %x0D",
    "CTL = %x00-1F / %x7F",
    "DIGIT = %x30-39",
    "DQUOTE = %x22",
    "HTAB = %x09",
    "LF = %x0A",
    "OCTET = %x00-FF",
    "SP = %x20",
    "VCHAR = %x21-7E",
};

static const char not_grammar[] = "if this is a heading or a sentence, start its line with ;";

static void skip_blank(struct reader *reader)
{
    do
        skip_space_and_pages(reader);
    while (reader_skip_comment(reader, ";", NULL));
}

static bool is_rule_name_part(uint32_t code_point)
{
    return code_point == '-' || is_name_part(code_point);
}

static vatparse_text read_name(struct reader *reader)
{
    return is_name_start(reader_peek(reader)) ? reader_take_while(reader, is_rule_name_part)
                                              : (vatparse_text){0};
}

/* Reads a name, bare or in angle brackets, if = follows it. */
static vatparse_text read_head(struct reader *reader)
{
    struct reader ahead = *reader;
    vatparse_text name = reader_sees(&ahead, "<") ? reader_angled_name(&ahead) : read_name(&ahead);
    skip_blank(&ahead);
    if (!name.bytes || !(reader_accept(&ahead, "=") || reader_accept(&ahead, ":=")))
        return (vatparse_text){0};
    *reader = ahead;
    return name;
}

static bool sees_head(struct reader reader)
{
    return reader_starts_line(&reader) && read_head(&reader).bytes;
}

static struct expr *call_of(struct abnf_reader *abnf, struct place place, struct rule *rule)
{
    VECTOR_PUSH(abnf->reader.job, &abnf->calls, (struct edge){abnf->rule->id, rule->id});
    return expr_call(abnf->reader.grammar, place, rule);
}

static struct expr *read_string(struct reader *reader, struct place place, bool caseless)
{
    reader_expect(reader, "\"");
    return expr_literal(reader->grammar, place, reader_until(reader, '"', place, "string"),
                        caseless);
}

/* These two ranges are how RFCs write the tail of a UTF-8 character, and any byte past ASCII. */
static void note_octets(struct abnf_reader *abnf, struct place place, uint32_t first, uint32_t last)
{
    if (abnf->noted_octets || first != 0x80 || (last != 0xbf && last != 0xff))
        return;
    abnf->noted_octets = true;
    job_warn(abnf->reader.job, "dialect", place,
             "this range looks like bytes, but values are characters "
             "unless the option encoding is \"bytes\"");
}

/* After the base: value *("." value) / value "-" value */
static struct expr *read_values(struct abnf_reader *abnf, struct place place, uint32_t base)
{
    struct reader *reader = &abnf->reader;
    uint32_t value = reader_code_point(reader, base, 1, UINT32_MAX);
    if (reader_accept(reader, "-")) {
        uint32_t last = reader_code_point(reader, base, 1, UINT32_MAX);
        note_octets(abnf, place, value, last);
        return expr_range(reader->grammar, place, value, last);
    }
    text_buffer text = {0};
    bool possible = true;
    for (;; value = reader_code_point(reader, base, 1, UINT32_MAX)) {
        possible = possible && !is_surrogate(value);
        buffer_add_char(reader->job, &text, value);
        if (!reader_accept(reader, "."))
            break;
    }
    return possible ? expr_literal(reader->grammar, place, buffer_text(&text), false)
                    : expr_leaf(reader->grammar, EXPR_CHOICE, place);
}

/* After "%". */
static struct expr *read_terminal(struct abnf_reader *abnf, struct place place)
{
    struct reader *reader = &abnf->reader;
    uint32_t letter = reader_peek(reader) | 0x20;
    uint32_t base = letter == 'x' ? 16 : letter == 'd' ? 10 : letter == 'b' ? 2 : 0;
    if (base == 0 && letter != 's' && letter != 'i')
        reader_fail_expected(reader, "x, d, b, s or i after %");
    reader_next(reader);
    if (base == 0)
        return read_string(reader, place, letter == 'i');
    struct expr *values = read_values(abnf, place, base);
    if (is_name_part(reader_peek(reader)))
        reader_fail_expected(reader, "a space after the number");
    return values;
}

static struct expr *read_prose(struct abnf_reader *abnf)
{
    struct reader *reader = &abnf->reader;
    struct place place = reader_place(reader);
    reader_skip_past(reader, ">", place, "\"<\"");
    struct rule *helper =
        grammar_helper(reader->grammar, reader_since(reader, place.offset), place);
    struct expr *call = call_of(abnf, place, helper);
    VECTOR_PUSH(reader->job, &abnf->proses, (struct prose){helper, abnf->rule, call, false});
    return call;
}

static struct expr *read_alternation(struct abnf_reader *abnf);

static struct expr *read_group(struct abnf_reader *abnf, const char *closer)
{
    struct reader *reader = &abnf->reader;
    struct place opened = reader_place(reader);
    reader_enter(reader);
    reader_next(reader);
    struct expr *inside = read_alternation(abnf);
    reader_close(reader, closer, opened);
    reader_leave(reader);
    return inside;
}

/* element = rulename / group / option / char-val / num-val / prose-val */
static struct expr *read_element(struct abnf_reader *abnf)
{
    struct reader *reader = &abnf->reader;
    struct place place = reader_place(reader);
    if (sees_head(*reader))
        reader_fail(reader, place, "the next rule starts here, but the one before is unfinished");
    vatparse_text name = read_name(reader);
    if (name.bytes)
        return call_of(abnf, place, grammar_rule(reader->grammar, name, place));
    switch (reader_peek(reader)) {
    case '(':
        return read_group(abnf, ")");
    case '[':
        return expr_repeat(reader->grammar, read_group(abnf, "]"), 0, 1);
    case '"':
        return read_string(reader, place, true);
    case '<':
        if (reader_accept(reader, "<\">")) /* RFC 822 and RFC 2616 have no other way to say it */
            return expr_literal(reader->grammar, place, TEXT("\""), false);
        return read_prose(abnf);
    case '%':
        reader_next(reader);
        return read_terminal(abnf, place);
    case '\'':
        reader->job->failure.hint = "ABNF's strings take double quotes";
        break;
    case '=':
        reader->job->failure.hint = "a rule starts on a line of its own";
        break;
    case '+':
    case '?':
        reader->job->failure.hint = "ABNF repeats with a prefix, as in 1*x, and writes [x] for x?";
        break;
    case '.':
    case ',':
    case ':':
        reader->job->failure.hint = not_grammar;
        break;
    default:
        break;
    }
    reader_fail_expected(reader, "a name, a string, a % value or a bracket");
}

static struct expr *then(struct grammar *grammar, struct expr *first, struct expr *second)
{
    return expr_binary(grammar, EXPR_SEQUENCE, first, second);
}

/* A list as RFC 9110 asks a recipient to read it: empty elements are allowed, and do not count. */
static struct expr *list_of(struct abnf_reader *abnf, struct expr *element, uint32_t min,
                            uint32_t max)
{
    static const struct char_range blanks[] = {{'\t', '\t'}, {' ', ' '}};
    struct grammar *grammar = abnf->reader.grammar;
    struct place place = element->place;
    struct expr *blank = expr_class(grammar, place, (struct charset){blanks, COUNT_OF(blanks)});
    struct expr *space = expr_repeat(grammar, blank, 0, UNBOUNDED);
    struct expr *comma = expr_literal(grammar, place, TEXT(","), false);
    struct expr *commas = expr_repeat(grammar, then(grammar, space, comma), 0, UNBOUNDED);
    struct expr *leading = expr_repeat(grammar, then(grammar, comma, space), 0, UNBOUNDED);
    struct expr *separator =
        then(grammar, then(grammar, space, comma), then(grammar, space, leading));
    struct expr *elements =
        reader_separated(&abnf->reader, abnf->rule, element, separator, min > 0 ? min : 1, max);
    struct expr *list = then(grammar, then(grammar, leading, elements), commas);
    if (min > 0)
        return list;
    return expr_repeat(grammar,
                       expr_binary(grammar, EXPR_CHOICE, list, then(grammar, comma, commas)), 0, 1);
}

static uint32_t read_count(struct reader *reader, uint32_t absent)
{
    return is_digit(reader_peek(reader)) ? reader_number(reader, 10, 1, UINT32_MAX) : absent;
}

/* repetition = [1*DIGIT / *DIGIT ("*" / "#") *DIGIT] element */
static struct expr *read_repetition(struct abnf_reader *abnf)
{
    struct reader *reader = &abnf->reader;
    struct place place = reader_place(reader);
    uint32_t min = read_count(reader, 0);
    bool list = reader_accept(reader, "#");
    uint32_t max = list || reader_accept(reader, "*") ? read_count(reader, UNBOUNDED) : min;
    if (reader->at == place.offset)
        return read_element(abnf);
    reader_check_counts(reader, place, min, max);
    if (list && is_space(reader_peek(reader)))
        reader_fail(reader, place,
                    "# makes a list of the element that it touches; "
                    "ABNF's comments start with ;");
    skip_blank(reader);
    uint32_t calls = abnf->calls.count;
    struct expr *element = read_element(abnf);
    if (max == 0)
        abnf->calls.count = calls;
    struct expr *repetition = list && max > 0 ? list_of(abnf, element, min, max)
                                              : expr_repeat(reader->grammar, element, min, max);
    repetition->place = place;
    return repetition;
}

static bool ends_concatenation(const struct reader *reader)
{
    uint32_t next = reader_peek(reader);
    return next == READER_END || next == '/' || next == '|' || next == ')' || next == ']' ||
           sees_head(*reader);
}

/* concatenation = 1*repetition */
static struct expr *read_concatenation(struct abnf_reader *abnf)
{
    struct reader *reader = &abnf->reader;
    skip_blank(reader);
    struct place place = reader_place(reader);
    expr_vector items = {0};
    do {
        VECTOR_PUSH(reader->job, &items, read_repetition(abnf));
        skip_blank(reader);
    } while (!ends_concatenation(reader));
    return reader_list(reader, EXPR_SEQUENCE, place, &items);
}

/* alternation = concatenation *("/" concatenation), where RFCs before 2234 have "|" */
static struct expr *read_alternation(struct abnf_reader *abnf)
{
    struct reader *reader = &abnf->reader;
    expr_vector alternatives = {0};
    do
        VECTOR_PUSH(reader->job, &alternatives, read_concatenation(abnf));
    while (reader_accept(reader, "/") || reader_accept(reader, "|"));
    return reader_list(reader, EXPR_CHOICE, alternatives.items[0]->place, &alternatives);
}

static bool is_plainly_defined(const struct abnf_reader *abnf, const struct rule *rule)
{
    return table_find(&abnf->plain, KEY_OF(rule->id)) != TABLE_ABSENT;
}

static void add_plain_definition(struct abnf_reader *abnf, const struct rule *rule,
                                 struct place place, struct expr *body)
{
    table_intern(abnf->reader.job, &abnf->plain, KEY_OF(rule->id), abnf->plain_bodies.count);
    VECTOR_PUSH(abnf->reader.job, &abnf->plain_bodies, body);
    rulebook_add(&abnf->book, rule, place, body);
}

/* For the types of expression that this reader makes. */
static bool is_same(struct job *job, const struct expr *left, const struct expr *right)
{
    job_tick(job, 1);
    if (left->type != right->type || left->count != right->count)
        return false;
    for (uint32_t i = 0; i < left->count; i++)
        if (!is_same(job, left->children[i], right->children[i]))
            return false;
    switch (left->type) {
    case EXPR_LITERAL:
        return left->caseless == right->caseless && text_equal(left->literal, right->literal);
    case EXPR_CLASS:
        return left->set.count == right->set.count &&
               (left->set.count == 0 || memcmp(left->set.ranges, right->set.ranges,
                                               left->set.count * sizeof *left->set.ranges) == 0);
    case EXPR_CALL:
        return left->rule == right->rule;
    case EXPR_REPEAT:
        return left->min == right->min && left->max == right->max;
    default:
        return true;
    }
}

/* RFCs repeat their own rules in an appendix, and copy those of other RFCs. */
static void define_plainly(struct abnf_reader *abnf, vatparse_text name, struct place place,
                           struct expr *body)
{
    struct reader *reader = &abnf->reader;
    uint32_t earlier = table_find(&abnf->plain, KEY_OF(abnf->rule->id));
    if (earlier == TABLE_ABSENT) {
        add_plain_definition(abnf, abnf->rule, place, body);
    } else if (!is_same(reader->job, abnf->plain_bodies.items[earlier], body)) {
        reader->job->failure.hint = "names match in any case; =/ adds alternatives to a rule";
        reader_fail(reader, place, "rule %s is already defined", text_quoted(reader->job, name));
    }
}

/* rule = rulename ("=" / "=/") alternation */
static void read_rule(struct abnf_reader *abnf)
{
    struct reader *reader = &abnf->reader;
    struct grammar *grammar = reader->grammar;
    struct place place = reader_place(reader);
    vatparse_text name = read_head(reader);
    if (!name.bytes) {
        bool named = read_name(reader).bytes;
        skip_blank(reader);
        if (is_name_part(reader_peek(reader)))
            reader->job->failure.hint = not_grammar;
        reader_fail_expected(reader, named ? "\"=\"" : "a rule's name");
    }
    struct rule *rule = abnf->rule = grammar_rule(grammar, name, place);
    if (!grammar->start)
        grammar->start = rule;
    if (!rulebook_defines(&abnf->book, rule))
        rule->name = arena_text(grammar->draft->arena, name);
    bool incremental = reader_accept(reader, "/");
    uint32_t calls = abnf->calls.count;
    struct expr *body = read_alternation(abnf);
    if (incremental) {
        rulebook_add(&abnf->book, rule, place, body);
    } else if (abnf->proses.count > 0 && VECTOR_LAST(&abnf->proses).call == body) {
        VECTOR_LAST(&abnf->proses).deferred = true;
        abnf->calls.count = calls;
    } else {
        define_plainly(abnf, name, place, body);
    }
}

static void add_core_rules(struct abnf_reader *abnf)
{
    struct grammar *grammar = abnf->reader.grammar;
    for (size_t i = 0; i < COUNT_OF(core_rules); i++) {
        vatparse_text name = {core_rules[i], strcspn(core_rules[i], " ")};
        struct rule *rule = grammar_rule(grammar, name, NOWHERE);
        if (is_plainly_defined(abnf, rule))
            continue;
        rule->internal = !rulebook_defines(&abnf->book, rule);
        abnf->reader.text = text_of(core_rules[i]);
        abnf->reader.source = SOURCE_NONE;
        abnf->reader.at = 0;
        read_rule(abnf);
    }
}

/* The other rule that `<name>` or `<name, see ...>` refers to, or NULL. */
static struct rule *rule_in_prose(struct abnf_reader *abnf, const struct prose *prose)
{
    struct reader words = reader_open(abnf->reader.grammar, prose->helper->place.source);
    words.at = prose->helper->place.offset + 1;
    vatparse_text name = read_name(&words);
    if (!name.bytes || !(reader_sees(&words, ">") || reader_sees(&words, ", see") ||
                         reader_sees(&words, ", defined in")))
        return NULL;
    struct rule *rule = grammar_find(words.grammar, name);
    bool circular = rule == prose->owner && prose->deferred;
    return rule && !circular && rulebook_defines(&abnf->book, rule) ? rule : NULL;
}

static void settle_proses(struct abnf_reader *abnf)
{
    struct job *job = abnf->reader.job;
    for (uint32_t i = 0; i < abnf->proses.count; i++) {
        const struct prose *prose = &abnf->proses.items[i];
        if (prose->deferred && !is_plainly_defined(abnf, prose->owner)) {
            add_plain_definition(abnf, prose->owner, prose->helper->place, prose->call);
            VECTOR_PUSH(job, &abnf->calls, (struct edge){prose->owner->id, prose->helper->id});
        }
    }
    for (uint32_t i = 0; i < abnf->proses.count; i++) {
        const struct prose *prose = &abnf->proses.items[i];
        struct rule *meant = rule_in_prose(abnf, prose);
        abnf->rule = prose->helper;
        if (meant)
            prose->helper->body = call_of(abnf, prose->helper->place, meant);
    }
}

static void refuse_reached_prose(struct abnf_reader *abnf)
{
    struct grammar *grammar = abnf->reader.grammar;
    struct job *job = abnf->reader.job;
    const struct rule *start =
        job->options->start.length ? grammar_find(grammar, job->options->start) : grammar->start;
    if (!start || abnf->proses.count == 0)
        return;
    struct graph calls = graph_build(job, grammar->rules.count, &abnf->calls);
    bool *reached = JOB_ARRAY(job, bool, grammar->rules.count);
    reached[start->id] = true;
    graph_spread(job, &calls, reached);
    for (uint32_t i = 0; i < abnf->proses.count; i++) {
        const struct prose *prose = &abnf->proses.items[i];
        if (reached[prose->helper->id] && !prose->helper->body) {
            job->failure.hint = "write it in ABNF, or add the file that defines it to the grammar";
            job_fail(job, VATPARSE_GRAMMAR, prose->helper->place,
                     "rule %s is given in prose, which cannot be run: %s",
                     text_quoted(job, prose->owner->name), text_quoted(job, prose->helper->name));
        }
    }
}

static void read_abnf(struct grammar *grammar)
{
    struct abnf_reader abnf = {.book.grammar = grammar};
    grammar->caseless_names = true;
    for (uint32_t source = 0; source < grammar->sources.count; source++) {
        abnf.reader = reader_open(grammar, source);
        for (skip_blank(&abnf.reader); reader_peek(&abnf.reader) != READER_END;)
            read_rule(&abnf);
    }
    if (grammar->start)
        add_core_rules(&abnf);
    settle_proses(&abnf);
    rulebook_finish(&abnf.book);
    refuse_reached_prose(&abnf);
}

const struct notation abnf_notation = {
    .name = "abnf",
    .extensions = "abnf",
    .resemblance = resembles_abnf,
    .read = read_abnf,
    .tolerates_undefined = UNDEFINED_IF_UNREACHED,
};
