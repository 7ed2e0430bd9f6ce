/* Where the rewrites apply in a text. */
#ifndef ENGINES_ESPERAS_MATCH_H
#define ENGINES_ESPERAS_MATCH_H

#include "engines/esperas/recognizer.h"

struct match {
    const struct rewrite *rewrite;
    const uint32_t *bounds; /* slot i has the tokens from bounds[i] up to bounds[i + 1] */
    uint32_t layer;         /* the innermost that holds all of it */
};

struct match_visitor {
    void *context;
    /* Returns whether to go on. */
    bool (*visit)(void *context, struct match match);
    /*
     * If not NULL, fewer groups are never worse. It says whether the tokens that a match would give
     * have been reached with no groups, and such matches may then be left out.
     */
    bool (*is_needless)(void *context, struct match match);
};

struct match_finder {
    struct job *job;
    const struct esperas *esperas;
    const struct view *view;
    struct recognizer **recognizers; /* by layer and extent, each made when it is first needed */
    struct view front;               /* the text up to the core of a framed rewrite */
    struct recognizer front_recognizer;
    /* The index: for each word, a list of where it stands in the text, from the left. */
    uint32_t *first_uses;
    index_vector next_uses;
    /* Of the rewrite at hand. */
    index_vector cores, bounds, choices, heights;
    const struct match_visitor *visitor;
    uint64_t found;
};

void match_finder_begin(struct match_finder *finder, const struct view *view);

struct recognizer *match_finder_recognizer(struct match_finder *finder, uint32_t layer,
                                           enum extent extent);

/*
 * Visits the matches in the view's text, and returns whether there was one. Without `is_needless`
 * they are in order: by rule, then from the left, then with the earlier slots as long as can be.
 */
bool find_matches(struct match_finder *finder, const struct match_visitor *visitor);

#endif
