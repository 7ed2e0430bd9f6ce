/* Two sorted lists of named grammars, under one lock. */
#include "service/jobs/names.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

/* In the order of searching. */
enum origin {
    ORIGIN_CONFIGURED,
    ORIGIN_BUNDLED,
    ORIGIN_COUNT,
};

struct name_list {
    struct named_grammar *grammars;
    size_t count;
};

struct names {
    pthread_mutex_t lock;
    struct name_list lists[ORIGIN_COUNT];
};

#define FOR_EACH_NAMED(named, names)                                                               \
    for (struct name_list *list = (names)->lists; list < (names)->lists + ORIGIN_COUNT; list++)    \
        for (const struct named_grammar *(named) = list->grammars;                                 \
             (named) && (named) < list->grammars + list->count; (named)++)

static int compare_named(const void *left, const void *right)
{
    return strcmp(((const struct named_grammar *)left)->name,
                  ((const struct named_grammar *)right)->name);
}

static int compare_name_with_named(const void *key, const void *element)
{
    const vatparse_text *name = key;
    vatparse_text other = text_of(((const struct named_grammar *)element)->name);
    int order =
        memcmp(name->bytes, other.bytes, name->length < other.length ? name->length : other.length);
    return order ? order : (name->length > other.length) - (name->length < other.length);
}

static struct name_list sorted(struct named_grammar *grammars, size_t count)
{
    if (count)
        qsort(grammars, count, sizeof *grammars, compare_named);
    return (struct name_list){grammars, count};
}

void named_grammars_free(struct named_grammar *grammars, size_t count)
{
    for (size_t i = 0; grammars && i < count; i++) {
        free(grammars[i].name);
        blob_release(grammars[i].stored);
    }
    free(grammars);
}

struct names *names_new(void)
{
    vatparse_bundled bundled;
    size_t count = 0;
    while (vatparse_bundled_at(count, &bundled))
        count++;

    struct named_grammar *grammars = calloc(count + 1, sizeof *grammars);
    bool complete = grammars;
    for (size_t i = 0; complete && vatparse_bundled_at(i, &bundled); i++) {
        grammars[i].name = strndup(bundled.name.bytes, bundled.name.length);
        grammars[i].stored = store_grammar(&bundled.source, 1, (vatparse_text){0});
        complete = grammars[i].name && grammars[i].stored;
    }
    struct names *names = complete ? calloc(1, sizeof *names) : NULL;
    if (!names) {
        named_grammars_free(grammars, count);
        return NULL;
    }
    pthread_mutex_init(&names->lock, NULL);
    names->lists[ORIGIN_BUNDLED] = sorted(grammars, count);
    return names;
}

void names_free(struct names *names)
{
    if (!names)
        return;
    for (size_t i = 0; i < ORIGIN_COUNT; i++)
        named_grammars_free(names->lists[i].grammars, names->lists[i].count);
    pthread_mutex_destroy(&names->lock);
    free(names);
}

/* The lock is held. Searches the lists before `end`. */
static const struct named_grammar *look_up(const struct names *names, vatparse_text name,
                                           enum origin end)
{
    const struct named_grammar *found = NULL;
    for (size_t i = 0; !found && i < end; i++)
        if (names->lists[i].count)
            found = bsearch(&name, names->lists[i].grammars, names->lists[i].count, sizeof *found,
                            compare_name_with_named);
    return found;
}

static struct blob *find(struct names *names, vatparse_text name, enum origin end)
{
    pthread_mutex_lock(&names->lock);
    const struct named_grammar *found = look_up(names, name, end);
    struct blob *stored = found ? blob_retain(found->stored) : NULL;
    pthread_mutex_unlock(&names->lock);
    return stored;
}

struct blob *names_find(struct names *names, vatparse_text name)
{
    return find(names, name, ORIGIN_COUNT);
}

struct blob *names_find_configured(struct names *names, const char *name)
{
    return find(names, text_of(name), ORIGIN_BUNDLED);
}

struct blob *names_find_id(struct names *names, vatparse_text id)
{
    struct blob *stored = NULL;
    pthread_mutex_lock(&names->lock);
    FOR_EACH_NAMED(named, names)
    if (!stored && text_is(id, stored_in(named->stored)->id))
        stored = blob_retain(named->stored);
    pthread_mutex_unlock(&names->lock);
    return stored;
}

bool names_suggest(struct names *names, vatparse_text name, char nearest[VATPARSE_MESSAGE_SIZE])
{
    pthread_mutex_lock(&names->lock);
    size_t count = 0;
    const char **known = calloc(names->lists[0].count + names->lists[1].count + 1, sizeof *known);
    FOR_EACH_NAMED(named, names)
    if (known)
        known[count++] = named->name;
    const char *found = known ? vatparse_nearest(name, known) : NULL;
    if (found)
        snprintf(nearest, VATPARSE_MESSAGE_SIZE, "%s", found);
    pthread_mutex_unlock(&names->lock);
    free(known);
    return found;
}

void names_replace(struct names *names, struct named_grammar *grammars, size_t count)
{
    struct name_list fresh = sorted(grammars, count);
    pthread_mutex_lock(&names->lock);
    struct name_list old = names->lists[ORIGIN_CONFIGURED];
    names->lists[ORIGIN_CONFIGURED] = fresh;
    pthread_mutex_unlock(&names->lock);
    named_grammars_free(old.grammars, old.count);
}

static void write_named(const struct named_grammar *named, bool is_bundled, struct bytes *json)
{
    const struct stored_grammar *stored = stored_in(named->stored);
    bytes_add_string(json, "{\"name\":");
    bytes_add_quoted(json, text_of(named->name));
    bytes_format(json, ",\"id\":\"%s\",\"origin\":\"%s\",\"files\":[", stored->id,
                 is_bundled ? "bundled" : "configured");
    for (size_t i = 0; i < stored->source_count; i++) {
        bytes_add_string(json, i ? "," : "");
        bytes_add_quoted(json, stored->sources[i].name);
    }
    bytes_add_string(json, "]}");
}

bool names_write(struct names *names, struct bytes *json)
{
    const char *separator = "";
    bytes_add_string(json, "[");
    pthread_mutex_lock(&names->lock);
    FOR_EACH_NAMED(named, names)
    {
        if (look_up(names, text_of(named->name), ORIGIN_COUNT) != named)
            continue;
        bytes_add_string(json, separator);
        write_named(named, list == &names->lists[ORIGIN_BUNDLED], json);
        separator = ",";
    }
    pthread_mutex_unlock(&names->lock);
    return bytes_add_string(json, "]");
}
