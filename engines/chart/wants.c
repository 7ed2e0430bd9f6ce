/* Finds where a rejected input went wrong, and what was expected there. */
#include "engines/chart/wants.h"

void add_want(const struct chart *chart, struct wants *wants, uint32_t move)
{
    const struct terminal *terminal = chart->program->moves[move].terminal;
    const struct forest_step *step = &chart->program->steps[move];
    if (step->type != STEP_SCAN)
        return;
    if (terminal && (terminal->display.length || terminal->type == TERMINAL_TOKENS))
        VECTOR_PUSH(chart->job, &wants->terminals, terminal);
    else if (step->name->length)
        VECTOR_PUSH(chart->job, &wants->names, *step->name);
}

struct wants column_wants(const struct recognizer *recognizer)
{
    const struct chart *chart = recognizer->chart;
    const struct column *column = recognizer->column;
    struct wants wants = {.position = recognizer->position};
    for (uint32_t i = 0; i < column->entries.count; i++) {
        const struct point *point = &chart->program->points[column->entries.items[i].point];
        if (column->latest[column->entries.items[i].point] == i)
            for (uint32_t move = point->first_move; move < point->end_move; move++)
                add_want(chart, &wants, move);
    }
    return wants;
}

void free_wants(struct job *job, struct wants *wants)
{
    VECTOR_FREE(job, &wants->terminals);
    VECTOR_FREE(job, &wants->names);
}

/* If the latest column wants anything, that replaces `furthest`. */
static bool note_column(const struct recognizer *recognizer, struct wants *furthest)
{
    struct job *job = recognizer->chart->job;
    struct wants wants = column_wants(recognizer);
    if (recognizer->accepted_at == recognizer->position)
        VECTOR_PUSH(job, &wants.names, TEXT("end of input"));
    if (!wants.terminals.count && !wants.names.count)
        return false;
    free_wants(job, furthest);
    *furthest = wants;
    return true;
}

/* Lookahead hid what the last column wanted, so that column is done again without it. */
struct wants find_failure(struct recognizer *recognizer)
{
    struct wants furthest = {.position = recognizer->root->origin};
    recognizer_predict_all(recognizer);
    if (!note_column(recognizer, &furthest)) {
        /* An exception, or a rule that never matches, left it nothing to want. */
        *recognizer = recognizer_start(recognizer->chart, false);
        recognizer->predicts_all = true;
    }
    while (recognizer_step(recognizer, UINT32_MAX))
        note_column(recognizer, &furthest);
    return furthest;
}
