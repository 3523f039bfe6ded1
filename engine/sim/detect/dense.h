/* Any expression along the dense output of the present step, through Stage.jets. */
#ifndef SALTUS_SIM_DETECT_DENSE_H
#define SALTUS_SIM_DETECT_DENSE_H

#include "sim/run.h"

/* The order of the Taylor models of a curved guard. */
enum { DENSE_ORDER = 5 };

/* Loads terms 0 to `order` of the inputs' series in (t - middle)/radius: about the middle, or about
 * any point in reach. Returns whether any input moves by more than its rounding. */
bool dense_load(Run *run, const JetTape *tape, double middle, double radius, int order,
                bool anywhere);

/* Loads the inputs' ranges over the whole step, widened by so many times their errors. Cheap. */
void dense_load_step(Run *run, const JetTape *tape, double errors);

/* The range of the output, from what has been loaded. */
const Jet *dense_range(Run *run, const JetTape *tape);

double dense_value(Run *run, const JetTape *tape, double t);

/* The value and its first two derivatives by time. */
void dense_slopes(Run *run, const JetTape *tape, double t, double out[3]);

#endif
