/* The public side of enclose: settings, and opening the module that does the work. */
#include "analysis/orbit/guess.h"
#include "analysis/variable.h"
#include "api/model.h"
#include "base/error.h"
#include "base/module.h"
#include "enclose/module.h"
#include "scenario/contacts/contacts.h"

#include <stdlib.h>
#include <string.h>

enum { DEFAULT_MAX_STEPS = 200000 };

struct saltus_enclosure {
    const EncloseModule *module;
    const saltus_model *model;
    ProofRequest request;
    Arena *results;
    atomic_bool interrupted;
};

const char *saltus_proof_status_name(saltus_proof_status status) {
    static const char *const names[] = {"proved", "not-proved", "interrupted"};
    return (unsigned)status <= SALTUS_PROOF_INTERRUPTED ? names[status] : "unknown";
}

typedef struct {
    const Scenario *scenario;
    Arena *arena;
    const char *complaint;
} Coverage;

static const char *uncovered_in(const Mode *mode, Arena *arena, Position *where) {
    if (mode->contacts) {
        *where = mode->contacts->rows[ROW_NORMAL].where;
        return "enclose does not cover 'contacts'; write the impact as an event, and lasting "
               "contact as a mode";
    }
    if (mode->has_equations) {
        *where = mode->equation_positions[0];
        return arena_format(arena,
                            "mode '%s' is a DAE mode, which enclose does not cover; solve its "
                            "equations by hand and write them as a 'flow'",
                            mode->name);
    }
    for (int i = 0; i < mode->event_count; i++) {
        const char *extra = scenario_event_extra(&mode->events[i]);
        if (extra) {
            *where = mode->events[i].where;
            return arena_format(arena, "event '%s' has %s, and enclose does not cover that",
                                mode->events[i].name, extra);
        }
    }
    return NULL;
}

static void find_uncovered(void *context) {
    Coverage *coverage = context;
    const Scenario *scenario = coverage->scenario;
    for (int i = 0; i < scenario->info.mode_count && !coverage->complaint; i++) {
        Position where;
        const char *message = uncovered_in(&scenario->modes[i], coverage->arena, &where);
        if (message) {
            coverage->complaint = scenario_complaint(scenario, coverage->arena, where, message);
        }
    }
}

static bool is_covered(const Scenario *scenario, saltus_error **error) {
    Coverage coverage = {scenario, arena_create(), NULL};
    bool covered = coverage.arena && arena_try(coverage.arena, find_uncovered, &coverage);
    if (!covered) {
        error_no_memory(error);
    } else if (coverage.complaint) {
        covered = error_set(error, SALTUS_ERROR_INPUT, "%s", coverage.complaint);
    }
    arena_destroy(coverage.arena);
    return covered;
}

saltus_enclosure *saltus_enclosure_create(const saltus_model *model, saltus_error **error) {
    if (!HAS_ENCLOSE) {
        error_set(error, SALTUS_ERROR_FILE,
                  "enclose needs FLINT, and this Saltus was built without it; install FLINT 3, or "
                  "FLINT 2 with Arb, then run CMake and build again");
        return NULL;
    }
    const EncloseModule *module =
        is_covered(model->scenario, error)
            ? module_open("saltus-enclose.so", "saltus_enclose_module", "enclose", error)
            : NULL;
    if (!module) {
        return NULL;
    }
    saltus_enclosure *enclosure = calloc(1, sizeof *enclosure);
    if (!enclosure) {
        error_no_memory(error);
        return NULL;
    }
    enclosure->module = module;
    enclosure->model = model;
    enclosure->request = (ProofRequest){.scenario = model->scenario,
                                        .parse_constant = scenario_parse_constant,
                                        .max_steps = DEFAULT_MAX_STEPS,
                                        .interrupted = &enclosure->interrupted};
    return enclosure;
}

void saltus_enclosure_free(saltus_enclosure *enclosure) {
    if (enclosure) {
        arena_destroy(enclosure->results);
        free(enclosure);
    }
}

static bool is_whole(const char *key, double value, double least, double most,
                     saltus_error **error) {
    return (value == floor(value) && value >= least && value <= most) ||
           error_set(error, SALTUS_ERROR_INPUT, "'%s' must be a whole number from %.0f to %.0f",
                     key, least, most);
}

bool saltus_enclosure_tune(saltus_enclosure *enclosure, const char *key, double value,
                           saltus_error **error) {
    ProofRequest *request = &enclosure->request;
    bool valid = true;
    if (strcmp(key, "precision") == 0) {
        valid = value == 0 || is_whole(key, value, LEAST_PRECISION, GREATEST_PRECISION, error);
        request->precision = valid ? (int)value : request->precision;
    } else if (strcmp(key, "split") == 0) {
        valid = value == 0 || is_whole(key, value, 1, MOST_PIECES, error);
        request->split = valid ? (int)value : request->split;
    } else if (strcmp(key, "threads") == 0) {
        valid = value == 0 || is_whole(key, value, 1, MOST_THREADS, error);
        request->threads = valid ? (int)value : request->threads;
    } else if (strcmp(key, "max_steps") == 0) {
        valid = is_whole(key, value, 1, 0x1p53, error);
        request->max_steps = valid ? (int64_t)value : request->max_steps;
    } else if (strcmp(key, "sensitivity") == 0) {
        request->sensitivity = value != 0;
    } else if (strcmp(key, "grazes") == 0) {
        request->grazes = value != 0;
    } else if (strcmp(key, "tube") == 0) {
        request->tube = value != 0;
    } else {
        return error_set(
            error, SALTUS_ERROR_INPUT,
            "'%s' is not one of precision, split, sensitivity, tube, grazes, threads and max_steps",
            key);
    }
    return valid;
}

bool saltus_enclosure_periodic(saltus_enclosure *enclosure, const char *event,
                               saltus_error **error) {
    const Scenario *scenario = enclosure->request.scenario;
    for (int m = 0; m < scenario->info.mode_count; m++) {
        for (int i = 0; i < scenario->modes[m].event_count; i++) {
            const char *name = scenario->modes[m].events[i].name;
            if (strcmp(name, event) == 0) {
                enclosure->request.periodic = name;
                return true;
            }
        }
    }
    return event_is_known(enclosure->model, event, error) &&
           error_set(error, SALTUS_ERROR_INPUT, "enclose does not cover '%s'", event);
}

void saltus_enclosure_on_sample(saltus_enclosure *enclosure, saltus_bounds_callback callback,
                                void *user) {
    enclosure->request.on_sample = callback;
    enclosure->request.sample_user = user;
}

void saltus_enclosure_on_progress(saltus_enclosure *enclosure, saltus_progress_callback callback,
                                  void *user) {
    enclosure->request.on_progress = callback;
    enclosure->request.progress_user = user;
}

const saltus_proof *saltus_enclosure_prove(saltus_enclosure *enclosure, saltus_error **error) {
    const ProofRequest *request = &enclosure->request;
    if (request->periodic && (request->sensitivity || request->split > 1)) {
        error_set(error, SALTUS_ERROR_INPUT,
                  "a periodic orbit is proved in one piece and has no initial values: leave out "
                  "the split and the sensitivity");
        return NULL;
    }
    if (request->periodic && request->scenario->run.has_always) {
        error_set(error, SALTUS_ERROR_INPUT,
                  "'always' is about the run from the start, and not about a periodic orbit");
        return NULL;
    }
    arena_destroy(enclosure->results);
    enclosure->results = arena_create();
    if (enclosure->results && request->periodic &&
        !orbit_guess(enclosure->model, &enclosure->request, enclosure->results, error)) {
        return NULL;
    }
    ProofAnswer answer = {0};
    if (enclosure->results) {
        answer = enclosure->module->prove(request, enclosure->results);
    }
    atomic_store(&enclosure->interrupted, false);
    if (answer.refusal) {
        error_set(error, SALTUS_ERROR_INPUT, "%s", answer.refusal);
    } else if (!answer.proof) {
        error_no_memory(error);
    }
    return answer.proof;
}

void saltus_enclosure_interrupt(saltus_enclosure *enclosure) {
    atomic_store(&enclosure->interrupted, true);
}
