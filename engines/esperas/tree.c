/*
 * A node is opened with the ends that its parent can go on from. It takes the first clause that
 * comes to one of them, and follows links back to learn the same for each of that clause's parts.
 */
#include "engines/esperas/tree.h"

#include "engines/esperas/recognizer.h"

struct frame {
    const struct clause *clause;
    uint32_t start, at, dot;
    uint32_t first_cell;
};

struct builder {
    struct job *job;
    const struct esperas *esperas;
    struct recognizer recognizer;
    struct trail trail;
    VECTOR(struct frame) frames;
    /* A stack of sets of ends, the next part's on top. A set lies below its size. */
    index_vector sets;
    index_vector ends; /* of the node that is to be opened */
    uint64_t *marks;   /* by position; all clear between uses */
};

static void add_node(struct builder *builder, uint32_t symbol, struct frame frame)
{
    uint32_t kind = builder->esperas->symbols.items[symbol].kind;
    if (kind != KIND_TEXT)
        trail_add(builder->job, &builder->trail, kind, frame.start, frame.at, frame.first_cell);
    if (builder->frames.count > 0)
        VECTOR_LAST(&builder->frames).at = frame.at;
}

/* Pushes the set of where the part before `dot` can start, given the top set of its ends. */
static void push_starts(struct builder *builder, const struct frame *frame, uint32_t dot,
                        bool earliest_only)
{
    const struct recognizer *recognizer = &builder->recognizer;
    index_vector *sets = &builder->sets;
    uint32_t top = sets->count, count = sets->items[top - 1];
    for (uint32_t i = top - 1 - count; i < top - 1; i++) {
        const struct entry *front =
            recognizer_front(recognizer, frame->clause, dot, frame->start, sets->items[i]);
        for (uint32_t link = front->first_link; link != NO_INDEX;
             link = earliest_only ? NO_INDEX : recognizer->links.items[link].next) {
            uint32_t from = recognizer->links.items[link].from;
            job_tick(builder->job, 2);
            if (!bits_has(builder->marks, from))
                VECTOR_PUSH(builder->job, sets, from);
            bits_add(builder->marks, from);
        }
    }
    for (uint32_t i = top; i < sets->count; i++)
        bits_remove(builder->marks, sets->items[i]);
    VECTOR_PUSH(builder->job, sets, sets->count - top);
}

/* Returns false, and changes nothing, if the clause comes to none of the ends. */
static bool open_clause(struct builder *builder, struct frame frame, bool earliest_only)
{
    uint32_t parts = shaping_parts(frame.clause), top = builder->sets.count;
    for (uint32_t i = 0; i < builder->ends.count; i++)
        if (recognizer_front(&builder->recognizer, frame.clause, parts, frame.start,
                             builder->ends.items[i]))
            VECTOR_PUSH(builder->job, &builder->sets, builder->ends.items[i]);
    if (builder->sets.count == top)
        return false;
    if (parts == 0)
        builder->sets.count = top;
    else
        VECTOR_PUSH(builder->job, &builder->sets, builder->sets.count - top);
    for (uint32_t dot = parts; dot > 1; dot--)
        push_starts(builder, &frame, dot, earliest_only);
    VECTOR_PUSH(builder->job, &builder->frames, frame);
    return true;
}

/* What was found earliest rests only on what was found before it, and so has no loop. */
static void open_node(struct builder *builder, uint32_t number, uint32_t start)
{
    const struct symbol *symbol = &builder->esperas->symbols.items[number];
    struct frame frame = {.start = start, .at = start, .first_cell = builder->trail.cells.count};
    uint32_t longest = start, first = symbol->first_clause, count = symbol->clause_count;
    for (uint32_t i = 0; i < builder->ends.count; i++)
        longest = builder->ends.items[i] > longest ? builder->ends.items[i] : longest;
    if (symbol->cyclic) {
        builder->ends.items[0] = longest;
        builder->ends.count = 1;
        first = recognizer_fact(&builder->recognizer, number, start, longest)->clause;
        count = first != NO_INDEX;
    }
    for (uint32_t i = 0; i < count; i++) {
        frame.clause = &builder->esperas->clauses.items[first + i];
        if (open_clause(builder, frame, symbol->cyclic))
            return;
    }
    frame.at = longest;
    add_node(builder, number, frame);
}

static void open_next_part(struct builder *builder, struct frame *frame)
{
    uint32_t part = builder->esperas->parts.items[frame->clause->first + frame->dot++];
    builder->ends.count = 0;
    for (uint32_t count = VECTOR_POP(&builder->sets); count > 0; count--) {
        uint32_t end = VECTOR_POP(&builder->sets);
        if (recognizer_derives(&builder->recognizer, part, frame->at, end))
            VECTOR_PUSH(builder->job, &builder->ends, end);
    }
    open_node(builder, part, frame->at);
}

struct trail first_tree(const struct view *view)
{
    struct job *job = view->dictionary->job;
    const struct esperas *esperas = view->dictionary->esperas;
    struct builder builder = {
        .job = job,
        .esperas = esperas,
        .recognizer = {job, esperas, view, .extent = EXTENT_WHOLE, .purpose = PURPOSE_TREE},
        .marks = JOB_ARRAY(job, uint64_t, 1 + view->text.count / 64),
    };
    recognizer_facts(&builder.recognizer, esperas->start, 0);
    VECTOR_PUSH(job, &builder.ends, view->text.count);
    for (open_node(&builder, esperas->start, 0); builder.frames.count > 0; job_tick(job, 2)) {
        struct frame *frame = &VECTOR_LAST(&builder.frames);
        if (frame->dot < shaping_parts(frame->clause))
            open_next_part(&builder, frame);
        else
            add_node(&builder, frame->clause->head, VECTOR_POP(&builder.frames));
    }
    return builder.trail;
}
