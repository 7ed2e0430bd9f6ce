find_library(jemalloc_library jemalloc REQUIRED)
find_library(mimalloc_library mimalloc REQUIRED)

add_library(vatparse_allocators STATIC allocator.c glibc.c jemalloc.c mimalloc.c)
# Both rivals export malloc. With libc ahead of them in every executable, glibc keeps that name,
# and the rivals are reached only through their own.
target_link_libraries(vatparse_allocators PUBLIC vat
                      PRIVATE c ${jemalloc_library} ${mimalloc_library} ${CMAKE_DL_LIBS})
target_link_libraries(vatparse_service PUBLIC vatparse_allocators)

add_library(example_allocator MODULE example.c)
target_include_directories(example_allocator PRIVATE ${PROJECT_SOURCE_DIR}/runtime)
set_target_properties(example_allocator PROPERTIES PREFIX ""
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
