#include "sim/coverage.h"

#include "sim/journal.h"

static bool is_outside(const Run *run, const Table *table, double t) {
    double user_time = run_user_time(run, t), grain = run_time_grain(run, t);
    return user_time < table->x[0] - grain || user_time > table->x[table->count - 1] + grain;
}

void coverage_review(Run *run) {
    const Graph *graph = run->scenario->graph;
    for (int i = 0; i < graph->tables.count; i++) {
        const Table *table = &graph->tables.items[i];
        bool from_start = table->warns_outside && is_outside(run, table, run->settings.from);
        if (from_start || (table->warns_outside && is_outside(run, table, run->t))) {
            double first = table->x[0], last = table->x[table->count - 1];
            double left = run->automaton->direction > 0 ? last : -first;
            journal_warn_of_at(run, from_start ? run->settings.from : left, "data", i,
                               "the run %s outside the data of '%s', which cover t = %.15g to "
                               "%.15g, and holds the nearest value; if that is meant, add "
                               "'outside: hold'",
                               from_start ? "starts" : "goes", table->name, first, last);
        }
    }
}
