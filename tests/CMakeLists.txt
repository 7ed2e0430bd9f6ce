# Every tests/unit/FOLDER/test_NAME.c is a cmocka program, named FOLDER.NAME; the other sources
# under tests/unit are helpers that any of them may use. Every tests/e2e/test_NAME.py is a
# unittest module, named e2e.NAME, that finds the program in $VATPARSE.
pkg_check_modules(test_libraries REQUIRED IMPORTED_TARGET cmocka jansson)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

file(GLOB_RECURSE helpers CONFIGURE_DEPENDS unit/*.c)
list(FILTER helpers EXCLUDE REGEX "/test_[^/]*$")
add_library(test_helpers STATIC EXCLUDE_FROM_ALL ${helpers})
target_link_libraries(test_helpers PUBLIC vatparse_service PkgConfig::test_libraries)

add_custom_target(unit_tests)
file(GLOB programs CONFIGURE_DEPENDS unit/*/test_*.c)
foreach(source IN LISTS programs)
  string(REGEX REPLACE ".*/([^/]+)/test_([^/]+)\\.c$" "\\1.\\2" name ${source})
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(${name} PRIVATE test_helpers)
  add_dependencies(unit_tests ${name})
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES TIMEOUT 300)
endforeach()

file(GLOB modules CONFIGURE_DEPENDS e2e/test_*.py)
foreach(source IN LISTS modules)
  string(REGEX REPLACE ".*/test_([^/]+)\\.py$" "\\1" name ${source})
  add_test(NAME e2e.${name} COMMAND Python3::Interpreter -B -m unittest test_${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/e2e)
  set_tests_properties(e2e.${name} PROPERTIES TIMEOUT 300 ENVIRONMENT
                       "VATPARSE=${PROJECT_BINARY_DIR}/vatparse;SANITIZE=${VATPARSE_SANITIZE}")
endforeach()

add_subdirectory(fuzz)
