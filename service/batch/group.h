/* Documents that follow one another, as one task: a line of results for each, in order. */
#ifndef SERVICE_BATCH_GROUP_H
#define SERVICE_BATCH_GROUP_H

#include "service/batch/coverage.h"

enum document_state {
    DOCUMENT_READ,
    DOCUMENT_UNREAD,      /* it is the group's `unread` */
    DOCUMENT_UNREADABLE,  /* its text is the reason, with a terminator */
    DOCUMENT_UNDECODABLE, /* its text is the encoding's name, likewise */
    DOCUMENT_TOO_LARGE,
};

/* Its text follows that of the document before. It has no padding, since its bytes are hashed. */
struct document {
    uint64_t line; /* zero for a whole file */
    uint32_t length;
    uint16_t gap; /* between the two texts */
    uint8_t state;
    uint8_t is_first; /* of its file, in this group: it takes the next name */
};

struct group {
    struct task task; /* `finish` and `cancelled` are the owner's to set */
    const struct plan *plan;
    const struct coverage *coverage;

    struct bytes documents; /* an array */
    struct bytes texts;
    struct bytes names; /* JSON strings, each with a terminator */
    /* A large file, for the worker to read. It is the last document. */
    struct stream *unread;
    struct {
        uint64_t size, seconds, nanoseconds;
    } unread_stamp;

    /* A run ends early once it has written much. Take the results, and add the task again. */
    size_t next_document, next_text, next_name;
    vatparse_text name;
    struct bytes id;
    struct reply results;
    struct bytes frames;
    struct tally *tally;
    bool is_incomplete; /* the system had no memory even for a document's error */
};

/* False if memory is short. Free it in either case. */
bool group_init(struct group *group, const struct plan *plan, const struct coverage *coverage);
void group_free(struct group *group);
/* Leaves it with no documents, and ready for more. */
void group_clear(struct group *group);

/* Adds a document whose text is all that was added to `texts` after `start`. */
void group_add(struct group *group, struct document document, size_t start);
/* Adds the rest of a stream as a document. */
void group_add_stream(struct group *group, struct stream *stream);
/* False if memory ran short while it was filled. */
bool group_is_sound(const struct group *group);

size_t group_count(const struct group *group);
/* About how many bytes it has to parse. */
uint64_t group_weight(const struct group *group);
/* Before it is run: a hash of its documents, and of all before it by way of `seed`. */
uint64_t group_digest(const struct group *group, uint64_t seed);

bool group_is_done(const struct group *group);
/* What the last run wrote, compressed if the plan says so. */
vatparse_text group_output(const struct group *group);

#endif
