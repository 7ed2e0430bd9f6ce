/*
 * The recogniser: the v-parser of Esperas, repaired, reading one column at a time.
 *
 * An item is a point of an automaton in a column, with a set of parents: the items that go on when
 * its rule is complete. Sets are never copied. All the items of one call share the set of its
 * frame, and a point that several calls reach in one column has one item for each of their sets.
 * An item whose call is the last thing in its rule is no parent: its callee inherits its set, so
 * that right recursion completes in one step however deep it is.
 *
 * Frames, parents, items and their links are rods. An item is a node of the forest.
 */
#ifndef ENGINES_CHART_RECOGNIZER_H
#define ENGINES_CHART_RECOGNIZER_H

#include "engines/chart/program.h"

/* An item that made a call. */
struct parent {
    struct parent *next;
    struct frame *frame;
    struct forest_link *item; /* NULL at the start of a rule, and if no links are kept */
    uint32_t move;
};

/* A rule called in one column. It gains parents only while that column is open. */
struct frame {
    struct parent *parents;
    union {
        /* If all its callers are last and have one set of parents: the frame that owns that set. */
        struct frame *ancestor;
        struct recognizer *exclusion; /* for A - B: B from the same origin, once it is needed */
    };
    uint32_t origin;
    uint32_t rule;
    uint32_t latest; /* its newest entry in the column, if that entry agrees */
    bool inherits;   /* whether `ancestor` is set */
};

/* An item, while its column is being worked on or waited for. */
struct entry {
    struct forest_link *item;
    struct frame *frame;
    uint32_t point;
    union {
        uint32_t sibling;  /* in a column: the frame's entry before this one, or NO_ENTRY */
        uint32_t position; /* until then: of the column that it waits for */
    };
    uint32_t extra_links; /* of the item, after its first */
};

#define NO_ENTRY UINT32_MAX

typedef VECTOR(struct entry) entry_vector;

/* The column being worked on. Recognisers that are nested equally deep take turns at one. */
struct column {
    entry_vector arrivals; /* what scans brought, before lookahead had its say */
    entry_vector entries;
    uint32_t *latest; /* for each point: its newest entry, if that entry agrees */
    struct column *inner;
    uint32_t depth;
};

/* The latest match of a terminal or an atom. */
struct last_match {
    uint32_t after_start; /* one past where it was tried, so that zero is nowhere */
    uint32_t end;
};

/* What the recognisers of one parse share. */
struct chart {
    struct job *job;
    const struct chart_program *program;
    const struct input *input;
    struct matcher matcher;
    struct last_match *matches; /* for each terminal, and then for each rule of the core */
    struct last_match skipped;
    struct column column;
};

struct recognizer {
    struct chart *chart;
    struct column *column;
    entry_vector waiting; /* a heap, by position */
    struct frame *root;
    uint32_t position;          /* of the latest column */
    uint32_t accepted_at;       /* the latest column in which the root was complete, or NO_MATCH */
    struct forest_link *result; /* its item there */
    bool keeps_links;
    bool predicts_all; /* lookahead is off, so that a column holds all that could come next */
};

ALWAYS_INLINE struct frame *new_frame(struct job *job, uint32_t rule, uint32_t origin)
{
    struct frame *frame = job_alloc(job, sizeof *frame);
    *frame = (struct frame){.origin = origin, .rule = rule, .latest = NO_ENTRY};
    return frame;
}

ALWAYS_INLINE struct frame *owner_of_parents(struct frame *frame)
{
    return frame->inherits ? frame->ancestor : frame;
}

/* Where the skipper stops. */
ALWAYS_INLINE uint32_t skip_from(struct chart *chart, uint32_t position)
{
    const struct skipper *skipper = chart->program->core->skipper;
    if (!skipper->other_count && !skipper->blanks.has[chart->input->bytes[position]])
        return position;
    if (chart->skipped.after_start != position + 1)
        chart->skipped =
            (struct last_match){position + 1, skipper_pass(&chart->matcher, skipper, position)};
    return chart->skipped.end;
}

void chart_begin(struct chart *chart, struct job *job, const struct chart_program *program,
                 const struct input *input);

/* A recogniser for the start rule. The chart can serve only one at a time. */
struct recognizer recognizer_start(struct chart *chart, bool keeps_links);

/*
 * A recogniser for another rule, to be run while a column of `outer` is open. It runs on the C
 * stack, so `max_nesting` bounds how deep this goes.
 */
struct recognizer recognizer_nest(const struct recognizer *outer, uint32_t rule, uint32_t position);

/* Works through the next column, if there is one at or before `limit`. */
bool recognizer_step(struct recognizer *recognizer, uint32_t limit);

/* Works through all the columns at or before `limit`. */
void recognizer_run(struct recognizer *recognizer, uint32_t limit);

/* Turns lookahead and links off for good, and does the latest column again. */
void recognizer_predict_all(struct recognizer *recognizer);

/* Makes the items that inheritance skipped below `node`. */
void chart_unfold(struct job *job, struct forest_link *node);

#endif
