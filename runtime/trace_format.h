/* The constants of the trace format, which vat_trace.h describes. */
#ifndef VAT_TRACE_FORMAT_H
#define VAT_TRACE_FORMAT_H

#include "vat_trace.h"

typedef enum {
    VAT_EVENT_ALLOCATE,
    VAT_EVENT_RESIZE,
    VAT_EVENT_FREE,
    VAT_EVENT_END,
} vat_event_kind;

enum {
    VAT_EVENT_KIND_BITS = 2,
    VAT_EVENT_KIND_MASK = (1 << VAT_EVENT_KIND_BITS) - 1,
    VAT_TRACE_UNIT = 16,
    VAT_TRACE_MAGIC_SIZE = sizeof VAT_TRACE_MAGIC - 1,
    VAT_LEB128_BITS = 7,
    VAT_LEB128_MORE = 1 << VAT_LEB128_BITS,
    VAT_LEB128_LONGEST = 10,
};

#endif
