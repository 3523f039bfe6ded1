/* Memory that is freed all at once.
 *
 * Allocation never returns NULL: when memory runs out it leaves the innermost arena_try, which
 * then returns false. Code under arena_try therefore keeps all that it owns in arenas, or
 * registers it with arena_defer. */
#ifndef SALTUS_BASE_ARENA_H
#define SALTUS_BASE_ARENA_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct Arena Arena;

/* NULL when out of memory. */
Arena *arena_create(void);

/* For scratch memory. Shares its parent's arena_try, and dies with the parent at the latest. */
Arena *arena_child(Arena *parent);

/* Accepts NULL. */
void arena_destroy(Arena *arena);

/* Runs work(context). False if this arena or one of its family ran out of memory on the way. */
bool arena_try(Arena *arena, void (*work)(void *context), void *context);

/* Leaves the innermost arena_try, for an allocation that failed elsewhere. */
_Noreturn void arena_exhausted(Arena *arena);

/* Calls release(resource) when the arena is destroyed, last registered first. */
void arena_defer(Arena *arena, void (*release)(void *resource), void *resource);

/* Zeroed, and aligned for any standard type of that size. */
void *arena_alloc(Arena *arena, size_t count, size_t size);
void *arena_copy(Arena *arena, const void *source, size_t count, size_t size);
char *arena_string(Arena *arena, const char *text, size_t length);
char *arena_format(Arena *arena, const char *format, ...) __attribute__((format(printf, 2, 3)));
char *arena_vformat(Arena *arena, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* An allocation will not be used again. A large one is given back at once. Accepts NULL. */
void arena_release(Arena *arena, const void *memory);

void *arena_grow(Arena *arena, void *items, int *capacity, int needed, size_t size);

/* Returns `items`, moved if need be, with zeroed room for at least `needed` of them. */
static inline void *arena_reserve(Arena *arena, void *items, int *capacity, int needed,
                                  size_t size) {
    return needed <= *capacity ? items : arena_grow(arena, items, capacity, needed, size);
}

#define ARENA_NEW(arena, Type, count) ((Type *)arena_alloc(arena, (size_t)(count), sizeof(Type)))

/* A growing array; zero is the empty list. */
#define LIST(Type)                                                                                 \
    struct {                                                                                       \
        __typeof__(Type) *items;                                                                   \
        int count, capacity;                                                                       \
    }

/* Evaluates `list` more than once; the item must not touch the list. */
#define LIST_PUSH(arena, list, ...)                                                                \
    ((list).items = arena_reserve(arena, (list).items, &(list).capacity, (list).count + 1,         \
                                  sizeof(__typeof__(*(list).items))),                              \
     (list).items[(list).count++] = (__VA_ARGS__))

#endif
