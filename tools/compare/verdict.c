/* Who wins a comparison. Only entries that found exactly the true events can. */
#include "compare/scoreboard.h"

#include "record/columns.h"

#include <math.h>

/* Figures closer than this ratio are level. */
#define LEVEL 1.05

typedef double (*Measure)(const Entry *entry);

static double total_time(const Entry *entry) {
    return entry->total.best;
}

static double locating_time(const Entry *entry) {
    return entry->trial.result.events > 0 && entry->locating.best > 0 ? entry->locating.best : NAN;
}

static double time_error(const Entry *entry) {
    return entry->score.max_error;
}

static const Entry *find_best(const Entry *entries, int count, Measure measure,
                              const Entry *except) {
    const Entry *best = NULL;
    for (const Entry *entry = entries; entry < entries + count; entry++) {
        if (entry != except && entry_is_sound(entry) && !isnan(measure(entry)) &&
            (!best || measure(entry) < measure(best))) {
            best = entry;
        }
    }
    return best;
}

static void write_name(FILE *file, const Entry *entry, bool with_solver) {
    if (with_solver) {
        plain_text(file, entry->solver);
        fputs(" with ", file);
    }
    plain_text(file, entry->locator);
}

static void write_standing(FILE *file, const Entry *entries, int count, Measure measure,
                           bool with_solver) {
    const Entry *best = find_best(entries, count, measure, NULL);
    const Entry *second = find_best(entries, count, measure, best);
    write_name(file, best, with_solver);
    if (second && measure(second) <= LEVEL * measure(best)) {
        fputs(", level with ", file);
        write_name(file, second, with_solver);
    } else if (second) {
        fprintf(file, ", at %.2g of the %s of ", measure(best) / measure(second),
                measure == time_error ? "error" : "time");
        write_name(file, second, with_solver);
    }
    fputs(".\n", file);
}

static void write_most_accurate(const Contest *contest, FILE *file) {
    const Entry *entries = contest->entries;
    int count = contest->scored_count;
    const Entry *best = find_best(entries, count, time_error, NULL);
    if (!best) {
        return;
    }
    int exact = 0;
    for (int i = 0; i < count; i++) {
        exact +=
            entry_is_sound(&entries[i]) && time_error(&entries[i]) <= contest->reference.resolution;
    }
    fputs("Most accurate: ", file);
    if (exact > 1) {
        fprintf(file, "%d rows are level, within what the reference can tell.\n", exact);
    } else if (exact == 1) {
        write_name(file, best, true);
        fputs(", within what the reference can tell.\n", file);
    } else {
        write_standing(file, entries, count, time_error, true);
    }
}

void scoreboard_write_verdict(const Contest *contest, FILE *file) {
    const Entry *entries = contest->entries;
    int count = contest->scored_count;
    int across = contest->locator_count;
    for (int first = 0; across > 1 && first + across <= count; first += across) {
        if (find_best(entries + first, across, locating_time, NULL)) {
            fputs("Quickest to locate on ", file);
            plain_text(file, entries[first].solver);
            fputs(": ", file);
            write_standing(file, entries + first, across, locating_time, false);
        }
    }
    write_most_accurate(contest, file);
    if (find_best(entries, count, total_time, NULL)) {
        fputs("Fastest in all: ", file);
        write_standing(file, entries, count, total_time, true);
    } else if (count == contest->entry_count && !find_best(entries, count, time_error, NULL)) {
        fputs("No winner: no row came to its end with exactly the true events.\n", file);
    }
}
