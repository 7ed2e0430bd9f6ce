pkg_check_modules(engine_libraries REQUIRED IMPORTED_TARGET
                  libutf8proc libxxhash gmp libpcre2-8 nettle)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(vatparse_library STATIC ${sources})
target_link_libraries(vatparse_library PUBLIC vat PkgConfig::engine_libraries Threads::Threads m)

file(GLOB bundled CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/config/grammars/*.*)
embed_files(vatparse_library bundled_grammar_files ${bundled})

pkg_check_modules(icu REQUIRED IMPORTED_TARGET icu-uc)
add_executable(unicode_tables ${PROJECT_SOURCE_DIR}/cmake/unicode_tables.c)
target_link_libraries(unicode_tables PRIVATE PkgConfig::icu)
add_custom_command(OUTPUT unicode.c COMMAND unicode_tables unicode.c DEPENDS unicode_tables)
target_sources(vatparse_library PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/unicode.c)
set_source_files_properties(api/catalogue.c PROPERTIES COMPILE_DEFINITIONS
                            VATPARSE_VERSION="${PROJECT_VERSION}")

# Packing a frame's fields into a vector costs these hot loops more than the stores it saves.
set_source_files_properties(packrat/interpreter_avx2.c tree/tape.c PROPERTIES
                            COMPILE_OPTIONS -fno-tree-slp-vectorize)

# Every job clears its result and its machine, and copies its options. For those sizes gcc's inline
# `rep` instructions are slower than the C library, by enough to show when inputs are short.
set_source_files_properties(api/worker.c packrat/machine.c PROPERTIES COMPILE_OPTIONS
                            "-fno-builtin-memset;-fno-builtin-memmove")
