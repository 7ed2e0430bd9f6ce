/* Gathers the nodes of a forest, and counts its trees. */
#include "engines/tree/forest.h"

#include <gmp.h>

struct visit {
    uint32_t node;
    const struct forest_link *link; /* the next to look at */
};

struct gathering {
    struct job *job;
    struct forest *forest;
    VECTOR(struct visit) path;
    VECTOR(bool) on_path;
};

/* The parts of an ambiguous node lie all over the chart, and are best fetched side by side. */
static void prefetch_parts(struct job *job, const struct forest_link *link)
{
    for (; link->next; link = link->next) {
        __builtin_prefetch(link->previous);
        __builtin_prefetch(link->child);
        job_tick(job, 2);
    }
}

/* Returns whether the node is new, and so is now the one being visited. */
static bool enter(struct gathering *gathering, struct forest_node node)
{
    struct job *job = gathering->job;
    struct forest *forest = gathering->forest;
    struct forest_link *links = node.links;
    if (links->numbered) {
        forest->cyclic |= gathering->on_path.items[links->number];
        return false;
    }
    if (links->has_folds)
        forest->unfold(job, links);
    prefetch_parts(job, links);
    node.end = links->end;
    links->number = forest->nodes.count;
    links->numbered = true;
    VECTOR_PUSH(job, &forest->nodes, node);
    VECTOR_PUSH(job, &gathering->on_path, true);
    VECTOR_PUSH(job, &gathering->path, (struct visit){links->number, links});
    return true;
}

/* Enters the first part of the link that is new, if there is one. */
static bool enter_part(struct gathering *gathering, uint32_t number, const struct forest_link *link)
{
    const struct forest *forest = gathering->forest;
    struct forest_node node = forest->nodes.items[number];
    struct forest_node front = {.links = link->previous, .rule = node.rule, .start = node.start};
    if (link->previous && enter(gathering, front))
        return true;
    const struct forest_step *step = &forest->steps[link->step];
    return step->type == STEP_CALL &&
           enter(gathering, (struct forest_node){.links = link->child,
                                                 .rule = step->name,
                                                 .start = forest_split(forest, &node, link),
                                                 .called = true,
                                                 .whole = step->whole});
}

static void count_uses(struct forest *forest, const struct forest_link *link)
{
    if (link->previous)
        forest->nodes.items[link->previous->number].uses++;
    if (forest->steps[link->step].type == STEP_CALL)
        forest->nodes.items[link->child->number].uses++;
}

static bool is_founded(const struct forest *forest, const struct forest_link *link,
                       const bool *founded)
{
    return (!link->previous || founded[link->previous->number]) &&
           (forest->steps[link->step].type != STEP_CALL || founded[link->child->number]);
}

static void swap_derivations(struct forest_link *one, struct forest_link *other)
{
    struct forest_link copy = *one;
    one->previous = other->previous;
    one->child = other->child;
    one->step = other->step;
    other->previous = copy.previous;
    other->child = copy.child;
    other->step = copy.step;
}

/* Gives each node a first link whose parts were given theirs earlier. */
static void put_cycles_last(struct job *job, const struct forest *forest)
{
    bool *founded = JOB_ARRAY(job, bool, forest->nodes.count);
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t i = 0; i < forest->order.count; i++) {
            uint32_t node = forest->order.items[i];
            struct forest_link *first = forest->nodes.items[node].links;
            job_tick(job, 1);
            for (struct forest_link *link = first; link && !founded[node]; link = link->next) {
                job_tick(job, 1);
                if (is_founded(forest, link, founded)) {
                    swap_derivations(first, link);
                    founded[node] = changed = true;
                }
            }
        }
    }
}

void forest_gather(struct job *job, struct forest *forest, struct forest_node root)
{
    struct gathering gathering = {.job = job, .forest = forest};
    VECTOR_RESERVE(job, &gathering.on_path, 1);
    enter(&gathering, root);
    while (gathering.path.count) {
        job_tick(job, 2);
        struct visit visit = VECTOR_LAST(&gathering.path);
        if (!visit.link) {
            gathering.path.count--;
            gathering.on_path.items[visit.node] = false;
            VECTOR_PUSH(job, &forest->order, visit.node);
        } else if (!enter_part(&gathering, visit.node, visit.link)) {
            count_uses(forest, visit.link);
            VECTOR_LAST(&gathering.path).link = visit.link->next;
        }
    }
    VECTOR_FREE(job, &gathering.path);
    VECTOR_FREE(job, &gathering.on_path);
    if (forest->cyclic)
        put_cycles_last(job, forest);
}

/*
 * Counting uses only those functions of GMP that work in the memory they are given: the others
 * call malloc, and abort when it fails.
 */

/* A positive number, with no leading zero limb. A node's is freed after its last use. */
struct tally {
    const mp_limb_t *limbs;
    uint32_t size;
    uint32_t uses;
};

typedef VECTOR(mp_limb_t) limb_vector;

static const mp_limb_t one_limb = 1;

static void add_product(struct job *job, limb_vector *sum, struct tally left, struct tally right)
{
    struct tally longer = left.size < right.size ? right : left;
    struct tally shorter = left.size < right.size ? left : right;
    uint32_t size = (sum->count > left.size + right.size ? sum->count : left.size + right.size) + 1;
    VECTOR_RESERVE(job, sum, size - sum->count);
    memset(sum->items + sum->count, 0, (size - sum->count) * sizeof *sum->items);
    for (uint32_t i = 0; i < shorter.size; i++) {
        job_tick(job, 1 + longer.size / 8);
        mp_limb_t *rest = sum->items + i + longer.size;
        mp_limb_t carry = mpn_addmul_1(sum->items + i, longer.limbs, longer.size, shorter.limbs[i]);
        mpn_add_1(rest, rest, size - i - longer.size, carry);
    }
    while (sum->items[size - 1] == 0)
        size--;
    sum->count = size;
}

static const char *decimal(struct job *job, struct tally tally)
{
    enum {
        CHUNK_DIGITS = 19
    };
    _Static_assert(GMP_NUMB_BITS == 64, "a limb holds a chunk of digits");
    const mp_limb_t chunk_base = UINT64_C(10000000000000000000);
    mp_limb_t *rest = JOB_ARRAY(job, mp_limb_t, tally.size);
    memcpy(rest, tally.limbs, tally.size * sizeof *rest);
    size_t length = ((size_t)tally.size + 1) * (CHUNK_DIGITS + 1);
    char *digit = JOB_ARRAY(job, char, length + 1) + length;
    for (uint32_t size = tally.size; size; size -= rest[size - 1] == 0) {
        job_tick(job, size);
        mp_limb_t chunk = mpn_divrem_1(rest, 0, rest, size, chunk_base);
        for (int i = 0; i < CHUNK_DIGITS; i++, chunk /= 10)
            *--digit = (char)('0' + chunk % 10);
    }
    return digit + strspn(digit, "0");
}

/* The tallies of the two parts of a link. The last tally is 1, for a part that is not there. */
static void find_parts(const struct forest *forest, const struct forest_link *link,
                       struct tally *tallies, struct tally *parts[static 2])
{
    bool calls = forest->steps[link->step].type == STEP_CALL;
    parts[0] = &tallies[link->previous ? link->previous->number : forest->nodes.count];
    parts[1] = &tallies[calls ? link->child->number : forest->nodes.count];
}

static void release(struct job *job, struct tally *tally)
{
    if (--tally->uses == 0 && tally->limbs != &one_limb)
        job_free(job, (void *)tally->limbs, tally->size * sizeof *tally->limbs);
}

static void settle(struct job *job, struct tally *tally, const limb_vector *sum)
{
    size_t bytes = sum->count * sizeof *sum->items;
    tally->size = sum->count;
    tally->limbs = sum->count == 1 && sum->items[0] == 1
                       ? &one_limb
                       : memcpy(job_alloc(job, bytes), sum->items, bytes);
}

const char *forest_count(struct job *job, const struct forest *forest)
{
    if (forest->cyclic)
        return "infinite";
    uint32_t count = forest->nodes.count;
    struct tally *tallies = JOB_ARRAY(job, struct tally, (size_t)count + 1);
    struct tally *parts[2];
    tallies[count] = (struct tally){.limbs = &one_limb, .size = 1};
    limb_vector sum = {0};
    VECTOR_RESERVE(job, &sum, 1);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t node = forest->order.items[i];
        sum.count = 0;
        prefetch_parts(job, forest->nodes.items[node].links);
        for (const struct forest_link *link = forest->nodes.items[node].links; link;
             link = link->next) {
            find_parts(forest, link, tallies, parts);
            add_product(job, &sum, *parts[0], *parts[1]);
            release(job, parts[0]);
            release(job, parts[1]);
        }
        tallies[node].uses = forest->nodes.items[node].uses;
        settle(job, &tallies[node], &sum);
    }
    return decimal(job, tallies[0]);
}
