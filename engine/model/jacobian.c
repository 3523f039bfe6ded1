/* The sparse Jacobian of a mode's flows, and their derivatives by time. */
#include "model/compile.h"

typedef struct {
    int row, column;
    Node value;
} Entry;

typedef LIST(Entry) EntryList;

static void add_row(Compiler *compiler, Arena *scratch, int row, EntryList *entries,
                    Node *time_rates) {
    const ModePlan *plan = &compiler->mode->plan;
    const PartialList *partials = gradient_of(compiler->gradients, plan->flows[row]);
    Node diagonal = time_rates[row] = graph_constant(compiler->graph, 0);
    for (int i = 0; i < partials->count; i++) {
        Partial partial = partials->items[i];
        if (partial.column == plan->size) {
            time_rates[row] = partial.value;
        } else if (partial.column == row) {
            diagonal = partial.value;
        } else {
            LIST_PUSH(scratch, *entries, (Entry){row, partial.column, partial.value});
        }
    }
    LIST_PUSH(scratch, *entries, (Entry){row, row, diagonal});
}

static void store_by_columns(Compiler *compiler, Arena *scratch, const EntryList *entries) {
    CompiledMode *mode = compiler->mode;
    int size = mode->plan.size;
    int *starts = ARENA_NEW(compiler->arena, int, size + 2);
    int *rows = ARENA_NEW(compiler->arena, int, entries->count);
    Node *values = ARENA_NEW(scratch, Node, entries->count);
    for (int i = 0; i < entries->count; i++) {
        starts[entries->items[i].column + 2]++;
    }
    for (int j = 0; j < size; j++) {
        starts[j + 2] += starts[j + 1];
    }
    /* Filling moves each column's cursor, one place up in `starts`, to where the next begins. */
    for (int i = 0; i < entries->count; i++) {
        int place = starts[entries->items[i].column + 1]++;
        rows[place] = entries->items[i].row;
        values[place] = entries->items[i].value;
    }
    mode->pattern = (saltus_pattern){size, starts, rows};
    mode->jacobian = program_build(&compiler->programs, values, entries->count);
}

/* Gives up early where the rows so far, a `share` of all, point far beyond the limit. */
static bool is_affordable(const Compiler *compiler, long work_before, double share) {
    double limit = (double)compiler->work_limit;
    double work = (double)(gradients_work(compiler->gradients) - work_before);
    return work + (double)work_before < limit && (work < limit / 8 || work < 4 * limit * share);
}

void compile_jacobian(Compiler *compiler) {
    int size = compiler->mode->plan.size;
    Arena *scratch = arena_child(compiler->scratch);
    Node *time_rates = ARENA_NEW(scratch, Node, size);
    EntryList entries = {0};
    int row = 0;
    long before = gradients_work(compiler->gradients);
    while (row < size && is_affordable(compiler, before, (double)row / size)) {
        add_row(compiler, scratch, row++, &entries, time_rates);
    }
    if (row == size) {
        store_by_columns(compiler, scratch, &entries);
        compiler->mode->time_rates = compile_program(compiler, time_rates, size);
    }
    arena_destroy(scratch);
}
