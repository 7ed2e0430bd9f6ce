/* Reads traces off closed columns, so that a parse without one pays nothing, and explains plans. */
#include "engines/chart/report.h"

#include "engines/base/utf8.h"

enum {
    LONGEST_DETAIL = 60
};

/* The front of the text between two positions. */
static vatparse_text excerpt(const struct input *input, uint32_t start, uint32_t end)
{
    if (end <= start)
        return TEXT("");
    const uint8_t *bytes = input->bytes + input_offset(input, start);
    size_t length = (input->tokens ? input->tokens->spans[end - 1].end : end) -
                    (size_t)input_offset(input, start);
    if (length > LONGEST_DETAIL)
        for (length = LONGEST_DETAIL; utf8_is_continuation(bytes[length]);)
            length--;
    return (vatparse_text){(const char *)bytes, length};
}

static void trace_scan(const struct chart *chart, struct entry arrival, struct outcome *outcome)
{
    const struct forest_link *link = arrival.item;
    uint32_t start = link->previous ? link->previous->end : arrival.frame->origin;
    VECTOR_PUSH(chart->job, &outcome->steps,
                (struct step){"scan", chart->program->rules[arrival.frame->rule].source->name,
                              excerpt(chart->input, start, link->match_end), start});
}

void trace_column(const struct recognizer *recognizer, struct outcome *outcome)
{
    const struct chart *chart = recognizer->chart;
    const struct column *column = recognizer->column;
    uint32_t position = recognizer->position;
    for (uint32_t i = 0; i < column->arrivals.count; i++)
        if (column->arrivals.items[i].item)
            trace_scan(chart, column->arrivals.items[i], outcome);
    for (uint32_t i = 0; i < column->entries.count; i++) {
        struct entry entry = column->entries.items[i];
        const struct chart_rule *rule = &chart->program->rules[entry.frame->rule];
        if (rule->identity == NO_RULE || (entry.point != rule->entry && entry.point != rule->final))
            continue;
        const char *action = entry.point == rule->entry ? "predict" : "complete";
        VECTOR_PUSH(chart->job, &outcome->steps,
                    (struct step){action, rule->source->name,
                                  excerpt(chart->input, entry.frame->origin, position), position});
    }
}

static void add_note(struct job *job, plan_vector *plan, const char *topic,
                     const struct chart_rule *rule, const char *message)
{
    VECTOR_PUSH(job, plan,
                (struct plan_note){topic, rule->source->name, rule->source->place, message});
}

void explain_program(struct job *job, const struct chart_program *chart, plan_vector *plan)
{
    const char *size = job_format(job, "the chart runs %u automata with %u states and %u moves",
                                  chart->rule_count, chart->point_count, chart->move_count);
    VECTOR_PUSH(job, plan, (struct plan_note){.topic = "chart", .place = NOWHERE, .message = size});

    bool *is_atom = JOB_ARRAY(job, bool, chart->rule_count);
    for (uint32_t i = 0; i < chart->move_count; i++)
        is_atom[chart->moves[i].rule] |= chart->moves[i].type == MOVE_ATOM;
    for (uint32_t i = 0; i < chart->rule_count; i++) {
        const struct chart_rule *rule = &chart->rules[i];
        if (rule->identity == i && rule->cycle)
            add_note(
                job, plan, "cycle", rule,
                "it may derive itself, so an input that uses it may have infinitely many trees");
        if (rule->identity == i && rule->right_recursive)
            add_note(job, plan, "inheritance", rule,
                     "it is right-recursive, and completes in one step at any depth");
        if (is_atom[i])
            add_note(job, plan, "nested", rule,
                     "it has a token that is not regular, which a chart of its own matches");
        if (rule->excluded != NO_RULE)
            add_note(job, plan, "nested", rule,
                     "it has an exception, whose right side a chart of its own matches");
    }
}
