/* Tokens are compared by their digests, so that not even their lengths show in the time taken. */
#include "service/http/access.h"

#include <errno.h>
#include <nettle/memops.h>
#include <nettle/sha2.h>
#include <strings.h>

static void digest_of(vatparse_text token, uint8_t digest[SHA256_DIGEST_SIZE])
{
    struct sha256_ctx context;
    sha256_init(&context);
    sha256_update(&context, token.length, (const uint8_t *)token.bytes);
    sha256_digest(&context, SHA256_DIGEST_SIZE, digest);
}

/* False if there was none: a setting that names tokens must never leave the service open. */
static bool add_tokens(struct access *access, vatparse_text list, char separator)
{
    size_t before = access->digests.length;
    while (list.length) {
        vatparse_text token = text_trim(text_cut(&list, separator));
        uint8_t digest[SHA256_DIGEST_SIZE];
        if (token.length == 0 || (separator == '\n' && token.bytes[0] == '#'))
            continue;
        digest_of(token, digest);
        bytes_add(&access->digests, (vatparse_text){(const char *)digest, sizeof digest});
    }
    return access->digests.length > before && !access->digests.failed;
}

static bool read_token_file(struct access *access, struct config *config)
{
    struct bytes text = {.ceiling = 1 << 20};
    if (!bytes_add_file(&text, config->token_file) || !bytes_decode(&text))
        config_refuse(config, "token_file", "cannot read %s: %s", config->token_file,
                      strerror(errno));
    else if (!add_tokens(access, bytes_text(&text), '\n'))
        config_refuse(config, "token_file", "%s holds no token", config->token_file);
    bytes_free(&text);
    return !config->problem[0];
}

/* Browsers send an origin with no slash at its end, but people write one. */
static vatparse_text next_origin(vatparse_text *list)
{
    vatparse_text origin = text_trim(text_cut(list, ','));
    origin.length -= origin.length && origin.bytes[origin.length - 1] == '/';
    return origin;
}

static bool check_origins(struct config *config)
{
    for (vatparse_text list = text_of(config->cors_origins); list.length;) {
        vatparse_text origin = next_origin(&list);
        const char *scheme_end = memmem(origin.bytes, origin.length, "://", 3);
        const char *host = scheme_end ? scheme_end + 3 : NULL, *end = origin.bytes + origin.length;
        if (!text_is(origin, "*") && (!host || memchr(host, '/', (size_t)(end - host)) ||
                                      memchr(host, '*', (size_t)(end - host))))
            return config_refuse(config, "cors_origins",
                                 "\"%.*s\" is not an origin such as https://app.example.com",
                                 TEXT_EXCERPT(origin));
    }
    return true;
}

bool access_init(struct access *access, struct config *config)
{
    access->origins = config->cors_origins;
    if (*config->tokens && !add_tokens(access, text_of(config->tokens), ','))
        return config_refuse(config, "tokens", "the list holds no token");
    return (!*config->token_file || read_token_file(access, config)) && check_origins(config);
}

void access_free(struct access *access)
{
    bytes_free(&access->digests);
}

bool access_needs_token(const struct access *access)
{
    return access->digests.length > 0;
}

bool access_admits(const struct access *access, const char *authorization)
{
    static const char scheme[] = "Bearer ";
    if (!access_needs_token(access))
        return true;
    if (!authorization || strncasecmp(authorization, scheme, strlen(scheme)) != 0)
        return false;

    uint8_t digest[SHA256_DIGEST_SIZE];
    digest_of(text_trim(text_of(authorization + strlen(scheme))), digest);
    int matches = 0;
    for (size_t at = 0; at < access->digests.length; at += sizeof digest)
        matches |= memeql_sec(access->digests.data + at, digest, sizeof digest);
    return matches;
}

bool access_admits_origin(const struct access *access, const char *origin)
{
    for (vatparse_text list = text_of(access->origins ? access->origins : ""); list.length;) {
        vatparse_text known = next_origin(&list);
        if (text_is(known, "*") ||
            (known.length == strlen(origin) && strncasecmp(known.bytes, origin, known.length) == 0))
            return true;
    }
    return false;
}
