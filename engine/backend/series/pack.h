/* Groups like rules of a plan in fours, so that operands lie in matching lanes where they can. */
#ifndef SALTUS_BACKEND_SERIES_PACK_H
#define SALTUS_BACKEND_SERIES_PACK_H

#include "backend/series/plan.h"

/* Slots of one kind, none of which waits for another. Spare lanes repeat the last. */
typedef struct {
    int32_t slots[LANES];
} Pack;

typedef struct {
    LIST(Pack) packs;
    int32_t *pack_of; /* by slot */
    int32_t *order;   /* of the packs: each follows those whose present order it reads */
} Packing;

Packing pack_rules(Arena *arena, const SeriesPlan *plan, PackChoice choice);

/* A lane that holds the slot; `wanted` if that does. */
int pack_lane(const Packing *packing, int slot, int wanted);

#endif
