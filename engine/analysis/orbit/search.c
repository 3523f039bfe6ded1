/* The life of an orbit search, as the public interface shows it. */
#include "analysis/orbit/search.h"

#include "analysis/pattern.h"
#include "analysis/variable.h"
#include "base/error.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_RETURNS = 100000, MOST_COORDINATES = 2000, PERIOD_ROWS = 500, MOST_NUMBERS = 1 << 22 };

saltus_orbit_search *saltus_orbit_create(const saltus_model *model, const saltus_run *pattern,
                                         const char *section, int returns, bool settle,
                                         saltus_error **error) {
    if (returns < 1 || returns > MOST_RETURNS) {
        error_set(error, SALTUS_ERROR_INPUT, "an orbit has 1 to %d returns", MOST_RETURNS);
        return NULL;
    }
    saltus_orbit_search *self = calloc(1, sizeof *self);
    if (self) {
        self->returns = returns;
        self->settle = settle;
        self->followed = -1;
        self->section = event_is_known(model, section, error) ? strdup(section) : NULL;
    }
    if (self && self->section && inquiry_init(&self->inquiry, model, "orbit", error) &&
        (self->run = pattern_copy(model, pattern, error))) {
        return self;
    }
    if (!self || (!self->section && event_is_known(model, section, NULL))) {
        error_no_memory(error);
    }
    saltus_orbit_free(self);
    return NULL;
}

void saltus_orbit_free(saltus_orbit_search *search) {
    if (search) {
        saltus_run_free(search->run);
        selection_free(&search->inquiry.shown);
        arena_destroy(search->inquiry.arena);
        free((char *)search->section);
        free(search);
    }
}

bool saltus_orbit_follow(saltus_orbit_search *search, const char *name, double from, double to,
                         saltus_error **error) {
    const saltus_model *model = search->inquiry.model;
    int column = inquiry_may_change(&search->inquiry, error)
                     ? variable_find_settable(model, name, error)
                     : -1;
    if (column < 0) {
        return false;
    }
    if (saltus_model_variable(model, column)->kind != SALTUS_PARAMETER || search->followed >= 0) {
        return error_set(error, SALTUS_ERROR_INPUT,
                         "an orbit is followed in one parameter, and '%s' is %s", name,
                         search->followed >= 0 ? "a second" : "none");
    }
    if (!isfinite(to - from) || to == from) {
        return error_set(error, SALTUS_ERROR_INPUT,
                         "the range of '%s' needs two different, finite ends", name);
    }
    search->followed = column;
    search->from = from;
    search->to = to;
    return saltus_run_set(search->run, name, from, error);
}

bool saltus_orbit_show(saltus_orbit_search *search, const char *name, saltus_error **error) {
    return inquiry_show(&search->inquiry, name, error);
}

void saltus_orbit_on_progress(saltus_orbit_search *search, saltus_study_callback callback,
                              void *user) {
    search->inquiry.callback = callback;
    search->inquiry.user = user;
}

void saltus_orbit_interrupt(saltus_orbit_search *search) {
    atomic_store(&search->inquiry.interrupted, true);
    saltus_run_interrupt(search->run);
}

/* ---- The results ---- */

static size_t column_count(const saltus_orbit_search *self) {
    return (size_t)saltus_model_describe(self->inquiry.model)->variable_count;
}

void branch_add(saltus_orbit_search *search, const Shot *shot) {
    Arena *arena = search->inquiry.arena;
    const Shooter *shooter = &search->shooter;
    const Lap *lap = &shot->lap;
    saltus_orbit *orbit = ARENA_NEW(arena, saltus_orbit, 1);
    *orbit = (saltus_orbit){
        search->followed < 0 ? NAN : lap->end[shooter->count],
        run_user_time(search->run, lap->t),
        lap->period,
        lap->mode,
        arena_copy(arena, lap->after, column_count(search), sizeof(double)),
        shot->multiplier_count,
        arena_copy(arena, shot->multipliers, 2 * (size_t)shot->multiplier_count, sizeof(double)),
        shot->multiplier_count == 0 ||
            hypot(shot->multipliers[0], shot->multipliers[1]) < 1 - shooter->section->error};
    LIST_PUSH(arena, search->branch, orbit);
}

void branch_review(saltus_orbit_search *search, const Shot *shot) {
    Shooter *shooter = &search->shooter;
    Inquiry *inquiry = &search->inquiry;
    shooter->section->chained = true;
    section_lap(shooter->section, &shot->lap, shot_position(shooter, shot), search->returns,
                &shooter->trial.lap);
    shooter->section->chained = false;
    inquiry_adopt_warnings(inquiry, search->run,
                           search->followed < 0 ? ""
                                                : arena_format(inquiry->arena, "with %s = %.9g, ",
                                                               search->result.followed,
                                                               shot->lap.end[shooter->count]));
}

/* The trial is the lap after the shot. */
static void list_variables(saltus_orbit_search *self, const Shot *shot) {
    const Scenario *scenario = self->run->scenario;
    const Section *section = self->shooter.section;
    const saltus_mode_info *mode = &scenario->mode_infos[shot->lap.mode];
    for (int i = 0; i < mode->variable_count; i++) {
        int column = mode->variables[i];
        int variable = scenario->column_variables[column];
        saltus_variable_kind kind = scenario->columns[column].kind;
        bool is_state = i < mode->state_count;
        if (!is_state && (variable < 0 || !section->chart.ways[variable] ||
                          (kind != SALTUS_PARAMETER && kind != SALTUS_OUTPUT))) {
            continue;
        }
        double value = shot->lap.after[column];
        double size =
            larger(self->run->scales[variable].peak, self->run->atol[variable] / section->error);
        bool drifts =
            fabs(value - self->shooter.trial.lap.after[column]) >
            NOISE * section->error * larger(size, is_state ? 0 : fabs(value) / RESOLUTION);
        if (drifts) {
            LIST_PUSH(self->inquiry.arena, self->drifting, column);
        }
        if (is_state || (!drifts && kind == SALTUS_PARAMETER)) {
            LIST_PUSH(self->inquiry.arena, self->coordinates, column);
        }
    }
}

static saltus_sample copy_sample(const saltus_orbit_search *self, const saltus_sample *sample) {
    return (saltus_sample){
        sample->t, sample->mode,
        arena_copy(self->inquiry.arena, sample->values, column_count(self), sizeof(double)), NULL};
}

static bool on_row(void *user, const saltus_sample *sample) {
    saltus_orbit_search *self = user;
    saltus_sample copy = copy_sample(self, sample);
    LIST_PUSH(self->inquiry.arena, self->rows, copy);
    return true;
}

static bool on_trace(void *user, const saltus_sample *sample) {
    saltus_orbit_search *self = user;
    if ((size_t)self->trace.count * column_count(self) < MOST_NUMBERS) {
        saltus_sample copy = copy_sample(self, sample);
        LIST_PUSH(self->inquiry.arena, self->trace, copy);
    }
    return true;
}

static void record_period(saltus_orbit_search *self, const Shot *shot) {
    Run *run = self->run;
    bool has_grid = !isnan(run->tuned.sample) || run->scenario->run.sample != NO_NODE;
    double rows = (double)MOST_NUMBERS / (double)column_count(self);
    run->settings.sample = larger(has_grid ? run->settings.sample : shot->lap.period / PERIOD_ROWS,
                                  shot->lap.period / rows);
    saltus_run_on_sample(run, on_row, self);
    saltus_run_on_trace(run, on_trace, self);
    branch_review(self, shot);
    saltus_run_on_sample(run, NULL, NULL);
    saltus_run_on_trace(run, NULL, NULL);
}

static void warn_of_orbit(saltus_orbit_search *self, const Shot *shot) {
    Shooter *shooter = &self->shooter;
    double t = run_user_time(self->run, shot->lap.t);
    const char *pending = section_pending(shooter->section);
    if (pending) {
        inquiry_warn(
            &self->inquiry, t, "orbit",
            "this is an orbit of the model as it is at t = %.6g, but '%s' changes it later", t,
            pending);
    }
    if (shot_isolation(shot) < shooter->section->error) {
        inquiry_warn(
            &self->inquiry, t, "orbit",
            "a multiplier is 1 to within the error, so the orbit is one of a family, as in "
            "a conservative system, or it changes too slowly to tell at this tolerance");
    }
    int least = shot_least_returns(shooter, shot, NOISE * shooter->section->error);
    if (least < self->returns) {
        inquiry_warn(
            &self->inquiry, t, "orbit",
            "the orbit closes after %d of its %d returns already, and is gone round %d times",
            least, self->returns, self->returns / least);
    }
}

/* ---- Searching ---- */

static bool goes_on(void *user) {
    saltus_orbit_search *self = user;
    const Section *section = self->shooter.section;
    const Run *run = self->run;
    if (self->branch.count > 0 && self->followed >= 0) {
        return inquiry_tell(&self->inquiry, "%s = %.6g, %d orbits", self->result.followed,
                            run->initial[section->parameter], self->branch.count);
    }
    return section->laps > 0
               ? inquiry_tell(&self->inquiry, "solving, run %d", (int)section->laps)
               : inquiry_tell(&self->inquiry, "settling, t = %.6g", run_user_time(run, run->t));
}

static const char *find_orbit(saltus_orbit_search *self, Shot *shot) {
    Shooter *shooter = &self->shooter;
    Section *section = shooter->section;
    Lap first = section_new_lap(section);
    if (!section_reach(section, self->settle, &first)) {
        self->refusal = self->run->result.status == SALTUS_REFUSED ? section->fault : NULL;
        return section->fault;
    }
    if (!shot_take(shooter, &first, first.end, shot)) {
        return arena_format(
            section->arena, "from the %s firing there is no return: %s%s",
            self->settle ? "last" : "first", shooter->fault,
            self->settle ? ". An unstable orbit needs a start near it, and no settling" : "");
    }
    if (!shot_search(shooter, shot)) {
        return shooter->fault;
    }
    branch_add(self, shot);
    record_period(self, shot);
    list_variables(self, shot);
    if (self->drifting.count > 0 && shot->neutral_count == shooter->count - 1 &&
        shooter->count > 1) {
        self->branch.count = 0;
        return "no state comes back";
    }
    warn_of_orbit(self, shot);
    return self->followed < 0 ? NULL : branch_follow(self, shot);
}

static void search_within_run(void *context) {
    saltus_orbit_search *self = context;
    Run *run = self->run;
    int parameter = self->followed < 0 ? -1 : run->scenario->column_variables[self->followed];
    Section *section = section_create(run, self->section, parameter);
    section->goes_on = goes_on;
    section->user = self;
    if (parameter >= 0 && section->chart.ways[parameter]) {
        self->refusal = arena_format(section->arena, "an event sets '%s', so it cannot be followed",
                                     self->result.followed);
    } else if (section->count > MOST_COORDINATES) {
        self->refusal = arena_format(section->arena,
                                     "the model has %d states, and the limit for an orbit is %d",
                                     section->count - 1, MOST_COORDINATES - 1);
    } else {
        self->shooter = shooter_create(section, self->inquiry.lapack, self->returns);
        self->shooter.range = fabs(self->to - self->from);
        Shot shot = shot_create(&self->shooter);
        const char *fault = find_orbit(self, &shot);
        self->result.message = fault ? fault : "";
        self->result.runs = section->laps;
    }
}

static void search_within_inquiry(void *context) {
    saltus_orbit_search *self = context;
    self->done = arena_try(self->run->arena, search_within_run, self);
}

const saltus_orbit_result *saltus_orbit_run(saltus_orbit_search *search, saltus_error **error) {
    Inquiry *inquiry = &search->inquiry;
    saltus_orbit_result *result = &search->result;
    if (!inquiry_may_change(inquiry, error)) {
        return NULL;
    }
    inquiry->begun = true;
    result->followed =
        search->followed < 0 ? NULL : saltus_model_variable(inquiry->model, search->followed)->name;
    if (!arena_try(inquiry->arena, search_within_inquiry, search) || !search->done ||
        search->refusal) {
        search->done = search->refusal ? error_set(error, SALTUS_ERROR_INPUT, "%s", search->refusal)
                                       : error_no_memory(error);
        return NULL;
    }
    result->found = search->branch.count > 0;
    result->interrupted = atomic_load(&inquiry->interrupted);
    result->message = result->interrupted ? "interrupted" : result->message;
    result->orbit = result->found ? search->branch.items[0] : NULL;
    result->coordinate_count = search->coordinates.count;
    result->coordinates = search->coordinates.items;
    result->drifting_count = search->drifting.count;
    result->drifting = search->drifting.items;
    result->branch_count = search->branch.count;
    result->branch = search->branch.items;
    result->special_count = search->special.count;
    result->special = search->special.items;
    result->warning_count = inquiry->warnings.count;
    result->warnings = inquiry->warnings.items;
    return result;
}
