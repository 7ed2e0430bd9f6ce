/* Mistakes in an Invisible XML grammar, in both its forms. */
#include "tests/unit/support/cases.h"

static void a_mistake_is_named_with_its_place(void **state)
{
    (void)state;
    assert_parses("s: 'a", "", "notation=ixml",
                  "grammar 1:4: this string is not closed on its line");
    assert_parses("s: ''.", "", "notation=ixml",
                  "grammar 1:4: a string cannot be empty; write () to match nothing");
    assert_parses("s: #fdd0.", "", "notation=ixml",
                  "grammar 1:4: S08: #fdd0 is a surrogate or a noncharacter");
    assert_parses("s: ['ab'-'c'].", "", "notation=ixml",
                  "grammar 1:5: each end of a range must be one character");
    assert_parses("s: @'a'.", "", "notation=ixml",
                  "grammar 1:4: only a nonterminal can be an attribute");
    assert_parses("s 'a'.", "", "notation=ixml", "grammar 1:3: expected ':' or '=' but found '''");
    assert_parses("s: 'a'", "", "notation=ixml",
                  "grammar 1:7: expected ',', ';' or the '.' that ends the rule but found the end "
                  "of the grammar");
    assert_parses("ixml version 1. s: 'a'.", "", "notation=ixml",
                  "grammar 1:14: expected a string but found '1'");
    assert_parses("s: ('a', 'b')++','.", "ab,ab", "notation=ixml", "['s','ab,ab']");
}

static void a_mistake_in_the_xml_form_is_named(void **state)
{
    (void)state;
    assert_parses("<ixml><1/></ixml>", "", "notation=ixml",
                  "grammar 1:8: expected a name but found '1'");
    assert_parses("<ixml><rule name='&x;'/></ixml>", "", "notation=ixml",
                  "grammar 1:20: expected a character's number or one of XML's own five entities "
                  "but found 'x'");
    assert_parses("<ixml><rule name='&#0;'/></ixml>", "", "notation=ixml",
                  "grammar 1:21: XML has no character of this number");
    assert_parses("<ixml><rule name=s/></ixml>", "", "notation=ixml",
                  "grammar 1:18: expected a value in quotes but found 's'");
    assert_parses("<ixml><rule name='s", "", "notation=ixml",
                  "grammar 1:18: this value is never closed");
    assert_parses("<ixml><rule name='s'><alt/></rule></ixml><x/>", "", "notation=ixml",
                  "grammar 1:42: expected the end of the document but found '<'");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mistake_is_named_with_its_place),
        cmocka_unit_test(a_mistake_in_the_xml_form_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
