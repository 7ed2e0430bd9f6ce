/*
 * From trail to tape in one backward pass, in place.
 *
 * Read from its end, a trail gives each node before its children, the last child first. A node
 * waits in a frame while its children are read, and is then written in front of them:
 *
 *     cells not yet read | free | nodes written
 *
 * Nodes that have no cell of their own may use up the free part, which is then widened.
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
    FRAME_BOTTOM,
    FRAME_WRAPPER, /* a node that is all one child; of its frame, only `kind` is set */
};

struct frame {
    uint32_t kind;
    struct span span; /* it bounds what is inside */
    uint32_t first;   /* it closes when reading has come down to this cell */
    uint32_t start;   /* as a position */
    uint32_t mark;    /* `out` less `end` when it opened; for a splice, where reading goes on */
    uint32_t label;   /* for the nodes directly inside */
    enum frame_type type;
};

struct builder {
    struct job *job;
    const struct tree *tree;
    const uint8_t *treatments;
    struct tokens tokens;
    const struct token_type *token_types;

    uint32_t capacity, cell_count;
    uint32_t end;    /* of the nodes written */
    uint32_t kept;   /* inside a splice, the cells before this are still needed; else zero */
    uint32_t hidden; /* how many hidden tokens are still to be placed */
    struct frame *frames, *frames_end;
};

/* The hot part of the state. Only inlined functions take its address, so it stays in registers. */
struct pass {
    struct builder *builder;
    union slot *slots;
    struct frame *top;
    uint32_t read;   /* the next cell is the one before this */
    uint32_t out;    /* the first node written */
    uint32_t cursor; /* the input from this position on is accounted for */
    uint32_t work;   /* that the job has not been told of */
    /* Where these are constants, the loop has no tests for them. */
    bool over_tokens, places_hidden;
    enum gaps gaps;
};

static uint32_t clamp(uint32_t value, uint32_t least, uint32_t most)
{
    return value < least ? least : value > most ? most : value;
}

/*
 * Adds `wanted` slots, and as many as the unread cells will need if they are like the others.
 * Moves `end`.
 */
__attribute__((cold, noinline)) static union slot *
widen(struct builder *builder, union slot *slots, uint32_t out, uint32_t unread, uint32_t wanted)
{
    enum {
        LEAST_SLOTS = 64,
        SLOTS_AT_ONCE = 1 << 16, /* between looks at the deadline */
    };
    uint64_t written = builder->end - out, end = builder->end;
    uint64_t added = end - builder->cell_count;
    uint64_t forecast = added * unread / (builder->cell_count - unread + 1);
    if (!added && builder->tree->grammar->gaps == GAPS_TOKENS)
        end += builder->tokens.count + builder->hidden + LEAST_SLOTS;
    else
        end += (forecast < end ? forecast : end) + end / 32 + LEAST_SLOTS;
    end += wanted;
    if (end > builder->capacity)
        slots = vector_grow(builder->job, slots, &builder->capacity, end, sizeof *slots);
    for (uint64_t left = written, slice; left > 0; job_tick(builder->job, slice / 2)) {
        slice = left < SLOTS_AT_ONCE ? left : SLOTS_AT_ONCE;
        left -= slice;
        memmove(slots + end - written + left, slots + out + left, slice * sizeof *slots);
    }
    builder->end = (uint32_t)end;
    return slots;
}

/* Returns the new place of the frame that had no room. */
__attribute__((cold, noinline)) static struct frame *deepen(struct builder *builder)
{
    uint32_t depth = (uint32_t)(builder->frames_end - builder->frames), capacity = depth;
    builder->frames =
        vector_grow(builder->job, builder->frames, &capacity, depth + 1, sizeof(struct frame));
    builder->frames_end = builder->frames + capacity;
    return builder->frames + depth;
}

/* Marks differ by the number of nodes written between them, however the tape has moved. */
ALWAYS_INLINE uint32_t tape_mark(const struct pass *pass)
{
    return pass->out - pass->builder->end;
}

ALWAYS_INLINE void count_step(struct pass *pass)
{
    enum {
        STEPS_AT_ONCE = 256
    };
    if (UNLIKELY(++pass->work >= STEPS_AT_ONCE)) {
        job_tick(pass->builder->job, pass->work);
        pass->work = 0;
    }
}

ALWAYS_INLINE void make_room(struct pass *pass, uint32_t unread, uint32_t wanted)
{
    uint32_t mark = tape_mark(pass);
    pass->slots = widen(pass->builder, pass->slots, pass->out, unread, wanted);
    pass->out = pass->builder->end + mark;
}

ALWAYS_INLINE void put(struct pass *pass, uint32_t kind, uint32_t label, uint32_t start,
                       uint32_t end, uint32_t size)
{
    if (UNLIKELY(pass->out == pass->read || pass->out == pass->builder->kept))
        make_room(pass, pass->out, 1);
    pass->slots[--pass->out].node = (vatparse_node){kind, label, start, end, size};
}

ALWAYS_INLINE void put_leaf(struct pass *pass, uint32_t kind, uint32_t label, uint32_t start,
                            uint32_t end)
{
    enum treatment treatment = pass->builder->treatments[kind];
    if (treatment == TREAT_AS_DROPPED)
        return;
    if (treatment >= TREAT_AS_TEXT)
        kind = KIND_TEXT;
    if (LIKELY(start < end) || pass->builder->tree->grammar->kinds.items[kind].role != ROLE_TEXT)
        put(pass, kind, label, start, end, 1);
}

/* Passes the hidden tokens from byte `from` on, making leaves of them if they are `wanted`. */
ALWAYS_INLINE void pass_hidden(struct pass *pass, uint32_t from, bool wanted)
{
    struct builder *builder = pass->builder;
    for (; pass->places_hidden && builder->hidden > 0; builder->hidden--) {
        const struct hidden_token *token = &builder->tokens.hidden[builder->hidden - 1];
        if (token->span.start < from)
            break;
        job_tick(builder->job, 1);
        if (wanted)
            put_leaf(pass, builder->token_types[token->type].kind, 0, token->span.start,
                     token->span.end);
    }
}

/* Makes leaves of what no cell covers, back to `position`, whose offset is `offset`. */
ALWAYS_INLINE void fill_gap(struct pass *pass, uint32_t position, uint32_t offset, uint32_t label)
{
    const struct builder *builder = pass->builder;
    while (pass->gaps == GAPS_TOKENS && pass->cursor > position) {
        const struct span *span = &builder->tokens.spans[--pass->cursor];
        pass_hidden(pass, span->end, true);
        put_leaf(pass, builder->token_types[builder->tokens.types[pass->cursor]].kind, label,
                 span->start, span->end);
        job_tick(builder->job, 1);
    }
    if (pass->gaps == GAPS_TEXT && pass->cursor > position)
        put(pass, KIND_TEXT, label, position, pass->cursor, 1);
    pass_hidden(pass, offset, true);
    pass->cursor = position;
}

/* Moves an empty cell within what is left of its parent, and returns its span in bytes. */
ALWAYS_INLINE struct span settle(const struct pass *pass, struct cell *cell)
{
    const struct frame *parent = pass->top;
    const struct tokens *tokens = &pass->builder->tokens;
    if (LIKELY(cell->start < cell->end))
        return pass->over_tokens ? (struct span){tokens->spans[cell->start].start,
                                                 tokens->spans[cell->end - 1].end}
                                 : (struct span){cell->start, cell->end};
    uint32_t offset = cell->start = cell->end = clamp(cell->start, parent->start, pass->cursor);
    if (pass->over_tokens)
        offset = clamp(offset > tokens->count ? UINT32_MAX : tokens->spans[offset].start,
                       parent->span.start, parent->span.end);
    return (struct span){offset, offset};
}

ALWAYS_INLINE struct frame *add_frame(struct pass *pass)
{
    if (UNLIKELY(++pass->top == pass->builder->frames_end))
        pass->top = deepen(pass->builder);
    return pass->top;
}

ALWAYS_INLINE void open_frame(struct pass *pass, struct frame frame)
{
    *add_frame(pass) = frame;
}

ALWAYS_INLINE void open_node(struct pass *pass, struct cell cell, struct span span,
                             enum frame_type type)
{
    open_frame(pass,
               (struct frame){cell.tag, span, cell.first, cell.start, tape_mark(pass), 0, type});
}

ALWAYS_INLINE void open_label(struct pass *pass, struct cell cell)
{
    if (cell.end <= cell.start && cell.first == pass->read)
        return;
    struct span span = settle(pass, &cell);
    fill_gap(pass, cell.end, span.end, pass->top->label);
    open_node(pass, cell, span, FRAME_LABEL);
    pass->top->label = cell.tag - TAG_LABEL;
}

ALWAYS_INLINE void open_splice(struct pass *pass, struct cell cell)
{
    open_frame(pass, (struct frame){0, pass->top->span, cell.start, pass->top->start, pass->read,
                                    pass->top->label, FRAME_SPLICE});
    if (!pass->builder->kept)
        pass->builder->kept = pass->read;
    pass->read = cell.end;
}

/* With a rule for each level of precedence, or for each character, most nodes are wrappers. */
ALWAYS_INLINE bool has_wrappers(const struct pass *pass)
{
    return pass->gaps != GAPS_IGNORED && !pass->places_hidden;
}

/* Goes down a chain of only children, and returns the kind of the last. */
ALWAYS_INLINE uint32_t open_wrappers(struct pass *pass, struct cell cell)
{
    const uint8_t *treatments = pass->builder->treatments;
    for (; has_wrappers(pass) && pass->read > cell.first; pass->read--) {
        const struct cell *child = &pass->slots[pass->read - 1].cell;
        if (child->start != cell.start || child->end != cell.end || child->first != cell.first ||
            child->tag >= MAX_KINDS || treatments[child->tag] != TREAT_AS_NODE)
            break;
        struct frame *frame = add_frame(pass);
        frame->kind = cell.tag;
        frame->type = FRAME_WRAPPER;
        cell.tag = child->tag;
    }
    return cell.tag;
}

/* Writes a node whose children are written, and the wrappers around it. */
ALWAYS_INLINE void put_node(struct pass *pass, uint32_t kind, struct span span, uint32_t size)
{
    for (; has_wrappers(pass) && pass->top->type == FRAME_WRAPPER; kind = (pass->top--)->kind)
        put(pass, kind, 0, span.start, span.end, size++);
    put(pass, kind, pass->top->label, span.start, span.end, size);
}

ALWAYS_INLINE void read_node(struct pass *pass, struct cell cell)
{
    struct span span = settle(pass, &cell);
    fill_gap(pass, cell.end, span.end, pass->top->label);
    cell.tag = open_wrappers(pass, cell);
    if (cell.first < pass->read) {
        open_node(pass, cell, span, FRAME_NODE);
        return;
    }
    uint32_t mark = tape_mark(pass);
    fill_gap(pass, cell.start, span.start, 0);
    uint32_t inside = pass->over_tokens ? mark - tape_mark(pass)
                                        : pass->gaps == GAPS_TEXT && cell.start < cell.end;
    put_node(pass, cell.tag, span, inside + 1);
}

ALWAYS_INLINE void read_shaped(struct pass *pass, struct cell cell, enum treatment treatment)
{
    if (treatment == TREAT_AS_ABSENT ||
        (treatment == TREAT_AS_DROPPED && cell.end <= cell.start && cell.first == pass->read))
        return;
    struct span span = settle(pass, &cell);
    fill_gap(pass, cell.end, span.end, pass->top->label);
    if (treatment == TREAT_AS_NODE_UNLESS_SINGLE) {
        open_node(pass, cell, span, FRAME_NODE_UNLESS_SINGLE);
        return;
    }
    pass->read = cell.first;
    pass->cursor = cell.start;
    pass_hidden(pass, span.start, false);
    put_leaf(pass, cell.tag, pass->top->label, span.start, span.end);
}

/* Writes the copies in front of the model. */
__attribute__((noinline)) static void copy_for_each_byte(union slot *model, uint32_t size,
                                                         uint32_t start, uint32_t end)
{
    union slot *copies = model - (size_t)size * (end - start);
    for (uint32_t i = 0; i < size; i++) {
        vatparse_node node = model[i].node;
        node.start = start;
        node.end = start + 1;
        for (union slot *copy = copies + i; copy < model; copy += size, node.start++, node.end++)
            copy->node = node;
    }
}

/* Does for each byte of the cell what has just been done for the byte after it. */
ALWAYS_INLINE void read_repeat(struct pass *pass, struct cell cell)
{
    if (pass->cursor != cell.end) /* that byte was left to a gap */
        return;
    pass->cursor = cell.start;
    if (tape_mark(pass) == 0 || pass->slots[pass->out].node.start != cell.end) /* or dropped */
        return;
    uint32_t size = pass->slots[pass->out].node.size, wanted = size * (cell.end - cell.start);
    uint32_t unread = pass->builder->kept ? pass->builder->kept : pass->read;
    if (UNLIKELY(pass->out - unread < wanted))
        make_room(pass, unread, wanted);
    copy_for_each_byte(pass->slots + pass->out, size, cell.start, cell.end);
    pass->out -= wanted;
    pass->work += wanted / 8;
}

ALWAYS_INLINE void read_cell(struct pass *pass)
{
    struct cell cell = pass->slots[--pass->read].cell;
    if (LIKELY(cell.tag < MAX_KINDS)) {
        enum treatment treatment = pass->builder->treatments[cell.tag];
        if (treatment == TREAT_AS_NODE)
            read_node(pass, cell);
        else
            read_shaped(pass, cell, treatment);
    } else if (!pass->over_tokens && cell.tag == TAG_REPEAT) {
        read_repeat(pass, cell);
    } else if (cell.tag < TAG_CANCEL) {
        open_label(pass, cell);
    } else if (cell.tag == TAG_SPLICE) {
        open_splice(pass, cell);
    } else {
        pass->read = cell.first;
    }
}

/* Lets an only child stand for its parent, and says whether there was one. */
ALWAYS_INLINE bool yield_to_child(struct pass *pass, uint32_t inside)
{
    vatparse_node *child = &pass->slots[pass->out].node;
    if (inside == 0 || child->size != inside)
        return false;
    if (pass->top->label)
        child->label = pass->top->label;
    return true;
}

ALWAYS_INLINE void close_frame(struct pass *pass)
{
    const struct frame *frame = pass->top--;
    if (UNLIKELY(frame->type == FRAME_SPLICE)) {
        pass->read = frame->mark;
        if (pass->builder->kept == frame->mark)
            pass->builder->kept = 0;
        return;
    }
    fill_gap(pass, frame->start, frame->span.start, frame->label);
    uint32_t inside = frame->mark - tape_mark(pass);
    if (LIKELY(frame->type == FRAME_NODE) ||
        (frame->type != FRAME_LABEL && !yield_to_child(pass, inside)))
        put_node(pass, frame->kind, frame->span, inside + 1);
}

/* Takes the root's cell off the trail. If the trail has none, the start rule stands in. */
ALWAYS_INLINE struct cell take_root(struct pass *pass)
{
    const struct tree *tree = pass->builder->tree;
    uint32_t last = pass->read;
    while (last > 0 && pass->slots[last - 1].cell.tag == TAG_SPLICE)
        last = pass->slots[last - 1].cell.end;
    if (last > 0 && pass->slots[last - 1].cell.tag < MAX_KINDS) {
        pass->read = last - 1;
        return pass->slots[last - 1].cell;
    }
    return (struct cell){tree->grammar->start->kind, 0, input_end(tree->input), 0};
}

/* The root is never inlined or dropped, and takes in the hidden tokens at either end. */
ALWAYS_INLINE void open_root(struct pass *pass)
{
    const struct builder *builder = pass->builder;
    struct cell cell = take_root(pass);
    pass->cursor = input_end(builder->tree->input) + pass->over_tokens;
    struct span span = settle(pass, &cell);
    if (pass->places_hidden && builder->hidden) {
        const struct hidden_token *hidden = builder->tokens.hidden;
        span.start = clamp(hidden[0].span.start, 0, span.start);
        span.end = clamp(hidden[builder->hidden - 1].span.end, span.end, UINT32_MAX);
    }
    pass->cursor = cell.end;
    bool yields = builder->treatments[cell.tag] == TREAT_AS_NODE_UNLESS_SINGLE;
    if (builder->tree->legend->entries[cell.tag].type == VATPARSE_NODE_RULE)
        open_node(pass, cell, span, yields ? FRAME_NODE_UNLESS_SINGLE : FRAME_NODE);
    else
        put(pass, cell.tag, 0, span.start, span.end, 1);
}

ALWAYS_INLINE void read_trail(struct builder *builder, struct tree *tree, struct pass pass)
{
    pass.builder = builder;
    pass.slots = tree->rod;
    pass.top = builder->frames;
    pass.read = builder->cell_count;
    pass.out = builder->end;
    for (open_root(&pass); pass.top->type != FRAME_BOTTOM; close_frame(&pass))
        for (; pass.read > pass.top->first; count_step(&pass))
            read_cell(&pass);
    tree->root = &pass.slots[pass.out].node;
    tree->rod = pass.slots;
    job_tick(builder->job, pass.work);
}

/* Not inlined, so that each loop has the registers to itself. */
#define TRAIL_READER(name, ...)                                                                    \
    __attribute__((noinline)) static void name(struct builder *builder, struct tree *tree)         \
    {                                                                                              \
        read_trail(builder, tree, (struct pass){__VA_ARGS__});                                     \
    }
TRAIL_READER(read_cells_alone, .gaps = GAPS_IGNORED)
TRAIL_READER(read_with_text, .gaps = GAPS_TEXT)
TRAIL_READER(read_with_tokens, .over_tokens = true, .gaps = GAPS_TOKENS)
TRAIL_READER(read_with_any_tokens, .over_tokens = true, .places_hidden = true,
             .gaps = tree->grammar->gaps)

/* Makes room while there is no node to be moved, and returns where the tape will end. */
static uint32_t reserve_tape(struct job *job, struct trail *trail, enum gaps gaps)
{
    enum {
        SMALL_TRAIL = 1 << 12
    };
    uint64_t room = trail->repeated_cells;
    if (gaps == GAPS_TEXT && room)
        room += trail->repeated_bytes + trail->cells.count / 2;
    VECTOR_RESERVE(job, &trail->cells, room);
    if (gaps == GAPS_TEXT && trail->cells.capacity <= SMALL_TRAIL)
        return trail->cells.capacity;
    return trail->cells.count + (uint32_t)room;
}

void tree_build(struct job *job, struct tree *tree, struct trail *trail)
{
    enum {
        USUAL_DEPTH = 32
    };
    const struct tokens *tokens = tree->input->tokens;
    enum gaps gaps = tree->grammar->gaps;
    uint32_t end = reserve_tape(job, trail, gaps);
    struct builder builder = {
        .job = job,
        .tree = tree,
        .treatments = tree->legend->treatments,
        .capacity = trail->cells.capacity,
        .cell_count = trail->cells.count,
        .end = end,
        .frames = job_alloc(job, USUAL_DEPTH * sizeof(struct frame)),
    };
    builder.frames_end = builder.frames + USUAL_DEPTH;
    builder.frames[0] = (struct frame){.span.end = tree->input->length, .type = FRAME_BOTTOM};
    tree->rod = trail->cells.items;
    *trail = (struct trail){0};
    if (tokens) {
        builder.tokens = *tokens;
        builder.token_types = tree->grammar->tokenizer->types;
        builder.hidden = tokens->hidden_count;
        (gaps == GAPS_TOKENS && !builder.hidden ? read_with_tokens : read_with_any_tokens)(&builder,
                                                                                           tree);
    } else {
        (gaps == GAPS_TEXT ? read_with_text : read_cells_alone)(&builder, tree);
    }
    job_free(job, builder.frames,
             (size_t)(builder.frames_end - builder.frames) * sizeof(struct frame));
    tree->texts = NULL;
    tree->rod_size = builder.capacity * sizeof(union slot);
}

void tree_free(struct job *job, struct tree *tree)
{
    job_free(job, tree->rod, tree->rod_size);
    tree->root = tree->rod = NULL;
}
