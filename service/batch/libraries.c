#include "service/batch/libraries.h"

struct zlib zlib;
struct libzstd libzstd;
struct liblzma liblzma;
struct libarchive libarchive;

#define LOAD(file, FUNCTIONS, pointers)                                                            \
    late_library_load(file, (const char *[]){FUNCTIONS(LATE_NAME) NULL}, pointers)

const char *batch_libraries_load(void)
{
    const char *problem = LOAD("libz.so.1", ZLIB_FUNCTIONS, &zlib);
    if (!problem)
        problem = LOAD("libzstd.so.1", LIBZSTD_FUNCTIONS, &libzstd);
    if (!problem)
        problem = LOAD("liblzma.so.5", LIBLZMA_FUNCTIONS, &liblzma);
    return problem ? problem : LOAD("libarchive.so.13", LIBARCHIVE_FUNCTIONS, &libarchive);
}
