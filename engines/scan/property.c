/* Unicode properties and characters by name. */
#include <stdlib.h>
#include <utf8proc.h>

#include "engines/scan/unicode.h"

bool is_letter_or_digit(uint32_t code_point)
{
    utf8proc_category_t category = utf8proc_category((utf8proc_int32_t)code_point);
    return (category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO) ||
           category == UTF8PROC_CATEGORY_ND;
}

static int compare_key(const void *key, const void *property)
{
    return strcmp(key, property_keys + ((const struct property *)property)->key);
}

bool charset_add_property(struct job *job, charset_builder *builder, vatparse_text name)
{
    char key[PROPERTY_KEY_SIZE];
    if (!property_key(name.bytes, name.length, key))
        return false;
    const struct property *found =
        bsearch(key, properties, property_count, sizeof *properties, compare_key);
    if (found)
        charset_add_set(job, builder,
                        (struct charset){property_ranges + found->first_range, found->range_count});
    return found != NULL;
}

/* `digits` is terminated, and in capitals. */
static bool find_ideograph(struct job *job, const char *digits, uint32_t *code_point)
{
    size_t count = strspn(digits, "0123456789ABCDEF");
    if (digits[count] || count < 4 || count > 5)
        return false;
    *code_point = (uint32_t)strtoul(digits, NULL, 16);
    charset_builder ideographs = {0};
    charset_add_property(job, &ideographs, TEXT("Unified_Ideograph"));
    return charset_has(charset_view(job, &ideographs), *code_point);
}

bool find_character(struct job *job, vatparse_text name, uint32_t *code_point)
{
    char wanted[CHARACTER_NAME_SIZE] = "", candidate[CHARACTER_NAME_SIZE];
    if (name.length >= sizeof wanted || memchr(name.bytes, '\0', name.length))
        return false;
    for (size_t i = 0; i < name.length; i++) {
        char letter = name.bytes[i];
        wanted[i] = (char)(letter >= 'a' && letter <= 'z' ? letter - 'a' + 'A' : letter);
    }
    if (strncmp(wanted, IDEOGRAPH_PREFIX, strlen(IDEOGRAPH_PREFIX)) == 0)
        return find_ideograph(job, wanted + strlen(IDEOGRAPH_PREFIX), code_point);

    job_tick(job, character_name_count);
    const char *ending = character_name_endings;
    for (uint32_t i = 0; i < character_name_count; i++) {
        size_t shared = character_names[i].shared, length = strlen(ending);
        memcpy(candidate + shared, ending, length + 1);
        ending += length + 1;
        if (shared + length == name.length && strcmp(candidate, wanted) == 0) {
            *code_point = character_names[i].code_point;
            return true;
        }
    }
    return false;
}
