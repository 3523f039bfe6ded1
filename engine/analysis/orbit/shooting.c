#include "analysis/orbit/shooting.h"

#include "analysis/orbit/neutral.h"

#include <string.h>

enum { SEARCH_ROUNDS = 60, CORRECTION_ROUNDS = 8, HALVINGS = 8 };

Shot shot_create(const Shooter *shooter) {
    Arena *arena = shooter->section->arena;
    int width = shooter->count + 1;
    return (Shot){section_new_lap(shooter->section),
                  ARENA_NEW(arena, double, width),
                  ARENA_NEW(arena, double, width *width),
                  ARENA_NEW(arena, double, width),
                  .multipliers = ARENA_NEW(arena, double, 2 * width),
                  .tangent = ARENA_NEW(arena, double, width)};
}

Shooter shooter_create(Section *section, const Lapack *lapack, int returns) {
    Shooter self = {section,
                    lapack,
                    section->count,
                    returns,
                    .step = ARENA_NEW(section->arena, double, section->count + 1),
                    .start = ARENA_NEW(section->arena, double, section->count + 1)};
    self.trial = shot_create(&self);
    return self;
}

void shot_swap(Shot *a, Shot *b) {
    Shot kept = *a;
    *a = *b;
    *b = kept;
}

static bool fail(Shooter *self, const char *fault) {
    self->fault = fault;
    return false;
}

bool shot_take(Shooter *shooter, const Lap *from, const double *start, Shot *shot) {
    int count = shooter->count;
    Lap *lap = &shot->lap;
    if (!isfinite(vector_largest(start, count + 1))) {
        lap->period = NAN;
        return fail(shooter, "Newton's method does not converge");
    }
    if (!section_lap(shooter->section, from, start, shooter->returns, lap)) {
        return fail(shooter, shooter->section->fault);
    }
    arena_destroy(shooter->scratch);
    shooter->scratch = arena_child(shooter->section->arena);
    for (int i = 0; i < count; i++) {
        double size = larger(from->sizes[i], lap->sizes[i]);
        shot->sizes[i] = size > 0 ? size : 1;
        lap->sizes[i] = size;
    }
    shot->sizes[count] = shooter->range > 0 ? shooter->range : 1;
    neutral_reduce(shooter, shot);
    return isfinite(vector_largest(shot->matrix, count * (count + 1))) ||
           fail(shooter, "the return map has no finite derivative");
}

double *shot_position(const Shooter *shooter, const Shot *shot) {
    double *position =
        arena_copy(shooter->scratch, shot->lap.end, (size_t)shooter->count + 1, sizeof(double));
    for (int i = 0; i < shooter->count; i++) {
        position[i] -= shot->gap[i] * shot->sizes[i];
    }
    return position;
}

static bool is_nearly_singular(const Shooter *self, const Shot *shot) {
    return !(shot_isolation(shot) > sqrt(self->section->error));
}

/* The least change x, in units of the sizes, with (slopes - 1)*x = -gap at right angles to
 * `normal`. What the error of the slopes could make singular is left out; returns the gap that
 * remains. */
static double solve(Shooter *self, const Shot *shot, const double *gap, const double *normal,
                    double *x) {
    int count = self->count, width = count + 1;
    double *matrix =
        arena_copy(self->scratch, shot->matrix, (size_t)width * (size_t)width, sizeof *matrix);
    double *wanted = ARENA_NEW(self->scratch, double, width);
    for (int i = 0; i < count; i++) {
        matrix[i * width + i] -= 1;
        matrix[i * width + count] *= normal != NULL;
        wanted[i] = -gap[i];
    }
    for (int k = 0; k < width; k++) {
        matrix[count * width + k] = normal ? normal[k] / shot->sizes[k] : k == count;
    }
    Svd svd = spectra_svd(self->lapack, self->scratch, matrix, width, width);
    svd_solve(&svd, svd_parts(&svd, self->scratch, wanted),
              is_nearly_singular(self, shot) ? self->section->error : 0, 0, x);
    x[count] *= normal != NULL;
    for (int i = 0; i < width; i++) {
        wanted[i] -= vector_dot(matrix + i * width, x, width);
    }
    return vector_largest(wanted, width);
}

void shot_find_tangent(Shooter *shooter, const double *near, Shot *shot) {
    int count = shooter->count, width = count + 1;
    double *scaled = ARENA_NEW(shooter->scratch, double, 3 * width);
    double *gap = scaled + width, *change = gap + width;
    for (int k = 0; k < width; k++) {
        scaled[k] = near[k] / shot->sizes[k];
    }
    for (int i = 0; i < count; i++) {
        gap[i] = vector_dot(shot->matrix + i * width, scaled, width) - scaled[i];
    }
    solve(shooter, shot, gap, near, change);
    for (int k = 0; k < width; k++) {
        scaled[k] += change[k];
    }
    double length = vector_largest(scaled, width);
    for (int k = 0; k < width; k++) {
        shot->tangent[k] = scaled[k] / length * shot->sizes[k];
    }
}

/* ---- Multipliers ---- */

/* One that the event overwrites, or that nothing reads before it is overwritten. */
static bool is_idle(const Shooter *self, const Lap *lap, int i) {
    int width = self->count + 1;
    bool read = false;
    for (int k = 0; k < self->count; k++) {
        read |= lap->slopes[k * width + i] != 0;
    }
    return !read || vector_largest(lap->slopes + i * width, self->count) == 0;
}

/* The section, each neutral direction and each idle coordinate give an eigenvalue of 0 that is no
 * multiplier. Time that is no coordinate gives another. */
static void find_multipliers(Shooter *self, Shot *shot) {
    int count = self->count;
    double *square = ARENA_NEW(self->scratch, double, count *count);
    int idle = 0;
    for (int i = 0; i < count; i++) {
        memcpy(square + i * count, shot->matrix + i * (count + 1), (size_t)count * sizeof *square);
        idle += i > 0 && !shot->lap.is_state[i] && is_idle(self, &shot->lap, i);
    }
    spectra_eigenvalues(self->lapack, self->scratch, square, count, shot->multipliers);
    bool forced = self->section->chart.coordinates.items[0].cycle.node != NO_NODE;
    int left = count;
    for (int spare = 1 + !forced + shot->neutral_count + idle; spare > 0 && left > 0; spare--) {
        const double *least = shot->multipliers + 2 * (left - 1);
        left -= hypot(least[0], least[1]) < sqrt(self->section->error);
    }
    if (left > 0 && shot->multipliers[2 * left - 1] > 0) {
        shot->multipliers[2 * left - 1] = 0; /* rounding has paired it with one of those */
    }
    shot->multiplier_count = left;
}

double shot_isolation(const Shot *shot) {
    double least = INFINITY;
    for (int i = 0; i < shot->multiplier_count; i++) {
        least = smaller(hypot(shot->multipliers[2 * i] - 1, shot->multipliers[2 * i + 1]), least);
    }
    return least;
}

/* ---- Newton's method ---- */

double shot_motion(const Shooter *shooter, const Shot *shot) {
    const Lap *lap = &shot->lap;
    double motion = vector_largest(lap->time_slopes + 1, shooter->count - 1) == 0 ? INFINITY : 0;
    for (int i = 1; i < shooter->count; i++) {
        motion = larger(motion, fabs(lap->speeds[i]) * lap->period / shot->sizes[i]);
    }
    return motion;
}

static bool conclude(Shooter *self, Shot *shot) {
    Section *section = self->section;
    double misfit = section_misfit(section, shot->lap.period);
    if (misfit > 0) {
        return fail(self, arena_format(section->arena,
                                       "the model repeats every %.6g, which does not fit into the "
                                       "%.6g that the returns take; try another number of them",
                                       misfit, shot->lap.period));
    }

    return true;
}

static bool try_lap(Shooter *self, const Shot *shot, const double *position, const double *step,
                    double share) {
    for (int k = 0; k <= self->count; k++) {
        self->start[k] = position[k] + (step ? share * step[k] * shot->sizes[k] : 0);
    }
    return shot_take(self, &shot->lap, self->start, &self->trial);
}

/* Of the trial, in the sizes of the shot. */
static bool is_better(const Shooter *self, const Shot *shot) {
    double gain = 0;
    for (int i = 0; i < self->count; i++) {
        gain += pow(shot->gap[i], 2) -
                pow(self->trial.gap[i] * self->trial.sizes[i] / shot->sizes[i], 2);
    }
    return gain > 0;
}

/* Where no part of Newton's step helps, the map itself leads on towards what is stable. */
static bool advance(Shooter *self, Shot *shot, const double *step, bool searches) {
    bool slight = vector_largest(step, self->count + 1) <= self->section->error;
    for (int halved = 0; !shot->lap.changed && halved <= (searches ? HALVINGS : 0); halved++) {
        bool taken = try_lap(self, shot, shot_position(self, shot), step, ldexp(1, -halved));
        if (taken && (slight || (is_better(self, shot) && !self->trial.lap.changed))) {
            shot_swap(shot, &self->trial);
            return true;
        }
    }
    if (!searches && !shot->lap.changed) {
        shot_swap(shot, &self->trial);
        return fail(self,
                    isnan(shot->lap.period) ? self->fault : "Newton's method does not converge");
    }
    bool taken = try_lap(self, shot, shot->lap.end, NULL, 0);
    shot_swap(shot, &self->trial);
    return taken;
}

static bool give_up(Shooter *self, const Shot *shot) {
    const char *changed = shot->lap.changed;
    Arena *arena = self->section->arena;
    const char *why =
        !changed   ? is_nearly_singular(self, shot)
                         ? "Newton's method does not converge, as a multiplier is near 1"
                         : "Newton's method does not converge"
        : *changed ? arena_format(arena, "'%s' does not come back to its value", changed)
                   : "the run does not come back to its mode";
    return fail(self,
                arena_format(arena, "%s; try another number of returns, or another start", why));
}

/* A search must close twice running, which a model that changes with time would not do. Steps that
 * no longer shrink are down to the errors, unless they go back and forth across a grazing. */
static bool iterate(Shooter *self, const double *normal, bool searches, Shot *shot) {
    double error = self->section->error;
    double rtol = larger(self->section->run->settings.rtol, TIGHTEST_RTOL);
    double last = INFINITY;
    double *step = self->step;
    self->moved = 0;
    for (int round = 0, closed = 0; round < (searches ? SEARCH_ROUNDS : CORRECTION_ROUNDS);
         round++) {
        /* Ever smaller turns around an equilibrium, or ever lower bounces, would close as well. */
        if (shot_motion(self, shot) < error) {
            return fail(self, "the orbit shrinks to a point");
        }
        find_multipliers(self, shot);
        double left = solve(self, shot, shot->gap, normal, step);
        double size = vector_largest(step, self->count + 1);
        double gap = vector_largest(shot->gap, self->count);
        bool closes = !shot->lap.changed && left <= error &&
                      (size <= error || gap <= NOISE * rtol) &&
                      larger(gap, size) <= sqrt(error) * shot_motion(self, shot);
        closed = closes ? closed + 1 : 0;
        if (closed > searches &&
            (size <= rtol ||
             (size > last / 2 && !lap_differs(self->section, &self->trial.lap, &shot->lap)))) {
            return conclude(self, shot);
        }
        last = size;
        self->moved += size;
        if (!advance(self, shot, step, searches)) {
            return false;
        }
    }
    return give_up(self, shot);
}

bool shot_search(Shooter *shooter, Shot *shot) {
    return iterate(shooter, NULL, true, shot);
}

bool shot_correct(Shooter *shooter, const double *normal, Shot *shot) {
    return iterate(shooter, normal, false, shot);
}

int shot_least_returns(Shooter *shooter, const Shot *shot, double nearness) {
    int returns = shooter->returns, least = 1;
    for (; least < returns; least++) {
        shooter->returns = least;
        if (returns % least == 0 && try_lap(shooter, shot, shot->lap.end, NULL, 0) &&
            !shooter->trial.lap.changed &&
            vector_largest(shooter->trial.gap, shooter->count) < nearness &&
            section_misfit(shooter->section, shooter->trial.lap.period) == 0) {
            break;
        }
    }
    shooter->returns = returns;
    return least;
}
