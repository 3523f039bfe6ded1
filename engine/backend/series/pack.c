/* The rarest kind of convolution is packed first, since it has the least choice. Its operands
 * follow it into packs, and theirs in turn. Everything else goes by where its operands lie. */
#include "backend/series/pack.h"

#include <stdlib.h>

/* How many operations back two convolutions must agree to be of one kind. */
enum { LIKENESS_DEPTH = 3 };

typedef struct {
    Arena *arena;
    const SeriesPlan *plan;
    Packing packing;
    int32_t *levels; /* by slot: the longest chain of rules that it waits for within an order */
} Packer;

typedef struct {
    uint64_t key;
    int32_t tie, slot;
} Sorted;

static int compare(const void *first, const void *second) {
    const Sorted *a = first;
    const Sorted *b = second;
    if (a->key != b->key) {
        return a->key < b->key ? -1 : 1;
    }
    return a->tie != b->tie ? a->tie - b->tie : a->slot - b->slot;
}

static void sort(Sorted *items, int count) {
    qsort(items, (size_t)count, sizeof *items, compare);
}

/* How many items from the first on have its key. */
static int run_length(const Sorted *items, int count) {
    int length = 1;
    while (length < count && items[length].key == items->key) {
        length++;
    }
    return length;
}

static uint64_t mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
    return hash ^ hash >> 32;
}

static int operand(const Packer *packer, int slot, int k) {
    return packer->plan->summands[packer->plan->rules[slot].first + k].slot;
}

static bool is_free(const Packer *packer, int slot) {
    return packer->packing.pack_of[slot] < 0;
}

/* Slots may share a pack if this is the same. */
static uint64_t kind_of(const Packer *packer, int slot) {
    return (uint64_t)packer->levels[slot] << 8 | packer->plan->rules[slot].kind;
}

static uint64_t shape_of(const Packer *packer, int slot) {
    return kind_of(packer, slot) << 8 | (uint64_t)packer->plan->rules[slot].count;
}

static void add_pack(Packer *packer, const int32_t *slots, int count) {
    Pack pack;
    for (int i = 0; i < LANES; i++) {
        pack.slots[i] = slots[i < count ? i : count - 1];
        packer->packing.pack_of[pack.slots[i]] = packer->packing.packs.count;
    }
    LIST_PUSH(packer->arena, packer->packing.packs, pack);
}

static void pack_if_alike(Packer *packer, const int32_t slots[LANES]) {
    for (int i = 0; i < LANES; i++) {
        bool fits =
            is_free(packer, slots[i]) && shape_of(packer, slots[i]) == shape_of(packer, slots[0]);
        for (int j = 0; j < i; j++) {
            fits &= slots[j] != slots[i];
        }
        if (!fits) {
            return;
        }
    }
    add_pack(packer, slots, LANES);
}

static void pack_with_operands(Packer *packer, const int32_t slots[LANES]) {
    int next = packer->packing.packs.count;
    for (pack_if_alike(packer, slots); next < packer->packing.packs.count; next++) {
        Pack pack = packer->packing.packs.items[next];
        Rule rule = packer->plan->rules[pack.slots[0]];
        for (int k = 0; rule.kind != RULE_UNKNOWN && k < rule.count; k++) {
            int32_t operands[LANES];
            for (int i = 0; i < LANES; i++) {
                operands[i] = operand(packer, pack.slots[i], k);
            }
            pack_if_alike(packer, operands);
        }
    }
}

/* The key is the same for slots whose operands are in the same packs, and 0 if none is packed. */
static Sorted by_operands(const Packer *packer, int slot) {
    Sorted sorted = {0, -1, slot};
    uint64_t hash = shape_of(packer, slot);
    for (int k = 0; k < packer->plan->rules[slot].count; k++) {
        int own = operand(packer, slot, k);
        hash = mix(hash, (uint64_t)packer->packing.pack_of[own]);
        if (!is_free(packer, own) && own >= FIRST_UNKNOWN_SLOT && sorted.tie < 0) {
            sorted.tie = pack_lane(&packer->packing, own, 0);
        }
    }
    sorted.key = sorted.tie < 0 ? 0 : hash;
    return sorted;
}

/* Packs the items that are still free, in their order. */
static void pack_in_fours(Packer *packer, const Sorted *items, int count, bool with_rest) {
    int32_t slots[LANES];
    int found = 0;
    for (int i = 0; i < count; i++) {
        slots[found] = items[i].slot;
        found += is_free(packer, items[i].slot);
        if (found == LANES && rule_convolves(&packer->plan->rules[slots[0]]) && !with_rest) {
            pack_with_operands(packer, slots);
        } else if (found == LANES || (found > 0 && i == count - 1 && with_rest)) {
            add_pack(packer, slots, found);
        }
        found %= LANES;
    }
}

static void pack_class(Packer *packer, Sorted *items, int count, bool with_rest) {
    for (int i = 0; i < count; i++) {
        items[i] = by_operands(packer, items[i].slot);
    }
    sort(items, count);
    for (int i = 0, length; i < count; i += length) {
        length = run_length(items + i, count - i);
        pack_in_fours(packer, items + i, items[i].key ? length : 0, false);
    }
    for (int i = 0; i < count; i++) {
        items[i] = (Sorted){shape_of(packer, items[i].slot), 0, items[i].slot};
    }
    sort(items, count);
    pack_in_fours(packer, items, count, with_rest);
}

static void pack_classes(Packer *packer, Sorted *items, int count, bool with_rest) {
    sort(items, count);
    for (int i = 0, length; i < count; i += length) {
        length = run_length(items + i, count - i);
        pack_class(packer, items + i, length, with_rest);
    }
}

static const uint64_t *find_likeness(const Packer *packer) {
    int count = packer->plan->slot_count;
    uint64_t *known = ARENA_NEW(packer->arena, uint64_t, count);
    for (int round = 0; round < LIKENESS_DEPTH; round++) {
        uint64_t *deeper = ARENA_NEW(packer->arena, uint64_t, count);
        for (int slot = 0; slot < count; slot++) {
            Rule rule = packer->plan->rules[slot];
            deeper[slot] = shape_of(packer, slot);
            for (int k = 0; rule.kind != RULE_UNKNOWN && k < rule.count; k++) {
                deeper[slot] = mix(deeper[slot], known[operand(packer, slot, k)]);
            }
        }
        known = deeper;
    }
    return known;
}

static void pack_convolutions(Packer *packer, Sorted *items) {
    const uint64_t *likeness = find_likeness(packer);
    int count = 0;
    for (int slot = 0; slot < packer->plan->slot_count; slot++) {
        items[count] = (Sorted){likeness[slot], 0, slot};
        count += rule_convolves(&packer->plan->rules[slot]);
    }
    sort(items, count);
    for (int i = 0, length; i < count; i += length) {
        length = run_length(items + i, count - i);
        for (int j = i; j < i + length; j++) {
            items[j].key = (uint64_t)length << 32 | (uint64_t)items[i].slot;
        }
    }
    pack_classes(packer, items, count, false);
}

/* Unknowns come last, so that they can follow their rates. */
static void pack_the_rest(Packer *packer, Sorted *items) {
    int count = 0;
    for (int slot = 0; slot < packer->plan->slot_count; slot++) {
        bool last = packer->plan->rules[slot].kind == RULE_UNKNOWN;
        items[count] = (Sorted){last ? UINT64_MAX : kind_of(packer, slot), 0, slot};
        count += is_free(packer, slot);
    }
    pack_classes(packer, items, count, true);
}

static void find_levels(Packer *packer) {
    for (int slot = 0; slot < packer->plan->slot_count; slot++) {
        Rule rule = packer->plan->rules[slot];
        for (int k = 0; rule.kind >= RULE_TIMES_ORDER && k < rule.count; k++) {
            int level = packer->levels[operand(packer, slot, k)] + 1;
            packer->levels[slot] = level > packer->levels[slot] ? level : packer->levels[slot];
        }
    }
}

static void put_in_order(Packer *packer, Sorted *items) {
    Packing *packing = &packer->packing;
    for (int i = 0; i < packing->packs.count; i++) {
        int slot = packing->packs.items[i].slots[0];
        items[i] = (Sorted){shape_of(packer, slot), slot, i};
    }
    sort(items, packing->packs.count);
    packing->order = ARENA_NEW(packer->arena, int32_t, packing->packs.count);
    for (int i = 0; i < packing->packs.count; i++) {
        packing->order[i] = items[i].slot;
    }
}

Packing pack_rules(Arena *arena, const SeriesPlan *plan, PackChoice choice) {
    Packer packer = {arena, plan, .levels = ARENA_NEW(arena, int32_t, plan->slot_count)};
    Sorted *items = ARENA_NEW(arena, Sorted, plan->slot_count);
    packer.packing.pack_of = ARENA_NEW(arena, int32_t, plan->slot_count);
    find_levels(&packer);
    for (int32_t slot = 0; slot < plan->slot_count; slot++) {
        const Rule *rule = &plan->rules[slot];
        PackChoice needed = rule_convolves(rule) ? PACK_CONVOLUTIONS : PACK_EVERYTHING;
        packer.packing.pack_of[slot] = -1;
        if (choice < needed || rule->kind == RULE_GIVEN) {
            add_pack(&packer, &slot, 1);
        }
    }
    if (choice != PACK_NOTHING) {
        pack_convolutions(&packer, items);
        pack_the_rest(&packer, items);
    }
    put_in_order(&packer, items);
    return packer.packing;
}

int pack_lane(const Packing *packing, int slot, int wanted) {
    const int32_t *slots = packing->packs.items[packing->pack_of[slot]].slots;
    int lane = slots[wanted] == slot ? wanted : 0;
    while (slots[lane] != slot) {
        lane++;
    }
    return lane;
}
