/* The yardstick: JSON by bison and flex, to an array of 16-byte nodes. */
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
#include <stdlib.h>

#include "loadtest/bench/runner.h"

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
value   : STRING             { $$ = add(JSON_STRING, $1, $1, 0); }
        | NUMBER             { $$ = add(JSON_NUMBER, $1, $1, 0); }
        | LITERAL            { $$ = add(JSON_LITERAL, $1, $1, 0); }
        | '{' '}'            { $$ = add(JSON_OBJECT, $1, $2, 0); }
        | '{' members '}'    { $$ = add(JSON_OBJECT, $1, $3, $2.size); }
        | '[' ']'            { $$ = add(JSON_ARRAY, $1, $2, 0); }
        | '[' values ']'     { $$ = add(JSON_ARRAY, $1, $3, $2.size); }
        ;
members : member
        | members ',' member { $$.size = $1.size + $3.size; }
        ;
member  : key ':' value      { $$ = add(JSON_MEMBER, $1, $3, $3.size + 1); }
        ;
key     : STRING             { $$ = add(JSON_STRING, $1, $1, 0); }
        ;
values  : value
        | values ',' value   { $$.size = $1.size + $3.size; }
        ;
%%

void parser_start(int argument_count, char **arguments)
{
    (void)argument_count;
    (void)arguments;
}

void parser_run(char *text, size_t length, size_t *counts)
{
    text[length] = text[length + 1] = 0;
    node_count = 0;
    parse_in_place(text, length);
    for (size_t i = 0; counts && i < node_count; i++)
        counts[nodes[i].kind]++;
}
