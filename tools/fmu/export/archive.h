/* Writes a ZIP archive without compression, and without dates so that it is reproducible. */
#ifndef SALTUS_FMU_EXPORT_ARCHIVE_H
#define SALTUS_FMU_EXPORT_ARCHIVE_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* It must not move while it is open. */
typedef struct {
    FILE *file, *directory;
    char *listing; /* of the directory */
    size_t listing_size;
    uint32_t offset, count;
} Archive;

/* Both return false if memory runs out. Failed writes are for the stream's owner to find. */
bool archive_open(Archive *self, FILE *file);
bool archive_close(Archive *self);

void archive_add(Archive *self, const char *name, const char *bytes, size_t size);

#endif
