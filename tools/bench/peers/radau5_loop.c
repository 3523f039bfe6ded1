/* Runs a model on deSolve's RADAU5, and prints the end state and the time taken.
 * Usage: radau5_loop RTOL ATOL. radau5.py writes the model and builds this. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { N = 16 }; /* the most unknowns */

/* The model. */
extern int unknowns, has_mass, has_event;
extern double until, y[];
void flow(int *n, double *t, double *at, double *f);
void jacobian(int *n, double *t, double *at, int *lower, int *upper, double *entries);
void mass(int *n, double *entries);
double guard(double *at);
void reset(double *at);

void radau5_(int *, void *, double *, double *, double *, double *, double *, double *, int *,
             void *, int *, int *, int *, void *, int *, int *, int *, void *, int *, double *,
             int *, int *, int *, double *, int *, int *);
void contr5_(int *, double *, double *, int *, double *);

static double event_time, event_y[N], last_guard;

/* Finds a rising guard on the dense output, by the Illinois method. */
static void after_step(int *count, double *from, double *to, double *now, double *dense, int *size,
                       int *n, double *reals, int *integers, int *verdict) {
    (void)reals, (void)integers;
    double a = *from, b = *to, ga = last_guard, gb = last_guard = guard(now);
    if (*count == 1 || !(ga < 0 && gb >= 0)) {
        return;
    }
    for (int i = 0; i < 50 && (i == 0 || fabs(gb) > 1e-13); i++) {
        event_time = b - gb * (b - a) / (gb - ga);
        contr5_(n, &event_time, dense, size, event_y);
        double g = guard(event_y);
        a = g * gb < 0 ? b : a;
        ga = g * gb < 0 ? gb : ga / 2;
        b = event_time;
        gb = g;
    }
    *verdict = -1;
}

/* Up to the next event or the end. Returns RADAU5's code: 1 at the end, 2 at an event. */
static int integrate(double *t, double rtol, double atol) {
    enum { REALS = 5 * N * N + 12 * N + 20, INTEGERS = 3 * N + 20 };
    static double work[REALS];
    int iwork[INTEGERS] = {[1] = 100000000};
    memset(work, 0, 20 * sizeof *work);
    int n = unknowns, zero = 0, one = 1, code = 0;
    double h = 0;
    radau5_(&n, flow, t, y, &until, &h, &rtol, &atol, &zero, jacobian, &one, &n, &n, mass,
            &has_mass, &n, &n, after_step, &has_event, work, &(int){REALS}, iwork, &(int){INTEGERS},
            NULL, NULL, &code);
    return code;
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

int main(int argc, char **argv) {
    if (argc != 3 || unknowns > N) {
        return 2;
    }
    double rtol = strtod(argv[1], NULL), atol = strtod(argv[2], NULL), t = 0, began = seconds();
    int code;
    while ((code = integrate(&t, rtol, atol)) == 2) {
        t = event_time;
        memcpy(y, event_y, (size_t)unknowns * sizeof *y);
        reset(y);
    }
    printf("%.9g", seconds() - began);
    for (int i = 0; i < unknowns; i++) {
        printf(" %.17g", code == 1 ? y[i] : INFINITY);
    }
    return 0;
}
