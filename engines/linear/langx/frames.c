/* Frames, and a search of the callers that does not grow with the depth of a recursion. */
#include "engines/linear/langx/frames.h"

#include "runtime/vat_collections.h"

/* How many finished callers a call compares with the newest. */
enum {
    CALLERS_COMPARED = 32
};

uint32_t frames_name(struct frames *frames, vatparse_text name)
{
    struct job *job = frames->values->job;
    uint32_t number = table_intern(job, &frames->name_numbers, name, frames->sightings.count);
    if (number == frames->sightings.count)
        VECTOR_PUSH(job, &frames->sightings, (struct sighting){0});
    return number;
}

void frames_begin(struct frames *frames, struct values *values)
{
    *frames = (struct frames){.values = values};
    for (enum form form = 0; form < FORM_COUNT; form++)
        frames->built_in[frames_name(frames, text_of(form_names[form]))] =
            values->plain_types[form];
    for (enum primitive primitive = 0; primitive < PRIMITIVE_COUNT; primitive++)
        frames->built_in[frames_name(frames, text_of(primitive_names[primitive]))] =
            value_primitive(values, primitive);
}

/* A caller that has stood still since the name was last sighted has none but unchanged ones below.
 */
static vat_handle find_in_callers(struct frames *frames, uint32_t name)
{
    struct sighting *last = &frames->sightings.items[name];
    for (uint32_t caller = frames->callers.count; caller-- > 0;) {
        job_tick(frames->values->job, 2);
        if (frames->callers.items[caller].since <= last->when && caller > last->caller)
            caller = last->caller;
        const vat_handle *value = vat_btree_get(frames->callers.items[caller].names, name);
        if (value) {
            *last = (struct sighting){caller, frames->clock};
            return *value;
        }
    }
    return (vat_handle){0};
}

vat_handle frames_find(struct frames *frames, uint32_t name)
{
    const vat_handle *value = vat_btree_get(frames->current.names, name);
    if (value)
        return *value;
    return name < BUILT_IN_COUNT ? frames->built_in[name] : find_in_callers(frames, name);
}

void frames_bind(struct frames *frames, uint32_t name, vat_handle value)
{
    struct job *job = frames->values->job;
    struct frame *frame = &frames->current;
    job_tick(job, 10);
    if (!vat_btree_get(frame->names, name)) {
        uint32_t key[] = {frame->key_set, name};
        frame->key_set =
            table_intern(job, &frames->key_sets, KEY_OF(key), frames->key_sets.count + 1);
    }
    if (vat_btree_put(job->region, &frame->names, name, value) != VAT_OK)
        job_fail_memory(job);
}

void frames_open_scope(struct frames *frames)
{
    VECTOR_PUSH(frames->values->job, &frames->outer_scopes, frames->current);
    frames->current.names = value_share(frames->values, frames->current.names);
}

void frames_close_scope(struct frames *frames)
{
    value_release(frames->values, frames->current.names);
    frames->current = VECTOR_POP(&frames->outer_scopes);
}

/* No name gets past the newest caller to one with the same names: so a loop keeps few frames. */
static void drop_hidden_caller(struct frames *frames, uint32_t finished)
{
    struct frame *callers = frames->callers.items;
    uint32_t newest = frames->callers.count - 1, hidden = newest;
    do {
        if (hidden <= finished || newest - hidden == CALLERS_COMPARED)
            return;
    } while (callers[--hidden].key_set != callers[newest].key_set);
    value_release(frames->values, callers[hidden].names);
    for (; hidden < newest; hidden++) {
        callers[hidden] = callers[hidden + 1];
        callers[hidden].since = frames->clock;
    }
    frames->callers.count--;
}

void frames_call(struct frames *frames, const struct value *closure, uint32_t finished)
{
    frames->current.since = ++frames->clock;
    VECTOR_PUSH(frames->values->job, &frames->callers, frames->current);
    drop_hidden_caller(frames, finished);
    frames->current = (struct frame){.names = value_share(frames->values, closure->contents),
                                     .key_set = closure->key_set};
}

void frames_return(struct frames *frames, uint32_t caller)
{
    while (frames->callers.count > caller) {
        job_tick(frames->values->job, 1);
        value_release(frames->values, frames->current.names);
        frames->current = VECTOR_POP(&frames->callers);
    }
}
