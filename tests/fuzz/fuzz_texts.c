/* Targets for the languages that the library reads: notations, rewrite rules and Lang-X. */
#include "tests/fuzz/sentence.h"
#include "tests/fuzz/trial.h"

static void parse_and_write(const struct trial *trial, const vatparse_grammar *grammar)
{
    char room[LONGEST_SENTENCE];
    vatparse_text sentence = invent_sentence(grammar, trial->input.length, trial->input, room);
    trial_write(trial_parse(trial, grammar, trial->input, trial->options));
    trial_write(trial_parse(trial, grammar, sentence, trial->options));
}

void fuzz_notation(const struct run *run)
{
    struct trial trial = trial_of(run);
    size_t memory = trial_memory(&trial);
    trial.options.notation = text_of(run->target);
    vatparse_grammar *grammar = trial_compile(&trial, trial.text, trial.options);
    if (grammar) {
        parse_and_write(&trial, grammar);
        trial_examine(&trial, grammar);
    }
    vatparse_grammar_release(grammar);
    require(trial_memory(&trial) == memory, "memory is still held");
}

static vatparse_grammar *compile_bundled(const struct trial *trial, vatparse_text name,
                                         vatparse_options options)
{
    vatparse_bundled bundled;
    if (!vatparse_bundled_find(name, &bundled))
        return NULL;
    options.notation = bundled.source.name;
    cut_at(&options.notation, ".");
    return trial_compile(trial, bundled.source.text, options);
}

/* The case's text is the rules, for a bundled grammar. */
void fuzz_rewrite(const struct run *run)
{
    struct trial trial = trial_of(run);
    trial.options.rewrite = trial.text;
    if (!trial.options.max_rewrites)
        trial.options.max_rewrites = 200;
    vatparse_grammar *grammar =
        compile_bundled(&trial, trial.bundled.length ? trial.bundled : TEXT("lof"), trial.options);
    if (grammar)
        parse_and_write(&trial, grammar);
    vatparse_grammar_release(grammar);
}

/* The case's text is the program. */
void fuzz_langx(const struct run *run)
{
    static vatparse_grammar *grammars[RIG_COUNT];
    struct trial trial = trial_of(run);
    vatparse_grammar **grammar = &grammars[trial.rig];
    if (!*grammar)
        *grammar = compile_bundled(&trial, TEXT("langx"), (vatparse_options){0});
    require(*grammar, "langx does not compile");
    trial_write(trial_parse(&trial, *grammar, trial.text, trial.options));
}
