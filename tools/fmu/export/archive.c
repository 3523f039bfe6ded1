#include "fmu/export/archive.h"

#include <stdlib.h>
#include <string.h>

enum { LOCAL_HEADER_SIZE = 30, ZIP_VERSION = 20, FIRST_OF_JANUARY_1980 = 0x21 };

static uint32_t crc32_of(const char *bytes, size_t size) {
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < size; i++) {
        crc ^= (unsigned char)bytes[i];
        for (int bit = 0; bit < 8; bit++) {
            crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
        }
    }
    return ~crc;
}

static void put(FILE *file, int width, uint64_t value) {
    for (int i = 0; i < width; i++) {
        fputc((int)(value >> 8 * i & 0xff), file);
    }
}

/* What an entry's header and its line in the directory have in common. */
static void put_entry(FILE *file, const char *name, uint32_t crc, size_t size) {
    put(file, 2, ZIP_VERSION);
    put(file, 6, 0); /* flags, method and time */
    put(file, 2, FIRST_OF_JANUARY_1980);
    put(file, 4, crc);
    put(file, 4, size);
    put(file, 4, size);
    put(file, 2, strlen(name));
    put(file, 2, 0); /* extra fields */
}

bool archive_open(Archive *self, FILE *file) {
    *self = (Archive){.file = file};
    self->directory = open_memstream(&self->listing, &self->listing_size);
    return self->directory;
}

void archive_add(Archive *self, const char *name, const char *bytes, size_t size) {
    uint32_t crc = crc32_of(bytes, size);
    fputs("PK\3\4", self->file);
    put_entry(self->file, name, crc, size);
    fputs(name, self->file);
    fwrite(bytes, 1, size, self->file);

    fputs("PK\1\2", self->directory);
    put(self->directory, 2, ZIP_VERSION);
    put_entry(self->directory, name, crc, size);
    put(self->directory, 4, 0); /* comment and disk */
    put(self->directory, 6, 0); /* attributes */
    put(self->directory, 4, self->offset);
    fputs(name, self->directory);
    self->offset += (uint32_t)(LOCAL_HEADER_SIZE + strlen(name) + size);
    self->count++;
}

bool archive_close(Archive *self) {
    bool whole = !ferror(self->directory);
    whole = fclose(self->directory) == 0 && whole && self->listing;
    if (whole) {
        fwrite(self->listing, 1, self->listing_size, self->file);
        fputs("PK\5\6", self->file);
        put(self->file, 4, 0); /* disks */
        put(self->file, 2, self->count);
        put(self->file, 2, self->count);
        put(self->file, 4, self->listing_size);
        put(self->file, 4, self->offset);
        put(self->file, 2, 0); /* comment */
    }
    free(self->listing);
    return whole;
}
