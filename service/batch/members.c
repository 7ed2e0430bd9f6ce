/*
 * Nothing is extracted, so a member's name is only ever text. Only tar and zip are enabled, and
 * none of libarchive's filters, some of which would run other programs.
 */
#include "service/batch/members.h"

#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <unistd.h>

#include "service/batch/libraries.h"

enum {
    TAR_BLOCK = 512,
    TAR_SIGNATURE_AT = 257,
    READ_SIZE = 64 << 10,
};

struct members {
    struct archive *archive;
    struct archive_entry *entry;
    struct stream *source; /* NULL if libarchive reads the file itself */
    locale_t utf8;         /* libarchive gives names in the thread's encoding; may be zero */
    bool is_open;
};

struct member_stream {
    struct stream stream;
    struct members *members;
};

static bool is_zip(vatparse_text head)
{
    return text_begins(head, text_of("PK\3\4")) || text_begins(head, text_of("PK\5\6"));
}

bool is_archive(struct stream *stream, const char *name)
{
    vatparse_text head = stream_peek(stream, TAR_BLOCK);
    if (head.length < TAR_BLOCK)
        return is_zip(head);
    const char *signature = head.bytes + TAR_SIGNATURE_AT;
    bool is_named_tar = strcasestr(name, ".tar") || strcasestr(name, ".tgz");
    return is_zip(head) || memcmp(signature, "ustar", sizeof "ustar") == 0 ||
           memcmp(signature, "ustar  ", sizeof "ustar  ") == 0 ||
           (is_named_tar && memcmp(signature, (char[sizeof "ustar"]){0}, sizeof "ustar") == 0);
}

/* The block stays where it is until the next peek, which is as long as libarchive needs it. */
static la_ssize_t give_block(struct archive *archive, void *source, const void **block)
{
    vatparse_text ahead = stream_peek(source, 1);
    stream_take(source, ahead.length);
    *block = ahead.bytes;
    if (ahead.length || !stream_has_failed(source))
        return (la_ssize_t)ahead.length;
    libarchive.set_error(archive, EIO, "the archive cannot be read");
    return -1;
}

struct members *members_open(struct stream *stream, int descriptor)
{
    struct members *members = calloc(1, sizeof *members);
    if (!members || !(members->archive = libarchive.read_new())) {
        free(members);
        return NULL;
    }
    members->utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    bool zip = is_zip(stream_peek(stream, TAR_BLOCK));
    if (zip) {
        libarchive.read_support_format_zip(members->archive);
    } else {
        libarchive.read_support_format_tar(members->archive);
        /* Otherwise the second of two archives that were joined would be lost in silence. */
        libarchive.read_set_format_option(members->archive, "tar", "read_concatenated_archives",
                                          "1");
    }
    bool seeks = zip && descriptor >= 0 && lseek(descriptor, 0, SEEK_SET) == 0;
    members->source = seeks ? NULL : stream;
    int status = seeks ? libarchive.read_open_fd(members->archive, descriptor, READ_SIZE)
                       : libarchive.read_open(members->archive, stream, NULL, give_block, NULL);
    members->is_open = status == ARCHIVE_OK;
    return members;
}

void members_close(struct members *members)
{
    if (!members)
        return;
    libarchive.read_free(members->archive);
    if (members->utf8)
        freelocale(members->utf8);
    free(members);
}

static const char *last_problem(const struct members *members)
{
    const struct stream *source = members->source;
    if (source && stream_has_failed(source) && source->taken == source->ahead.length)
        return source->problem;
    const char *problem = libarchive.error_string(members->archive);
    /* Its words for this tell how much had been read, which differs between shards. */
    if (!problem || !*problem || text_begins(text_of(problem), text_of("Truncated")))
        return "the archive is cut short or damaged";
    return problem;
}

/* What libarchive lets pass at the end of an archive. */
static const char *problem_at_end(struct members *members)
{
    struct archive *archive = members->archive;
    /* A compressed stream's checksum comes after its last byte. */
    for (size_t left; members->source && (left = stream_peek(members->source, 1).length);)
        stream_take(members->source, left);
    if (members->source && stream_has_failed(members->source))
        return members->source->problem;
    bool is_zip = (libarchive.format(archive) & ARCHIVE_FORMAT_BASE_MASK) == ARCHIVE_FORMAT_ZIP;
    if (!is_zip && libarchive.filter_bytes(archive, 0) == libarchive.read_header_position(archive))
        return "the archive is cut short: it has no end marker";
    return NULL;
}

static bool holds_a_file(struct archive_entry *entry)
{
    return libarchive.entry_filetype(entry) == AE_IFREG || libarchive.entry_hardlink(entry);
}

static const char *next_name(struct members *members, const char **problem)
{
    int status = ARCHIVE_FATAL;
    while (members->is_open) {
        /* A warning is about names or attributes. After ARCHIVE_RETRY, members could be missed. */
        status = libarchive.read_next_header(members->archive, &members->entry);
        members->is_open = status == ARCHIVE_OK || status == ARCHIVE_WARN;
        if (members->is_open && holds_a_file(members->entry)) {
            const char *name = libarchive.entry_pathname(members->entry);
            return name ? name : "?";
        }
    }
    *problem = status == ARCHIVE_EOF ? problem_at_end(members) : last_problem(members);
    return NULL;
}

const char *members_next(struct members *members, const char **problem)
{
    locale_t before = uselocale(members->utf8);
    const char *name = next_name(members, problem);
    uselocale(before);
    return name;
}

/* A zip member's checksum is judged only by the read that finds its end. */
static size_t pull_member(struct stream *stream, char *room, size_t size)
{
    struct members *members = ((struct member_stream *)stream)->members;
    la_ssize_t count = libarchive.read_data(members->archive, room, size);
    return count >= 0 ? (size_t)count : stream_fail(stream, last_problem(members));
}

struct stream *members_read(struct members *members)
{
    struct member_stream *member = malloc(sizeof *member);
    if (!member)
        return NULL;
    *member = (struct member_stream){{.pull = pull_member}, members};
    if (libarchive.entry_hardlink(members->entry))
        stream_fail(&member->stream, "it is a hard link; pack it with tar --hard-dereference");
    /* A few bytes of archive can stand for holes that would take years to read. */
    else if (libarchive.entry_sparse_count(members->entry))
        stream_fail(&member->stream, "it is stored as a sparse file");
    return &member->stream;
}
