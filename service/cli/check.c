/* The commands `check` and `grammars`, which look at grammars and parse nothing. */
#include "service/cli/console.h"
#include "service/cli/setup.h"

static enum exit_status check_grammar(struct setup *setup)
{
    /* With no input to read, an operand can only be a file of the grammar. */
    for (size_t i = 0; i < setup->arguments.count; i++)
        if (!setup->arguments.items[i].name)
            setup->arguments.items[i].name = "grammar";
    setup_suit_terminal(setup);
    enum exit_status status = setup_compile(setup);
    if (status != EXIT_ACCEPTED)
        return status;
    bool to_cnf = arguments_value(&setup->arguments, "to-cnf");
    if (to_cnf && !arguments_value(&setup->arguments, "format"))
        setup->options->format = VATPARSE_FORMAT_TEXT;
    vatparse_result *result = (to_cnf ? vatparse_normalize : vatparse_describe)(
        setup->worker, setup->grammar, setup->options);
    status = print_result(result, "vatparse", setup->for_person);
    bool warned = vatparse_grammar_about(setup->grammar)->warning_count > 0;
    if (status == EXIT_ACCEPTED && warned && arguments_value(&setup->arguments, "strict"))
        return EXIT_USAGE;
    return status;
}

int check_command(int count, char **words)
{
    static const struct flag flags[] = {
        {"strict", 0, NULL, "Exit with status 2 if there is any warning."},
        {"to-cnf", 0, NULL, "Print a context-free grammar in Chomsky normal form instead."},
        {0},
    };
    static const struct usage usage = {
        "check -g GRAMMAR [OPTIONS]",
        "Shows a grammar's errors and warnings, and the plan by which it will be run:\n"
        "as text on a terminal or with --format text, and else as JSON.",
        flags,
    };
    return setup_run(&usage, count, words, check_grammar);
}

/* The first line of a bundled grammar is a comment that says what it is. */
static void print_summary(const vatparse_bundled *bundled)
{
    const char *start = bundled->source.text.bytes;
    start += strspn(start, "#;/*({- ");
    int length = (int)strcspn(start, "\n");
    while (length > 0 && strchr("*/} ", start[length - 1]))
        length--;
    const char *notation = bundled->source.name.bytes + bundled->name.length + strlen(".");
    printf("%-12.*s %-8s %.*s\n", (int)bundled->name.length, bundled->name.bytes, notation, length,
           start);
}

int grammars_command(int count, char **words)
{
    vatparse_bundled bundled;
    if (count == 1) {
        for (size_t i = 0; vatparse_bundled_at(i, &bundled); i++)
            print_summary(&bundled);
    } else if (strcmp(words[1], "--help") == 0 || strcmp(words[1], "-h") == 0) {
        puts("Usage: vatparse grammars [NAME]\n\nLists the bundled grammars, or prints the text of "
             "one.");
    } else if (count > 2) {
        return refuse("grammars takes one name at most");
    } else if (vatparse_bundled_find(string_text(words[1]), &bundled)) {
        fwrite(bundled.source.text.bytes, 1, bundled.source.text.length, stdout);
    } else {
        return refuse_unknown_grammar(words[1], "is not a bundled grammar");
    }
    return EXIT_ACCEPTED;
}
