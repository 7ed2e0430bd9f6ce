/* What the library offers by name, and the name that a grammar's content gives it. */
#include <endian.h>
#include <nettle/base16.h>
#include <nettle/sha2.h>

#include "engines/api/options.h"
#include "engines/api/registry.h"

/* The build makes this table from config/grammars. */
extern const struct embedded_file {
    const char *name, *start, *end;
} bundled_grammar_files[];

const char *vatparse_version(void)
{
    return VATPARSE_VERSION;
}

const char *vatparse_notation_name(size_t index)
{
    for (size_t i = 0; notations[i]; i++)
        if (i == index)
            return notations[i]->name;
    return NULL;
}

const char *vatparse_engine_name(size_t index)
{
    for (size_t i = 0; engines[i]; i++)
        if (i == index)
            return engines[i]->name;
    return NULL;
}

bool vatparse_bundled_at(size_t index, vatparse_bundled *bundled)
{
    const struct embedded_file *file = bundled_grammar_files;
    for (; file->name && index > 0; index--)
        file++;
    if (!file->name)
        return false;
    *bundled = (vatparse_bundled){
        .name = {file->name, strcspn(file->name, ".")},
        .source = {text_of(file->name), {file->start, (size_t)(file->end - file->start)}},
    };
    return true;
}

bool vatparse_bundled_find(vatparse_text name, vatparse_bundled *bundled)
{
    for (size_t i = 0; vatparse_bundled_at(i, bundled); i++)
        if (text_equal(bundled->name, name))
            return true;
    return false;
}

static void hash_text(struct sha256_ctx *hash, vatparse_text text)
{
    if (text.length)
        sha256_update(hash, text.length, (const uint8_t *)text.bytes);
}

static void hash_framed(struct sha256_ctx *hash, vatparse_text text)
{
    uint64_t length = htobe64(text.length);
    hash_text(hash, KEY_OF(length));
    hash_text(hash, text);
}

/*
 * One nameless text is hashed as it is, so that sha256sum gives its id. Anything else is framed by
 * lengths, and starts with a zero byte; so a text that starts with one is framed too.
 */
void vatparse_sources_id(const vatparse_source *sources, size_t source_count,
                         vatparse_text notation, char id[VATPARSE_ID_SIZE])
{
    struct sha256_ctx hash;
    sha256_init(&hash);
    bool automatic = option_is_automatic(notation);
    if (automatic && source_count == 1 && sources->name.length == 0 &&
        (sources->text.length == 0 || sources->text.bytes[0] != '\0')) {
        hash_text(&hash, sources->text);
    } else {
        hash_framed(&hash, automatic ? TEXT("") : notation);
        for (size_t i = 0; i < source_count; i++) {
            hash_framed(&hash, sources[i].name);
            hash_framed(&hash, sources[i].text);
        }
    }
    uint8_t digest[SHA256_DIGEST_SIZE];
    sha256_digest(&hash, sizeof digest, digest);
    base16_encode_update(id, sizeof digest, digest);
    id[VATPARSE_ID_SIZE - 1] = '\0';
}
