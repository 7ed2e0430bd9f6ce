# embed_files(TARGET SYMBOL FILE...) compiles files into TARGET as
#   const struct embedded_file SYMBOL[];
# where struct embedded_file is { const char *name, *start, *end; } and *end is 0.
# The rows are in the order given, ended by a row of zeros.
function(embed_files target symbol)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${symbol}.c)
  set(blobs "")
  set(rows "")
  set(index 0)
  foreach(path IN LISTS ARGN)
    get_filename_component(name ${path} NAME)
    set(blob ${symbol}_${index})
    string(APPEND blobs
      "__asm__(\".pushsection .rodata\\n${blob}: .incbin \\\"${path}\\\"\\n\"\n"
      "        \"${blob}_end: .byte 0\\n.popsection\");\n"
      "extern const char ${blob}[] LOCAL, ${blob}_end[] LOCAL;\n")
    string(APPEND rows "    {\"${name}\", ${blob}, ${blob}_end},\n")
    # The digest makes the source change with the file, for make and for compiler caches.
    file(MD5 ${path} digest)
    string(APPEND blobs "static const char ${blob}_md5[] __attribute__((unused)) = \"${digest}\";\n")
    math(EXPR index "${index} + 1")
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT
"struct embedded_file { const char *name, *start, *end; };
#define LOCAL __attribute__((visibility(\"hidden\")))
@blobs@
const struct embedded_file @symbol@[] = {
@rows@    {0, 0, 0},
};
")
  target_sources(${target} PRIVATE ${source})
endfunction()
