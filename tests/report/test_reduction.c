/* What is left of a long run once it fits a page. */
#include "output/report/curve.h"
#include "output/report/ends.h"
#include "output/report/marks.h"
#include "output/report/orbit.h"
#include "support/random.h"

#include <criterion/criterion.h>
#include <math.h>

static Curve small_curve(void) {
    Curve curve;
    cr_assert(curve_init(&curve, 400, 1));
    return curve;
}

/* No sample may stick out of the points that were kept of its slot. */
static void check_peaks(const Curve *curve, const double *values, int count, double direction) {
    int first = 0;
    for (int i = 0; i < count; i++) {
        double start = floor(i / curve->slot) * curve->slot;
        while (curve->points[first].t * direction < start) {
            first++;
        }
        bool above = false;
        bool below = false;
        for (int k = first; k < curve->count; k++) {
            if (curve->points[k].t * direction >= start + curve->slot) {
                break;
            }
            above |= curve->points[k].value >= values[i];
            below |= curve->points[k].value <= values[i];
        }
        if (!above || !below) {
            cr_assert_fail("sample %d was lost", i);
        }
    }
}

Test(curve, every_slot_keeps_its_peaks_forward_and_backward) {
    enum { COUNT = 30000 };
    static double values[COUNT];
    uint64_t seed = 7;
    for (int direction = -1; direction <= 1; direction += 2) {
        Curve curve = small_curve();
        for (int i = 0; i < COUNT; i++) {
            values[i] = pow(random_between(&seed, -1, 1), 101);
            curve_add(&curve, direction * i, values[i]);
        }
        cr_assert(curve.slot > 0 && curve.slot <= COUNT / 30.0);
        cr_assert_eq(curve.points[curve.count - 1].t, direction * (COUNT - 1));
        check_peaks(&curve, values, COUNT, direction);
        curve_free(&curve);
    }
}

Test(curve, a_short_one_keeps_its_jumps_and_drops_only_repeats) {
    const CurvePoint given[] = {{0, 1}, {1, 1}, {2, 1}, {2, 5}, {2, 5}, {3, 4}};
    const CurvePoint kept[] = {{0, 1}, {2, 1}, {2, 5}, {3, 4}};
    Curve curve = small_curve();
    for (size_t i = 0; i < sizeof given / sizeof *given; i++) {
        curve_add(&curve, given[i].t, given[i].value);
    }
    cr_assert_eq(curve.count, 4);
    cr_assert_arr_eq(curve.points, kept, sizeof kept);
    curve_free(&curve);
}

Test(curve, a_gap_of_one_sample_survives) {
    Curve curve = small_curve();
    for (int i = 0; i < 10000; i++) {
        curve_add(&curve, i, i == 1234 ? NAN : sin(i));
    }
    int gaps = 0;
    for (int i = 0; i < curve.count; i++) {
        gaps += isnan(curve.points[i].value) && curve.points[i].t == 1234;
    }
    cr_assert_eq(gaps, 1);
    curve_free(&curve);
}

Test(curve, any_number_of_jumps_fit_at_one_instant) {
    Curve curve = small_curve();
    for (int i = 0; i < 10000; i++) {
        curve_add(&curve, 3, i == 5000 ? 1e9 : -i);
    }
    double low;
    double high;
    curve_range(&curve, &low, &high);
    cr_assert(low == -9999 && high == 1e9);
    curve_free(&curve);
}

static const PhasePath *circle(int turns, int points_per_turn) {
    static PhasePath orbit;
    orbit_init(&orbit, 2);
    for (int i = 0; i <= turns * points_per_turn; i++) {
        double t = 2 * M_PI * i / points_per_turn;
        orbit_add(&orbit, t, (const double[]){cos(t), sin(t)});
    }
    for (int i = 1; i < orbit.count; i++) {
        double angle = orbit.cells[3 * i] - orbit.cells[3 * (i - 1)];
        if (1 - cos(angle / 2) > 0.003) {
            cr_assert_fail("chord %d cuts the circle", i);
        }
    }
    return &orbit;
}

Test(orbit, dense_samples_are_thinned_to_the_end) {
    const PhasePath *orbit = circle(20, 10000);
    cr_assert_not(orbit->cut_short);
    cr_assert_float_eq(orbit->cells[3 * (orbit->count - 1)], 40 * M_PI, 1e-9);
}

Test(orbit, a_long_one_ends_early_rather_than_cut_corners) {
    cr_assert(circle(2000, 100)->cut_short);
}

Test(marks, rare_events_stay_and_common_ones_are_not_aliased) {
    static Marks marks;
    for (int i = 0; i < 300000; i++) {
        saltus_event event = {
            .t = i, .name = i % 10000 == 9999 ? "rare" : "tick", .classes = "SE-O"};
        marks_add(&marks, &event, (const double[ORBIT_MAX_VARIABLES]){i % 2});
    }
    int rare = 0;
    double odd = 0;
    for (int i = 0; i < marks.count; i++) {
        rare += marks.items[i].kind == 1;
        odd += marks.items[i].values[0];
    }
    cr_assert_eq(rare, 30);
    cr_assert_eq(marks.kinds[0].count, 299970);
    cr_assert_geq(marks.count, MAX_MARKS / 3);
    cr_assert_float_eq(odd / marks.count, 0.5, 0.03);
}

Test(ends, lists_of_any_length_keep_their_first_and_last_items) {
    for (int64_t count = ENDS_PLACES - 2; count < 4 * ENDS_PLACES; count += count / 200) {
        int64_t places[ENDS_PLACES] = {0};
        for (int64_t i = 0; i < count; i++) {
            places[ends_place(i)] = i;
        }
        int64_t listed = 0;
        for (int64_t i = 0; i < count; i = ends_next(i, count)) {
            listed += places[ends_place(i)] == i;
        }
        cr_assert_eq(listed, count < ENDS_PLACES ? count : ENDS_PLACES);
    }
}
