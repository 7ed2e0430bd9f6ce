/* The runtime's one hash of bytes: XXH3, by Yann Collet. */
#ifndef VAT_CHECKSUM_H
#define VAT_CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

uint64_t vat_checksum(const void *bytes, size_t size, uint64_t seed);

#endif
