/* The state of one run of a program over an input. */
#ifndef ENGINES_PACKRAT_MACHINE_H
#define ENGINES_PACKRAT_MACHINE_H

#include "engines/engine.h"
#include "engines/packrat/program.h"

/* A frame never changes once pushed, and lies above its parent. Frame 0 is the parent of all. */
struct frame {
    uint32_t parent;
    uint32_t resume; /* where its call returns to, as a distance from the start of the code */
    uint32_t start, first;
};

struct choice {
    uint32_t resume;
    uint32_t at, frame, cells, mark, leaf, protect;
    uint32_t extra; /* for the instruction that pushed it */
    uint32_t work;  /* under a memoised call: the work that the memo table had not saved by then */
    uint8_t role;
    bool quiet;
};

/* A match that the trail keeps, so that it can be used again. */
struct match_record {
    uint32_t end; /* or NO_MATCH */
    uint32_t mark;
    uint32_t first, last; /* its cells */
};

struct memo_entry {
    uint32_t at, key;
    uint32_t site;  /* that stored it */
    uint32_t older; /* the next of its bucket, plus one */
    struct match_record match;
};

struct memo {
    VECTOR(struct memo_entry) entries;
    uint32_t *buckets; /* the newest entry of each, plus one */
    uint32_t bucket_count;
    uint32_t horizon; /* no entry is at this position or beyond */
    uint64_t saved;   /* the work of all that it has stored */
    /* In a traced or audited run, by call site. */
    struct site_counts {
        uint64_t calls, hits, reuses;
    } * counts;
};

/* A left-recursive rule that is being matched again and again at one position. */
struct growth {
    uint32_t rule, group, at;
    uint32_t first; /* the first cell of this attempt */
    struct match_record seed;
};

struct expectations {
    uint32_t at;
    VECTOR(const struct core_expr *) exprs;
    uint32_t *noted_at; /* by expression: where it was last noted, plus one */
    bool end;
};

enum halt {
    HALT_ACCEPTED,
    HALT_REJECTED,
    HALT_OVERRUN,     /* the budget is spent */
    HALT_SECOND_TREE, /* a search for another parse found one */
};

/* Steps that a run may take: `base`, and `rate` for each symbol up to the furthest reached. */
struct budget {
    uint64_t base, rate;
};
#define UNLIMITED_BUDGET ((struct budget){UINT64_MAX, 0})

/* Which choices a context-free run still tries after its first parse. */
enum scrutiny {
    SCRUTINY_NONE,
    SCRUTINY_SUSPECTS,
    SCRUTINY_ALL,
};

struct machine {
    /* The interpreter holds these in registers, and writes them back to call a step. */
    const struct instruction *ip;
    uint32_t at, frame;
    uint32_t mark; /* cells end no later than this; UINT32_MAX unless the program trims */
    int32_t fuel;

    uint32_t leaf;    /* where the latest BEGIN was */
    uint32_t protect; /* the frames below this are needed by a choice */
    uint32_t keep;    /* the cells below this are needed by a record */
    bool quiet;       /* nothing that is wanted here is noted */
    bool memoises;
    const struct instruction *code;
    struct trail trail;
    VECTOR(struct frame) frames; /* its count is not kept */
    VECTOR(struct choice) choices;
    struct matcher matcher;

    struct job *job;
    const struct program *program;
    struct outcome *outcome; /* for a trace and an audit */
    struct budget budget;
    uint64_t granted; /* all the fuel that it has been given */
    uint32_t furthest;
    uint32_t repeated_to; /* where the furthest TAG_REPEAT has ended */
    enum halt halt;

    struct memo memo;
    VECTOR(struct growth) growths;
    struct expectations expected;
    enum scrutiny scrutiny;
    bool accepted;
    uint32_t accepted_cells;
};

void machine_start(struct machine *machine, struct job *job, const struct program *program,
                   const struct input *input, struct budget budget);
enum halt machine_run(struct machine *machine);
/* Lets the job reuse the machine's memory, its trail included unless that has been taken. */
void machine_free(struct machine *machine);
/* Moves the trail to the outcome. */
void machine_accept(struct machine *machine, struct outcome *outcome);

/* The two builds of the interpreter. The first needs cpu_has_avx2(). */
void interpret_avx2(struct machine *machine);
void interpret_portable(struct machine *machine);

/* Makes room for a frame, a choice and a few cells, and refuels. False if the budget is spent. */
bool machine_attend(struct machine *machine);

/*
 * A step runs the instruction at `ip`, and returns the next one, or NULL to halt. It may push one
 * frame and one choice without making room.
 */
#define DECLARE_STEP(name) const struct instruction *step_##name(struct machine *machine);
STEP_OPCODES(DECLARE_STEP)
#undef DECLARE_STEP
const struct instruction *step_MEMO_CALL(struct machine *machine);

static inline uint32_t code_distance(const struct machine *machine, const struct instruction *place)
{
    return (uint32_t)((const char *)place - (const char *)machine->code);
}

static inline const struct instruction *machine_fail(const struct machine *machine)
{
    return machine->code + CODE_FAIL;
}

/* The choice that has just been resumed. */
static inline struct choice *resumed_choice(const struct machine *machine)
{
    return &machine->choices.items[machine->choices.count];
}

static inline uint64_t machine_work(const struct machine *machine)
{
    return machine->granted - (uint64_t)(int64_t)machine->fuel;
}

/* The lowest place for a new frame. */
static inline uint32_t frame_above(uint32_t frame, uint32_t protect)
{
    return frame + 1 > protect ? frame + 1 : protect;
}

/* Going back is charged, and that pays for the spans that pass the same text again. */
static inline int32_t cost_of_rereading(uint32_t from, uint32_t to)
{
    enum {
        BYTES_PER_STEP = 16
    };
    return (int32_t)((to - from) / BYTES_PER_STEP);
}

void machine_push_frame(struct machine *machine, uint32_t resume);
struct choice *machine_push_choice(struct machine *machine, const struct instruction *resume,
                                   enum choice_role role);
/* Takes the cells from `count` on out of the tree; those that are kept stay in the trail. */
void machine_rewind(struct machine *machine, uint32_t count);
/* Records the match whose cells start at `first`, and that began when the mark was `mark`. */
struct match_record machine_record(struct machine *machine, uint32_t first, uint32_t mark);
/* Goes on at `next` as if the match had just been made. */
const struct instruction *machine_reuse(struct machine *machine, struct match_record match,
                                        const struct instruction *next);

/* memo.c */
void memo_free(struct machine *machine);
/* growth.c: whether a rule of the group is growing at this position. */
bool group_is_growing(const struct machine *machine, uint32_t group);
/* search.c: gives up the older half of the choices, if it may, and the frames only they need. */
void forget_old_choices(struct machine *machine);
/* expected.c: sets the outcome's place and lists from a run that noted what it wanted. */
void report_expected(const struct machine *machine, struct outcome *outcome);

#endif
