/*
 * Shared libraries that are loaded by the commands that need them. With all that they depend on,
 * linking them would triple the time that every other command takes to start.
 *
 *     #define FUNCTIONS(X) X(MHD_, run) X(MHD_, stop_daemon)
 *     struct microhttpd { FUNCTIONS(LATE_POINTER) } mhd;
 *     late_library_load("libmicrohttpd.so.12", (const char *[]){FUNCTIONS(LATE_NAME) NULL}, &mhd);
 *     mhd.run(daemon);
 */
#ifndef SERVICE_JOBS_LATE_LIBRARY_H
#define SERVICE_JOBS_LATE_LIBRARY_H

/* NOLINTNEXTLINE(bugprone-macro-parentheses): a declaration */
#define LATE_POINTER(prefix, name) __typeof__(prefix##name) *name;
#define LATE_NAME(prefix, name) #prefix #name,

/*
 * Fills `pointers` with the functions of these names, a list that ends in NULL. The library stays
 * loaded. Returns NULL, or why it failed, in a text that lasts until this thread's next call.
 */
const char *late_library_load(const char *file, const char *const *names, void *pointers);

#endif
