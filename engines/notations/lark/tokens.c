/*
 * Lark joins the parts of a terminal into the source of one regular expression. Which
 * alternative, and which terminal, is tried first depends on that source, so it is built here too.
 */
#include "engines/notations/lark/tokens.h"

#include "engines/grammar/regular.h"
#include "engines/notations/reader.h"

enum {
    MAX_SPELLING = 256 * 1024
};

struct named_terminal {
    struct spelling spelling; /* no bytes until it is worked out */
    bool in_progress;
    struct token *token;
};

static struct job *job_of(const struct vocabulary *vocabulary)
{
    return vocabulary->modules->grammar->draft->job;
}

static void add_source(struct job *job, text_buffer *source, struct spelling spelling,
                       struct place place)
{
    static const char special[] = "()[]{}?*+-|^$\\.&~# \t\n\r\v\f";
    for (size_t i = 0; i < spelling.flags.length; i++)
        buffer_format(job, source,
                      "(?%c:", spelling.flags.bytes[i] == 'l' ? 'L' : spelling.flags.bytes[i]);
    job_tick(job, spelling.text.length);
    for (size_t i = 0; i < spelling.text.length; i++) {
        if (spelling.is_string && memchr(special, spelling.text.bytes[i], sizeof special - 1))
            VECTOR_PUSH(job, source, '\\');
        VECTOR_PUSH(job, source, spelling.text.bytes[i]);
    }
    for (size_t i = 0; i < spelling.flags.length; i++)
        VECTOR_PUSH(job, source, ')');
    if (source->count > MAX_SPELLING)
        job_fail_limit(job, "terminal_size", MAX_SPELLING, place,
                       "this terminal is too large when its parts are written out");
}

static struct regex *read_spelling(struct vocabulary *vocabulary, struct spelling spelling,
                                   struct place place)
{
    struct job *job = job_of(vocabulary);
    text_buffer source = {0};
    add_source(job, &source, spelling, place);
    VECTOR_PUSH(job, &source, '\0');
    return regex_read(vocabulary->modules->grammar, (vatparse_text){source.items, source.count - 1},
                      place);
}

/* In characters, as Python counts. */
static int64_t length_of(struct spelling spelling)
{
    int64_t length = 0;
    for (size_t i = 0; i < spelling.text.length; i++)
        length += (spelling.text.bytes[i] & 0xc0) != 0x80;
    return length;
}

static int greater_first(int64_t left, int64_t right)
{
    return (left < right) - (left > right);
}

struct option {
    struct spelling spelling;
    int64_t longest, shortest, length;
};

static int compare_options(const void *left_item, const void *right_item, void *context)
{
    (void)context;
    const struct option *left = left_item, *right = right_item;
    if (left->longest != right->longest)
        return greater_first(left->longest, right->longest);
    if (left->shortest != right->shortest)
        return greater_first(left->shortest, right->shortest);
    return greater_first(left->length, right->length);
}

static struct spelling spell(struct vocabulary *vocabulary, const struct phrase *phrase);

static void add_choice(struct vocabulary *vocabulary, text_buffer *source,
                       const struct phrase *choice)
{
    struct job *job = job_of(vocabulary);
    uint32_t count = choice->children.count;
    struct option *options = JOB_ARRAY(job, struct option, count);
    text_buffer unsorted = {0}; /* meets the size limit before every option has been read */
    for (uint32_t i = 0; i < count; i++) {
        const struct phrase *child = choice->children.items[i];
        struct spelling spelling = spell(vocabulary, child);
        add_source(job, &unsorted, spelling, choice->place);
        const struct regex *regex = read_spelling(vocabulary, spelling, child->place);
        options[i] =
            (struct option){spelling, regex->longest, regex->shortest, length_of(spelling)};
    }
    VECTOR_FREE(job, &unsorted);
    sort_items(job, options, count, sizeof *options, compare_options, NULL);
    for (uint32_t i = 0; i < count; i++) {
        buffer_add(job, source, i ? TEXT("|") : TEXT("(?:"));
        add_source(job, source, options[i].spelling, choice->place);
    }
    buffer_add(job, source, TEXT(")"));
}

static struct spelling spell_definition(struct vocabulary *vocabulary,
                                        const struct definition *definition, struct place use)
{
    struct job *job = job_of(vocabulary);
    const struct statement *statement = &definition->statement;
    struct named_terminal *named = &vocabulary->named[definition->id];
    const char *fault = !statement->is_terminal ? "is a rule"
                        : !statement->body      ? "is only declared"
                        : named->in_progress    ? "would contain itself"
                                                : NULL;
    if (fault)
        job_fail(job, VATPARSE_GRAMMAR, use, "%s %s, so it cannot be part of a terminal",
                 text_quoted(job, statement->name), fault);
    if (!named->spelling.text.bytes) {
        named->in_progress = true;
        named->spelling = spell(vocabulary, statement->body);
        named->in_progress = false;
    }
    return named->spelling;
}

/* Sees through groups of one. */
static const struct phrase *unwrap(const struct phrase *phrase)
{
    while ((phrase->type == PHRASE_CHOICE || phrase->type == PHRASE_SEQUENCE) &&
           phrase->children.count == 1)
        phrase = phrase->children.items[0];
    return phrase;
}

static bool is_literal(const struct phrase *phrase)
{
    return phrase->type == PHRASE_STRING || phrase->type == PHRASE_REGEX;
}

static struct spelling spell_parts(struct vocabulary *vocabulary, const struct phrase *phrase)
{
    struct job *job = job_of(vocabulary);
    if (phrase->type == PHRASE_ALIAS || (phrase->type == PHRASE_NAME && phrase->children.count))
        job_fail(job, VATPARSE_GRAMMAR, phrase->place,
                 "a terminal can have no alias and use no template");
    if (phrase->type == PHRASE_NAME)
        return spell_definition(vocabulary, lark_resolve(vocabulary->modules, phrase),
                                phrase->place);
    text_buffer source = {0};
    if (phrase->type == PHRASE_CHOICE) {
        add_choice(vocabulary, &source, phrase);
    } else if (phrase->type == PHRASE_SEQUENCE) {
        for (uint32_t i = 0; i < phrase->children.count; i++)
            add_source(job, &source, spell(vocabulary, phrase->children.items[i]), phrase->place);
    } else {
        buffer_add(job, &source, TEXT("(?:"));
        add_source(job, &source, spell(vocabulary, phrase->children.items[0]), phrase->place);
        buffer_add(job, &source, TEXT(")"));
        buffer_add(job, &source, phrase->type == PHRASE_MAYBE ? TEXT("?") : phrase->text);
    }
    return (struct spelling){.text = buffer_text(&source)};
}

static struct spelling spell(struct vocabulary *vocabulary, const struct phrase *phrase)
{
    phrase = unwrap(phrase);
    if (is_literal(phrase))
        return (struct spelling){phrase->text, phrase->flags, phrase->type == PHRASE_STRING};
    grammar_check_nesting(job_of(vocabulary), ++vocabulary->depth, phrase->place);
    struct spelling spelling = spell_parts(vocabulary, phrase);
    vocabulary->depth--;
    return spelling;
}

static vatparse_text display_of(struct job *job, const struct token *token)
{
    struct spelling spelling = token->spelling;
    if (token->name.bytes)
        return token->name;
    if (spelling.is_string)
        return text_of(text_quoted(job, spelling.text));
    text_buffer display = {0};
    buffer_add_char(job, &display, '/');
    for (size_t i = 0; i < spelling.text.length; i++) {
        uint8_t byte = (uint8_t)spelling.text.bytes[i];
        if (byte < ' ')
            buffer_format(job, &display, byte == '\n' ? "\\n" : "\\x%02x", byte);
        else
            VECTOR_PUSH(job, &display, (char)byte);
    }
    buffer_add_char(job, &display, '/');
    buffer_add(job, &display, spelling.flags);
    return buffer_text(&display);
}

static struct terminal *make_terminal(struct vocabulary *vocabulary, struct token *token,
                                      struct regex *regex)
{
    struct grammar *grammar = vocabulary->modules->grammar;
    struct arena *arena = grammar->draft->arena;
    struct spelling spelling = token->spelling;
    bool caseless = spelling.flags.length > 0;
    if (spelling.is_string && (!caseless || length_of(spelling) == (int64_t)spelling.text.length)) {
        token->regular = expr_literal(grammar, token->place, spelling.text, caseless);
        return terminal_literal(arena, spelling.text, caseless);
    }
    token->regular = regex_to_expr(grammar, &vocabulary->shorthands, regex, token->place);
    const struct automaton *automaton =
        token->regular ? regular_automaton(grammar, token->regular, true) : NULL;
    if (automaton)
        return terminal_automaton(arena, automaton);
    token->regular = NULL;
    return regex_to_pattern(grammar, &vocabulary->shorthands, regex, token->place);
}

static struct token *new_token(struct vocabulary *vocabulary, vatparse_text name,
                               struct spelling spelling, struct place place)
{
    struct job *job = job_of(vocabulary);
    struct token *token = JOB_NEW(job, struct token);
    *token = (struct token){
        .lexeme.keyword = spelling.is_string, .name = name, .place = place, .spelling = spelling};
    struct regex *regex = read_spelling(vocabulary, spelling, place);
    if (regex->shortest == 0 && !vocabulary->allows_empty)
        job_fail(job, VATPARSE_GRAMMAR, place,
                 "this terminal can match the empty string, which Lark does not allow");
    token->longest = regex->longest;
    token->terminal = make_terminal(vocabulary, token, regex);
    token->terminal->display =
        arena_text(vocabulary->modules->grammar->draft->arena, display_of(job, token));
    VECTOR_PUSH(job, &vocabulary->tokens, token);
    return token;
}

struct token *lark_named_token(struct vocabulary *vocabulary, const struct definition *definition)
{
    struct job *job = job_of(vocabulary);
    const struct statement *statement = &definition->statement;
    struct named_terminal *named = &vocabulary->named[definition->id];
    if (named->token)
        return named->token;
    if (statement->body) {
        struct spelling spelling = spell_definition(vocabulary, definition, statement->place);
        named->token = new_token(vocabulary, statement->name, spelling, statement->place);
        named->token->lexeme.priority = statement->priority;
    } else {
        named->token = JOB_NEW(job, struct token);
        job_warn(job, "declared", statement->place,
                 "%s is only declared, and with no postlexer to make it, it never matches",
                 text_quoted(job, statement->name));
    }
    return named->token;
}

static vatparse_text key_of(struct job *job, struct spelling spelling)
{
    text_buffer key = {0};
    buffer_add(job, &key, spelling.flags);
    buffer_add_char(job, &key, spelling.is_string ? '"' : '/');
    buffer_add(job, &key, spelling.text);
    return buffer_text(&key);
}

static struct token *anonymous_token(struct vocabulary *vocabulary, const struct phrase *phrase)
{
    struct job *job = job_of(vocabulary);
    struct spelling spelling = spell(vocabulary, phrase);
    uint32_t id = table_intern(job, &vocabulary->anonymous_ids, key_of(job, spelling),
                               vocabulary->tokens.count);
    return id < vocabulary->tokens.count
               ? vocabulary->tokens.items[id]
               : new_token(vocabulary, (vatparse_text){0}, spelling, phrase->place);
}

struct token *lark_literal_token(struct vocabulary *vocabulary, const struct phrase *literal)
{
    vatparse_text key = key_of(job_of(vocabulary), spell(vocabulary, literal));
    uint32_t id = table_find(&vocabulary->named_spellings, key);
    return id == TABLE_ABSENT
               ? anonymous_token(vocabulary, literal)
               : lark_named_token(vocabulary, vocabulary->modules->definitions.items[id]);
}

/* Of terminals that are spelled alike, a literal means the last. */
static void index_spellings(struct vocabulary *vocabulary)
{
    struct job *job = job_of(vocabulary);
    for (uint32_t id = vocabulary->modules->definitions.count; id-- > 0;) {
        const struct definition *definition = vocabulary->modules->definitions.items[id];
        const struct statement *statement = &definition->statement;
        if (statement->is_terminal && statement->body &&
            (definition->visible || !definition->from_library))
            table_intern(job, &vocabulary->named_spellings,
                         key_of(job, spell_definition(vocabulary, definition, statement->place)),
                         id);
    }
}

static void ignore(struct vocabulary *vocabulary, const struct phrase *phrase)
{
    struct grammar *grammar = vocabulary->modules->grammar;
    spell(vocabulary, phrase); /* refuses what is no terminal */
    struct token *token =
        phrase->type == PHRASE_NAME
            ? lark_named_token(vocabulary, lark_resolve(vocabulary->modules, phrase))
            : anonymous_token(vocabulary, phrase);
    if (token->lexeme.ignored)
        return;
    token->lexeme.ignored = true;
    struct expr *match =
        token->regular ? token->regular : expr_terminal(grammar, token->place, token->terminal);
    struct expr *atom = expr_shown(grammar, EXPR_ATOM, match, token->terminal->display);
    atom->ordered = true;
    VECTOR_PUSH(job_of(vocabulary), &grammar->draft->skips, atom);
}

struct vocabulary *lark_vocabulary(const struct modules *modules)
{
    struct job *job = modules->grammar->draft->job;
    struct vocabulary *vocabulary = JOB_NEW(job, struct vocabulary);
    vocabulary->modules = modules;
    vocabulary->named = JOB_ARRAY(job, struct named_terminal, modules->definitions.count);
    index_spellings(vocabulary);
    for (uint32_t i = 0; i < modules->ignored.count; i++)
        ignore(vocabulary, unwrap(modules->ignored.items[i]));
    return vocabulary;
}

/* Lark makes up names for anonymous terminals: a word is named by itself in upper case. */
static vatparse_text sorting_name(struct job *job, const struct token *token)
{
    vatparse_text text = token->spelling.text;
    if (token->name.bytes)
        return token->name;
    if (token->lexeme.ignored)
        return TEXT("__IGNORE");
    text_buffer name = {0};
    for (size_t i = 0; token->spelling.is_string && i < text.length; i++) {
        uint8_t lower = ascii_lower((uint8_t)text.bytes[i]);
        bool is_letter = lower >= 'a' && lower <= 'z';
        if (!is_letter && lower != '_' && (i == 0 || !is_digit(lower)))
            break;
        VECTOR_PUSH(job, &name, (char)(is_letter ? lower - 'a' + 'A' : lower));
    }
    return name.count == text.length ? buffer_text(&name) : TEXT("__ANON");
}

static int compare_tokens(const void *left_item, const void *right_item, void *job)
{
    const struct token *left = *(struct token *const *)left_item;
    const struct token *right = *(struct token *const *)right_item;
    if (left->lexeme.priority != right->lexeme.priority)
        return greater_first(left->lexeme.priority, right->lexeme.priority);
    if (left->longest != right->longest)
        return greater_first(left->longest, right->longest);
    int order = greater_first(length_of(left->spelling), length_of(right->spelling));
    return order ? order : text_compare(sorting_name(job, left), sorting_name(job, right));
}

void lark_list_lexemes(struct vocabulary *vocabulary, struct lexicon *lexicon)
{
    struct token **tokens = vocabulary->tokens.items;
    uint32_t count = vocabulary->tokens.count;
    sort_items(job_of(vocabulary), (void *)tokens, count, sizeof(struct token *), compare_tokens,
               job_of(vocabulary));
    struct lexeme *lexemes =
        ARENA_ARRAY(vocabulary->modules->grammar->draft->arena, struct lexeme, count);
    for (uint32_t i = 0; i < count; i++) {
        lexemes[i] = tokens[i]->lexeme;
        lexemes[i].terminal = tokens[i]->terminal;
    }
    lexicon->lexemes = lexemes;
    lexicon->lexeme_count = count;
}
