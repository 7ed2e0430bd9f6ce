/* Gathering a form's parts. Each lies in the store as its name, its file's name, and its value. */
#include "service/http/form.h"

#include <stdlib.h>

enum {
    /* It must hold a part's headers. */
    PROCESSOR_BUFFER = 32 << 10,
    MOST_PARTS = REQUEST_MOST_FILES + 2 * REQUEST_MOST_OPTIONS,
};

/* Offsets in the store, which moves as it grows. A value ends where the next part begins. */
struct part {
    size_t name, file, value;
};

struct form {
    struct MHD_PostProcessor *processor;
    struct bytes *store;
    struct bytes parts; /* of struct part */
    bool malformed;
};

static size_t part_count(const struct form *form)
{
    return form->parts.length / sizeof(struct part);
}

static const struct part *part_at(const struct form *form, size_t index)
{
    return (const struct part *)form->parts.data + index;
}

static vatparse_text between(const struct form *form, size_t start, size_t end)
{
    return (vatparse_text){form->store->data + start, end - start};
}

/* The processor may announce a part with no bytes, and then again with its first ones. */
static bool is_announced(const struct form *form, const char *name, const char *file)
{
    if (part_count(form) == 0)
        return false;
    const struct part *last = part_at(form, part_count(form) - 1);
    return last->value == form->store->length &&
           text_is(between(form, last->name, last->file), name) &&
           text_is(between(form, last->file, last->value), file);
}

static bool begin_part(struct form *form, const char *name, const char *file)
{
    struct part part = {.name = form->store->length};
    part.file = part.name + strlen(name);
    part.value = part.file + strlen(file);
    return bytes_add_string(form->store, name) && bytes_add_string(form->store, file) &&
           bytes_add(&form->parts, (vatparse_text){(const char *)&part, sizeof part});
}

static enum MHD_Result on_piece(void *context, enum MHD_ValueKind kind, const char *name,
                                const char *file, const char *content_type, const char *encoding,
                                const char *data, uint64_t offset, size_t size)
{
    (void)kind;
    (void)content_type;
    (void)encoding;
    struct form *form = context;
    file = file ? file : "";
    if (!name || (offset == 0 && !is_announced(form, name, file) && !begin_part(form, name, file)))
        return MHD_NO;
    return bytes_add(form->store, (vatparse_text){data, size}) ? MHD_YES : MHD_NO;
}

struct form *form_new(struct MHD_Connection *handle, struct bytes *store)
{
    struct form *form = calloc(1, sizeof *form);
    if (!form)
        return NULL;
    form->store = store;
    form->parts.ceiling = MOST_PARTS * sizeof(struct part);
    form->processor = mhd.create_post_processor(handle, PROCESSOR_BUFFER, on_piece, form);
    if (form->processor)
        return form;
    free(form);
    return NULL;
}

void form_add(struct form *form, vatparse_text piece)
{
    if (!form->malformed)
        form->malformed = mhd.post_process(form->processor, piece.bytes, piece.length) != MHD_YES;
}

void form_finish(struct form *form, struct request *request)
{
    form->malformed |= mhd.destroy_post_processor(form->processor) != MHD_YES;
    form->processor = NULL;
    if (form->parts.failed)
        request_refuse(request, "a form may have at most %d parts", MOST_PARTS);
    if (form->malformed)
        request_refuse(request, "the multipart body is cut short, or a part has no quoted name");

    for (size_t i = 0; !request->problem[0] && i < part_count(form); i++) {
        const struct part *part = part_at(form, i);
        size_t end = i + 1 < part_count(form) ? part[1].name : form->store->length;
        vatparse_text name = between(form, part->name, part->file);
        vatparse_text value = between(form, part->value, end);
        if (text_is(name, "grammar"))
            request_add_source(request,
                               (vatparse_source){between(form, part->file, part->value), value});
        else
            request_set(request, name, value);
    }
}

void form_free(struct form *form)
{
    if (!form)
        return;
    if (form->processor)
        mhd.destroy_post_processor(form->processor);
    bytes_free(&form->parts);
    free(form);
}
