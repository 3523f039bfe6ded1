#include "backend/series/convoy.h"

#include "backend/series/series.h"
#include "backend/series/sum.h"

typedef struct {
    const Kernel *kernel;
    bool allow_native;
    double *memory, *point, *frame, *rows;
} ConvoyHost;

#define EACH_GROUP for (int first = 0; first < runs; first += LANES)
#define AT(array, index) LANES_AT(&(array)[(index)*runs + first])
#define EACH_LANE(value)                                                                           \
    for (int lane = 0; lane < runs; lane++) {                                                      \
        frame[step->result * runs + lane] = (value);                                               \
    }
#define ARG(name) frame[step->name * runs + lane]
#define BY_VECTOR(value)                                                                           \
    EACH_GROUP {                                                                                   \
        AT(frame, step->result) = (value);                                                         \
    }

INLINE void execute(const Instruction *step, double *frame, int runs) {
    switch (step->op) {
    case OP_ADD:
        BY_VECTOR(AT(frame, step->a) + AT(frame, step->b))
        break;
    case OP_SUB:
        BY_VECTOR(AT(frame, step->a) - AT(frame, step->b))
        break;
    case OP_MUL:
    case OP_SQUARE:
        BY_VECTOR(AT(frame, step->a) * AT(frame, step->b))
        break;
    case OP_DIV:
        BY_VECTOR(AT(frame, step->a) / AT(frame, step->b))
        break;
    case OP_NEG:
        BY_VECTOR(-AT(frame, step->a))
        break;
    case OP_ABS:
        BY_VECTOR(lanes_abs(AT(frame, step->a)))
        break;
    case OP_SQRT:
        EACH_LANE(sqrt(ARG(a)))
        break;
    case OP_SIN:
        EACH_LANE(sin(ARG(a)))
        break;
    case OP_COS:
        EACH_LANE(cos(ARG(a)))
        break;
    default:
        EACH_LANE(op_apply(step->op, ARG(a), ARG(b), ARG(c)))
    }
}

INLINE void probe_runs(const ConvoyHost *host, const double *t, const double *y, int runs) {
    const Program *program = host->kernel->plan->point;
    double *frame = host->frame;
    EACH_GROUP {
        AT(frame, TIME_NODE) = AT(t, 0);
        for (int i = 0; i < program->load_count; i++) {
            AT(frame, program->loads[i].node) = AT(y, program->loads[i].unknown);
        }
    }
    for (const Instruction *step = program->code; step < program->code + program->length; step++) {
        execute(step, frame, runs);
    }
    for (int i = 0; i < program->output_count; i++) {
        EACH_GROUP {
            AT(host->point, i) = AT(frame, program->outputs[i]);
        }
    }
}

INLINE void expand_runs(const ConvoyHost *host, const double *y, const double *scales, int order) {
    const SeriesPlan *plan = host->kernel->plan;
    int runs = host->kernel->runs;
    for (int i = 0; i < series_column_count(plan); i++) {
        EACH_GROUP {
            AT(host->rows, i) = AT(i < plan->size ? y : host->point, i);
        }
    }
    kernel_run(host->kernel, host->allow_native, host->memory, scales, order, host->rows);
}

WITH_FMA static const double *probe_in_vectors(void *self, const double *t, const double *y) {
    const ConvoyHost *host = self;
    host->kernel->runs == LANES ? probe_runs(host, t, y, LANES) : probe_runs(host, t, y, MOST_RUNS);
    return host->point;
}

static const double *probe(void *self, const double *t, const double *y) {
    const ConvoyHost *host = self;
    probe_runs(host, t, y, LANES);
    return host->point;
}

WITH_FMA static void expand_in_vectors(void *host, const double *y, const double *scales,
                                       int order) {
    expand_runs(host, y, scales, order);
}

static void expand(void *host, const double *y, const double *scales, int order) {
    expand_runs(host, y, scales, order);
}

static void sum(void *self, int degree, const double *s, double *values, double *slopes) {
    const ConvoyHost *host = self;
    series_sum(host->kernel->plan, host->kernel->runs, host->rows, degree, s, values, slopes);
}

ConvoySeries convoy_series_open(Arena *arena, const Kernel *kernel, bool allow_native) {
    const SeriesPlan *plan = kernel->plan;
    int runs = kernel->runs;
    ConvoyHost *host = ARENA_NEW(arena, ConvoyHost, 1);
    *host = (ConvoyHost){kernel, allow_native, .memory = kernel_memory(arena, kernel)};
    host->point = host->memory + plan->held->output_count * runs;
    host->frame = kernel_doubles(arena, plan->graph->terms.count * runs);
    host->rows = kernel_doubles(arena, (SALTUS_MAX_DEGREE + 1) * plan->stride * runs);
    return (ConvoySeries){.host = host,
                          .runs = runs,
                          .size = plan->size,
                          .stride = plan->stride,
                          .guard_count = plan->guard_count,
                          .margin_count = plan->margin_count,
                          .rows = host->rows,
                          .expand = plan->fused ? expand_in_vectors : expand,
                          .sum = sum,
                          .probe = plan->fused ? probe_in_vectors : probe};
}

void convoy_series_load(const ConvoySeries *convoy, int lane, const saltus_series *series, double t,
                        const double *y) {
    const ConvoyHost *host = convoy->host;
    const SeriesPlan *plan = host->kernel->plan;
    SeriesPoint point = series_point(series, t, y);
    for (int i = 0; i < series_value_count(plan); i++) {
        host->memory[i * convoy->runs + lane] = point.values[i];
    }
    for (int i = 0; i < plan->graph->terms.count; i++) {
        host->frame[i * convoy->runs + lane] = point.frame[i];
    }
}
