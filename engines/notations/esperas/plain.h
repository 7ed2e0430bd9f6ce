/* An Esperas grammar in the one grammar model: its kinds of node, its tokens and its plain rules.
 */
#ifndef ENGINES_NOTATIONS_ESPERAS_PLAIN_H
#define ENGINES_NOTATIONS_ESPERAS_PLAIN_H

#include "engines/grammar/esperas.h"

/*
 * Gives the symbols their kinds, and the grammar its tokenizer, rules and start. If the chart can
 * run all of it the grammar stays context-free; else its family is FAMILY_ESPERAS, and its rules
 * are only names.
 */
void model_esperas(struct grammar *grammar, struct esperas *esperas);

#endif
