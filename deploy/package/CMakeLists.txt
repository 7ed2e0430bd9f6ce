# What `cmake --install` installs, and what `cpack` makes a Debian package of.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# Until version 1, a new minor version may change the libraries' interface.
set(interface_version ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

# public_library(NAME FROM TARGET ABOUT TEXT HEADERS FILE... [USES NAME] NEEDS LIBRARY...)
# makes lib/libNAME.so, lib/libNAME.a and NAME.pc from the objects that TARGET has compiled.
# Both libraries define only the names that the headers make visible: for the archive, the objects
# are joined into one, in which the hidden names can become local.
function(public_library name)
  cmake_parse_arguments(PARSE_ARGV 1 the "" "FROM;ABOUT;USES" "HEADERS;NEEDS")
  set(objects $<TARGET_OBJECTS:${the_FROM}>)
  add_custom_command(OUTPUT ${name}.o DEPENDS ${the_FROM} COMMAND_EXPAND_LISTS VERBATIM
                     COMMAND ${CMAKE_LINKER} -r -o ${name}.o ${objects}
                     COMMAND ${CMAKE_OBJCOPY} --localize-hidden ${name}.o)
  add_library(${name}_static STATIC ${CMAKE_CURRENT_BINARY_DIR}/${name}.o)
  add_library(${name}_shared SHARED ${objects})
  target_link_options(${name}_shared PRIVATE LINKER:--no-undefined,-Bsymbolic-functions)
  set_target_properties(${name}_shared PROPERTIES EXPORT_NAME ${name} INSTALL_RPATH $ORIGIN
                        VERSION ${PROJECT_VERSION} SOVERSION ${interface_version})
  foreach(kind shared static)
    set_target_properties(${name}_${kind} PROPERTIES OUTPUT_NAME ${name} LINKER_LANGUAGE C
                          LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
                          ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
    target_link_libraries(${name}_${kind} PRIVATE ${the_NEEDS})
    if(the_USES)
      target_link_libraries(${name}_${kind} PUBLIC ${the_USES}_${kind})
    endif()
  endforeach()
  target_link_directories(${name}_shared PRIVATE ${engine_libraries_LIBRARY_DIRS})
  install(TARGETS ${name}_shared ${name}_static EXPORT vatparse
          INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(FILES ${the_HEADERS} TYPE INCLUDE)

  list(JOIN the_NEEDS " -l" needs)
  file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
       ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  configure_file(library.pc.in ${name}.pc @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${name}.pc
          DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

get_target_property(vat_headers vat PUBLIC_HEADER)
public_library(vat FROM vat ABOUT "Regions with budgets, counted handles and bounded queues"
               HEADERS ${vat_headers} NEEDS pthread)
public_library(vatparse FROM vatparse_library ABOUT "${PROJECT_DESCRIPTION}"
               HEADERS ${PROJECT_SOURCE_DIR}/engines/vatparse.h
               USES vat NEEDS ${engine_libraries_LIBRARIES} m pthread)

set(cmake_folder ${CMAKE_INSTALL_LIBDIR}/cmake/vatparse)
write_basic_package_version_file(vatparse-config-version.cmake COMPATIBILITY SameMinorVersion)
install(EXPORT vatparse NAMESPACE vatparse:: FILE vatparse-config.cmake DESTINATION ${cmake_folder})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/vatparse-config-version.cmake DESTINATION ${cmake_folder})

# The man page and the completions come from the program's own help.
find_package(Python3 REQUIRED COMPONENTS Interpreter)
set(made ${CMAKE_CURRENT_BINARY_DIR})
set(manuals ${made}/vatparse.1 ${made}/vatparse.bash ${made}/_vatparse ${made}/vatparse.fish)
file(GLOB generator CONFIGURE_DEPENDS *.py *.1.in)
add_custom_command(OUTPUT ${manuals} DEPENDS vatparse ${generator} VERBATIM
                   COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/generate.py
                           $<TARGET_FILE:vatparse> ${made})
add_custom_target(manuals ALL DEPENDS ${manuals})

set(share ${CMAKE_INSTALL_DATADIR})
install(TARGETS vatparse)
install(FILES ${made}/vatparse.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${made}/vatparse.bash DESTINATION ${share}/bash-completion/completions
        RENAME vatparse)
install(FILES ${made}/_vatparse DESTINATION ${share}/zsh/site-functions COMPONENT not_debian)
install(FILES ${made}/vatparse.fish DESTINATION ${share}/fish/vendor_completions.d)
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/config
                  ${PROJECT_SOURCE_DIR}/deploy TYPE DOC USE_SOURCE_PERMISSIONS
        PATTERN package EXCLUDE PATTERN ".*" EXCLUDE PATTERN __pycache__ EXCLUDE)

include(Debian.cmake)
