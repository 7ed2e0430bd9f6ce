/* The notations and engines that the library has. */
#ifndef ENGINES_API_REGISTRY_H
#define ENGINES_API_REGISTRY_H

#include "engines/engine.h"
#include "engines/notations/notation.h"

/* Both end with NULL. Engines are in the order in which `auto` tries them. */
extern const struct notation *const notations[];
extern const struct engine *const engines[];

#endif
