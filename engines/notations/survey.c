/*
 * Tells notations apart. The mark that defines the first rule usually settles it. All four can
 * write that mark as =, and then the rest of the text is searched for clues, which are weighed.
 */
#include "engines/notations/survey.h"

#include "engines/base/text.h"
#include "engines/notations/pages.h"

enum {
    SURVEYED_BYTES = 1 << 18,
    MOST_COUNTED = 3, /* times that one clue counts */
    NOT_IXML = 90,    /* a resemblance above any that Invisible XML claims for a rule's looks */
};

/* A tie goes to the earlier. */
enum candidate {
    EBNF,
    ABNF,
    PEGGY,
    PEG,
    CANDIDATE_COUNT
};

enum clue {
    CLUE_NONE,
    CLUE_SLASH,
    CLUE_BAR,
    CLUE_COMMA,
    CLUE_SIDE_BY_SIDE,
    CLUE_TERMINATOR,
    CLUE_PREFIX_REPEAT,
    CLUE_SUFFIX_REPEAT,
    CLUE_BRACES,
    CLUE_OPTION,
    CLUE_CLASS,
    CLUE_SINGLE_QUOTES,
    CLUE_ESCAPE,
    CLUE_HYPHENATED_NAME,
    CLUE_CORE_RULE,
    CLUE_PREDICATE,
    CLUE_DIRECTIVE,
    CLUE_SLASH_COMMENT,
    CLUE_HASH_COMMENT,
    CLUE_SEMICOLON_COMMENT,
    CLUE_ONLY_EBNF,
    CLUE_ONLY_ABNF,
    CLUE_ONLY_PEGGY,
    CLUE_ONLY_PEG,
    CLUE_COUNT
};

/* Above zero for what is typical of a notation, and far below for what it cannot read. */
static const int weights[CLUE_COUNT][CANDIDATE_COUNT] = {
    [CLUE_SLASH] = {-8, 1, 1, 1},           [CLUE_BAR] = {2, -1, -8, 0},
    [CLUE_COMMA] = {2, -8, -8, -8},         [CLUE_TERMINATOR] = {1, -1, 0, 0},
    [CLUE_PREFIX_REPEAT] = {-4, 4, -4, -4}, [CLUE_SUFFIX_REPEAT] = {0, -8, 0, 0},
    [CLUE_BRACES] = {2, -8, 0, -2},         [CLUE_OPTION] = {1, 1, -1, -1},
    [CLUE_CLASS] = {0, -8, 0, 0},           [CLUE_SINGLE_QUOTES] = {0, -8, 0, 0},
    [CLUE_ESCAPE] = {-1, -2, 1, 1},         [CLUE_HYPHENATED_NAME] = {0, 0, -8, 0},
    [CLUE_CORE_RULE] = {0, 2, 0, 0},        [CLUE_PREDICATE] = {-8, -8, 1, 1},
    [CLUE_DIRECTIVE] = {0, -16, -16, 0},    [CLUE_SLASH_COMMENT] = {0, -8, 0, 0},
    [CLUE_HASH_COMMENT] = {0, -8, -8, 0},   [CLUE_SEMICOLON_COMMENT] = {-2, 4, -8, -8},
    [CLUE_ONLY_EBNF] = {[EBNF] = 12},       [CLUE_ONLY_ABNF] = {[ABNF] = 12},
    [CLUE_ONLY_PEGGY] = {[PEGGY] = 12},     [CLUE_ONLY_PEG] = {[PEG] = 12},
};

/* A zero byte follows the text, so looking ahead stops by itself. */
struct survey {
    const char *start, *at, *end;
    uint32_t counts[CLUE_COUNT];
};

static bool is_one_of(char byte, const char *set)
{
    return byte && strchr(set, byte);
}

static bool is_word_byte(char byte)
{
    return (uint8_t)byte < 0x80 && is_name_part((uint8_t)byte);
}

static bool starts_with(const char *text, const char *prefix)
{
    return *text == *prefix && strncmp(text, prefix, strlen(prefix)) == 0;
}

static const char *past_spaces(const char *at)
{
    return at + (*at == ' ');
}

static const char *past_word(const char *at)
{
    while (is_word_byte(*at) || (*at == '-' && is_word_byte(at[1])))
        at++;
    return at;
}

static bool ends_line(const char *at)
{
    return !*at || is_line_break((uint8_t)*at);
}

/* A line feed at the start of any line. */
static char byte_before(const struct survey *survey)
{
    return (char)(survey->at > survey->start ? survey->at[-1] : '\n');
}

/* Each of the following moves past what is at the cursor, and says what it suggests. */

static enum clue pass_bytes(struct survey *survey, size_t count, enum clue clue)
{
    survey->at += count;
    return clue;
}

static enum clue pass_line(struct survey *survey, enum clue clue)
{
    return pass_bytes(survey, strcspn(survey->at, "\r\n"), clue);
}

static enum clue pass_comment(struct survey *survey, const char *closer, enum clue clue)
{
    const char *found = strstr(survey->at + 2, closer);
    survey->at = found ? found + strlen(closer) : survey->end;
    return clue;
}

/* A string or a class, up to `closer` or the end of the line. Says whether it has an escape. */
static bool pass_enclosed(struct survey *survey, char closer)
{
    const char *at = survey->at + 1;
    bool escapes = false;
    for (; !ends_line(at) && *at != closer; at++) {
        bool whole_string = at[0] == '\\' && at == survey->at + 1 && at[1] == closer &&
                            (ends_line(at + 2) || is_one_of(at[2], " \t,;)"));
        if (*at == '\\' && !whole_string && !ends_line(at + 1)) {
            escapes = true;
            at++;
        }
    }
    survey->at = at + (*at == closer);
    return escapes;
}

static enum clue pass_string(struct survey *survey)
{
    char quote = *survey->at;
    bool escapes = pass_enclosed(survey, quote);
    if (*(survey->at + strspn(survey->at, " \t\r\n")) == '=')
        return CLUE_ONLY_PEGGY; /* a display name */
    if (is_one_of(*survey->at, " \t") && is_word_byte(*past_spaces(survey->at)))
        survey->counts[CLUE_SIDE_BY_SIDE] = 1;
    return escapes ? CLUE_ESCAPE : quote == '\'' ? CLUE_SINGLE_QUOTES : CLUE_NONE;
}

static enum clue pass_bracket(struct survey *survey)
{
    const char *inside = past_spaces(survey->at + 1), *after = past_word(inside);
    bool range = inside[0] && inside[1] == '-' && inside[2] && is_word_byte(inside[0]);
    bool counted = is_digit((uint8_t)*inside) && *after == '*';
    bool named = is_name_start((uint8_t)*inside) && !range && is_one_of(*after, " ,]");
    bool quoted = is_one_of(*inside, "\"'") && !is_one_of(inside[1], "]\\");
    bool compound = is_one_of(*inside, "(*%") && !is_one_of(inside[1], "/)]");
    if (counted || named || quoted || compound || ends_line(inside))
        return pass_bytes(survey, 1, CLUE_OPTION);
    return pass_enclosed(survey, ']') ? CLUE_ESCAPE : CLUE_CLASS;
}

/* Whether, before any string or brace, the text has what no repetition of EBNF can hold. */
static bool looks_like_code(const char *at)
{
    for (; *at && !is_one_of(*at, "{}\"'`"); at++)
        if (is_one_of(*at, "=;") || starts_with(at, "return ") ||
            (is_word_byte(*at) && is_one_of(at[1], ".(") && at[2] != '*'))
            return true;
    return false;
}

/* JavaScript is passed whole. Anything else in braces is grammar. */
static enum clue pass_brace(struct survey *survey)
{
    const char *inside = survey->at + 1;
    bool code = (*inside == '{' && byte_before(survey) == '\n') || looks_like_code(inside) ||
                (survey->counts[CLUE_ONLY_PEGGY] > 0 && survey->counts[CLUE_BRACES] == 0);
    if (!code)
        return pass_bytes(survey, 1, is_digit((uint8_t)*inside) ? CLUE_SUFFIX_REPEAT : CLUE_BRACES);
    size_t depth = 0;
    do {
        depth += (size_t)(*survey->at == '{') - (*survey->at == '}');
        survey->at++;
    } while (depth > 0 && survey->at < survey->end);
    return CLUE_ONLY_PEGGY;
}

static enum clue pass_word(struct survey *survey)
{
    static const char *const core_rules[] = {"ALPHA", "CRLF", "DIGIT", "DQUOTE", "HEXDIG",
                                             "OCTET", "SP",   "VCHAR", "WSP"};
    vatparse_text word = {survey->at, (size_t)(past_word(survey->at) - survey->at)};
    survey->at += word.length;
    if (is_digit((uint8_t)word.bytes[0]) && is_one_of(*survey->at, "*#(\""))
        return pass_bytes(survey, is_one_of(*survey->at, "*#"), CLUE_PREFIX_REPEAT);
    if (is_digit((uint8_t)word.bytes[0]))
        return is_digit((uint8_t)survey->at[-1]) ? CLUE_NONE : CLUE_PREFIX_REPEAT;
    for (size_t i = 0; i < COUNT_OF(core_rules); i++)
        if (text_is(word, core_rules[i]))
            return CLUE_CORE_RULE;
    return memchr(word.bytes, '-', word.length) ? CLUE_HYPHENATED_NAME : CLUE_NONE;
}

static enum clue pass_repeat(struct survey *survey)
{
    char before = byte_before(survey), mark = *survey->at++;
    if (is_word_byte(before) || is_one_of(before, ")]\"'."))
        return CLUE_SUFFIX_REPEAT;
    bool prefix = mark == '*' && (is_word_byte(*survey->at) || is_one_of(*survey->at, "([\"%<"));
    return prefix ? CLUE_PREFIX_REPEAT : CLUE_NONE;
}

static enum clue pass_percent(struct survey *survey)
{
    const char *at = survey->at + 1;
    if ((is_one_of(at[0], "xX") && is_hex_digit((uint8_t)at[1])) ||
        (is_one_of(at[0], "dDbB") && is_digit((uint8_t)at[1])) ||
        (is_one_of(at[0], "sSiI") && at[1] == '"'))
        return pass_bytes(survey, (size_t)(past_word(at) - survey->at), CLUE_ONLY_ABNF);
    return is_word_byte(*at) ? pass_line(survey, CLUE_DIRECTIVE) : pass_bytes(survey, 1, CLUE_NONE);
}

static enum clue pass_hash(struct survey *survey)
{
    const char *at = survey->at + 1;
    if (at[0] == 'x' && is_hex_digit((uint8_t)at[1]))
        return pass_bytes(survey, 1, CLUE_ONLY_EBNF);
    if (byte_before(survey) != '\n' && (is_word_byte(*at) || *at == '('))
        return pass_bytes(survey, 1, CLUE_PREFIX_REPEAT);
    return pass_line(survey, CLUE_HASH_COMMENT);
}

static enum clue pass_semicolon(struct survey *survey)
{
    const char *next = past_spaces(survey->at + 1);
    bool ends_rule = ends_line(next) || *past_spaces(past_word(next)) == '=' ||
                     starts_with(next, "(*") || starts_with(next, "/*") || starts_with(next, "//");
    return ends_rule && byte_before(survey) != '\n' ? pass_bytes(survey, 1, CLUE_TERMINATOR)
                                                    : pass_line(survey, CLUE_SEMICOLON_COMMENT);
}

static enum clue pass_slash(struct survey *survey)
{
    if (survey->at[1] == '/')
        return pass_line(survey, CLUE_SLASH_COMMENT);
    if (survey->at[1] == '*' && (!is_word_byte(survey->at[2]) || byte_before(survey) == '\n'))
        return pass_comment(survey, "*/", CLUE_SLASH_COMMENT);
    return pass_bytes(survey, 1, byte_before(survey) == '=' ? CLUE_ONLY_ABNF : CLUE_SLASH);
}

/* Peggy's |2..3| touches what it repeats. */
static enum clue pass_bar(struct survey *survey)
{
    const char *next = past_spaces(survey->at + 1);
    if (!starts_with(next, "..") && !is_digit((uint8_t)*next))
        return pass_bytes(survey, 1, CLUE_BAR);
    if (is_space((uint8_t)byte_before(survey)))
        return pass_bytes(survey, 1, CLUE_NONE);
    pass_enclosed(survey, '|');
    return CLUE_ONLY_PEGGY;
}

static enum clue pass_mark(struct survey *survey)
{
    const char *at = survey->at;
    if (starts_with(at, "(*") && (byte_before(survey) == '\n' || is_one_of(at[2], " \t\r\n*")))
        return pass_comment(survey, "*)", CLUE_ONLY_EBNF);
    if (starts_with(at, "--"))
        return pass_line(survey, CLUE_ONLY_PEG);
    if (*at == '^' || starts_with(at, "↑") || starts_with(at, "↓"))
        return pass_bytes(survey, 1, CLUE_ONLY_PEG);
    if (is_one_of(*at, "$@") || (*at == ':' && at[1] != '=' && is_word_byte(byte_before(survey))))
        return pass_bytes(survey, 1, CLUE_ONLY_PEGGY);
    if (*at == '<' && is_word_byte(at[1])) {
        pass_enclosed(survey, '>');
        return CLUE_NONE;
    }
    return pass_bytes(survey, 1,
                      *at == ','             ? CLUE_COMMA
                      : is_one_of(*at, "&!") ? CLUE_PREDICATE
                                             : CLUE_NONE);
}

static void take_clue(struct survey *survey)
{
    static const struct {
        const char *firsts;
        enum clue (*pass)(struct survey *survey);
    } passers[] = {
        {"\"'", pass_string}, {"[", pass_bracket},   {"{", pass_brace},
        {"*+?", pass_repeat}, {"%", pass_percent},   {"#", pass_hash},
        {"/", pass_slash},    {";", pass_semicolon}, {"|", pass_bar},
    };
    if (byte_before(survey) == '\n' && is_page_line(past_spaces(survey->at)))
        pass_line(survey, CLUE_NONE);
    enum clue (*pass)(struct survey *) = is_word_byte(*survey->at) ? pass_word : pass_mark;
    for (size_t i = 0; i < COUNT_OF(passers); i++)
        if (is_one_of(*survey->at, passers[i].firsts))
            pass = passers[i].pass;
    enum clue clue = pass(survey);
    survey->counts[clue] += survey->counts[clue] < MOST_COUNTED;
}

static enum candidate weigh_clues(struct survey *survey)
{
    while (survey->at < survey->end)
        take_clue(survey);
    int scores[CANDIDATE_COUNT] = {0};
    enum candidate best = EBNF;
    for (enum candidate candidate = 0; candidate < CANDIDATE_COUNT; candidate++) {
        for (enum clue clue = 0; clue < CLUE_COUNT; clue++)
            scores[candidate] += weights[clue][candidate] * (int)survey->counts[clue];
        if (scores[candidate] > scores[best])
            best = candidate;
    }
    return best;
}

/* EBNF also reads the marks of other notations, and so yields to those where it has them. */
static const struct defining_mark {
    const char *text;
    enum candidate candidate; /* CANDIDATE_COUNT if the clues must tell */
    int resemblance;
} defining_marks[] = {
    {"::=", EBNF, 85},
    {"<-", PEG, 85},
    {"←", PEG, 85},
    {"⟵", PEG, 85},
    {":=", CANDIDATE_COUNT, 75},
    {"⩴", EBNF, 85},
    {"≔", EBNF, 85},
    {"=", CANDIDATE_COUNT, 75},
    {"->", EBNF, 10},
    {"→", EBNF, 10},
    {":", EBNF, 10},
};

static int resemblance_to(enum candidate wanted, vatparse_text text)
{
    size_t length = text.length < SURVEYED_BYTES ? text.length : SURVEYED_BYTES;
    struct survey survey = {text.bytes, text.bytes, text.bytes + length, {0}};
    for (; survey.at < survey.end; take_clue(&survey)) {
        for (size_t i = 0; i < COUNT_OF(defining_marks); i++) {
            const struct defining_mark *mark = &defining_marks[i];
            if (!starts_with(survey.at, mark->text))
                continue;
            enum candidate found =
                mark->candidate == CANDIDATE_COUNT ? weigh_clues(&survey) : mark->candidate;
            if (found != wanted)
                return 0;
            /* Invisible XML also has = and full stops, but puts commas in its sequences. */
            bool commaless = survey.counts[CLUE_SIDE_BY_SIDE] && !survey.counts[CLUE_COMMA];
            return commaless && mark->candidate == CANDIDATE_COUNT ? NOT_IXML : mark->resemblance;
        }
    }
    return 0;
}

int resembles_ebnf(vatparse_text text)
{
    return resemblance_to(EBNF, text);
}

int resembles_abnf(vatparse_text text)
{
    return resemblance_to(ABNF, text);
}

int resembles_peg(vatparse_text text)
{
    return resemblance_to(PEG, text);
}

int resembles_peggy(vatparse_text text)
{
    return resemblance_to(PEGGY, text);
}
