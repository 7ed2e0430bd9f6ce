# The Debian package: what `cmake --install` installs, and the files that belong to a whole system.
set(debian_only COMPONENT debian EXCLUDE_FROM_ALL)
install(FILES ${PROJECT_SOURCE_DIR}/config/vatparse.conf DESTINATION /etc/vatparse ${debian_only})
install(FILES ../vatparse.service DESTINATION /lib/systemd/system ${debian_only})
install(FILES ${made}/_vatparse DESTINATION ${share}/zsh/vendor-completions ${debian_only})
# The playground embeds CodeMirror, and the Unicode tables are made from ICU's.
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC RENAME copyright ${debian_only})
foreach(embedded libjs-codemirror libicu-dev)
  install(FILES /usr/share/doc/${embedded}/copyright TYPE DOC RENAME copyright.${embedded}
          ${debian_only})
endforeach()
set(CPACK_INSTALL_CMAKE_PROJECTS ${PROJECT_BINARY_DIR} vatparse Unspecified /
                                 ${PROJECT_BINARY_DIR} vatparse debian /)

set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_PACKAGE_CONTACT "The vatparse authors")
set(CPACK_PACKAGE_DESCRIPTION
"vatparse runs EBNF, ABNF, PEG, ANTLR 4, Lark, Peggy and Invisible XML grammars
with no parser to generate. This package has the command line, the HTTP service,
and the C libraries libvatparse and libvat with their headers.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_SOURCE_DIR}/conffiles)

# dpkg-shlibdeps finds the libraries that are linked, but not those that the program loads when it
# needs them. The package's test holds this list to the names in the program.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "libmicrohttpd12, libarchive13, zlib1g, libzstd1, liblzma5, libjemalloc2, libmimalloc2.0")
# For linking to libvatparse.a.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "libutf8proc-dev, libxxhash-dev, libgmp-dev, libpcre2-dev, nettle-dev")
include(CPack)
