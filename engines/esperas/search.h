/* The search for a rewriting of the input that the start phrase derives. */
#ifndef ENGINES_ESPERAS_SEARCH_H
#define ENGINES_ESPERAS_SEARCH_H

#include "engines/esperas/states.h"

struct search {
    struct job *job;
    const struct esperas *esperas;
    struct dictionary dictionary;
    struct view view;
    struct match_finder finder;
    struct states states;
    uint64_t most_steps, most_tokens;
    const struct rewrite *overlong; /* one whose step was left out for its length, or NULL */

    uint32_t result; /* a state, or NO_INDEX */
    /* Of the states that no rewrite applies to, the one in which the start phrase came nearest. */
    uint32_t dead_end, dead_end_shortfall;

    /* Of the state that is being expanded. */
    uint32_t parent;
    bool takes_one; /* new state */
};

/* If there is no result, there is none to be found: a search that is cut short fails the job. */
void search_run(struct search *search, struct job *job, const struct composition *composition);

#endif
