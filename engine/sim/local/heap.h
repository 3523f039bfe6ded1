/* A priority queue of numbered items, whose keys can be changed. */
#ifndef SALTUS_SIM_LOCAL_HEAP_H
#define SALTUS_SIM_LOCAL_HEAP_H

#include "base/arena.h"

#include <math.h>

typedef struct {
    double key;
    int item;
} HeapEntry;

typedef struct {
    HeapEntry *entries;
    int *places; /* by item: one more than its entry's index, or 0 */
    int count;
} Heap;

typedef LIST(int) IndexList;

Heap heap_create(Arena *arena, int items);
void heap_clear(Heap *heap);

/* An infinite key takes the item out. */
void heap_set(Heap *heap, int item, double key);

static inline double heap_least(const Heap *heap) {
    return heap->count > 0 ? heap->entries[0].key : INFINITY;
}

static inline double heap_key(const Heap *heap, int item) {
    return heap->places[item] ? heap->entries[heap->places[item] - 1].key : INFINITY;
}

/* Replaces the list by the items whose keys are at most `limit`, in no order. */
void heap_list(const Heap *heap, double limit, Arena *arena, IndexList *items);

#endif
