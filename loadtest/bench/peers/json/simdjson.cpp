/* simdjson as a runner: its DOM parser, reused, with no copy of the text. */
#include <err.h>
#include <simdjson.h>

#include "loadtest/bench/runner.h"

static simdjson::dom::parser parser;

static void count(simdjson::dom::element element, size_t *counts)
{
    if (element.is_object()) {
        counts[JSON_OBJECT]++;
        for (auto member : simdjson::dom::object(element)) {
            counts[JSON_MEMBER]++;
            counts[JSON_STRING]++;
            count(member.value, counts);
        }
    } else if (element.is_array()) {
        counts[JSON_ARRAY]++;
        for (auto item : simdjson::dom::array(element))
            count(item, counts);
    } else {
        counts[element.is_string()   ? JSON_STRING
               : element.is_number() ? JSON_NUMBER
                                     : JSON_LITERAL]++;
    }
}

void parser_start(int, char **)
{
}

void parser_run(char *text, size_t length, size_t *counts)
{
    simdjson::dom::element root;
    if (auto error = parser.parse(text, length, false).get(root))
        errx(1, "%s", simdjson::error_message(error));
    if (counts)
        count(root, counts);
}
