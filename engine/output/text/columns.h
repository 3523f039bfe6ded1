/* Text for people: aligned columns, with users' names kept from acting on the terminal. */
#ifndef SALTUS_OUTPUT_TEXT_COLUMNS_H
#define SALTUS_OUTPUT_TEXT_COLUMNS_H

#include <stdbool.h>
#include <stdio.h>

/* Writes `text` with each control character as a space. */
void plain_text(FILE *file, const char *text);

/* The same, but with the ends of lines kept. */
void plain_lines(FILE *file, const char *text);

/* The ending of an English plural. */
const char *plural(long long count);

/* A duration to three digits, in a unit that suits it, such as "1.25 ms". */
enum { DURATION_SIZE = 32 };
const char *duration_text(char text[DURATION_SIZE], double seconds);

/* Start with `Columns table = {.layout = "llr"}`: a letter for each column, 'l' or 'r', for the
 * side that it is aligned on. Add the cells row by row. */
typedef struct {
    const char *layout;
    int indent;
    char **cells;
    size_t count, capacity;
    bool out_of_memory;
} Columns;

__attribute__((format(printf, 2, 3))) void columns_add(Columns *table, const char *format, ...);

/* Adds a cell for each part of `text` between bars. */
void columns_add_each(Columns *table, const char *text);

/* Writes the table and frees it. Returns false if memory ran out while it was filled. */
bool columns_write(Columns *table, FILE *file);

#endif
