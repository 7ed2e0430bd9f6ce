# libvat, the memory runtime. Its public headers are vat.h and vat_*.h; it uses xxHash inline, so
# it needs only libc at run time.
pkg_check_modules(xxhash REQUIRED libxxhash)

file(GLOB sources CONFIGURE_DEPENDS *.c)
file(GLOB public_headers CONFIGURE_DEPENDS vat*.h)
add_library(vat STATIC ${sources})
target_include_directories(vat PRIVATE ${xxhash_INCLUDE_DIRS})
target_link_libraries(vat PUBLIC Threads::Threads)
set_target_properties(vat PROPERTIES PUBLIC_HEADER "${public_headers}")

# A frozen rod's checksum covers the parts that its user has poisoned too.
set_source_files_properties(checksum.c PROPERTIES COMPILE_OPTIONS -fno-sanitize=all)
