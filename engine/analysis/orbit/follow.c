/* Pseudo-arclength continuation. Where two orbits of a branch differ in kind, bisection finds the
 * point between them: unlike a secant method it does not mind that multipliers jump at a grazing.
 */
#include "analysis/orbit/search.h"

#include <string.h>

enum { MOST_ORBITS = 5000 };

/* Lengths are in units of the sizes, in which the parameter's range is 1. */
static const double LONGEST_STEP = 0.02;
static const double LEAST_COSINE = 0.97; /* between successive tangents */

typedef struct {
    saltus_orbit_search *search;
    Shooter *shooter;
    int count;
    double least_step;
    double leap; /* a step that is short, but takes a special point beyond the errors */
    Shot here, next;
    double *start;
    const char *end; /* why the branch ends early */
    bool over;
} Follower;

static double value_of(const Follower *self, const Shot *shot) {
    return shot->lap.end[self->count];
}

/* ---- What tells orbits apart ---- */

typedef struct {
    bool doubled;   /* an odd number of multipliers lie below -1 */
    bool diverged;  /* and above 1 */
    bool rising;    /* the parameter is */
    int spiralling; /* complex ones outside the unit circle */
} Kind;

static Kind kind_of(const Follower *self, const Shot *shot) {
    Kind kind = {.rising = shot->tangent[self->count] > 0};
    for (int i = 0; i < shot->multiplier_count; i++) {
        double real = shot->multipliers[2 * i], imaginary = shot->multipliers[2 * i + 1];
        kind.doubled ^= imaginary == 0 && real < -1;
        kind.diverged ^= imaginary == 0 && real > 1;
        kind.spiralling +=
            imaginary != 0 && hypot(real, imaginary) > 1 + self->shooter->section->error;
    }
    return kind;
}

static const char *grazed(const Follower *self) {
    return lap_differs(self->shooter->section, &self->here.lap, &self->next.lap);
}

static bool is_alike(const Follower *self) {
    Kind a = kind_of(self, &self->here), b = kind_of(self, &self->next);
    return a.doubled == b.doubled && a.diverged == b.diverged && a.rising == b.rising &&
           a.spiralling == b.spiralling && !grazed(self);
}

/* ---- Steps ---- */

static bool predict(Follower *self, const double *tangent, double length) {
    const double *position = shot_position(self->shooter, &self->here);
    for (int k = 0; k <= self->count; k++) {
        self->start[k] = position[k] + length * tangent[k];
    }
    return shot_take(self->shooter, &self->here.lap, self->start, &self->next);
}

/* Fills `next`. A correction that is longer than the step has found another branch. */
static bool step_along(Follower *self, const double *tangent, double length) {
    Shooter *shooter = self->shooter;
    if (!predict(self, tangent, length) || !shot_correct(shooter, tangent, &self->next)) {
        return false;
    }
    shot_find_tangent(shooter, tangent, &self->next);
    shooter->fault = "the branch turns too sharply";
    return shooter->moved <= length + self->leap;
}

static bool step(Follower *self, double length) {
    return step_along(self, self->here.tangent, length);
}

static bool is_straight(const Follower *self) {
    double products[3] = {0};
    for (int k = 0; k <= self->count; k++) {
        double a = self->here.tangent[k] / self->next.sizes[k],
               b = self->next.tangent[k] / self->next.sizes[k];
        products[0] += a * a;
        products[1] += b * b;
        products[2] += a * b;
    }
    return products[2] > LEAST_COSINE * sqrt(products[0] * products[1]);
}

static void add_orbit(Follower *self, const Shot *shot) {
    branch_add(self->search, shot);
    if (self->search->branch.count >= MOST_ORBITS) {
        self->end = "it has too many orbits; follow a shorter range";
    }
}

/* The length of the step to the end of the range that lies ahead. */
static double room_ahead(const Follower *self, double *bound) {
    const saltus_orbit_search *search = self->search;
    double rate = self->here.tangent[self->count];
    *bound = rate > 0 ? larger(search->from, search->to) : smaller(search->from, search->to);
    return rate == 0 ? INFINITY : (*bound - value_of(self, &self->here)) / rate;
}

static bool step_to_bound(Follower *self, double length, double bound) {
    Shooter *shooter = self->shooter;
    const double *position = shot_position(shooter, &self->here);
    for (int k = 0; k < self->count; k++) {
        self->start[k] = position[k] + length * self->here.tangent[k];
    }
    self->start[self->count] = bound;
    if (!shot_take(shooter, &self->here.lap, self->start, &self->next) ||
        !shot_correct(shooter, NULL, &self->next)) {
        return false;
    }
    shot_find_tangent(shooter, self->here.tangent, &self->next);
    return true;
}

/* ---- Special points ---- */

static void add_special(Follower *self, const char *kind, double value, const char *guard) {
    saltus_orbit_search *search = self->search;
    saltus_special_point *point = ARENA_NEW(search->inquiry.arena, saltus_special_point, 1);
    *point = (saltus_special_point){kind, value, search->branch.count - 1, guard};
    LIST_PUSH(search->inquiry.arena, search->special, point);
}

/* The modulus of the complex multiplier that is nearest to the unit circle. */
static double nearest_modulus(const Shot *shot) {
    double nearest = INFINITY;
    for (int i = 0; i < shot->multiplier_count; i++) {
        double modulus = hypot(shot->multipliers[2 * i], shot->multipliers[2 * i + 1]);
        nearest = shot->multipliers[2 * i + 1] != 0 && fabs(modulus - 1) < fabs(nearest - 1)
                      ? modulus
                      : nearest;
    }
    return nearest;
}

/* A doubled orbit seems to turn where it is born, as its two halves change places. */
static void add_turn(Follower *self) {
    Shooter *shooter = self->shooter;
    bool is_born = shot_least_returns(shooter, &self->here, sqrt(shooter->section->error)) * 2 ==
                   shooter->returns;
    add_special(self, is_born ? "period-doubling" : "fold", value_of(self, &self->here), "");
    self->end = is_born ? "the orbit joins one of half its period" : NULL;
}

static void name_change(Follower *self) {
    Kind a = kind_of(self, &self->here), b = kind_of(self, &self->next);
    double value = value_of(self, &self->here);
    if (a.rising != b.rising && a.diverged != b.diverged) {
        add_special(self, "fold", value, "");
    } else if (a.rising != b.rising) {
        add_turn(self);
    } else if (a.diverged != b.diverged) {
        add_special(self, "branch-point", value, "");
    }
    if (a.doubled != b.doubled) {
        add_special(self, "period-doubling", value, "");
    }
    double near = nearest_modulus(&self->here) - 1, far = nearest_modulus(&self->next) - 1;
    if (a.spiralling != b.spiralling && fabs(near) < NOISE * self->shooter->section->error &&
        isfinite(far)) {
        add_special(self, "torus",
                    value + (value_of(self, &self->next) - value) * near / (near - far), "");
    }
}

/* The branch has a corner, and may go on in either sense of the tangent that holds beyond it. */
static bool turn_corner(Follower *self) {
    if (!predict(self, self->here.tangent, self->leap)) {
        return false;
    }
    shot_find_tangent(self->shooter, self->here.tangent, &self->next);
    double *tangent = arena_copy(self->shooter->section->arena, self->next.tangent,
                                 (size_t)self->count + 1, sizeof *tangent);
    for (int sense = 0; sense < 2; sense++) {
        if (step_along(self, tangent, self->leap) && grazed(self)) {
            return true;
        }
        for (int k = 0; k <= self->count; k++) {
            tangent[k] = -tangent[k];
        }
    }
    return false;
}

/* Something changes within this length. Returns false if that was only the predictor's error. */
static bool pass_change(Follower *self, double length) {
    bool moved = false;
    while (length > self->least_step && !atomic_load(&self->search->inquiry.interrupted)) {
        length /= 2;
        if (step(self, length) && is_alike(self)) {
            shot_swap(&self->here, &self->next);
            moved = true;
        }
    }
    if (moved) {
        add_orbit(self, &self->here);
    }
    bool closes = step(self, self->leap);
    const char *guard =
        closes || predict(self, self->here.tangent, self->leap) || isnan(self->next.lap.period)
            ? grazed(self)
            : NULL;
    if (guard) {
        add_special(self, "grazing", value_of(self, &self->here), guard);
        closes = closes || turn_corner(self);
        self->end = closes ? self->end : "no orbit was found beyond the grazing";
    } else if (closes) {
        name_change(self);
    }
    bool changed = guard || (closes && !is_alike(self));
    if (closes && !self->end) {
        shot_swap(&self->here, &self->next);
        add_orbit(self, &self->here);
    }
    return changed;
}

/* Returns the length of the next step. */
static double take_step(Follower *self, double length) {
    double bound, room = room_ahead(self, &bound);
    if (room <= 0) {
        self->over = true;
        return length;
    }
    bool is_last = room <= length;
    length = is_last ? room : length;
    bool closes = is_last ? step_to_bound(self, length, bound) : step(self, length);
    if (closes && is_alike(self) && is_straight(self)) {
        if (saltus_run_warning(self->search->run, 0)) {
            branch_review(self->search, &self->next);
        }
        shot_swap(&self->here, &self->next);
        add_orbit(self, &self->here);
        return smaller(1.5 * length, LONGEST_STEP);
    }
    if (grazed(self) || (closes && !is_alike(self) && (is_straight(self) || length < self->leap))) {
        return pass_change(self, length) ? length : length / 2;
    }
    return length / 2;
}

const char *branch_follow(saltus_orbit_search *search, Shot *first) {
    Shooter *shooter = &search->shooter;
    Section *section = shooter->section;
    int count = shooter->count;
    Follower self = {search,
                     shooter,
                     count,
                     .least_step = larger(search->run->settings.rtol, NOISE * TIGHTEST_RTOL),
                     .leap = smaller(larger(NOISE * section->error, 1e-6), LONGEST_STEP / NOISE),
                     .here = *first,
                     .next = shot_create(shooter),
                     .start = ARENA_NEW(section->arena, double, count + 1)};
    if (shot_isolation(first) < section->error) {
        return "an orbit that is not isolated has no branch to follow";
    }
    self.start[count] = search->to - search->from;
    shot_find_tangent(shooter, self.start, &self.here);
    for (double length = LONGEST_STEP / 4; !self.over && !self.end;) {
        length = take_step(&self, length);
        if (atomic_load(&search->inquiry.interrupted)) {
            return NULL;
        }
        if (length < self.leap / NOISE && !self.end && !(room_ahead(&self, self.start) <= 0)) {
            self.end = shot_isolation(&self.here) < sqrt(self.leap) &&
                               shot_motion(shooter, &self.here) < sqrt(self.leap)
                           ? "the orbit shrinks to a point"
                           : shooter->fault;
        }
    }
    return self.end ? arena_format(section->arena, "the branch ends at %s = %.9g: %s",
                                   search->result.followed, value_of(&self, &self.here), self.end)
                    : NULL;
}
