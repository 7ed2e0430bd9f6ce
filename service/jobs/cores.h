/* How many workers can run at once. */
#ifndef SERVICE_JOBS_CORES_H
#define SERVICE_JOBS_CORES_H

#include <stddef.h>

/* The cores that this process may use, within its container's share of them. At least one. */
size_t usable_cores(void);

#endif
