/* The JSON writers against jansson's reading of them, on random texts and long names. */
#include <jansson.h>

#include "engines/base/text.h"
#include "engines/tree/escape.h"
#include "tests/unit/support/cases.h"
#include "tests/unit/support/random.h"

#define LONG_NAME "a_name_that_is_longer_than_one_block_of_the_legend"

static const char grammar_text[] =
    "%token word " LONG_NAME "\n"
    "top <- (group / " LONG_NAME " / word / ' ')*\n"
    "group <- '(' (group / word / ' ')* ')'\n" LONG_NAME " <- '!' word?\nword <- [^() !]+";

static void add_word(struct random *random, FILE *text, bool ascii)
{
    static const char *const pieces[] = {"\"",   "\\",   "\n",       "\x01",
                                         "\x1f", "\x7f", "\xc3\xa9", "\xf0\x9f\x98\x80"};
    uint32_t length = random_below(random, random_one_in(random, 20) ? 1500 : 20);
    uint32_t odds = 1 + random_below(random, 12);
    for (uint32_t i = 0; i < length; i++)
        fputs(random_one_in(random, odds)
                  ? pieces[random_below(random, COUNT_OF(pieces) - (ascii ? 2 : 0))]
                  : "a",
              text);
}

static char *random_text(struct random *random, uint32_t words)
{
    char *bytes;
    size_t length, depth = 0;
    bool ascii = random_one_in(random, 2);
    FILE *text = open_memstream(&bytes, &length);
    for (uint32_t i = 0; i < words || depth > 0; i++) {
        int mark = i < words ? "( !)"[random_below(random, 4)] : ')';
        if ((mark == ')' && depth == 0) || (mark == '!' && depth > 0))
            mark = ' ';
        depth += (size_t)((mark == '(') - (mark == ')'));
        fputc(mark, text);
        add_word(random, text, ascii);
    }
    fclose(text);
    return bytes;
}

struct check {
    vatparse_result *result;
    vatparse_offsets unit;
    uint32_t *units; /* before each byte */
};

static json_t *string_of(vatparse_text text)
{
    return json_stringn(text.bytes, text.length);
}

/* The plain way. */
static json_t *value_of(const struct check *check, const vatparse_node *node, bool compact)
{
    vatparse_node_type type = vatparse_node_type_of(check->result, node);
    json_t *content = type == VATPARSE_NODE_RULE
                          ? json_array()
                          : string_of(vatparse_node_text(check->result, node));
    for (const vatparse_node *child = node + 1; child < node + node->size; child += child->size)
        json_array_append_new(content, value_of(check, child, compact));
    if (compact && type == VATPARSE_NODE_TEXT)
        return content;
    vatparse_text name = vatparse_node_name(check->result, node);
    if (compact) {
        json_t *list = type == VATPARSE_NODE_RULE ? content : json_pack("[o]", content);
        json_array_insert_new(list, 0, string_of(name));
        return list;
    }
    json_t *value = json_pack("{so}", type == VATPARSE_NODE_RULE ? "children" : "text", content);
    if (type != VATPARSE_NODE_TEXT)
        json_object_set_new(value, type == VATPARSE_NODE_RULE ? "rule" : "token", string_of(name));
    if (check->unit != VATPARSE_OFFSETS_NONE) {
        json_object_set_new(value, "start", json_integer(check->units[node->start]));
        json_object_set_new(value, "end", json_integer(check->units[node->end]));
    }
    return value;
}

static uint32_t *units_before(const char *text, vatparse_offsets unit)
{
    size_t length = strlen(text);
    uint32_t *units = calloc(length + 1, sizeof *units);
    for (size_t i = 0; i < length; i++) {
        uint8_t byte = (uint8_t)text[i];
        bool counts = unit == VATPARSE_OFFSETS_BYTE || byte < 0x80 || byte >= 0xc0;
        units[i + 1] = units[i] + counts + (unit == VATPARSE_OFFSETS_UTF16 && byte >= 0xf0);
    }
    return units;
}

static void writes_what_the_tape_holds(void **state)
{
    (void)state;
    struct random random = random_seeded(1);
    vatparse_grammar *grammar = compiled(grammar_text, "");
    for (uint32_t round = 0; round < 200; round++) {
        char *text = random_text(&random, round < 10 ? 2000 : random_below(&random, 40));
        vatparse_options options = {.format = round % 5 == 4 ? VATPARSE_FORMAT_COMPACT
                                                             : VATPARSE_FORMAT_JSON,
                                    .offsets = (vatparse_offsets)(round % 4)};
        struct check check = {vatparse_parse(test_worker(), grammar, text_of(text), &options),
                              options.offsets, units_before(text, options.offsets)};
        json_t *read = json_loads(written(check.result), JSON_REJECT_DUPLICATES, NULL);
        json_t *wanted = value_of(&check, vatparse_result_tree(check.result),
                                  options.format == VATPARSE_FORMAT_COMPACT);
        assert_true(json_equal(json_object_get(read, "tree"), wanted));
        json_decref(read);
        json_decref(wanted);
        free(check.units);
        free(text);
    }
    vatparse_grammar_release(grammar);
}

static void every_way_finds_the_first_byte_to_escape(void **state)
{
    (void)state;
    uint8_t block[ESCAPE_BLOCK];
    for (unsigned byte = 0; byte <= UINT8_MAX; byte++) {
        for (size_t at = 0; at < ESCAPE_BLOCK; at++) {
            memset(block, at % 2 ? '!' : 0xa2, sizeof block);
            block[at] = (uint8_t)byte;
            size_t wanted = byte < ' ' || byte == '"' || byte == '\\' ? at : ESCAPE_BLOCK;
            assert_int_equal(plain_length(block), wanted);
            assert_int_equal(plain_length_by_words(block), wanted);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(writes_what_the_tape_holds),
        cmocka_unit_test(every_way_finds_the_first_byte_to_escape),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
