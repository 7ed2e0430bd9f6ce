/*
 * From trail to tape in one backward pass, in place.
 *
 * Read from its end, a trail gives each node before its children, the last child first. A node
 * waits in a frame while its children are read, and is then written in front of them:
 *
 *     cells not yet read | free | nodes written
 *
 * Leaves that have no cell may use up the free part, which is then widened.
 */
#include "engines/tree/tree.h"

union slot {
    struct cell cell;
    vatparse_node node;
};
_Static_assert(sizeof(union slot) == sizeof(struct cell) &&
                   sizeof(union slot) == sizeof(vatparse_node),
               "a node takes the place of a cell");

enum frame_type {
    FRAME_NODE,
    FRAME_NODE_UNLESS_SINGLE,
    FRAME_LABEL,
    FRAME_SPLICE,
};

struct frame {
    /* Its span bounds what is inside. Until it closes, its size is the count written before it. */
    vatparse_node node;
    uint32_t first;  /* it closes when reading has come down to this cell */
    uint32_t start;  /* as a position */
    uint32_t resume; /* where reading goes on after a splice */
    uint16_t type;
    uint16_t label; /* for the nodes directly inside */
};

struct builder {
    struct job *job;
    const struct tree *tree;
    const uint8_t *treatments;
    const struct tokens *tokens;
    enum gaps gaps;

    union slot *slots;
    uint32_t capacity;
    uint32_t read;     /* the next cell is the one before this */
    uint32_t kept;     /* inside a splice, the cells before this are still needed; else zero */
    uint32_t out, end; /* the nodes written */
    uint32_t cursor;   /* the input from this position on is accounted for */
    uint32_t hidden;   /* how many hidden tokens are still to be placed */
    VECTOR(struct frame) frames;
};

static uint32_t clamp(uint32_t value, uint32_t least, uint32_t most)
{
    return value < least ? least : value > most ? most : value;
}

static vatparse_node node_of(uint32_t kind, uint32_t label, struct span span, uint32_t size)
{
    return (vatparse_node){kind, label, span.start, span.end, size};
}

static __attribute__((noinline)) void widen(struct builder *builder, uint64_t more)
{
    uint32_t written = builder->end - builder->out;
    uint64_t end = builder->end + more;
    if (end > builder->capacity)
        builder->slots =
            vector_grow(builder->job, builder->slots, &builder->capacity, end, sizeof(union slot));
    memmove(builder->slots + end - written, builder->slots + builder->out,
            written * sizeof(union slot));
    builder->end = (uint32_t)end;
    builder->out = builder->end - written;
    job_tick(builder->job, written / 4);
}

ALWAYS_INLINE void put(struct builder *builder, vatparse_node node)
{
    if (UNLIKELY(builder->out == builder->read || builder->out == builder->kept))
        widen(builder, builder->end / 4 + 16);
    builder->slots[--builder->out].node = node;
}

/* Whether there is to be such a leaf. Shaping may change its kind. */
ALWAYS_INLINE bool shape_leaf(const struct builder *builder, uint32_t *kind, struct span span)
{
    enum treatment treatment = builder->treatments[*kind];
    if (treatment == TREAT_AS_DROPPED)
        return false;
    if (treatment == TREAT_AS_TEXT || treatment == TREAT_AS_ABSENT)
        *kind = KIND_TEXT;
    return span.start < span.end || builder->tree->grammar->kinds.items[*kind].role != ROLE_TEXT;
}

ALWAYS_INLINE void put_leaf(struct builder *builder, uint32_t kind, uint32_t label,
                            struct span span)
{
    if (shape_leaf(builder, &kind, span))
        put(builder, node_of(kind, label, span, 1));
}

/* Passes the hidden tokens from byte `from` on, making leaves of them if they are `wanted`. */
static void pass_hidden(struct builder *builder, uint32_t from, bool wanted)
{
    const struct token_type *types = builder->tree->grammar->tokenizer->types;
    for (; builder->hidden > 0; builder->hidden--) {
        const struct hidden_token *token = &builder->tokens->hidden[builder->hidden - 1];
        if (token->span.start < from)
            break;
        job_tick(builder->job, 1);
        if (wanted)
            put_leaf(builder, types[token->type].kind, 0, token->span);
    }
}

/* Makes leaves of what no cell covers, back to `position`, whose offset is `offset`. */
ALWAYS_INLINE void fill_gap(struct builder *builder, uint32_t position, uint32_t offset,
                            uint32_t label)
{
    if (builder->gaps == GAPS_TOKENS) {
        const struct token_type *types = builder->tree->grammar->tokenizer->types;
        for (uint32_t token = builder->cursor; token-- > position;) {
            struct span span = builder->tokens->spans[token];
            if (UNLIKELY(builder->hidden))
                pass_hidden(builder, span.end, true);
            put_leaf(builder, types[builder->tokens->types[token]].kind, label, span);
            job_tick(builder->job, 1);
        }
    } else if (builder->gaps == GAPS_TEXT && position < builder->cursor) {
        put_leaf(builder, KIND_TEXT, label, (struct span){position, builder->cursor});
    }
    if (UNLIKELY(builder->hidden))
        pass_hidden(builder, offset, true);
    builder->cursor = position;
}

/* Moves the cell within what is left of its parent, and returns its span in bytes. */
ALWAYS_INLINE struct span settle(const struct builder *builder, const struct frame *parent,
                                 struct cell *cell)
{
    cell->start = clamp(cell->start, parent->start, builder->cursor);
    cell->end = clamp(cell->end, cell->start, builder->cursor);
    if (!builder->tokens)
        return (struct span){cell->start, cell->end};
    const struct span *spans = builder->tokens->spans;
    if (cell->start < cell->end)
        return (struct span){spans[cell->start].start, spans[cell->end - 1].end};
    uint32_t offset = cell->start > builder->tokens->count ? UINT32_MAX : spans[cell->start].start;
    offset = clamp(offset, parent->node.start, parent->node.end);
    return (struct span){offset, offset};
}

ALWAYS_INLINE void open_frame(struct builder *builder, enum frame_type type, struct cell cell,
                              vatparse_node node, uint32_t label)
{
    node.size = builder->end - builder->out;
    VECTOR_PUSH(builder->job, &builder->frames,
                (struct frame){node, cell.first, cell.start, builder->read, type, (uint16_t)label});
}

static void open_splice(struct builder *builder, struct cell cell)
{
    struct frame parent = VECTOR_LAST(&builder->frames);
    struct cell range = {.first = cell.start, .start = parent.start};
    open_frame(builder, FRAME_SPLICE, range, parent.node, parent.label);
    if (!builder->kept)
        builder->kept = builder->read;
    builder->read = cell.end;
}

ALWAYS_INLINE void read_cell(struct builder *builder)
{
    struct cell cell = builder->slots[--builder->read].cell;
    if (UNLIKELY(cell.tag >= TAG_CANCEL)) {
        if (cell.tag == TAG_SPLICE)
            open_splice(builder, cell);
        else
            builder->read = cell.first;
        return;
    }
    enum treatment treatment = cell.tag < MAX_KINDS ? builder->treatments[cell.tag] : TREAT_AS_NODE;
    bool makes_nothing = cell.end <= cell.start && cell.first == builder->read &&
                         (cell.tag >= TAG_LABEL || treatment == TREAT_AS_DROPPED);
    if (treatment == TREAT_AS_ABSENT || makes_nothing)
        return;

    const struct frame *parent = &VECTOR_LAST(&builder->frames);
    uint32_t label = parent->label;
    struct span span = settle(builder, parent, &cell);
    fill_gap(builder, cell.end, span.end, label);
    if (cell.tag >= TAG_LABEL) {
        open_frame(builder, FRAME_LABEL, cell, node_of(0, 0, span, 0), cell.tag - TAG_LABEL);
    } else if (treatment == TREAT_AS_NODE || treatment == TREAT_AS_NODE_UNLESS_SINGLE) {
        open_frame(builder, treatment == TREAT_AS_NODE ? FRAME_NODE : FRAME_NODE_UNLESS_SINGLE,
                   cell, node_of(cell.tag, label, span, 0), 0);
    } else {
        builder->read = cell.first;
        builder->cursor = cell.start;
        if (UNLIKELY(builder->hidden))
            pass_hidden(builder, span.start, false);
        put_leaf(builder, cell.tag, label, span);
    }
}

ALWAYS_INLINE void close_frame(struct builder *builder)
{
    struct frame frame = VECTOR_POP(&builder->frames);
    if (frame.type == FRAME_SPLICE) {
        builder->read = frame.resume;
        if (builder->kept == frame.resume)
            builder->kept = 0;
        return;
    }
    fill_gap(builder, frame.start, frame.node.start, frame.label);
    if (frame.type == FRAME_LABEL)
        return;
    uint32_t inside = builder->end - builder->out - frame.node.size;
    vatparse_node *child = &builder->slots[builder->out].node;
    if (frame.type == FRAME_NODE_UNLESS_SINGLE && inside > 0 && child->size == inside) {
        if (frame.node.label)
            child->label = frame.node.label;
        return;
    }
    frame.node.size = inside + 1;
    put(builder, frame.node);
}

/*
 * The same as read_cell and close_frame, for as long as cells only need putting in order. There
 * must be no gaps to fill, no tokens, and no splice open. It stops often enough for the deadline.
 */
static void copy_plain_cells(struct builder *builder)
{
    enum {
        BATCH = 1 << 14
    };
    union slot *slots = builder->slots;
    const uint8_t *treatments = builder->treatments;
    struct frame *top = &VECTOR_LAST(&builder->frames);
    const struct frame *bottom = builder->frames.items,
                       *last = bottom + builder->frames.capacity - 1;
    uint32_t read = builder->read, out = builder->out, end = builder->end, cursor = builder->cursor;
    uint32_t first = top->first, pause = read > BATCH ? read - BATCH : 0;
    if (top->type != FRAME_NODE)
        return;
    while (read > pause) {
        if (read == first) {
            if (top == bottom || out == read || top[-1].type != FRAME_NODE)
                break;
            slots[--out].node = top->node;
            slots[out].node.size = end - out - top->node.size;
            cursor = top->start;
            first = (--top)->first;
            continue;
        }
        struct cell cell = slots[read - 1].cell;
        if (UNLIKELY(cell.tag >= MAX_KINDS || treatments[cell.tag] > TREAT_AS_LEAF ||
                     cell.start >= cell.end || top == last))
            break;
        vatparse_node node = node_of(cell.tag, 0, (struct span){cell.start, cell.end}, 1);
        if (cell.first == --read || treatments[cell.tag] == TREAT_AS_LEAF) {
            slots[--out].node = node;
            read = cell.first;
            cursor = cell.start;
        } else {
            node.size = end - out;
            *++top = (struct frame){.node = node, .first = cell.first, .start = cell.start};
            first = cell.first;
            cursor = cell.end;
        }
    }
    job_tick(builder->job, (builder->read - read) / 4);
    builder->frames.count = (uint32_t)(top - bottom) + 1;
    builder->read = read;
    builder->out = out;
    builder->cursor = cursor;
}

/* What making leaves of tokens needs, held apart so that it can stay in registers. */
struct token_source {
    const struct builder *builder;
    const uint8_t *treatments;
    const struct token_type *by_type;
    const uint32_t *types;
    const struct span *spans;
};

/* Writes the leaves of the tokens from `first` up to `last` before `out`. Returns the new front. */
ALWAYS_INLINE union slot *copy_tokens(struct token_source source, uint32_t first, uint32_t last,
                                      union slot *out)
{
    while (last-- > first) {
        uint32_t kind = source.by_type[source.types[last]].kind;
        struct span span = source.spans[last];
        if (LIKELY(source.treatments[kind] == TREAT_AS_LEAF && span.start < span.end) ||
            shape_leaf(source.builder, &kind, span))
            (--out)->node = node_of(kind, 0, span, 1);
    }
    return out;
}

/* As copy_plain_cells, where the gaps are tokens. None may be hidden, and no splice open. */
static void copy_cells_and_tokens(struct builder *builder)
{
    enum {
        BATCH = 1 << 14
    };
    const uint8_t *treatments = builder->treatments;
    struct token_source source = {builder, treatments, builder->tree->grammar->tokenizer->types,
                                  builder->tokens->types, builder->tokens->spans};
    struct frame *top = &VECTOR_LAST(&builder->frames);
    const struct frame *bottom = builder->frames.items,
                       *last = bottom + builder->frames.capacity - 1;
    union slot *slots = builder->slots, *out = slots + builder->out, *end = slots + builder->end;
    uint32_t read = builder->read, cursor = builder->cursor;
    uint32_t first = top->first, pause = read > BATCH ? read - BATCH : 0;
    bool has_room = builder->out - read >= (uint64_t)cursor + builder->frames.count;
    if (top->type != FRAME_NODE || !has_room)
        return;
    while (read > pause) {
        if (read == first) {
            if (top == bottom || top[-1].type != FRAME_NODE)
                break;
            out = copy_tokens(source, top->start, cursor, out) - 1;
            out->node = top->node;
            out->node.size = (uint32_t)(end - out) - top->node.size;
            cursor = top->start;
            first = (--top)->first;
            continue;
        }
        struct cell cell = slots[read - 1].cell;
        if (UNLIKELY(cell.tag >= MAX_KINDS || treatments[cell.tag] != TREAT_AS_NODE ||
                     cell.start >= cell.end || top == last))
            break;
        out = copy_tokens(source, cell.end, cursor, out);
        struct span span = {source.spans[cell.start].start, source.spans[cell.end - 1].end};
        if (cell.first == --read) {
            const union slot *after = out;
            out = copy_tokens(source, cell.start, cell.end, out) - 1;
            out->node = node_of(cell.tag, 0, span, (uint32_t)(after - out));
            cursor = cell.start;
        } else {
            *++top = (struct frame){.node = node_of(cell.tag, 0, span, (uint32_t)(end - out)),
                                    .first = cell.first,
                                    .start = cell.start};
            first = cell.first;
            cursor = cell.end;
        }
    }
    job_tick(builder->job, (builder->out - (uint32_t)(out - slots)) / 4);
    builder->frames.count = (uint32_t)(top - bottom) + 1;
    builder->read = read;
    builder->out = (uint32_t)(out - slots);
    builder->cursor = cursor;
}

/* Takes the root's cell off the trail. If the trail has none, the start rule stands in. */
static struct cell take_root(struct builder *builder)
{
    const struct tree *tree = builder->tree;
    uint32_t last = builder->read;
    while (last > 0 && builder->slots[last - 1].cell.tag == TAG_SPLICE)
        last = builder->slots[last - 1].cell.end;
    if (last > 0 && builder->slots[last - 1].cell.tag < MAX_KINDS) {
        builder->read = last - 1;
        return builder->slots[last - 1].cell;
    }
    return (struct cell){tree->grammar->start->kind, 0, input_end(tree->input), 0};
}

/* The root is never inlined or dropped, and takes in the hidden tokens at either end. */
static void open_root(struct builder *builder)
{
    const struct tree *tree = builder->tree;
    struct cell cell = take_root(builder);
    struct frame everything = {.node.end = tree->input->length};
    builder->cursor = input_end(tree->input) + (builder->tokens != NULL);
    struct span span = settle(builder, &everything, &cell);
    if (builder->hidden) {
        const struct hidden_token *hidden = builder->tokens->hidden;
        span.start = clamp(hidden[0].span.start, 0, span.start);
        span.end = clamp(hidden[builder->hidden - 1].span.end, span.end, UINT32_MAX);
    }
    builder->cursor = cell.end;
    vatparse_node root = node_of(cell.tag, 0, span, 1);
    bool yields = builder->treatments[cell.tag] == TREAT_AS_NODE_UNLESS_SINGLE;
    if (node_type(tree, &root) == VATPARSE_NODE_RULE)
        open_frame(builder, yields ? FRAME_NODE_UNLESS_SINGLE : FRAME_NODE, cell, root, 0);
    else
        put(builder, root);
}

void tree_build(struct job *job, struct tree *tree, struct trail *trail)
{
    enum {
        USUAL_DEPTH = 16
    };
    const struct tokens *tokens = tree->input->tokens;
    struct builder builder = {
        .job = job,
        .tree = tree,
        .treatments = tree->legend->treatments,
        .tokens = tokens,
        .gaps = tree->grammar->gaps,
        .slots = (union slot *)trail->cells.items,
        .capacity = trail->cells.capacity,
        .read = trail->cells.count,
        .out = trail->cells.count,
        .end = trail->cells.count,
        .hidden = tokens ? tokens->hidden_count : 0,
    };
    *trail = (struct trail){0};
    VECTOR_RESERVE(job, &builder.frames, USUAL_DEPTH);
    bool plain = builder.gaps == GAPS_IGNORED && !tokens;
    bool plain_tokens = builder.gaps == GAPS_TOKENS && tokens && !builder.hidden;
    if (plain_tokens)
        widen(&builder, (uint64_t)tokens->count + 1);
    for (open_root(&builder); builder.frames.count > 0; job_tick(job, 1)) {
        if (plain && !builder.kept)
            copy_plain_cells(&builder);
        else if (plain_tokens && !builder.kept)
            copy_cells_and_tokens(&builder);
        if (builder.read <= VECTOR_LAST(&builder.frames).first)
            close_frame(&builder);
        else
            read_cell(&builder);
    }
    VECTOR_FREE(job, &builder.frames);
    tree->root = &builder.slots[builder.out].node;
    tree->texts = NULL;
    tree->rod = builder.slots;
    tree->rod_size = builder.capacity * sizeof(union slot);
}

void tree_free(struct job *job, struct tree *tree)
{
    job_free(job, tree->rod, tree->rod_size);
    tree->root = tree->rod = NULL;
}
