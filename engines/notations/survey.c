/* Tells notations apart by the marks that define their rules. */
#include "engines/notations/survey.h"

#include "engines/base/text.h"

static bool holds(vatparse_text text, const char *mark)
{
    return memmem(text.bytes, text.length, mark, strlen(mark));
}

int resembles_ebnf(vatparse_text text)
{
    return holds(text, "::=") ? 70 : holds(text, "=") ? 20 : 0;
}

int resembles_abnf(vatparse_text text)
{
    return holds(text, "%x") ? 60 : 0;
}

int resembles_peg(vatparse_text text)
{
    return holds(text, "<-") || holds(text, "←") ? 65 : 0;
}

int resembles_peggy(vatparse_text text)
{
    return holds(text, "return ") ? 50 : 0;
}
