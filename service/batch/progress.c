/* One line, drawn over itself. */
#include "service/batch/progress.h"

#include <inttypes.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {
    REDRAW_NS = 100000000,
    FILES_PER_SURVEY = 5000,
    BAR_WIDTH = 16,
    USUAL_COLUMNS = 80,
};
#define WIPE_LINE "\r\x1b[K"

/* Measuring must not use up a list that can be read only once. */
static bool can_survey(const struct selection *selection)
{
    struct stat list;
    return !selection->list || (strcmp(selection->list, "-") != 0 &&
                                stat(selection->list, &list) == 0 && S_ISREG(list.st_mode));
}

void progress_begin(struct progress *progress, const struct plan *plan, struct standing first)
{
    bool results_are_shown = !plan->output_path && isatty(STDOUT_FILENO);
    *progress = (struct progress){
        .is_shown = !plan->is_quiet && !results_are_shown && isatty(STDERR_FILENO),
        .first = first,
        .drawn_at = first.time - REDRAW_NS,
    };
    if (progress->is_shown && can_survey(&plan->selection))
        progress->survey = walk_new(&plan->selection);
}

static void end_survey(struct progress *progress)
{
    walk_free(progress->survey);
    progress->survey = NULL;
}

static void survey(struct progress *progress)
{
    struct found found;
    for (size_t i = 0; progress->survey && i < FILES_PER_SURVEY; i++) {
        struct stat file;
        if (!walk_next(progress->survey, &found)) {
            end_survey(progress);
        } else if (found.problem || (strcmp(found.path, "-") == 0 ? fstat(STDIN_FILENO, &file)
                                                                  : stat(found.path, &file)) != 0) {
            continue;
        } else if (S_ISREG(file.st_mode)) {
            progress->total += (uint64_t)file.st_size;
        } else {
            progress->total = 0;
            end_survey(progress);
        }
    }
}

static void add_bar(struct bytes *line, double share)
{
    bytes_add_string(line, "[");
    for (int i = 0; i < BAR_WIDTH; i++)
        bytes_add_string(line, i < (int)(share * BAR_WIDTH) ? "#" : "-");
    bytes_format(line, "] %3d%%  ", (int)(share * 100));
}

static void add_time_left(struct bytes *line, double estimate)
{
    uint64_t seconds = (uint64_t)(estimate + 1);
    if (seconds >= 3600)
        bytes_format(line, "%" PRIu64 ":%02" PRIu64, seconds / 3600, seconds / 60 % 60);
    else
        bytes_format(line, "%" PRIu64, seconds / 60);
    bytes_format(line, ":%02" PRIu64 " left  ", seconds % 60);
}

/* What matters least comes last, where a narrow terminal cuts it off. */
static void describe(const struct progress *progress, struct standing now, struct bytes *line)
{
    const struct standing *first = &progress->first;
    double seconds = (double)(now.time - first->time + 1) / 1e9;
    if (!progress->survey && progress->total && now.position <= progress->total) {
        add_bar(line, (double)now.position / (double)progress->total);
        if (now.position > first->position)
            add_time_left(line, seconds * (double)(progress->total - now.position) /
                                    (double)(now.position - first->position));
    }
    bytes_format(line, "%" PRIu64 " done, %" PRIu64 " failed  %.0f/s  %.1f MB/s",
                 now.totals.documents, totals_failed(&now.totals),
                 (double)(now.totals.documents - first->totals.documents) / seconds,
                 (double)(now.totals.bytes - first->totals.bytes) / 1e6 / seconds);
}

void progress_update(struct progress *progress, struct standing now)
{
    if (!progress->is_shown || now.time - progress->drawn_at < REDRAW_NS)
        return;
    progress->drawn_at = now.time;
    survey(progress);
    struct bytes line = {0};
    describe(progress, now, &line);
    struct winsize window = {0};
    ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    if (!line.failed)
        fprintf(stderr, WIPE_LINE "%.*s", (window.ws_col ? window.ws_col : USUAL_COLUMNS) - 1,
                line.data);
    bytes_free(&line);
}

void progress_end(struct progress *progress)
{
    if (progress->is_shown)
        fputs(WIPE_LINE, stderr);
    progress->is_shown = false;
    end_survey(progress);
}
