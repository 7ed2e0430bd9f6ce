/* %left, %right, %nonassoc and %prec, in context-free grammars and in PEGs. */
#include <string.h>

#include "tests/unit/support/cases.h"
#include "tests/unit/support/random.h"

enum {
    LONGEST_TEXT = 2048
};

static const char *const notations[] = {"notation=ebnf", "notation=peg"};

/* A compact tree as its text, with parentheses around each node that has several children. */
static const char *grouped(const char *tree)
{
    static char text[LONGEST_TEXT];
    if (*tree != '[')
        return strncmp(tree, "syntax ", strlen("syntax ")) == 0 ? "rejected" : tree;
    size_t length = 0, depth = 0, starts[LONGEST_TEXT] = {0}, children[LONGEST_TEXT] = {0};
    for (const char *at = tree; *at; at++) {
        if (*at == '[') {
            children[depth++]++;
            starts[depth] = length;
            children[depth] = 0;
            at = strchr(at + 2, '\'');
        } else if (*at == '\'') {
            children[depth]++;
            while (*++at != '\'')
                text[length++] = *at;
        } else if (*at == ']' && children[depth--] > 1) {
            char *start = text + starts[depth + 1];
            memmove(start + 1, start, length++ - starts[depth + 1]);
            *start = '(';
            text[length++] = ')';
        }
    }
    text[length] = '\0';
    return text;
}

#define assert_groups(grammar, input, answer)                                                      \
    (assert_string_equal(grouped(parsed(grammar, input, notations[0])), answer),                   \
     assert_string_equal(grouped(parsed(grammar, input, notations[1])), answer))

#define LEVELS "%nonassoc '<'\n%left '+' '-'\n%left '*'\n%right '^'\n"

static void later_lines_bind_tighter(void **state)
{
    (void)state;
    const char *grammar = LEVELS "e ::= e '^' e | e '+' e | e '<' e | e '*' e | e '-' e | [0-9]";
    assert_groups(grammar, "1+2*3^4^5-6<7", "(((1+(2*(3^(4^5))))-6)<7)");
    assert_groups(grammar, "1<2<3", "rejected");
    assert_parses(grammar, "1+2", notations[0], "['e',['e','1'],'+',['e','2']]");
    assert_parses(grammar, "1+2", notations[1], "['e',['e','1'],'+',['e','2']]");
}

static void operators_may_be_grouped_or_named(void **state)
{
    (void)state;
    assert_groups(LEVELS "e ::= e ('+' | '*') e | e [-<^] e | [0-9]", "1-2*3+4", "((1-(2*3))+4)");
    assert_groups(LEVELS "e ::= e op e | [0-9]\nop ::= '+' | '*'", "1*2+3*4", "((1*2)+(3*4))");
    assert_groups("%left add\n%left mul\n%token add mul\n"
                  "e ::= e add e | e mul e | [0-9]\nadd ::= [-+]\nmul ::= [*/]",
                  "1-2/3+4", "((1-(2/3))+4)");
    assert_groups(LEVELS "e ::= e _ '+' _ e | e _ '*' _ e | [0-9]\n_ ::= ' '*\n%drop _",
                  "1 * 2 + 3", "((1*2)+3)");
}

static void an_operation_may_be_a_rule_of_its_own(void **state)
{
    (void)state;
    const char *grammar =
        LEVELS "e ::= sum | product | [0-9]\nsum ::= e '+' e\nproduct ::= e '*' e";
    for (size_t i = 0; i < 2; i++)
        assert_parses(grammar, "1*2+3", notations[i],
                      "['e',['sum',['e',['product',['e','1'],'*',['e','2']]],'+',['e','3']]]");
}

static void prec_gives_an_alternative_another_level(void **state)
{
    (void)state;
    const char *grammar = "%left '-'\n%left '*'\n%right NEG\n%right '^'\n"
                          "e ::= e '-' e | e '*' e | e '^' e | '-' e %prec NEG | [0-9]";
    assert_groups(grammar, "-1*2--3^4", "(((-1)*2)-(-(3^4)))");
    assert_string_equal(warned(grammar, ""), "");
}

static void operands_within_an_operator_are_free(void **state)
{
    (void)state;
    const char *grammar =
        "%right '?'\n%left '+'\ne ::= e '?' e ':' e | e '+' e | '{' e '}' | [0-9]";
    assert_groups(grammar, "1+2?3?4:5:6?7:8+9", "((1+2)?(3?4:5):(6?7:(8+9)))");
    assert_groups(grammar, "1+{2+3}", "(1+({(2+3)}))");
}

static void words_are_operators_too(void **state)
{
    (void)state;
    const char *grammar = "%skip ws\n%left 'or'\n%left 'and'\n%right 'not'\n%left '='\nws ::= ' '\n"
                          "e ::= e 'or' e | e 'and' e | 'not' e | e '=' e | [0-9]";
    assert_groups(grammar, "not 1 = 2 and 3 or 4 = not 5", "(((not(1=2))and3)or(4=(not5)))");
}

static void what_precedence_cannot_settle_is_said(void **state)
{
    (void)state;
    assert_contains(warned("%left '+' '/'\ne ::= e '+' e | 'n'", ""),
                    "precedence 1:11: the precedence of '/' decides nothing");
    assert_contains(warned("%left '+'\ne ::= e '+' e | e '*' e | 'n'", ""),
                    "precedence 2:19: this operator of rule 'e' has no declared precedence");
    assert_says("%left '+'\n%right '+'\ne ::= e '+' e | 'n'", "", "", "grammar 2:8:");
    assert_says("%left '+'\ne ::= e '+' e | '-' e %prec NEG | 'n'", "", "",
                "2:29: the precedence of 'NEG' is not declared");
    assert_says("%left '+'\ne ::= e ('+' e)+ | 'n'", "", "", "precedence cannot order");
    assert_says("%left [+]\ne ::= 'n'", "", "", "1:7: expected an operator in quotes");
}

/* The property: on random tables and inputs, there is one tree, and it is yacc's. */

enum fixity {
    BINARY,
    PREFIX,
    POSTFIX,
};

enum {
    OPERATOR_COUNT = 6,
    LEVEL_COUNT = 4,
    LONGEST_INPUT = 16,
};

/* Operator i is the letter 'a' + i. */
struct operators {
    enum fixity fixities[OPERATOR_COUNT];
    uint32_t levels[OPERATOR_COUNT];
    const char *directives[LEVEL_COUNT];
};

static struct operators random_operators(struct random *random, char grammar[LONGEST_TEXT])
{
    static const char *const directives[] = {"%left", "%right", "%left", "%right", "%nonassoc"};
    static const char *const forms[][2] = {{"e ", " e"}, {"", " e"}, {"e ", ""}};
    struct operators table;
    char *end = stpcpy(grammar, "e ::= ");
    for (int i = 0; i < OPERATOR_COUNT; i++) {
        table.fixities[i] = i < 2 ? BINARY : random_below(random, 3);
        table.levels[i] = random_below(random, LEVEL_COUNT);
        const char *const *form = forms[table.fixities[i]];
        end += sprintf(end, "%s'%c'%s | ", form[0], 'a' + i, form[1]);
    }
    end = stpcpy(end, "'1'");
    for (uint32_t level = 0; level < LEVEL_COUNT; level++) {
        table.directives[level] = directives[random_below(random, 5)];
        end += sprintf(end, "\n%s LEVEL%u", table.directives[level], level);
        for (int i = 0; i < OPERATOR_COUNT; i++)
            if (table.levels[i] == level)
                end += sprintf(end, " '%c'", 'a' + i);
    }
    return table;
}

static void random_input(struct random *random, const struct operators *table, char *input)
{
    size_t length = 0;
    bool complete = false;
    for (uint32_t wanted = 3 + random_below(random, LONGEST_INPUT - 4); length < wanted;) {
        uint32_t i = random_below(random, OPERATOR_COUNT);
        if (!complete && table->fixities[i] != PREFIX) {
            input[length++] = '1';
            complete = true;
        } else if (!complete || table->fixities[i] != PREFIX) {
            input[length++] = (char)('a' + i);
            complete = table->fixities[i] == POSTFIX;
        }
    }
    stpcpy(input + length, complete ? "" : "1");
}

/* A shift-reduce parser. Each pending entry is an operator, and the text before its operand. */
struct yacc {
    struct {
        int number;
        char text[LONGEST_TEXT];
    } pending[LONGEST_INPUT];
    size_t depth;
    char operand[LONGEST_TEXT];
};

static void enclose(struct yacc *yacc, const char *before, const char *after)
{
    char text[LONGEST_TEXT] = "(";
    stpcpy(stpcpy(stpcpy(stpcpy(text + 1, before), yacc->operand), after), ")");
    stpcpy(yacc->operand, text);
}

/* Returns false if the next operator meets one of its own level that does not associate. */
static bool reduce_before(struct yacc *yacc, const struct operators *table, uint32_t level)
{
    while (yacc->depth > 0) {
        uint32_t top = table->levels[yacc->pending[yacc->depth - 1].number];
        if (top < level || (top == level && strcmp(table->directives[top], "%left") != 0))
            return top < level || strcmp(table->directives[top], "%right") == 0;
        enclose(yacc, yacc->pending[--yacc->depth].text, "");
    }
    return true;
}

static const char *yacc_tree(struct yacc *yacc, const struct operators *table, const char *input)
{
    yacc->depth = 0;
    for (; *input; input++) {
        const char symbol[] = {*input, '\0'};
        int number = *input - 'a';
        if (*input == '1') {
            stpcpy(yacc->operand, symbol);
        } else if (table->fixities[number] != PREFIX &&
                   !reduce_before(yacc, table, table->levels[number])) {
            return "rejected";
        } else if (table->fixities[number] == POSTFIX) {
            enclose(yacc, "", symbol);
        } else {
            const char *left = table->fixities[number] == BINARY ? yacc->operand : "";
            yacc->pending[yacc->depth].number = number;
            stpcpy(stpcpy(yacc->pending[yacc->depth++].text, left), symbol);
        }
    }
    while (yacc->depth > 0)
        enclose(yacc, yacc->pending[--yacc->depth].text, "");
    return yacc->operand;
}

static void compare_with_yacc(struct random *random, const char *notation)
{
    static struct yacc yacc;
    char text[LONGEST_TEXT], input[LONGEST_INPUT + 1];
    struct operators table = random_operators(random, text);
    vatparse_grammar *grammar = compiled(text, notation);
    for (int i = 0; i < 20; i++) {
        random_input(random, &table, input);
        const char *wanted = yacc_tree(&yacc, &table, input);
        const char *found = grouped(parsed_with(grammar, input, ""));
        if (strcmp(found, wanted) != 0)
            fail_msg("%s\n%s: %s gives %s, not %s", text, notation, input, found, wanted);
        if (notation == notations[0] && *wanted == '(')
            assert_contains(parsed_with(grammar, input, "trees=count format=none"), "'count':'1'");
    }
    vatparse_grammar_release(grammar);
}

static void random_tables_give_the_tree_that_yacc_would(void **state)
{
    (void)state;
    struct random random = random_seeded(4);
    for (int i = 0; i < 300; i++)
        compare_with_yacc(&random, notations[i % 2]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(later_lines_bind_tighter),
        cmocka_unit_test(operators_may_be_grouped_or_named),
        cmocka_unit_test(an_operation_may_be_a_rule_of_its_own),
        cmocka_unit_test(prec_gives_an_alternative_another_level),
        cmocka_unit_test(operands_within_an_operator_are_free),
        cmocka_unit_test(words_are_operators_too),
        cmocka_unit_test(what_precedence_cannot_settle_is_said),
        cmocka_unit_test(random_tables_give_the_tree_that_yacc_would),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
