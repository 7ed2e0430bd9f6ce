/* Lexer rules become an automaton for each mode, by way of a scratch grammar over characters. */
#include <utf8proc.h>

#include "engines/grammar/regular.h"
#include "engines/notations/antlr/rules.h"
#include "engines/scan/automaton.h"
#include "engines/scan/sweep.h"
#include "engines/scan/validate.h"

enum {
    MOST_SHADOWED = 50 /* rules that get a warning */
};

typedef VECTOR(struct token_pattern) pattern_vector;

struct lexicon {
    struct job *job;
    struct arena *arena;
    struct grammar *grammar, *scratch;
    const struct g4_file *file;
    const struct g4_vocabulary *vocabulary;
    struct table modes, channels;
    pattern_vector *patterns; /* by mode */
    VECTOR(struct lexer_action) actions;
    text_vector spellings; /* by action: its rule's name, or its implied literal */
    index_vector numbered; /* the types, by the numbers that ANTLR gives them from 1 */
    bool caseless;         /* of the rule in hand */
};

static struct char_range map_ends(struct char_range range, int32_t (*map)(int32_t))
{
    return (struct char_range){(uint32_t)map((int32_t)range.first),
                               (uint32_t)map((int32_t)range.last)};
}

/* ANTLR gives a range its other case only if both ends move there together. */
static void add_range(struct lexicon *lexicon, charset_builder *set, struct char_range range)
{
    charset_add(lexicon->job, set, range.first, range.last);
    if (!lexicon->caseless)
        return;
    struct char_range lower = map_ends(range, utf8proc_tolower);
    struct char_range upper = map_ends(range, utf8proc_toupper);
    if ((lower.first == range.first) == (lower.last == range.last) &&
        lower.last - lower.first == upper.last - upper.first) {
        charset_add(lexicon->job, set, lower.first, lower.last);
        charset_add(lexicon->job, set, upper.first, upper.last);
    }
}

static void add_members(struct lexicon *lexicon, charset_builder *set, struct g4_element *element)
{
    for (uint32_t i = 0; i < element->ranges.count; i++)
        add_range(lexicon, set, element->ranges.items[i]);
    charset_add_set(lexicon->job, set, charset_view(lexicon->job, &element->properties));
}

static struct expr *character_class(struct lexicon *lexicon, struct g4_element *element)
{
    charset_builder set = {0};
    if (element->type == G4_SET)
        add_members(lexicon, &set, element);
    for (uint32_t i = 0; i < element->children.count; i++)
        add_members(lexicon, &set, element->children.items[i]);
    if (element->type != G4_SET)
        charset_negate(lexicon->job, &set);
    struct expr *class =
        expr_class(lexicon->scratch, element->place, charset_view(lexicon->job, &set));
    VECTOR_FREE(lexicon->job, &set);
    return class;
}

static struct expr *translate(struct lexicon *lexicon, struct g4_element *element)
{
    struct grammar *scratch = lexicon->scratch;
    struct place place = element->place;
    switch (element->type) {
    case G4_RULE:
    case G4_TOKEN:
        if (g4_is_eof(element))
            return expr_leaf(scratch, EXPR_END, place);
        return expr_call(scratch, place, grammar_rule(scratch, element->spelling, place));
    case G4_LITERAL:
        return expr_literal(scratch, place, element->literal, lexicon->caseless);
    case G4_SET:
    case G4_WILDCARD:
    case G4_NOT:
        return character_class(lexicon, element);
    case G4_REPEAT:
        return g4_repeat(scratch, element, translate(lexicon, element->children.items[0]));
    case G4_SEQUENCE:
    case G4_BLOCK:
        break;
    }
    expr_vector parts = {0};
    for (uint32_t i = 0; i < element->children.count; i++)
        VECTOR_PUSH(lexicon->job, &parts, translate(lexicon, element->children.items[i]));
    struct expr *list =
        expr_list(scratch, element->type == G4_BLOCK ? EXPR_CHOICE : EXPR_SEQUENCE, place, &parts);
    VECTOR_FREE(lexicon->job, &parts);
    return list;
}

/* What a command's argument stands for: a name in the table, or a number below `limit`. */
static uint32_t look_up(struct lexicon *lexicon, struct placed_name argument,
                        const struct table *names, uint32_t limit, const char *what)
{
    uint32_t found = table_find(names, argument.name);
    if (found != TABLE_ABSENT)
        return found;
    uint64_t number = 0;
    for (size_t i = 0; i < argument.name.length && number < limit; i++) {
        char digit = argument.name.bytes[i];
        number = digit >= '0' && digit <= '9' ? number * 10 + (uint64_t)(digit - '0') : limit;
    }
    if (number >= limit)
        job_fail(lexicon->job, VATPARSE_GRAMMAR, argument.place, "no %s is named %s", what,
                 text_quoted(lexicon->job, argument.name));
    return (uint32_t)number;
}

/* ANTLR also knows each command with a capital letter. */
static vatparse_text command_name(struct job *job, vatparse_text written)
{
    char *name = job_format(job, TEXT_FORMAT, TEXT_ARGUMENTS(written));
    name[0] = (char)ascii_lower((uint8_t)name[0]);
    return text_of(name);
}

static uint32_t type_named(struct lexicon *lexicon, struct placed_name argument)
{
    uint32_t type = table_find(&lexicon->vocabulary->numbers, argument.name);
    if (type != TABLE_ABSENT)
        return type;
    return lexicon->numbered
        .items[look_up(lexicon, argument, &(struct table){0}, lexicon->numbered.count, "token")];
}

static struct lexer_action translate_commands(struct lexicon *lexicon, uint32_t type,
                                              const struct g4_element *alternative)
{
    struct lexer_action action = {.type = type};
    struct mode_change *changes =
        ARENA_ARRAY(lexicon->arena, struct mode_change, alternative->commands.count);
    action.changes = changes;
    for (uint32_t i = 0; i < alternative->commands.count; i++) {
        struct g4_command command = alternative->commands.items[i];
        vatparse_text name = command_name(lexicon->job, command.name.name);
        bool bare = command.argument.name.length == 0;
        if (bare && (text_is(name, "skip") || text_is(name, "more"))) {
            action.lexeme = text_is(name, "skip") ? LEXEME_SKIP : LEXEME_MORE;
        } else if (!bare && text_is(name, "type")) {
            action.type = type_named(lexicon, command.argument);
            action.lexeme = action.type == TOKEN_END ? LEXEME_END : LEXEME_TOKEN;
            if (action.type == TOKEN_INVALID) /* ANTLR takes 0 to mean that none was set */
                action.type = type;
        } else if (!bare && text_is(name, "channel")) {
            bool off = look_up(lexicon, command.argument, &lexicon->channels, INT32_MAX, "channel");
            action.channel = off ? CHANNEL_HIDDEN : CHANNEL_MAIN;
        } else if (bare && text_is(name, "popMode")) {
            changes[action.change_count++].type = MODE_POP;
        } else if (!bare && (text_is(name, "pushMode") || text_is(name, "mode"))) {
            changes[action.change_count++] = (struct mode_change){
                text_is(name, "mode") ? MODE_SET : MODE_PUSH,
                look_up(lexicon, command.argument, &lexicon->modes, lexicon->modes.count, "mode")};
        } else {
            job_fail(lexicon->job, VATPARSE_GRAMMAR, command.name.place,
                     "the lexer's commands are skip, more, popMode, type(TOKEN), channel(CHANNEL), "
                     "mode(MODE) and pushMode(MODE)");
        }
    }
    return action;
}

static void add_pattern(struct lexicon *lexicon, uint32_t mode, uint32_t rule,
                        vatparse_text spelling, const struct expr *expr, struct lexer_action action)
{
    VECTOR_PUSH(lexicon->job, &lexicon->spellings, spelling);
    VECTOR_PUSH(lexicon->job, &lexicon->patterns[mode],
                (struct token_pattern){expr, rule, lexicon->actions.count});
    VECTOR_PUSH(lexicon->job, &lexicon->actions, action);
}

static void add_rule(struct lexicon *lexicon, const struct g4_rule *written)
{
    struct place place = written->name.place;
    lexicon->caseless =
        written->options.sets_case ? written->options.caseless : lexicon->file->options.caseless;
    struct rule *rule = grammar_rule(lexicon->scratch, written->name.name, place);
    rule->place = place;
    rule->body = translate(lexicon, written->block);
    if (written->fragment)
        return;
    uint32_t type = table_find(&lexicon->vocabulary->numbers, written->name.name);
    uint32_t mode = table_find(&lexicon->modes, written->mode), group = lexicon->actions.count;
    uint32_t count = written->block->children.count;
    struct kind *kind = &lexicon->grammar->kinds.items[lexicon->vocabulary->types.items[type].kind];
    for (uint32_t i = 0; i < count; i++) {
        struct lexer_action action =
            translate_commands(lexicon, type, written->block->children.items[i]);
        kind->unseen |= action.lexeme != LEXEME_TOKEN || action.channel == CHANNEL_HIDDEN ||
                        action.type != type;
        add_pattern(lexicon, mode, group, written->name.name,
                    count == 1 ? rule->body : rule->body->children[i], action);
    }
}

static void check_rules(struct job *job, struct grammar *scratch)
{
    scratch->family = FAMILY_PEG; /* so that sealing finds left recursion */
    scratch->draft->start_settled = true;
    grammar_seal(scratch);
    for (uint32_t id = 0; id < scratch->rules.count; id++) {
        const struct rule *rule = scratch->rules.items[id];
        if (!rule->body)
            job_fail(job, VATPARSE_GRAMMAR, rule->place, "lexer rule %s is not defined%s",
                     text_quoted(job, rule->name), grammar_suggest(scratch, rule->name));
        if (rule->grows)
            job_fail(job, VATPARSE_GRAMMAR, rule->place,
                     "lexer rule %s is left-recursive, which only a parser rule may be",
                     text_quoted(job, rule->name));
    }
}

static void declare_names(struct lexicon *lexicon)
{
    const struct g4_file *file = lexicon->file;
    table_intern(lexicon->job, &lexicon->modes, G4_DEFAULT_MODE, 0);
    for (uint32_t i = 0; i < file->modes.count; i++)
        table_intern(lexicon->job, &lexicon->modes, file->modes.items[i].name,
                     lexicon->modes.count);
    table_intern(lexicon->job, &lexicon->channels, TEXT("DEFAULT_TOKEN_CHANNEL"), 0);
    table_intern(lexicon->job, &lexicon->channels, TEXT("HIDDEN"), 1);
    for (uint32_t i = 0; i < file->channels.count; i++)
        table_intern(lexicon->job, &lexicon->channels, file->channels.items[i].name,
                     lexicon->channels.count);
}

static bool makes_own_type(struct job *job, const struct g4_rule *rule)
{
    const struct g4_element *alternative = rule->block->children.items[0];
    for (uint32_t i = 0; i < alternative->commands.count; i++) {
        vatparse_text name = command_name(job, alternative->commands.items[i].name.name);
        if (text_is(name, "type") || text_is(name, "more"))
            return false;
    }
    return rule->lexical && !rule->fragment;
}

static void number_type(struct lexicon *lexicon, bool *has_number, vatparse_text spelling)
{
    uint32_t type = table_find(&lexicon->vocabulary->numbers, spelling);
    if (!has_number[type])
        VECTOR_PUSH(lexicon->job, &lexicon->numbered, type);
    has_number[type] = true;
}

/*
 * ANTLR's order: a lexer grammar's `tokens` or a combined one's literals, then the rules that make
 * tokens of their own type, and then the others.
 */
static void number_types(struct lexicon *lexicon)
{
    const struct g4_file *file = lexicon->file;
    const struct g4_vocabulary *vocabulary = lexicon->vocabulary;
    bool *has_number = JOB_ARRAY(lexicon->job, bool, vocabulary->types.count);
    VECTOR_PUSH(lexicon->job, &lexicon->numbered, TOKEN_INVALID);
    for (uint32_t i = 0; file->type != G4_COMBINED && i < file->tokens.count; i++)
        number_type(lexicon, has_number, file->tokens.items[i].name);
    for (uint32_t i = 0; i < vocabulary->implied.count; i++)
        number_type(lexicon, has_number, vocabulary->implied.items[i].literal->spelling);
    for (uint32_t i = 0; i < file->rules.count; i++)
        if (makes_own_type(lexicon->job, file->rules.items[i]))
            number_type(lexicon, has_number, file->rules.items[i]->name.name);
    for (uint32_t i = 0; i < file->rules.count; i++)
        if (file->rules.items[i]->lexical && !file->rules.items[i]->fragment)
            number_type(lexicon, has_number, file->rules.items[i]->name.name);
}

/* The action that a mode takes for just this text in the middle of an input, or 0. */
static uint32_t action_for(struct matcher *matcher, const struct automaton *mode,
                           vatparse_text text)
{
    enum {
        LONGEST_TRIED = 64
    };
    uint8_t bytes[LONGEST_TRIED + 1 + INPUT_PADDING];
    if (text.length == 0 || text.length > LONGEST_TRIED ||
        utf8_valid_length((const uint8_t *)text.bytes, text.length) < text.length)
        return 0;
    memset(bytes, END_BYTE, sizeof bytes);
    *(uint8_t *)mempcpy(bytes, text.bytes, text.length) = '\0';
    struct input input = {.bytes = bytes, .length = (uint32_t)text.length + 1};
    matcher->input = &input;
    struct match match = automaton_match(matcher, mode, 0);
    matcher->input = NULL;
    return match.end == text.length ? match.value : 0;
}

/* The commonest mistake in a lexer is a keyword that comes after the rule for names. */
static void warn_of_shadowed(struct lexicon *lexicon, const struct automaton *const *modes)
{
    struct job *job = lexicon->job;
    struct matcher matcher = {.job = job};
    uint32_t warnings = 0;
    for (uint32_t mode = 0; mode < lexicon->modes.count; mode++) {
        for (uint32_t i = 0; i < lexicon->patterns[mode].count && warnings < MOST_SHADOWED; i++) {
            struct token_pattern pattern = lexicon->patterns[mode].items[i];
            if (pattern.expr->type != EXPR_LITERAL)
                continue;
            uint32_t winner = action_for(&matcher, modes[mode], pattern.expr->literal);
            if (winner == 0 || winner >= pattern.rule ||
                lexicon->actions.items[winner].type == lexicon->actions.items[pattern.value].type)
                continue;
            warnings++;
            job_warn(job, "unreachable", pattern.expr->place,
                     "%s never becomes " TEXT_FORMAT ": " TEXT_FORMAT
                     " matches it too, and comes first",
                     text_quoted(job, pattern.expr->literal),
                     TEXT_ARGUMENTS(lexicon->spellings.items[pattern.value]),
                     TEXT_ARGUMENTS(lexicon->spellings.items[winner]));
        }
    }
}

void g4_build_lexer(struct grammar *grammar, const struct g4_file *file,
                    const struct g4_vocabulary *vocabulary)
{
    struct job *job = grammar->draft->job;
    struct arena *arena = grammar->draft->arena, in_region = {.job = job};
    struct lexicon lexicon = {.job = job,
                              .arena = arena,
                              .grammar = grammar,
                              .scratch = grammar_new(job, &in_region),
                              .file = file,
                              .vocabulary = vocabulary};
    declare_names(&lexicon);
    number_types(&lexicon);
    lexicon.patterns = JOB_ARRAY(job, pattern_vector, lexicon.modes.count);
    VECTOR_PUSH(job, &lexicon.actions, (struct lexer_action){0}); /* for the value of no match */
    VECTOR_PUSH(job, &lexicon.spellings, TEXT(""));
    for (uint32_t i = 0; i < vocabulary->implied.count; i++) {
        struct implied_token token = vocabulary->implied.items[i];
        add_pattern(&lexicon, 0, lexicon.actions.count, token.literal->spelling,
                    expr_literal(lexicon.scratch, token.literal->place, token.literal->literal,
                                 file->options.caseless),
                    (struct lexer_action){.type = token.type});
    }
    for (uint32_t i = 0; i < file->rules.count; i++)
        if (file->rules.items[i]->lexical)
            add_rule(&lexicon, file->rules.items[i]);
    check_rules(job, lexicon.scratch);

    const struct automaton **modes =
        ARENA_ARRAY(arena, const struct automaton *, lexicon.modes.count);
    for (uint32_t i = 0; i < lexicon.modes.count; i++)
        modes[i] = lexer_automaton(arena, lexicon.patterns[i].items, lexicon.patterns[i].count);
    warn_of_shadowed(&lexicon, modes);
    struct lexer *lexer = ARENA_NEW(arena, struct lexer);
    *lexer = (struct lexer){.tokenizer = {lexer_run, ARENA_ITEMS(arena, &vocabulary->types),
                                          vocabulary->types.count, lexer_find_fronts},
                            .modes = modes,
                            .mode_count = lexicon.modes.count,
                            .actions = ARENA_ITEMS(arena, &lexicon.actions)};
    lexer->sweep = sweep_build(arena, lexer);
    grammar->tokenizer = &lexer->tokenizer;
}
