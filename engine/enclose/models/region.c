/* Bounds by branch and bound. A limit enters twice: it cuts the box down, and a multiple of it is
 * added to the quantity, which can only raise that for members (Lagrange). */
#include "enclose/models/region.h"

#include <string.h>

/* The ends of a zoom are multiples of this, so its center and radius are exact. */
static const double GRAIN = 0x1p-30;

/* A search ends when its bound is so near to a value that is reached, relative to the range. */
static const double CLOSE_IN_FULL = 1e-7, CLOSE_IN_BRIEF = 1e-4;

static double linear_term(Model a, int variable) {
    return a->degree > 0 ? a->terms[1 + variable] : 0;
}

/* The most that the terms of degree two and higher add. */
static double curved_part(Space *space, Model a) {
    const Basis *basis = &space->basis;
    double sum = 0;
    for (int i = 1 + basis->variables; i < basis->ends[a->degree]; i++) {
        sum += basis->is_square[i] && a->terms[i] < 0 ? 0 : fabs(a->terms[i]);
    }
    space->work += basis->ends[a->degree];
    return sum * (1 + 0x1p-30);
}

static double plain_top(Space *space, Model a) {
    double rise = round_up(round_up(a->norms[1] + curved_part(space, a)) + model_slack(a));
    return model_is_finite(a) ? round_up(a->terms[0] + rise) : INFINITY;
}

static bool always_holds(Model limit) {
    return !model_is_finite(limit) || model_range(limit).low >= 0;
}

Region region_with(Region region, Model limit) {
    if (always_holds(limit)) {
        return region;
    }
    if (region.count == MOST_LIMITS) {
        memmove(region.limits, region.limits + 1, --region.count * sizeof(Model));
    }
    region.limits[region.count++] = limit;
    return region;
}

/* The coefficient of an input, or after those of the spare error. */
static double slope_of(const Space *space, Model a, int j) {
    double spare = a->noise ? a->noise[SPARE_NOISE] : 0;
    return j < space->basis.variables ? linear_term(a, j) : spare;
}

static double linear_top(const Space *space, Model a, double multiple, Model limit) {
    double top = multiple * limit->terms[0];
    for (int j = 0; j <= space->basis.variables; j++) {
        top += fabs(slope_of(space, a, j) + multiple * slope_of(space, limit, j));
    }
    return top;
}

/* For the linear parts, the best multiple is one that cancels a slope, or 0. */
static double best_multiple(const Space *space, Model a, Model limit) {
    double best = 0;
    double least = linear_top(space, a, 0, limit);
    for (int j = 0; j <= space->basis.variables; j++) {
        double multiple = -slope_of(space, a, j) / slope_of(space, limit, j);
        double top = multiple > 0 ? linear_top(space, a, multiple, limit) : INFINITY;
        best = top < least ? multiple : best;
        least = fmin(least, top);
    }
    return best;
}

static double limited_top(Space *space, const Region *region, Model a) {
    double top = plain_top(space, a);
    for (int i = region->count - 1; i >= 0; i--) {
        double multiple = best_multiple(space, a, region->limits[i]);
        Model raised = multiple > 0 ? model_sum(space, a, multiple, region->limits[i]) : a;
        double raised_top = multiple > 0 ? plain_top(space, raised) : top;
        a = raised_top < top ? raised : a;
        top = fmin(top, raised_top);
    }
    return top;
}

/* Narrows each side of the box to where the limit can hold, given the other sides. */
static bool narrow_by(Space *space, Range *sides, Model limit) {
    int n = space->basis.variables;
    double top = limit->terms[0] + curved_part(space, limit) + model_slack(limit) +
                 0x1p-45 * (n + 4) * model_size(limit);
    for (int j = 0; j < n; j++) {
        double slope = linear_term(limit, j);
        top += slope * (slope > 0 ? sides[j].high : sides[j].low);
    }
    for (int j = 0; j < n && top >= 0; j++) {
        double slope = linear_term(limit, j);
        if (slope > 0) {
            sides[j].low =
                fmax(sides[j].low, (floor((sides[j].high - top / slope) / GRAIN) - 1) * GRAIN);
        } else if (slope < 0) {
            sides[j].high =
                fmin(sides[j].high, (ceil((sides[j].low - top / slope) / GRAIN) + 1) * GRAIN);
        }
    }
    return !(top < 0);
}

static Zoom whole_box(Space *space) {
    int n = space->basis.variables;
    Zoom zoom = {ARENA_NEW(space->arena, double, n), ARENA_NEW(space->arena, double, n)};
    for (int j = 0; j < n; j++) {
        zoom.radius[j] = 1;
    }
    return zoom;
}

bool region_zoom(Space *space, const Region *region, Zoom *zoom) {
    int n = space->basis.variables;
    Range *sides = ARENA_NEW(space->arena, Range, n);
    for (int j = 0; j < n; j++) {
        sides[j] = (Range){-1, 1};
    }
    for (int i = 0; i < region->count; i++) {
        if (!narrow_by(space, sides, region->limits[i])) {
            return false;
        }
    }
    *zoom = whole_box(space);
    for (int j = 0; j < n; j++) {
        zoom->center[j] = range_middle(sides[j]);
        zoom->radius[j] = range_width(sides[j]) / 2;
    }
    return true;
}

bool zoom_is_worthwhile(const Space *space, Zoom zoom) {
    double volume = 1;
    for (int j = 0; j < space->basis.variables; j++) {
        volume *= zoom.radius[j];
    }
    return volume < 0.9;
}

Region region_zoomed(Space *space, const Region *region, Zoom zoom) {
    Region part = {0};
    for (int i = 0; i < region->count; i++) {
        part = region_with(part, model_zoomed(space, region->limits[i], zoom));
    }
    return part;
}

typedef struct {
    Model a;
    Region region;
    double top;
} Part;

/* The result is the greater of `floor` and the parts' tops, so any floor is sound. */
typedef struct {
    Space *space;
    LIST(Part) parts;
    double floor;
} Search;

/* The greatest value at the corner where `guide` is greatest to first order. */
static double corner_value(Space *space, Model a, Model guide) {
    const Basis *basis = &space->basis;
    int count = basis->ends[a->degree];
    bool *negative = ARENA_NEW(space->arena, bool, count);
    double sum = a->terms[0] + model_slack(a);
    for (int i = 1; i < count; i++) {
        int last = basis->last[i];
        negative[i] =
            negative[basis->lowered[i * basis->variables + last]] != (linear_term(guide, last) < 0);
        sum += negative[i] ? -a->terms[i] : a->terms[i];
    }
    space->work += 4 * (int64_t)count;
    return sum;
}

static void raise_floor(Search *search, Model a, const Region *region) {
    bool has_center = true;
    bool has_corner = true;
    for (int i = 0; i < region->count; i++) {
        Model limit = region->limits[i];
        has_center = has_center && limit->terms[0] + model_slack(limit) >= 0;
        has_corner = has_corner && corner_value(search->space, limit, a) >= 0;
    }
    double center = has_center ? a->terms[0] + model_slack(a) : -INFINITY;
    double corner = has_corner ? corner_value(search->space, a, a) : -INFINITY;
    search->floor = fmax(search->floor, fmax(center, corner));
}

static void add_part(Search *search, const Part *whole, Zoom zoom) {
    Space *space = search->space;
    Part part = {model_zoomed(space, whole->a, zoom), region_zoomed(space, &whole->region, zoom),
                 0};
    part.top = fmin(whole->top, limited_top(space, &part.region, part.a));
    raise_floor(search, part.a, &part.region);
    LIST_PUSH(space->arena, search->parts, part);
}

int region_input_to_cut(Space *space, const Model *models, int count) {
    const Basis *basis = &space->basis;
    int n = basis->variables;
    double *shares = ARENA_NEW(space->arena, double, n);
    for (const Model *a = models; a < models + count; a++) {
        for (int i = 1; i < basis->ends[(*a)->degree]; i++) {
            for (int j = 0; j < n; j++) {
                shares[j] += basis->exponents[i * n + j] * fabs((*a)->terms[i]) / (*a)->varying;
            }
        }
    }
    int cut = 0;
    for (int j = 1; j < n; j++) {
        cut = shares[j] > shares[cut] ? j : cut;
    }
    return cut;
}

static void bisect(Search *search, const Part *part) {
    Space *space = search->space;
    Model models[MOST_LIMITS + 1] = {part->a};
    memcpy(models + 1, part->region.limits, (size_t)part->region.count * sizeof(Model));
    int cut = region_input_to_cut(space, models, part->region.count + 1);
    Zoom zoom = whole_box(space);
    zoom.radius[cut] = 0.5;
    for (int side = -1; side <= 1; side += 2) {
        zoom.center[cut] = side * 0.5;
        add_part(search, part, zoom);
    }
}

/* Only members above the floor are of interest. */
static void divide(Search *search, Part part) {
    Space *space = search->space;
    Region wanted = part.region;
    if (isfinite(search->floor)) {
        wanted = region_with(wanted, model_sum(space, part.a, -search->floor, space->one));
    }
    Zoom zoom;
    if (!region_zoom(space, &wanted, &zoom)) {
        return;
    }
    if (zoom_is_worthwhile(space, zoom)) {
        add_part(search, &part, zoom);
    } else if (space->basis.variables > 0) {
        bisect(search, &part);
    } else {
        LIST_PUSH(space->arena, search->parts, part);
    }
}

static Part take_highest(Search *search) {
    Part *parts = search->parts.items;
    int highest = 0;
    for (int i = 1; i < search->parts.count; i++) {
        highest = parts[i].top > parts[highest].top ? i : highest;
    }
    Part taken = parts[highest];
    parts[highest] = parts[--search->parts.count];
    return taken;
}

/* An upper bound. With `for_sign` it matters only whether that is negative. */
static double search_top(Space *space, const Region *region, Model a, int effort, bool for_sign) {
    Search search = {.space = space, .floor = for_sign ? -DBL_MIN : -INFINITY};
    Part part = {a, *region, limited_top(space, region, a)};
    double close = effort < FULL_SEARCH ? CLOSE_IN_BRIEF : CLOSE_IN_FULL;
    double tolerance = for_sign ? 0 : close * a->varying + model_slack(a) / 16;
    if (effort > QUICK_SEARCH && part.top > search.floor && isfinite(part.top)) {
        raise_floor(&search, a, region);
    }
    while (--effort > 0 && isfinite(part.top) && part.top > search.floor + tolerance &&
           !(for_sign && search.floor >= 0)) {
        divide(&search, part);
        if (search.parts.count == 0) {
            return search.floor;
        }
        part = take_highest(&search);
    }
    return fmax(search.floor, part.top);
}

Range region_range(Space *space, const Region *region, Model a, int effort) {
    Range range = model_range(a);
    if (model_is_interval(a)) {
        return range;
    }
    Arena *outer = space_enter(space);
    range.high = fmin(range.high, search_top(space, region, a, effort, false));
    range.low =
        fmax(range.low, -search_top(space, region, model_scaled(space, a, -1), effort, false));
    space_leave(space, outer);
    return range;
}

bool region_has_sign(Space *space, const Region *region, Model a, int sign) {
    Range range = model_range(a);
    if (sign > 0 ? range.low > 0 : range.high < 0) {
        return true;
    }
    Arena *outer = space_enter(space);
    double top = search_top(space, region, model_scaled(space, a, -sign), BRIEF_SEARCH, true);
    space_leave(space, outer);
    return top < 0;
}

static Region without(Region region, int index) {
    region.count--;
    memmove(region.limits + index, region.limits + index + 1,
            (size_t)(region.count - index) * sizeof(Model));
    return region;
}

bool region_is_empty(Space *space, const Region *region) {
    if (region->count == 0) {
        return false;
    }
    Region others = without(*region, region->count - 1);
    return region_has_sign(space, &others, region->limits[others.count], -1);
}

Region region_simplified(Space *space, Region region) {
    for (int i = region.count - 1; i >= 0; i--) {
        Region others = without(region, i);
        region = region_has_sign(space, &others, region.limits[i], 1) ? others : region;
    }
    return region;
}
