/*
 * What names mean. A name is sought in the current frame, then among the built-in names, then in
 * the frames of the callers, latest first.
 *
 * A frame holds all that its call can see of its own: the closure's snapshot, the parameters and
 * the open scopes. It is a copy-on-write B-tree, so a snapshot or a new scope takes constant time.
 */
#ifndef ENGINES_LINEAR_LANGX_FRAMES_H
#define ENGINES_LINEAR_LANGX_FRAMES_H

#include "engines/base/table.h"
#include "engines/linear/langx/value.h"

struct frame {
    vat_handle names;
    uint32_t key_set; /* frames with equal numbers bind the same names */
    uint64_t since;   /* of a caller: when it came to its place in `callers` */
};

/* At time `when`, the latest caller to bind a name was this one. */
struct sighting {
    uint32_t caller;
    uint64_t when;
};

enum {
    BUILT_IN_COUNT = FORM_COUNT + PRIMITIVE_COUNT
};

struct frames {
    struct values *values;
    struct table name_numbers; /* the built-in names come first */
    vat_handle built_in[BUILT_IN_COUNT];
    struct frame current;
    VECTOR(struct frame) outer_scopes;
    VECTOR(struct frame) callers;
    struct table key_sets; /* from a key set and a name, to the set with that name too */
    VECTOR(struct sighting) sightings; /* by name */
    uint64_t clock;
};

void frames_begin(struct frames *frames, struct values *values);
uint32_t frames_name(struct frames *frames, vatparse_text name);

/* Borrowed; empty if the name is unbound. */
vat_handle frames_find(struct frames *frames, uint32_t name);
void frames_bind(struct frames *frames, uint32_t name, vat_handle value);

void frames_open_scope(struct frames *frames);
void frames_close_scope(struct frames *frames);

/*
 * Makes the closure's snapshot current. The callers from `finished` on, which may count the one
 * that this call adds, have nothing left to run, and are kept only if a name could reach them.
 */
void frames_call(struct frames *frames, const struct value *closure, uint32_t finished);
/* Makes this caller's frame current again, and drops the later ones. */
void frames_return(struct frames *frames, uint32_t caller);

#endif
