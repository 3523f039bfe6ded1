#include "enclose/arithmetic/memory.h"

#include "enclose/arithmetic/flint_headers.h"

#include <pthread.h>

/* FLINT's allocator is process-wide and takes no context, so neither can this. Whatever the host
 * program had installed still does the allocating. */
static pthread_once_t installed = PTHREAD_ONCE_INIT;
static void *(*inner_malloc)(size_t);
static void *(*inner_calloc)(size_t, size_t);
static void *(*inner_realloc)(void *, size_t);
static _Thread_local Arena *escape;
static _Thread_local bool abandoned;

static void *checked(void *memory) {
    if (!memory && escape) {
        abandoned = true;
        arena_exhausted(escape);
    }
    return memory;
}

static void *checked_malloc(size_t size) {
    return checked(inner_malloc(size));
}

static void *checked_calloc(size_t count, size_t size) {
    return checked(inner_calloc(count, size));
}

static void *checked_realloc(void *memory, size_t size) {
    return checked(inner_realloc(memory, size));
}

static void install(void) {
    void (*inner_free)(void *);
    __flint_get_memory_functions(&inner_malloc, &inner_calloc, &inner_realloc, &inner_free);
    __flint_set_memory_functions(checked_malloc, checked_calloc, checked_realloc, inner_free);
}

Arena *memory_enter(Arena *arena) {
    pthread_once(&installed, install);
    Arena *outer = escape;
    escape = arena;
    return outer;
}

void memory_leave(Arena *scratch, Arena *outer) {
    escape = NULL;
    if (abandoned) {
        flint_cleanup(); /* its list of spare integers may claim room that it did not get */
    }
    arena_destroy(scratch);
    flint_cleanup(); /* this thread's caches, which nothing else would free */
    abandoned = false;
    escape = outer;
}

bool memory_abandoned_an_operation(void) {
    return abandoned;
}
