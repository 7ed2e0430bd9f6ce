/* Breaks expressions into productions of two symbols at most, and writes their normal form. */
#include "engines/notations/normal_form.h"

#include "engines/grammar/chomsky.h"
#include "engines/notations/spelling.h"
#include "engines/scan/words.h"

#define NO_SYMBOL UINT32_MAX

/* How far the search for a single character follows calls and choices. */
enum {
    CHARACTER_SEARCH_STEPS = 200
};

/* Symbols are the rules' ids, and after them the helpers that the conversion makes. */
struct converter {
    struct job *job;
    const struct grammar *grammar;
    bool reads_words;
    struct speller speller;
    production_vector productions;
    text_vector names; /* by symbol; a helper has that of its rule until it is written */
    vatparse_text rule_name;
    VECTOR(const struct rule *) reached;
    bool *is_reached;
    text_vector terminals; /* as they are written */
    struct table terminal_symbols;
};

static uint32_t new_symbol(struct converter *converter, vatparse_text name)
{
    job_tick(converter->job, 5);
    VECTOR_PUSH(converter->job, &converter->names, name);
    return converter->names.count - 1;
}

/* Either side may be NO_SYMBOL. */
static void produce(struct converter *converter, uint32_t symbol, uint32_t left, uint32_t right)
{
    struct production production = {symbol, PRODUCES_PAIR, left, right};
    if (left == NO_SYMBOL || right == NO_SYMBOL) {
        production.left = left == NO_SYMBOL ? right : left;
        production.form = production.left == NO_SYMBOL ? PRODUCES_NOTHING : PRODUCES_SYMBOL;
    }
    VECTOR_PUSH(converter->job, &converter->productions, production);
}

static uint32_t joined(struct converter *converter, uint32_t left, uint32_t right)
{
    if (left == NO_SYMBOL || right == NO_SYMBOL)
        return left == NO_SYMBOL ? right : left;
    uint32_t symbol = new_symbol(converter, converter->rule_name);
    produce(converter, symbol, left, right);
    return symbol;
}

/* Terminals. Each has one symbol, which a longer right side uses in its place. */

static uint32_t terminal_symbol(struct converter *converter, vatparse_text spelling)
{
    struct job *job = converter->job;
    uint32_t symbol =
        table_intern(job, &converter->terminal_symbols, spelling, converter->names.count);
    if (symbol < converter->names.count)
        return symbol;
    VECTOR_PUSH(job, &converter->productions,
                (struct production){symbol, PRODUCES_TERMINAL, converter->terminals.count, 0});
    VECTOR_PUSH(job, &converter->terminals, spelling);
    return new_symbol(converter, TEXT("T"));
}

static uint32_t string_symbol(struct converter *converter, vatparse_text string)
{
    text_buffer spelling = {0};
    spell_string(converter->job, &spelling, string);
    return terminal_symbol(converter, buffer_text(&spelling));
}

static uint32_t class_symbol(struct converter *converter, struct charset set)
{
    if (set.count == 0)
        return new_symbol(converter, converter->rule_name);
    text_buffer spelling = {0};
    spell_class(converter->job, &spelling, set);
    return terminal_symbol(converter, buffer_text(&spelling));
}

/* A token as a word: its name or its text, or failing those its number. */
static uint32_t token_symbol(struct converter *converter, vatparse_text display, uint32_t number)
{
    bool quoted = display.length > 2 && (display.bytes[0] == '"' || display.bytes[0] == '\'') &&
                  display.bytes[display.length - 1] == display.bytes[0];
    struct expr word = {.literal = {display.bytes + quoted, display.length - (quoted ? 2 : 0)}};
    if (!is_one_word(word.literal) || !is_one_string(&word))
        word.literal = text_of(job_format(converter->job, "token_%u", number));
    return string_symbol(converter, word.literal);
}

static uint32_t type_symbol(struct converter *converter, uint32_t type)
{
    const struct tokenizer *tokenizer = converter->grammar->tokenizer;
    vatparse_text word = tokenizer_word(tokenizer, type);
    if (word.bytes)
        return string_symbol(converter, word);
    return type == TOKEN_END ? NO_SYMBOL
                             : token_symbol(converter, tokenizer->types[type].display, type);
}

static uint32_t own_terminal_symbol(struct converter *converter, const struct terminal *terminal)
{
    if (terminal->type != TERMINAL_TOKENS)
        return token_symbol(converter, terminal->display, terminal->id);
    if (terminal->type_count == 1)
        return type_symbol(converter, terminal->types[0]);
    uint32_t symbol = new_symbol(converter, converter->rule_name);
    for (uint32_t i = 0; i < terminal->type_count; i++)
        produce(converter, symbol, type_symbol(converter, terminal->types[i]), NO_SYMBOL);
    return symbol;
}

static uint32_t atom_symbol(struct converter *converter, const struct expr *atom)
{
    if (converter->reads_words)
        return token_symbol(converter, atom->display, atom->place.offset);
    return terminal_symbol(converter, speller_rule(&converter->speller, atom->display, atom));
}

/* One that is no string is split into characters, unless text could then be skipped among them. */
static uint32_t literal_symbol(struct converter *converter, const struct expr *literal)
{
    struct job *job = converter->job;
    if (is_one_string(literal))
        return string_symbol(converter, literal->literal);
    if (converter->grammar->skips.count > 0) {
        struct expr **child = JOB_NEW(job, struct expr *), *atom = JOB_NEW(job, struct expr);
        *child = arena_copy(&(struct arena){.job = job}, literal, sizeof *literal);
        *atom = (struct expr){EXPR_ATOM, .count = 1, .children = child, .display = TEXT("text")};
        return atom_symbol(converter, atom);
    }
    uint32_t symbol = NO_SYMBOL;
    for (size_t at = 0; at < literal->literal.length;)
        symbol = joined(converter, symbol,
                        class_symbol(converter, literal_character(job, literal, &at)));
    return symbol;
}

/* Adds what an expression matches, if that is always one character. */
static bool add_characters(struct job *job, charset_builder *set, const struct expr *expr,
                           uint32_t *steps_left)
{
    if (*steps_left == 0)
        return false;
    --*steps_left;
    size_t at = 0;
    charset_builder kept = {0}, refused = {0};
    switch (expr->type) {
    case EXPR_CLASS:
        charset_add_set(job, set, expr->set);
        return true;
    case EXPR_LITERAL:
        charset_add_set(job, set, literal_character(job, expr, &at));
        return at == expr->literal.length;
    case EXPR_CALL:
        return !expr->rule->body || add_characters(job, set, expr->rule->body, steps_left);
    case EXPR_NODE:
    case EXPR_CHOICE:
        for (uint32_t i = 0; i < expr->count; i++)
            if (!add_characters(job, set, expr->children[i], steps_left))
                return false;
        return true;
    case EXPR_EXCEPT:
        if (!add_characters(job, &kept, expr->children[0], steps_left) ||
            !add_characters(job, &refused, expr->children[1], steps_left))
            return false;
        charset_subtract(job, &kept, charset_view(job, &refused));
        charset_add_set(job, set, charset_view(job, &kept));
        return true;
    default:
        return false;
    }
}

static uint32_t difference_symbol(struct converter *converter, const struct expr *except)
{
    charset_builder set = {0};
    if (!add_characters(converter->job, &set, except, &(uint32_t){CHARACTER_SEARCH_STEPS}))
        job_fail(converter->job, VATPARSE_GRAMMAR, except->place,
                 "A - B is not context-free, so it has a normal form only between single "
                 "characters or within a token");
    return class_symbol(converter, charset_view(converter->job, &set));
}

/* Expressions */

static uint32_t symbol_of(struct converter *converter, const struct expr *expr);

static uint32_t rule_symbol(struct converter *converter, const struct rule *rule)
{
    const struct expr *atom = rule->body ? expr_as_atom(rule->body) : NULL;
    if (atom)
        return atom_symbol(converter, atom);
    if (!converter->is_reached[rule->id])
        VECTOR_PUSH(converter->job, &converter->reached, rule);
    converter->is_reached[rule->id] = true;
    return rule->id;
}

/* The turns that must be there take a number of symbols logarithmic in their count. */
static uint32_t repetition_symbol(struct converter *converter, const struct expr *repeat)
{
    uint32_t turn = symbol_of(converter, repeat->children[0]), rest = NO_SYMBOL;
    uint32_t optional = repeat->max == UNBOUNDED ? 1 : repeat->max - repeat->min;
    for (uint32_t i = 0; i < optional; i++) {
        uint32_t more = new_symbol(converter, converter->rule_name);
        produce(converter, more, turn, repeat->max == UNBOUNDED ? more : rest);
        produce(converter, more, NO_SYMBOL, NO_SYMBOL);
        rest = more;
    }
    for (uint32_t count = repeat->min; count > 0; count /= 2) {
        rest = count % 2 ? joined(converter, turn, rest) : rest;
        turn = joined(converter, turn, turn);
    }
    return rest;
}

/* NO_SYMBOL stands for the empty text. Helpers that are only units vanish from the normal form. */
static uint32_t symbol_of(struct converter *converter, const struct expr *expr)
{
    uint32_t symbol = NO_SYMBOL;
    job_tick(converter->job, 5);
    switch (expr->type) {
    case EXPR_LITERAL:
        return literal_symbol(converter, expr);
    case EXPR_CLASS:
        return class_symbol(converter, expr->set);
    case EXPR_TERMINAL:
        return own_terminal_symbol(converter, expr->terminal);
    case EXPR_ATOM:
        return atom_symbol(converter, expr);
    case EXPR_EXCEPT:
        return difference_symbol(converter, expr);
    case EXPR_CALL:
        return rule_symbol(converter, expr->rule);
    case EXPR_REPEAT:
        return repetition_symbol(converter, expr);
    case EXPR_CHOICE:
        symbol = new_symbol(converter, converter->rule_name);
        for (uint32_t i = 0; i < expr->count; i++)
            produce(converter, symbol, symbol_of(converter, expr->children[i]), NO_SYMBOL);
        return symbol;
    default:
        for (uint32_t i = expr->count; i-- > 0;)
            symbol = joined(converter, symbol_of(converter, expr->children[i]), symbol);
        return symbol;
    }
}

/* Returns the start symbol. */
static uint32_t convert_rules(struct converter *converter)
{
    const struct grammar *grammar = converter->grammar;
    for (uint32_t id = 0; id < grammar->rules.count; id++)
        new_symbol(converter, grammar->rules.items[id]->name);
    VECTOR_PUSH(converter->job, &converter->reached, grammar->start);
    converter->is_reached[grammar->start->id] = true;
    for (uint32_t i = 0; i < converter->reached.count; i++) {
        const struct rule *rule = converter->reached.items[i];
        converter->rule_name = rule->name;
        if (rule->body)
            produce(converter, rule->id, symbol_of(converter, rule->body), NO_SYMBOL);
    }
    return grammar->start->id;
}

/* Writing */

/* The user's rules are named first, so that they keep their names. */
static void name_symbols(struct converter *converter, production_vector normal)
{
    const struct grammar *grammar = converter->grammar;
    bool keeps_spelling = tokenizer_has_words(grammar->tokenizer);
    for (int helpers = 0; helpers <= 1; helpers++) {
        for (uint32_t i = 0; i < normal.count; i++) {
            uint32_t symbol = normal.items[i].symbol;
            bool is_helper =
                symbol >= grammar->rules.count || grammar->rules.items[symbol]->internal;
            if (is_helper != helpers || (i > 0 && symbol == normal.items[i - 1].symbol))
                continue;
            vatparse_text *name = &converter->names.items[symbol];
            *name = speller_fresh_name(&converter->speller,
                                       keeps_spelling ? *name : spell_name(converter->job, *name));
        }
    }
}

/* Writes the productions of one symbol, from `first` on, under a name. Returns where they end. */
static uint32_t write_rule(const struct converter *converter, text_buffer *text, vatparse_text name,
                           production_vector normal, uint32_t first, bool nullable)
{
    struct job *job = converter->job;
    const vatparse_text *names = converter->names.items;
    buffer_format(job, text, TEXT_FORMAT " %s", TEXT_ARGUMENTS(name),
                  converter->reads_words ? "->" : "::=");
    uint32_t end = first;
    for (; end < normal.count && normal.items[end].symbol == normal.items[first].symbol; end++) {
        const struct production *production = &normal.items[end];
        job_tick(job, 20);
        buffer_add(job, text, end > first ? TEXT(" | ") : TEXT(" "));
        if (production->form == PRODUCES_TERMINAL)
            buffer_add(job, text, converter->terminals.items[production->left]);
        else
            buffer_format(job, text, TEXT_FORMAT " " TEXT_FORMAT,
                          TEXT_ARGUMENTS(names[production->left]),
                          TEXT_ARGUMENTS(names[production->right]));
    }
    if (nullable)
        buffer_format(job, text, "%s%s", end > first ? " |" : "",
                      converter->reads_words ? "" : " ε");
    buffer_add(job, text, TEXT("\n"));
    return end;
}

static bool is_called(production_vector normal, uint32_t symbol)
{
    for (uint32_t i = 0; i < normal.count; i++)
        if (normal.items[i].form == PRODUCES_PAIR &&
            (normal.items[i].left == symbol || normal.items[i].right == symbol))
            return true;
    return false;
}

/* Only a start rule that no rule calls may derive the empty text, so that can take a new one. */
static void write_rules(struct converter *converter, text_buffer *text, production_vector normal,
                        uint32_t start, bool nullable)
{
    const vatparse_text *names = converter->names.items;
    if (normal.count == 0 || (nullable && is_called(normal, start))) {
        vatparse_text name = spell_name(converter->job, names[start]);
        write_rule(converter, text, speller_fresh_name(&converter->speller, name), normal, 0, true);
        nullable = false;
    }
    for (uint32_t i = 0; i < normal.count;)
        i = write_rule(converter, text, names[normal.items[i].symbol], normal, i,
                       nullable && i == 0);
}

static void write_tokens(struct converter *converter, text_buffer *text)
{
    const expr_vector *skips = &converter->grammar->skips;
    if (skips->count > 0 || converter->speller.rules.count > 0)
        buffer_add(converter->job, text, TEXT("\n"));
    for (uint32_t i = 0; i < skips->count; i++) {
        const struct expr *skip = skips->items[i];
        vatparse_text name =
            skip->type == EXPR_CALL && skip->rule->body
                ? speller_rule(&converter->speller, skip->rule->name, skip->rule->body)
                : speller_rule(&converter->speller, TEXT("skipped"), skip);
        buffer_format(converter->job, text, "%%skip " TEXT_FORMAT "\n", TEXT_ARGUMENTS(name));
    }
    spell_rules(&converter->speller, text);
}

const struct normal_form *grammar_normal_form(struct job *job, const struct grammar *grammar)
{
    if (grammar->family != FAMILY_CONTEXT_FREE)
        job_fail(job, VATPARSE_REQUEST, NOWHERE,
                 "only a context-free grammar has a Chomsky normal form");
    struct converter converter = {.job = job,
                                  .grammar = grammar,
                                  .reads_words = grammar->tokenizer || grammar->lexicon,
                                  .speller.job = job,
                                  .is_reached = JOB_ARRAY(job, bool, grammar->rules.count)};
    uint32_t start = convert_rules(&converter);
    bool nullable;
    production_vector normal =
        chomsky_normalize(job, converter.productions, converter.names.count, start, &nullable);
    if (normal.count == 0 && !nullable)
        job_fail(job, VATPARSE_GRAMMAR, grammar->start->place,
                 "the grammar derives no text, so its normal form has no rules");

    text_buffer text = {0};
    name_symbols(&converter, normal);
    write_rules(&converter, &text, normal, start, nullable);
    if (!converter.reads_words)
        write_tokens(&converter, &text);
    struct normal_form *form = JOB_NEW(job, struct normal_form);
    *form = (struct normal_form){converter.reads_words ? "cfg" : "ebnf", buffer_text(&text)};
    return form;
}
