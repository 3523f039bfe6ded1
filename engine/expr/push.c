#include "expr/push.h"

#include <string.h>

REQUIRE_EVERY_OP

/* The notation of expr/formula.h, in numbers. */
#define NUMBER(number) (number)
#define PI M_PI
#define OF(function, u) op_apply(OP_##function, u, 0, 0)
#define PLUS(number, u) ((number) + (u))
#define MINUS(number, u) ((number) - (u))
#define OVER(number, u) ((number) / (u))
#define TIMES(u, v) ((u) * (v))

#define SLOPE(op, name, derivative, ...)                                                           \
    case op:                                                                                       \
        return (Slopes){derivative, 0};

typedef struct {
    double a, b;
} Slopes;

static double table_slope(const Table *table, double x) {
    return table_apply(table, OP_SLOPE, table_segment(table, x));
}

/* Of y = op(x, b), on the branch that these values pick. */
static Slopes slopes_of(const Graph *graph, const Term *term, double x, double b, double y) {
    switch ((Op)term->op) {
        SMOOTH_FUNCTIONS(SLOPE)
    case OP_NEG:
        return (Slopes){-1, 0};
    case OP_SQUARE:
        return (Slopes){2 * x, 0};
    case OP_ABS:
        return (Slopes){OF(SIGN, x), 0};
    case OP_ADD:
        return (Slopes){1, 1};
    case OP_SUB:
        return (Slopes){1, -1};
    case OP_MUL:
        return (Slopes){b, x};
    case OP_DIV:
        return (Slopes){1 / b, -y / b};
    case OP_POW:
        return (Slopes){b == 0 ? 0 : b * pow(x, b - 1), y == 0 ? 0 : y * log(x)};
    case OP_ATAN2:
        return (Slopes){b / (x * x + b * b), -x / (x * x + b * b)};
    case OP_MIN:
    case OP_MAX:
        return (term->op == OP_MIN) == (x < b) ? (Slopes){1, 0} : (Slopes){0, 1};
    case OP_AT_LEAST:
        return (Slopes){1, 0};
    case OP_MOD:
        return (Slopes){1, -floor(x / b)};
    case OP_TABLE:
        return (Slopes){table_slope(&graph->tables.items[term->index], x), 0};
    case OP_FLOOR:
    case OP_CEIL:
    case OP_SIGN:
    case OP_KNOT:
    case OP_LEVEL:
    case OP_SLOPE:
    case OP_LESS:
    case OP_LESS_EQUAL:
    case OP_EQUAL:
    case OP_NOT_EQUAL:
    case OP_NOT:
    case OP_AND:
    case OP_OR:
    case OP_CONSTANT:
    case OP_LITERAL:
    case OP_PI:
    case OP_VARIABLE:
    case OP_IF:
    case OP_COUNT:
        break;
    }
    return (Slopes){0, 0};
}

static double times(double slope, double rate, double *dropped) {
    if (dropped && isinf(slope)) {
        *dropped = fmax(*dropped, fabs(rate));
        return 0;
    }
    return slope == 0 || rate == 0 ? 0 : slope * rate;
}

/* `at` gives the places of the arguments, then that of the result, in `values` and `rates`. */
static inline void push_term(const Graph *graph, const Term *term, const int at[4],
                             const double *values, double *rates, size_t width, double *dropped) {
    double *restrict out = rates + (size_t)at[3] * width;
    const double *a = rates + (size_t)at[0] * width;
    const double *b = rates + (size_t)at[1] * width;
    if (term->op == OP_IF) {
        memcpy(out, values[at[0]] != 0 ? b : rates + (size_t)at[2] * width, width * sizeof *out);
        return;
    }
    Slopes slopes = slopes_of(graph, term, values[at[0]], values[at[1]], values[at[3]]);
    double sum = 0;
    for (size_t k = 0; k < width; k++) {
        sum += out[k] = slopes.a * a[k] + slopes.b * b[k];
    }
    for (size_t k = 0; !isfinite(sum) && k < width; k++) {
        double *most = dropped ? dropped + k : NULL;
        out[k] = times(slopes.a, a[k], most) + times(slopes.b, b[k], most);
    }
}

void push_program(const Program *program, const double *frame, double *rates, int width,
                  double *dropped) {
    for (int i = 0; i < program->length; i++) {
        const Instruction *step = &program->code[i];
        push_term(program->graph, graph_term(program->graph, step->result),
                  (const int[]){step->a, step->b, step->c, step->result}, frame, rates,
                  (size_t)width, dropped);
    }
}

void push_walk(const Walk *walk, int first, const double *variables, double *rates, int width) {
    size_t size = (size_t)width;
    for (int place = first; place < walk->order.count; place++) {
        const Term *term = graph_term(walk->graph, walk->order.items[place]);
        int arity = op_arity(term->op);
        int at[4] = {[3] = place};
        for (int i = 0; i < 3 && arity > 0; i++) {
            at[i] = node_map_get(&walk->seen, term->args[i < arity ? i : 0]);
        }
        for (size_t k = 0; arity == 0 && k < size; k++) {
            rates[(size_t)place * size + k] =
                term->op == OP_VARIABLE ? variables[(size_t)term->index * size + k] : 0;
        }
        if (arity > 0) {
            push_term(walk->graph, term, at, walk->values, rates, size, NULL);
        }
    }
}
