/* Builds mazes by walking links backwards, and finds the first way through them. */
#include "engines/chart/maze.h"

#include "engines/chart/recognizer.h"

/* The item's room, which is added if it is new. Items stay numbered until `forget_rooms`. */
static uint32_t room_of(struct mazes *mazes, struct forest_link *item)
{
    if (!item->numbered) {
        if (item->has_folds)
            chart_unfold(mazes->job, item);
        VECTOR_PUSH(mazes->job, &mazes->rooms,
                    (struct room){.item = item, .position = item->end, .doors = NO_DOOR});
        item->number = mazes->rooms.count - 1;
        item->numbered = true;
        mazes->forked |= item->next != NULL;
    }
    return item->number;
}

static void forget_rooms(const struct mazes *mazes, uint32_t first)
{
    for (uint32_t i = first; i < mazes->rooms.count; i++) {
        const struct room *room = &mazes->rooms.items[i];
        job_tick(mazes->job, 1);
        room->item->end = room->position;
        room->item->numbered = false;
    }
}

static bool is_idle(const struct mazes *mazes, const struct forest_link *link)
{
    return mazes->program->steps[link->step].type == STEP_IDLE;
}

/* Cycles */

static bool is_listed(struct job *job, const struct rule_list *list, uint32_t rule)
{
    for (; list && list->rule != rule; list = list->next)
        job_tick(job, 1);
    return list != NULL;
}

/* A rule that is only part of another may repeat. */
static const struct rule_list *with_rule(const struct mazes *mazes, const struct rule_list *list,
                                         uint32_t rule)
{
    if (rule == NO_RULE || is_listed(mazes->job, list, rule))
        return list;
    struct rule_list *longer = job_alloc(mazes->job, sizeof *longer);
    *longer = (struct rule_list){list, rule};
    return longer;
}

/* Whether the move calls a rule that could lead back to the maze's own over the same span. */
static bool calls_cycle(const struct mazes *mazes, const struct maze *maze, uint32_t move_index)
{
    const struct chart_program *program = mazes->program;
    const struct move *move = &program->moves[move_index];
    uint32_t cycle = maze->rule->cycle;
    return cycle && move->type == MOVE_CALL && program->rules[move->rule].cycle == cycle;
}

static uint32_t callee_of(const struct mazes *mazes, const struct forest_link *call)
{
    return mazes->program->rules[mazes->program->moves[call->step].rule].identity;
}

static uint32_t origin_of(const struct mazes *mazes, const struct maze *maze)
{
    return mazes->rooms.items[maze->first_room].position;
}

static uint32_t end_of(const struct mazes *mazes, const struct forest_link *item)
{
    return item->numbered ? mazes->rooms.items[item->number].position : item->end;
}

/* A search among the items that span from the maze's origin to `end`, in rooms of its own. */
struct search {
    struct mazes *mazes;
    const struct maze *maze;
    const struct rule_list *barred;
    uint32_t end;
};

static bool is_derived(const struct search *search, struct forest_link *item)
{
    uint32_t room = room_of(search->mazes, item);
    return search->mazes->rooms.items[room].stops;
}

/* Whether the link's parts are known to do without the barred rules. It adds those that are new. */
static bool link_is_derived(const struct search *search, const struct forest_link *link)
{
    struct mazes *mazes = search->mazes;
    uint32_t origin = origin_of(mazes, search->maze);
    uint32_t split = link->previous ? end_of(mazes, link->previous) : origin;
    if (is_idle(mazes, link))
        return false;
    bool front = !link->previous || split < search->end || is_derived(search, link->previous);
    if (split > origin || !calls_cycle(mazes, search->maze, link->step))
        return front;
    return !is_listed(mazes->job, search->barred, callee_of(mazes, link)) &&
           is_derived(search, link->child) && front;
}

/* Whether the call has a derivation with no barred rule over its whole span. */
static bool can_avoid(struct mazes *mazes, const struct maze *maze, const struct forest_link *call,
                      const struct rule_list *barred)
{
    if (is_listed(mazes->job, barred, callee_of(mazes, call)))
        return false;
    struct search search = {mazes, maze, barred, call->child->end};
    uint32_t first = room_of(mazes, call->child);
    /* Down the rooms to find more, and back up them to spread what is known. */
    for (bool changed = true, down = true; changed && !mazes->rooms.items[first].stops;
         down = !down) {
        changed = down;
        for (uint32_t i = first; i < mazes->rooms.count; i++) {
            uint32_t count = mazes->rooms.count;
            uint32_t room = down ? i : count - 1 - (i - first);
            for (const struct forest_link *link = mazes->rooms.items[room].item;
                 link && !mazes->rooms.items[room].stops; link = link->next) {
                job_tick(mazes->job, 2);
                if (link_is_derived(&search, link))
                    mazes->rooms.items[room].stops = changed = true;
            }
        }
    }
    bool found = mazes->rooms.items[first].stops;
    forget_rooms(mazes, first);
    mazes->rooms.count = first;
    return found;
}

/* Whether the door's call would span the whole maze, were that to end where the call does. */
static bool may_span(const struct mazes *mazes, const struct maze *maze, uint32_t from,
                     uint32_t move)
{
    return calls_cycle(mazes, maze, move) &&
           mazes->rooms.items[from].position == origin_of(mazes, maze);
}

/* Whether the maze can end where the door does. */
static bool stops_after(struct mazes *mazes, const struct maze *maze, uint32_t from,
                        struct door door)
{
    struct room to = mazes->rooms.items[door.to];
    return to.stops && (!may_span(mazes, maze, from, door.link->step) ||
                        can_avoid(mazes, maze, door.link, to.barred));
}

/* Returns whether it learnt anything about the room. */
static bool explore(struct mazes *mazes, const struct maze *maze, uint32_t from)
{
    struct room known = mazes->rooms.items[from];
    struct room room = known;
    for (uint32_t i = room.doors; i != NO_DOOR; i = mazes->doors.items[i].next) {
        job_tick(mazes->job, 1);
        struct door door = mazes->doors.items[i];
        struct room to = mazes->rooms.items[door.to];
        room.goes_on |= to.goes_on;
        if (to.position > room.position) {
            room.goes_on = room.goes_on || room.position > origin_of(mazes, maze) ||
                           stops_after(mazes, maze, from, door);
        } else if (!room.stops && stops_after(mazes, maze, from, door)) {
            room.stops = true;
            room.barred = to.barred;
        }
    }
    mazes->rooms.items[from] = room;
    return room.stops != known.stops || room.goes_on != known.goes_on;
}

static void explore_all(struct mazes *mazes, const struct maze *maze)
{
    for (uint32_t i = 0; i < mazes->ends.count; i++) {
        struct room *end = &mazes->rooms.items[maze->first_room + 1 + i];
        end->stops = true;
        end->barred = with_rule(mazes, mazes->ends.items[i].barred, maze->rule->identity);
    }
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t room = maze->first_room; room < mazes->rooms.count; room++)
            changed |= explore(mazes, maze, room);
    }
}

/* Whether taking the door still allows a tree with no cycle. */
static bool is_open(struct mazes *mazes, const struct maze *maze, struct door door)
{
    struct room to = mazes->rooms.items[door.to];
    if (!maze->rule->cycle || to.goes_on)
        return true;
    if (to.position == mazes->rooms.items[maze->room].position)
        for (const struct rule_list *used = maze->spanning; used; used = used->next)
            if (is_listed(mazes->job, to.barred, used->rule))
                return false;
    return stops_after(mazes, maze, maze->room, door);
}

/* Walking */

void maze_enter(struct mazes *mazes, uint32_t rule, uint32_t origin)
{
    struct job *job = mazes->job;
    uint32_t start = mazes->rooms.count;
    struct maze maze = {.rule = &mazes->program->rules[rule],
                        .first_room = start,
                        .first_door = mazes->doors.count,
                        .room = start};
    VECTOR_PUSH(job, &mazes->rooms, (struct room){.position = origin, .doors = NO_DOOR});
    for (uint32_t i = 0; i < mazes->ends.count; i++)
        room_of(mazes, mazes->ends.items[i].item);
    for (uint32_t to = start + 1; to < mazes->rooms.count; to++) {
        for (const struct forest_link *link = mazes->rooms.items[to].item; link;
             link = link->next) {
            job_tick(job, 2);
            if (is_idle(mazes, link))
                continue;
            uint32_t from = link->previous ? room_of(mazes, link->previous) : start;
            VECTOR_PUSH(job, &mazes->doors,
                        (struct door){link, to, mazes->rooms.items[from].doors});
            mazes->rooms.items[from].doors = mazes->doors.count - 1;
        }
    }
    forget_rooms(mazes, start + 1);
    if (maze.rule->cycle)
        explore_all(mazes, &maze);
    VECTOR_PUSH(job, &mazes->open, maze);
}

static void leave(struct mazes *mazes)
{
    struct maze maze = VECTOR_POP(&mazes->open);
    mazes->rooms.count = maze.first_room;
    mazes->doors.count = maze.first_door;
    if (maze.rule->cycle)
        mazes->spanning = with_rule(mazes, maze.spanning, maze.rule->identity);
}

const struct forest_link *maze_choose(struct mazes *mazes)
{
    struct maze *maze = &VECTOR_LAST(&mazes->open);
    const struct forest_link *best = NULL;
    for (uint32_t i = mazes->rooms.items[maze->room].doors; i != NO_DOOR;
         i = mazes->doors.items[i].next) {
        job_tick(mazes->job, 1);
        struct door door = mazes->doors.items[i];
        if ((best && door.link->step > best->step) || !is_open(mazes, maze, door))
            continue;
        if (!best || door.link->step < best->step)
            mazes->ends.count = 0;
        best = door.link;
        const struct room *to = &mazes->rooms.items[door.to];
        maze->move = best->step;
        maze->move_end = to->position;
        if (mazes->program->moves[best->step].type == MOVE_CALL) {
            bool spans = !to->goes_on && may_span(mazes, maze, maze->room, best->step);
            VECTOR_PUSH(mazes->job, &mazes->ends,
                        (struct maze_end){best->child, spans ? to->barred : NULL});
        }
    }
    if (!best)
        leave(mazes);
    return best;
}

void maze_advance(struct mazes *mazes, uint32_t position)
{
    struct maze *maze = &VECTOR_LAST(&mazes->open);
    const struct room *from = &mazes->rooms.items[maze->room];
    if (position > from->position)
        maze->spanning = NULL;
    if (may_span(mazes, maze, maze->room, maze->move))
        for (const struct rule_list *used = mazes->spanning; used; used = used->next)
            maze->spanning = with_rule(mazes, maze->spanning, used->rule);
    const struct door *door = &mazes->doors.items[from->doors];
    while (door->link->step != maze->move || mazes->rooms.items[door->to].position != position)
        door = &mazes->doors.items[door->next];
    maze->room = door->to;
}
