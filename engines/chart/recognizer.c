/* Closes each column under prediction and completion, and scans into later ones. */
#include "engines/chart/recognizer.h"

#include "engines/chart/lone.h"

/* What stays the same throughout a column, gathered where the compiler can keep it at hand. */
struct sweep {
    struct recognizer *recognizer;
    struct job *job;
    const struct chart_program *program;
    struct column *column;
    uint32_t position, symbol;
    bool keeps_links, predicts_all;
};

static void begin_column(struct chart *chart, struct column *column, uint32_t depth)
{
    *column = (struct column){
        .latest = JOB_ARRAY(chart->job, uint32_t, chart->program->point_count),
        .depth = depth,
    };
}

void chart_begin(struct chart *chart, struct job *job, const struct chart_program *program,
                 const struct input *input)
{
    const struct core *core = program->core;
    *chart = (struct chart){
        .job = job,
        .program = program,
        .input = input,
        .matcher = {.job = job, .input = input},
        .matches =
            JOB_ARRAY(job, struct last_match, (size_t)core->terminal_count + core->rule_count),
    };
    begin_column(chart, &chart->column, 0);
}

/* The columns ahead */

ALWAYS_INLINE void add_waiting(struct job *job, entry_vector *heap, struct entry entry)
{
    VECTOR_RESERVE(job, heap, 1);
    uint32_t hole = heap->count++;
    for (; hole && heap->items[(hole - 1) / 2].position > entry.position; hole = (hole - 1) / 2)
        heap->items[hole] = heap->items[(hole - 1) / 2];
    heap->items[hole] = entry;
}

ALWAYS_INLINE void drop_nearest(entry_vector *heap)
{
    if (--heap->count == 0)
        return;
    struct entry moved = heap->items[heap->count];
    uint32_t hole = 0;
    for (uint32_t child = 1; child < heap->count; hole = child, child = 2 * child + 1) {
        child += child + 1 < heap->count &&
                 heap->items[child + 1].position < heap->items[child].position;
        if (heap->items[child].position >= moved.position)
            break;
        heap->items[hole] = heap->items[child];
    }
    heap->items[hole] = moved;
}

/* Recognisers, and those that they nest for tokens and exceptions */

static struct recognizer start_at(struct chart *chart, struct column *column, uint32_t rule,
                                  uint32_t position)
{
    struct recognizer recognizer = {
        .chart = chart,
        .column = column,
        .root = new_frame(chart->job, rule, position),
        .position = position,
        .accepted_at = NO_MATCH,
    };
    struct entry start = {
        .frame = recognizer.root,
        .point = chart->program->rules[rule].entry,
        .position = position,
    };
    add_waiting(chart->job, &recognizer.waiting, start);
    return recognizer;
}

struct recognizer recognizer_start(struct chart *chart, bool keeps_links)
{
    const struct skipper *skipper = chart->program->core->skipper;
    uint32_t position = skipper ? skipper_pass(&chart->matcher, skipper, 0) : 0;
    struct recognizer recognizer = start_at(chart, &chart->column, 0, position);
    recognizer.keeps_links = keeps_links;
    return recognizer;
}

struct recognizer recognizer_nest(const struct recognizer *outer, uint32_t rule, uint32_t position)
{
    struct chart *chart = outer->chart;
    struct column *column = outer->column;
    if (!column->inner) {
        grammar_check_nesting(chart->job, column->depth + 1,
                              chart->program->rules[rule].source->place);
        column->inner = JOB_NEW(chart->job, struct column);
        begin_column(chart, column->inner, column->depth + 1);
    }
    return start_at(chart, column->inner, rule, position);
}

static uint32_t longest_match(const struct recognizer *outer, uint32_t rule)
{
    struct recognizer inner = recognizer_nest(outer, rule, outer->position);
    recognizer_run(&inner, UINT32_MAX);
    VECTOR_FREE(outer->chart->job, &inner.waiting);
    return inner.accepted_at;
}

/* Whether B derives the span of this frame of A - B. It reads no further than A has. */
static bool is_excluded(const struct recognizer *outer, struct frame *frame)
{
    if (!frame->exclusion) {
        uint32_t excluded = outer->chart->program->rules[frame->rule].excluded;
        frame->exclusion = job_alloc(outer->chart->job, sizeof *frame->exclusion);
        *frame->exclusion = recognizer_nest(outer, excluded, frame->origin);
    }
    recognizer_run(frame->exclusion, outer->position);
    return frame->exclusion->accepted_at == outer->position;
}

/* The items of a column */

ALWAYS_INLINE bool admits(const struct sweep *sweep, const uint64_t *symbols)
{
    return sweep->predicts_all || bits_has(symbols, sweep->symbol);
}

ALWAYS_INLINE uint32_t latest_of_point(const struct column *column, uint32_t point)
{
    uint32_t index = column->latest[point];
    bool agrees = index < column->entries.count && column->entries.items[index].point == point;
    return agrees ? index : NO_ENTRY;
}

ALWAYS_INLINE uint32_t latest_of_frame(const struct column *column, const struct frame *frame)
{
    uint32_t index = frame->latest;
    bool agrees = index < column->entries.count && column->entries.items[index].frame == frame;
    return agrees ? index : NO_ENTRY;
}

/* A frame has at most one entry for each point of its rule, so this search is short. */
ALWAYS_INLINE uint32_t find_entry(const struct sweep *sweep, const struct frame *frame,
                                  uint32_t point)
{
    const struct entry *entries = sweep->column->entries.items;
    uint32_t index = latest_of_point(sweep->column, point);
    if (index == NO_ENTRY || entries[index].frame == frame)
        return index;
    index = latest_of_frame(sweep->column, frame);
    for (; index != NO_ENTRY && entries[index].point != point; index = entries[index].sibling)
        sweep->job->fuel--;
    return index;
}

ALWAYS_INLINE void add_entry(const struct sweep *sweep, struct forest_link *item,
                             struct frame *frame, uint32_t point)
{
    struct column *column = sweep->column;
    struct entry entry = {item, frame, point, {latest_of_frame(column, frame)}, 0};
    frame->latest = column->latest[point] = column->entries.count;
    VECTOR_PUSH(sweep->job, &column->entries, entry);
}

ALWAYS_INLINE struct forest_link *new_link(const struct sweep *sweep, struct forest_link link)
{
    if (!sweep->keeps_links)
        return NULL;
    struct forest_link *rod = job_alloc(sweep->job, sizeof *rod);
    *rod = link;
    return rod;
}

ALWAYS_INLINE bool can_reach(const struct sweep *sweep, struct frame *frame, uint32_t point)
{
    const struct point *target = &sweep->program->points[point];
    return admits(sweep, target->ahead) &&
           !(UNLIKELY(target->excludes) && is_excluded(sweep->recognizer, frame));
}

/*
 * Adds one more way to derive an item. Its extra links lie together, in rods that double in size
 * and fill from the back, since whoever walks a long list would else miss the cache at every link.
 */
ALWAYS_INLINE void add_link(struct job *job, struct entry *entry, struct forest_link link)
{
    enum {
        MOST_LINKS_IN_A_ROD = 16
    };
    struct forest_link *item = entry->item;
    uint32_t number = ++entry->extra_links;
    uint32_t size = number < MOST_LINKS_IN_A_ROD ? number : MOST_LINKS_IN_A_ROD;
    struct forest_link *end = item->next;
    if ((number & (size - 1)) == 0)
        end = (struct forest_link *)job_alloc(job, size * sizeof link) + size;
    link.next = item->next;
    end[-1] = link;
    item->next = &end[-1];
    item->has_folds |= link.folded;
}

ALWAYS_INLINE void arrive(const struct sweep *sweep, struct entry arrival)
{
    if (!can_reach(sweep, arrival.frame, arrival.point))
        return;
    uint32_t index = find_entry(sweep, arrival.frame, arrival.point);
    if (LIKELY(index == NO_ENTRY))
        add_entry(sweep, arrival.item, arrival.frame, arrival.point);
    else if (sweep->keeps_links)
        add_link(sweep->job, &sweep->column->entries.items[index], *arrival.item);
}

ALWAYS_INLINE void reach(const struct sweep *sweep, struct frame *frame, uint32_t point,
                         struct forest_link link)
{
    link.end = sweep->position;
    if (!can_reach(sweep, frame, point))
        return;
    uint32_t index = find_entry(sweep, frame, point);
    if (LIKELY(index == NO_ENTRY))
        add_entry(sweep, new_link(sweep, link), frame, point);
    else if (sweep->keeps_links)
        add_link(sweep->job, &sweep->column->entries.items[index], link);
}

/* The moves */

ALWAYS_INLINE void step_parent(const struct sweep *sweep, const struct parent *parent,
                               struct forest_link *child, bool empty)
{
    reach(sweep, parent->frame, sweep->program->moves[parent->move].target[empty],
          (struct forest_link){.previous = parent->item, .child = child, .step = parent->move});
}

ALWAYS_INLINE void complete(const struct sweep *sweep, struct entry entry)
{
    struct frame *frame = entry.frame;
    if (frame->inherits) {
        reach(sweep, frame->ancestor, sweep->program->rules[frame->ancestor->rule].final,
              (struct forest_link){
                  .fold = frame, .child = entry.item, .folded = true, .has_folds = true});
        return;
    }
    if (UNLIKELY(frame == sweep->recognizer->root)) {
        sweep->recognizer->accepted_at = sweep->position;
        sweep->recognizer->result = entry.item;
    }
    for (const struct parent *parent = frame->parents; parent; parent = parent->next) {
        sweep->job->fuel--;
        step_parent(sweep, parent, entry.item, frame->origin == sweep->position);
    }
}

/* `done` entries of the column have been worked on. */
ALWAYS_INLINE void call(const struct sweep *sweep, struct entry entry, uint32_t move_index,
                        uint32_t done)
{
    const struct move *move = &sweep->program->moves[move_index];
    const struct chart_rule *rule = &sweep->program->rules[move->rule];
    uint32_t predicted = latest_of_point(sweep->column, rule->entry);
    struct frame *callee;
    if (predicted == NO_ENTRY) {
        callee = new_frame(sweep->job, move->rule, sweep->position);
        add_entry(sweep, NULL, callee, rule->entry);
    } else {
        callee = sweep->column->entries.items[predicted].frame;
    }
    struct parent *parent = job_alloc(sweep->job, sizeof *parent);
    *parent = (struct parent){callee->parents, entry.frame, entry.item, move_index};
    callee->parents = parent;

    /* The callee may have matched nothing and stepped its parents before this one came. */
    if (move->nullable && predicted != NO_ENTRY) {
        uint32_t completed = find_entry(sweep, callee, rule->final);
        if (completed < done)
            step_parent(sweep, parent, sweep->column->entries.items[completed].item, true);
    }
}

static uint32_t match_once(const struct recognizer *recognizer, const struct move *move)
{
    struct chart *chart = recognizer->chart;
    uint32_t position = recognizer->position;
    bool atom = move->type == MOVE_ATOM;
    struct last_match *match =
        &chart->matches[atom ? chart->program->core->terminal_count + move->rule
                             : move->terminal->id];
    if (match->after_start != position + 1) {
        uint32_t end = atom ? longest_match(recognizer, move->rule)
                            : terminal_match(&chart->matcher, move->terminal, position);
        *match = (struct last_match){position + 1, end};
    }
    return match->end;
}

ALWAYS_INLINE void scan(const struct sweep *sweep, struct entry entry, uint32_t move_index)
{
    const struct move *move = &sweep->program->moves[move_index];
    uint32_t match_end = move->type == MOVE_SYMBOL && !sweep->predicts_all
                             ? sweep->position + 1
                             : match_once(sweep->recognizer, move);
    if (match_end == NO_MATCH)
        return;
    struct forest_link link = {
        .previous = entry.item,
        .match_end = match_end,
        .end = move->skips ? skip_from(sweep->recognizer->chart, match_end) : match_end,
        .step = move_index,
    };
    if (UNLIKELY(link.end == sweep->position))
        reach(sweep, entry.frame, move->target[true], link);
    else
        add_waiting(
            sweep->job, &sweep->recognizer->waiting,
            (struct entry){new_link(sweep, link), entry.frame, move->target[false], {link.end}, 0});
}

ALWAYS_INLINE void work_on(const struct sweep *sweep, uint32_t index)
{
    struct entry entry = sweep->column->entries.items[index];
    const struct point *point = &sweep->program->points[entry.point];
    job_tick(sweep->job, 1 + point->end_move - point->first_move);
    if (point->final) {
        complete(sweep, entry);
        return;
    }
    for (uint32_t i = point->first_move; i < point->end_move; i++) {
        const struct move *move = &sweep->program->moves[i];
        if (!admits(sweep, move->guard))
            continue;
        if (move->type == MOVE_CALL)
            call(sweep, entry, i, index);
        else if (move->type == MOVE_PASS)
            reach(sweep, entry.frame, move->target[true],
                  (struct forest_link){.previous = entry.item, .step = i});
        else
            scan(sweep, entry, i);
    }
}

/* Inheritance */

/* The frame whose set of parents is all that this one would get, or NULL. */
static struct frame *find_ancestor(const struct chart_program *program, const struct frame *frame)
{
    struct frame *ancestor = NULL;
    for (const struct parent *parent = frame->parents; parent; parent = parent->next) {
        struct frame *owner = owner_of_parents(parent->frame);
        if (!program->moves[parent->move].last || (ancestor && owner != ancestor))
            return NULL;
        ancestor = owner;
    }
    return ancestor;
}

/* The frames of a column have all their parents once it is closed. */
static void settle_inheritance(const struct recognizer *recognizer)
{
    const struct chart_program *program = recognizer->chart->program;
    const entry_vector *entries = &recognizer->column->entries;
    for (uint32_t i = 0; i < entries->count; i++) {
        struct frame *frame = entries->items[i].frame;
        const struct chart_rule *rule = &program->rules[frame->rule];
        if (rule->right_recursive && entries->items[i].point == rule->entry &&
            rule->excluded == NO_RULE && frame != recognizer->root) {
            frame->ancestor = find_ancestor(program, frame);
            frame->inherits = frame->ancestor != NULL;
        }
    }
}

/* Columns */

ALWAYS_INLINE void close_column(struct recognizer *recognizer, bool keeps_links, bool predicts_all)
{
    struct chart *chart = recognizer->chart;
    struct column *column = recognizer->column;
    const struct sweep sweep = {
        .recognizer = recognizer,
        .job = chart->job,
        .program = chart->program,
        .column = column,
        .position = recognizer->position,
        .symbol = core_symbol(chart->input, recognizer->position),
        .keeps_links = keeps_links,
        .predicts_all = predicts_all,
    };
    column->entries.count = 0;
    for (uint32_t i = 0; i < column->arrivals.count; i++)
        arrive(&sweep, column->arrivals.items[i]);
    for (uint32_t i = 0; i < column->entries.count; i++)
        work_on(&sweep, i);
    if (chart->program->right_recursive)
        settle_inheritance(recognizer);
}

ALWAYS_INLINE bool open_column(struct recognizer *recognizer, uint32_t limit)
{
    entry_vector *waiting = &recognizer->waiting;
    entry_vector *arrivals = &recognizer->column->arrivals;
    if (!waiting->count || waiting->items[0].position > limit)
        return false;
    recognizer->position = waiting->items[0].position;
    arrivals->count = 0;
    do {
        VECTOR_PUSH(recognizer->chart->job, arrivals, waiting->items[0]);
        drop_nearest(waiting);
    } while (waiting->count && waiting->items[0].position == recognizer->position);
    return true;
}

static void close_any_column(struct recognizer *recognizer)
{
    close_column(recognizer, recognizer->keeps_links, recognizer->predicts_all);
}

bool recognizer_step(struct recognizer *recognizer, uint32_t limit)
{
    if (!open_column(recognizer, limit))
        return false;
    close_any_column(recognizer);
    return true;
}

void recognizer_run(struct recognizer *recognizer, uint32_t limit)
{
    entry_vector *waiting = &recognizer->waiting;
    bool takes_short_cuts = limit == UINT32_MAX && !recognizer->predicts_all;
    for (;;) {
        if (takes_short_cuts && waiting->count == 1)
            waiting->items[0] = follow_lone_item(recognizer, waiting->items[0]);
        if (!open_column(recognizer, limit))
            return;
        /* The usual case gets a copy of the code that tests neither flag. */
        if (recognizer->keeps_links && !recognizer->predicts_all)
            close_column(recognizer, true, false);
        else
            close_any_column(recognizer);
    }
}

void recognizer_predict_all(struct recognizer *recognizer)
{
    recognizer->keeps_links = false;
    recognizer->predicts_all = true;
    close_any_column(recognizer);
}
