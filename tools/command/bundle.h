/* A model with its data files and overrides, and the words of a command, in one file. That is how
 * a model travels in an FMU, and from Python to the program.
 *
 * An entry is a letter for its kind, a name, a zero byte, the length of its bytes in decimal, a
 * zero byte, the bytes, and a zero byte. Only the release that wrote a bundle reads it. */
#ifndef SALTUS_COMMAND_BUNDLE_H
#define SALTUS_COMMAND_BUNDLE_H

#include "saltus/saltus.h"

#include <stdio.h>

typedef enum { BUNDLE_TEXT = 't', BUNDLE_OVERRIDE = 'o', BUNDLE_WORD = 'w' } BundleKind;

typedef struct {
    char *bytes; /* that the rest points into */
    saltus_text *texts;
    saltus_override *overrides;
    char **words;
    size_t text_count, override_count, word_count;
} Bundle;

void bundle_put(FILE *file, BundleKind kind, const char *name, const char *bytes, size_t length);

/* Takes over `bytes`, which are from malloc or NULL. Free the bundle even after a failure. */
bool bundle_parse(Bundle *bundle, char *bytes, size_t size);
void bundle_free(Bundle *bundle);

/* An ordinary file, from malloc; or NULL, with errno set. */
char *read_whole_file(const char *path, size_t *size);

#endif
