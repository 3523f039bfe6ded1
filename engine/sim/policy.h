/* Every threshold of the event core. tests/sim/test_policy.c has a test for each, under its name.
 *
 * A guard's band is how far the errors of one step can move it. Most of these count in bands, or
 * are ratios of times, so none depends on a model's units. */
#ifndef SALTUS_SIM_POLICY_H
#define SALTUS_SIM_POLICY_H

/* ---- Rounding ---- */

/* Times so many rounding errors apart are one: 3*0.1 and 0.3 must be the same instant. */
enum { TIME_ROUNDINGS = 8 };

/* A few operations on a number leave so many rounding errors in it. */
enum { VALUE_ROUNDINGS = 4 };

/* A located point is good to so many rounding errors, after the arithmetic that led to it. */
enum { ROUNDINGS = 64 };

/* Solvers lose their step control to rounding below this, so the engine tightens no further. */
static const double TIGHTEST_RTOL = 1e-13;

/* The same for absolute tolerances, whose reciprocals must stay finite. */
static const double TIGHTEST_ATOL = 1e-280;

/* ---- Doubt ---- */

/* A derivative gives a side when it is this many times what error could make of it. */
enum { SIGNIFICANCE = 4 };

/* A solver's error estimate is no bound: a guard may stray so many bands without having moved. */
enum { NOISE = 16 };

/* A guard's motion must span at least so many bands, and at tight tolerances 1/sqrt(rtol) of them,
 * up to the square of this. Its crossing is then good to that part of the motion's time. Tightening
 * goes this much beyond the need, so that it seldom has to be repeated. */
enum { RESOLUTION = 100 };

/* A replay is this much tighter, which leaves its error far below the one in doubt, and a look
 * ahead this much looser. Nor does one tightening go further, as its aim may rest on noise. */
static const double LEVEL_RATIO = 1e4;

/* The part of a band that each step adds to the error of a run. A Taylor step adds its square. */
static const double STEP_ERROR = 0.1;

/* However unsure two crossings are, they share an instant only within this part of the time run.
 * Otherwise a guard that creeps towards zero would be taken across by any instant on its way. */
static const double SIMULTANEOUS = 1e-9;

/* Bands are read again after so many steps; more often would slow small models noticeably. */
enum { REVIEW_STEPS = 32 };

/* ---- Sizes ---- */

/* A state that stays below this would lose too many digits to the default atol. */
static const double SMALL_SIZE = 1e-3;

/* One that starts at zero is not followed below this, or every far tail of a diffusion would be. */
static const double LEAST_SIZE = 1e-30;

/* A look ahead is no looser than this, or the sizes it finds would be wrong. */
static const double LOOSEST_RTOL = 1e-3;

/* Looking ahead for sizes ends after so many steps and instants, since a run may have no end. */
enum { LOOK_AHEAD_TURNS = 20000 };

/* ---- Pulses ---- */

/* Beyond this exponent the tail of a pulse is below the rounding of its peak. */
static const double PULSE_TAIL_END = 40;

/* A step may move asinh of that exponent this far, which puts several steps on each flank. */
static const double PULSE_STRIDE = 1.5;

/* ---- Accumulation ---- */

/* Intervals that shrink at a steady pace, as 1/k does, add up to infinity: it must quicken so. */
static const double QUICKENING = 0.95;

/* An interval this much longer than at the last halving ends an accumulation. */
static const double RELAPSE = 3;

/* Like instants are also compared at this stride, which evens out patterns of 2, 3, 4 or 6. */
enum { PATTERN_STRIDE = 12 };

/* A slow accumulation is left once a halving takes so many instants, */
static const double SLOW_HALVING = 2e4;

/* and less than this part of the time run remains. */
static const double LAST_STRETCH = 1e-4;

/* ---- Giving up ---- */

/* Whatever is tried again, is tried so often: a second try may fail by chance, a dozenth does not.
 */
enum { RETRIES = 12 };

/* So many steps or instants in a row that lead nowhere are taken to go on for ever. */
enum { PATIENCE = 1000 };

/* So many more steps or instants, at the present pace, are more than anybody waits for. */
static const double HOPELESS = 1e8;

/* A search for a crossing gets so many pieces for free; the rest count towards max_steps. */
enum { FREE_PIECES = 256 };

#endif
