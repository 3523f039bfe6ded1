/* Writes the listings of a kernel from a plan's packs. */
#include "backend/series/pack.h"

#include <string.h>

/* Moving numbers between lanes takes longer than arithmetic, so a small plan, whose time is that of
 * its longest chain of operations, is quicker with less of it. */
enum { FEWEST_PACKED_CONVOLUTIONS = 3, FEWEST_PACKED_SLOTS = 48 };

enum { CACHE_LINE = 64, MOST_SLOTS_IN_LANES = 400 };

/* A vector that has been gathered. */
typedef struct {
    Place from[LANES], to;
} Gathered;

typedef struct {
    Arena *scratch;
    const SeriesPlan *plan;
    Kernel *kernel;
    Packing packing;
    Place *places;      /* by pack */
    Place *rates;       /* by pack of unknowns: what one order leaves for the next */
    NodeMap histories;  /* by vector */
    Gathered *gathered; /* a hash table, in which a later entry replaces an earlier one */
    uint32_t gathered_mask;
    Place step;
} KernelWriter;

static Place new_vectors(KernelWriter *writer, int count) {
    writer->kernel->vectors += count;
    return (writer->kernel->vectors - count) * VECTOR_BYTES;
}

static Operation *add(KernelWriter *writer, Listing *listing, Operation operation) {
    operation.kept = listing != &writer->kernel->order;
    LIST_PUSH(writer->scratch, listing->operations, operation);
    return &listing->operations.items[listing->operations.count - 1];
}

static Place compute(KernelWriter *writer, OperationKind kind, Place result, Place a, Place b,
                     Place c) {
    return add(writer, &writer->kernel->order, operation_of(kind, result, a, b, c))->result;
}

static Place fetch(KernelWriter *writer, Place history) {
    return compute(writer, DO_COPY, new_vectors(writer, 1), history + HISTORY, NO_PLACE, NO_PLACE);
}

static void keep(KernelWriter *writer, Listing *listing, Place to, Place from) {
    add(writer, listing, operation_of(DO_COPY, to, from, NO_PLACE, NO_PLACE))->kept = true;
}

/* The place of a vector with these four doubles. */
static Place gather(KernelWriter *writer, Listing *listing, const Place from[LANES]) {
    bool in_place = from[0] % VECTOR_BYTES == 0;
    uint64_t hash = 0;
    for (int i = 0; i < LANES; i++) {
        in_place &= from[i] == from[0] + place_at(0, i);
        hash = (hash + (uint64_t)from[i]) * 0x9e3779b97f4a7c15U;
    }
    /* Values are written one by one, and reading them as a vector would have to wait for that. */
    if (in_place && listing != &writer->kernel->start) {
        return from[0];
    }
    Gathered *known = &writer->gathered[hash >> 32 & writer->gathered_mask];
    if (!known->to || memcmp(known->from, from, sizeof known->from) != 0) {
        Operation operation = {DO_GATHER, LANES, .result = new_vectors(writer, 1)};
        memcpy(operation.args, from, sizeof operation.args);
        memcpy(known->from, from, sizeof known->from);
        known->to = add(writer, listing, operation)->result;
    }
    return known->to;
}

static Place gather_slots(KernelWriter *writer, const int32_t slots[LANES]) {
    Place from[LANES];
    for (int i = 0; i < LANES; i++) {
        from[i] = writer->places[writer->packing.pack_of[slots[i]]] +
                  place_at(0, pack_lane(&writer->packing, slots[i], i));
    }
    return gather(writer, &writer->kernel->order, from);
}

static Place gather_values(KernelWriter *writer, const int32_t values[LANES]) {
    if (writer->kernel->runs == LANES) {
        return values[0] * VECTOR_BYTES;
    }
    Place from[LANES];
    bool moves = false;
    for (int i = 0; i < LANES; i++) {
        from[i] = place_at(WORK, values[i]);
        moves |= values[i] >= writer->plan->held->output_count;
    }
    return gather(writer, moves ? &writer->kernel->start : &writer->kernel->held, from);
}

/* Summand k of each rule in a pack. */
typedef struct {
    int32_t factors[LANES], slots[LANES];
    bool exists;
} Summands;

/* A sum that has ended goes on with -0, which changes no number. A square repeats its operand. */
static Summands summands_of(const KernelWriter *writer, const Pack *pack, int k) {
    Summands found = {.exists = false};
    for (int i = 0; i < LANES; i++) {
        const Rule *rule = &writer->plan->rules[pack->slots[i]];
        Summand summand = k < rule->count        ? writer->plan->summands[rule->first + k]
                          : rule_convolves(rule) ? writer->plan->summands[rule->first]
                                                 : (Summand){VALUE_MINUS_ONE, ZERO_SLOT};
        found.factors[i] = summand.factor;
        found.slots[i] = summand.slot;
        found.exists |= k < rule->count;
    }
    return found;
}

static Place gather_operands(KernelWriter *writer, const Pack *pack, int k) {
    return gather_slots(writer, summands_of(writer, pack, k).slots);
}

static bool all_are(const int32_t factors[LANES], int value) {
    return factors[0] == value && factors[1] == value && factors[2] == value && factors[3] == value;
}

/* With a factor of 1 or -1 the product is exact, so a plain sum rounds as the fused one does. The
 * operands are gathered first, so that the operations of the sum follow one another. */
static void write_sum(KernelWriter *writer, const Pack *pack, Place result) {
    Operation steps[LONGEST_SUM];
    int count = 0;
    for (Summands own; (own = summands_of(writer, pack, count)).exists; count++) {
        Place operand = gather_slots(writer, own.slots);
        bool adds = all_are(own.factors, VALUE_ONE);
        if (count == 0 && adds) {
            steps[count] = operation_of(DO_COPY, result, operand, NO_PLACE, NO_PLACE);
        } else if (count == 0) {
            steps[count] =
                operation_of(DO_MUL, result, operand, gather_values(writer, own.factors), NO_PLACE);
        } else if (adds || all_are(own.factors, VALUE_MINUS_ONE)) {
            steps[count] = operation_of(adds ? DO_ADD : DO_SUB, result, result, operand, NO_PLACE);
        } else {
            steps[count] = operation_of(DO_MULTIPLY_ADD, result, result, operand,
                                        gather_values(writer, own.factors));
        }
    }
    bool skips_copy = count > 1 && steps[0].kind == DO_COPY;
    if (skips_copy) {
        steps[1].args[0] = steps[0].args[0];
    }
    for (int i = skips_copy; i < count; i++) {
        add(writer, &writer->kernel->order, steps[i]);
    }
}

static void write_choice(KernelWriter *writer, const Pack *pack, Place result) {
    Place condition = gather_values(writer, summands_of(writer, pack, 0).factors);
    Place then = gather_operands(writer, pack, 0);
    compute(writer, DO_IF, result, condition, then, gather_operands(writer, pack, 1));
}

static void write_unknowns(KernelWriter *writer, int index) {
    int32_t values[LANES];
    for (int i = 0; i < LANES; i++) {
        values[i] = writer->plan->held->output_count + writer->packing.packs.items[index].slots[i] -
                    FIRST_UNKNOWN_SLOT;
    }
    Place rates = writer->rates[index] = new_vectors(writer, 1);
    keep(writer, &writer->kernel->start, rates, gather_values(writer, values));
    compute(writer, DO_MUL, writer->places[index], rates, writer->step, NO_PLACE);
}

static const Rule *first_rule(const KernelWriter *writer, int pack) {
    return &writer->plan->rules[writer->packing.packs.items[pack].slots[0]];
}

/* `order` and `inverse` are fetched for the first pack that needs them. */
static void write_rules(KernelWriter *writer) {
    Place weights[2] = {NO_PLACE, NO_PLACE};
    for (int i = 0; i < writer->packing.packs.count; i++) {
        int index = writer->packing.order[i];
        const Pack *pack = &writer->packing.packs.items[index];
        RuleKind kind = first_rule(writer, index)->kind;
        if (kind == RULE_SUM) {
            write_sum(writer, pack, writer->places[index]);
        } else if (kind == RULE_CHOICE) {
            write_choice(writer, pack, writer->places[index]);
        } else if (kind == RULE_TIMES_ORDER || kind == RULE_OVER_ORDER) {
            Place *weight = &weights[kind == RULE_OVER_ORDER];
            Place history = weight == weights ? writer->kernel->orders : writer->kernel->inverses;
            *weight = *weight == NO_PLACE ? fetch(writer, history) : *weight;
            compute(writer, DO_MUL, writer->places[index], gather_operands(writer, pack, 0),
                    *weight, NO_PLACE);
        }
    }
}

/* Of the columns from `first` up to `end`, which are whole vectors. */
static void write_row(KernelWriter *writer, int first, int end) {
    const SeriesPlan *plan = writer->plan;
    int width = LANES / writer->kernel->runs;
    for (int column = first; column < end; column += width) {
        int32_t slots[LANES];
        for (int i = 0; i < LANES; i++) {
            int last = series_column_count(plan) - 1;
            int own = column + i % width < last ? column + i % width : last;
            slots[i] = own < plan->size ? FIRST_UNKNOWN_SLOT + own : plan->columns[own];
        }
        keep(writer, &writer->kernel->order, column / width * VECTOR_BYTES + ROW,
             gather_slots(writer, slots));
    }
}

static Place history_of(KernelWriter *writer, Place vector) {
    if (node_map_get(&writer->histories, vector / VECTOR_BYTES) == NO_NODE) {
        Place history = new_vectors(writer, HISTORY_VECTORS);
        node_map_put(&writer->histories, vector / VECTOR_BYTES, history);
        keep(writer, &writer->kernel->order, history + HISTORY, vector);
    }
    return node_map_get(&writer->histories, vector / VECTOR_BYTES);
}

static void write_for_next_order(KernelWriter *writer) {
    Kernel *kernel = writer->kernel;
    for (int i = 0; i < writer->packing.packs.count; i++) {
        int index = writer->packing.order[i];
        const Pack *pack = &writer->packing.packs.items[index];
        const Rule *rule = first_rule(writer, index);
        if (rule->kind == RULE_UNKNOWN) {
            keep(writer, &kernel->order, writer->rates[index], gather_operands(writer, pack, 0));
        } else if (rule_convolves(rule)) {
            Bundle bundle = {.result = writer->places[index],
                             .is_short = rule->kind == RULE_SHORT_CONVOLUTION};
            bundle.left = history_of(writer, gather_operands(writer, pack, 0));
            bundle.right = history_of(writer, gather_operands(writer, pack, 1));
            LIST_PUSH(writer->scratch, kernel->bundles, bundle);
        }
    }
}

static bool reads_time(const SeriesPlan *plan) {
    const Rule *last = &plan->rules[plan->slot_count - 1];
    bool found = false;
    for (int i = 0; i < last->first + last->count; i++) {
        found |= plan->summands[i].slot == TIME_SLOT;
    }
    for (int i = 0; i < series_column_count(plan); i++) {
        found |= plan->columns[i] == TIME_SLOT;
    }
    return found;
}

/* If there are only unknowns, the last order ends once it has those. */
static void write_order(KernelWriter *writer) {
    const SeriesPlan *plan = writer->plan;
    Kernel *kernel = writer->kernel;
    Operation leave = {.kind = DO_LEAVE};
    writer->step = fetch(writer, kernel->inverses);
    compute(writer, DO_MUL, writer->step, writer->step, kernel->scale, NO_PLACE);
    for (int i = 0; i < writer->packing.packs.count; i++) {
        if (first_rule(writer, i)->kind == RULE_UNKNOWN) {
            write_unknowns(writer, i);
        }
    }
    int columns = series_column_count(plan);
    int early = columns == plan->size ? columns : plan->size / LANES * LANES;
    write_row(writer, 0, early);
    if (early == columns) {
        add(writer, &kernel->order, leave);
    }
    if (reads_time(plan)) {
        compute(writer, DO_MUL, writer->places[writer->packing.pack_of[TIME_SLOT]],
                fetch(writer, kernel->firsts), kernel->scale, NO_PLACE);
    }
    write_rules(writer);
    write_row(writer, early, columns);
    if (early < columns) {
        add(writer, &kernel->order, leave);
    }
    write_for_next_order(writer);
}

static void lay_out(KernelWriter *writer) {
    Kernel *kernel = writer->kernel;
    new_vectors(writer, (series_value_count(writer->plan) * kernel->runs + LANES - 1) / LANES);
    kernel->scale = new_vectors(writer, 1);
    kernel->spare = new_vectors(writer, 2);
    kernel->nothing = new_vectors(writer, 1);
    kernel->orders = new_vectors(writer, HISTORY_VECTORS);
    kernel->inverses = new_vectors(writer, HISTORY_VECTORS);
    kernel->firsts = new_vectors(writer, HISTORY_VECTORS);
    for (int i = 0; i < writer->packing.packs.count; i++) {
        int index = writer->packing.order[i];
        writer->places[index] = new_vectors(writer, 1 + rule_convolves(first_rule(writer, index)));
    }
}

#define SETTLE(arena, list)                                                                        \
    ((list).items = arena_copy(arena, (list).items, (size_t)(list).count, sizeof *(list).items))

static Kernel *write_kernel(Arena *arena, const SeriesPlan *plan, int runs, PackChoice choice) {
    Kernel *kernel = ARENA_NEW(arena, Kernel, 1);
    kernel->plan = plan;
    kernel->runs = runs;
    kernel->row_bytes = place_at(0, plan->stride * runs);
    kernel->held.vectors = kernel->start.vectors = kernel->order.vectors = true;
    Arena *scratch = arena_child(arena);
    KernelWriter writer = {scratch, plan, kernel, pack_rules(scratch, plan, choice),
                           .histories.arena = scratch};
    int packs = writer.packing.packs.count;
    writer.places = ARENA_NEW(scratch, Place, packs);
    writer.rates = ARENA_NEW(scratch, Place, packs);
    writer.gathered_mask = (16U << ilogb(packs)) - 1;
    writer.gathered = ARENA_NEW(scratch, Gathered, writer.gathered_mask + 1);
    lay_out(&writer);
    write_order(&writer);
    SETTLE(arena, kernel->held.operations);
    SETTLE(arena, kernel->start.operations);
    SETTLE(arena, kernel->order.operations);
    SETTLE(arena, kernel->bundles);
    arena_destroy(scratch);
    return kernel;
}

Kernel *kernel_packed(Arena *arena, const SeriesPlan *plan, PackChoice choice) {
    return write_kernel(arena, plan, 1, choice);
}

Kernel *kernel_for_one_run(Arena *arena, const SeriesPlan *plan) {
    int convolutions = 0;
    for (int slot = 0; slot < plan->slot_count; slot++) {
        convolutions += rule_convolves(&plan->rules[slot]);
    }
    PackChoice choice = plan->slot_count >= FEWEST_PACKED_SLOTS      ? PACK_EVERYTHING
                        : convolutions >= FEWEST_PACKED_CONVOLUTIONS ? PACK_CONVOLUTIONS
                                                                     : PACK_NOTHING;
    return write_kernel(arena, plan, 1, choice);
}

Kernel *kernel_for_lanes(Arena *arena, const SeriesPlan *plan) {
    return write_kernel(arena, plan, LANES, PACK_NOTHING);
}

bool kernel_suits_lanes(const SeriesPlan *plan) {
    return plan->slot_count <= MOST_SLOTS_IN_LANES;
}

double *kernel_doubles(Arena *arena, int count) {
    char *bytes = arena_alloc(arena, (size_t)count + CACHE_LINE / sizeof(double), sizeof(double));
    return (double *)(bytes + -(uintptr_t)bytes % CACHE_LINE);
}

double *kernel_memory(Arena *arena, const Kernel *kernel) {
    int width = kernel->runs > LANES ? kernel->runs : LANES;
    double *memory = kernel_doubles(arena, kernel->vectors * width);
    for (int i = width; i < width * HISTORY_VECTORS; i++) {
        int k = i / width;
        memory[kernel->orders / VECTOR_BYTES * width + i] = k;
        memory[kernel->inverses / VECTOR_BYTES * width + i] = 1.0 / k;
        memory[kernel->firsts / VECTOR_BYTES * width + i] = k == 1;
        memory[kernel->nothing / VECTOR_BYTES * width + i % width] = -0.0;
    }
    return memory;
}
