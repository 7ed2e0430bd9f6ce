/* libmicrohttpd, which is loaded when a server starts. `mhd.run` is its MHD_run. */
#ifndef SERVICE_HTTP_MHD_H
#define SERVICE_HTTP_MHD_H

#include <microhttpd.h>

#include "service/jobs/late_library.h"

#define MHD_FUNCTIONS(X)                                                                           \
    X(MHD_, add_response_header)                                                                   \
    X(MHD_, create_response_from_buffer)                                                           \
    X(MHD_, create_response_from_callback)                                                         \
    X(MHD_, destroy_response)                                                                      \
    X(MHD_, get_connection_info)                                                                   \
    X(MHD_, get_connection_values_n)                                                               \
    X(MHD_, get_daemon_info)                                                                       \
    X(MHD_, get_timeout)                                                                           \
    X(MHD_, lookup_connection_value)                                                               \
    X(MHD_, queue_response)                                                                        \
    X(MHD_, quiesce_daemon)                                                                        \
    X(MHD_, resume_connection)                                                                     \
    X(MHD_, run)                                                                                   \
    X(MHD_, start_daemon)                                                                          \
    X(MHD_, stop_daemon)                                                                           \
    X(MHD_, suspend_connection)

extern struct mhd {
    MHD_FUNCTIONS(LATE_POINTER)
} mhd;

/* Returns NULL, or why it failed. Call it before any thread uses `mhd`. */
const char *mhd_load(void);

#endif
