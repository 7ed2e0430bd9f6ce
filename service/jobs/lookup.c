/* Identifying a request's grammar, and compiling it unless the cache has it. */
#include "service/jobs/lookup.h"

#include <sched.h>

enum {
    ID_LENGTH = VATPARSE_ID_SIZE - 1,
    /* A larger grammar is hashed each time, rather than kept a second time as a key. */
    LONGEST_SPELLING = 1 << 20,
};

static void adopt(struct lookup *lookup, struct blob *stored, struct request *request)
{
    lookup->stored = stored;
    memcpy(lookup->sources_id, stored_in(stored)->sources_id, VATPARSE_ID_SIZE);
    request_take_defaults(request, stored_in(stored)->defaults);
}

static bool refuse_unknown(struct workshop *workshop, vatparse_text id, struct reply *reply)
{
    char nearest[VATPARSE_MESSAGE_SIZE];
    if (id.length == ID_LENGTH)
        return reply_fail(reply, OUTCOME_UNKNOWN_GRAMMAR,
                          "no grammar has the id \"%.*s\" here; post the grammar again",
                          TEXT_EXCERPT(id));
    if (names_suggest(workshop->names, id, nearest))
        return reply_fail(reply, OUTCOME_UNKNOWN_GRAMMAR,
                          "no grammar is named \"%.*s\"; did you mean \"%s\"?", TEXT_EXCERPT(id),
                          nearest);
    return reply_fail(reply, OUTCOME_UNKNOWN_GRAMMAR, "no grammar is named \"%.*s\"",
                      TEXT_EXCERPT(id));
}

static struct blob *find_stored(struct workshop *workshop, vatparse_text id)
{
    struct cache_value found = {0};
    if (id.length == ID_LENGTH) {
        cache_find(workshop->cache, SHELF_SOURCES, id, &found, NULL);
        if (!found.blob)
            found.blob = names_find_id(workshop->names, id);
    }
    return found.blob ? found.blob : names_find(workshop->names, id);
}

/* A grammar that was seen before, spelt the same, is neither unescaped nor digested again. */
static void identify_text(struct lookup *lookup, struct cache *cache, struct request *request)
{
    struct cache_value id = {0};
    struct cache_entry *claim = NULL;
    if (request->spelling.bytes && request->spelling.length <= LONGEST_SPELLING &&
        cache_find(cache, SHELF_SPELLINGS, request->spelling, &id, &claim) == CACHE_FOUND) {
        memcpy(lookup->sources_id, id.blob->bytes, VATPARSE_ID_SIZE);
    } else {
        unescape_request_grammar(request);
        vatparse_sources_id(request->sources, request->source_count, (vatparse_text){0},
                            lookup->sources_id);
        id.blob = claim ? blob_copy((vatparse_text){lookup->sources_id, VATPARSE_ID_SIZE}) : NULL;
        cache_settle(cache, claim, id);
    }
    blob_release(id.blob);
}

static bool identify(struct lookup *lookup, struct workshop *workshop, struct request *request,
                     struct reply *reply)
{
    struct blob *stored = NULL;
    if (request->grammar_id.bytes) {
        stored = find_stored(workshop, request->grammar_id);
        if (!stored)
            return refuse_unknown(workshop, request->grammar_id, reply);
    } else if (request->source_count == 1 && request->sources[0].name.length == 0) {
        /* No grammar is a single word, so a name can stand for the text, as it does after -g. */
        stored = names_find(workshop->names, request->sources[0].text);
    }

    if (stored)
        adopt(lookup, stored, request);
    else
        identify_text(lookup, workshop->cache, request);
    return true;
}

static const vatparse_source *sources_of(const struct lookup *lookup, struct request *request,
                                         size_t *count)
{
    if (lookup->stored) {
        *count = stored_in(lookup->stored)->source_count;
        return stored_in(lookup->stored)->sources;
    }
    unescape_request_grammar(request);
    *count = request->source_count;
    return request->sources;
}

/* A grammar's own error is cached like a grammar. A limit is not: the next job's may differ. */
static vatparse_grammar *compile(const struct lookup *lookup, struct cache *cache,
                                 struct cache_entry *claim, struct worker *worker,
                                 struct request *request, struct reply *reply)
{
    size_t count;
    const vatparse_source *sources = sources_of(lookup, request, &count);
    struct cache_value value = {0};
    vatparse_result *result =
        vatparse_compile(worker->parser, sources, count, &request->options, &value.grammar);
    if (value.grammar) {
        vatparse_result_release(result);
    } else {
        reply_result(reply, worker, result, &request->options);
        if (reply->outcome == OUTCOME_GRAMMAR)
            value.blob = blob_copy(bytes_text(&reply->body));
    }
    cache_settle(cache, claim, value);
    blob_release(value.blob);
    return value.grammar;
}

static enum lookup_status repeat_error(struct blob *error, struct reply *reply)
{
    reply->outcome = OUTCOME_GRAMMAR;
    if (!bytes_add(&reply->body, (vatparse_text){error->bytes, error->length}))
        reply_fail_memory(reply);
    blob_release(error);
    return LOOKUP_FAILED;
}

enum lookup_status lookup_grammar(struct lookup *lookup, struct workshop *workshop,
                                  struct worker *worker, struct request *request,
                                  struct reply *reply)
{
    if (!lookup->sources_id[0] && !identify(lookup, workshop, request, reply))
        return LOOKUP_FAILED;

    /* The library's hash covers what the options imply; their own text makes the key exact. */
    uint64_t implied = vatparse_options_key(&request->options);
    struct bytes key = {0};
    bytes_add(&key, (vatparse_text){lookup->sources_id, ID_LENGTH});
    bytes_add(&key, (vatparse_text){(const char *)&implied, sizeof implied});
    if (!request_write_compiled_options(request, &key)) {
        bytes_free(&key);
        reply_fail_memory(reply);
        return LOOKUP_FAILED;
    }

    struct cache_value found = {0};
    struct cache_entry *claim = NULL;
    enum cache_answer answer =
        cache_find(workshop->cache, SHELF_VARIANTS, bytes_text(&key), &found, &claim);
    lookup->entry = cache_fingerprint(workshop->cache, SHELF_VARIANTS, bytes_text(&key));
    bytes_free(&key);
    if (answer == CACHE_BUSY)
        return LOOKUP_LATER;
    if (found.blob)
        return repeat_error(found.blob, reply);
    lookup->grammar = found.grammar
                          ? found.grammar
                          : compile(lookup, workshop->cache, claim, worker, request, reply);
    if (!lookup->grammar)
        return LOOKUP_FAILED;
    lookup->cache = workshop->cache;
    lookup->counted_bytes = vatparse_grammar_bytes(lookup->grammar);
    return LOOKUP_FOUND;
}

bool lookup_store(struct lookup *lookup, struct workshop *workshop, struct request *request,
                  struct reply *reply)
{
    size_t count;
    const vatparse_source *sources = sources_of(lookup, request, &count);
    struct bytes defaults = {0};
    struct blob *stored = request_write_compiled_options(request, &defaults)
                              ? store_grammar(sources, count, bytes_text(&defaults))
                              : NULL;
    bytes_free(&defaults);
    if (!stored)
        return reply_fail_memory(reply);
    blob_release(lookup->stored);
    lookup->stored = stored;

    /* A claim on this shelf is settled at once, so one that is busy is worth waiting for. */
    struct cache_value found = {0};
    struct cache_entry *claim = NULL;
    enum cache_answer answer;
    while ((answer = cache_find(workshop->cache, SHELF_SOURCES, text_of(stored_in(stored)->id),
                                &found, &claim)) == CACHE_BUSY)
        sched_yield();
    blob_release(found.blob);
    return answer == CACHE_FOUND ||
           cache_settle(workshop->cache, claim, (struct cache_value){.blob = stored}) ||
           reply_fail_limit(reply, OUTCOME_TOO_LARGE, "cache_size",
                            cache_get_figures(workshop->cache).capacity,
                            "the grammar is too large to keep");
}

void lookup_free(struct lookup *lookup)
{
    /* A job may have built more of the grammar: its chart, say, or what explains an error. */
    if (lookup->cache && vatparse_grammar_bytes(lookup->grammar) != lookup->counted_bytes)
        cache_recount(lookup->cache, lookup->entry);
    vatparse_grammar_release(lookup->grammar);
    blob_release(lookup->stored);
    *lookup = (struct lookup){0};
}
