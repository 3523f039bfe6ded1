/* Numbers as text, the same in any locale. */
#ifndef SALTUS_OUTPUT_TEXT_NUMBER_H
#define SALTUS_OUTPUT_TEXT_NUMBER_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* The room that the formatters need: they may scribble past the terminating zero. */
enum { NUMBER_SIZE = 48 };

/* The fewest digits that read back to the same double, or "nan", "inf" or "-inf". Both return the
 * length. */
size_t number_format(char text[NUMBER_SIZE], double value);
size_t number_format_integer(char text[NUMBER_SIZE], uint64_t value);

void number_write(FILE *file, double value);

#endif
