cmake_minimum_required(VERSION 3.25)
project(vatparse VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "A grammar and a text in, a JSON tree out")

set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
# One set of objects serves the program and the shared libraries. Hidden names keep calls direct.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_FLAGS_RELEASE "-O2 -g1 -DNDEBUG")

set(VATPARSE_SANITIZE "" CACHE STRING "Sanitizers, as -fsanitize takes them")
if(VATPARSE_SANITIZE)
  add_compile_options(-fsanitize=${VATPARSE_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${VATPARSE_SANITIZE})
endif()

add_compile_options(-Wall -Wextra -Werror -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla)
add_compile_definitions(_GNU_SOURCE)
include_directories(${PROJECT_SOURCE_DIR})

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
include(CTest)
include(cmake/Embed.cmake)

add_subdirectory(runtime)
add_subdirectory(engines)
add_subdirectory(service)
if(BUILD_TESTING)
  add_subdirectory(loadtest)
  add_subdirectory(tests)
endif()
if(NOT VATPARSE_SANITIZE)
  add_subdirectory(deploy/package)
endif()
