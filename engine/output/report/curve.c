#include "output/report/curve.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { LEAST_POINTS = 32, MOST_POINTS = 20000 };

bool curve_init(Curve *curve, int budget, int curve_count) {
    int capacity = (int)fmin(fmax((double)budget / curve_count, LEAST_POINTS), MOST_POINTS);
    *curve = (Curve){.points = malloc((size_t)capacity * sizeof(CurvePoint)), .capacity = capacity};
    return curve->points != NULL;
}

void curve_free(Curve *curve) {
    free(curve->points);
}

/* Moves the points of one slot that are to be kept to `kept`, and returns how many they are. */
static int keep_extremes(const CurvePoint *points, int count, CurvePoint *kept) {
    int lowest = 0;
    int highest = 0;
    int gap = 0;
    for (int i = 1; i < count; i++) {
        if (isnan(points[i].value)) {
            gap = i;
            continue;
        }
        lowest = points[i].value >= points[lowest].value ? lowest : i;
        highest = points[i].value <= points[highest].value ? highest : i;
    }
    int kept_count = 0;
    for (int i = 0; i < count; i++) {
        if (i == 0 || i == lowest || i == highest || i == gap || i == count - 1) {
            kept[kept_count++] = points[i];
        }
    }
    return kept_count;
}

static void reduce_to_slots(Curve *curve) {
    CurvePoint *points = curve->points;
    double origin = points[0].t;
    int kept = curve->settled;
    for (int first = kept, end = kept; first < curve->count; first = end) {
        double slot_end = (floor(fabs(points[first].t - origin) / curve->slot) + 1) * curve->slot;
        do {
            end++;
        } while (end < curve->count && fabs(points[end].t - origin) < slot_end);
        curve->settled = kept;
        kept += keep_extremes(points + first, end - first, points + kept);
    }
    curve->count = kept;
}

/* Slots are powers of two, so that each new one is made of whole old ones. */
static void make_room(Curve *curve) {
    double span = fabs(curve->points[curve->count - 1].t - curve->points[0].t);
    double finest = exp2(logb(fmax(span / curve->capacity, DBL_MIN)));
    if (finest > curve->slot) {
        curve->slot = finest;
        curve->settled = 0;
    }
    reduce_to_slots(curve);
    while (curve->count > curve->capacity / 4 * 3) {
        curve->slot *= 2;
        curve->settled = 0;
        reduce_to_slots(curve);
    }
}

static bool same(double a, double b) {
    return a == b || (isnan(a) && isnan(b));
}

void curve_add(Curve *curve, double t, double value) {
    if (!(fabs(t) < DBL_MAX / 8)) {
        return;
    }
    CurvePoint *end = curve->points + curve->count;
    if (curve->count >= 1 && end[-1].t == t && same(end[-1].value, value)) {
        return;
    }
    if (curve->count >= 2 && same(end[-1].value, value) && same(end[-2].value, value)) {
        end[-1].t = t;
        return;
    }
    if (curve->count == curve->capacity) {
        make_room(curve);
    }
    curve->points[curve->count++] = (CurvePoint){t, value};
}

void curve_range(const Curve *curve, double *low, double *high) {
    *low = INFINITY;
    *high = -INFINITY;
    for (int i = 0; i < curve->count; i++) {
        if (isfinite(curve->points[i].value)) {
            *low = fmin(*low, curve->points[i].value);
            *high = fmax(*high, curve->points[i].value);
        }
    }
}
