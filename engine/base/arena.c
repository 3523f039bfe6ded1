#include "base/arena.h"

#include <limits.h>
#include <setjmp.h>
#include <stdalign.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

/* Under AddressSanitizer each allocation gets a block of its own, so that overruns show. */
#if defined(__SANITIZE_ADDRESS__) || defined(SALTUS_FUZZING)
enum { BLOCK_BYTES = 0 };
#else
enum { BLOCK_BYTES = 16384 };
#endif

/* From LARGE_BYTES on, memory comes from the system and goes back to it. Its pages cost nothing
 * until they are written, so a large list is given room to grow where it is. */
enum { LARGE_BYTES = 1 << 20, LIST_ROOM = 256 << 20 };

typedef struct Mapping {
    struct Mapping *next;
    size_t room, used;
    alignas(max_align_t) char bytes[];
} Mapping;

typedef struct Block {
    struct Block *next;
    alignas(max_align_t) char bytes[];
} Block;

typedef struct Deferred {
    struct Deferred *next;
    void (*release)(void *resource);
    void *resource;
} Deferred;

struct Arena {
    Arena *root, *parent, *first_child, *previous, *next;
    jmp_buf *escape; /* of the root */
    Block *blocks;
    Mapping *mappings;
    size_t block_bytes; /* of the blocks that small allocations share */
    char *unused;
    size_t unused_bytes;
    Deferred *deferred;
};

Arena *arena_create(void) {
    Arena *arena = calloc(1, sizeof *arena);
    if (arena) {
        arena->root = arena;
    }
    return arena;
}

Arena *arena_child(Arena *parent) {
    Arena *child = arena_create();
    if (!child) {
        arena_exhausted(parent);
    }
    child->root = parent->root;
    child->parent = parent;
    child->next = parent->first_child;
    if (child->next) {
        child->next->previous = child;
    }
    parent->first_child = child;
    return child;
}

static void leave_parent(Arena *arena) {
    if (arena->previous) {
        arena->previous->next = arena->next;
    } else if (arena->parent) {
        arena->parent->first_child = arena->next;
    }
    if (arena->next) {
        arena->next->previous = arena->previous;
    }
}

static void release_all(Arena *arena) {
    for (Arena *child = arena->first_child, *next; child; child = next) {
        next = child->next;
        release_all(child);
    }
    for (const Deferred *entry = arena->deferred; entry; entry = entry->next) {
        entry->release(entry->resource);
    }
    for (Block *block = arena->blocks, *next; block; block = next) {
        next = block->next;
        free(block);
    }
    while (arena->mappings) {
        arena_release(arena, arena->mappings->bytes);
    }
    free(arena);
}

void arena_destroy(Arena *arena) {
    if (arena) {
        leave_parent(arena);
        release_all(arena);
    }
}

bool arena_try(Arena *arena, void (*work)(void *context), void *context) {
    jmp_buf here;
    jmp_buf *outer = arena->root->escape;
    arena->root->escape = &here;
    if (setjmp(here)) {
        arena->root->escape = outer;
        return false;
    }
    work(context);
    arena->root->escape = outer;
    return true;
}

void arena_exhausted(Arena *arena) {
    longjmp(*arena->root->escape, 1);
}

static void *new_mapping(Arena *arena, size_t bytes, size_t room) {
    Mapping *mapping = mmap(NULL, sizeof *mapping + room, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED) {
        return NULL;
    }
    *mapping = (Mapping){arena->mappings, room, bytes};
    arena->mappings = mapping;
    return mapping->bytes;
}

static Mapping **find_mapping(Arena *arena, const void *memory) {
    Mapping **link = &arena->mappings;
    while (*link && (*link)->bytes != memory) {
        link = &(*link)->next;
    }
    return link;
}

void arena_release(Arena *arena, const void *memory) {
    Mapping **link = find_mapping(arena, memory), *mapping = *link;
    if (mapping) {
        *link = mapping->next;
        munmap(mapping, sizeof *mapping + mapping->room);
    }
}

static bool is_large(size_t bytes) {
    return BLOCK_BYTES > 0 && bytes >= LARGE_BYTES;
}

static void *new_block(Arena *arena, size_t bytes) {
    if (is_large(bytes)) {
        return new_mapping(arena, bytes, bytes);
    }
    Block *block = calloc(1, sizeof *block + bytes);
    if (!block) {
        return NULL;
    }
    block->next = arena->blocks;
    arena->blocks = block;
    return block->bytes;
}

/* Blocks double once they are large, and huge pages then save most of the faults. */
static bool refill(Arena *arena) {
    size_t size = is_large(arena->block_bytes) ? arena->block_bytes : BLOCK_BYTES;
    char *fresh = new_block(arena, size);
    if (!fresh) {
        return false;
    }
    if (is_large(size / 4)) {
        madvise(arena->mappings, size, MADV_HUGEPAGE);
    }
    /* No allocation starts where a mapping does, so none can release it. */
    size_t skip = is_large(size) ? alignof(max_align_t) : 0;
    arena->block_bytes += size;
    arena->unused = fresh + skip;
    arena->unused_bytes = size - skip;
    return true;
}

static void *take(Arena *arena, size_t bytes, size_t alignment) {
    if (bytes >= BLOCK_BYTES / 4 + 1 || BLOCK_BYTES == 0) {
        return new_block(arena, bytes);
    }
    if (bytes + alignment >= arena->unused_bytes && !refill(arena)) {
        return NULL;
    }
    size_t padding = -(uintptr_t)arena->unused & (alignment - 1);
    void *memory = arena->unused + padding;
    arena->unused += padding + bytes;
    arena->unused_bytes -= padding + bytes;
    return memory;
}

void *arena_alloc(Arena *arena, size_t count, size_t size) {
    /* A struct's alignment divides its size. */
    bool packs = size > sizeof(double) && size % alignof(max_align_t) != 0;
    size_t alignment = packs ? sizeof(double) : alignof(max_align_t);
    void *memory =
        size && count > SIZE_MAX / 2 / size ? NULL : take(arena, count * size, alignment);
    if (!memory) {
        arena_exhausted(arena);
    }
    return memory;
}

void arena_defer(Arena *arena, void (*release)(void *resource), void *resource) {
    Deferred *entry = take(arena, sizeof *entry, alignof(Deferred));
    if (!entry) {
        release(resource);
        arena_exhausted(arena);
    }
    *entry = (Deferred){arena->deferred, release, resource};
    arena->deferred = entry;
}

void *arena_copy(Arena *arena, const void *source, size_t count, size_t size) {
    void *copy = arena_alloc(arena, count, size);
    return count ? memcpy(copy, source, count * size) : copy;
}

char *arena_string(Arena *arena, const char *text, size_t length) {
    char *copy = arena_alloc(arena, length + 1, 1);
    return length ? memcpy(copy, text, length) : copy;
}

char *arena_vformat(Arena *arena, const char *format, va_list arguments) {
    char *made;
    int length = vasprintf(&made, format, arguments);
    if (length < 0) {
        arena_exhausted(arena);
    }
    arena_defer(arena, free, made);
    return made;
}

char *arena_format(Arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = arena_vformat(arena, format, arguments);
    va_end(arguments);
    return text;
}

/* NULL if there is no such room. Where address space is limited, it is not spent on that. */
static void *take_room_to_grow(Arena *arena, size_t bytes) {
    struct rlimit limit;
    bool plenty = getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur == RLIM_INFINITY;
    return plenty ? new_mapping(arena, bytes, bytes + LIST_ROOM) : NULL;
}

void *arena_grow(Arena *arena, void *items, int *capacity, int needed, size_t size) {
    if (needed > INT_MAX / 2) {
        arena_exhausted(arena);
    }
    int grown = needed > 2 * *capacity ? needed : 2 * *capacity;
    grown = grown < 4 ? 4 : grown;
    size_t bytes = (size_t)grown * size;
    Mapping *mapping = is_large(bytes) ? *find_mapping(arena, items) : NULL;
    if (mapping && mapping->used == (size_t)*capacity * size && bytes <= mapping->room) {
        mapping->used = bytes;
        *capacity = grown;
        return items;
    }
    void *moved = is_large(bytes) ? take_room_to_grow(arena, bytes) : NULL;
    moved = moved ? moved : arena_alloc(arena, (size_t)grown, size);
    if (items) {
        memcpy(moved, items, (size_t)*capacity * size);
    }
    *capacity = grown;
    return moved;
}
