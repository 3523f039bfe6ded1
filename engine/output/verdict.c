/* Who wins a comparison. Only entries that found exactly the true events can. */
#include "output/scoreboard.h"

#include "output/text/columns.h"

#include <math.h>
#include <string.h>

/* Figures closer than this ratio are level. */
#define LEVEL 1.05

typedef const saltus_comparison_row *RankedRow;
typedef double (*RowMeasure)(RankedRow row);

static double total_time(RankedRow row) {
    return row->seconds;
}

/* SUNDIALS detects inside its root finding and the others before it, so only the sum is fair. */
static double finding_time(RankedRow row) {
    double seconds = row->detect_seconds + row->locate_seconds;
    return row->events > 0 && seconds > 0 ? seconds : NAN;
}

static double time_error(RankedRow row) {
    return row->max_time_error;
}

static RankedRow find_best(const RankedRow *rows, int count, RowMeasure measure, RankedRow except) {
    RankedRow best = NULL;
    for (int i = 0; i < count; i++) {
        if (rows[i] != except && rows[i]->sound && !isnan(measure(rows[i])) &&
            (!best || measure(rows[i]) < measure(best))) {
            best = rows[i];
        }
    }
    return best;
}

static void write_name(FILE *file, RankedRow row, bool with_solver) {
    if (with_solver) {
        plain_text(file, row->solver);
        fputs(" with ", file);
    }
    plain_text(file, row->locator);
}

static void write_margin(FILE *file, RankedRow best, RankedRow other, RowMeasure measure,
                         bool with_solver) {
    if (measure(other) <= LEVEL * measure(best)) {
        fputs(", level with ", file);
    } else {
        fprintf(file, ", at %.2g of the %s of ", measure(best) / measure(other),
                measure == time_error ? "error" : "time");
    }
    write_name(file, other, with_solver);
}

/* Among locators, the solver's own root finding is the one to beat, so it is always named. */
static void write_standing(FILE *file, const RankedRow *rows, int count, RowMeasure measure,
                           bool with_solver) {
    RankedRow best = find_best(rows, count, measure, NULL);
    RankedRow second = find_best(rows, count, measure, best);
    write_name(file, best, with_solver);
    if (second) {
        write_margin(file, best, second, measure, with_solver);
    }
    for (int i = 0; i < count && !with_solver; i++) {
        if (rows[i] != second && strcmp(rows[i]->locator, "sundials") == 0 &&
            find_best(rows + i, 1, measure, best)) {
            write_margin(file, best, rows[i], measure, false);
        }
    }
    fputs(".\n", file);
}

static void write_most_accurate(const saltus_standings *standings, FILE *file) {
    const RankedRow *rows = standings->rows;
    int count = standings->row_count;
    RankedRow best = find_best(rows, count, time_error, NULL);
    if (!best) {
        return;
    }
    int exact = 0;
    for (int i = 0; i < count; i++) {
        exact += rows[i]->sound && time_error(rows[i]) <= standings->resolution;
    }
    fputs("Most accurate: ", file);
    if (exact > 1) {
        fprintf(file, "%d rows are level, within what the reference can tell.\n", exact);
    } else if (exact == 1) {
        write_name(file, best, true);
        fputs(", within what the reference can tell.\n", file);
    } else {
        write_standing(file, rows, count, time_error, true);
    }
}

void scoreboard_write_verdict(const saltus_standings *standings, FILE *file) {
    const RankedRow *rows = standings->rows;
    int count = standings->row_count;
    int across = standings->locator_count;
    for (int first = 0; across > 1 && first + across <= count; first += across) {
        if (find_best(rows + first, across, finding_time, NULL)) {
            fputs("Quickest to detect and locate on ", file);
            plain_text(file, rows[first]->solver);
            fputs(": ", file);
            write_standing(file, rows + first, across, finding_time, false);
        }
    }
    write_most_accurate(standings, file);
    if (find_best(rows, count, total_time, NULL)) {
        fputs("Fastest in all: ", file);
        write_standing(file, rows, count, total_time, true);
    } else if (count == standings->planned_rows && !find_best(rows, count, time_error, NULL)) {
        fputs("No winner: no row came to its end with exactly the true events.\n", file);
    }
}
