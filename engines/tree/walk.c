/* Walking a tape with no recursion. */
#include "engines/tree/tree.h"

struct walk walk_begin(struct job *job, const struct tree *tree, const vatparse_node *top)
{
    return (struct walk){.job = job, .tree = tree, .top = top, .next = top};
}

bool walk_step(struct walk *walk)
{
    job_tick(walk->job, 2);
    if (walk->node && !walk->leaving && node_type(walk->tree, walk->node) == VATPARSE_NODE_RULE)
        VECTOR_PUSH(walk->job, &walk->ancestors, walk->node);

    const vatparse_node *parent = walk->ancestors.count ? VECTOR_LAST(&walk->ancestors) : walk->top;
    walk->leaving = walk->next == parent + parent->size;
    if (walk->leaving && walk->ancestors.count == 0) {
        VECTOR_FREE(walk->job, &walk->ancestors);
        return false;
    }
    walk->node = walk->leaving ? VECTOR_POP(&walk->ancestors) : walk->next++;
    return true;
}
