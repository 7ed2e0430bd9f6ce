/*
 * Makes the items that inheritance skipped. When a frame that inherits is complete, so is every
 * frame between it and its ancestor, but the chart has only one folded link to say so. Trees need
 * them all, and so they are made for just those folds that turn out to be part of a tree.
 */
#include "engines/chart/recognizer.h"

/* A frame that is complete where the node being unfolded ends. */
struct heir {
    struct frame *frame;
    struct forest_link *item; /* NULL until it has a link */
};

struct unfolding {
    struct job *job;
    VECTOR(struct heir) heirs; /* first the ancestor; a frame's `latest` is its place here */
};

static struct heir *heir_of(struct unfolding *unfolding, struct frame *frame)
{
    uint32_t index = frame->latest;
    if (index >= unfolding->heirs.count || unfolding->heirs.items[index].frame != frame) {
        frame->latest = unfolding->heirs.count;
        VECTOR_PUSH(unfolding->job, &unfolding->heirs, (struct heir){frame, NULL});
    }
    return &unfolding->heirs.items[frame->latest];
}

static void add_link(struct heir *heir, struct forest_link *link)
{
    link->next = heir->item ? heir->item->next : NULL;
    if (heir->item)
        heir->item->next = link;
    else
        heir->item = link;
}

static struct forest_link *copy_link(struct job *job, struct forest_link link)
{
    return memcpy(job_alloc(job, sizeof link), &link, sizeof link);
}

void chart_unfold(struct job *job, struct forest_link *node)
{
    struct unfolding unfolding = {.job = job};
    const struct forest_link *fold = node;
    while (!fold->folded)
        fold = fold->next;
    heir_of(&unfolding, ((const struct frame *)fold->fold)->ancestor);

    /* Others point at the node, so its links are gathered apart and the first is copied back. */
    for (struct forest_link *link = copy_link(job, *node), *next; link; link = next) {
        job_tick(job, 1);
        next = link->next;
        if (link->folded)
            heir_of(&unfolding, link->fold)->item = link->child;
        else
            add_link(&unfolding.heirs.items[0], link);
    }
    for (uint32_t i = 1; i < unfolding.heirs.count; i++) {
        struct heir heir = unfolding.heirs.items[i];
        for (const struct parent *parent = heir.frame->parents; parent; parent = parent->next) {
            job_tick(job, 2);
            struct forest_link link = {
                .previous = parent->item,
                .child = heir.item,
                .end = node->end,
                .step = parent->move,
            };
            add_link(heir_of(&unfolding, parent->frame), copy_link(job, link));
        }
    }
    *node = *unfolding.heirs.items[0].item;
    node->has_folds = false;
    VECTOR_FREE(job, &unfolding.heirs);
}
