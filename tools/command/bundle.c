#include "command/bundle.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

void bundle_put(FILE *file, BundleKind kind, const char *name, const char *bytes, size_t length) {
    fprintf(file, "%c%s%c%zu%c", kind, name, '\0', length, '\0');
    fwrite(bytes, 1, length, file);
    fputc('\0', file);
}

/* The bytes end in a zero. Returns where the next entry starts, or NULL if this one is damaged. */
static char *read_entry(char *at, const char *end, saltus_text *entry) {
    char *digits = at + strlen(at) + 1, *bytes = NULL;
    if (digits >= end) {
        return NULL;
    }
    size_t length = strtoull(digits, &bytes, 10);
    if (*bytes++ || length >= (size_t)(end - bytes) || bytes[length]) {
        return NULL;
    }
    *entry = (saltus_text){at + 1, bytes, length};
    return bytes + length + 1;
}

bool bundle_parse(Bundle *bundle, char *bytes, size_t size) {
    *bundle = (Bundle){.bytes = bytes};
    if (!bytes || size == 0 || bytes[size - 1]) {
        return false;
    }
    const char *end = bytes + size;
    saltus_text entry = {0};
    size_t count = 0;
    for (char *at = bytes; at != end; count++) {
        at = read_entry(at, end, &entry);
        if (!at) {
            return false;
        }
    }
    bundle->texts = calloc(count + 1, sizeof *bundle->texts);
    bundle->overrides = calloc(count + 1, sizeof *bundle->overrides);
    bundle->words = calloc(count + 1, sizeof *bundle->words);
    if (!bundle->texts || !bundle->overrides || !bundle->words) {
        return false;
    }
    for (char *at = bytes, *next; at && at != end; at = next) {
        next = read_entry(at, end, &entry);
        if (*at == BUNDLE_TEXT) {
            bundle->texts[bundle->text_count++] = entry;
        } else if (*at == BUNDLE_OVERRIDE) {
            bundle->overrides[bundle->override_count++] =
                (saltus_override){entry.name, entry.bytes};
        } else {
            bundle->words[bundle->word_count++] = at + 1;
        }
    }
    return true;
}

void bundle_free(Bundle *bundle) {
    free(bundle->bytes);
    free(bundle->texts);
    free(bundle->overrides);
    free(bundle->words);
}

char *read_whole_file(const char *path, size_t *size) {
    FILE *file = fopen(path, "re");
    struct stat status;
    if (!file) {
        return NULL;
    }
    *size = fstat(fileno(file), &status) == 0 ? (size_t)status.st_size : 0;
    char *bytes = malloc(*size + 1);
    if (bytes && fread(bytes, 1, *size, file) != *size) {
        free(bytes);
        bytes = NULL;
    }
    fclose(file);
    return bytes;
}
