/* Telling AddressSanitizer which bytes are not in use, for whatever hands out parts of a block. */
#ifndef VAT_POISON_H
#define VAT_POISON_H

#include <stdbool.h>

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define __SANITIZE_ADDRESS__ 1
#endif
#endif

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#define VAT_POISONS true
#define VAT_POISON(address, size) __asan_poison_memory_region(address, size)
#define VAT_UNPOISON(address, size) __asan_unpoison_memory_region(address, size)
#else
#define VAT_POISONS false
#define VAT_POISON(address, size) ((void)(address), (void)(size))
#define VAT_UNPOISON(address, size) ((void)(address), (void)(size))
#endif

#endif
