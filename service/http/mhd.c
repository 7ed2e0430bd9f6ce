#include "service/http/mhd.h"

struct mhd mhd;

const char *mhd_load(void)
{
    static const char *const names[] = {MHD_FUNCTIONS(LATE_NAME) NULL};
    return late_library_load("libmicrohttpd.so.12", names, &mhd);
}
