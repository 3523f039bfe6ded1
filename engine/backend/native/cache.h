/* Compiled models on disk.
 *
 * An entry is a shared library followed by its whole key and a checksum. It is put in place by a
 * rename and never changed, so concurrent runs need no lock, and a damaged one is just a miss. */
#ifndef SALTUS_BACKEND_NATIVE_CACHE_H
#define SALTUS_BACKEND_NATIVE_CACHE_H

#include "backend/native/text.h"

enum { CACHE_MOST_ENTRIES = 256, CACHE_MOST_BYTES = 64 << 20 };

/* $XDG_CACHE_HOME/saltus or ~/.cache/saltus. NULL if the environment names neither. */
const char *cache_folder(Arena *arena);

/* A handle from dlopen, or NULL. Creates nothing. */
void *cache_load(Arena *arena, const char *folder, const Text *key);

/* A new, empty folder in the cache. NULL unless the cache is writable, and by this user alone. */
const char *cache_open_build_folder(Arena *arena, const char *folder);
void cache_close_build_folder(const char *build_folder);

/* Moves a library from a build folder into the cache, and drops the entries that were used longest
 * ago, to keep within the bounds. */
bool cache_store(Arena *arena, const char *folder, const Text *key, const char *library);

/* Creates the file or adds to its end. */
bool cache_append(const char *path, const void *bytes, size_t length);

#endif
