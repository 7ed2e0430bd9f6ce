/*
 * What the `binding` and `linear` notations share: a grammar is token rules and directives, as in
 * `peg`, and tables. A table starts with a directive of its own and has one row a line.
 */
#ifndef ENGINES_NOTATIONS_TABLES_H
#define ENGINES_NOTATIONS_TABLES_H

#include "engines/notations/reader.h"

struct table_directive {
    const char *name; /* with its %; NULL ends a list */
    /* Reads from after the name to the end of the directive's last row. */
    void (*read)(struct reader *reader, void *context);
};

/*
 * Reads all the grammar's sources. Returns the names that a whole input may reduce to: that of the
 * `start` option, with no place, or else those of %start. None means any.
 */
name_vector tables_read(struct grammar *grammar, const struct table_directive *directives,
                        void *context);

/* The number of a name in `numbers`, or a failure that says it is no `what` and suggests one. */
uint32_t tables_look_up(struct job *job, const struct table *numbers, struct placed_name name,
                        const char *what);

/* Whether a line of the text starts with the directive. */
bool tables_has_directive(vatparse_text text, const char *name);

/* Requires the end of a row, and moves on. Says whether another row follows. */
bool row_next(struct reader *reader);

/* These pass blanks first. */
bool row_has_more(struct reader *reader);
bool row_accept(struct reader *reader, const char *mark);
void row_expect(struct reader *reader, const char *mark);
bool row_accept_word(struct reader *reader, const char *word);
struct placed_name row_name(struct reader *reader, const char *what);
/* No bytes if there is no string. */
vatparse_text row_string(struct reader *reader);

#endif
