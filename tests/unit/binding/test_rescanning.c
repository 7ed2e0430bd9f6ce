/* The stack form against Apter's own, which scans the whole vector again after each step. */
#include <string.h>

#include "tests/unit/chart/random_grammar.h"
#include "tests/unit/support/cases.h"

enum {
    TABLE_COUNT = 500,
    INPUTS_PER_TABLE = 20,
    MOST_TYPES = 5,
    LONGEST_VECTOR = 7,
    NO_RESULT = -1,
};

/* Type i is named by the ith capital letter, and its one token is the small letter. */
struct tables {
    uint32_t type_count;
    uint32_t strengths[MOST_TYPES][MOST_TYPES];
    int results[MOST_TYPES][MOST_TYPES];
    int group_type; /* NO_RESULT if a group has the type of what it holds */
};

struct phrase {
    int type;
    struct text tree;
};

static void make_tables(struct random *random, struct tables *tables)
{
    uint32_t count = tables->type_count = 1 + random_below(random, MOST_TYPES);
    uint32_t levels = 1 + random_below(random, 6);
    for (uint32_t left = 0; left < count; left++) {
        for (uint32_t right = 0; right < count; right++) {
            tables->strengths[left][right] = random_below(random, levels);
            tables->results[left][right] =
                random_one_in(random, 10) ? NO_RESULT : (int)random_below(random, count);
        }
    }
    tables->group_type = (int)random_below(random, count + 1) - 1;
}

static void write_table(const struct tables *tables, bool of_results, struct text *text)
{
    text_add(text, of_results ? "%%results\n" : "%%strengths\n");
    for (uint32_t type = 0; type < tables->type_count; type++)
        text_add(text, " %c", 'A' + type);
    for (uint32_t left = 0; left < tables->type_count; left++) {
        text_add(text, "\n%c", 'A' + left);
        for (uint32_t right = 0; right < tables->type_count; right++) {
            int result = tables->results[left][right];
            if (of_results)
                text_add(text, " %c", result == NO_RESULT ? '-' : 'A' + result);
            else
                text_add(text, " %u", tables->strengths[left][right]);
        }
    }
    text_add(text, "\n");
}

static void write_grammar(const struct tables *tables, struct text *text)
{
    for (uint32_t type = 0; type < tables->type_count; type++)
        text_add(text, "%c <- '%c'\n", 'A' + type, 'a' + type);
    write_table(tables, false, text);
    write_table(tables, true, text);
    text_add(text, "%%brackets '(' ')' %c\n",
             tables->group_type == NO_RESULT ? '=' : 'A' + tables->group_type);
}

static void make_input(struct random *random, const struct tables *tables, int depth,
                       struct text *input)
{
    for (uint32_t left = 1 + random_below(random, LONGEST_VECTOR); left > 0; left--) {
        if (depth > 0 && random_one_in(random, 8)) {
            text_add(input, "(");
            make_input(random, tables, depth - 1, input);
            text_add(input, ")");
        } else {
            text_add(input, "%c", 'a' + random_below(random, tables->type_count));
        }
    }
}

/* From the right, the pair after which the strength first drops; or else the leftmost. */
static int pair_to_bind(const struct tables *tables, const struct phrase *vector, int length)
{
    int at = length - 2;
    while (at > 0 && tables->strengths[vector[at - 1].type][vector[at].type] >=
                         tables->strengths[vector[at].type][vector[at + 1].type])
        at--;
    return at;
}

static bool rescan(const struct tables *tables, const char **input, struct phrase *whole);

static bool read_phrase(const struct tables *tables, const char **input, struct phrase *phrase)
{
    char token = *(*input)++;
    phrase->tree.length = 0;
    if (token != '(') {
        phrase->type = token - 'a';
        text_add(&phrase->tree, "['%c','%c']", 'A' + phrase->type, token);
        return true;
    }
    struct phrase content;
    if (!rescan(tables, input, &content))
        return false;
    ++*input;
    phrase->type = tables->group_type == NO_RESULT ? content.type : tables->group_type;
    text_add(&phrase->tree, "['%c','(',%s,')']", 'A' + phrase->type, content.tree.bytes);
    return true;
}

/* Binds the input up to its end or a closing bracket. False on a pair with no result. */
static bool rescan(const struct tables *tables, const char **input, struct phrase *whole)
{
    struct phrase vector[LONGEST_VECTOR];
    int length = 0;
    do {
        if (!read_phrase(tables, input, &vector[length++]))
            return false;
    } while (**input && **input != ')');

    for (; length > 1; length--) {
        int at = pair_to_bind(tables, vector, length);
        struct phrase bound = {.type = tables->results[vector[at].type][vector[at + 1].type]};
        if (bound.type == NO_RESULT)
            return false;
        text_add(&bound.tree, "['%c',%s,%s]", 'A' + bound.type, vector[at].tree.bytes,
                 vector[at + 1].tree.bytes);
        vector[at] = bound;
        memmove(&vector[at + 1], &vector[at + 2], (size_t)(length - at - 2) * sizeof *vector);
    }
    *whole = vector[0];
    return true;
}

static void both_forms_agree_on_random_tables(void **state)
{
    (void)state;
    struct random random = random_seeded(1);
    int accepted = 0, rejected = 0;
    for (int round = 0; round < TABLE_COUNT; round++) {
        struct tables tables;
        struct text text = {0};
        make_tables(&random, &tables);
        write_grammar(&tables, &text);
        vatparse_grammar *grammar = compiled(text.bytes, "");
        for (int i = 0; i < INPUTS_PER_TABLE; i++) {
            struct text input = {0};
            struct phrase whole;
            make_input(&random, &tables, 2, &input);
            const char *answer = parsed_with(grammar, input.bytes, "");
            bool binds = rescan(&tables, &(const char *){input.bytes}, &whole);
            if (binds ? strcmp(answer, whole.tree.bytes) != 0 : !strstr(answer, "cannot bind"))
                fail_msg("%s\ngives %s for %s", text.bytes, answer, input.bytes);
            accepted += binds;
            rejected += !binds;
        }
        vatparse_grammar_release(grammar);
    }
    assert_true(accepted > TABLE_COUNT && rejected > TABLE_COUNT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(both_forms_agree_on_random_tables)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
