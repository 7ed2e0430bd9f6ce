/* The definitions of a .lark file and of all that it imports, in one space of names. */
#ifndef ENGINES_NOTATIONS_LARK_MODULES_H
#define ENGINES_NOTATIONS_LARK_MODULES_H

#include "engines/notations/lark/syntax.h"

struct definition {
    struct statement statement; /* every name in it is the one that the main file would use */
    VECTOR(struct phrase *) extensions; /* join its body once every file is read */
    uint32_t id;
    bool visible;  /* the main file defines it, or imports it by name */
    bool imported; /* another file defines it */
    bool from_library;
};

struct modules {
    struct grammar *grammar;
    VECTOR(struct definition *) definitions;
    struct table ids;
    VECTOR(struct phrase *) ignored;
    VECTOR(const struct statement *) broken_imports; /* a fault only if the name is used */
    uint32_t files_loaded;
};

void lark_load(struct modules *modules);

/* The definition of this name, or NULL. */
const struct definition *lark_find(const struct modules *modules, vatparse_text name);
/* The definition that a PHRASE_NAME means. If there is none, the job fails. */
const struct definition *lark_resolve(const struct modules *modules, const struct phrase *name);

/* The text of a module that comes with Lark, or no bytes. */
vatparse_text lark_library(vatparse_text module);

#endif
