/* Who may call: bearer tokens, and the origins whose pages a browser lets in. */
#ifndef SERVICE_HTTP_ACCESS_H
#define SERVICE_HTTP_ACCESS_H

#include "service/http/config.h"
#include "service/jobs/bytes.h"

/* All zeros lets in every caller, and no other origin. */
struct access {
    struct bytes digests; /* the SHA-256 of each token */
    const char *origins;
};

/* It borrows the configuration, and sets its `problem` on failure. */
bool access_init(struct access *access, struct config *config);
void access_free(struct access *access);

bool access_needs_token(const struct access *access);
/* `authorization` is the header, or NULL. The time taken tells nothing about any token. */
bool access_admits(const struct access *access, const char *authorization);
bool access_admits_origin(const struct access *access, const char *origin);

#endif
