/* A solver as it was written for release 1.0.0: Heun's method with a fixed step. */
#include <saltus/plugin.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const saltus_problem *problem;
    double t;
    double vectors[]; /* the three rows of the dense output, then the state */
} HeunState;

static void *create(const saltus_problem *problem, const double *options, const char **refusal) {
    (void)options;
    (void)refusal;
    HeunState *heun = calloc(1, sizeof *heun + 4 * (size_t)problem->size * sizeof(double));
    if (heun) {
        heun->problem = problem;
    }
    return heun;
}

static saltus_outcome restart(void *self, const saltus_start *start) {
    HeunState *heun = self;
    size_t size = (size_t)heun->problem->size;
    heun->t = start->t;
    memcpy(heun->vectors + 3 * size, start->y, size * sizeof(double));
    return SALTUS_DONE;
}

static saltus_outcome step(void *self, double limit, saltus_step *taken) {
    HeunState *heun = self;
    const saltus_problem *problem = heun->problem;
    int size = problem->size;
    double *c0 = heun->vectors, *c1 = c0 + size, *c2 = c1 + size, *y = c2 + size;
    double end = fmin(heun->t + problem->step, limit);
    double h = end - heun->t;
    saltus_outcome first = problem->flow(problem->host, heun->t, y, c1);
    for (int i = 0; i < size; i++) {
        c0[i] = y[i];
        c1[i] *= h;
        y[i] += c1[i];
    }
    saltus_outcome second = problem->flow(problem->host, end, y, c2);
    for (int i = 0; i < size; i++) {
        c2[i] = (h * c2[i] - c1[i]) / 2;
        y[i] += c2[i];
    }
    *taken = (saltus_step){
        heun->t,           end, y, .degree = 2, .stride = size, .origin = heun->t, .scale = h,
        .coefficients = c0};
    heun->t = end;
    return first != SALTUS_DONE ? first : second;
}

const saltus_solver saltus_solver_plugin = {
    {SALTUS_PLUGIN_VERSION, sizeof(saltus_solver), "heun", "Heun's method", NULL,
     SALTUS_SOLVER_FIXED_STEP},
    create,
    restart,
    step,
    free,
};
