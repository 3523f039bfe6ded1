#include "support.h"

#include "support/random.h"

TestSuite(expressions, .fini = clean_up);

static double evaluate(const char *text) {
    double value = NAN;
    saltus_error *error = NULL;
    cr_assert(saltus_evaluate(text, &value, &error), "%s: %s", text,
              error ? saltus_error_message(error) : "");
    return value;
}

Test(expressions, have_their_usual_values) {
    const struct {
        const char *text;
        double value;
    } cases[] = {{"1 + 2*3", 7},
                 {"8/4/2", 1},
                 {"8 - 4 - 2", 2},
                 {"-2^2", -4},
                 {"2^3^2", 512},
                 {"2**-1*3", 1.5},
                 {"2*-3", -6},
                 {"- -2", 2},
                 {"-2^-2", -0.25},
                 {"1E3", 1000},
                 {".5", 0.5},
                 {"5.", 5},
                 {"5.e1", 50},
                 {"+2", 2},
                 {"010", 10},
                 {"0e-999", 0},
                 {"−1e−2", -0.01},
                 {"3 – 1", 2},
                 {"2 × 3 · 4", 24},
                 {"1\u00a0+\u202f1", 2},
                 {"pi", M_PI},
                 {"atan2(1, 0)", M_PI / 2},
                 {"mod(-1, 3)", 2},
                 {"max(1, 5, 3)", 5},
                 {"min(4,2,3)", 2},
                 {"sign(-3)*abs(-2)", -2},
                 {"floor(-0.5) + ceil(0.5)", 0},
                 {"log10(100)", 2},
                 {"if(1 < 2 < 3, 4, 5)", 4},
                 {"if(1 < 3 < 2, 4, 5)", 5},
                 {"3 > 2 >= 2 > 1", 1},
                 {"2 ≥ 3", 0},
                 {"not 1 > 2", 1},
                 {"5*(1 == 1)", 5},
                 {"1 < 2 or 1 < 2 and 2 < 1", 1},
                 {"not 1 < 2 and 2 < 1", 0},
                 {"1 != 1", 0},
                 {"if(if(true, false, true), 1, 2)", 2}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        cr_expect_eq(evaluate(cases[i].text), cases[i].value, "%s", cases[i].text);
    }
}

Test(expressions, that_are_malformed_get_a_remedy) {
    const char *const cases[][2] = {{"2x", "2*x"},
                                    {"2 (3)", "operator is missing"},
                                    {"9,81", "9.81"},
                                    {"1 000", "thousands"},
                                    {"1_000", "thousands"},
                                    {"max(0,5, 1)", "decimal comma"},
                                    {"sin(0,5)", "decimal comma"},
                                    {"(1", "never closed"},
                                    {"1)", "closes nothing"},
                                    {"1 +", "ends where"},
                                    {"* 2", "expected a value"},
                                    {"", "needs a single value"},
                                    {"1 = 1", "compare with"},
                                    {"1 < 2 && 2 < 3", "'and'"},
                                    {"2²", "x^2"},
                                    {"5 % 2", "mod(a, b)"},
                                    {"30°", "radians"},
                                    {"1.2.3", "thousands"},
                                    {".inf", "finite"},
                                    {"1e999", "too large"},
                                    {"1e-999", "too small"},
                                    {"1/0", "not a finite number"},
                                    {"sqrt(-1)", "not a finite number"},
                                    {"ln(2)", "write log"},
                                    {"Sin(1)", "'sin'"},
                                    {"sin", "parentheses"},
                                    {"e", "exp(1)"},
                                    {"PI", "'pi'"},
                                    {"atan2(1)", "takes 2 arguments"},
                                    {"sin()", "takes 1 argument"},
                                    {"max(1,)", "a value"},
                                    {"if(1, 2, 3)", "needs a condition"},
                                    {"1 and 2 < 3", "needs a condition"},
                                    {"not 1", "needs a condition"},
                                    {"1 == 1 == 1", "chained"},
                                    {"t", "unknown name"},
                                    {"1 if 2 > 1 else 0", "if(condition, a, b)"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        double value = 7;
        saltus_error *error = NULL;
        cr_assert_not(saltus_evaluate(cases[i][0], &value, &error), "%s", cases[i][0]);
        expect_says(take_message(error, SALTUS_ERROR_INPUT), cases[i][1]);
        cr_expect_eq(value, 7);
    }
}

/* Writes a random expression with no more parentheses than the grammar needs. */
static double write_random(ScenarioText *text, uint64_t *seed, int depth, int needed_level) {
    static const int levels[] = {1, 1, 2, 2, 3, 4};
    if (depth == 0) {
        int number = 1 + random_below(seed, 3);
        append(text, "%d", number);
        return number;
    }
    int op = random_below(seed, 6);
    int level = levels[op];
    append(text, "%s", level < needed_level ? "(" : "");
    double a = op == 4 ? 0 : write_random(text, seed, depth - 1, level + (op == 5));
    append(text, "%c", "+-*/-^"[op]);
    double b = write_random(text, seed, random_below(seed, depth), op >= 4 ? 3 : level + 1);
    append(text, "%s", level < needed_level ? ")" : "");
    const double values[] = {a + b, a - b, a * b, a / b, -b, pow(a, b)};
    return isfinite(a) && isfinite(b) ? values[op] : NAN;
}

Test(expressions, group_as_the_tree_that_wrote_them) {
    uint64_t seed = 1;
    int compared = 0;
    for (int i = 0; i < 1000; i++) {
        ScenarioText text = {0};
        double value = write_random(&text, &seed, 5, 0);
        if (isfinite(value)) {
            cr_assert_eq(evaluate(text.items), value, "%s", text.items);
            compared++;
        }
    }
    cr_assert_gt(compared, 700);
}

Test(expressions, keep_their_digits_in_another_graph) {
    Graph *graph = graph_create(test_arena(), false);
    Node node = scenario_parse_constant(graph, "−.10E+2");
    cr_assert_eq(graph_term(graph, node)->op, OP_NEG);
    cr_assert_str_eq(graph->literals.items[0], "0.10e2");
    cr_assert_eq(
        value_of(&(Scenario){.graph = graph}, scenario_parse_constant(graph, "pi/4"), NULL),
        M_PI / 4);
    cr_assert_eq(scenario_parse_constant(graph, "x"), NO_NODE);
}

Test(expressions, nearest_names_are_near) {
    const char *const names[] = {"x", "speed", "gravity", "max_step", "Temp"};
    const char *const cases[][2] = {
        {"gravty", "gravity"}, {"sepde", NULL}, {"spede", "speed"}, {"max-step", "max_step"},
        {"temp", "Temp"},      {"X", "x"},      {"y", NULL},        {"banana", NULL}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const char *nearest = saltus_nearest(cases[i][0], names, COUNT(names));
        cr_expect_str_eq(nearest ? nearest : "", cases[i][1] ? cases[i][1] : "");
    }
}

Test(expressions, a_users_name_hides_a_function_that_is_not_reserved) {
    const Scenario *scenario =
        load("tables: {erf: {points: [[0, 5], [1, 7]]}}\n"
             "parameters: {log2: 3, a: erf(0.5) + log2 + expm1(0)}\n" DECAY UNTIL);
    cr_expect_eq(initial_value(scenario, "a"), 9);

    /* The call is parsed before the state is declared. */
    expect_says(refusal("states: {x: 1}\nflow: {x: erf(x), erf: 1}\n" UNTIL),
                "'erf' is a state, not a function");
    expect_says(refusal("parameters: {a: 'erf(1, 2)'}\n" DECAY UNTIL), "erf takes 1 argument");
    expect_says(refusal("parameters: {a: erf()}\n" DECAY UNTIL), "erf takes 1 argument");
    expect_says(refusal("parameters: {a: erff(1)}\n" DECAY UNTIL), "did you mean 'erf'");
    cr_expect_null(strstr(refusal("parameters: {a: b + erf(1)}\n" DECAY UNTIL), "'erf'"));
}
