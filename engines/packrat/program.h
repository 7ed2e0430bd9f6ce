/*
 * The bytecode of the backtracking machine, which runs PEGs and searches context-free grammars.
 *
 * The machine has a position, a stack of frames, a stack of choices and the trail. To fail is to
 * pop a choice, restore what it saved and resume where it says. A PEG's choice, a guard, is popped
 * when its alternative succeeds; a context-free choice stays, and keeps its frames alive.
 */
#ifndef ENGINES_PACKRAT_PROGRAM_H
#define ENGINES_PACKRAT_PROGRAM_H

#include "engines/grammar/core.h"

/* X(name) for each opcode. An instruction that matches fails if it does not. */
#define PLAIN_OPCODES(X)                                                                           \
    X(BYTE)        /* match `byte` */                                                              \
    X(WORD)        /* match the first `byte` bytes of `word` */                                    \
    X(SET)         /* match one character of `set` */                                              \
    X(CLASS)       /* match `terminal`, a class that holds some of the characters beyond ASCII */  \
    X(TERMINAL)    /* match `terminal` */                                                          \
    X(AUTOMATON)   /* match `automaton` */                                                         \
    X(TOKEN)       /* match a token of type `operand` */                                           \
    X(TOKEN_SET)   /* match a token of a type in `symbols` */                                      \
    X(END)         /* match the end of the input */                                                \
    X(OPTION)      /* match `byte` if it is there */                                               \
    X(SPAN)        /* pass all the characters of `set` that are there */                           \
    X(MARK)        /* note that a terminal ends here */                                            \
    X(SKIP_BLANKS) /* the same, and pass the blanks of the skipper, which has nothing else */      \
    X(SKIP)        /* the same, and pass the skipper */                                            \
    X(JUMP)        /* go to `target` */                                                            \
    X(IF_BYTE)     /* the same, if `byte` is next */                                               \
    X(UNLESS_BYTE)                                                                                 \
    X(IF_SET) /* the same, if `flags` has the next byte */                                         \
    X(IF_TOKEN)                                                                                    \
    X(DISPATCH) /* go to where `table` says for the next byte */                                   \
    X(DISPATCH_TOKEN)                                                                              \
    X(FAIL)                                                                                        \
    X(CALL)        /* push a frame, and go to `target` */                                          \
    X(RETURN)      /* pop it, and go on after the call */                                          \
    X(OPEN)        /* push a frame that only records where something starts */                     \
    X(POP)         /* pop it */                                                                    \
    X(PROGRESS)    /* the same, but fail unless input was matched since */                         \
    X(CLOSE)       /* pop it, making a cell with tag `operand` over all since */                   \
    X(FOLD)        /* make such a cell from the frame that is `depth` frames down */               \
    X(BEGIN)       /* note where a cell with no descendants starts */                              \
    X(LEAF)        /* make that cell */                                                            \
    X(STAMP)       /* pass the bytes that `stamps` has, making their cells */                      \
    X(GUARD)       /* push a guard that resumes at `resume`, and go to `target` */                 \
    X(COMMIT)      /* pop it, and go to `target` */                                                \
    X(TRY)         /* push a context-free choice likewise; `byte` is its role */                   \
    X(SPAN_BACK)   /* a SPAN that skips the next, GIVE_BACK, but leaves a choice to it */          \
    X(MEMO_CALL)   /* call site `operand`; it returns to the next, MEMO_DONE, or past it */        \
    X(FAIL_TWICE)  /* pop the guard, and fail */                                                   \
    X(BACK_COMMIT) /* pop the guard, going back to its position */

/* These are rare or slow enough to be functions. */
#define STEP_OPCODES(X)                                                                            \
    X(CUT)          /* make the top guard fail when it is resumed */                               \
    X(WAIT)         /* the same, until a REVIVE */                                                 \
    X(REVIVE)       /* make the top guard resume as it first would have */                         \
    X(GIVE_BACK)    /* end a span earlier, before one of `symbols`, and go to `target` */          \
    X(EXCEPT)       /* push a barrier to `target`, and go back to the frame's start */             \
    X(EXCEPT_CHECK) /* fail, through the barrier if this is where the first side ended */          \
    X(LONGEST)      /* push a barrier to `target` */                                               \
    X(LONGEST_NOTE) /* record in it that a match ends here, and fail */                            \
    X(LONGEST_END)  /* go to the furthest end that was recorded */                                 \
    X(MEMO_DONE)    /* record the call's match */                                                  \
    X(MEMO_FAILED)  /* record its failure */                                                       \
    X(GROW)         /* start growing rule `operand`, or answer with its seed and go to `target` */ \
    X(GROW_AGAIN)   /* if the seed grew, go back to the call before; else fail */                  \
    X(GROW_END)     /* answer with the seed; the rule has failed to better it */                   \
    X(EXPECT)       /* note that `expr` is wanted here; if NULL, the end */                        \
    X(HUSH)         /* push a frame, and note nothing until it is popped by UNHUSH */              \
    X(UNHUSH)                                                                                      \
    X(ACCEPT)                                                                                      \
    X(REJECT)

/*
 * Pairs that run with no dispatch between them: THEN if the first goes on to the second, TO if it
 * jumps there. The second stays in place, so other ways to it still work. It may itself be a pair,
 * listed earlier. Of the pairs that fit a place, the last is used.
 */
#define FUSED_OPCODES(THEN, TO)                                                                    \
    THEN(LEAF, RETURN)                                                                             \
    THEN(FOLD, RETURN)                                                                             \
    THEN(CLOSE, RETURN)                                                                            \
    TO(JUMP, FOLD)                                                                                 \
    TO(JUMP, CLOSE)                                                                                \
    TO(JUMP, FOLD_RETURN)                                                                          \
    TO(CALL, DISPATCH)                                                                             \
    TO(CALL, DISPATCH_TOKEN)                                                                       \
    TO(CALL, CALL)                                                                                 \
    TO(COMMIT, IF_SET)                                                                             \
    THEN(CLOSE, COMMIT)                                                                            \
    THEN(CLOSE, CLOSE)                                                                             \
    THEN(OPEN, OPEN)                                                                               \
    THEN(OPEN, IF_SET)                                                                             \
    THEN(OPEN, IF_TOKEN)                                                                           \
    TO(GUARD, OPEN)                                                                                \
    THEN(SET, LEAF)                                                                                \
    THEN(SPAN, LEAF)                                                                               \
    THEN(BEGIN, SET_LEAF)                                                                          \
    THEN(BEGIN, SPAN_LEAF)                                                                         \
    THEN(TOKEN, TOKEN)                                                                             \
    THEN(TOKEN, CALL)                                                                              \
    THEN(TOKEN, LEAF)                                                                              \
    THEN(TOKEN_SET, LEAF)                                                                          \
    THEN(BEGIN, TOKEN_LEAF)                                                                        \
    THEN(BEGIN, TOKEN_SET_LEAF)                                                                    \
    TO(IF_TOKEN, FOLD_RETURN)                                                                      \
    TO(IF_TOKEN, CLOSE)                                                                            \
    THEN(SKIP_BLANKS, LEAF)                                                                        \
    THEN(SKIP_BLANKS, FOLD)                                                                        \
    THEN(SKIP_BLANKS, CALL)                                                                        \
    THEN(SKIP_BLANKS, FOLD_RETURN)                                                                 \
    THEN(SKIP_BLANKS, CALL_TO_DISPATCH)                                                            \
    THEN(BYTE, SKIP_BLANKS)                                                                        \
    THEN(BYTE, SKIP_BLANKS_LEAF)                                                                   \
    THEN(BYTE, SKIP_BLANKS_FOLD)                                                                   \
    THEN(BYTE, SKIP_BLANKS_CALL)                                                                   \
    THEN(BYTE, SKIP_BLANKS_FOLD_RETURN)                                                            \
    THEN(BYTE, SKIP_BLANKS_CALL_TO_DISPATCH)                                                       \
    TO(IF_BYTE, BYTE_SKIP_BLANKS_CALL)                                                             \
    TO(IF_BYTE, BYTE_SKIP_BLANKS_CALL_TO_DISPATCH)                                                 \
    THEN(SPAN, BYTE)                                                                               \
    THEN(SPAN, UNLESS_BYTE)                                                                        \
    THEN(SPAN, IF_SET)                                                                             \
    THEN(SET, SPAN)                                                                                \
    THEN(SET, SPAN_UNLESS_BYTE)                                                                    \
    THEN(SET, SPAN_IF_SET)                                                                         \
    THEN(BYTE, SPAN)                                                                               \
    THEN(BYTE, SPAN_BACK)                                                                          \
    THEN(BYTE, SPAN_UNLESS_BYTE)                                                                   \
    THEN(BYTE, SET_SPAN)                                                                           \
    THEN(BYTE, SET_SPAN_IF_SET)                                                                    \
    THEN(OPTION, UNLESS_BYTE)                                                                      \
    THEN(BEGIN, BYTE_SPAN)                                                                         \
    THEN(BEGIN, AUTOMATON)                                                                         \
    THEN(STAMP, IF_SET)

enum opcode {
#define SINGLE(name) OP_##name,
#define THEN(first, second) OP_##first##_##second,
#define TO(first, second) OP_##first##_TO_##second,
    PLAIN_OPCODES(SINGLE) STEP_OPCODES(SINGLE) FUSED_OPCODES(THEN, TO)
#undef SINGLE
#undef THEN
#undef TO
};

/* Why a choice is on the stack. */
enum choice_role {
    CHOICE_PLAIN,
    CHOICE_SUSPECT, /* its alternatives are not in the order that defines the `first` tree */
    CHOICE_BARRIER, /* under a search of its own, and found by its place in the stack */
    CHOICE_SPENT,   /* resuming it reads no input at its position */
};

enum {
    MOST_STAMPED_CELLS = 7,
    MOST_CELLS_AT_ONCE = MOST_STAMPED_CELLS + 1, /* a stamp and its TAG_REPEAT */
};

/* The cells that a turn of a loop makes over one byte, by that byte. */
struct stamps {
    uint8_t of_byte[256]; /* a place in the list, or zero */
    const struct stamp {
        uint32_t count;
        uint32_t tags[MOST_STAMPED_CELLS]; /* outermost first */
    } * list;
};

/* Places in the code are distances in bytes from the instruction that names them. */
struct instruction {
    uint8_t opcode, byte;
    int32_t target;
    union {
        struct {
            uint32_t operand;
            union {
                int32_t resume;
                uint32_t depth, group;
            };
        };
        uint64_t word;
        const struct span_set *set; /* with all characters beyond ASCII, or none */
        const bool *flags;
        const uint64_t *symbols;
        const struct terminal *terminal;
        const struct automaton *automaton;
        const struct stamps *stamps;
        const struct core_expr *expr;
        int32_t *table;
    };
};

static inline const struct instruction *code_at(const struct instruction *from, int32_t distance)
{
    return (const struct instruction *)((const char *)from + distance);
}

/* Every program starts with these. */
enum {
    CODE_FAIL,
    CODE_REJECT,
    CODE_MEMO_FAILED,
    CODE_START
};

/* What a program is for. All flavours of a grammar accept the same inputs. */
enum flavour {
    FLAVOUR_FAST,
    FLAVOUR_LINEAR,    /* loops are rules, so that they too can be memoised */
    FLAVOUR_OBSERVED,  /* every call is a site, for traces and audits */
    FLAVOUR_EXPECTING, /* notes what is wanted where, for errors */
    FLAVOUR_EXPECTING_LINEAR,
};

struct call_site {
    const struct rule *callee;
    struct place place;
    uint32_t rule;       /* the callee's number in the program */
    uint32_t left_group; /* if it grows a seed; else NO_GROUP */
    bool costly;         /* whether a second call at one position could be more than a few steps */
    bool stores, probes;
};
#define NO_GROUP UINT32_MAX

struct program {
    const struct instruction *code;
    const struct call_site *sites;
    uint32_t site_count;
    const struct skipper *skipper;
    const bool *starts_skipped; /* by byte */
    const struct core *core;    /* what an EXPECT points into; NULL in other flavours */
    enum flavour flavour;
    bool ordered, trims;
    bool hides_trees; /* a loop may turn on nothing, making trees that the search never finds */
};

/*
 * Compiles a core into `arena`. Returns NULL if a context-free one has left recursion that no
 * loop can stand for.
 */
const struct program *program_compile(struct job *job, struct arena *arena, const struct core *core,
                                      enum flavour flavour);

#endif
