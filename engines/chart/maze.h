/*
 * A maze: all the ways through one call of a rule, from its start to any of the ends that still
 * let the rest of the input be parsed. Its rooms are items and its doors are links, turned round.
 * Every room leads to an end, so always taking the most preferred door finds the first way.
 *
 * Where rules can derive themselves, no node may have a descendant of its own rule over its own
 * span. Each end then comes with the rules that would have to end there too and start where this
 * call does; a way to that end must not use them over its whole span.
 */
#ifndef ENGINES_CHART_MAZE_H
#define ENGINES_CHART_MAZE_H

#include "engines/chart/program.h"

#define NO_DOOR UINT32_MAX

/* Rules, by identity. Lists share their tails. */
struct rule_list {
    const struct rule_list *next;
    uint32_t rule;
};

struct maze_end {
    struct forest_link *item;
    const struct rule_list *barred;
};
typedef VECTOR(struct maze_end) end_vector;

struct room {
    struct forest_link *item; /* NULL for the start */
    uint32_t position;
    uint32_t doors; /* the first of those that leave it; an end has none */
    /* These are for rules that can derive themselves. */
    const struct rule_list *barred; /* that of the end that it `stops` at, and the maze's rule */
    bool stops;                     /* it leads to an end at its own position */
    bool goes_on;                   /* it leads to one further on */
};

struct door {
    const struct forest_link *link;
    uint32_t to, next;
};

struct maze {
    const struct chart_rule *rule;
    uint32_t first_room, first_door; /* of those that it has; the first room is the start */
    uint32_t room;                   /* the one reached */
    uint32_t move;                   /* the one chosen there */
    uint32_t move_end;               /* where it ends, if it is no call */
    /* For rules that can derive themselves: those used over all that has been matched so far. */
    const struct rule_list *spanning;
};

/* The mazes being walked, outermost first. Set `job` and `program`; the rest starts as zeros. */
struct mazes {
    struct job *job;
    const struct chart_program *program;
    VECTOR(struct maze) open;
    VECTOR(struct room) rooms;
    VECTOR(struct door) doors;
    end_vector ends;                  /* for the next maze */
    const struct rule_list *spanning; /* of the maze that was left last */
    bool forked;                      /* whether any item had two links */
};

/* Opens the maze of a rule that starts at `origin` and may end at any of `ends`. */
void maze_enter(struct mazes *mazes, uint32_t rule, uint32_t origin);

/*
 * Chooses the next move in the innermost maze, and returns one of its links. For a call it also
 * sets `ends`. At an end it leaves the maze and returns NULL.
 */
const struct forest_link *maze_choose(struct mazes *mazes);

/* Makes the chosen move, now that it is known to end at `position`. */
void maze_advance(struct mazes *mazes, uint32_t position);

#endif
