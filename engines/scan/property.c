/* Unicode properties by name. */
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
