pkg_check_modules(service_libraries REQUIRED IMPORTED_TARGET inih)
# These are loaded when they are needed, so the build takes only their headers.
pkg_check_modules(late_libraries REQUIRED libmicrohttpd libarchive zlib libzstd liblzma)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cli/*.c jobs/*.c http/*.c batch/*.c)
list(FILTER sources EXCLUDE REGEX "/cli/main\\.c$")
add_library(vatparse_service STATIC ${sources})
target_link_libraries(vatparse_service PUBLIC vatparse_library PkgConfig::service_libraries
                      ${CMAKE_DL_LIBS})
target_include_directories(vatparse_service SYSTEM PUBLIC ${late_libraries_INCLUDE_DIRS})
embed_files(vatparse_service schema_files ${CMAKE_CURRENT_SOURCE_DIR}/http/schemas.json)

add_subdirectory(allocators)
add_subdirectory(playground)

add_executable(vatparse cli/main.c)
target_link_libraries(vatparse PRIVATE vatparse_service)
set_target_properties(vatparse PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
