/*
 * The values of Lang-X: immutable counted rods in the job's region. A function borrows the handles
 * that it is given and returns a new reference, unless it says otherwise. A failure releases
 * nothing, since the region goes with the job.
 */
#ifndef ENGINES_LINEAR_LANGX_VALUE_H
#define ENGINES_LINEAR_LANGX_VALUE_H

#include "engines/base/text.h"
#include "runtime/vat_handle.h"

enum form {
    FORM_NUMBER,
    FORM_LIST,
    FORM_CLOSURE,
    FORM_PRODUCT,
    FORM_PRIMITIVE,
    FORM_TYPE,
    FORM_COUNT
};

enum primitive {
    PRIMITIVE_PRINT,
    PRIMITIVE_LEN,
    PRIMITIVE_TAIL,
    PRIMITIVE_TYPE,
    PRIMITIVE_COUNT
};

extern const char *const form_names[FORM_COUNT]; /* as types: Num, List... */
extern const char *const primitive_names[PRIMITIVE_COUNT];

/* Parts that values share: each sees a range of them. Those from `low` up to `high` are set. */
struct row {
    uint32_t low, high, capacity;
    vat_handle items[];
};

struct value {
    uint8_t form;
    uint8_t which; /* of a primitive; of a type, the form that it describes */
    /* In a type, at any depth: a List or Product with no parts, which fits any; and a Closure. */
    bool vague, has_closure;
    uint32_t count; /* of a list's, product's or type's parts */
    union {
        double number;
        uint32_t first; /* part, in the row */
        struct {
            uint32_t definition; /* the position of a closure's name */
            uint32_t key_set;    /* of its frame */
        };
    };
    /* The rod of a number or a primitive ends here. */
    vat_handle type;     /* of a list or a product */
    vat_handle contents; /* a row, or a closure's frame */
};

typedef VECTOR(vat_handle) handle_vector;

struct value_pair {
    vat_handle left, right;
    uint32_t next; /* part */
};

/* What makes values for one job. */
struct values {
    struct job *job;
    vat *heap;
    vat_handle plain_types[FORM_COUNT]; /* with no parts */
    /* Work lists, which are empty between calls. */
    VECTOR(struct value_pair) pairs;
    handle_vector finished;
};

void values_begin(struct values *values, struct job *job);

static inline const struct value *value_of(vat_handle handle)
{
    return handle.address;
}

/* Borrowed. */
static inline const vat_handle *value_parts(const struct value *value)
{
    return value->count ? ((const struct row *)value->contents.address)->items + value->first
                        : NULL;
}

static inline vat_handle value_share(struct values *values, vat_handle handle)
{
    return vat_handle_share(values->heap, handle);
}

static inline void value_release(struct values *values, vat_handle handle)
{
    vat_handle_release(values->heap, &handle);
}

vat_handle value_number(struct values *values, double number);
vat_handle value_primitive(struct values *values, enum primitive primitive);
vat_handle value_closure(struct values *values, uint32_t definition, vat_handle frame,
                         uint32_t key_set);
vat_handle value_product(struct values *values, const vat_handle *parts, uint32_t count);
/* `element_type` fits all the elements; it is ignored if there are none. */
vat_handle value_list(struct values *values, vat_handle element_type, const vat_handle *elements,
                      uint32_t count);
vat_handle value_applied_type(struct values *values, enum form form, const vat_handle *parts,
                              uint32_t count);

/* Borrowed. */
vat_handle value_type(const struct values *values, vat_handle value);
/* The least vague type that both fit; empty if there is none. */
vat_handle value_common_type(struct values *values, vat_handle left, vat_handle right);
/* The value with its type made as definite as `type`; empty if the two do not fit. */
vat_handle value_cast(struct values *values, vat_handle value, vat_handle type);

bool value_equal(struct values *values, vat_handle left, vat_handle right);

/* A part of a list or a product, with the type that the whole gives it. */
vat_handle value_part(struct values *values, vat_handle whole, uint32_t index);
/* All but the first element, of a list that has one. */
vat_handle value_tail(struct values *values, vat_handle list);
/* These two are empty if the elements would not share a type. */
vat_handle value_joined(struct values *values, vat_handle left, vat_handle right);
vat_handle value_replaced(struct values *values, vat_handle list, uint32_t index,
                          vat_handle element);

#endif
