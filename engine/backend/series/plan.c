/* From a draft to a plan: merges recurrences into few long sums. */
#include "backend/series/draft.h"

#include "expr/derive.h"

enum {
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
    NodeMap weighted; /* from a slot to its product with the order */
} SeriesPlanner;

static int add_rule(SeriesPlanner *planner, RuleKind kind, const Summand *summands, int count) {
    Arena *scratch = planner->draft->scratch;
    LIST_PUSH(scratch, planner->rules, (Rule){kind, planner->summands.count, count});
    for (int i = 0; i < count; i++) {
        LIST_PUSH(scratch, planner->summands, summands[i]);
    }
    return planner->rules.count - 1;
}

static int add_unary_rule(SeriesPlanner *planner, RuleKind kind, int operand) {
    return add_rule(planner, kind, &(Summand){planner->one, operand}, 1);
}

static Summand *operands_of(const SeriesPlanner *planner, int slot) {
    return &planner->summands.items[planner->rules.items[slot].first];
}

/* Until resolve_convolutions, their operands are nodes. */
static void add_convolutions(SeriesPlanner *planner) {
    const Draft *draft = planner->draft;
    for (int i = 0; i < draft->convolutions.count; i++) {
        Convolution own = draft->convolutions.items[i];
        bool swap = !own.weighted && draft->degrees[own.right] < draft->degrees[own.left];
        Summand operands[2] = {{planner->one, swap ? own.right : own.left},
                               {planner->one, swap ? own.left : own.right}};
        bool is_short = draft->degrees[operands[0].slot] <= SHORT_REACH;
        planner->convolution_slots[i] =
            add_rule(planner, is_short ? RULE_SHORT_CONVOLUTION : RULE_CONVOLUTION, operands,
                     own.left == own.right && !own.weighted ? 1 : 2);
    }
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

/* A sum that starts with a plain term needs no product to negate another. */
static int slot_for(SeriesPlanner *planner, const Summand *summands, int count) {
    if (count == 1 && summands->factor == planner->one) {
        return summands->slot;
    }
    int slot = add_rule(planner, RULE_SUM, summands, count);
    if (count > 1 && summands[0].factor == planner->minus_one) {
        Summand *own = operands_of(planner, slot);
        own[0] = summands[1];
        own[1] = summands[0];
    }
    return slot;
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
        Summand branches[2] = {{term.args[0], 0}, {planner->one, 0}};
        branches[0].slot = slot_of(planner, parts[0].node);
        branches[1].slot = slot_of(planner, parts[1].node);
        set_slot(planner, node, add_rule(planner, RULE_CHOICE, branches, 2));
        return;
    }
    Sum sum = {0};
    for (int i = 0; i < recurrence.part_count; i++) {
        if (parts[i].node == NO_NODE) {
            int slot = planner->convolution_slots[parts[i].convolution];
            if (draft->convolutions.items[parts[i].convolution].weighted) {
                slot = add_unary_rule(planner, RULE_OVER_ORDER, slot);
            }
            add_summand(planner, &sum, (Summand){parts[i].factor, slot});
        } else {
            add_multiple(planner, &sum, parts[i].factor, parts[i].node);
        }
    }
    set_sum(planner, node, sum.summands, sum.count);
}

static void plan_nodes(SeriesPlanner *planner) {
    const Draft *draft = planner->draft;
    add_rule(planner, RULE_GIVEN, NULL, 0);
    set_slot(planner, TIME_NODE, add_rule(planner, RULE_GIVEN, NULL, 0));
    for (int i = 0; i < draft->size; i++) {
        set_slot(planner, draft->unknowns.items[i], add_unary_rule(planner, RULE_UNKNOWN, 0));
    }
    add_convolutions(planner);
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
        if (i < draft->size) {
            operands_of(planner, FIRST_UNKNOWN_SLOT + i)->slot = slots[i];
        }
    }
    return slots;
}

static int times_order(SeriesPlanner *planner, int slot) {
    if (node_map_get(&planner->weighted, slot) == NO_NODE) {
        node_map_put(&planner->weighted, slot, add_unary_rule(planner, RULE_TIMES_ORDER, slot));
    }
    return node_map_get(&planner->weighted, slot);
}

static void resolve_convolutions(SeriesPlanner *planner) {
    const Draft *draft = planner->draft;
    for (int i = 0; i < draft->convolutions.count; i++) {
        int own = planner->convolution_slots[i];
        for (int k = 0; k < planner->rules.items[own].count; k++) {
            int slot = slot_of(planner, operands_of(planner, own)[k].slot);
            slot =
                k == 0 && draft->convolutions.items[i].weighted ? times_order(planner, slot) : slot;
            operands_of(planner, own)[k].slot = slot;
        }
    }
}

typedef struct {
    const Graph *graph;
    NodeMap places;
    NodeList nodes;
} PlanValues;

static void list_value(PlanValues *values, Node node, bool moving) {
    if (graph_moves(values->graph, node) == moving &&
        node_map_get(&values->places, node) == NO_NODE) {
        node_map_put(&values->places, node, values->nodes.count);
        LIST_PUSH(values->places.arena, values->nodes, node);
    }
}

static void list_factors(const SeriesPlanner *planner, PlanValues *values, bool moving) {
    for (int i = 0; i < planner->summands.count; i++) {
        list_value(values, planner->summands.items[i].factor, moving);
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

static void measure(SeriesPlan *plan, const Draft *draft) {
    plan->size = draft->size;
    plan->guard_count = draft->guard_count;
    plan->margin_count = draft->columns.count - draft->size - draft->guard_count;
    int blocks = (draft->columns.count + LANES - 1) / LANES;
    plan->stride = LANES * (blocks > 0 ? blocks : 1);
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
        .weighted.arena = draft->scratch,
        .sums = ARENA_NEW(draft->scratch, struct PendingSum, draft->recurrences.count)};
    plan_nodes(&planner);
    plan->columns = plan_columns(&planner, arena);
    resolve_convolutions(&planner);
    number_values(&planner, arena);
    plan->slot_count = planner.rules.count;
    plan->rules = KEEP(arena, planner.rules);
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
    plan->kernel = kernel_for_one_run(arena, plan);
    return plan;
}
