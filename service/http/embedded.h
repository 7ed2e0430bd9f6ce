/* Files that the build compiles into the program. Each list ends with a row of zeros. */
#ifndef SERVICE_HTTP_EMBEDDED_H
#define SERVICE_HTTP_EMBEDDED_H

/* As cmake/Embed.cmake writes it. A zero byte lies at `end`. */
struct embedded_file {
    const char *name, *start, *end;
};

extern const struct embedded_file schema_files[], playground_files[];

#endif
