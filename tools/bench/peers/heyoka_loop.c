/* Steps a heyoka integrator from event to event without Python in between.
 *
 * The wheel has no headers, so this spells out how the x86-64 C++ ABI calls
 * taylor_adaptive<double>::step(double, bool). peer.py checks the result against Python's. */
#include <stdbool.h>
#include <stdint.h>

/* std::tuple<taylor_outcome, double>, which libstdc++ lays out backward and returns by pointer. */
typedef struct {
    double h;
    int64_t outcome;
} StepResult;

typedef void (*Step)(StepResult *result, void *integrator, double longest, bool keep_series);

enum { FIRST_EVENT = -1 };

/* Negates *reflected, if given, at each event. Returns the number of events. */
long heyoka_loop(Step step, void *integrator, double until, double *reflected);

long heyoka_loop(Step step, void *integrator, double until, double *reflected) {
    long events = 0;
    for (double t = 0; until - t > 1e-9;) {
        StepResult result;
        step(&result, integrator, until - t, false);
        t += result.h;
        if (result.outcome == FIRST_EVENT) {
            events++;
            if (reflected) {
                *reflected = -*reflected;
            }
        }
    }
    return events;
}
