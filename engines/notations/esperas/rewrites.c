/* Each item of a phrase is a slot. A variable is the first slot that has it, tied to the others. */
#include "engines/notations/esperas/rewrites.h"

struct sketch {
    struct builder *builder;
    struct job *job;
    struct table homes; /* the slot of each variable */
    VECTOR(struct slot) slots;
    VECTOR(struct tie) ties;
    VECTOR(struct piece) pieces;
};

static void add_tie(struct sketch *sketch, uint32_t one, uint32_t other, bool equal)
{
    VECTOR_PUSH(sketch->job, &sketch->ties,
                one < other ? (struct tie){one, other, equal} : (struct tie){other, one, equal});
}

static bool is_difference(const struct formula *formula)
{
    return formula->type == FORMULA_NOT && formula->parts.items[0]->type == FORMULA_VARIABLE;
}

static void add_slot(struct sketch *sketch, struct formula *item)
{
    struct formula_parts parts = parts_as(FORMULA_AND, &item);
    VECTOR(struct formula *) types = {0};
    uint32_t number = sketch->slots.count;
    struct slot slot = {0};
    for (uint32_t i = 0; i < parts.count; i++) {
        struct formula *part = parts.items[i];
        if (is_difference(part))
            continue;
        if (part->type == FORMULA_VARIABLE) {
            uint32_t home = table_intern(sketch->job, &sketch->homes, part->text, number);
            if (home != number)
                add_tie(sketch, home, number, true);
            slot.solid = true;
        } else if (part->has_variables) {
            job_fail(sketch->job, VATPARSE_GRAMMAR, part->place,
                     "a variable inside this formula is not supported: it may stand in a sequence, "
                     "alone or as one side of a \"/\\\", and with or without \"~\"");
        }
        VECTOR_PUSH(sketch->job, &types, part);
    }
    slot.symbol = symbol_of_all(sketch->builder, (struct formula_parts){types.items, types.count},
                                item->place);
    VECTOR_PUSH(sketch->job, &sketch->slots, slot);
    VECTOR_FREE(sketch->job, &types);
}

static uint32_t home_of(const struct sketch *sketch, const struct formula *variable)
{
    uint32_t home = table_find(&sketch->homes, variable->text);
    if (home == TABLE_ABSENT)
        job_fail(sketch->job, VATPARSE_GRAMMAR, variable->place,
                 "the variable %s has no value here: the left side of its rule does not match it",
                 text_quoted(sketch->job, variable->text));
    return home;
}

static void add_differences(struct sketch *sketch, struct formula *item, uint32_t slot)
{
    struct formula_parts parts = parts_as(FORMULA_AND, &item);
    for (uint32_t i = 0; i < parts.count; i++)
        if (is_difference(parts.items[i]))
            add_tie(sketch, home_of(sketch, parts.items[i]->parts.items[0]), slot, false);
}

static void add_piece(struct sketch *sketch, struct formula *item)
{
    struct builder *builder = sketch->builder;
    if (item->type == FORMULA_VARIABLE) {
        VECTOR_PUSH(sketch->job, &sketch->pieces, (struct piece){true, home_of(sketch, item)});
        return;
    }
    if (item->type != FORMULA_WORD && item->type != FORMULA_NAME)
        job_fail(sketch->job, VATPARSE_GRAMMAR, item->place,
                 "%s in a result is not supported: a result has words, names and variables",
                 item->type == FORMULA_PATTERN ? "a regular expression" : "a formula");
    if (item->type == FORMULA_NAME)
        usage_of(builder, 0, item->text)->produced = true;
    uint32_t symbol = symbol_of(builder, item);
    VECTOR_PUSH(sketch->job, &sketch->pieces,
                (struct piece){false, builder->esperas->symbols.items[symbol].token});
}

static void add_rewrite(struct builder *builder, struct formula *phrase, struct formula *result,
                        vatparse_text text, bool whole)
{
    struct arena *arena = builder->grammar->draft->arena;
    struct sketch sketch = {.builder = builder, .job = builder->job};
    struct formula_parts items = parts_as(FORMULA_SEQUENCE, &phrase);
    struct formula_parts pieces = parts_as(FORMULA_SEQUENCE, &result);
    if (items.count == 0)
        job_fail(builder->job, VATPARSE_GRAMMAR, phrase->place,
                 "a rewrite with an empty left side is not supported: it would apply everywhere");
    for (uint32_t i = 0; i < items.count; i++)
        add_slot(&sketch, items.items[i]);
    for (uint32_t i = 0; i < items.count; i++)
        add_differences(&sketch, items.items[i], i);
    for (uint32_t i = 0; i < pieces.count; i++)
        add_piece(&sketch, pieces.items[i]);
    VECTOR_PUSH(builder->job, &builder->esperas->rewrites,
                (struct rewrite){
                    .layer = builder->layer,
                    .text = text,
                    .place = phrase->place,
                    .whole = whole,
                    .slot_count = sketch.slots.count,
                    .tie_count = sketch.ties.count,
                    .piece_count = sketch.pieces.count,
                    .slots = ARENA_ITEMS(arena, &sketch.slots),
                    .ties = ARENA_ITEMS(arena, &sketch.ties),
                    .pieces = ARENA_ITEMS(arena, &sketch.pieces),
                });
    table_free(builder->job, &sketch.homes);
}

/* The text with one space for each run of white space. */
static vatparse_text on_one_line(struct arena *arena, vatparse_text text)
{
    text_buffer line = {0};
    for (size_t i = 0; i < text.length; i++) {
        bool blank = (uint8_t)text.bytes[i] <= ' ';
        if (!blank || (line.count > 0 && VECTOR_LAST(&line) != ' '))
            VECTOR_PUSH(arena->job, &line, (char)(blank ? ' ' : text.bytes[i]));
    }
    job_tick(arena->job, text.length / 8);
    return arena_text(arena, buffer_text(&line));
}

void add_rewrites(struct builder *builder, const struct statement *statement,
                  struct formula *result)
{
    struct formula_parts choices = parts_as(FORMULA_OR, &statement->phrase);
    vatparse_text text = on_one_line(builder->grammar->draft->arena, statement->text);
    for (uint32_t i = 0; i < choices.count; i++)
        add_rewrite(builder, choices.items[i], result, text, statement->whole);
}
