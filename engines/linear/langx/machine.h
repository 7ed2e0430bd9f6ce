/* The state of a Lang-X program's reduction, which the files of this folder share. */
#ifndef ENGINES_LINEAR_LANGX_MACHINE_H
#define ENGINES_LINEAR_LANGX_MACHINE_H

#include "engines/linear/langx/frames.h"
#include "engines/linear/reduction.h"

#define NO_PARTNER UINT32_MAX
#define NO_CALLER UINT32_MAX

/* What the tokens from `start` up to `end` have been reduced to. */
struct item {
    enum langx_term term;
    int32_t priority;
    uint32_t start, end;
    enum operation operation; /* of an operator or a pending operation */
    uint32_t gathered;        /* how many values it has in the machine's `gathered` */
    uint32_t name, code;      /* the positions of a name and of an opening brace that it holds */
    vat_handle value;         /* owned; for elements, their type */
};

/* A program, a function or a branch that is running. */
struct body {
    uint32_t next, end;  /* positions; a ";" is imagined at `end` */
    uint32_t base;       /* its items are those from here on */
    uint32_t caller;     /* whose frame it returns to, or NO_CALLER if it runs in that frame */
    uint32_t tail_calls; /* that have taken its place, one after another */
    uint32_t result_start, result_end; /* the tokens that its result stands for */
};

struct machine {
    struct job *job;
    struct reduction *reduction;
    struct values values;
    struct frames frames;
    /* By position: a name's number, or the partner of an opening parenthesis or brace. */
    uint32_t *links;
    VECTOR(struct body) bodies;
    VECTOR(struct item) stack;
    handle_vector gathered;  /* the parts of tuples, lists and paths, in the order of their items */
    handle_vector unmatched; /* the work list of a pattern or a path */
};

static inline enum langx_term term_at(const struct machine *machine, uint32_t position)
{
    return reduction_token(machine->reduction, position)->term;
}

/* report.c */

/* Rejects the program, at a token. */
_Noreturn void langx_reject(const struct machine *machine, uint32_t position, const char *format,
                            ...) PRINTF_LIKE(3);
/* Rejects it because of an item that is no value and has found nothing to reduce with. */
_Noreturn void langx_reject_stuck(const struct machine *machine, const struct item *item);
/* For messages: the start of a value, and a token in quotes. */
const char *langx_brief(const struct machine *machine, vat_handle value);
const char *langx_quoted(const struct machine *machine, uint32_t position);
/* Traces a step named `term`, whose result is not yet on the stack. */
void langx_trace(struct machine *machine, enum langx_term term, const struct item *item);

/* rules.c */

enum reduced {
    REDUCED_NOT,
    REDUCED_TO_ITEM,
    REDUCED_TO_NOTHING, /* for now: the result of a call comes when its body ends */
};

/*
 * Applies the rule for a pair, if it has one; `left` has been taken off the stack. The rule leaves
 * its result in `right`, and then `left` owns only its value. `*node` may be set to name the step.
 */
enum reduced langx_reduce(struct machine *machine, struct item *left, struct item *right,
                          enum langx_term *node);

/* The value of the name at a position. */
vat_handle langx_look_up(struct machine *machine, uint32_t position);

/* bodies.c */

/* Fills in `links`. */
void langx_link(struct machine *machine);
/* The position after the pattern that opens at `position`, which is checked. */
uint32_t langx_pattern_end(const struct machine *machine, uint32_t position);
/* These start a body whose result will stand for the tokens of `call`. */
void langx_call(struct machine *machine, vat_handle closure, const struct item *call);
void langx_branch(struct machine *machine, uint32_t code, const struct item *call);
/* Ends the innermost body. The result has no value if the body left none. */
struct item langx_leave(struct machine *machine);

#endif
