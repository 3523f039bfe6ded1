/* The variables and events of arrays and parts, as outputs name them. A family is all the names
 * that differ only in their indices. */
#ifndef SALTUS_OUTPUT_TEXT_FAMILIES_H
#define SALTUS_OUTPUT_TEXT_FAMILIES_H

#include <stdbool.h>

enum { FAMILY_NAME_SIZE = 256 };

bool same_family(const char *a, const char *b);

/* "office.T" for office[3].T. */
const char *family_name(char text[FAMILY_NAME_SIZE], const char *name);

/* NaN for a name without one. */
double first_index(const char *name);

#endif
