/* Making, typing and comparing values. They can be nested to any depth, so no walk recurses. */
#include "engines/linear/langx/value.h"

const char *const form_names[FORM_COUNT] = {"Num",     "List",      "Closure",
                                            "Product", "Primitive", "Type"};
const char *const primitive_names[PRIMITIVE_COUNT] = {"_prim_print", "_prim_len", "_prim_tail",
                                                      "_prim_type"};

enum {
    MAX_LIST_LENGTH = 1 << 24,
    LARGE_ROD = 1 << 18,
    RELEASES_PER_TICK = 4096,
};

static const vat_field value_fields[] = {
    {.name = "count", .kind = VAT_FIELD_U32, .offset = offsetof(struct value, count)},
    {.name = "type", .kind = VAT_FIELD_HANDLE, .offset = offsetof(struct value, type)},
    {.name = "contents", .kind = VAT_FIELD_HANDLE, .offset = offsetof(struct value, contents)},
};
static const vat_plan value_plan = VAT_PLAN("langx value", value_fields);

static const vat_field row_fields[] = {
    {.name = "item",
     .kind = VAT_FIELD_HANDLE,
     .offset = offsetof(struct row, items),
     .count = VAT_TO_END},
};
static const vat_plan row_plan = VAT_PLAN("langx row", row_fields);

static vat_handle new_rod(struct values *values, const vat_plan *plan, size_t size)
{
    struct job *job = values->job;
    job_tick(job, 2 + size / 8);
    /* The releasing and the zeroing that a large rod brings are done in steps, for the deadline. */
    bool is_large = size >= LARGE_ROD;
    while (is_large && vat_collect(values->heap, RELEASES_PER_TICK))
        job_tick(job, RELEASES_PER_TICK);
    vat_handle rod = (is_large ? vat_rod_new_unset : vat_rod_new)(job->region, plan, size);
    if (!rod.address)
        job_fail_memory(job);
    if (is_large)
        job_clear(job, rod.address, size);
    return rod;
}

/* Takes over the references in `value`. */
static vat_handle new_value(struct values *values, struct value value)
{
    vat_handle rod = new_rod(values, &value_plan, sizeof value);
    *(struct value *)rod.address = value;
    return rod;
}

static vat_handle new_atom(struct values *values, struct value value)
{
    vat_handle rod = new_rod(values, NULL, offsetof(struct value, type));
    memcpy(rod.address, &value, offsetof(struct value, type));
    return rod;
}

static void share_all(struct values *values, vat_handle *to, const vat_handle *from, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        job_tick(values->job, 1);
        to[i] = value_share(values, from[i]);
    }
}

/* A row of the parts, with room for `before` and `after` more. */
static vat_handle new_row(struct values *values, uint32_t before, const vat_handle *parts,
                          uint32_t count, uint32_t after)
{
    uint32_t capacity = before + count + after;
    vat_handle rod = new_rod(values, &row_plan, sizeof(struct row) + capacity * sizeof *parts);
    struct row *row = rod.address;
    *row = (struct row){before, before + count, capacity};
    share_all(values, row->items + before, parts, count);
    return rod;
}

/* Takes over the reference to the type. */
static vat_handle new_compound(struct values *values, enum form form, vat_handle type,
                               const vat_handle *parts, uint32_t count)
{
    return new_value(values, (struct value){.form = form,
                                            .count = count,
                                            .type = type,
                                            .contents = new_row(values, 0, parts, count, 0)});
}

/* `count` of the value's parts from `first` on, in its row. Takes over the reference to the type.
 */
static vat_handle new_view(struct values *values, const struct value *value, vat_handle type,
                           uint32_t first, uint32_t count)
{
    struct value view = {.form = value->form, .count = count, .first = first, .type = type};
    if (count > 0)
        view.contents = value_share(values, value->contents);
    return new_value(values, view);
}

void values_begin(struct values *values, struct job *job)
{
    *values = (struct values){.job = job, .heap = vat_region_vat(job->region)};
    for (enum form form = 0; form < FORM_COUNT; form++)
        values->plain_types[form] =
            new_value(values, (struct value){.form = FORM_TYPE,
                                             .which = form,
                                             .vague = form == FORM_LIST || form == FORM_PRODUCT,
                                             .has_closure = form == FORM_CLOSURE});
}

vat_handle value_number(struct values *values, double number)
{
    return new_atom(values, (struct value){.form = FORM_NUMBER, .number = number});
}

vat_handle value_primitive(struct values *values, enum primitive primitive)
{
    return new_atom(values, (struct value){.form = FORM_PRIMITIVE, .which = primitive});
}

vat_handle value_closure(struct values *values, uint32_t definition, vat_handle frame,
                         uint32_t key_set)
{
    return new_value(values, (struct value){.form = FORM_CLOSURE,
                                            .definition = definition,
                                            .key_set = key_set,
                                            .contents = value_share(values, frame)});
}

vat_handle value_applied_type(struct values *values, enum form form, const vat_handle *parts,
                              uint32_t count)
{
    vat_handle rod = new_compound(values, FORM_TYPE, (vat_handle){0}, parts, count);
    struct value *type = rod.address;
    type->which = form;
    for (uint32_t i = 0; i < count; i++) {
        type->vague |= value_of(parts[i])->vague;
        type->has_closure |= value_of(parts[i])->has_closure;
    }
    return rod;
}

vat_handle value_product(struct values *values, const vat_handle *parts, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        VECTOR_PUSH(values->job, &values->finished, value_type(values, parts[i]));
    vat_handle type = value_applied_type(values, FORM_PRODUCT, values->finished.items, count);
    values->finished.count = 0;
    return new_compound(values, FORM_PRODUCT, type, parts, count);
}

vat_handle value_list(struct values *values, vat_handle element_type, const vat_handle *elements,
                      uint32_t count)
{
    vat_handle type = count > 0 ? value_applied_type(values, FORM_LIST, &element_type, 1)
                                : value_share(values, values->plain_types[FORM_LIST]);
    return new_compound(values, FORM_LIST, type, elements, count);
}

vat_handle value_type(const struct values *values, vat_handle value)
{
    enum form form = value_of(value)->form;
    return form == FORM_LIST || form == FORM_PRODUCT ? value_of(value)->type
                                                     : values->plain_types[form];
}

/* Replaces the last of `finished`, which are the merged parts of a type, with the merged type. */
static void finish_type(struct values *values, vat_handle original)
{
    const struct value *type = value_of(original);
    values->finished.count -= type->count;
    const vat_handle *parts = values->finished.items + values->finished.count;
    bool changed = false;
    for (uint32_t i = 0; i < type->count; i++)
        changed |= parts[i].address != value_parts(type)[i].address;
    vat_handle merged = changed ? value_applied_type(values, type->which, parts, type->count)
                                : value_share(values, original);
    for (uint32_t i = 0; i < type->count; i++)
        value_release(values, parts[i]);
    VECTOR_PUSH(values->job, &values->finished, merged);
}

vat_handle value_common_type(struct values *values, vat_handle left, vat_handle right)
{
    struct job *job = values->job;
    VECTOR_PUSH(job, &values->pairs, (struct value_pair){left, right, 0});
    while (values->pairs.count > 0) {
        job_tick(job, 1);
        struct value_pair pair = VECTOR_POP(&values->pairs);
        const struct value *one = value_of(pair.left), *other = value_of(pair.right);
        if (one->which != other->which ||
            (one->count && other->count && one->count != other->count)) {
            values->pairs.count = 0;
            while (values->finished.count > 0)
                value_release(values, VECTOR_POP(&values->finished));
            return (vat_handle){0};
        }
        if (one == other || one->count == 0 || other->count == 0) {
            VECTOR_PUSH(job, &values->finished,
                        value_share(values, one->count ? pair.left : pair.right));
        } else if (pair.next == one->count) {
            finish_type(values, pair.left);
        } else {
            uint32_t part = pair.next++;
            VECTOR_PUSH(job, &values->pairs, pair);
            VECTOR_PUSH(job, &values->pairs,
                        (struct value_pair){value_parts(one)[part], value_parts(other)[part], 0});
        }
    }
    return VECTOR_POP(&values->finished);
}

vat_handle value_cast(struct values *values, vat_handle value, vat_handle type)
{
    vat_handle own = value_type(values, value), common = value_common_type(values, own, type);
    if (!common.address)
        return common;
    if (common.address == own.address) {
        value_release(values, common);
        return value_share(values, value);
    }
    return new_view(values, value_of(value), common, value_of(value)->first,
                    value_of(value)->count);
}

/* Compares all but the parts. */
static bool are_alike(const struct value *one, const struct value *other)
{
    if (one->form != other->form || one->which != other->which || one->count != other->count)
        return false;
    if (one->form == FORM_CLOSURE)
        return one->definition == other->definition &&
               one->contents.address == other->contents.address;
    return one->form != FORM_NUMBER || one->number == other->number;
}

bool value_equal(struct values *values, vat_handle left, vat_handle right)
{
    struct job *job = values->job;
    VECTOR_PUSH(job, &values->pairs, (struct value_pair){left, right, 0});
    while (values->pairs.count > 0) {
        job_tick(job, 1);
        struct value_pair pair = VECTOR_POP(&values->pairs);
        const struct value *one = value_of(pair.left), *other = value_of(pair.right);
        if (!are_alike(one, other)) {
            values->pairs.count = 0;
            return false;
        }
        if (one == other || pair.next == one->count)
            continue;
        uint32_t part = pair.next++;
        VECTOR_PUSH(job, &values->pairs, pair);
        VECTOR_PUSH(job, &values->pairs,
                    (struct value_pair){value_parts(one)[part], value_parts(other)[part], 0});
    }
    return true;
}

vat_handle value_part(struct values *values, vat_handle whole, uint32_t index)
{
    const struct value *value = value_of(whole);
    vat_handle part = value_parts(value)[index];
    if (!value_of(value_type(values, part))->vague)
        return value_share(values, part);
    return value_cast(values, part,
                      value_parts(value_of(value->type))[value->form == FORM_LIST ? 0 : index]);
}

vat_handle value_tail(struct values *values, vat_handle list)
{
    const struct value *value = value_of(list);
    return new_view(values, value, value_share(values, value->type), value->first + 1,
                    value->count - 1);
}

/*
 * The shorter list goes into the spare room beside the longer, if nothing has taken it, so that a
 * list built an element at a time takes linear time. A closure, or a list of vague type, might lead
 * back to the row; counts would never free that cycle, so such elements get a new row.
 */
vat_handle value_joined(struct values *values, vat_handle left, vat_handle right)
{
    const struct value *front = value_of(left), *back = value_of(right);
    vat_handle type = value_common_type(values, front->type, back->type);
    if (!type.address)
        return type;
    bool appends = front->count >= back->count;
    const struct value *longer = appends ? front : back, *shorter = appends ? back : front;
    uint32_t more = shorter->count, count = longer->count + more;
    if (more == 0)
        return new_view(values, longer, type, longer->first, count);
    if (count > MAX_LIST_LENGTH)
        job_fail_limit(values->job, "list_length", MAX_LIST_LENGTH, NOWHERE, "a list is too long");

    struct value joined = {.form = FORM_LIST, .count = count, .first = longer->first, .type = type};
    struct row *row = longer->contents.address;
    bool may_grow = !value_of(type)->vague && !value_of(type)->has_closure;
    bool is_outermost =
        appends ? row->high == longer->first + longer->count : row->low == longer->first;
    if (may_grow && is_outermost && more <= (appends ? row->capacity - row->high : row->low)) {
        joined.contents = value_share(values, longer->contents);
    } else {
        uint32_t spare = may_grow && is_outermost ? count / 4 : 0;
        joined.first = spare + (appends ? 0 : more);
        joined.contents = new_row(values, joined.first, value_parts(longer), longer->count,
                                  spare + (appends ? more : 0));
        row = joined.contents.address;
    }
    if (appends)
        row->high += more;
    else
        joined.first = row->low -= more;
    share_all(values, row->items + (appends ? row->high - more : row->low), value_parts(shorter),
              more);
    return new_value(values, joined);
}

vat_handle value_replaced(struct values *values, vat_handle list, uint32_t index,
                          vat_handle element)
{
    const struct value *original = value_of(list);
    vat_handle type = value_common_type(values, value_parts(value_of(original->type))[0],
                                        value_type(values, element));
    if (!type.address)
        return type;
    vat_handle copy = value_list(values, type, value_parts(original), original->count);
    vat_handle *slot = &((struct row *)value_of(copy)->contents.address)->items[index];
    value_release(values, *slot);
    *slot = value_share(values, element);
    value_release(values, type);
    return copy;
}
