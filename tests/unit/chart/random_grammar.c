/* Makes random grammars in W3C's notation, for directives and "-", and in ABNF, for counts. */
#include "tests/unit/chart/random_grammar.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct maker {
    struct random *random;
    struct random_grammar *grammar;
    bool abnf;
    bool only_last; /* calls may name only the last rule */
    bool in_last;
};

void text_add(struct text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t room = sizeof text->bytes - (size_t)text->length;
    int added = vsnprintf(text->bytes + text->length, room, format, arguments);
    va_end(arguments);
    text->length += (size_t)added < room ? added : (int)room - 1;
}

static int below(struct random *random, int bound)
{
    return (int)random_below(random, (uint32_t)bound);
}

static int add_term(struct maker *maker, enum term_type type, int left, int right)
{
    struct random_grammar *grammar = maker->grammar;
    if (grammar->term_count == MAX_TERMS)
        abort();
    grammar->terms[grammar->term_count] = (struct term){type, left, right, NULL};
    return grammar->term_count++;
}

static void say(struct maker *maker, const char *in_ebnf, const char *in_abnf)
{
    text_add(&maker->grammar->text, "%s", maker->abnf ? in_abnf : in_ebnf);
}

static int make_leaf(struct maker *maker)
{
    static const char *const literals[] = {"a", "a", "a", "b", "b", "+", "+", "ab", "aa"};
    struct random_grammar *grammar = maker->grammar;
    int roll = below(maker->random, 20);
    if (roll < 9) {
        int last = grammar->rule_count - 1;
        int rule = maker->only_last ? last : below(maker->random, last + 1);
        text_add(&grammar->text, "r%d", rule);
        return add_term(maker, TERM_CALL, rule, 0);
    }
    if (roll == 9) {
        say(maker, "''", "\"\"");
        return add_term(maker, TERM_EMPTY, 0, 0);
    }
    int term = add_term(maker, roll == 10 ? TERM_CLASS : TERM_LITERAL, 0, 0);
    grammar->terms[term].text = roll == 10 ? "ab" : literals[below(maker->random, 9)];
    if (roll == 10)
        say(maker, "[ab]", "%x61-62");
    else
        text_add(&grammar->text, maker->abnf ? "%%s\"%s\"" : "'%s'", grammar->terms[term].text);
    return term;
}

static int make_term(struct maker *maker, int depth);

static int make_group(struct maker *maker, int depth)
{
    say(maker, "(", "(");
    int term = make_term(maker, depth);
    say(maker, ")", ")");
    return term;
}

/* A `max` below zero is no limit. */
static int repeated(struct maker *maker, int turn, int min, int max)
{
    int empty = add_term(maker, TERM_EMPTY, 0, 0);
    int rest = max < 0 ? add_term(maker, TERM_STAR, turn, 0) : empty;
    for (int i = min; i < max; i++)
        rest = add_term(maker, TERM_EITHER, add_term(maker, TERM_PAIR, turn, rest), empty);
    for (int i = 0; i < min; i++)
        rest = add_term(maker, TERM_PAIR, turn, rest);
    return rest;
}

static int make_repeat(struct maker *maker, int depth)
{
    static const struct {
        int min, max;
        const char *suffix, *prefix;
    } forms[] = {
        {0, -1, "*", "*"}, {1, -1, "+", "1*"}, {0, 1, "?", "*1"}, {2, 2, "", "2"},
        {1, 3, "", "1*3"}, {2, -1, "", "2*"},  {0, 6, "", "*6"},
    };
    int form = below(maker->random, maker->abnf ? 7 : 3);
    say(maker, "", forms[form].prefix);
    int turn = make_group(maker, depth);
    say(maker, forms[form].suffix, "");
    return repeated(maker, turn, forms[form].min, forms[form].max);
}

static int make_except(struct maker *maker, int depth)
{
    bool only_last = maker->only_last;
    say(maker, "(", "");
    int kept = make_group(maker, depth);
    say(maker, " - ", "");
    maker->only_last = true;
    int refused = make_group(maker, depth);
    maker->only_last = only_last;
    say(maker, ")", "");
    maker->grammar->has_except = true;
    return add_term(maker, TERM_EXCEPT, kept, refused);
}

static int make_either(struct maker *maker, int depth)
{
    int left = make_term(maker, depth);
    say(maker, " | ", " / ");
    return add_term(maker, TERM_EITHER, left, make_term(maker, depth));
}

static int make_term(struct maker *maker, int depth)
{
    int roll = depth ? below(maker->random, 20) : 0;
    if (roll < 5)
        return make_leaf(maker);
    if (roll < 8)
        return make_repeat(maker, depth - 1);
    if (roll == 8 && !maker->abnf && !maker->in_last)
        return make_except(maker, depth - 1);
    if (roll < 12) {
        say(maker, "(", "(");
        int either = make_either(maker, depth - 1);
        say(maker, ")", ")");
        return either;
    }
    int left = make_term(maker, depth - 1);
    say(maker, " ", " ");
    return add_term(maker, TERM_PAIR, left, make_term(maker, depth - 1));
}

void make_random_grammar(struct random *random, struct random_grammar *grammar)
{
    struct maker maker = {.random = random, .grammar = grammar, .abnf = below(random, 4) == 0};
    *grammar = (struct random_grammar){.notation = maker.abnf ? "abnf" : "ebnf"};
    grammar->rule_count = 2 + below(random, MAX_RULES - 1);
    grammar->skips = !maker.abnf && below(random, 4) == 0;
    grammar->has_token = !maker.abnf && below(random, 4) == 0;
    if (grammar->skips)
        text_add(&grammar->text, "%%skip space\n");
    if (grammar->has_token)
        text_add(&grammar->text, "%%token r%d\n", grammar->rule_count - 1);
    for (int rule = 0; rule < grammar->rule_count; rule++) {
        maker.only_last = maker.in_last = rule == grammar->rule_count - 1;
        text_add(&grammar->text, "r%d %s ", rule, maker.abnf ? "=" : "::=");
        int depth = 1 + below(random, 2);
        grammar->bodies[rule] =
            below(random, 5) ? make_either(&maker, depth) : make_term(&maker, depth + 1);
        text_add(&grammar->text, "\n");
    }
    if (grammar->skips)
        text_add(&grammar->text, "space ::= ' '+\n");
}

struct sampler {
    struct random *random;
    const struct random_grammar *grammar;
    struct text *input;
    int steps_left;
};

static void sample(struct sampler *sampler, int index)
{
    const struct term *term = &sampler->grammar->terms[index];
    if (sampler->steps_left-- <= 0)
        return;
    switch (term->type) {
    case TERM_EMPTY:
        break;
    case TERM_LITERAL:
    case TERM_CLASS:
        if (term->type == TERM_CLASS)
            text_add(sampler->input, "%c", term->text[below(sampler->random, 2)]);
        else
            text_add(sampler->input, "%s", term->text);
        if (sampler->grammar->skips && below(sampler->random, 3))
            text_add(sampler->input, " ");
        break;
    case TERM_CALL:
        sample(sampler, sampler->grammar->bodies[term->left]);
        break;
    case TERM_PAIR:
        sample(sampler, term->left);
        sample(sampler, term->right);
        break;
    case TERM_EITHER:
        sample(sampler, below(sampler->random, 2) ? term->left : term->right);
        break;
    case TERM_STAR:
        for (int turns = below(sampler->random, 4); turns > 0; turns--)
            sample(sampler, term->left);
        break;
    case TERM_EXCEPT:
        sample(sampler, term->left);
        break;
    }
}

void make_random_input(struct random *random, const struct random_grammar *grammar,
                       struct text *input)
{
    for (int tries = 0; tries < 4 && (tries == 0 || input->length > MAX_INPUT); tries++) {
        input->length = 0;
        text_add(input, "%s", grammar->skips && below(random, 4) == 0 ? " " : "");
        sample(&(struct sampler){random, grammar, input, 80}, grammar->bodies[0]);
    }
    if (input->length > MAX_INPUT)
        input->length = below(random, MAX_INPUT + 1);
    if (input->length && below(random, 6) == 0)
        input->bytes[below(random, input->length)] = "ab+ "[below(random, 4)];
    input->bytes[input->length] = '\0';
}
