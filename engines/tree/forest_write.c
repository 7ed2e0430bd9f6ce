/*
 * Writes forests for people. Links take one step each, which is hard to read, so the front part of
 * a rule gets a node of its own only where it has several derivations or is long and shared.
 */
#include "engines/tree/forest_write.h"

enum {
    FORMAT_VERSION = 1,
    MAX_REPEATED_STEPS = 8,
    MAX_AMBIGUITIES = 20,
    MAX_ALTERNATIVES = 8, /* shown of one ambiguity */
    MAX_CHILDREN = 16,    /* shown of one alternative */
};

#define NO_NODE UINT32_MAX

/* What is known of a node of the forest. */
struct sighting {
    uint32_t id;    /* as it is written, or NO_NODE if it is written as part of others */
    uint32_t steps; /* back to a node that is written */
    uint32_t end;   /* with skipped text left out */
};

/* A node, or else text. */
struct child {
    uint32_t node;
    uint32_t start, end;
};

struct view {
    struct output *output;
    const struct forest *forest;
    const struct tree *tree;
    struct sighting *sightings;
    index_vector written;          /* the nodes that have ids, in that order */
    VECTOR(struct child) children; /* of one derivation, last first */
};

static bool calls(const struct forest *forest, const struct forest_link *link)
{
    return forest->steps[link->step].type == STEP_CALL;
}

/* The root is only a call of the start rule, unless it also skips. */
static uint32_t top_node(const struct forest *forest)
{
    const struct forest_link *root = forest->nodes.items[0].links;
    return !root->next && !root->previous && calls(forest, root) ? root->child->number : 0;
}

/* Where the last thing that the node's first derivation marks ends, or else its start. */
static uint32_t trimmed_end(const struct view *view, const struct forest_node *node)
{
    const struct forest_link *link = node->links;
    if (view->forest->steps[link->step].marks)
        return link->match_end;
    if (calls(view->forest, link) &&
        view->sightings[link->child->number].end > forest_split(view->forest, node, link))
        return view->sightings[link->child->number].end;
    return link->previous ? view->sightings[link->previous->number].end : node->start;
}

static struct view view_of(struct output *output, const struct forest *forest,
                           const struct tree *tree)
{
    struct view view = {.output = output, .forest = forest, .tree = tree};
    view.sightings = JOB_ARRAY(output->job, struct sighting, forest->nodes.count);
    for (uint32_t i = 0; i < forest->nodes.count; i++) {
        job_tick(output->job, 1);
        view.sightings[i].end = forest->nodes.items[i].end;
    }
    uint32_t top = top_node(forest);
    for (uint32_t i = 0; i < forest->order.count; i++) {
        job_tick(output->job, 1);
        const struct forest_node *node = &forest->nodes.items[forest->order.items[i]];
        struct sighting *sighting = &view.sightings[forest->order.items[i]];
        const struct forest_link *front = node->links->previous;
        if (forest->trims)
            sighting->end = trimmed_end(&view, node);
        sighting->steps = 1 + (front ? view.sightings[front->number].steps : 0);
        if (node->called || node->links->next || forest->order.items[i] == top ||
            (node->uses > 1 && sighting->steps > MAX_REPEATED_STEPS))
            sighting->steps = 0;
    }
    for (uint32_t i = 0; i < forest->nodes.count; i++) {
        job_tick(output->job, 1);
        view.sightings[i].id = view.sightings[i].steps ? NO_NODE : view.written.count;
        if (!view.sightings[i].steps)
            VECTOR_PUSH(output->job, &view.written, i);
    }
    return view;
}

static void free_view(struct view *view)
{
    struct job *job = view->output->job;
    job_free(job, view->sightings, view->forest->nodes.count * sizeof *view->sightings);
    VECTOR_FREE(job, &view->written);
    VECTOR_FREE(job, &view->children);
}

static struct child as_child(const struct view *view, uint32_t node)
{
    return (struct child){node, view->forest->nodes.items[node].start, view->sightings[node].end};
}

/* Lists what one link of a node is made of. Past `limit` children, the rest is one front part. */
static void list_children(struct view *view, uint32_t number, const struct forest_link *link,
                          uint32_t limit)
{
    const struct forest *forest = view->forest;
    const struct forest_node *node = &forest->nodes.items[number];
    struct job *job = view->output->job;
    view->children.count = 0;
    for (; link; link = link->previous) {
        job_tick(job, 2);
        uint32_t split = forest_split(forest, node, link);
        if (calls(forest, link))
            VECTOR_PUSH(job, &view->children, as_child(view, link->child->number));
        else if (forest->steps[link->step].type == STEP_SCAN && link->match_end > split)
            VECTOR_PUSH(job, &view->children, (struct child){NO_NODE, split, link->match_end});
        if (link->previous && (view->sightings[link->previous->number].id != NO_NODE ||
                               view->children.count >= limit)) {
            VECTOR_PUSH(job, &view->children, as_child(view, link->previous->number));
            return;
        }
    }
}

/* In bytes. */
static struct span span_of(const struct view *view, struct child child)
{
    const struct input *input = view->tree->input;
    uint32_t start = input_offset(input, child.start);
    if (child.end <= child.start)
        return (struct span){start, start};
    return (struct span){start,
                         input->tokens ? input->tokens->spans[child.end - 1].end : child.end};
}

static vatparse_text text_at(const struct view *view, struct child child)
{
    struct span span = span_of(view, child);
    return (vatparse_text){(const char *)view->tree->input->bytes + span.start,
                           span.end - span.start};
}

/* JSON */

static void number_field(struct output *output, const char *name, uint64_t number)
{
    output_field(output, name);
    output_number(output, number);
}

/* An object's opening and its first fields. */
static void open_child(const struct view *view, struct child child)
{
    struct output *output = view->output;
    if (child.node == NO_NODE) {
        output_text(output, TEXT("{\"text\":"));
        output_quoted(output, text_at(view, child));
    } else {
        const struct forest_node *node = &view->forest->nodes.items[child.node];
        output_text(output, TEXT("{\"rule\":"));
        output_quoted(output, *node->rule);
        if (!node->whole)
            output_text(output, TEXT(",\"partial\":true"));
    }
    if (view->tree->ruler.unit != VATPARSE_OFFSETS_NONE) {
        struct span span = span_of(view, child);
        number_field(output, "start", ruler_measure(&view->tree->ruler, span.start));
        number_field(output, "end", ruler_measure(&view->tree->ruler, span.end));
    }
}

static void write_derivation(struct view *view, uint32_t node, const struct forest_link *link,
                             bool by_id)
{
    struct output *output = view->output;
    list_children(view, node, link, by_id ? UINT32_MAX : MAX_CHILDREN);
    output_text(output, TEXT("{\"children\":["));
    for (uint32_t i = view->children.count; i-- > 0;) {
        struct child child = view->children.items[i];
        if (by_id && child.node != NO_NODE) {
            output_text(output, TEXT("{\"node\":"));
            output_number(output, view->sightings[child.node].id);
        } else {
            open_child(view, child);
        }
        output_text(output, i ? TEXT("},") : TEXT("}"));
    }
    output_char(output, ']');
    if (view->forest->steps[link->step].alternative)
        number_field(output, "alternative", view->forest->steps[link->step].alternative);
    output_char(output, '}');
}

void write_forest_json(struct output *output, const struct forest *forest, const struct tree *tree)
{
    struct view view = view_of(output, forest, tree);
    output_text(output, TEXT("{\"version\":"));
    output_number(output, FORMAT_VERSION);
    output_text(output, TEXT(",\"root\":0,\"nodes\":["));
    for (uint32_t id = 0; id < view.written.count; id++) {
        uint32_t node = view.written.items[id];
        if (id)
            output_char(output, ',');
        open_child(&view, as_child(&view, node));
        number_field(output, "id", id);
        output_text(output, TEXT(",\"derivations\":["));
        for (const struct forest_link *link = forest->nodes.items[node].links; link;
             link = link->next) {
            write_derivation(&view, node, link, true);
            output_text(output, link->next ? TEXT(",") : TEXT("]}"));
        }
    }
    output_text(output, TEXT("]}"));
    free_view(&view);
}

static void write_ambiguity(struct view *view, uint32_t node)
{
    struct output *output = view->output;
    uint64_t ways = 0;
    open_child(view, as_child(view, node));
    output_text(output, TEXT(",\"alternatives\":["));
    for (const struct forest_link *link = view->forest->nodes.items[node].links; link;
         link = link->next) {
        job_tick(output->job, 1);
        if (++ways > MAX_ALTERNATIVES)
            continue;
        if (ways > 1)
            output_char(output, ',');
        write_derivation(view, node, link, false);
    }
    output_char(output, ']');
    number_field(output, "ways", ways);
    output_char(output, '}');
}

static int compare_spans(const void *left, const void *right, void *context)
{
    const struct forest_node *nodes = context;
    const struct forest_node *one = &nodes[*(const uint32_t *)left];
    const struct forest_node *other = &nodes[*(const uint32_t *)right];
    if (one->start != other->start)
        return one->start < other->start ? -1 : 1;
    return (one->end < other->end) - (one->end > other->end);
}

static index_vector first_forks(struct output *output, const struct forest *forest)
{
    index_vector forks = {0};
    for (uint32_t node = 0; node < forest->nodes.count; node++) {
        job_tick(output->job, 1);
        if (forest->nodes.items[node].links->next)
            VECTOR_PUSH(output->job, &forks, node);
    }
    sort_items(output->job, forks.items, forks.count, sizeof *forks.items, compare_spans,
               forest->nodes.items);
    forks.count = forks.count < MAX_AMBIGUITIES ? forks.count : MAX_AMBIGUITIES;
    return forks;
}

void write_ambiguities_json(struct output *output, const struct forest *forest,
                            const struct tree *tree)
{
    struct view view = view_of(output, forest, tree);
    index_vector forks = first_forks(output, forest);
    output_char(output, '[');
    for (uint32_t i = 0; i < forks.count; i++) {
        if (i)
            output_char(output, ',');
        write_ambiguity(&view, forks.items[i]);
    }
    output_char(output, ']');
    VECTOR_FREE(output->job, &forks);
    free_view(&view);
}

/* Text */

/* A rule's name and its span, as in `sum 0-3`. */
static void write_title(const struct view *view, uint32_t node,
                        void (*write_name)(struct output *output, vatparse_text name))
{
    struct span span = span_of(view, as_child(view, node));
    write_name(view->output, *view->forest->nodes.items[node].rule);
    if (!view->forest->nodes.items[node].whole)
        output_text(view->output, TEXT(" (part)"));
    if (view->tree->ruler.unit == VATPARSE_OFFSETS_NONE)
        return;
    output_char(view->output, ' ');
    output_number(view->output, ruler_measure(&view->tree->ruler, span.start));
    output_char(view->output, '-');
    output_number(view->output, ruler_measure(&view->tree->ruler, span.end));
}

static void write_children_text(const struct view *view)
{
    if (!view->children.count)
        output_text(view->output, TEXT("nothing"));
    for (uint32_t i = view->children.count; i-- > 0;) {
        if (view->children.items[i].node == NO_NODE)
            output_quoted(view->output, text_at(view, view->children.items[i]));
        else
            write_title(view, view->children.items[i].node, output_visible);
        output_string(view->output, i ? ", " : "");
    }
}

static void write_line(struct view *view, uint32_t node, bool abridged)
{
    uint32_t shown = 0;
    output_string(view->output, abridged ? "ambiguous: " : "forest: ");
    write_title(view, node, output_visible);
    for (const struct forest_link *link = view->forest->nodes.items[node].links; link;
         link = link->next) {
        output_string(view->output, shown ? " | " : " = ");
        if (++shown > MAX_ALTERNATIVES && abridged) {
            output_text(view->output, TEXT("..."));
            break;
        }
        list_children(view, node, link, abridged ? MAX_CHILDREN : UINT32_MAX);
        write_children_text(view);
    }
    output_char(view->output, '\n');
}

void write_forest_text(struct output *output, const struct forest *forest, const struct tree *tree)
{
    struct view view = view_of(output, forest, tree);
    for (uint32_t id = 0; id < view.written.count; id++)
        write_line(&view, view.written.items[id], false);
    free_view(&view);
}

void write_ambiguities_text(struct output *output, const struct forest *forest,
                            const struct tree *tree)
{
    struct view view = view_of(output, forest, tree);
    index_vector forks = first_forks(output, forest);
    for (uint32_t i = 0; i < forks.count; i++)
        write_line(&view, forks.items[i], true);
    VECTOR_FREE(output->job, &forks);
    free_view(&view);
}

/* DOT. A vertex is named by a letter and a number: n for nodes, d for derivations, t for text. */

struct vertex {
    char letter;
    uint64_t number;
};

static void write_vertex(struct output *output, struct vertex vertex)
{
    output_char(output, vertex.letter);
    output_number(output, vertex.number);
}

static void write_edge(struct output *output, struct vertex from, struct vertex to)
{
    output_text(output, TEXT("  "));
    write_vertex(output, from);
    output_text(output, TEXT(" -> "));
    write_vertex(output, to);
    output_text(output, TEXT(";\n"));
}

static void declare(struct output *output, struct vertex vertex, const char *attributes)
{
    output_text(output, TEXT("  "));
    write_vertex(output, vertex);
    output_text(output, TEXT(" ["));
    output_string(output, attributes);
}

static void draw_node(const struct view *view, uint32_t number)
{
    struct output *output = view->output;
    const struct forest_node *node = &view->forest->nodes.items[number];
    declare(output, (struct vertex){'n', view->sightings[number].id}, "label=\"");
    write_title(view, number, output_dot_label);
    output_string(output, node->whole ? "\"" : "\", style=dashed");
    output_string(output, node->links->next ? ", color=red];\n" : "];\n");
}

static void draw_children(const struct view *view, struct vertex parent, uint64_t *vertices)
{
    for (uint32_t i = view->children.count; i-- > 0;) {
        struct child child = view->children.items[i];
        if (child.node != NO_NODE) {
            write_edge(view->output, parent, (struct vertex){'n', view->sightings[child.node].id});
            continue;
        }
        struct vertex text = {'t', ++*vertices};
        declare(view->output, text, "shape=box, label=\"");
        output_dot_label(view->output, text_at(view, child));
        output_text(view->output, TEXT("\"];\n"));
        write_edge(view->output, parent, text);
    }
}

void write_forest_dot(struct output *output, const struct forest *forest, const struct tree *tree)
{
    struct view view = view_of(output, forest, tree);
    uint64_t vertices = 0;
    output_text(output, TEXT("digraph forest {\n  ordering=out;\n"));
    for (uint32_t id = 0; id < view.written.count; id++) {
        uint32_t node = view.written.items[id];
        const struct forest_link *links = forest->nodes.items[node].links;
        draw_node(&view, node);
        for (const struct forest_link *link = links; link; link = link->next) {
            struct vertex parent = {'n', id};
            if (links->next) {
                struct vertex derivation = {'d', ++vertices};
                declare(output, derivation, "shape=point];\n");
                write_edge(output, parent, derivation);
                parent = derivation;
            }
            list_children(&view, node, link, UINT32_MAX);
            draw_children(&view, parent, &vertices);
        }
    }
    output_char(output, '}');
    free_view(&view);
}
