/* From a draft to a plan: bundles the convolutions, and merges recurrences into few long sums. */
#include "backend/series/draft.h"

#include "expr/derive.h"

enum {
    LONGEST_SUM = 8,
    SHORT_REACH = 4,   /* a convolution with a polynomial of this degree is cheap */
    HIGHEST_EXACT = 6, /* higher polynomials are better conditioned in several steps */
};

/* A sum that is not yet a rule. Until number_values, a summand's factor is a node. */
typedef struct {
    int count;
    Summand summands[LONGEST_SUM];
} Sum;

typedef struct {
    Draft *draft;
    SeriesPlan *plan;
    Node one, minus_one;
    int *convolution_slots;
    struct PendingSum {
        int first, count;
    } * sums; /* by node, into `pending` */
    LIST(Summand) pending, summands;
    LIST(Rule) rules;
    LIST(Bundle) bundles;
} SeriesPlanner;

static int reach_of(const Draft *draft, Convolution *convolution) {
    Node left = convolution->left;
    if (!convolution->weighted && draft->degrees[convolution->right] < draft->degrees[left]) {
        *convolution = (Convolution){convolution->right, left, false};
    }
    return draft->degrees[convolution->left];
}

/* Until resolve_bundles, a bundle's operands are nodes. */
static void bundle_up(SeriesPlanner *planner, bool short_ones) {
    Draft *draft = planner->draft;
    Bundle *bundle = NULL;
    for (int i = 0; i < draft->convolutions.count; i++) {
        Convolution *convolution = &draft->convolutions.items[i];
        int reach = reach_of(draft, convolution);
        if ((reach <= SHORT_REACH) != short_ones) {
            continue;
        }
        if (!bundle || bundle->lanes == SERIES_LANES) {
            LIST_PUSH(draft->scratch, planner->bundles, (Bundle){0});
            bundle = &planner->bundles.items[planner->bundles.count - 1];
        }
        int lane = bundle->lanes++;
        bundle->reach = reach > bundle->reach ? reach : bundle->reach;
        bundle->left[lane] = convolution->left;
        bundle->right[lane] = convolution->right;
        bundle->weighted[lane] = convolution->weighted;
        planner->convolution_slots[i] =
            series_lane_slot(planner->plan, planner->bundles.count - 1, lane);
    }
    planner->plan->bundle_count = planner->bundles.count;
}

static int add_rule(SeriesPlanner *planner, const Summand *summands, int count, Node condition) {
    Arena *scratch = planner->draft->scratch;
    LIST_PUSH(scratch, planner->rules, (Rule){planner->summands.count, count, condition});
    for (int i = 0; i < count; i++) {
        LIST_PUSH(scratch, planner->summands, summands[i]);
    }
    return series_rule_slot(planner->plan, planner->rules.count - 1);
}

static void set_sum(SeriesPlanner *planner, Node node, const Summand *summands, int count) {
    planner->sums[node] = (struct PendingSum){planner->pending.count, count};
    for (int i = 0; i < count; i++) {
        LIST_PUSH(planner->draft->scratch, planner->pending, summands[i]);
    }
}

static void set_slot(SeriesPlanner *planner, Node node, int slot) {
    set_sum(planner, node, &(Summand){planner->one, slot}, 1);
}

static int slot_for(SeriesPlanner *planner, const Summand *summands, int count) {
    bool plain = count == 1 && summands->factor == planner->one;
    return plain ? summands->slot : add_rule(planner, summands, count, NO_NODE);
}

static int slot_of(SeriesPlanner *planner, Node node) {
    struct PendingSum sum = planner->sums[node];
    if (sum.count == 0) {
        return ZERO_SLOT;
    }
    int slot = slot_for(planner, &planner->pending.items[sum.first], sum.count);
    set_slot(planner, node, slot);
    return slot;
}

static void add_summand(SeriesPlanner *planner, Sum *sum, Summand summand) {
    for (int i = 0; i < sum->count; i++) {
        Summand *like = &sum->summands[i];
        if (like->slot == summand.slot) {
            like->factor =
                graph_binary(planner->draft->graph, OP_ADD, like->factor, summand.factor);
            return;
        }
    }
    if (sum->count == LONGEST_SUM) {
        *sum = (Sum){1, {{planner->one, slot_for(planner, sum->summands, sum->count)}}};
    }
    sum->summands[sum->count++] = summand;
}

/* A factor is never spread over a longer sum: that costs products, and spoils cancellation. */
static void add_multiple(SeriesPlanner *planner, Sum *sum, Node factor, Node node) {
    bool unit = factor == planner->one || factor == planner->minus_one;
    bool shared = planner->draft->recurrences.items[node].users > 1;
    if (planner->sums[node].count > 1 && (shared || !unit)) {
        slot_of(planner, node);
    }
    for (int i = 0; i < planner->sums[node].count; i++) {
        Summand summand = planner->pending.items[planner->sums[node].first + i];
        summand.factor = derive_product(planner->draft->graph, factor, summand.factor);
        add_summand(planner, sum, summand);
    }
}

static void plan_node(SeriesPlanner *planner, Node node) {
    const Draft *draft = planner->draft;
    SeriesRecurrence recurrence = draft->recurrences.items[node];
    const Part *parts = &draft->parts.items[recurrence.first_part];
    Term term = *graph_term(draft->graph, node);
    if (term.op == OP_IF) {
        Summand branches[2] = {{planner->one, 0}, {planner->one, 0}};
        branches[0].slot = slot_of(planner, parts[0].node);
        branches[1].slot = slot_of(planner, parts[1].node);
        set_slot(planner, node, add_rule(planner, branches, 2, term.args[0]));
        return;
    }
    Sum sum = {0};
    for (int i = 0; i < recurrence.part_count; i++) {
        if (parts[i].node == NO_NODE) {
            int slot = planner->convolution_slots[parts[i].convolution];
            add_summand(planner, &sum, (Summand){parts[i].factor, slot});
        } else {
            add_multiple(planner, &sum, parts[i].factor, parts[i].node);
        }
    }
    set_sum(planner, node, sum.summands, sum.count);
}

static void plan_nodes(SeriesPlanner *planner) {
    const Draft *draft = planner->draft;
    set_slot(planner, TIME_NODE, TIME_SLOT);
    for (int i = 0; i < draft->size; i++) {
        set_slot(planner, draft->unknowns.items[i], FIRST_UNKNOWN_SLOT + i);
    }
    for (Node node = 0; node < draft->recurrences.count; node++) {
        if (draft->recurrences.items[node].part_count > 0) {
            plan_node(planner, node);
        }
    }
}

static int32_t *plan_columns(SeriesPlanner *planner, Arena *arena) {
    const Draft *draft = planner->draft;
    int32_t *slots = ARENA_NEW(arena, int32_t, draft->columns.count);
    for (int i = 0; i < draft->columns.count; i++) {
        Column column = draft->columns.items[i];
        slots[i] = slot_for(planner, &(Summand){column.factor, slot_of(planner, column.node)}, 1);
    }
    return slots;
}

static void resolve_bundles(SeriesPlanner *planner) {
    for (int i = 0; i < planner->bundles.count; i++) {
        Bundle *bundle = &planner->bundles.items[i];
        for (int lane = 0; lane < bundle->lanes; lane++) {
            bundle->left[lane] = slot_of(planner, bundle->left[lane]);
            bundle->right[lane] = slot_of(planner, bundle->right[lane]);
        }
    }
}

typedef struct {
    const Graph *graph;
    NodeMap places;
    NodeList nodes;
} PlanValues;

static void list_value(PlanValues *values, Node node, bool moving) {
    if (node != NO_NODE && graph_moves(values->graph, node) == moving &&
        node_map_get(&values->places, node) == NO_NODE) {
        node_map_put(&values->places, node, values->nodes.count);
        LIST_PUSH(values->places.arena, values->nodes, node);
    }
}

static void list_factors(const SeriesPlanner *planner, PlanValues *values, bool moving) {
    for (int i = 0; i < planner->summands.count; i++) {
        list_value(values, planner->summands.items[i].factor, moving);
    }
    for (int i = 0; i < planner->rules.count; i++) {
        list_value(values, planner->rules.items[i].condition, moving);
    }
}

static void build_programs(const SeriesPlanner *planner, Arena *arena, const NodeList *values,
                           int held) {
    const Draft *draft = planner->draft;
    NodeMap unknowns = {.arena = draft->scratch};
    for (int i = 0; i < draft->size; i++) {
        node_map_put(&unknowns, draft->unknowns.items[i], i);
    }
    ProgramBuilder builder = {arena, walk_create(draft->scratch, draft->graph), &unknowns,
                              walk_create(draft->scratch, draft->graph)};
    planner->plan->held = program_build(&builder, values->items, held);
    planner->plan->point = program_build(&builder, values->items + held, values->count - held);
    planner->plan->prelude = program_build_prelude(&builder);
}

static void number_values(SeriesPlanner *planner, Arena *arena) {
    const Draft *draft = planner->draft;
    PlanValues values = {.graph = draft->graph, .places.arena = draft->scratch};
    list_value(&values, planner->one, false);
    list_value(&values, planner->minus_one, false);
    list_factors(planner, &values, false);
    int held = values.nodes.count;
    for (int i = 0; i < draft->columns.count; i++) {
        LIST_PUSH(draft->scratch, values.nodes, draft->columns.items[i].value);
    }
    list_factors(planner, &values, true);
    build_programs(planner, arena, &values.nodes, held);
    for (int i = 0; i < planner->summands.count; i++) {
        Summand *summand = &planner->summands.items[i];
        summand->factor = node_map_get(&values.places, summand->factor);
    }
    for (int i = 0; i < planner->rules.count; i++) {
        Rule *rule = &planner->rules.items[i];
        rule->condition = rule->condition < 0 ? -1 : node_map_get(&values.places, rule->condition);
    }
}

static int exact_degree(const Draft *draft) {
    int highest = 1;
    for (int i = 0; i < draft->columns.count; i++) {
        int degree = draft->degrees[draft->columns.items[i].node] + (i < draft->size);
        highest = degree > highest ? degree : highest;
    }
    bool has_margins = draft->columns.count > draft->size + draft->guard_count;
    return highest <= HIGHEST_EXACT && !has_margins ? highest : 0;
}

static bool processor_fuses(void) {
#if defined(__x86_64__)
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#elif defined(FP_FAST_FMA)
    return true;
#else
    return false;
#endif
}

static void measure(SeriesPlan *plan, const Draft *draft) {
    plan->size = draft->size;
    plan->guard_count = draft->guard_count;
    plan->margin_count = draft->columns.count - draft->size - draft->guard_count;
    int blocks = (draft->columns.count + SERIES_LANES - 1) / SERIES_LANES;
    plan->stride = SERIES_LANES * (blocks > 0 ? blocks : 1);
    plan->exact_degree = exact_degree(draft);
    plan->fused = processor_fuses();
    plan->graph = draft->graph;
}

#define KEEP(arena, list)                                                                          \
    arena_copy(arena, (list).items, (size_t)(list).count, sizeof *(list).items)

static void lay_out(SeriesPlan *plan, Draft *draft, Arena *arena) {
    SeriesPlanner planner = {
        .draft = draft,
        .plan = plan,
        .one = graph_constant(draft->graph, 1),
        .minus_one = graph_constant(draft->graph, -1),
        .convolution_slots = ARENA_NEW(draft->scratch, int, draft->convolutions.count),
        .sums = ARENA_NEW(draft->scratch, struct PendingSum, draft->recurrences.count)};
    bundle_up(&planner, true);
    bundle_up(&planner, false);
    plan_nodes(&planner);
    plan->columns = plan_columns(&planner, arena);
    resolve_bundles(&planner);
    number_values(&planner, arena);
    plan->bundles = KEEP(arena, planner.bundles);
    plan->rule_count = planner.rules.count;
    plan->rules = KEEP(arena, planner.rules);
    plan->summand_count = planner.summands.count;
    plan->summands = KEEP(arena, planner.summands);
    plan->input_count = draft->inputs.count;
    plan->inputs = KEEP(arena, draft->inputs);
    plan->input_origins = KEEP(arena, draft->input_origins);
}

SeriesPlan *series_plan(Arena *arena, const SeriesSource *source) {
    Arena *scratch = arena_child(arena);
    Draft draft = {.scratch = scratch, .graph = graph_create(arena, true), .powers.arena = scratch};
    draft_import(&draft, source);
    draft_add_margins(&draft);
    draft_add_recurrences(&draft);
    draft_find_degrees(&draft);
    SeriesPlan *plan = ARENA_NEW(arena, SeriesPlan, 1);
    measure(plan, &draft);
    lay_out(plan, &draft, arena);
    arena_destroy(scratch);
    return plan;
}
