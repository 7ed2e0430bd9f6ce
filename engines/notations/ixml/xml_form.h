/* Grammars in Invisible XML's XML form. */
#ifndef ENGINES_NOTATIONS_IXML_XML_FORM_H
#define ENGINES_NOTATIONS_IXML_XML_FORM_H

#include "engines/notations/reader.h"

/*
 * Adds a source of the same name that has the grammar in ixml form, each part on the line where
 * its element is, and returns that source's number.
 */
uint32_t ixml_from_xml(struct reader xml);

/* Whether the character may follow the first of a name. */
bool ixml_continues_name(uint32_t code_point);

#endif
