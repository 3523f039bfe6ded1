#include "sim/local/heap.h"

/* Four children fill a cache line, and halve the depth. */
enum { CHILDREN = 4 };

Heap heap_create(Arena *arena, int items) {
    return (Heap){ARENA_NEW(arena, HeapEntry, items), ARENA_NEW(arena, int, items), 0};
}

void heap_clear(Heap *heap) {
    while (heap->count > 0) {
        heap->places[heap->entries[--heap->count].item] = 0;
    }
}

static void put(Heap *heap, int at, HeapEntry entry) {
    heap->entries[at] = entry;
    heap->places[entry.item] = at + 1;
}

static int least_child(const Heap *heap, int parent) {
    int least = CHILDREN * parent + 1;
    int end = least + CHILDREN < heap->count ? least + CHILDREN : heap->count;
    for (int child = least + 1; child < end; child++) {
        least = heap->entries[child].key < heap->entries[least].key ? child : least;
    }
    return least;
}

static void sift(Heap *heap, int at, HeapEntry entry) {
    for (int up; at > 0 && heap->entries[up = (at - 1) / CHILDREN].key > entry.key; at = up) {
        put(heap, at, heap->entries[up]);
    }
    for (int down;
         (down = least_child(heap, at)) < heap->count && heap->entries[down].key < entry.key;
         at = down) {
        put(heap, at, heap->entries[down]);
    }
    put(heap, at, entry);
}

void heap_set(Heap *heap, int item, double key) {
    int at = heap->places[item] - 1;
    if (key < INFINITY) {
        sift(heap, at < 0 ? heap->count++ : at, (HeapEntry){key, item});
    } else if (at >= 0) {
        heap->places[item] = 0;
        if (at < --heap->count) {
            sift(heap, at, heap->entries[heap->count]);
        }
    }
}

static void list_from(const Heap *heap, int at, double limit, Arena *arena, IndexList *items) {
    if (at < heap->count && heap->entries[at].key <= limit) {
        LIST_PUSH(arena, *items, heap->entries[at].item);
        for (int i = 1; i <= CHILDREN; i++) {
            list_from(heap, CHILDREN * at + i, limit, arena, items);
        }
    }
}

void heap_list(const Heap *heap, double limit, Arena *arena, IndexList *items) {
    items->count = 0;
    list_from(heap, 0, limit, arena, items);
}
