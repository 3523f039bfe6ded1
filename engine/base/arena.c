#include "base/arena.h"

#include <limits.h>
#include <setjmp.h>
#include <stdalign.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Under AddressSanitizer each allocation gets a block of its own, so that overruns show. */
#if defined(__SANITIZE_ADDRESS__) || defined(SALTUS_FUZZING)
enum { BLOCK_BYTES = 0 };
#else
enum { BLOCK_BYTES = 16384 };
#endif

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

static void *new_block(Arena *arena, size_t bytes) {
    Block *block = calloc(1, sizeof *block + bytes);
    if (!block) {
        return NULL;
    }
    block->next = arena->blocks;
    arena->blocks = block;
    return block->bytes;
}

static void *take(Arena *arena, size_t bytes) {
    if (bytes >= BLOCK_BYTES / 4 + 1 || BLOCK_BYTES == 0) {
        return new_block(arena, bytes);
    }
    bytes = (bytes + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    if (bytes >= arena->unused_bytes) {
        char *fresh = new_block(arena, BLOCK_BYTES);
        if (!fresh) {
            return NULL;
        }
        arena->unused = fresh;
        arena->unused_bytes = BLOCK_BYTES;
    }
    void *memory = arena->unused;
    arena->unused += bytes;
    arena->unused_bytes -= bytes;
    return memory;
}

void *arena_alloc(Arena *arena, size_t count, size_t size) {
    void *memory = size && count > SIZE_MAX / 2 / size ? NULL : take(arena, count * size);
    if (!memory) {
        arena_exhausted(arena);
    }
    return memory;
}

void arena_defer(Arena *arena, void (*release)(void *resource), void *resource) {
    Deferred *entry = take(arena, sizeof *entry);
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

void *arena_grow(Arena *arena, void *items, int *capacity, int needed, size_t size) {
    if (needed > INT_MAX / 2) {
        arena_exhausted(arena);
    }
    int grown = needed > 2 * *capacity ? needed : 2 * *capacity;
    grown = grown < 4 ? 4 : grown;
    void *moved = arena_alloc(arena, (size_t)grown, size);
    if (items) {
        memcpy(moved, items, (size_t)*capacity * size);
    }
    *capacity = grown;
    return moved;
}
