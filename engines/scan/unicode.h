/* Unicode's properties, cases and names. The build makes these tables from ICU. */
#ifndef ENGINES_SCAN_UNICODE_H
#define ENGINES_SCAN_UNICODE_H

#include "engines/base/text.h"
#include "engines/scan/charset.h"

/* One name of a set of characters. It holds offsets, so that loading relocates nothing. */
struct property {
    uint32_t key;                      /* in `property_keys`, where it is terminated */
    uint32_t first_range, range_count; /* in `property_ranges` */
};

/* In order of their keys. */
extern const struct property properties[];
extern const uint32_t property_count;
extern const char property_keys[];
extern const struct char_range property_ranges[];

enum {
    PROPERTY_KEY_SIZE = 80
};

/* Names are compared without case, spaces, hyphens and underscores. False if it can be no key. */
static inline bool property_key(const char *name, size_t length, char key[static PROPERTY_KEY_SIZE])
{
    size_t count = 0;
    for (size_t i = 0; i < length; i++) {
        if (name[i] == ' ' || name[i] == '-' || name[i] == '_')
            continue;
        if (count == PROPERTY_KEY_SIZE - 1 || name[i] == '\0')
            return false;
        key[count++] = (char)(name[i] == ':' ? '=' : ascii_lower((uint8_t)name[i]));
    }
    key[count] = '\0';
    return true;
}

/* The cases of a letter form a ring. No ring joins ASCII to the rest, as the Kelvin sign would. */
struct case_link {
    uint32_t letter, next;
};

/* In order of `letter`. */
extern const struct case_link case_links[];
extern const uint32_t case_link_count;

/* A name is the first `shared` letters of the name before it, and then its own ending. */
struct character_name {
    uint32_t code_point : 24, shared : 8;
};

enum {
    CHARACTER_NAME_SIZE = 128
};

/* The table leaves out the ideographs whose name is this and their code. */
#define IDEOGRAPH_PREFIX "CJK UNIFIED IDEOGRAPH-"

extern const struct character_name character_names[];
extern const uint32_t character_name_count;
extern const char character_name_endings[]; /* in the same order, each terminated */

/* Finds a character by its name in Unicode, in any case. It reads the whole table at worst. */
bool find_character(struct job *job, vatparse_text name, uint32_t *code_point);

#endif
