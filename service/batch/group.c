/* Filling a group is for the pool's owner, and running it for a worker. */
#include "service/batch/group.h"

#include <stdlib.h>
#include <xxhash.h>

enum {
    MUCH_OUTPUT = 8 << 20,
    /* A buffer that is used again takes no page faults, but a large one must earn its keep. */
    ALWAYS_KEPT = 2 << 20,
    LEAST_SHARE_USED = 16,
    /* On some processors the kernel copies six times slower to a place that is not aligned. */
    ALIGNMENT = 64,
    LONGEST_NUMBER = 20,
};

static struct document *documents_of(const struct group *group)
{
    return (struct document *)group->documents.data;
}

size_t group_count(const struct group *group)
{
    return group->documents.length / sizeof(struct document);
}

void group_add(struct group *group, struct document document, size_t start)
{
    document.length = (uint32_t)(group->texts.length - start);
    if (bytes_reserve(&group->documents, sizeof document)) {
        documents_of(group)[group_count(group)] = document;
        group->documents.length += sizeof document;
    }
}

void group_add_stream(struct group *group, struct stream *stream)
{
    size_t start = group->texts.length;
    struct document document = {.is_first = true};
    if (!stream_read_rest(stream, &group->texts, group->plan->max_input))
        document.state = stream_has_failed(stream) ? DOCUMENT_UNREADABLE : DOCUMENT_TOO_LARGE;
    if (document.state == DOCUMENT_UNREADABLE)
        bytes_add(&group->texts, (vatparse_text){stream->problem, strlen(stream->problem) + 1});
    group_add(group, document, start);
}

bool group_is_sound(const struct group *group)
{
    return !group->documents.failed && !group->texts.failed && !group->names.failed;
}

uint64_t group_weight(const struct group *group)
{
    return group->texts.length + group->unread_stamp.size;
}

uint64_t group_digest(const struct group *group, uint64_t seed)
{
    vatparse_text parts[] = {
        bytes_text(&group->documents),
        bytes_text(&group->texts),
        bytes_text(&group->names),
        {(const char *)&group->unread_stamp, sizeof group->unread_stamp},
    };
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        seed = XXH3_64bits_withSeed(parts[i].bytes, parts[i].length, seed);
    return seed;
}

static void read_last_document(struct group *group)
{
    struct bytes *texts = &group->texts;
    uint64_t size = group->unread_stamp.size, limit = group->plan->max_input;
    uint16_t gap = 0;
    if (bytes_reserve(texts, (size < limit ? size : limit) + ALIGNMENT + LARGEST_PULL))
        gap = -(uintptr_t)(texts->data + texts->length) % ALIGNMENT;
    texts->failed = false; /* if memory is short, reading will say so */
    texts->length += gap;
    group->documents.length -= sizeof(struct document);
    group_add_stream(group, group->unread);
    documents_of(group)[group_count(group) - 1].gap = gap;
    stream_free(group->unread);
    group->unread = NULL;
}

/* The file's name, and after a colon any line. It is made on the name that the last one left. */
static vatparse_text make_id(struct group *group, const struct document *document)
{
    struct bytes *id = &group->id;
    if (document->is_first) {
        group->name = text_of(group->names.data + group->next_name);
        group->next_name += group->name.length + 1;
        id->length = 0;
        bytes_add(id, group->name);
        bytes_reserve(id, LONGEST_NUMBER + 1);
    }
    if (!document->line || id->failed)
        return group->name;
    char *colon = id->data + group->name.length - 1, *end = colon + 1;
    for (uint64_t rest = document->line; rest; rest /= 10)
        end++;
    char *digit = end;
    for (uint64_t rest = document->line; rest; rest /= 10)
        *--digit = (char)('0' + rest % 10);
    *colon = ':';
    *end = '"';
    return (vatparse_text){id->data, (size_t)(end + 1 - id->data)};
}

static void finish(struct group *group, struct worker *worker, vatparse_result *result)
{
    coverage_note(group->coverage, result, group->tally);
    reply_result(&group->results, worker, result, &group->plan->options);
}

/* The bytes after the text make way for padding, until its result is written. */
static void parse_in_place(struct group *group, struct worker *worker, vatparse_text text)
{
    char *after = group->texts.data + group->next_text, saved[VATPARSE_PADDING];
    memcpy(saved, after, sizeof saved);
    memset(after, VATPARSE_PADDING_BYTE, sizeof saved);
    finish(group, worker,
           vatparse_parse_padded(worker->parser, group->coverage->grammar, text,
                                 &group->plan->options));
    memcpy(after, saved, sizeof saved);
}

static void answer(struct group *group, struct worker *worker, const struct document *document,
                   vatparse_text text)
{
    const struct plan *plan = group->plan;
    struct reply *reply = &group->results;
    struct json_record record;
    if (document->state == DOCUMENT_UNREADABLE)
        reply_fail(reply, OUTCOME_REQUEST, "cannot be read: %s", text.bytes);
    else if (document->state == DOCUMENT_UNDECODABLE)
        reply_fail(reply, OUTCOME_ENCODING, "the line is not valid %s", text.bytes);
    else if (document->state == DOCUMENT_TOO_LARGE)
        reply_fail_limit(reply, OUTCOME_LIMIT, "max_input", plan->max_input,
                         "the document is too large");
    else if (plan->unit != UNIT_RECORD)
        parse_in_place(group, worker, text);
    else if (read_json_record(&plan->json_reader, worker, text, document->line, plan->field,
                              &record, reply))
        finish(
            group, worker,
            vatparse_parse(worker->parser, group->coverage->grammar, record.input, &plan->options));
}

static void note_error(struct reply *reply, const vatparse_error *error)
{
    tally_error(CONTAINER_OF(reply, struct group, results)->tally, reply->outcome, reply->id,
                error);
}

bool group_is_done(const struct group *group)
{
    return group->next_document == group_count(group);
}

static void run_documents(struct group *group, struct worker *worker)
{
    struct reply *reply = &group->results;
    uint64_t began = vat_env_now(worker->env);
    while (!group_is_done(group) && reply->body.length < MUCH_OUTPUT &&
           !worker_is_cancelled(worker)) {
        const struct document *document = &documents_of(group)[group->next_document++];
        group->next_text += document->gap;
        vatparse_text text = {group->texts.data + group->next_text, document->length};
        group->next_text += text.length;
        reply_begin_line(reply, make_id(group, document));
        answer(group, worker, document, text);
        group->is_incomplete |= reply->body.failed || group->id.failed;

        uint64_t ended = vat_env_now(worker->env);
        tally_document(group->tally, reply->outcome, reply->id,
                       document->state == DOCUMENT_READ ? text.length : 0, ended - began);
        began = ended;
    }
}

static bool run(struct task *task, struct worker *worker)
{
    struct group *group = CONTAINER_OF(task, struct group, task);
    group->results.body.length = group->frames.length = 0;
    if (group->unread)
        read_last_document(group);
    group->is_incomplete = !bytes_pad(&group->texts) || !group_is_sound(group);
    if (!group->is_incomplete)
        run_documents(group, worker);
    if (group->plan->codec && !group->is_incomplete)
        group->is_incomplete =
            !codec_compress(group->plan->codec, bytes_text(&group->results.body), &group->frames);
    return true;
}

vatparse_text group_output(const struct group *group)
{
    return bytes_text(group->plan->codec ? &group->frames : &group->results.body);
}

bool group_init(struct group *group, const struct plan *plan, const struct coverage *coverage)
{
    *group = (struct group){
        .task.run = run,
        .plan = plan,
        .coverage = coverage,
        .results.on_error = note_error,
        .tally = tally_new(vatparse_grammar_about(plan->grammar)->watched_count),
    };
    return group->tally;
}

static void empty_buffers(struct group *group, bool frees_all)
{
    struct bytes *buffers[] = {&group->documents, &group->texts,        &group->names,
                               &group->id,        &group->results.body, &group->frames};
    for (size_t i = 0; i < COUNT_OF(buffers); i++) {
        size_t capacity = buffers[i]->capacity;
        if (frees_all ||
            (capacity > ALWAYS_KEPT && buffers[i]->length < capacity / LEAST_SHARE_USED))
            bytes_free(buffers[i]);
        buffers[i]->length = 0;
    }
}

void group_clear(struct group *group)
{
    empty_buffers(group, false);
    stream_free(group->unread);
    group->unread = NULL;
    memset(&group->unread_stamp, 0, sizeof group->unread_stamp);
    group->next_document = group->next_text = group->next_name = 0;
}

void group_free(struct group *group)
{
    empty_buffers(group, true);
    stream_free(group->unread);
    free(group->tally);
}
