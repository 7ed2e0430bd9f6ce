/* Packing a grammar's files into a blob: the header, the table of files, then the texts. */
#include "service/jobs/stored.h"

#include <string.h>

static vatparse_text copy_text(char **room, vatparse_text text)
{
    vatparse_text copy = {*room, text.length};
    if (text.length)
        memcpy(*room, text.bytes, text.length);
    *room += text.length;
    return copy;
}

struct blob *store_grammar(const vatparse_source *sources, size_t source_count,
                           vatparse_text defaults)
{
    size_t size = sizeof(struct stored_grammar) + source_count * sizeof *sources + defaults.length;
    for (size_t i = 0; i < source_count; i++)
        size += sources[i].name.length + sources[i].text.length;
    struct blob *blob = blob_new(size);
    if (!blob)
        return NULL;

    struct stored_grammar *stored = (struct stored_grammar *)blob->bytes;
    char *room = (char *)(stored->sources + source_count);
    stored->defaults = copy_text(&room, defaults);
    stored->source_count = source_count;
    for (size_t i = 0; i < source_count; i++) {
        stored->sources[i].name = copy_text(&room, sources[i].name);
        stored->sources[i].text = copy_text(&room, sources[i].text);
    }

    /* The options take the place of the notation, which is one of them. */
    vatparse_sources_id(sources, source_count, (vatparse_text){0}, stored->sources_id);
    if (defaults.length)
        vatparse_sources_id(sources, source_count, defaults, stored->id);
    else
        memcpy(stored->id, stored->sources_id, VATPARSE_ID_SIZE);
    return blob;
}
