#include "enclose/members.h"

#include "support/random.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_ROWS = 16, MOST_COLUMNS = 8, TEXT_SIZE = 64, CORNERS = 8, POINTS = 11 };

typedef struct {
    char texts[2][TEXT_SIZE];
    saltus_bound bound;
} Kept;

typedef struct {
    int count;
    Kept values[MOST_ROWS][MOST_COLUMNS], tubes[MOST_ROWS][MOST_COLUMNS];
    int columns;
    double spacing;
} Rows;

static void keep(Kept *kept, saltus_bound bound) {
    kept->bound = bound;
    if (bound.low_text) {
        snprintf(kept->texts[0], TEXT_SIZE, "%s", bound.low_text);
        snprintf(kept->texts[1], TEXT_SIZE, "%s", bound.high_text);
        kept->bound.low_text = kept->texts[0];
        kept->bound.high_text = kept->texts[1];
    }
}

/* Leaves out the last row of a run that failed or stopped, which is at no time of the grid. */
static bool keep_row(void *user, const saltus_bounds_sample *sample) {
    Rows *rows = user;
    if (sample->t.width > 1e-12 || fabs(sample->t.low - rows->count * rows->spacing) > 1e-12) {
        return true;
    }
    cr_assert_lt(rows->count, MOST_ROWS);
    for (int i = 0; i < rows->columns; i++) {
        keep(&rows->values[rows->count][i], sample->values[i]);
        keep(&rows->tubes[rows->count][i], (sample->tube ? sample->tube : sample->values)[i]);
    }
    rows->count++;
    return true;
}

static bool are_inside(const saltus_bound *points, const saltus_bound *boxes, int count) {
    bool inside = true;
    for (int i = 0; i < count; i++) {
        inside =
            inside && (!points[i].low_text || (boxes[i].low_text && overlap(points[i], boxes[i])));
    }
    return inside;
}

static bool is_firing_inside(const saltus_proved_event *single, const saltus_proved_event *wide,
                             int count) {
    return strcmp(single->name, wide->name) == 0 && single->from == wide->from &&
           are_inside(&single->t, &wide->t, 1) && are_inside(single->before, wide->before, count) &&
           are_inside(single->after, wide->after, count);
}

/* Whether a possible event covers the firing: by its number, or as any firing if `any`. */
static bool is_possible(const saltus_proof *point, int k, const saltus_proof *box, int count,
                        bool any) {
    int ordinal = 0;
    for (int i = 0; i <= k && !any; i++) {
        ordinal += strcmp(point->events[i]->name, point->events[k]->name) == 0;
    }
    bool found = false;
    for (int i = 0; i < box->possible_count; i++) {
        found = found || (box->possible[i]->ordinal == ordinal &&
                          is_firing_inside(point->events[k], box->possible[i], count));
    }
    return found;
}

static void expect_run_inside(const saltus_proof *point, Proof proof) {
    const saltus_proof *box = proof.is;
    const saltus_model_info *info = saltus_model_describe(proof.model);
    int count = info->variable_count;
    int matched = 0;
    for (int k = 0; k < point->event_count; k++) {
        const saltus_proved_event *single = point->events[k];
        if (is_possible(point, k, box, count, false)) {
            continue;
        }
        bool certain =
            matched < box->event_count && is_firing_inside(single, box->events[matched], count);
        bool beyond =
            box->status != SALTUS_PROVED && matched == box->event_count &&
            fabs(single->t.low) + single->t.width >= fmin(fabs(box->t.low), fabs(box->t.high));
        cr_expect(certain || beyond || is_possible(point, k, box, count, true),
                  "'%s' at %s is not covered in\n%s", single->name, single->t.low_text, info->text);
        matched += certain;
    }
    cr_expect_eq(matched, box->event_count, "%s", info->text);
    cr_expect(box->status != SALTUS_PROVED || (are_inside(point->values, box->values, count) &&
                                               are_inside(&point->t, &box->t, 1)),
              "%s", info->text);
}

/* The point has a row between each two of the box's, to test the tubes. */
static void expect_rows_inside(const Rows *point, const Rows *box, const char *text) {
    for (int k = 0; k < 2 * box->count - 1 && k < point->count; k++) {
        for (int i = 0; i < box->columns; i++) {
            const Kept *wide = k % 2 ? &box->tubes[k / 2 + 1][i] : &box->values[k / 2][i];
            cr_expect(are_inside(&point->values[k][i].bound, &wide->bound, 1),
                      "row %d, column %d of\n%s", k, i, text);
        }
    }
}

static Proof prove_at(const Trial *trial, const double *low, const double *high,
                      Settings settings) {
    char values[3][TEXT_SIZE];
    char always[TEXT_SIZE] = "";
    for (int j = 0; j < 3; j++) {
        snprintf(values[j], TEXT_SIZE, high ? "[%.6f, %.6f]" : "%.6f", low[j], high ? high[j] : 0);
    }
    if (high && trial->limit != 0) {
        snprintf(always, TEXT_SIZE, ", always: x < %g", trial->limit);
    }
    settings.on_sample = keep_row;
    settings.tube = high;
    return attempt(
        settings, "parameters: {a: %s}\nstates: {x: %s, y: %s}\n%s\nrun: {until: %g, sample: %g%s}",
        values[0], values[1], values[2], trial->model, trial->until,
        fabs(trial->until) / (high ? 4 : 8), always);
}

static void expect_limit_kept(const Trial *trial, const Rows *point, Proof box) {
    int x = variable_index(box, "x");
    for (int k = 0; k < point->count && box.is->always == SALTUS_ALWAYS_HOLDS; k++) {
        cr_expect_lt(point->values[k][x].bound.low, trial->limit, "%s",
                     saltus_model_describe(box.model)->text);
    }
}

/* The witness must be a member, and reach the limit around the time that is given. */
static void expect_limit_broken(const Trial *trial, Proof box) {
    const saltus_bound *values[3];
    for (int j = 0; j < 3; j++) {
        values[j] = &box.is->witness[variable_index(box, (const char *[]){"a", "x", "y"}[j])];
        cr_expect(values[j]->low > trial->low[j] - 1e-6 && values[j]->high < trial->high[j] + 1e-6);
    }
    Proof point =
        attempt((Settings){.precision = 64},
                "parameters: {a: %s}\nstates: {x: %s, y: %s}\n%s\nrun: {until: [%.17g, %.17g]}",
                values[0]->low_text, values[1]->low_text, values[2]->low_text, trial->model,
                fmax(box.is->always_t.low - 1e-9, fmin(trial->until, 0)),
                fmin(box.is->always_t.high + 1e-9, fmax(trial->until, 0)));
    double highest = final_value(point, "x").high;
    for (int k = 0; k < point.is->event_count; k++) {
        highest = fmax(highest, point.is->events[k]->before[variable_index(point, "x")].high);
    }
    cr_expect_geq(highest, trial->limit, "%s", saltus_model_describe(box.model)->text);
    proof_free(point);
}

Findings check_members(const Trial *trial, Settings settings, uint64_t *seed) {
    static Rows wide;
    static Rows narrow;
    wide = (Rows){.columns = 3, .spacing = trial->until / 4};
    settings.user = &wide;
    Proof box = prove_at(trial, trial->low, trial->high, settings);
    Findings findings = {box.is->status == SALTUS_PROVED, box.is->possible_count > 0,
                         box.is->always == SALTUS_ALWAYS_HOLDS ||
                             box.is->always == SALTUS_ALWAYS_FAILS};
    for (int k = 0; k < POINTS; k++) {
        double at[3];
        for (int j = 0; j < 3; j++) {
            double corner = k >> j & 1 ? trial->high[j] : trial->low[j];
            at[j] = k < CORNERS ? corner : random_between(seed, trial->low[j], trial->high[j]);
        }
        narrow = (Rows){.columns = 3, .spacing = trial->until / 8};
        Proof point = prove_at(trial, at, NULL, (Settings){.precision = 64, .user = &narrow});
        cr_expect(point.is->status == SALTUS_PROVED || !findings.proved, "%s",
                  saltus_model_describe(point.model)->text);
        if (point.is->status == SALTUS_PROVED) {
            expect_run_inside(point.is, box);
            expect_rows_inside(&narrow, &wide, saltus_model_describe(box.model)->text);
            expect_limit_kept(trial, &narrow, box);
        }
        proof_free(point);
    }
    if (box.is->always == SALTUS_ALWAYS_FAILS) {
        expect_limit_broken(trial, box);
    }
    proof_free(box);
    return findings;
}
