#include "sim/instant/timetable.h"

#include <stdlib.h>

/* A list up to this length is searched as it is. */
enum { SHORT_LIST = 16 };

/* A long list in order, and the values of the parameters that it was computed from. */
struct Timetable {
    double *times; /* NULL until it is needed */
    NodeList parameters;
    double *values;
};

static int by_time(const void *a, const void *b) {
    double x = *(const double *)a;
    double y = *(const double *)b;
    return (x > y) - (x < y);
}

static void create(Run *run, const EventPlan *plan, Timetable *table) {
    Arena *scratch = arena_child(run->workspace);
    Walk *walk = walk_create(scratch, run->stage->mode->graph);
    for (int i = 0; i < plan->source->time_count; i++) {
        walk_visit(walk, plan->times[i], 0);
    }
    for (int i = 0; i < walk->order.count; i++) {
        if (graph_term(walk->graph, walk->order.items[i])->op == OP_VARIABLE) {
            LIST_PUSH(run->workspace, table->parameters, walk->order.items[i]);
        }
    }
    arena_destroy(scratch);
    table->values = ARENA_NEW(run->workspace, double, table->parameters.count);
    table->times = ARENA_NEW(run->workspace, double, plan->source->time_count);
    table->times[0] = NAN;
}

/* The first is NaN if any is. */
static const double *sorted_times(Run *run, const CompiledEvent *event) {
    Stage *stage = run->stage;
    const EventPlan *plan = event->plan;
    if (!stage->timetables) {
        stage->timetables = ARENA_NEW(run->workspace, Timetable, stage->mode->plan.event_count);
    }
    Timetable *table = &stage->timetables[event - stage->mode->events];
    if (!table->times) {
        create(run, plan, table);
    }
    bool current = !isnan(table->times[0]);
    for (int i = 0; i < table->parameters.count; i++) {
        current &= table->values[i] == run->frame[table->parameters.items[i]];
        table->values[i] = run->frame[table->parameters.items[i]];
    }
    for (int i = 0; !current && i < plan->source->time_count; i++) {
        table->times[i] = run->frame[plan->times[i]];
        if (isnan(table->times[i])) {
            table->times[0] = NAN;
            return table->times;
        }
    }
    if (!current) {
        qsort(table->times, (size_t)plan->source->time_count, sizeof(double), by_time);
    }
    return table->times;
}

static double next_of_many(const double *times, int count, double earliest) {
    int low = 0;
    for (int high = count; low < high;) {
        int middle = low + (high - low) / 2;
        if (times[middle] < earliest) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return isnan(times[0]) ? NAN : low < count ? times[low] : INFINITY;
}

double timetable_next(Run *run, const CompiledEvent *event, double earliest) {
    int count = event->plan->source->time_count;
    if (count > SHORT_LIST) {
        return next_of_many(sorted_times(run, event), count, earliest);
    }
    double next = INFINITY;
    for (int i = 0; i < count; i++) {
        double time = run->frame[event->plan->times[i]];
        next = isnan(time) || (time >= earliest && time < next) ? time : next;
    }
    return next;
}
