/* A file is perhaps compressed, perhaps an archive; it, or each member, is a source of documents.
 */
#include "service/batch/corpus.h"

#include <errno.h>
#include <stdlib.h>

#include "service/batch/members.h"
#include "service/batch/transcode.h"

enum {
    /* Groups grow by steps to the largest, so that even a small corpus reaches every worker. */
    GROUP_STEP = 1 << 10,
    LARGEST_GROUP = 64 << 10,
    DOCUMENT_WEIGHT = 32, /* what a document costs beyond its text, as if in bytes */
    LARGE_FILE = 32 << 10,
};

struct corpus {
    const struct plan *plan;
    struct walk *walk;
    uint64_t groups, dealt, turn;
    uint64_t bytes_before; /* of the files before this one */

    /* The file in hand */
    struct found found;
    struct stat status;
    const struct stream *file; /* beneath `archive` or `lines` */
    struct stream *archive;
    struct members *members;

    /* The source in hand */
    struct bytes name;
    bool name_is_in_group;
    struct stream *lines;
    const char *encoding; /* that `lines` converts from, or NULL */
    char line_end;
    uint64_t line_number;
};

/* Deals the next document or file, and tells whether it is this shard's. */
static bool deal(struct corpus *corpus)
{
    const struct shard *shard = &corpus->plan->shard;
    bool is_ours = corpus->turn == shard->index;
    corpus->turn = corpus->turn + 1 == shard->count ? 0 : corpus->turn + 1;
    corpus->dealt++;
    return is_ours;
}

static bool takes_document(struct corpus *corpus)
{
    return corpus->plan->shard.by_file || deal(corpus);
}

static void name_source(struct corpus *corpus, const char *member)
{
    const char *path = corpus->found.path;
    corpus->name.length = 0;
    bytes_add_string(&corpus->name, strcmp(path, "-") == 0 ? "<stdin>" : path);
    if (member)
        bytes_format(&corpus->name, ":%s", member);
    corpus->name_is_in_group = false;
}

/* Returns whether the name is new to the group. */
static bool add_name(struct corpus *corpus, struct group *group)
{
    if (corpus->name_is_in_group)
        return false;
    bytes_add_quoted(&group->names, bytes_text(&corpus->name));
    bytes_add(&group->names, (vatparse_text){"", 1});
    group->names.failed |= corpus->name.failed;
    return corpus->name_is_in_group = true;
}

static void add(struct corpus *corpus, struct group *group, enum document_state state,
                uint64_t line, vatparse_text text)
{
    size_t start = group->texts.length;
    bytes_add(&group->texts, text);
    group_add(group,
              (struct document){.line = line, .state = state, .is_first = add_name(corpus, group)},
              start);
}

static void offer_fault(struct corpus *corpus, struct group *group, enum document_state state,
                        uint64_t line, const char *reason)
{
    if (takes_document(corpus))
        add(corpus, group, state, line, (vatparse_text){reason, strlen(reason) + 1});
}

static void offer_unreadable(struct corpus *corpus, struct group *group, const char *problem)
{
    offer_fault(corpus, group, DOCUMENT_UNREADABLE, 0, problem);
}

static void leave_file(struct corpus *corpus)
{
    corpus->bytes_before += S_ISREG(corpus->status.st_mode) ? (uint64_t)corpus->status.st_size : 0;
    corpus->status = (struct stat){0};
    corpus->file = NULL;
}

static void end_lines(struct corpus *corpus, struct group *group)
{
    if (stream_has_failed(corpus->lines))
        offer_fault(corpus, group, DOCUMENT_UNREADABLE, corpus->line_number + 1,
                    corpus->lines->problem);
    stream_free(corpus->lines);
    corpus->lines = NULL;
    if (!corpus->members)
        leave_file(corpus);
}

static void step_in_lines(struct corpus *corpus, struct group *group)
{
    vatparse_text text;
    enum line_status status =
        stream_read_line(corpus->lines, corpus->line_end, corpus->plan->max_input, &text);
    if (status == LINE_NONE) {
        end_lines(corpus, group);
        return;
    }
    uint64_t line = ++corpus->line_number;
    if (status == LINE_TOO_LONG)
        offer_fault(corpus, group, DOCUMENT_TOO_LARGE, line, "");
    else if (corpus->encoding && memchr(text.bytes, UNDECODABLE, text.length))
        offer_fault(corpus, group, DOCUMENT_UNDECODABLE, line, corpus->encoding);
    else if ((!corpus->plan->skips_blank_lines || text_trim(text).length) && takes_document(corpus))
        add(corpus, group, DOCUMENT_READ, line, without_carriage_return(text));
}

static void begin_lines(struct corpus *corpus, struct stream *stream)
{
    /* An encoding that is left in the options is one that the library reads by itself. */
    bool is_left_as_it_is = corpus->plan->options.encoding.length;
    corpus->encoding = corpus->plan->encoding;
    corpus->lines = is_left_as_it_is ? stream : stream_as_utf8(stream, &corpus->encoding);
    corpus->line_end = stream_line_end(corpus->lines);
    corpus->line_number = 0;
}

/* Workers read and decompress large files themselves, side by side. */
static void add_whole(struct corpus *corpus, struct group *group, struct stream *stream)
{
    const struct stat *file = &corpus->status;
    bool is_large = !corpus->members && S_ISREG(file->st_mode) && file->st_size >= LARGE_FILE;
    if (is_large && stream == corpus->file && (uint64_t)file->st_size > corpus->plan->max_input) {
        add(corpus, group, DOCUMENT_TOO_LARGE, 0, text_of(""));
        stream_free(stream);
        return;
    }
    if (is_large) {
        add(corpus, group, DOCUMENT_UNREAD, 0, text_of(""));
        group->unread = stream;
        group->unread_stamp.size = (uint64_t)file->st_size;
        group->unread_stamp.seconds = (uint64_t)file->st_mtim.tv_sec;
        group->unread_stamp.nanoseconds = (uint64_t)file->st_mtim.tv_nsec;
        return;
    }
    add_name(corpus, group);
    group_add_stream(group, stream);
    stream_free(stream);
}

/* Takes the stream. */
static void begin_source(struct corpus *corpus, struct group *group, struct stream *stream)
{
    if (corpus->plan->unit != UNIT_FILE)
        begin_lines(corpus, stream);
    else if (takes_document(corpus))
        add_whole(corpus, group, stream);
    else
        stream_free(stream);
}

static void close_archive(struct corpus *corpus)
{
    members_close(corpus->members);
    stream_free(corpus->archive);
    corpus->members = NULL;
    corpus->archive = NULL;
    leave_file(corpus);
}

static void step_in_archive(struct corpus *corpus, struct group *group)
{
    const char *problem = NULL, *name = members_next(corpus->members, &problem);
    name_source(corpus, name);
    if (!name) {
        if (problem)
            offer_unreadable(corpus, group, problem);
        close_archive(corpus);
        return;
    }
    if (!selection_takes_member(&corpus->plan->selection, name, corpus->found.is_included))
        return;
    struct stream *member = members_read(corpus->members);
    if (!member) {
        offer_unreadable(corpus, group, strerror(ENOMEM));
        return;
    }
    member = stream_decompressed(member);
    if (is_archive(member, name))
        stream_abandon(member, "it is an archive within an archive");
    begin_source(corpus, group, member);
}

static void open_file(struct corpus *corpus, struct group *group)
{
    int descriptor = open_input(corpus->found.path);
    struct stream *file = descriptor < 0 ? NULL : stream_of_descriptor(descriptor);
    if (!file) {
        offer_unreadable(corpus, group, strerror(errno));
        return;
    }
    fstat(descriptor, &corpus->status);
    corpus->file = file;
    struct stream *stream = corpus->plan->is_raw ? file : stream_decompressed(file);
    if (!corpus->plan->is_raw && is_archive(stream, corpus->found.path)) {
        bool can_seek = stream == file && S_ISREG(corpus->status.st_mode);
        corpus->members = members_open(stream, can_seek ? descriptor : -1);
        if (corpus->members) {
            corpus->archive = stream;
            return;
        }
        stream_abandon(stream, strerror(ENOMEM));
    }
    begin_source(corpus, group, stream);
    if (!corpus->lines)
        leave_file(corpus);
}

/* False at the end. */
static bool step_in_walk(struct corpus *corpus, struct group *group)
{
    if (!walk_next(corpus->walk, &corpus->found))
        return false;
    if (corpus->plan->shard.by_file && !deal(corpus)) {
        stat(corpus->found.path, &corpus->status);
        leave_file(corpus);
        return true;
    }
    name_source(corpus, NULL);
    if (corpus->found.problem)
        offer_unreadable(corpus, group, corpus->found.problem);
    else
        open_file(corpus, group);
    return true;
}

void corpus_fill(struct corpus *corpus, struct group *group)
{
    corpus->groups++;
    size_t size =
        corpus->groups < LARGEST_GROUP / GROUP_STEP ? corpus->groups * GROUP_STEP : LARGEST_GROUP;
    corpus->name_is_in_group = false;
    while (!group->unread && group_is_sound(group) &&
           group->texts.length + group->names.length + group_count(group) * DOCUMENT_WEIGHT <
               size) {
        if (corpus->lines)
            step_in_lines(corpus, group);
        else if (corpus->members)
            step_in_archive(corpus, group);
        else if (!step_in_walk(corpus, group))
            return;
    }
}

uint64_t corpus_position(const struct corpus *corpus)
{
    if (!corpus->file || !S_ISREG(corpus->status.st_mode))
        return corpus->bytes_before;
    return corpus->bytes_before + stream_file_position(corpus->file);
}

uint64_t corpus_dealt(const struct corpus *corpus)
{
    return corpus->dealt;
}

struct corpus *corpus_new(const struct plan *plan)
{
    struct corpus *corpus = calloc(1, sizeof *corpus);
    if (!corpus || !(corpus->walk = walk_new(&plan->selection))) {
        free(corpus);
        return NULL;
    }
    corpus->plan = plan;
    return corpus;
}

void corpus_free(struct corpus *corpus)
{
    if (!corpus)
        return;
    stream_free(corpus->lines);
    close_archive(corpus);
    walk_free(corpus->walk);
    bytes_free(&corpus->name);
    free(corpus);
}
