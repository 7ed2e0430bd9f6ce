/* The bundled PEGs: what they accept, the trees they give, and that `check` finds nothing. */
#include "engines/base/text.h"
#include "tests/unit/support/cases.h"

static const char *bundled(const char *name)
{
    vatparse_bundled found;
    assert_true(vatparse_bundled_find(text_of(name), &found));
    return found.source.text.bytes;
}

#define assert_tree(name, input, tree) assert_parses(bundled(name), input, "", tree)

/* The inputs have a space between each two. */
static void expect_verdicts(const char *name, const char *inputs, const char *start)
{
    vatparse_grammar *grammar = compiled(bundled(name), "");
    for (const char *at = inputs; *at; at += strspn(at, " ")) {
        char input[128] = {0};
        memcpy(input, at, strcspn(at, " "));
        at += strlen(input);
        const char *answer = parsed_with(grammar, input, "");
        if (strncmp(answer, start, strlen(start)) != 0)
            fail_msg("%s gives %s", input, answer);
    }
    vatparse_grammar_release(grammar);
}

static void none_has_a_warning(void **state)
{
    (void)state;
    static const char *const names[] = {"access-log", "choice", "csv",  "ini", "json",
                                        "lof",        "semver", "sexp", "uri"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        assert_string_equal(warned(bundled(names[i]), ""), "");
}

static void choice_groups_to_the_right(void **state)
{
    (void)state;
    assert_tree("choice", "a if b else 0 if iffy else (e)",
                "['expr',['var','a'],'if',['expr',['var','b']],'else',['expr',['const','0'],'if',"
                "['expr',['var','iffy']],'else',['expr','(',['expr',['var','e']],')']]]");
    assert_rejects(bundled("choice"), "a if b", "");
    expect_verdicts("choice", "if 2 01 ()", "syntax");
}

static void lof_nests_crosses(void **state)
{
    (void)state;
    assert_tree("lof", "(() a) b", "['form',['cross',['cross'],['var','a']],['var','b']]");
    assert_tree("lof", "", "['form']");
    expect_verdicts("lof", "( ()) )(", "syntax");
}

static void csv_keeps_empty_and_quoted_fields(void **state)
{
    (void)state;
    assert_tree("csv", "a,\"b,\"\"\n\",\r\n\n,c",
                "['csv',['record',['field','a'],['field','\\'b,\\'\\'\\n\\''],['field','']],"
                "['record',['field',''],['field','c']]]");
    assert_tree("csv", "5\" disk\n", "['csv',['record',['field','5\\' disk']]]");
    assert_tree("csv", "", "['csv']");
    expect_verdicts("csv", "\"open \"a\"b", "syntax");
}

static void ini_trims_names_and_values(void **state)
{
    (void)state;
    assert_tree("ini", "top=1\r\n; note\n[ a b ] # why\n  my key : x = y \nflag\nnone=",
                "['ini',['entry',['key','top'],['value','1']],['comment','; note'],"
                "['section',['name','a b'],['comment','# why'],"
                "['entry',['key','my key'],['value','x = y']],['entry',['key','flag']],"
                "['entry',['key','none'],['value','']]]]");
    assert_tree("ini", "a\u00a0=\u00a01\u00a02\u00a0",
                "['ini',['entry',['key','a'],['value','1\u00a02']]]");
    expect_verdicts("ini", "[open [] =1 [a]b", "syntax");
}

static void sexp_tells_numbers_from_symbols(void **state)
{
    (void)state;
    assert_tree("sexp", "(+ -1.5e3 1+ '[a \"b\\\"\"]) ; note",
                "['sexp',['list',['symbol','+'],['number','-1.5e3'],['symbol','1+'],['quoted',"
                "['quote','''],['list',['symbol','a'],['string','\\'b\\\\\\'\\'']]]]]");
    expect_verdicts("sexp", "( (a] \"a '", "syntax");
}

static void semver_follows_its_specification(void **state)
{
    (void)state;
    assert_tree("semver", "1.20.0-rc.1+007",
                "['semver',['major','1'],['minor','20'],['patch','0'],['prerelease',"
                "['alphanumeric','rc'],['numeric','1']],['build',['identifier','007']]]");
    expect_verdicts("semver", "0.0.0 1.0.0-0a 1.0.0-x-y.--+b-1.2 1.0.0-0.3.7", "[");
    expect_verdicts("semver", "1.2 01.2.3 1.2.3-01 1.2.3- 1.2.3-a..b 1.2.3+ v1.2.3", "syntax");
}

static void uri_splits_references(void **state)
{
    (void)state;
    assert_tree("uri", "https://me:pw@[::1]:80/a%20b?q=/?#top",
                "['uri',['scheme','https'],['authority',['userinfo','me:pw'],['host','[::1]'],"
                "['port','80']],['path','/a%20b'],['query','q=/?'],['fragment','top']]");
    expect_verdicts("uri",
                    "mailto:a@b urn:a:b ../a:b //host ?q #f file:///etc //[v1.x] //[::] //[1::] "
                    "//[1:2:3:4:5:6:7:8] //[1:2:3:4:5:6:7::] //[::2:3:4:5:6:7:8] "
                    "//[::ffff:1.2.3.4] //[1:2:3:4:5:6:1.2.3.4] //[1:2:3:4:5::1.2.3.4]",
                    "[");
    expect_verdicts("uri",
                    "1a:b //h:x /%4 /é a#b#c //[1:2] //[1::2::3] //[1:2:3:4::5:6:7:8] //[:::] "
                    "//[::1.2.3.256] //[12345::] //[1:2:3:4:5:6::1.2.3.4] //[::1:]",
                    "syntax");
}

static void access_log_reads_both_formats(void **state)
{
    (void)state;
    assert_tree("access-log",
                "::1 - al [10/Oct/2030:13:55:36 -0700] \"GET /a HTTP/1.1\" 200 23 \"-\" \"b c\"\r\n"
                "h - - [10/Oct/2030:13:55:37 +0000] \"\\x16\\x03\" 400 - \r \n\t",
                "['log',['entry',['host','::1'],['ident','-'],['user','al'],"
                "['time','10/Oct/2030:13:55:36 -0700'],['request',['method','GET'],['target','/a'],"
                "['protocol','HTTP/1.1']],['status','200'],['size','23'],['referrer','-'],"
                "['agent','b c']],['entry',['host','h'],['ident','-'],['user','-'],"
                "['time','10/Oct/2030:13:55:37 +0000'],['request',['malformed','\\\\x16\\\\x03']],"
                "['status','400'],['size','-']]]");
    assert_rejects(bundled("access-log"), "h - - [yesterday] \"GET /\" 200 1", "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(none_has_a_warning),
        cmocka_unit_test(choice_groups_to_the_right),
        cmocka_unit_test(lof_nests_crosses),
        cmocka_unit_test(csv_keeps_empty_and_quoted_fields),
        cmocka_unit_test(ini_trims_names_and_values),
        cmocka_unit_test(sexp_tells_numbers_from_symbols),
        cmocka_unit_test(semver_follows_its_specification),
        cmocka_unit_test(uri_splits_references),
        cmocka_unit_test(access_log_reads_both_formats),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
