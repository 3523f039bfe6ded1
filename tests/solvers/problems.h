/* Small problems with known solutions, written by hand. */
#ifndef SALTUS_TESTS_SOLVERS_PROBLEMS_H
#define SALTUS_TESTS_SOLVERS_PROBLEMS_H

enum { MOST_UNKNOWNS = 3 };

/* `p` is the problem's one parameter. */
typedef struct Equations {
    int size, differential;
    void (*flow)(double p, double t, const double *y, double *f);
    void (*solution)(double p, double t, double *y);
    const char *postfix; /* the flow again, for its series; the time is t - q */
} Equations;

/* Nonlinear, coupled and time-dependent; p scales the time. */
extern const Equations spiral;

/* y' = -p (y^3 - g^3) + g' with g = 2 + cos t, which is its solution. */
extern const Equations stiff_cubic;

/* A spring of frequency p and damping ratio 0.02, forced so that x = sin t. */
extern const Equations spring;

/* Held at 1 by a stiffness p (1 - t) until t = 1; then y' = (t - 1)^2. */
extern const Equations release;

/* y' = -p y. */
extern const Equations decay;

/* x' = -z, 0 = z^3 + z - x^6 - x^2, so that z = x^2. */
extern const Equations implicit_square;

/* y' = -sqrt(y), undefined below 0, which it reaches at t = 2. */
extern const Equations tank;

/* y' = 1, undefined above p; it starts at p - 1. */
extern const Equations cliff;

/* y' = y^2, infinite at t = 1. */
extern const Equations blow_up;

#endif
