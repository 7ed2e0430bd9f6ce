/* On random grammars, the engine agrees with a plain search, and its trees with the chart's. */
#include <limits.h>

#include "engines/base/text.h"
#include "tests/unit/esperas/plain_search.h"
#include "tests/unit/support/random.h"
#include "tests/unit/support/remarks.h"

struct maker {
    struct random *random;
    struct toy_grammar grammar;
    int names;           /* how many may be used here */
    bool joins, negates; /* whether /\ and ~ may */
    char text[16384];
    FILE *file;
};

static int below(struct maker *maker, int bound)
{
    return (int)random_below(maker->random, (uint32_t)bound);
}

static struct toy_formula *new_formula(struct maker *maker, int type, int value)
{
    assert_true(maker->grammar.formula_count < TOY_FORMULAS);
    struct toy_formula *formula = &maker->grammar.formulas[maker->grammar.formula_count++];
    *formula = (struct toy_formula){.type = type, .value = value};
    return formula;
}

static const struct toy_formula *make_leaf(struct maker *maker)
{
    if (below(maker, 5) < 2)
        return new_formula(maker, TOY_NAME, below(maker, maker->names));
    return new_formula(maker, below(maker, 4) ? TOY_WORD : TOY_PATTERN, 'a' + below(maker, 3));
}

static const struct toy_formula *make_choice(struct maker *maker, int depth);

static const struct toy_formula *make_negation(struct maker *maker)
{
    struct toy_formula *formula = new_formula(maker, TOY_NOT, 0);
    int names = maker->names;
    maker->names = 1;
    formula->parts[formula->count++] = below(maker, 3) ? make_leaf(maker) : make_choice(maker, 0);
    maker->names = names;
    return formula;
}

static const struct toy_formula *make_item(struct maker *maker, int depth)
{
    if (depth == 0 || below(maker, 5))
        return make_leaf(maker);
    if (maker->negates && below(maker, 6) == 0)
        return make_negation(maker);
    if ((!maker->joins && !maker->negates) || below(maker, 2))
        return make_choice(maker, depth - 1);
    struct toy_formula *formula = new_formula(maker, TOY_AND, 0);
    formula->parts[formula->count++] = make_choice(maker, 0);
    if (maker->joins)
        formula->parts[formula->count++] = make_choice(maker, 0);
    if (maker->negates)
        formula->parts[formula->count++] = make_negation(maker);
    return formula;
}

static const struct toy_formula *make_choice(struct maker *maker, int depth)
{
    struct toy_formula *choice = new_formula(maker, TOY_OR, 0);
    for (int count = 2 + below(maker, 2); choice->count < count;) {
        struct toy_formula *sequence = new_formula(maker, TOY_SEQUENCE, 0);
        for (int length = "011112223"[below(maker, 9)] - '0'; sequence->count < length;)
            sequence->parts[sequence->count++] = make_item(maker, depth);
        choice->parts[choice->count++] = sequence;
    }
    return choice;
}

/* Any tokens, as a tape has. */
static const struct toy_formula *make_list(struct maker *maker, int name)
{
    struct toy_formula *token = new_formula(maker, TOY_OR, 0);
    token->parts[token->count++] = new_formula(maker, TOY_PATTERN, 0);
    token->parts[token->count++] = new_formula(maker, TOY_WORD, 'c');
    struct toy_formula *longer = new_formula(maker, TOY_SEQUENCE, 0);
    int side = below(maker, 2);
    longer->count = 2;
    longer->parts[side] = token;
    longer->parts[!side] = new_formula(maker, TOY_NAME, name);
    struct toy_formula *list = new_formula(maker, TOY_OR, 0);
    list->parts[list->count++] = longer;
    list->parts[list->count++] = token;
    return list;
}

/* Three letters with name 1 around them, which few inputs match as they are. */
static const struct toy_formula *make_infix(struct maker *maker)
{
    struct toy_formula *side = new_formula(maker, TOY_OR, 0);
    side->parts[side->count++] = new_formula(maker, TOY_NAME, 1);
    side->parts[side->count++] = new_formula(maker, TOY_SEQUENCE, 0);
    struct toy_formula *infix = new_formula(maker, TOY_SEQUENCE, 0);
    infix->parts[infix->count++] = side;
    while (infix->count < 4)
        infix->parts[infix->count++] = new_formula(maker, TOY_WORD, 'a' + below(maker, 3));
    infix->parts[infix->count++] = side;
    return infix;
}

static void print_formula(FILE *file, const struct toy_formula *formula)
{
    static const char *const between[] = {
        [TOY_SEQUENCE] = " ", [TOY_OR] = " \\/ ", [TOY_AND] = " /\\ ", [TOY_NOT] = ""};
    if (formula->type <= TOY_NAME) {
        fprintf(file,
                formula->type == TOY_NAME   ? "<n%d>"
                : formula->type == TOY_WORD ? "%c"
                                            : "/[ab]/",
                formula->value);
        return;
    }
    fputs(formula->type == TOY_NOT ? "( ~ " : formula->count ? "( " : "( ε", file);
    for (int i = 0; i < formula->count; i++) {
        fputs(i ? between[formula->type] : "", file);
        print_formula(file, formula->parts[i]);
    }
    fputs(" )", file);
}

static void print_rule(struct maker *maker, const struct toy_formula *formula, char letter,
                       int number)
{
    print_formula(maker->file, formula);
    fprintf(maker->file, " -> <%c%d> ;\n", letter, number);
}

/* A framed one keeps its first and last variable in place. */
static void make_rewrite(struct maker *maker, struct toy_rewrite *rewrite, bool framed)
{
    char bound[TOY_PARTS], *result = rewrite->result;
    int bound_count = 0;
    *rewrite =
        (struct toy_rewrite){.slot_count = framed ? 3 + below(maker, 2) : 1 + below(maker, 3),
                             .whole = below(maker, 12) == 0};
    for (int i = 0; i < rewrite->slot_count; i++) {
        struct toy_slot *slot = &rewrite->slots[i];
        bool frames = framed && (i == 0 || i == rewrite->slot_count - 1) && below(maker, 8);
        int variable = frames                       ? i > 0
                       : !framed && below(maker, 2) ? below(maker, TOY_VARIABLES)
                                                    : -1;
        *slot = (struct toy_slot){
            variable < 0 ? make_leaf(maker) : maker->grammar.variables[variable], variable, -1};
        if (bound_count > 0 && below(maker, 10) == 0)
            slot->unlike = bound[below(maker, bound_count)] - '0';
        if (variable >= 0)
            bound[bound_count++] = (char)('0' + variable);
    }
    if (framed && rewrite->slots[0].variable == 0)
        *result++ = '0';
    for (int count = below(maker, 4); count > 0; count--)
        *result++ =
            (char)(!framed && bound_count && below(maker, 2) ? bound[below(maker, bound_count)]
                                                             : 'a' + below(maker, 3));
    if (framed && rewrite->slots[rewrite->slot_count - 1].variable == 1)
        *result++ = '1';
    if (bound_count == 0 && result == rewrite->result + 1)
        *result = 'c';
}

static void print_rewrite(FILE *file, const struct toy_rewrite *rewrite)
{
    fputs(rewrite->whole ? "%whole" : "", file);
    for (int i = 0; i < rewrite->slot_count; i++) {
        const struct toy_slot *slot = &rewrite->slots[i];
        fputs(" ( ", file);
        if (slot->variable < 0)
            print_formula(file, slot->type);
        else
            fprintf(file, "<<v%d>>", slot->variable);
        if (slot->unlike >= 0)
            fprintf(file, " /\\ ~ <<v%d>>", slot->unlike);
        fputs(" )", file);
    }
    fputs(" ->", file);
    for (const char *piece = rewrite->result; *piece; piece++)
        fprintf(file, *piece < 'a' ? " <<v%c>>" : " %c", *piece);
    fputs(" ;\n", file);
}

static void make_rewrites(struct maker *maker)
{
    struct toy_grammar *grammar = &maker->grammar;
    bool framed = below(maker, 2);
    if (framed)
        grammar->names[1] = make_list(maker, 1);
    grammar->evaluates = below(maker, 4) == 0;
    fputs(grammar->evaluates ? "%evaluate\n<<(>>\n" : "<<(>>\n", maker->file);
    for (int i = 0; i < TOY_VARIABLES; i++) {
        grammar->variables[i] =
            new_formula(maker, TOY_NAME, framed && below(maker, 6) ? 1 : below(maker, TOY_NAMES));
        print_rule(maker, grammar->variables[i], 'v', i);
    }
    grammar->rewrite_count = 1 + below(maker, TOY_REWRITES);
    for (int i = 0; i < grammar->rewrite_count; i++) {
        make_rewrite(maker, &grammar->rewrites[i], framed && below(maker, 4));
        print_rewrite(maker->file, &grammar->rewrites[i]);
    }
    fputs("<<)>>\n", maker->file);
}

static void make_grammar(struct maker *maker, bool rewrites)
{
    struct toy_grammar *grammar = &maker->grammar;
    grammar->formula_count = grammar->rewrite_count = 0;
    grammar->evaluates = maker->negates = false;
    maker->file = fmemopen(maker->text, sizeof maker->text, "w");
    maker->joins = rewrites && below(maker, 3) == 0;
    maker->names = 1;
    grammar->names[0] = make_choice(maker, 1);
    maker->negates = below(maker, 3) == 0;
    maker->names = TOY_NAMES;
    for (int i = 1; i < TOY_NAMES; i++)
        grammar->names[i] = make_choice(maker, 1);
    if (rewrites)
        make_rewrites(maker);
    for (int i = 0; i < TOY_NAMES; i++)
        print_rule(maker, grammar->names[i], 'n', i);
    grammar->start = rewrites && below(maker, 2) ? make_infix(maker) : make_choice(maker, 1);
    print_formula(maker->file, grammar->start);
    fclose(maker->file);
}

struct sentence {
    char letters[TOY_LENGTH + 1], words[2 * TOY_LENGTH + 1];
};

static struct sentence make_sentence(struct maker *maker)
{
    struct sentence sentence = {0};
    for (int i = 0, length = below(maker, 7); i < length; i++) {
        sentence.letters[i] = sentence.words[2 * i] = (char)('a' + below(maker, 3));
        sentence.words[2 * i + 1] = ' ';
    }
    return sentence;
}

static int rounds(int usual)
{
    const char *asked = getenv("TEST_ROUNDS");
    return asked ? (int)strtol(asked, NULL, 10) : usual;
}

/* How many steps a traced answer took; and its value, without the spaces. */
static int read_answer(const char *answer, char *letters)
{
    for (const char *at = strstr(answer, "'value':'") + strlen("'value':'"); *at != '\''; at++)
        if (*at != ' ')
            *letters++ = *at;
    *letters = '\0';
    int steps = 0;
    for (const char *at = answer; (at = strstr(at, "'action'")); at++)
        steps++;
    return steps;
}

/* An evaluation may pass over a text that only its groups make a result, if it finds another. */
static bool agrees(const struct toy_grammar *grammar, const struct toy_results *results,
                   const char *answer)
{
    if (answer[0] != '{')
        return results->count == 0 && strncmp(answer, "syntax", strlen("syntax")) == 0;
    char letters[4096];
    int steps = read_answer(answer, letters);
    for (int i = 0; i < results->count; i++)
        if (strcmp(results->items[i].text, letters) == 0 &&
            (grammar->evaluates ||
             (steps == results->items[i].steps && steps == results->items[0].steps)))
            return true;
    return false;
}

static void the_search_finds_what_a_plain_one_does(void **state)
{
    static struct maker maker;
    static struct toy_results results;
    maker.random = *state;
    int rewritten = 0, refused = 0, count = rounds(300);
    for (int round = 0; round < count; round++) {
        make_grammar(&maker, true);
        vatparse_grammar *grammar = compiled(maker.text, "notation=esperas");
        for (int i = 0; i < 4; i++) {
            struct sentence input = make_sentence(&maker);
            plain_search(&maker.grammar, input.letters, &results);
            if (results.horizon < INT_MAX && (results.count == 0 || maker.grammar.evaluates))
                continue;
            const char *answer = parsed_with(grammar, input.words, "format=none trace");
            if (!agrees(&maker.grammar, &results, answer))
                fail_msg("%s\non \"%s\" gives %s, of %d results", maker.text, input.words, answer,
                         results.count);
            rewritten += results.count > 0 && results.items[0].steps > 0;
            refused += results.count == 0;
        }
        vatparse_grammar_release(grammar);
    }
    printf("%d rewritten, %d refused\n", rewritten, refused);
    assert_true(rewritten > count / 8 && refused > count / 4);
}

static void plain_rules_give_the_tree_that_the_chart_does(void **state)
{
    static struct maker maker;
    maker.random = *state;
    int compared = 0, count = rounds(300);
    for (int round = 0; round < count; round++) {
        make_grammar(&maker, false);
        bool loops = strstr(warned(maker.text, "notation=esperas"), "cycle");
        vatparse_grammar *own = compiled(maker.text, "notation=esperas engine=esperas");
        vatparse_grammar *usual = compiled(maker.text, "notation=esperas");
        for (int i = 0; i < 12; i++) {
            struct sentence input = make_sentence(&maker);
            const char *one = parsed_with(own, input.words, "");
            const char *other = parsed_with(usual, input.words, "");
            bool has_tree = other[0] == '[' && !loops;
            if (has_tree ? strcmp(one, other) != 0 : one[0] != other[0])
                fail_msg("%s\non \"%s\" gives %s, not %s", maker.text, input.words, one, other);
            compared += has_tree;
        }
        vatparse_grammar_release(own);
        vatparse_grammar_release(usual);
    }
    assert_true(compared > count / 2);
}

int main(void)
{
    struct random random = random_seeded(2019);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(the_search_finds_what_a_plain_one_does, &random),
        cmocka_unit_test_prestate(plain_rules_give_the_tree_that_the_chart_does, &random),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
