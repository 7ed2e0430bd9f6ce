/* ANTLR 4 grammars: the steps from files to the model, and what to do about embedded code. */
#include "engines/notations/antlr/rules.h"
#include "engines/notations/notation.h"

static void refuse_unless_asked(struct grammar *grammar, struct place place, const char *what)
{
    struct job *job = grammar->draft->job;
    if (!job->options->ignore_predicates) {
        job->failure.hint = "set the `predicates` option to ignore, to run the grammar without it; "
                            "its results may then differ from ANTLR's";
        job_fail(job, VATPARSE_GRAMMAR, place, "%s, which only its target language can run", what);
    }
    job_warn(job, "predicate", place, "%s, which is ignored", what);
    grammar->caveat = "the grammar's semantic predicates and superClass were ignored, so this "
                      "result may differ from ANTLR's";
}

static void review_code(struct grammar *grammar, const struct g4_file *file)
{
    struct job *job = grammar->draft->job;
    struct placed_name superclass = file->options.superclass;
    if (superclass.name.bytes)
        refuse_unless_asked(grammar, superclass.place,
                            job_format(job, "grammar %s has the superClass %s",
                                       text_quoted(job, file->name.name),
                                       text_quoted(job, superclass.name)));
    if (file->actions.count)
        job_warn(job, "action", file->actions.place, "the named actions of grammar %s are skipped",
                 text_quoted(job, file->name.name));
    for (uint32_t i = 0; i < file->rules.count; i++) {
        const struct g4_rule *rule = file->rules.items[i];
        if (rule->predicates.count)
            refuse_unless_asked(grammar, rule->predicates.place,
                                job_format(job, "rule %s has a semantic predicate",
                                           text_quoted(job, rule->name.name)));
        if (rule->actions.count)
            job_warn(job, "action", rule->actions.place, "the actions of rule %s are skipped",
                     text_quoted(job, rule->name.name));
    }
}

static void read_antlr(struct grammar *grammar)
{
    struct g4_assembly assembly = g4_assemble(grammar);
    review_code(grammar, assembly.lexer);
    if (assembly.parser && assembly.parser != assembly.lexer)
        review_code(grammar, assembly.parser);
    struct g4_vocabulary vocabulary = g4_vocabulary(grammar, assembly);
    g4_build_lexer(grammar, assembly.lexer, &vocabulary);
    if (assembly.parser) {
        g4_build_parser(grammar, assembly.parser, &vocabulary);
        return;
    }
    job_warn(grammar->draft->job, "lexer", assembly.lexer->name.place,
             "no parser grammar was given, so a tree is just the list of tokens");
    g4_build_token_list(grammar, assembly.lexer->name, &vocabulary);
}

static const char *past(const char *at, const char *end, const char *wanted)
{
    const char *found = memmem(at, (size_t)(end - at), wanted, strlen(wanted));
    return found ? found + strlen(wanted) : end;
}

static bool is_ascii_word(const char *at)
{
    return (uint8_t)at[0] < 0x80 && is_word_character((const uint8_t *)at);
}

/* Takes the next word or mark from `rest`. What is outside ASCII counts as blank. */
static vatparse_text next_word(vatparse_text *rest)
{
    const char *at = rest->bytes, *end = at + rest->length;
    while (at < end) {
        if (end - at > 1 && at[0] == '/' && (at[1] == '/' || at[1] == '*'))
            at = past(at + 2, end, at[1] == '/' ? "\n" : "*/");
        else if ((uint8_t)at[0] <= ' ' || (uint8_t)at[0] >= 0x80)
            at++;
        else
            break;
    }
    vatparse_text word = {at, at < end};
    while (at + word.length < end && is_ascii_word(at) && is_ascii_word(at + word.length))
        word.length++;
    *rest = (vatparse_text){at + word.length, (size_t)(end - at) - word.length};
    return word;
}

/* No other notation starts with `grammar NAME;`. */
static int resembles_antlr(vatparse_text text)
{
    vatparse_text word = next_word(&text);
    if (text_is(word, "lexer") || text_is(word, "parser"))
        word = next_word(&text);
    if (!text_is(word, "grammar"))
        return 0;
    next_word(&text);
    return text_is(next_word(&text), ";") ? 100 : 0;
}

const struct notation antlr_notation = {.name = "antlr",
                                        .extensions = "g4",
                                        .resemblance = resembles_antlr,
                                        .read = read_antlr,
                                        .has_channels = true};
