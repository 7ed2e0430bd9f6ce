/* A journal is a header and a tally, as they lie in memory: it is for this program alone. */
#include "service/batch/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

#define JOURNAL_FORMAT "vatparse journal 1"
#define START_AGAIN "; use --force to start again"

enum {
    LARGEST_JOURNAL = 64 << 20,
    READ_SIZE = 64 << 10,
    READ_AND_WRITE = 0666,
};

struct journal_header {
    uint64_t checksum; /* of all that follows it */
    char format[24];
    uint64_t grammar_digest, options_digest;
    struct place place;
    uint64_t output_length, output_digest;
};

bool output_fail(struct output *output, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!output->problem[0])
        vsnprintf(output->problem, sizeof output->problem, format, arguments);
    va_end(arguments);
    return false;
}

static bool fail_to_write(struct output *output, const char *path)
{
    return output_fail(output, "cannot write to %s: %s", path ? path : "standard output",
                       strerror(errno));
}

bool output_write(struct output *output, vatparse_text text)
{
    if (!write_whole(output->descriptor, text))
        return fail_to_write(output, output->plan->output_path);
    if (output->hash)
        XXH3_64bits_update(output->hash, text.bytes, text.length);
    output->length += text.length;
    return true;
}

static uint64_t checksum_of(const struct bytes *journal)
{
    return XXH3_64bits(journal->data + sizeof(uint64_t), journal->length - sizeof(uint64_t));
}

static bool replace_journal(struct output *output, vatparse_text journal)
{
    int file = open(output->next_journal_path,
                    O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, READ_AND_WRITE);
    if (file < 0)
        return fail_to_write(output, output->journal_path);
    bool saved = write_whole(file, journal) && fdatasync(file) == 0 &&
                 rename(output->next_journal_path, output->journal_path) == 0;
    if (!saved) {
        fail_to_write(output, output->journal_path);
        unlink(output->next_journal_path);
    }
    close(file);
    return saved;
}

bool output_checkpoint(struct output *output, struct place place, const struct tally *tally)
{
    const struct plan *plan = output->plan;
    if (!output_has_journal(output))
        return true;
    if (fdatasync(output->descriptor) != 0)
        return fail_to_write(output, plan->output_path);
    struct journal_header header = {
        .format = JOURNAL_FORMAT,
        .grammar_digest = plan->grammar_digest,
        .options_digest = plan->options_digest,
        .place = place,
        .output_length = output->length,
        .output_digest = XXH3_64bits_digest(output->hash),
    };
    struct bytes journal = {0};
    bytes_add(&journal, (vatparse_text){(const char *)&header, sizeof header});
    if (bytes_add(&journal, (vatparse_text){(const char *)tally, tally_size(tally)}))
        ((struct journal_header *)journal.data)->checksum = checksum_of(&journal);
    bool saved = journal.failed ? fail_to_write(output, output->journal_path)
                                : replace_journal(output, bytes_text(&journal));
    bytes_free(&journal);
    return saved;
}

/* Reads the part of the output that the checkpoint counts, and so restores its hash. */
static bool check_output(struct output *output, const struct journal_header *header)
{
    const char *path = output->plan->output_path;
    char block[READ_SIZE];
    for (uint64_t left; (left = header->output_length - output->length);) {
        ssize_t count = read(output->descriptor, block, left < sizeof block ? left : sizeof block);
        if (count <= 0)
            return output_fail(output, "cannot read %s: %s", path, strerror(count ? errno : EIO));
        XXH3_64bits_update(output->hash, block, (size_t)count);
        output->length += (uint64_t)count;
    }
    return XXH3_64bits_digest(output->hash) == header->output_digest ||
           output_fail(output, "cannot resume: %s has been changed" START_AGAIN, path);
}

static bool restore(struct output *output, const struct bytes *journal, uint64_t size,
                    struct place *place, struct tally *tally)
{
    const struct plan *plan = output->plan;
    const struct journal_header *header = (const struct journal_header *)journal->data;
    if (journal->length < sizeof *header || header->checksum != checksum_of(journal) ||
        memcmp(header->format, JOURNAL_FORMAT, sizeof JOURNAL_FORMAT) != 0)
        return output_fail(output,
                           "cannot resume: %s is damaged, or of another version" START_AGAIN,
                           output->journal_path);
    if (header->grammar_digest != plan->grammar_digest)
        return output_fail(output, "cannot resume: the grammar has changed" START_AGAIN);
    if (header->options_digest != plan->options_digest ||
        journal->length != sizeof *header + tally_size(tally))
        return output_fail(output, "cannot resume: the options have changed" START_AGAIN);
    /* An output that was cut or removed since is made anew. */
    if (size < header->output_length)
        return true;
    *place = header->place;
    memcpy(tally, header + 1, tally_size(tally));
    return check_output(output, header);
}

static bool resume(struct output *output, uint64_t size, struct place *place, struct tally *tally)
{
    struct bytes journal = {.ceiling = LARGEST_JOURNAL};
    bool resumed = true;
    if (bytes_add_file(&journal, output->journal_path))
        resumed = restore(output, &journal, size, place, tally);
    else if (errno != ENOENT || size > 0)
        resumed = output_fail(output, "cannot resume without %s: %s" START_AGAIN,
                              output->journal_path, strerror(errno));
    bytes_free(&journal);
    return resumed;
}

/* The run before may still be dying, or may have outlived whatever started it. */
static bool lock(struct output *output)
{
    const struct plan *plan = output->plan;
    if (flock(output->descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
        return true;
    if (!plan->resumes)
        return output_fail(output, "another run is writing %s", plan->output_path);
    if (!plan->is_quiet)
        fprintf(stderr, "vatparse: waiting for the run that is writing %s\n", plan->output_path);
    return flock(output->descriptor, LOCK_EX) == 0 || fail_to_write(output, plan->output_path);
}

/* The journal of out.jsonl is the hidden file .out.jsonl.vatparse-resume. */
static bool prepare_journal(struct output *output)
{
    const char *path = output->plan->output_path, *slash = strrchr(path, '/');
    int folder = slash ? (int)(slash + 1 - path) : 0;
    if (snprintf(output->next_journal_path, PATH_MAX, "%.*s.%s" JOURNAL_SUFFIX "~", folder, path,
                 path + folder) >= PATH_MAX)
        return output_fail(output, "the name %s is too long", path);
    memcpy(output->journal_path, output->next_journal_path, strlen(output->next_journal_path) - 1);
    output->hash = XXH3_createState();
    return (output->hash && XXH3_64bits_reset(output->hash) == XXH_OK) ||
           fail_to_write(output, path);
}

static bool open_file(struct output *output, struct place *place, struct tally *tally)
{
    const struct plan *plan = output->plan;
    const char *path = plan->output_path;
    bool may_exist = plan->resumes || plan->overwrites;
    if (!prepare_journal(output))
        return false;
    /* A journal that has outlived its output describes nothing. */
    if (access(path, F_OK) != 0)
        unlink(output->journal_path);
    output->descriptor =
        open(path, O_RDWR | O_CREAT | O_CLOEXEC | (may_exist ? 0 : O_EXCL), READ_AND_WRITE);
    if (output->descriptor < 0 && errno == EEXIST)
        return output_fail(output, "%s exists; --resume goes on with it, and --force replaces it",
                           path);
    if (output->descriptor < 0)
        return fail_to_write(output, path);
    if (!lock(output))
        return false;
    struct stat file;
    if (plan->resumes)
        return fstat(output->descriptor, &file) == 0
                   ? resume(output, (uint64_t)file.st_size, place, tally)
                   : fail_to_write(output, path);
    return true;
}

bool is_stream(const char *path)
{
    struct stat file;
    return text_begins(text_of(path), text_of("/dev/std")) ||
           text_begins(text_of(path), text_of("/dev/fd/")) ||
           (stat(path, &file) == 0 && !S_ISREG(file.st_mode));
}

bool output_open(struct output *output, const struct plan *plan, struct place *place,
                 struct tally *tally)
{
    *output = (struct output){.plan = plan, .descriptor = -1};
    const char *path = plan->output_path;
    if (path && !is_stream(path))
        return open_file(output, place, tally) &&
               (place->groups || output_checkpoint(output, *place, tally));
    if (plan->resumes)
        return output_fail(output, "--resume needs a file for the output, named by -o");
    output->descriptor = path ? open(path, O_WRONLY | O_APPEND | O_CLOEXEC) : dup(STDOUT_FILENO);
    return output->descriptor >= 0 || fail_to_write(output, path);
}

bool output_rewind(struct output *output)
{
    return !output_has_journal(output) ||
           ftruncate(output->descriptor, (off_t)output->length) == 0 ||
           fail_to_write(output, output->plan->output_path);
}

bool output_finish(struct output *output)
{
    const struct plan *plan = output->plan;
    /* An empty file is not a valid compressed one. */
    struct bytes frame = {0};
    bool written = !plan->codec || output->length ||
                   (codec_compress(plan->codec, text_of(""), &frame) &&
                    output_write(output, bytes_text(&frame)));
    bytes_free(&frame);
    int descriptor = output->descriptor;
    output->descriptor = -1;
    return (close(descriptor) == 0 && written) || fail_to_write(output, plan->output_path);
}

void output_close(struct output *output)
{
    if (output->descriptor >= 0)
        close(output->descriptor);
    XXH3_freeState(output->hash);
}
