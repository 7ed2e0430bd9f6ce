/* Lists of terms: linking, copying, comparing and freeing them, all without recursion. */
#include "engines/rewrite/term.h"

enum {
    SLAB_BYTES = 4096
};

struct run list_between(const struct run *list, struct term *before, struct term *after)
{
    struct term *first = before ? before->next : list->first;
    if (first == after)
        return (struct run){0};
    return (struct run){first, after ? after->previous : list->last};
}

static void link_terms(struct run *list, struct term *before, struct term *after)
{
    *(before ? &before->next : &list->first) = after;
    *(after ? &after->previous : &list->last) = before;
}

void list_insert(struct run *list, struct term *after, struct run inserted)
{
    if (!inserted.first)
        return;
    link_terms(list, after ? after->previous : list->last, inserted.first);
    link_terms(list, inserted.last, after);
}

void list_cut(struct run *list, struct run run)
{
    if (!run.first)
        return;
    link_terms(list, run.first->previous, run.last->next);
    run.first->previous = run.last->next = NULL;
}

static struct run children_of(const struct term *term)
{
    return term->type == VATPARSE_NODE_TEXT ? (struct run){0} : term->children;
}

void terms_free(struct terms *terms, struct run list)
{
    if (!list.first)
        return;
    list.last->next = terms->spare;
    terms->spare = list.first;
}

static void add_slab(struct terms *terms)
{
    struct term *slab = job_zeroed(terms->job, 1, SLAB_BYTES);
    VECTOR_PUSH(terms->job, &terms->slabs, slab);
    for (size_t i = 1; i < SLAB_BYTES / sizeof *slab; i++)
        slab[i - 1].next = &slab[i];
    terms->spare = slab;
}

void terms_end(struct terms *terms)
{
    for (uint32_t i = 0; i < terms->slabs.count; i++)
        job_free(terms->job, terms->slabs.items[i], SLAB_BYTES);
    VECTOR_FREE(terms->job, &terms->slabs);
    VECTOR_FREE(terms->job, &terms->stack);
}

struct term *term_new(struct terms *terms, uint32_t kind, uint64_t stamp)
{
    job_tick(terms->job, 1);
    if (!terms->spare)
        add_slab(terms);
    struct term *term = terms->spare;
    terms->spare = term->next;
    terms_free(terms, children_of(term));
    uint16_t type = (uint16_t)terms->tree->legend->entries[kind].type;
    *term = (struct term){.span = NO_SPAN, .stamp = stamp, .kind = kind, .type = type};
    return term;
}

/* The copies share the originals' children, and wait on the stack for their own. */
static struct run copy_siblings(struct terms *terms, struct run run, uint64_t stamp)
{
    struct run copies = {0};
    for (const struct term *term = run.first; term; term = run_next(run, term)) {
        struct term *copy = term_new(terms, term->kind, 0);
        *copy = *term;
        copy->stamp = term->stamp > stamp ? term->stamp : stamp;
        list_insert(&copies, NULL, run_of(copy));
        if (children_of(copy).first)
            VECTOR_PUSH(terms->job, &terms->stack, copy);
    }
    return copies;
}

struct run terms_copy(struct terms *terms, struct run run, uint64_t stamp)
{
    uint32_t base = terms->stack.count;
    struct run copies = copy_siblings(terms, run, stamp);
    while (terms->stack.count > base) {
        struct term *copy = VECTOR_POP(&terms->stack);
        copy->children = copy_siblings(terms, copy->children, stamp);
    }
    return copies;
}

/* Pairs whose children are still to be compared go on the stack. */
static bool siblings_equal(struct terms *terms, struct run left, struct run right,
                           const uint32_t *name_of_kind)
{
    struct term *one = left.first, *other = right.first;
    for (; one && other; one = run_next(left, one), other = run_next(right, other)) {
        bool is_text = one->type == VATPARSE_NODE_TEXT;
        job_tick(terms->job, 1 + (is_text ? one->text.length / 64 : 0));
        if (is_text != (other->type == VATPARSE_NODE_TEXT) ||
            name_of_kind[one->kind] != name_of_kind[other->kind] ||
            (is_text && !text_equal(one->text, other->text)))
            return false;
        if (!is_text) {
            VECTOR_PUSH(terms->job, &terms->stack, one);
            VECTOR_PUSH(terms->job, &terms->stack, other);
        }
    }
    return !one && !other;
}

bool terms_equal(struct terms *terms, struct run left, struct run right,
                 const uint32_t *name_of_kind)
{
    uint32_t base = terms->stack.count;
    bool equal = siblings_equal(terms, left, right, name_of_kind);
    while (equal && terms->stack.count > base) {
        right = VECTOR_POP(&terms->stack)->children;
        left = VECTOR_POP(&terms->stack)->children;
        equal = siblings_equal(terms, left, right, name_of_kind);
    }
    terms->stack.count = base;
    return equal;
}
