/* Lays out help in two columns. */
#include "service/cli/help.h"

#include <string.h>

enum {
    HELP_COLUMN = 28,
    LINE_WIDTH = 80
};

const char *flag_spelling(const char *name, char spelling[static LONGEST_FLAG])
{
    snprintf(spelling, LONGEST_FLAG, "%s", name);
    for (char *at = spelling; (at = strchr(at, '_'));)
        *at = '-';
    return spelling;
}

/* Goes on from `column` with the words of `text`, wrapped, and returns the column after them. */
static int print_words(int column, const char *text, const char *suffix)
{
    for (; *text; text += strspn(text, " ")) {
        int length = (int)strcspn(text, " ");
        if (column + 1 + length + (int)strlen(suffix) > LINE_WIDTH) {
            putchar('\n');
            column = 0;
        }
        column +=
            printf("%*s%.*s", column < HELP_COLUMN ? HELP_COLUMN - column : 1, "", length, text);
        text += length;
    }
    return column + printf("%s", suffix);
}

/* Leaves the line open, and returns its column. */
static int print_flag(const struct flag *flag)
{
    char spelling[LONGEST_FLAG];
    int column = flag->letter ? printf("  -%c, ", flag->letter) : printf("      ");
    column += printf("--%s", flag_spelling(flag->name, spelling));
    if (flag->value)
        column += printf(" %s", flag->value);
    return print_words(column, flag->help, "");
}

static void print_flags(const struct flag *flags)
{
    for (; flags && flags->name; flags++) {
        print_flag(flags);
        putchar('\n');
    }
}

static void print_options(const char *title, bool compiled)
{
    static const char *const values[] = {
        [VATPARSE_OPTION_FLAG] = NULL,   [VATPARSE_OPTION_CHOICE] = "NAME",
        [VATPARSE_OPTION_NUMBER] = "N",  [VATPARSE_OPTION_SIZE] = "BYTES",
        [VATPARSE_OPTION_TEXT] = "TEXT", [VATPARSE_OPTION_NAMES] = "RULE,...",
    };
    printf("\n%s:\n", title);
    const vatparse_option *option;
    for (size_t i = 0; (option = vatparse_option_at(i)); i++) {
        if (option->compiled != compiled)
            continue;
        int column =
            print_flag(&(struct flag){option->name, 0, values[option->type], option->help});
        if (option->type == VATPARSE_OPTION_CHOICE)
            column = print_words(column, "One of:", "");
        const char *value;
        for (size_t j = 0; (value = vatparse_option_value(option, j)); j++)
            column = print_words(column, value, vatparse_option_value(option, j + 1) ? "," : ".");
        putchar('\n');
    }
}

void print_command_help(const struct usage *usage)
{
    printf("Usage: vatparse %s\n\n%s\n\n", usage->synopsis, usage->about);
    print_flags(usage->flags);
    print_flags(shared_flags);
    print_options("Options for the grammar", true);
    print_options("Options for each input", false);
}

void print_program_help(FILE *stream)
{
    fputs("Usage: vatparse COMMAND [OPTIONS]\n\n"
          "A grammar and a text in, a JSON tree out.\n\n"
          "Commands:\n",
          stream);
    for (const struct command *command = commands; command->name; command++)
        fprintf(stream, "  %-10s %s\n", command->name, command->summary);
    fputs("\n"
          "Try:  vatparse parse -g json -e '{\"answer\": [42, true]}'\n"
          "`vatparse COMMAND --help` lists a command's options; --version prints the version.\n\n"
          "Exit status: 0 all accepted; 1 an input was rejected; 2 bad usage, a bad\n"
          "grammar or a file that cannot be read or written; 3 a limit was hit.\n",
          stream);
}
