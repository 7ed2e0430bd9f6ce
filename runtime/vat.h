/* libvat: single-threaded heaps ("vats") of aligned 1 MiB pages, cut into power-of-two blocks
 * ("rods") that are freed a region at a time or by reference count.
 *
 * A vat, with its regions and handles, is used by one thread at a time. Envs, queues and shelves
 * may be shared. The library has no global state, and never prints or exits. */
#ifndef VAT_H
#define VAT_H

#include "vat_backend.h"
#include "vat_collections.h"
#include "vat_copying.h"
#include "vat_env.h"
#include "vat_graph.h"
#include "vat_handle.h"
#include "vat_heap.h"
#include "vat_queue.h"
#include "vat_region.h"
#include "vat_trace.h"

#endif
