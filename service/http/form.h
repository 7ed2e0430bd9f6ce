/* Multipart forms, split as they arrive by libmicrohttpd's post processor. */
#ifndef SERVICE_HTTP_FORM_H
#define SERVICE_HTTP_FORM_H

#include "service/http/mhd.h"
#include "service/jobs/request.h"

struct form;

/* The fields' names and values go into `store`. NULL if the content type has no good boundary. */
struct form *form_new(struct MHD_Connection *handle, struct bytes *store);
void form_add(struct form *form, vatparse_text piece);
/* Sets the request's fields, which borrow from the store, or its problem. */
void form_finish(struct form *form, struct request *request);
/* Accepts NULL. It may still add to the store. */
void form_free(struct form *form);

#endif
