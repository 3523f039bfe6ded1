/* Splitting a mode into groups of states, and finding what reads each value. */
#include "sim/instant/schedule.h"
#include "sim/local/state.h"

#include <string.h>

/* Flows that each repeat a long shared sum would take the square of the model's size. */
enum { MOST_OPERATIONS = 20000000 };

typedef struct {
    Node node;
    Reader reader;
} Link;

typedef struct {
    Local *local;
    Arena *scratch;
    const Graph *graph;
    Walk *walk;
    int *members, *starts; /* the unknowns of each group */
    IndexList code, reads, inputs;
    int *places; /* by unknown: its place among the reads of the group at hand */
    Shape **shapes;
    LIST(Link) links;
    long operations;
} Layout;

static int unknown_of(const Layout *layout, Node node) {
    return node < layout->local->run->scenario->variable_count ? layout->local->unknowns[node] : -1;
}

/* ---- Groups ---- */

static bool has_clock_per_state(const Local *local) {
    return local->method->quantised || local->method->lent;
}

static int root_of(int *parents, int i) {
    while (parents[i] != i) {
        i = parents[i] = parents[parents[i]];
    }
    return i;
}

/* Either may be -1 for none. The lowest unknown stands for its group. */
static int join(int *parents, int a, int b) {
    if (a < 0 || b < 0) {
        return a < 0 ? b : a;
    }
    a = root_of(parents, a);
    b = root_of(parents, b);
    return parents[a] = parents[b] = a < b ? a : b;
}

static void join_coupled(Layout *layout, int *parents) {
    const ModePlan *plan = &layout->local->mode->plan;
    Walk *walk = layout->walk;
    for (int i = 0; i < plan->size; i++) {
        walk_visit(walk, plan->flows[i], READS_STATE);
    }
    int *groups = ARENA_NEW(layout->scratch, int, walk->order.count);
    for (int i = 0; i < walk->order.count; i++) {
        const Term *term = graph_term(layout->graph, walk->order.items[i]);
        groups[i] = unknown_of(layout, walk->order.items[i]);
        for (int k = 0; term->reads & READS_STATE && k < op_arity(term->op); k++) {
            groups[i] = join(parents, groups[i], groups[node_map_get(&walk->seen, term->args[k])]);
        }
    }
    for (int i = 0; i < plan->size; i++) {
        join(parents, i, groups[node_map_get(&walk->seen, plan->flows[i])]);
    }
}

/* Returns the size of the largest. */
static int find_groups(Layout *layout) {
    Local *local = layout->local;
    int size = local->mode->plan.size;
    int *parents = ARENA_NEW(layout->scratch, int, size);
    int *groups = ARENA_NEW(layout->scratch, int, size);
    int *starts = layout->starts = ARENA_NEW(layout->scratch, int, size + 2);
    int largest = 0;
    for (int i = 0; i < size; i++) {
        parents[i] = i;
    }
    if (!has_clock_per_state(local)) {
        join_coupled(layout, parents);
    }
    for (int i = 0; i < size; i++) {
        groups[i] = root_of(parents, i) == i ? local->clock_count++ : groups[root_of(parents, i)];
        largest = ++starts[groups[i] + 2] > largest ? largest + 1 : largest;
    }
    for (int i = 0; i < local->clock_count; i++) {
        starts[i + 2] += starts[i + 1];
    }
    layout->members = ARENA_NEW(layout->scratch, int, size);
    for (int i = 0; i < size; i++) {
        layout->members[starts[groups[i] + 1]++] = i;
    }
    return largest;
}

/* ---- Shapes ---- */

/* A shape's code has a row for each node of its flows: an operation and the rows of its arguments,
 * or else one of these and what it stands for. A row for each flow follows. */
enum { ROW = 4, ROW_TIME = OP_COUNT, ROW_STATE, ROW_INPUT, ROW_FLOW };

static void add_row(Layout *layout, int kind, int a, int b, int c) {
    const int row[ROW] = {kind, a, b, c};
    for (int i = 0; i < ROW; i++) {
        LIST_PUSH(layout->scratch, layout->code, row[i]);
    }
}

static int place_among_reads(Layout *layout, int unknown) {
    int *place = &layout->places[unknown];
    if (*place >= layout->reads.count || layout->reads.items[*place] != unknown) {
        *place = layout->reads.count;
        LIST_PUSH(layout->scratch, layout->reads, unknown);
    }
    return *place;
}

/* A whole power stays in the code, since only its products have a series at zero. */
static int whole_exponent(const Layout *layout, const Term *term) {
    const Term *exponent = term->op == OP_POW ? graph_term(layout->graph, term->args[1]) : NULL;
    bool whole = exponent && exponent->op == OP_CONSTANT && fabs(exponent->value) < INT16_MAX &&
                 exponent->value == floor(exponent->value);
    return whole ? (int)exponent->value : 0;
}

static void encode(Layout *layout, Node node) {
    const Term *term = graph_term(layout->graph, node);
    if (!graph_moves(layout->graph, node)) {
        add_row(layout, ROW_INPUT, layout->inputs.count, 0, 0);
        LIST_PUSH(layout->scratch, layout->inputs, node);
    } else if (node == TIME_NODE) {
        add_row(layout, ROW_TIME, 0, 0, 0);
    } else if (term->op == OP_VARIABLE) {
        add_row(layout, ROW_STATE, place_among_reads(layout, unknown_of(layout, node)), 0, 0);
    } else {
        int rows[3] = {0, 0, whole_exponent(layout, term)};
        for (int k = 0; k < op_arity(term->op); k++) {
            rows[k] = node_map_get(&layout->walk->seen, term->args[k]);
        }
        add_row(layout, term->op, rows[0], rows[1], rows[2]);
    }
}

static Node decode(const Shape *shape, const int *row, const Node *nodes) {
    if (row[0] >= ROW_TIME) {
        return row[0] == ROW_TIME    ? TIME_NODE
               : row[0] == ROW_STATE ? 1 + row[1]
                                     : 1 + shape->read_count + row[1];
    }
    Node args[3] = {NO_NODE, NO_NODE, NO_NODE};
    for (int k = 0; k < op_arity(row[0]); k++) {
        args[k] = nodes[row[1 + k]];
    }
    if (row[0] == OP_POW && row[3] != 0) {
        args[1] = graph_constant(shape->graph, row[3]);
    }
    return graph_rebuild(shape->graph, (Term){.op = (uint8_t)row[0]}, args);
}

static Shape *shape_create(Layout *layout, int size) {
    Local *local = layout->local;
    const IndexList *code = &layout->code;
    Shape *shape = ARENA_NEW(local->arena, Shape, 1);
    Node *flows = ARENA_NEW(local->arena, Node, size);
    Node *nodes = ARENA_NEW(layout->scratch, Node, code->count / ROW);
    *shape = (Shape){.code_length = code->count,
                     .code = arena_copy(layout->scratch, code->items, code->count, sizeof(int)),
                     .size = size,
                     .read_count = layout->reads.count,
                     .input_count = layout->inputs.count,
                     .graph = graph_create(local->arena, true),
                     .flows = flows};
    for (int i = 0; i <= shape->read_count + shape->input_count; i++) {
        graph_variable(shape->graph, i,
                       i == 0                   ? READS_TIME
                       : i <= shape->read_count ? READS_STATE
                                                : READS_HELD);
    }
    for (int i = 0; i < code->count / ROW; i++) {
        const int *row = code->items + ROW * i;
        if (row[0] == ROW_FLOW) {
            flows[row[1]] = nodes[row[2]];
        } else {
            nodes[i] = decode(shape, row, nodes);
        }
    }
    if (!local->method->lent) {
        local->method->prepare(local, shape);
    }
    local->shape_count++;
    return shape;
}

static Shape *shape_for_code(Layout *layout, int size) {
    const IndexList *code = &layout->code;
    uint64_t hash = 0;
    for (int i = 0; i < code->count; i++) {
        hash = (hash + (unsigned)code->items[i]) * UINT64_C(0x9e3779b97f4a7c15);
    }
    Shape **first = &layout->shapes[(hash >> 32) % (unsigned)layout->local->clock_count];
    for (Shape *shape = *first; shape; shape = shape->next) {
        if (shape->code_length == code->count &&
            (!code->items ||
             memcmp(shape->code, code->items, (size_t)code->count * sizeof(int)) == 0)) {
            return shape;
        }
    }
    Shape *shape = shape_create(layout, size);
    shape->next = *first;
    return *first = shape;
}

/* ---- Readers ---- */

static void link(Layout *layout, Node node, ReaderKind kind, int index) {
    if (node != NO_NODE && graph_term(layout->graph, node)->reads & ~READS_TIME) {
        LIST_PUSH(layout->scratch, layout->links, (Link){node, {kind, (unsigned)index}});
    }
}

static void link_leaves(Layout *layout, ReaderKind kind, int index, bool with_states) {
    for (int i = 0; i < layout->walk->order.count; i++) {
        Node node = layout->walk->order.items[i];
        if (!graph_moves(layout->graph, node) || (with_states && unknown_of(layout, node) >= 0)) {
            link(layout, node, kind, index);
        }
    }
    layout->operations += layout->walk->order.count;
}

static void lay_out_clock(Layout *layout, int index) {
    Local *local = layout->local;
    const Node *flows = local->mode->plan.flows;
    const int *members = layout->members + layout->starts[index];
    int size = layout->starts[index + 1] - layout->starts[index];
    Walk *walk = layout->walk;
    walk_reset(walk);
    layout->code.count = layout->reads.count = layout->inputs.count = 0;
    for (int i = 0; i < size; i++) {
        place_among_reads(layout, members[i]);
        local->tracks[members[i]].clock = index;
        walk_visit(walk, flows[members[i]], READS_MOVING);
    }
    /* A lent state needs no flow, so all have one shape. */
    for (int i = 0; i < walk->order.count && !local->method->lent; i++) {
        encode(layout, walk->order.items[i]);
    }
    for (int i = 0; i < size && !local->method->lent; i++) {
        add_row(layout, ROW_FLOW, i, node_map_get(&walk->seen, flows[members[i]]), 0);
    }
    Clock *clock = &local->clocks[index];
    clock->shape = shape_for_code(layout, size);
    for (int i = 0; i < layout->inputs.count; i++) {
        LIST_PUSH(layout->scratch, layout->reads, layout->inputs.items[i]);
    }
    clock->reads = arena_copy(local->arena, layout->reads.items, layout->reads.count, sizeof(int));
    link_leaves(layout, READER_CLOCK, index, has_clock_per_state(local));
}

static void link_guards_and_events(Layout *layout) {
    const CompiledMode *mode = layout->local->mode;
    for (int i = 0; i < mode->guard_count && layout->operations <= MOST_OPERATIONS; i++) {
        walk_reset(layout->walk);
        walk_visit(layout->walk, mode->guards[i].value, READS_MOVING);
        link_leaves(layout, READER_GUARD, i, true);
    }
    for (int i = 0; i < mode->plan.event_count; i++) {
        const EventPlan *plan = mode->events[i].plan;
        link(layout, plan->trigger, READER_EVENT, i);
        if (schedule_is_timer(&mode->events[i])) {
            link(layout, plan->awake, READER_EVENT, i);
        }
        for (int k = 0; k < plan->source->time_count; k++) {
            link(layout, plan->times[k], READER_EVENT, i);
        }
    }
    for (int i = 0; i < mode->prelude->length; i++) {
        const Term *term = graph_term(layout->graph, mode->prelude->code[i].result);
        for (int k = 0; k < op_arity(term->op); k++) {
            link(layout, term->args[k], READER_PRELUDE, i);
        }
    }
}

static void sort_links(const Layout *layout) {
    Local *local = layout->local;
    int nodes = layout->graph->terms.count;
    int *first = local->first_readers = ARENA_NEW(local->arena, int, nodes + 2);
    local->readers = ARENA_NEW(local->arena, Reader, layout->links.count);
    for (int i = 0; i < layout->links.count; i++) {
        first[layout->links.items[i].node + 2]++;
    }
    for (int i = 0; i < nodes; i++) {
        first[i + 2] += first[i + 1];
    }
    for (int i = 0; i < layout->links.count; i++) {
        local->readers[first[layout->links.items[i].node + 1]++] = layout->links.items[i].reader;
    }
}

/* Whether an instant's cost lies in the many timers, computed times and relations on time. */
static bool is_mostly_schedule(const CompiledMode *mode) {
    long count = mode->clock_count;
    for (int i = 0; mode->has_timers && i < mode->plan.event_count; i++) {
        const EventPlan *plan = mode->events[i].plan;
        count += schedule_is_timer(&mode->events[i]);
        for (int k = 0; k < plan->source->time_count; k++) {
            count += op_arity(graph_term(mode->graph, plan->times[k])->op) > 0;
        }
    }
    return count >= LOCAL_MANY * (LOCAL_MANY + (long)mode->plan.size);
}

static bool is_optional(const Local *local) {
    return !local->chosen && !local->method->lent && !is_mostly_schedule(local->mode);
}

static bool lay_out(Layout *layout) {
    Local *local = layout->local;
    int size = local->mode->plan.size;
    int largest = find_groups(layout);
    if (is_optional(local) && (local->clock_count < LOCAL_MANY || 2 * largest > size)) {
        return false;
    }
    local->clocks = ARENA_NEW(local->arena, Clock, local->clock_count);
    local->tracks = ARENA_NEW(local->arena, Track, size);
    layout->places = ARENA_NEW(layout->scratch, int, size);
    layout->shapes = ARENA_NEW(layout->scratch, Shape *, local->clock_count);
    for (int i = 0; i < local->clock_count && layout->operations <= MOST_OPERATIONS; i++) {
        lay_out_clock(layout, i);
    }
    link_guards_and_events(layout);
    sort_links(layout);
    return layout->operations <= MOST_OPERATIONS;
}

bool clocks_lay_out(Local *local) {
    const CompiledMode *mode = local->mode;
    int variables = local->run->scenario->variable_count;
    if (is_optional(local) && mode->plan.size < LOCAL_MANY) {
        return false;
    }
    local->unknowns = ARENA_NEW(local->arena, int, variables);
    memset(local->unknowns, -1, (size_t)variables * sizeof(int));
    for (int i = 0; i < mode->plan.size; i++) {
        local->unknowns[mode->plan.unknowns[i]] = i;
    }
    Arena *scratch = arena_child(local->arena);
    bool done = lay_out(&(Layout){.local = local,
                                  .scratch = scratch,
                                  .graph = mode->graph,
                                  .walk = walk_create(scratch, mode->graph)});
    arena_destroy(scratch);
    return done;
}

void clock_publish(Local *local, int clock, double end) {
    const Clock *own = &local->clocks[clock];
    heap_set(&local->queue, clock, end);
    local->credit -= own->shape->size;
    for (int i = 0; i < own->shape->size; i++) {
        local->tracks[own->reads[i]].end = end;
        FOR_READERS(local, local->mode->plan.unknowns[own->reads[i]]) {
            if (reader->kind == READER_GUARD) {
                local_list_guard(local, reader->index);
            }
        }
    }
}
