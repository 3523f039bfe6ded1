/* The bytes as a scenario, simulated with a small budget. */
#include "targets.h"

#include <math.h>

enum { MAX_STEPS = 300, MAX_EVENTS = 60, MAX_SAMPLES = 700 };

typedef struct {
    const saltus_model *model;
    double direction, latest;
    int samples;
} Watch;

/* Time never turns back, and no state that is handed out is NaN or infinite. */
static void require_sound(Watch *watch, double t, int mode, const double *values) {
    const saltus_mode_info *info = saltus_model_mode(watch->model, mode);
    REQUIRE(info && isfinite(t));
    REQUIRE(watch->direction * (t - watch->latest) >= 0);
    watch->latest = t;
    for (int i = 0; i < info->state_count; i++) {
        REQUIRE(isfinite(values[info->variables[i]]));
    }
}

static bool on_sample(void *user, const saltus_sample *sample) {
    Watch *watch = user;
    require_sound(watch, sample->t, sample->mode, sample->values);
    return ++watch->samples < MAX_SAMPLES;
}

static bool on_event(void *user, const saltus_event *event) {
    require_sound(user, event->t, event->to, event->after);
    REQUIRE(event->name[0] && event->classes[0] && event->located_by[0]);
    return true;
}

static void simulate(const saltus_model *model, saltus_run *run) {
    REQUIRE(saltus_run_choose(run, "native", "off", NULL));
    REQUIRE(saltus_run_tune(run, "max_steps", MAX_STEPS, NULL));
    REQUIRE(saltus_run_tune(run, "max_events", MAX_EVENTS, NULL));
    Watch watch = {.model = model};
    saltus_run_on_sample(run, on_sample, &watch);
    saltus_run_on_event(run, on_event, &watch);
    if (saltus_run_prepare(run) == SALTUS_RUNNING) {
        const saltus_result *start = saltus_run_result(run);
        watch.direction = start->until < start->from ? -1 : 1;
        watch.latest = start->from;
        REQUIRE(saltus_run_to_end(run) != SALTUS_RUNNING);
    }
    const saltus_result *result = saltus_run_result(run);
    bool success = result->status == SALTUS_FINISHED || result->status == SALTUS_STOPPED;
    REQUIRE(success || result->status == SALTUS_INTERRUPTED || result->message[0]);
    REQUIRE(result->status != SALTUS_FINISHED || result->t == result->until);
}

void fuzz_run(const char *bytes, size_t length) {
    saltus_error *error = NULL;
    saltus_model *model = saltus_load_string(bytes, length, "model", NULL, 0, &error);
    saltus_run *run = model ? saltus_run_create(model, &error) : NULL;
    if (run) {
        simulate(model, run);
        saltus_run_free(run);
    } else {
        require_refusal(error);
    }
    saltus_model_free(model);
}
