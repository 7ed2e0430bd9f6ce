file(GLOB sources CONFIGURE_DEPENDS driver/*.c)
add_executable(vatlab ${sources})
target_link_libraries(vatlab PRIVATE vatparse_library vatparse_allocators)
set_target_properties(vatlab PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
