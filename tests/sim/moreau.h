/* Stacks of blocks on a shaken floor, and Moreau's time stepping for them. It shares no code with
 * the engine, and locates no event. */
#ifndef SALTUS_TESTS_SIM_MOREAU_H
#define SALTUS_TESTS_SIM_MOREAU_H

enum { MOST_BLOCKS = 5 };

typedef struct {
    double mass, gap, u, v; /* the gap below it and its speeds, relative to the floor */
    double pull, frequency; /* of a horizontal force, pull*sin(frequency*t) */
    double restitution, mu; /* of the contact below it */
} Block;

/* The floor's height is shake*(1 - cos(frequency*t)). */
typedef struct {
    int count;
    Block blocks[MOST_BLOCKS];
    double gravity, shake, frequency, until;
} Stack;

/* Relative to the floor. */
typedef struct {
    double x[MOST_BLOCKS], y[MOST_BLOCKS];
} Places;

Places moreau_run(const Stack *stack, int steps);

#endif
