/*
 * Run by the build: writes the tables of engines/scan/unicode.h to the file that it is given.
 * Asking utf8proc about every code point takes too long to do for each grammar.
 */
#include <stdio.h>
#include <utf8proc.h>

enum {
    FIRST_WIDE = 0x80,
    CODE_POINTS = 0x110000
};

static void write_categories(FILE *out)
{
    int count = 0;
    fputs("const struct category_run category_runs[] = {\n", out);
    for (int point = 0; point < CODE_POINTS; point++) {
        if (point > 0 && utf8proc_category(point) == utf8proc_category(point - 1))
            continue;
        fprintf(out, "    {0x%x, \"%s\"},\n", point, utf8proc_category_string(point));
        count++;
    }
    fprintf(out, "    {0x%x, \"\"},\n};\n", CODE_POINTS);
    fprintf(out, "const uint32_t category_run_count = %d;\n\n", count);
}

/* One letter that stands for all the cases of this one. */
static int folded(int point)
{
    int letter = utf8proc_tolower(utf8proc_toupper(point));
    return (letter < FIRST_WIDE) == (point < FIRST_WIDE) ? letter : point;
}

static void write_cases(FILE *out)
{
    static int next[CODE_POINTS];
    for (int point = 0; point < CODE_POINTS; point++)
        next[point] = point;
    for (int point = 0; point < CODE_POINTS; point++) {
        int letter = folded(point);
        if (letter != point) {
            int after = next[letter];
            next[letter] = next[point];
            next[point] = after;
        }
    }
    int count = 0;
    fputs("const struct case_link case_links[] = {\n", out);
    for (int point = 0; point < CODE_POINTS; point++) {
        if (next[point] == point)
            continue;
        fprintf(out, "    {0x%x, 0x%x},\n", point, next[point]);
        count++;
    }
    fprintf(out, "};\nconst uint32_t case_link_count = %d;\n", count);
}

int main(int count, char **arguments)
{
    FILE *out = count == 2 ? fopen(arguments[1], "w") : NULL;
    if (!out) {
        fputs("usage: unicode_tables WRITABLE-FILE\n", stderr);
        return 1;
    }
    fputs("#include \"engines/scan/unicode.h\"\n\n", out);
    write_categories(out);
    write_cases(out);
    int failed = ferror(out);
    return fclose(out) != 0 || failed;
}
