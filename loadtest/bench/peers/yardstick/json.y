/*
 * The yardstick: JSON by bison and flex, to an array of 16-byte nodes. It parses each file that it
 * is given, and prints the number of nodes.
 */
%code requires {
#include <stddef.h>
#include <stdint.h>

struct extent {
    uint32_t start, end;
    uint32_t size; /* in nodes */
};

int yylex(void);
int parse_in_place(char *text, size_t length);
}

%code {
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

static struct node {
    uint32_t kind;
    struct extent extent;
} *nodes;
static size_t node_count, node_capacity;

static inline struct extent add(int kind, struct extent first, struct extent last, uint32_t inside)
{
    if (node_count == node_capacity) {
        node_capacity = node_capacity ? 2 * node_capacity : 4096;
        if (!(nodes = realloc(nodes, node_capacity * sizeof *nodes)))
            err(1, "nodes");
    }
    struct extent extent = {first.start, last.end, inside + 1};
    nodes[node_count++] = (struct node){(uint32_t)kind, extent};
    return extent;
}

static void yyerror(const char *message)
{
    errx(1, "%s", message);
}
}

%define api.value.type {struct extent}
%token STRING NUMBER LITERAL

%%
value   : STRING             { $$ = add(STRING, $1, $1, 0); }
        | NUMBER             { $$ = add(NUMBER, $1, $1, 0); }
        | LITERAL            { $$ = add(LITERAL, $1, $1, 0); }
        | '{' '}'            { $$ = add('{', $1, $2, 0); }
        | '{' members '}'    { $$ = add('{', $1, $3, $2.size); }
        | '[' ']'            { $$ = add('[', $1, $2, 0); }
        | '[' values ']'     { $$ = add('[', $1, $3, $2.size); }
        ;
members : member
        | members ',' member { $$.size = $1.size + $3.size; }
        ;
member  : STRING ':' value   { add(STRING, $1, $1, 0); $$ = add(':', $1, $3, $3.size + 1); }
        ;
values  : value
        | values ',' value   { $$.size = $1.size + $3.size; }
        ;
%%

int main(int argc, char **argv)
{
    char *text = NULL;
    size_t capacity = 0;
    for (int i = 1; i < argc; i++) {
        struct stat status;
        FILE *file = fopen(argv[i], "rb");
        if (!file || fstat(fileno(file), &status))
            err(1, "%s", argv[i]);
        size_t length = (size_t)status.st_size;
        if (length + 2 > capacity && !(text = realloc(text, capacity = length + 2)))
            err(1, "%s", argv[i]);
        if (fread(text, 1, length, file) != length || fclose(file))
            err(1, "%s", argv[i]);
        text[length] = text[length + 1] = 0;
        node_count = 0;
        parse_in_place(text, length);
        printf("%zu\n", node_count);
    }
    return 0;
}
