#include "backend/native/cache.h"

#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { HOUR = 3600, NAME_DIGITS = 16 };

static const char BUILD_FOLDER_PREFIX[] = "work-";
static const uint64_t HASH_START = 0xcbf29ce484222325U;

/* FNV-1a. It names entries and detects damage; a match is decided by the key itself. */
static uint64_t hash_bytes(uint64_t hash, const char *bytes, size_t length) {
    for (size_t i = 0; i < length; i++) {
        hash = (hash ^ (unsigned char)bytes[i]) * 0x100000001b3U;
    }
    return hash;
}

const char *cache_folder(Arena *arena) {
    const char *base = secure_getenv("XDG_CACHE_HOME");
    if (base && base[0] == '/') {
        return arena_format(arena, "%s/saltus", base);
    }
    base = secure_getenv("HOME");
    return base && base[0] == '/' ? arena_format(arena, "%s/.cache/saltus", base) : NULL;
}

static const char *entry_path(Arena *arena, const char *folder, const Text *key) {
    uint64_t hash = hash_bytes(HASH_START, key->bytes, (size_t)key->length);
    return arena_format(arena, "%s/%0*" PRIx64 ".so", folder, NAME_DIGITS, hash);
}

static bool is_private(const struct stat *status) {
    return status->st_uid == geteuid() && !(status->st_mode & (S_IWGRP | S_IWOTH));
}

static bool is_private_folder(const char *folder) {
    struct stat status;
    return stat(folder, &status) == 0 && S_ISDIR(status.st_mode) && is_private(&status);
}

/* NULL unless it is a private file of a size that the cache could hold. */
static const char *read_private(Arena *arena, const char *path, struct stat *status) {
    if (lstat(path, status) != 0 || !S_ISREG(status->st_mode) || !is_private(status) ||
        status->st_size > CACHE_MOST_BYTES) {
        return NULL;
    }
    size_t size = (size_t)status->st_size;
    char *bytes = arena_alloc(arena, size, 1);
    FILE *file = fopen(path, "rbe");
    if (!file) {
        return NULL;
    }
    bool whole = fread(bytes, 1, size, file) == size;
    return fclose(file) == 0 && whole ? bytes : NULL;
}

static bool is_entry_for(const char *bytes, size_t size, const Text *key) {
    uint64_t checksum;
    size_t key_length = (size_t)key->length;
    if (size < key_length + sizeof checksum) {
        return false;
    }
    size -= sizeof checksum;
    memcpy(&checksum, bytes + size, sizeof checksum);
    return memcmp(bytes + size - key_length, key->bytes, key_length) == 0 &&
           checksum == hash_bytes(HASH_START, bytes, size);
}

void *cache_load(Arena *arena, const char *folder, const Text *key) {
    const char *path = entry_path(arena, folder, key);
    struct stat status;
    const char *bytes = is_private_folder(folder) ? read_private(arena, path, &status) : NULL;
    if (!bytes || !is_entry_for(bytes, (size_t)status.st_size, key)) {
        return NULL;
    }
    if (time(NULL) - status.st_mtime > HOUR) {
        (void)utimensat(AT_FDCWD, path, NULL, 0);
    }
    return dlopen(path, RTLD_NOW | RTLD_LOCAL);
}

static void make_folders(Arena *arena, const char *folder) {
    char *path = arena_format(arena, "%s/", folder);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        (void)mkdir(path, S_IRWXU);
        *slash = '/';
    }
}

const char *cache_open_build_folder(Arena *arena, const char *folder) {
    make_folders(arena, folder);
    char *path = arena_format(arena, "%s/%sXXXXXX", folder, BUILD_FOLDER_PREFIX);
    return is_private_folder(folder) ? mkdtemp(path) : NULL;
}

void cache_close_build_folder(const char *build_folder) {
    DIR *listing = opendir(build_folder);
    if (!listing) {
        return;
    }
    for (const struct dirent *file; (file = readdir(listing));) {
        (void)unlinkat(dirfd(listing), file->d_name, 0);
    }
    closedir(listing);
    (void)rmdir(build_folder);
}

bool cache_append(const char *path, const void *bytes, size_t length) {
    FILE *file = fopen(path, "abe");
    if (!file) {
        return false;
    }
    bool written = fwrite(bytes, 1, length, file) == length;
    return fclose(file) == 0 && written;
}

typedef struct {
    const char *path;
    time_t used;
    off_t size;
} CacheEntry;

typedef LIST(CacheEntry) CacheEntries;

static int newest_first(const void *a, const void *b) {
    time_t first = ((const CacheEntry *)a)->used;
    time_t second = ((const CacheEntry *)b)->used;
    return (first < second) - (first > second);
}

static bool is_entry_name(const char *name) {
    return strspn(name, "0123456789abcdef") == NAME_DIGITS &&
           strcmp(name + NAME_DIGITS, ".so") == 0;
}

static void close_listing(void *listing) {
    closedir(listing);
}

/* On the way, clears the build folders of processes that were killed. */
static CacheEntries list_entries(Arena *arena, const char *folder) {
    CacheEntries entries = {0};
    DIR *listing = opendir(folder);
    if (!listing) {
        return entries;
    }
    arena_defer(arena, close_listing, listing);
    for (const struct dirent *file; (file = readdir(listing));) {
        const char *path = arena_format(arena, "%s/%s", folder, file->d_name);
        struct stat status;
        if (lstat(path, &status) != 0) {
            continue;
        }
        if (is_entry_name(file->d_name)) {
            LIST_PUSH(arena, entries, (CacheEntry){path, status.st_mtime, status.st_size});
        } else if (strncmp(file->d_name, BUILD_FOLDER_PREFIX, strlen(BUILD_FOLDER_PREFIX)) == 0 &&
                   S_ISDIR(status.st_mode) && time(NULL) - status.st_mtime > HOUR) {
            cache_close_build_folder(path);
        }
    }
    return entries;
}

static void make_room(Arena *arena, const char *folder, off_t needed) {
    CacheEntries entries = list_entries(arena, folder);
    if (entries.count > 0) {
        qsort(entries.items, (size_t)entries.count, sizeof(CacheEntry), newest_first);
    }
    for (int i = 0; i < entries.count; i++) {
        needed += entries.items[i].size;
        if (i + 1 >= CACHE_MOST_ENTRIES || needed > CACHE_MOST_BYTES) {
            (void)unlink(entries.items[i].path);
        }
    }
}

bool cache_store(Arena *arena, const char *folder, const Text *key, const char *library) {
    struct stat status;
    if (chmod(library, S_IRWXU) != 0 || !cache_append(library, key->bytes, (size_t)key->length)) {
        return false;
    }
    const char *bytes = read_private(arena, library, &status);
    if (!bytes) {
        return false;
    }
    uint64_t checksum = hash_bytes(HASH_START, bytes, (size_t)status.st_size);
    make_room(arena, folder, status.st_size + (off_t)sizeof checksum);
    return cache_append(library, &checksum, sizeof checksum) &&
           rename(library, entry_path(arena, folder, key)) == 0;
}
