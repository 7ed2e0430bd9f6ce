/* The one engine interface: compile a grammar, then run it over inputs. */
#ifndef ENGINES_ENGINE_H
#define ENGINES_ENGINE_H

#include "engines/grammar/model.h"
#include "engines/tree/trail.h"

enum verdict {
    VERDICT_UNDECIDED, /* the next engine that fits must answer */
    VERDICT_ACCEPTED,
    VERDICT_REJECTED,
};

/* One line of a trace. */
struct step {
    const char *action;
    vatparse_text subject; /* the rule or token concerned */
    vatparse_text detail;  /* may be empty */
    uint32_t position;
};

/* One fact about how a grammar will be run, for `check`. */
struct plan_note {
    const char *topic; /* a fixed word for programs: "memo", "cut", "automaton" */
    vatparse_text rule;
    struct place place;
    const char *message;
};
typedef VECTOR(struct plan_note) plan_vector;

/* What a run found. It starts as zeros, and lives in the job. */
struct outcome {
    enum verdict verdict;

    /* When accepted. The trail may stay empty unless it is wanted. */
    struct trail trail;
    bool ambiguous;        /* if the options or the grammar ask */
    const char *count;     /* for VATPARSE_TREES_COUNT and beyond; NULL means one tree */
    struct forest *forest; /* the other trees, and where they differ */
    vatparse_text value;   /* as JSON, from an engine that evaluates */
    /* Set by an engine whose trail lies over another text than the one it was given. */
    const struct input *input;
    bool rewritten; /* that text is the value, and its offsets are not those of the one given */

    /* When rejected. A failure of evaluation is a job_fail instead. */
    uint32_t failed_at;                       /* a position */
    VECTOR(const struct terminal *) expected; /* repeats are allowed, here and in the next */
    text_vector expected_names;
    const char *message; /* replaces "expected ... but found ..." */
    const char *hint;

    /* In either case, and kept if the job fails. */
    bool prints;
    text_vector output;
    VECTOR(struct step) steps; /* if the options ask for a trace */
    plan_vector audit;         /* if they ask for an audit of the memo analysis */
};

/* Whether a run must leave a trail: for a tree, or to show which rules were used. */
static inline bool trail_is_wanted(const struct job *job, const struct grammar *grammar)
{
    return job->options->format != VATPARSE_FORMAT_NONE || grammar->watches;
}

/* What may come next at the end of an unfinished input. */
struct completion {
    bool viable;   /* whether the input can be continued at all; if not, it fails at `position` */
    bool complete; /* whether it is accepted as it stands */
    uint32_t position; /* where the candidates start: the end, or the start of a partial word */
    VECTOR(const struct terminal *) terminals;
    text_vector names;
    const char *message; /* as an outcome's, if it is not viable */
    VECTOR(struct open_rule {
        const struct rule *rule;
        uint32_t start;
    })
    open_rules; /* outermost first */
};

/* From a run that fails, at the latest, at the end of the input, and says what it expects. */
static inline struct completion completion_of(const struct outcome *outcome,
                                              const struct input *input)
{
    return (struct completion){.viable = outcome->failed_at == input_end(input),
                               .position = outcome->failed_at,
                               .names = outcome->expected_names,
                               .message = outcome->message};
}

enum fit {
    FIT_NEVER,    /* it would change the grammar's meaning */
    FIT_BLOCKED,  /* it is meant for such grammars, but cannot run this one */
    FIT_IF_ASKED, /* `auto` passes it over */
    FIT_PARTLY,   /* it may leave an input undecided */
    FIT_WHOLLY,
};

/* Builds something read-only from a grammar, in `arena`. */
typedef const void *part_builder(struct job *job, const struct grammar *grammar,
                                 struct arena *arena);

/* The `compile` of an engine that runs the grammar's extension as it stands. */
static inline const void *extension_as_program(struct job *job, const struct grammar *grammar,
                                               struct arena *arena)
{
    (void)job;
    (void)arena;
    return grammar->extension;
}

struct engine {
    const char *name;
    /* Judges by the grammar alone. Below FIT_PARTLY, it sets the reason. */
    enum fit (*fit)(struct job *job, const struct grammar *grammar, const char **reason);
    part_builder *compile;
    /* Reads the job's options for `trees` and `trace`. */
    void (*run)(struct job *job, const struct grammar *grammar, const void *program,
                const struct input *input, struct outcome *outcome);
    /* These two may be NULL. */
    void (*explain)(struct job *job, const struct grammar *grammar, const void *program,
                    plan_vector *plan);
    void (*complete)(struct job *job, const struct grammar *grammar, const void *program,
                     const struct input *input, struct completion *completion);
};

/*
 * A part of a compiled grammar that few parses need. The first job to ask builds it; it is then
 * frozen, and shared for as long as the grammar lives.
 */
const void *grammar_part(struct job *job, const struct grammar *grammar, part_builder *build);

extern const struct engine lalr_engine, packrat_engine, descent_engine, cnf_engine, chart_engine,
    binding_engine, linear_engine, esperas_engine;

#endif
