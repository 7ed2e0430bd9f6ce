/* The yardstick's lexer: JSON's tokens, scanned in place with full tables. */
%option fast 8bit noyywrap nounput noinput never-interactive

%{
#include "json.tab.h"

const char *text_start;

#define TOKEN(type)                                                                                \
    yylval.start = (uint32_t)(yytext - text_start);                                                \
    yylval.end = yylval.start + (uint32_t)yyleng;                                                  \
    return type
%}

ESCAPE  \\(["\\/bfnrt]|u[0-9a-fA-F]{4})

%%
[ \t\r\n]+                                          ;
\"([^"\\\x00-\x1f]|{ESCAPE})*\"                     { TOKEN(STRING); }
-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?      { TOKEN(NUMBER); }
true|false|null                                     { TOKEN(LITERAL); }
[][{}:,]                                            { TOKEN(yytext[0]); }
.                                                   { TOKEN(YYUNDEF); }
%%

/* The text is followed by two zero bytes. */
int parse_in_place(char *text, size_t length)
{
    text_start = text;
    YY_BUFFER_STATE buffer = yy_scan_buffer(text, length + 2);
    int status = yyparse();
    yy_delete_buffer(buffer);
    return status;
}
