/*
 * The terminals that Lark's grammars import from its library. Between terminals that can be
 * equally long, Lark prefers the longer pattern, so how these are put together matters too.
 */
#include "engines/notations/lark/modules.h"

static const char common[] = "LCASE_LETTER: /[a-z]/\n"
                             "UCASE_LETTER: /[A-Z]/\n"
                             "LETTER: UCASE_LETTER | LCASE_LETTER\n"
                             "DIGIT: /[0-9]/\n"
                             "HEXDIGIT: DIGIT | /[A-F]/ | /[a-f]/\n"
                             "WORD: LETTER+\n"
                             "CNAME: (LETTER | \"_\") (LETTER | DIGIT | \"_\")*\n"

                             "_SIGN: \"-\" | \"+\"\n"
                             "INT: DIGIT+\n"
                             "DECIMAL: \".\" INT | INT \".\" INT?\n"
                             "_EXP: (\"E\" | \"e\") SIGNED_INT\n"
                             "FLOAT: DECIMAL _EXP? | INT _EXP\n"
                             "NUMBER: INT | FLOAT\n"
                             "SIGNED_INT: _SIGN? INT\n"
                             "SIGNED_FLOAT: _SIGN? FLOAT\n"
                             "SIGNED_NUMBER: _SIGN? NUMBER\n"

                             "_STRING_INNER: /.*?/\n"
                             "_STRING_ESC_INNER: /(?:[^\\\\\\n]|\\\\.)*?/\n"
                             "ESCAPED_STRING: /\"(?:[^\"\\\\\\n]|\\\\.)*[\"]/\n"

                             "CR: /\\r/\n"
                             "LF: /\\n/\n"
                             "NEWLINE: (CR? LF)+\n"
                             "WS_INLINE: (/\\t/ | \" \")+\n"
                             "WS: /[\\t\\n\\f\\r ]/+\n"

                             "_REST_OF_LINE: /[^\\n]*/\n"
                             "SH_COMMENT: /#/ _REST_OF_LINE\n"
                             "SQL_COMMENT: /--/ _REST_OF_LINE\n"
                             "CPP_COMMENT: /\\/\\// _REST_OF_LINE\n"
                             "C_COMMENT: \"/*\" /(\\n|.)*?/ \"*/\"\n";

static const char unicode[] = "WS_INLINE: /[\\t \\xa0]/+\n"
                              "WS: /[\\t\\n\\f\\r \\xa0]/+\n";

/* The tokens of Python 3, as its language reference gives them. */
static const char python[] =
    "NAME: /[^\\W\\d]\\w*/\n"
    "COMMENT: /#[^\\n]*/\n"
    "_NEWLINE: (/\\r?\\n[ \\t]*/ | COMMENT)+\n"
    "SLASH: \"/\"\n"
    "ASYNC: \"async\"\n"
    "AWAIT: \"await\"\n"

    "_PREFIX: /(?:r[bfu]?|[bfu]r?)?/i\n"
    "STRING: _PREFIX (/\"(?!\"\")(?:[^\"\\\\\\n]|\\\\.)*\"/ | /'(?!'')(?:[^'\\\\\\n]|\\\\.)*'/)\n"
    "LONG_STRING: _PREFIX (/\"\"\"(?:[^\\\\]|\\\\.)*?\"\"\"/s | /'''(?:[^\\\\]|\\\\.)*?'''/s)\n"

    "_SPECIAL_DEC: /[0-9](?:_?[0-9])*/\n"
    "DEC_NUMBER: /[1-9](?:_?[0-9])*/ | /0(?:_?0)*(?![1-9])/\n"
    "HEX_NUMBER.2: /0[xX](?:_?[0-9a-fA-F])+/\n"
    "OCT_NUMBER.2: /0[oO](?:_?[0-7])+/\n"
    "BIN_NUMBER.2: /0[bB](?:_?[01])+/\n"
    "_EXP: /[eE][-+]?/ _SPECIAL_DEC\n"
    "DECIMAL: _SPECIAL_DEC \".\" _SPECIAL_DEC? | \".\" _SPECIAL_DEC\n"
    "FLOAT_NUMBER.2: DECIMAL _EXP? | _SPECIAL_DEC _EXP\n"
    "IMAG_NUMBER.2: (FLOAT_NUMBER | _SPECIAL_DEC) /[jJ]/\n"

    "!name: NAME | \"match\" | \"case\"\n"
    "string: STRING | LONG_STRING\n"
    "number: DEC_NUMBER | HEX_NUMBER | OCT_NUMBER | BIN_NUMBER | FLOAT_NUMBER | IMAG_NUMBER\n";

vatparse_text lark_library(vatparse_text module)
{
    static const struct {
        const char *name, *text;
    } modules[] = {{"common", common}, {"unicode", unicode}, {"python", python}};
    for (size_t i = 0; i < COUNT_OF(modules); i++)
        if (text_is(module, modules[i].name))
            return text_of(modules[i].text);
    return (vatparse_text){0};
}
