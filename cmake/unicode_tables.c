/*
 * Run by the build: writes the tables of engines/scan/unicode.h to the file that it is given.
 * So the library knows every property that ICU does, without linking to it.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unicode/uchar.h>
#include <unicode/uset.h>
#include <unicode/ustring.h>

#include "engines/scan/unicode.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

enum {
    FIRST_WIDE = 0x80,
    CODE_POINTS = 0x110000,
    MOST_NAMES = 1 << 15,
    MOST_ALIASES = 4,
    LONGEST_PATTERN = 127,
};

/* Sets that regular expressions or ANTLR know by name, and Unicode does not. */
static const struct {
    const char *name, *pattern;
} conventions[] = {
    {"Any", "[:Any:]"},
    {"ASCII", "[:ASCII:]"},
    {"Assigned", "[:Assigned:]"},
    {"L&", "[:LC:]"},
    {"EP", "[:ExtPict:]"},
    {"EmojiPresentation=EmojiDefault", "[[:Emoji:]&[:EPres:]]"},
    {"EmojiPresentation=TextDefault", "[[:Emoji:]-[:EPres:]]"},
    {"EmojiPresentation=Text", "[:^Emoji:]"},
    {"EmojiRK", "[[:RI:]*#0-9\\u00A9\\u00AE\\u2122\\u3030\\u303D]"},
    {"EmojiNRK", "[[:Emoji:]-[[:RI:]*#0-9\\u00A9\\u00AE\\u2122\\u3030\\u303D]]"},
};

struct name {
    char key[PROPERTY_KEY_SIZE];
    uint32_t first_range, range_count;
};

struct tables {
    FILE *out;
    uint32_t first_range, range_count; /* of the latest set */
    struct name names[MOST_NAMES];
    size_t name_count;
};

static void require(bool condition, const char *complaint)
{
    if (condition)
        return;
    fprintf(stderr, "unicode_tables: %s\n", complaint);
    exit(EXIT_FAILURE);
}

/* Writes the set's ranges, and closes it. */
static void write_set(struct tables *tables, USet *set, UErrorCode error)
{
    tables->first_range += tables->range_count;
    tables->range_count = uset_getRangeCount(set);
    for (uint32_t i = 0; i < tables->range_count; i++) {
        UChar32 first, last;
        uset_getItem(set, (int32_t)i, &first, &last, NULL, 0, &error);
        fprintf(tables->out, "    {0x%x, 0x%x},\n", first, last);
    }
    require(U_SUCCESS(error), u_errorName(error));
    uset_close(set);
}

static void write_members(struct tables *tables, UProperty property, int32_t value)
{
    UErrorCode error = U_ZERO_ERROR;
    USet *set = uset_openEmpty();
    uset_applyIntPropertyValue(set, property, value, &error);
    write_set(tables, set, error);
}

/* Names the latest set, unless a part of the name is NULL. */
static void add_name(struct tables *tables, const char *prefix, const char *joint, const char *last)
{
    if (!prefix || !last)
        return;
    require(tables->name_count < MOST_NAMES, "there are too many names");
    struct name *name = &tables->names[tables->name_count++];
    char whole[2 * PROPERTY_KEY_SIZE];
    snprintf(whole, sizeof whole, "%s%s%s", prefix, joint, last);
    require(property_key(whole, strlen(whole), name->key), "a name is too long");
    name->first_range = tables->first_range;
    name->range_count = tables->range_count;
}

/* Categories and scripts are also known by their value alone, and blocks by "In" and the value. */
static void add_value(struct tables *tables, UProperty property, int32_t value)
{
    if (!u_getPropertyValueName(property, value, U_LONG_PROPERTY_NAME))
        return;
    write_members(tables, property, value);
    bool category = property == UCHAR_GENERAL_CATEGORY_MASK;
    UProperty named = category ? UCHAR_GENERAL_CATEGORY : property;
    for (int alias = 0; alias < MOST_ALIASES; alias++) {
        const char *name = u_getPropertyValueName(property, value, alias);
        for (int key = 0; key < MOST_ALIASES; key++)
            add_name(tables, u_getPropertyName(named, key), "=", name);
        if (category || property == UCHAR_SCRIPT || property == UCHAR_BLOCK)
            add_name(tables, property == UCHAR_BLOCK ? "In" : "", "", name);
    }
}

static void add_properties(struct tables *tables)
{
    static const uint32_t groups[] = {U_GC_L_MASK, U_GC_LC_MASK, U_GC_M_MASK, U_GC_N_MASK,
                                      U_GC_P_MASK, U_GC_S_MASK,  U_GC_Z_MASK, U_GC_C_MASK};
    for (size_t i = 0; i < COUNT_OF(groups); i++)
        add_value(tables, UCHAR_GENERAL_CATEGORY_MASK, (int32_t)groups[i]);
    for (int category = 0; category < U_CHAR_CATEGORY_COUNT; category++)
        add_value(tables, UCHAR_GENERAL_CATEGORY_MASK, (int32_t)U_MASK(category));
    for (int property = UCHAR_BINARY_START; property < UCHAR_BINARY_LIMIT; property++) {
        write_members(tables, property, true);
        for (int alias = 0; alias < MOST_ALIASES; alias++)
            add_name(tables, "", "", u_getPropertyName(property, alias));
    }
    for (int property = UCHAR_INT_START; property < UCHAR_INT_LIMIT; property++)
        for (int value = 0; value <= u_getIntPropertyMaxValue(property); value++)
            if (property != UCHAR_GENERAL_CATEGORY)
                add_value(tables, property, value);
}

static void add_conventions(struct tables *tables)
{
    for (size_t i = 0; i < COUNT_OF(conventions); i++) {
        UChar pattern[LONGEST_PATTERN + 1] = {0};
        UErrorCode error = U_ZERO_ERROR;
        u_uastrncpy(pattern, conventions[i].pattern, LONGEST_PATTERN);
        USet *set = uset_openPattern(pattern, -1, &error);
        require(set, u_errorName(error));
        write_set(tables, set, error);
        add_name(tables, "", "", conventions[i].name);
    }
}

/* Of two sets with one name, the earlier comes first. */
static int compare_names(const void *left, const void *right)
{
    const struct name *one = left, *other = right;
    int order = strcmp(one->key, other->key);
    return order ? order : (int)one->first_range - (int)other->first_range;
}

static void write_names(struct tables *tables)
{
    struct name *names = tables->names;
    qsort(names, tables->name_count, sizeof *names, compare_names);
    size_t count = 0, offset = 0;
    for (size_t i = 0; i < tables->name_count; i++)
        if (count == 0 || strcmp(names[i].key, names[count - 1].key) != 0)
            names[count++] = names[i];
    fputs("const char property_keys[] =\n", tables->out);
    for (size_t i = 0; i < count; i++)
        fprintf(tables->out, "    \"%s\\0\"\n", names[i].key);
    fputs(";\nconst struct property properties[] = {\n", tables->out);
    for (size_t i = 0; i < count; offset += strlen(names[i++].key) + 1)
        fprintf(tables->out, "    {%zu, %u, %u},\n", offset, names[i].first_range,
                names[i].range_count);
    fprintf(tables->out, "};\nconst uint32_t property_count = %zu;\n\n", count);
}

static void write_properties(FILE *out)
{
    static struct tables tables;
    tables.out = out;
    fputs("const struct char_range property_ranges[] = {\n", out);
    add_properties(&tables);
    add_conventions(&tables);
    fputs("};\n", out);
    write_names(&tables);
}

/* One letter that stands for all the cases of this one. */
static int folded(int point)
{
    int letter = u_tolower(u_toupper(point));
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

/* The empty string if the table leaves the character out. */
static void get_character_name(int point, char name[static CHARACTER_NAME_SIZE])
{
    UErrorCode error = U_ZERO_ERROR;
    int length = u_charName(point, U_UNICODE_CHAR_NAME, name, CHARACTER_NAME_SIZE, &error);
    require(U_SUCCESS(error) && length < CHARACTER_NAME_SIZE, "a character's name is too long");
    if (strncmp(name, IDEOGRAPH_PREFIX, strlen(IDEOGRAPH_PREFIX)) == 0)
        name[0] = '\0';
}

static void write_character_names(FILE *out)
{
    static struct character_name entries[CODE_POINTS];
    char name[CHARACTER_NAME_SIZE], previous[CHARACTER_NAME_SIZE] = "";
    size_t count = 0;
    fputs("const char character_name_endings[] =\n", out);
    for (int point = 0; point < CODE_POINTS; point++) {
        get_character_name(point, name);
        if (!name[0])
            continue;
        uint8_t shared = 0;
        while (name[shared] && name[shared] == previous[shared])
            shared++;
        fprintf(out, "    \"%s\\0\"\n", name + shared);
        entries[count++] = (struct character_name){(uint32_t)point, shared};
        memcpy(previous, name, strlen(name) + 1);
    }
    fputs(";\nconst struct character_name character_names[] = {\n", out);
    for (size_t i = 0; i < count; i++)
        fprintf(out, "    {0x%x, %d},\n", entries[i].code_point, entries[i].shared);
    fprintf(out, "};\nconst uint32_t character_name_count = %zu;\n", count);
}

int main(int count, char **arguments)
{
    FILE *out = count == 2 ? fopen(arguments[1], "w") : NULL;
    require(out, "give the name of a file to write");
    fputs("#include \"engines/scan/unicode.h\"\n\n", out);
    write_properties(out);
    write_cases(out);
    write_character_names(out);
    int failed = ferror(out);
    return fclose(out) != 0 || failed;
}
