/* Random circuits and pipe networks, against their literal laws and a solution by bisection. */
#include "sim/harness.h"
#include "support/random.h"

#include <stdio.h>
#include <stdlib.h>

enum { SEEDS = 12, LINKS = 7, STEPS = 1000, BISECTIONS = 36, TEXT_BYTES = 4096 };
enum { GROUND, SOURCE, STORE, FIRST, SECOND, NODES };
static const char *const NODE_NAMES[NODES] = {"0", "u", "x", "a", "b"};
static const double UNTIL = 8;

typedef enum { RESISTOR, DIODE, IDEAL_DIODE, PIPE, CHECK_VALVE } Law;

typedef struct {
    int from, to;
    Law law;
    double r;
} Link;

typedef struct {
    Link links[LINKS];
    const saltus_model *model;
    int rows;
    double worst; /* residual in any row */
} Network;

/* The last two links keep the free nodes' potentials unique. */
static Network generate(uint64_t seed, bool pipes) {
    static const int ENDS[LINKS][2] = {{SOURCE, FIRST}, {FIRST, SECOND},  {SECOND, STORE},
                                       {FIRST, STORE},  {SOURCE, SECOND}, {FIRST, GROUND},
                                       {SECOND, GROUND}};
    Network network = {0};
    for (int k = 0; k < LINKS; k++) {
        int way = random_below(&seed, 2);
        Law law = pipes ? PIPE + (random_below(&seed, 3) == 0) : DIODE + random_below(&seed, 2);
        network.links[k] = (Link){ENDS[k][way], ENDS[k][!way], k < LINKS - 2 ? law : RESISTOR,
                                  pow(10, random_between(&seed, -0.5, 1))};
    }
    return network;
}

static double flow_of(const Link *link, double drop) {
    double linear = drop / link->r;
    switch (link->law) {
    case RESISTOR:
        return linear;
    case DIODE:
        return drop < 0 ? 1e-6 * drop : linear;
    case IDEAL_DIODE:
        return fmax(linear, 0);
    case PIPE:
        return copysign(sqrt(fabs(linear)), drop);
    default:
        return sqrt(fmax(linear, 0));
    }
}

static double residual_of(const Link *link, double drop, double q) {
    double loss = link->r * q * fabs(q);
    return link->law == PIPE          ? drop - loss
           : link->law == CHECK_VALVE ? fmin(q, loss - drop)
                                      : q - flow_of(link, drop);
}

static double inflow(const Network *network, const double *potentials, int node) {
    double sum = 0;
    for (const Link *link = network->links; link < network->links + LINKS; link++) {
        int sign = (link->to == node) - (link->from == node);
        sum += sign ? sign * flow_of(link, potentials[link->from] - potentials[link->to]) : 0;
    }
    return sum;
}

static void balance(const Network *network, double *potentials, int node) {
    potentials[node] = 0;
    for (int i = 0; i < BISECTIONS; i++) {
        if (node + 1 < NODES) {
            balance(network, potentials, node + 1);
        }
        potentials[node] += copysign(ldexp(2, -i), inflow(network, potentials, node));
    }
}

static double rate(const Network *network, double t, double x) {
    double potentials[NODES] = {[SOURCE] = 3 * sin(t), [STORE] = x};
    balance(network, potentials, FIRST);
    return inflow(network, potentials, STORE) / 4;
}

static double integrate(const Network *network) {
    double h = UNTIL / STEPS;
    double x = 0.5;
    for (int i = 0; i < STEPS; i++) {
        x += h * rate(network, (i + 0.5) * h, x + h / 2 * rate(network, i * h, x));
    }
    return x;
}

#define APPEND(...) (text += snprintf(text, (size_t)(end - text), __VA_ARGS__))

static void spell(const Network *network, char *text) {
    static const char *const LAWS[] = {
        [RESISTOR] = "d# = r#*q#",
        [DIODE] = "q# = if(d# < 0, 1e-6*d#, d#/r#)",
        [IDEAL_DIODE] = "min(q#, r#*q# - d#) = 0",
        [PIPE] = "d# = r#*q#*abs(q#)",
        [CHECK_VALVE] = "min(q#, r#*q#*abs(q#) - d#) = 0",
    };
    const char *end = text + TEXT_BYTES;
    APPEND("inputs: {u: 3*sin(t)}\nstates: {x: 0.5}\nflow: {x: into_x/4}\nrun: {until: %g}\n"
           "algebraic: {a: 0, b: 0, q0: 0, q1: 0, q2: 0, q3: 0, q4: 0, q5: 0, q6: 0}\ndefine:\n",
           UNTIL);
    for (int k = 0; k < LINKS; k++) {
        const Link *link = &network->links[k];
        APPEND("  r%d: %.17g\n  d%d: %s - %s\n", k, link->r, k, NODE_NAMES[link->from],
               NODE_NAMES[link->to]);
    }
    for (int node = STORE; node < NODES; node++) {
        APPEND("  into_%s: 0", NODE_NAMES[node]);
        for (int k = 0; k < LINKS; k++) {
            if (network->links[k].to == node || network->links[k].from == node) {
                APPEND(" %c q%d", network->links[k].to == node ? '+' : '-', k);
            }
        }
        APPEND("\n");
    }
    APPEND("equations:\n  - into_a = 0\n  - into_b = 0\n");
    for (int k = 0; k < LINKS; k++) {
        APPEND("  - ");
        for (const char *c = LAWS[network->links[k].law]; *c; c++) {
            APPEND("%c", *c == '#' ? '0' + k : *c);
        }
        APPEND("\n");
    }
}

static bool check_row(void *user, const saltus_sample *row) {
    Network *network = user;
    double potentials[NODES] = {0};
    double inflows[NODES] = {0};
    for (int node = SOURCE; node < NODES; node++) {
        potentials[node] = row->values[saltus_model_find(network->model, NODE_NAMES[node])];
    }
    for (int k = 0; k < LINKS; k++) {
        const Link *link = &network->links[k];
        double q = row->values[saltus_model_find(network->model, (char[]){'q', "0123456"[k], 0})];
        double residual = residual_of(link, potentials[link->from] - potentials[link->to], q);
        network->worst = fmax(network->worst, fabs(residual));
        inflows[link->from] -= q;
        inflows[link->to] += q;
    }
    network->worst = fmax(network->worst, fabs(inflows[FIRST]) + fabs(inflows[SECOND]));
    network->rows++;
    return true;
}

static void check_networks(bool pipes) {
    const char *wanted = getenv("SALTUS_PROPERTY_MODELS");
    for (uint64_t seed = 1; seed <= (wanted ? strtoul(wanted, NULL, 10) : SEEDS); seed++) {
        char text[TEXT_BYTES];
        Network network = generate(seed, pipes);
        spell(&network, text);
        Outcome *run = outcome_open(text, PAIRINGS[seed % PAIRING_COUNT]);
        network.model = run->model;
        saltus_run_on_sample(run->run, check_row, &network);
        saltus_run_to_end(run->run);
        run->result = saltus_run_result(run->run);
        expect_status(run, SALTUS_FINISHED);
        cr_expect_gt(network.rows, 100);
        expect_near(run, "the largest residual", network.worst, 0, 1e-6);
        expect_final(run, "x", integrate(&network), 1e-4);
        outcome_free(run);
    }
}

Test(networks, of_diodes) {
    check_networks(false);
}

Test(networks, of_pipes_and_check_valves) {
    check_networks(true);
}
