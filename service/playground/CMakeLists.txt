find_path(CODEMIRROR_DIR lib/codemirror.js PATHS /usr/share/javascript/codemirror REQUIRED
          DOC "CodeMirror 5, for the playground's editors")
set(editor lib/codemirror.js lib/codemirror.css addon/hint/show-hint.js addon/edit/matchbrackets.js)
list(TRANSFORM editor PREPEND ${CODEMIRROR_DIR}/)

# Some of the examples are bundled grammars.
file(GLOB files CONFIGURE_DEPENDS page/* examples/* ${PROJECT_SOURCE_DIR}/config/grammars/*)
embed_files(vatparse_service playground_files ${files} ${editor})
