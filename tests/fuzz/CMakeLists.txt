# The fuzz targets. Every build replays what they have found; the preset `fuzz` also makes the fuzzer.
file(GLOB sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/(fuzzer|replay)\\.c$")
add_library(fuzz_targets STATIC EXCLUDE_FROM_ALL ${sources})
target_link_libraries(fuzz_targets PUBLIC vatparse_service PkgConfig::test_libraries)

add_executable(replay EXCLUDE_FROM_ALL replay.c)
target_link_libraries(replay PRIVATE fuzz_targets)
add_dependencies(unit_tests replay)
file(GLOB findings CONFIGURE_DEPENDS findings/*/*)
add_test(NAME fuzz.findings COMMAND replay ${findings})
set_tests_properties(fuzz.findings PROPERTIES TIMEOUT 300)

if(VATPARSE_SANITIZE MATCHES fuzzer)
  # Only the product's branches guide the search.
  target_compile_options(fuzz_targets PRIVATE -fno-sanitize=fuzzer-no-link)
  add_executable(fuzzer fuzzer.c)
  target_link_libraries(fuzzer PRIVATE fuzz_targets -fsanitize=fuzzer)
endif()
