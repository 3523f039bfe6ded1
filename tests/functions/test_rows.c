/* Every row of SMOOTH_FUNCTIONS, in every reading of the graph, against libm's values. */
#include "backend/native/assemble.h"
#include "backend/native/native.h"
#include "expr/derive.h"
#include "expr/interval.h"
#include "expr/print.h"
#include "saltus/enclose.h"
#include "support/postfix.h"

static Arena *arena;

static void set_up(void) {
    arena = arena_create();
}

static void tear_down(void) {
    arena_destroy(arena);
}

TestSuite(rows, .init = set_up, .fini = tear_down);

typedef struct {
    Op op;
    const char *name;
    double (*f)(double);
    double low, high;
} Function;

#define FUNCTION(op, name, derivative, low, high, ...) {op, #name, name, low, high},

static const Function FUNCTIONS[] = {SMOOTH_FUNCTIONS(FUNCTION)};

enum { FUNCTION_COUNT = sizeof FUNCTIONS / sizeof *FUNCTIONS, X_NODE = 1 };

#define FOR_EACH_ROW for (const Function *row = FUNCTIONS; row < FUNCTIONS + FUNCTION_COUNT; row++)

/* From 0 to 1 across a part of the domain that has no pole. */
static double inside(const Function *row, double share) {
    double low = fmax(row->low, -1.4);
    return low + share * (fmin(row->high, low + 2.8) - low);
}

static double derivative_at(const Function *row, double x) {
    Graph *graph = test_graph(arena);
    Node derivative = derive_partial(graph, graph_unary(graph, row->op, X_NODE), 0);
    return walk_evaluate(walk_create(arena, graph), derivative, (double[TEST_LEAVES]){0, x});
}

static const char *name_of(void *text, Node variable) {
    (void)variable;
    return text;
}

Test(rows, are_printed_and_parsed_by_their_names) {
    Graph *graph = test_graph(arena);
    FOR_EACH_ROW {
        char *argument = arena_format(arena, "%.17g", inside(row, 0.3));
        Node call = graph_unary(graph, row->op, X_NODE);
        const char *text = expression_text(arena, graph, call, name_of, argument);
        cr_expect_str_eq(text, arena_format(arena, "%s(%s)", row->name, argument));
        double value = NAN;
        cr_expect(saltus_evaluate(text, &value, NULL), "%s", text);
        cr_expect_eq(value, row->f(inside(row, 0.3)), "%s", text);
    }
}

Test(rows, have_values_in_their_domains_only) {
    FOR_EACH_ROW {
        bool gaps = false;
        for (int i = -4000; i <= 4000; i++) {
            double x = i / 128.0;
            cr_assert_eq(isnan(row->f(x)) != 0, x < row->low || x > row->high, "%s(%g)", row->name,
                         x);
            gaps = gaps || isnan(row->f(x));
        }
        cr_expect_eq(op_is_partial(row->op), gaps, "%s", row->name);
    }
}

Test(rows, have_the_shapes_that_they_claim) {
    FOR_EACH_ROW {
        bool exponential = false;
        bool levels_off = false;
        for (int side = -1; side <= 1; side += 2) {
            exponential = exponential || (!isnan(row->f(side * 40)) &&
                                          fabs(log(fabs(derivative_at(row, side * 40)))) > 20);
            levels_off = levels_off || isfinite(row->f(side * INFINITY));
        }
        cr_expect_eq(op_is_exp_like(row->op), exponential, "%s", row->name);
        cr_expect_eq(op_curve(row->op) == CURVE_SATURATING, levels_off, "%s", row->name);
    }
}

Test(rows, have_derivatives_that_match_differences) {
    FOR_EACH_ROW {
        for (int i = 1; i < 20; i++) {
            double x = inside(row, i / 20.0);
            double difference = (row->f(x + 1e-6) - row->f(x - 1e-6)) / 2e-6;
            cr_expect_float_eq(derivative_at(row, x), difference, 1e-8 * (1 + fabs(difference)),
                               "%s at %g", row->name, x);
        }
    }
}

/* NaN at both ends if some point has no value. */
static Interval sampled_range(const Function *row, Interval x) {
    Interval range = {INFINITY, -INFINITY};
    for (int i = 0; i <= 1000; i++) {
        double value = row->f(fmin(x.low + (x.high - x.low) * i / 1000, x.high));
        if (isnan(value)) {
            return (Interval){NAN, NAN};
        }
        range = (Interval){fmin(range.low, value), fmax(range.high, value)};
    }
    return range;
}

static bool covers_closely(Interval range, Interval samples, double slack) {
    return range.low <= samples.low && samples.low - range.low < slack &&
           range.high >= samples.high && range.high - samples.high < slack;
}

Test(rows, have_ranges_that_match_samples) {
    uint64_t seed = 1;
    FOR_EACH_ROW {
        int compared = 0;
        for (int trial = 0; trial < 500; trial++) {
            Interval x = interval_around(random_between(&seed, -4, 4),
                                         pow(10, random_between(&seed, -3, 0.6)));
            unsigned trouble = 0;
            Interval range = interval_apply(row->op, x, x, &trouble);
            Interval samples = sampled_range(row, x);
            cr_assert_eq(isnan(samples.low) != 0, (trouble & INTERVAL_OUTSIDE_DOMAIN) != 0, "%s",
                         row->name);
            cr_assert(trouble || covers_closely(range, samples, 1e-4), "%s on [%g, %g]", row->name,
                      x.low, x.high);
            compared += !trouble;
        }
        cr_expect_gt(compared, 50, "%s", row->name);
    }
}

/* A column of the series along x' = 1, summed at `to`. The guard, column 1, is the function. */
static double summed(const Function *row, int column, double from, double to) {
    TestMode *mode = written_mode(arena, "1", arena_format(arena, "x %s", row->name));
    cr_assert_lt(column, series_column_count(mode->plan), "%s has no margin", row->name);
    const double *rows = expansion_of(mode, 0, &from, to - from, SALTUS_MAX_DEGREE);
    double sum = 0;
    for (int k = SALTUS_MAX_DEGREE; k >= 0; k--) {
        sum += rows[k * mode->series->stride + column];
    }
    return sum;
}

Test(rows, have_series_that_sum_to_their_values) {
    FOR_EACH_ROW {
        for (int i = 2; i <= 8; i++) {
            double x = inside(row, i / 10.0);
            cr_expect_float_eq(summed(row, 1, x, x + 0.1), row->f(x + 0.1), 1e-14, "%s", row->name);
        }
    }
}

Test(rows, have_margins_that_end_a_step_in_time) {
    FOR_EACH_ROW {
        const double middle = inside(row, 0.6);
        const double steps[][2] = {{middle, row->low},
                                   {middle, row->high},
                                   {-30, op_is_exp_like(row->op) ? -5 : INFINITY}};
        for (int i = 0; i < 3; i++) {
            double from = steps[i][0];
            if (isfinite(steps[i][1])) {
                cr_expect_gt(summed(row, 2, from, from + 0.1), 0, "%s", row->name);
                cr_expect_lt(summed(row, 2, from, steps[i][1]), 0, "%s", row->name);
            }
        }
    }
}

Test(rows, have_machine_code_that_gives_their_values) {
    Graph *graph = test_graph(arena);
    Node calls[FUNCTION_COUNT];
    FOR_EACH_ROW {
        calls[row - FUNCTIONS] = graph_unary(graph, row->op, TIME_NODE);
    }
    NodeMap unknowns = {.arena = arena};
    ProgramBuilder builder = {arena, walk_create(arena, graph), &unknowns,
                              walk_create(arena, graph)};
    const Program *program = program_build(&builder, calls, FUNCTION_COUNT);
    cr_assert_eq(native_compile_programs(arena, &program, 1), native_is_possible());
    double *frame = ARENA_NEW(arena, double, graph->terms.count);
    for (int i = -200; i <= 200; i++) {
        double t = i / 30.0;
        double values[FUNCTION_COUNT];
        program_run(program, true, frame, t, NULL, values);
        FOR_EACH_ROW {
            double value = values[row - FUNCTIONS];
            cr_assert(isnan(value) ? isnan(row->f(t)) : value == row->f(t), "%s(%g)", row->name, t);
        }
    }
}

/* By Simpson's rule. */
static double integral(const Function *row, Interval x) {
    enum { PARTS = 4000 };
    double width = (x.high - x.low) / PARTS;
    double sum = 0;
    for (int i = 0; i <= PARTS; i++) {
        sum += (i % PARTS == 0 ? 1 : 2 + i % 2 * 2) * row->f(x.low + i * width);
    }
    return sum * width / 3;
}

static void check_enclosure(const Function *row, Interval x) {
    const char *text = arena_format(arena,
                                    "parameters: {p: [%.17g, %.17g]}\ndefine: {image: %s(p)}\n"
                                    "states: {area: 0}\nflow: {area: %s(t)}\n"
                                    "run: {from: %.17g, until: %.17g}",
                                    x.low, x.high, row->name, row->name, x.low, x.high);
    saltus_model *model = saltus_load_string(text, strlen(text), "test", NULL, 0, NULL);
    cr_assert(model, "%s", text);
    saltus_enclosure *enclosure = saltus_enclosure_create(model, NULL);
    const saltus_proof *proof = saltus_enclosure_prove(enclosure, NULL);
    cr_assert(proof && proof->status == SALTUS_PROVED, "%s", text);
    saltus_bound area = proof->values[saltus_model_find(model, "area")];
    saltus_bound image = proof->values[saltus_model_find(model, "image")];
    cr_expect_float_eq(area.low, integral(row, x), 1e-12, "%s", text);
    cr_expect_float_eq(area.high, integral(row, x), 1e-12, "%s", text);

    /* libm may round to just outside a proved bound. */
    Interval samples = sampled_range(row, x);
    Interval range = {image.low - 1e-15, image.high + 1e-15};
    double slack = op_curve(row->op) >= CURVE_SINE ? 2 * interval_radius(samples) : 1e-4;
    cr_expect(covers_closely(range, samples, slack), "%s\n[%g, %g]", text, range.low, range.high);
    saltus_enclosure_free(enclosure);
    saltus_model_free(model);
}

Test(rows, have_enclosures_that_hold_their_values_and_integrals, .disabled = !HAS_ENCLOSE) {
    FOR_EACH_ROW {
        check_enclosure(row, (Interval){inside(row, 0.25), inside(row, 0.65)});
    }
}
