/* How much of the machine this process may use. */
#ifndef SERVICE_JOBS_CORES_H
#define SERVICE_JOBS_CORES_H

#include <stddef.h>

/* The cores that this process may use, within its container's share of them. At least one. */
size_t usable_cores(void);

/* The bytes of memory that the machine has, or its container if that has fewer. */
size_t usable_memory(void);

#endif
