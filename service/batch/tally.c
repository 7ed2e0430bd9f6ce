/* The commonest errors are kept by the Space-Saving method of Metwally, Agrawal and El Abbadi. */
#include "service/batch/tally.h"

#include <stdio.h>
#include <stdlib.h>
#include <xxhash.h>

struct tally *tally_new(size_t rule_count)
{
    struct tally *tally = calloc(1, sizeof *tally + rule_count);
    if (tally)
        tally->rule_count = rule_count;
    return tally;
}

size_t tally_size(const struct tally *tally)
{
    return sizeof *tally + tally->rule_count;
}

void tally_restart(struct tally *tally, const struct tally *known)
{
    tally->totals = (struct totals){0};
    tally->error_count = tally->slow_count = 0;
    memcpy(tally->rules, known->rules, tally->rule_count);
}

/* An id that is too long becomes a string of its end, which tells the most. */
static void keep_id(char kept[static TALLY_ID_SIZE], vatparse_text id)
{
    if (id.length < TALLY_ID_SIZE) {
        *(char *)mempcpy(kept, id.bytes, id.length) = '\0';
        return;
    }
    kept = stpcpy(kept, "\"...");
    for (size_t i = id.length - TALLY_ID_SIZE / 2; i < id.length; i++) {
        char next = id.bytes[i];
        if (next != '"')
            *kept++ = next < ' ' || next > '~' || next == '\\' ? '?' : next;
    }
    stpcpy(kept, "\"");
}

/* Makes a place among the slowest, or returns NULL if it earns none. */
static struct slow_document *rank_slow(struct tally *tally, uint64_t nanoseconds)
{
    size_t rank = tally->slow_count;
    while (rank > 0 && tally->slowest[rank - 1].nanoseconds < nanoseconds)
        rank--;
    if (rank == TALLY_SLOWEST)
        return NULL;
    tally->slow_count += tally->slow_count < TALLY_SLOWEST;
    struct slow_document *place = &tally->slowest[rank];
    memmove(place + 1, place, (tally->slow_count - rank - 1) * sizeof *place);
    return place;
}

void tally_document(struct tally *tally, enum outcome outcome, vatparse_text id, uint64_t bytes,
                    uint64_t nanoseconds)
{
    tally->totals.outcomes[outcome]++;
    tally->totals.documents++;
    tally->totals.bytes += bytes;
    struct slow_document *slow = rank_slow(tally, nanoseconds);
    if (slow) {
        slow->nanoseconds = nanoseconds;
        slow->bytes = bytes;
        keep_id(slow->id, id);
    }
}

static vatparse_text summary_of(const char *message)
{
    const char *end = strstr(message, " but found ");
    return end ? (vatparse_text){message, (size_t)(end - message)} : text_of(message);
}

/* The numbers in a syntax error are the grammar's; those in any other are places and sizes. */
static uint64_t key_of(enum outcome outcome, const char *message)
{
    vatparse_text summary = summary_of(message);
    char kept[TALLY_MESSAGE_SIZE];
    size_t length = 0;
    for (size_t i = 0; i < summary.length && length < sizeof kept; i++)
        if (outcome == OUTCOME_SYNTAX || summary.bytes[i] < '0' || summary.bytes[i] > '9')
            kept[length++] = summary.bytes[i];
    return XXH3_64bits_withSeed(kept, length, outcome);
}

static uint64_t weight_of(const struct common_error *error)
{
    return error->count + error->inherited;
}

/* The error's row. Its count is zero if it is new. */
static struct common_error *find_error(struct tally *tally, uint64_t key)
{
    struct common_error *lightest = tally->errors, *end = tally->errors + tally->error_count;
    for (struct common_error *row = tally->errors; row < end; row++) {
        if (row->key == key)
            return row;
        lightest = weight_of(row) < weight_of(lightest) ? row : lightest;
    }
    bool is_full = tally->error_count == TALLY_ERRORS;
    struct common_error *row = is_full ? lightest : &tally->errors[tally->error_count++];
    *row = (struct common_error){.key = key, .inherited = is_full ? weight_of(lightest) : 0};
    return row;
}

void tally_error(struct tally *tally, enum outcome outcome, vatparse_text id,
                 const vatparse_error *error)
{
    struct common_error *row = find_error(tally, key_of(outcome, error->message));
    if (row->count++)
        return;
    row->outcome = outcome;
    row->line = error->place.line;
    row->column = error->place.column;
    keep_id(row->id, id);
    snprintf(row->message, sizeof row->message, "%s", error->message);
}

static void merge_error(struct tally *tally, const struct common_error *later)
{
    struct common_error *row = find_error(tally, later->key);
    uint64_t inherited = row->inherited;
    if (row->count)
        row->count += later->count;
    else
        *row = *later;
    row->inherited = inherited;
}

void tally_merge(struct tally *tally, const struct tally *later)
{
    for (size_t i = 0; i < OUTCOME_COUNT; i++)
        tally->totals.outcomes[i] += later->totals.outcomes[i];
    tally->totals.documents += later->totals.documents;
    tally->totals.bytes += later->totals.bytes;
    for (size_t i = 0; i < later->error_count; i++)
        merge_error(tally, &later->errors[i]);
    for (size_t i = 0; i < later->slow_count; i++) {
        struct slow_document *slow = rank_slow(tally, later->slowest[i].nanoseconds);
        if (slow)
            *slow = later->slowest[i];
    }
    for (size_t i = 0; i < tally->rule_count; i++)
        if (tally->rules[i] == RULE_UNUSED)
            tally->rules[i] = later->rules[i];
}

static int compare_errors(const void *first, const void *second)
{
    const struct common_error *left = first, *right = second;
    if (left->count != right->count)
        return left->count > right->count ? -1 : 1;
    return strcmp(left->message, right->message);
}

void tally_sort(struct tally *tally)
{
    qsort(tally->errors, tally->error_count, sizeof tally->errors[0], compare_errors);
}
