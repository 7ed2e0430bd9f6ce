/* Both forms of the report. Ids are JSON already. */
#include "service/batch/report.h"

#include <inttypes.h>

#include "service/cli/console.h"

enum {
    REPORT_VERSION = 1,
    SHOWN_ERRORS = 5,
    SHOWN_SLOWEST = 3,
    SHOWN_RULES = 20,
};

static double milliseconds_of(const struct slow_document *slow)
{
    return (double)slow->nanoseconds / 1e6;
}

static vatparse_text rule_name(const struct report *report, size_t index)
{
    return vatparse_grammar_about(report->plan->grammar)->watched[index];
}

/* Users' text must not reach a terminal as its commands. */
static void put_visible(vatparse_text text, FILE *stream)
{
    for (size_t i = 0; i < text.length; i++)
        fputc((unsigned char)text.bytes[i] < ' ' ? '?' : text.bytes[i], stream);
}

static void write_totals_text(const struct report *report, FILE *stream)
{
    const struct totals *totals = &report->tally->totals;
    fprintf(stream, "%" PRIu64 " document%s: %" PRIu64 " accepted, %" PRIu64 " failed",
            totals->documents, totals->documents == 1 ? "" : "s", totals->outcomes[OUTCOME_OK],
            totals_failed(totals));
    const char *separator = " (";
    for (enum outcome outcome = OUTCOME_OK + 1; outcome < OUTCOME_COUNT; outcome++) {
        if (!totals->outcomes[outcome])
            continue;
        fprintf(stream, "%s%" PRIu64 " %s", separator, totals->outcomes[outcome],
                outcome_kind(outcome));
        separator = ", ";
    }
    fputs(totals_failed(totals) ? ")\n" : "\n", stream);

    double megabytes = (double)(totals->bytes - report->earlier.bytes) / 1e6;
    fprintf(stream, "%.1f MB in %.2f s: %.1f MB and %.0f documents a second", megabytes,
            report->seconds, megabytes / report->seconds,
            (double)(totals->documents - report->earlier.documents) / report->seconds);
    if (report->earlier.documents)
        fprintf(stream, ", resumed after %" PRIu64, report->earlier.documents);
    fputc('\n', stream);
}

static void write_errors_text(const struct tally *tally, FILE *stream)
{
    for (size_t i = 0; i < tally->error_count && i < SHOWN_ERRORS; i++) {
        const struct common_error *error = &tally->errors[i];
        fprintf(stream, "%s%9" PRIu64 "  ", i ? "" : "Commonest errors:\n", error->count);
        put_visible(text_of(error->message), stream);
        fprintf(stream, "\n%11sas in ", "");
        put_visible(text_of(error->id), stream);
        if (error->line > 1)
            fprintf(stream, ", line %" PRIu32, error->line);
        if (error->column)
            fprintf(stream, ", column %" PRIu32, error->column);
        fputc('\n', stream);
    }
}

static void write_rules_text(const struct report *report, FILE *stream)
{
    const struct tally *tally = report->tally;
    size_t unused = 0;
    for (size_t i = 0; i < tally->rule_count; i++) {
        if (tally->rules[i] != RULE_UNUSED || ++unused > SHOWN_RULES)
            continue;
        fputs(unused == 1 ? "Rules never used: " : ", ", stream);
        put_visible(rule_name(report, i), stream);
    }
    if (unused > SHOWN_RULES)
        fprintf(stream, " and %zu more", unused - SHOWN_RULES);
    if (tally->rule_count)
        fputs(unused ? "\n" : "Rules never used: none\n", stream);
}

void report_write_text(const struct report *report, FILE *stream)
{
    const struct tally *tally = report->tally;
    write_totals_text(report, stream);
    write_errors_text(tally, stream);
    for (size_t i = 0; i < tally->slow_count && i < SHOWN_SLOWEST; i++) {
        fprintf(stream, "%s%9.2f ms  ", i ? "" : "Slowest:\n", milliseconds_of(&tally->slowest[i]));
        put_visible(text_of(tally->slowest[i].id), stream);
        fputc('\n', stream);
    }
    if (tally->totals.documents)
        write_rules_text(report, stream);
}

static void write_totals_json(const struct report *report, FILE *stream)
{
    const struct totals *totals = &report->tally->totals;
    fprintf(stream,
            "\"documents\":%" PRIu64 ",\"accepted\":%" PRIu64 ",\"failed\":%" PRIu64
            ",\"bytes\":%" PRIu64 ",\"seconds\":%.3f,\"resumed_after\":%" PRIu64 ",\"failures\":{",
            totals->documents, totals->outcomes[OUTCOME_OK], totals_failed(totals), totals->bytes,
            report->seconds, report->earlier.documents);
    const char *separator = "";
    for (enum outcome outcome = OUTCOME_OK + 1; outcome < OUTCOME_COUNT; outcome++) {
        if (!totals->outcomes[outcome])
            continue;
        fprintf(stream, "%s\"%s\":%" PRIu64, separator, outcome_kind(outcome),
                totals->outcomes[outcome]);
        separator = ",";
    }
    fputc('}', stream);
}

static void write_error_json(const struct common_error *error, FILE *stream)
{
    fprintf(stream,
            "{\"key\":\"%016" PRIx64 "\",\"kind\":\"%s\",\"count\":%" PRIu64
            ",\"example\":{\"id\":%s,\"message\":",
            error->key, outcome_kind(error->outcome), error->count, error->id);
    vatparse_write_string(text_of(error->message), stream_sink(stream));
    if (error->line)
        fprintf(stream, ",\"line\":%" PRIu32 ",\"column\":%" PRIu32, error->line, error->column);
    fputs("}}", stream);
}

static void write_rules_json(const struct report *report, FILE *stream)
{
    const char *separator = "";
    fputs(",\"unused_rules\":[", stream);
    for (size_t i = 0; i < report->tally->rule_count; i++) {
        if (report->tally->rules[i] != RULE_UNUSED)
            continue;
        fputs(separator, stream);
        vatparse_write_string(rule_name(report, i), stream_sink(stream));
        separator = ",";
    }
    fputc(']', stream);
}

void report_write_json(const struct report *report, FILE *stream)
{
    const struct tally *tally = report->tally;
    const struct shard *shard = &report->plan->shard;
    fprintf(stream, "{\"version\":%d,", REPORT_VERSION);
    write_totals_json(report, stream);
    fputs(",\"errors\":[", stream);
    for (size_t i = 0; i < tally->error_count; i++) {
        fputs(i ? "," : "", stream);
        write_error_json(&tally->errors[i], stream);
    }
    fputs("],\"slowest\":[", stream);
    for (size_t i = 0; i < tally->slow_count; i++)
        fprintf(stream, "%s{\"id\":%s,\"ms\":%.3f,\"bytes\":%" PRIu64 "}", i ? "," : "",
                tally->slowest[i].id, milliseconds_of(&tally->slowest[i]), tally->slowest[i].bytes);
    fputc(']', stream);
    if (tally->rule_count)
        write_rules_json(report, stream);
    fprintf(stream,
            ",\"shard\":{\"index\":%" PRIu64 ",\"count\":%" PRIu64
            ",\"by\":\"%s\",\"dealt\":%" PRIu64 "}}\n",
            shard->index + 1, shard->count, shard->by_file ? "file" : "document", report->dealt);
}
