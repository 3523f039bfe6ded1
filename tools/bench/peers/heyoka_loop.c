/* Steps a heyoka integrator from event to event without Python in between.
 *
 * The wheel has no headers, so this spells out how the x86-64 C++ ABI calls
 * taylor_adaptive<double>::step(double, bool). The peer checks the result against Python's. */
#include <stdbool.h>
#include <stdint.h>

/* std::tuple<taylor_outcome, double>, which libstdc++ lays out backward and returns by pointer. */
typedef struct {
    double h;
    int64_t outcome;
} StepResult;

typedef void (*Step)(StepResult *result, void *integrator, double longest, bool keep_series);

/* The outcome of event i is -i - 1. It negates *reflected[i], unless that is NULL. */
void heyoka_loop(Step step, void *integrator, double until, double **reflected, int events);

void heyoka_loop(Step step, void *integrator, double until, double **reflected, int events) {
    for (double t = 0; until - t > 1e-9;) {
        StepResult result;
        step(&result, integrator, until - t, false);
        t += result.h;
        int64_t event = -result.outcome - 1;
        if (event >= 0 && event < events && reflected[event]) {
            *reflected[event] = -*reflected[event];
        }
    }
}
