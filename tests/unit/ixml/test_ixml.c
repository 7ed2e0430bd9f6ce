/* Invisible XML: both forms of grammar, serialisation, and the specification's errors. */
#include "tests/unit/support/cases.h"

#include <stdlib.h>

#define IXML "notation=ixml"
#define STATE " xmlns:ixml='http://invisiblexml.org/NS' "
#define assert_xml(grammar, input, xml) assert_parses(grammar, input, IXML " format=xml", xml)
#define assert_dynamic_error(grammar, input, code)                                                 \
    assert_says(grammar, input, IXML " format=xml", ": " code ": ")
#define assert_refused(grammar, message)                                                           \
    assert_starts(parsed(grammar, "", IXML), "grammar " message)

static void marks_choose_element_attribute_or_nothing(void **state)
{
    (void)state;
    assert_xml("s: a, b, c. a: 'x'. @b: 'y'. -c: 'z'.", "xyz", "<s b='y'><a>x</a>z</s>");
    assert_xml("s: -a, ^b, @c. a: 'x'. @b: 'y'. -c: 'z'.", "xyz", "<s c='z'>x<b>y</b></s>");
    assert_xml("s: -'a', ^'b', -['c'], -#64.", "abcd", "<s>b</s>");
    assert_xml("s: h. -h: g. -g: @a. a: 'x'.", "x", "<s a='x'/>");
    assert_xml("s: @a. a: b, -'-', @b, +'!'. b: 'x'.", "x-x", "<s a='xx!'/>");
    assert_xml("-s: -' ', a. a: 'x'.", " x", "<a>x</a>");
}

static void options_reshape_hidden_rules(void **state)
{
    (void)state;
    const char *grammar = "s: h, -v. -h: c, c. v: c. c: 'x'.";
    assert_parses(grammar, "xxx", IXML " drop=h", "['s',['c','x']]");
    assert_parses(grammar, "xxx", IXML " leaf=h,v", "['s',['h','xx'],['v','x']]");
    assert_parses(grammar, "xxx", IXML " keep=v format=xml", "<s>xx<v>x</v></s>");
}

static void insertions_and_aliases(void **state)
{
    (void)state;
    assert_xml("s: +'<', 'a', +#26, @k. k: +'v'.", "a", "<s k='v'>&lt;a&amp;</s>");
    assert_xml("s>top: a, a>c, @a>d. a>b: 'x'.", "xxx", "<top d='x'><b>x</b><c>x</c></top>");
}

static void repetitions_and_sets(void **state)
{
    (void)state;
    assert_xml("s: n**-',', 'x'++('-'; '+'), 'y'?. n: [Nd]+.", "1,٢x-x+x",
               "<s><n>1</n><n>٢</n>x-x+x</s>");
    assert_xml("s = [LC; '0'-#39; \"'\"\"\"]*, ~[L] {a {nested} comment} | [].", "aǅ7!",
               "<s>aǅ7!</s>");
    assert_rejects("s: ~[Lu].", "É", IXML);
    assert_xml("s: a.b, a.. a.b: 'x'. a.: .", "x", "<s><a.b>x</a.b><a./></s>");
}

static void line_ends_are_normalised_and_survive_in_attributes(void **state)
{
    (void)state;
    assert_xml("s: @a. a: (#a; #9)+.", "\r\n\r\t", "<s a='&#10;&#10;&#9;'/>");
}

static void the_root_tells_the_state(void **state)
{
    (void)state;
    assert_xml("s: a; b. a: 'x'. b: 'x'.", "x", "<s" STATE "ixml:state='ambiguous'><a>x</a></s>");
    assert_xml("s: s; 'x'.", "x", "<s" STATE "ixml:state='ambiguous'>x</s>");
    assert_xml("ixml version '9'. s: 'x'.", "x",
               "<s" STATE "ixml:state='version-mismatch' ixml:version='1.1'>x</s>");
    assert_says("ixml version '9'. s: s; 'x'.", "x", IXML " format=xml",
                "ixml:state='ambiguous version-mismatch'");
    assert_xml("ixml version '1.0'. s: 'x'.", "x", "<s>x</s>");

    vatparse_grammar *grammar = compiled("s: 'a', 'b'.", IXML);
    vatparse_options options = options_of("format=xml");
    vatparse_result *result =
        vatparse_parse(test_worker(), grammar, (vatparse_text){"a<", 2}, &options);
    assert_contains(written(result), "ixml:state=\\\"failed\\\" line=\\\"1\\\" column=\\\"2\\\">");
    vatparse_result_release(result);
    vatparse_grammar_release(grammar);
}

static void trees_are_json_too(void **state)
{
    (void)state;
    assert_parses("s: a, -'-', @a, +'!'. a: 'x'.", "x-x", IXML, "['s',['a','x'],['a','x'],'!']");
    assert_says("s: @a. a: 'x'.", "x", IXML " format=json", "{'rule':'a','attribute':true,");
    assert_parses("s: a. a>b: 'x'.", "x", IXML " start=a", "['b','x']");
    assert_says("s: a. a: 'x'.", "x", IXML " start=b", "the grammar has no rule 'b'");
}

static void the_notation_is_told_by_what_is_outside_strings_and_comments(void **state)
{
    (void)state;
    assert_parses("s: 'x', a. -a: 'y'.", "xy", "", "['s','xy']");
    assert_parses("{a ::= b} s = '<-'++'{'. {end}", "<-{<-", "", "['s','<-{<-']");
    assert_parses("s = a; 'y'. a = 'x'.", "x", "", "['s',['a','x']]");
    assert_parses("s = %x78 ; an x.", "x", "", "['s','x']");
    assert_parses("s = '++', {'a'}.", "++aa", "", "['s','++aa']");
}

static void static_errors_have_their_codes(void **state)
{
    (void)state;
    assert_refused("s: 'a'.t: 'b'.", "1:8: S01");
    assert_refused("s: a.a: 'b'.", "1:4: S01");
    assert_refused("s: t.", "1:4: S02");
    assert_refused("s: 'a'. s: 'b'.", "1:9: S03");
    assert_refused("s: #4g.", "1:6: S06");
    assert_refused("s: #110000.", "1:4: S07");
    assert_refused("s: #d800.", "1:4: S08");
    assert_refused("s: +#1fffe.", "1:5: S08");
    assert_refused("s: ['z'-'a'].", "1:5: S09");
    assert_refused("s: [Xx].", "1:5: S10");
    assert_refused("s: 'a\tb'.", "1:4: S11");
    assert_refused("ixml version '1.0'. s>t: 'a'.", "1:22: S12");
    assert_refused("s: 'a'. {", "1:9: this comment is never closed");
}

static void dynamic_errors_have_their_codes(void **state)
{
    (void)state;
    assert_dynamic_error("s: @a, @b>a. a: 'x'. b: 'y'.", "xy", "D02");
    assert_dynamic_error("ª: 'x'.", "x", "D03");
    assert_dynamic_error("s: #1.", "\x01", "D04");
    assert_dynamic_error("@s: 'x'.", "x", "D05");
    assert_dynamic_error("-s: a, a. a: 'x'.", "xx", "D06");
    assert_dynamic_error("-s: 'x'.", "x", "D06");
    assert_dynamic_error("s: @xmlns. xmlns: 'x'.", "x", "D07");
    assert_accepts("@s: 'x'.", "x", IXML);
}

#define XML_RULE(terms) "<ixml><rule name='s'><alt>" terms "</alt></rule></ixml>"

static void grammars_may_be_in_xml_form(void **state)
{
    (void)state;
    const char *grammar =
        "<?xml version='1.0'?><!-- a list -->\n"
        "<ixml xmlns:x='urn:x' x:note='left out'>\n"
        "<prolog><version string='1.1'/></prolog><comment>a <comment>b</comment></comment>\n"
        "<rule name='s' alias='list'><alt><x:y><rule/></x:y><z xmlns='urn:x'/>\n"
        " <repeat1><nonterminal name='n'/><sep><literal tmark='-' hex='2c'/></sep></repeat1>\n"
        " <option><nonterminal mark='@' name='e.' alias='end'/></option></alt><alt/></rule>\n"
        "<rule name='n'><alt><insertion string='&lt;&#x41;'/><repeat0><alts><alt><inclusion>\n"
        " <member from='#30' to='9'/><member code='Lu'/><member string='&quot;'/>\n"
        " </inclusion></alt><alt><literal string='#'/></alt></alts></repeat0></alt></rule>\n"
        "<rule name='e.'><alt><exclusion><member from='#' to='Z'/></exclusion></alt></rule>\n"
        "</ixml>\n";
    assert_parses(grammar, "1#,Bz", "format=xml",
                  "<list end='z'><n>&lt;A1#</n><n>&lt;AB</n></list>");
}

static void faults_in_xml_form_are_refused(void **state)
{
    (void)state;
    assert_refused(XML_RULE("\n\n<nonterminal name='t'/>"), "3:1: S02");
    assert_refused(XML_RULE("<nonterminal name='s, s'/>"), "1:27: this element cannot have");
    assert_refused(XML_RULE("<literal string='a' hex='61'/>"), "1:27: <literal> lacks");
    assert_refused(XML_RULE("<literal text='a'/>"), "1:27: <literal> cannot have the attribute");
    assert_refused(XML_RULE("<member code='L'/>"), "1:27: the element 'member' cannot stand");
    assert_refused(XML_RULE("<option/>"), "1:27: <option> cannot be empty");
    assert_refused(XML_RULE("text"), "1:27: expected '<'");
    assert_refused(XML_RULE("</rule>"), "1:27: expected the end of 'alt'");
    assert_refused("<ixml><rule name='s'>", "1:7: this element is never closed");
    assert_refused("<!DOCTYPE ixml><ixml/>", "1:1: a document type declaration");
}

static void depth_is_limited_in_grammars_but_not_in_inputs(void **state)
{
    (void)state;
    char *groups = repeated("s: ", "(", 100000, "");
    char *comments = repeated("<ixml>", "<comment>", 100000, "");
    char *input = repeated("", "x", 50000, "");
    assert_starts(parsed(groups, "", IXML), "limit ");
    assert_starts(parsed(comments, "", IXML), "limit ");
    assert_starts(parsed("s: 'x', s?.", input, IXML " format=xml"), "<s>x<s>x<s>");
    free(groups);
    free(comments);
    free(input);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(marks_choose_element_attribute_or_nothing),
        cmocka_unit_test(options_reshape_hidden_rules),
        cmocka_unit_test(insertions_and_aliases),
        cmocka_unit_test(repetitions_and_sets),
        cmocka_unit_test(line_ends_are_normalised_and_survive_in_attributes),
        cmocka_unit_test(the_root_tells_the_state),
        cmocka_unit_test(trees_are_json_too),
        cmocka_unit_test(the_notation_is_told_by_what_is_outside_strings_and_comments),
        cmocka_unit_test(static_errors_have_their_codes),
        cmocka_unit_test(dynamic_errors_have_their_codes),
        cmocka_unit_test(grammars_may_be_in_xml_form),
        cmocka_unit_test(faults_in_xml_form_are_refused),
        cmocka_unit_test(depth_is_limited_in_grammars_but_not_in_inputs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
