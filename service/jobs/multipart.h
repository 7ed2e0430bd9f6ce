/* Reading a request's fields from multipart/form-data, as curl -F sends them. */
#ifndef SERVICE_JOBS_MULTIPART_H
#define SERVICE_JOBS_MULTIPART_H

#include "service/jobs/request.h"

enum {
    LONGEST_BOUNDARY = 70 /* by RFC 2046 */
};

/* The request borrows from the body. The boundary is not empty, and not too long. */
void read_multipart_request(vatparse_text body, const char *boundary, struct request *request);

/* From a header's value, as in `text/plain; charset="utf-8"`. No bytes if it is absent. */
vatparse_text header_parameter(vatparse_text value, const char *name);

#endif
