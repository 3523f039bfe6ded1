/* Scoring and timing the entries of a comparison. */
#include "analysis/compare/contest.h"

#include "analysis/pattern.h"

#include <math.h>
#include <time.h>

/* An entry is repeated for at least SOME_SECONDS, until its two best times agree to STEADY, and
 * for no more than MOST_SECONDS. */
#define SOME_SECONDS 0.01
#define MOST_SECONDS 0.5
#define STEADY 1.02

enum { LEAST_REPEATS = 5 };

bool contest_is_sound(const TrialRun *trial, const Score *score) {
    return trial_completed(trial) && score->missed == 0 && score->spurious == 0;
}

bool contest_try(saltus_comparison *contest, saltus_run *run, TrialRun *trial, Score *score) {
    const Referee *reference = &contest->reference;
    bool ran = trial_run(&contest->study, trial, run, trial_most_events(&reference->truth));
    *score = match_logs(&reference->truth, &trial->log, reference->horizon, NULL);
    return ran;
}

/* Returns whether it is the best so far. */
static bool note_time(Timing *timing, double seconds) {
    if (!(seconds >= timing->best)) {
        *timing = (Timing){seconds, timing->best};
        return true;
    }
    timing->second = fmin(timing->second, seconds);
    return false;
}

/* Both parts come from one run, so that their sum is a time that was measured. */
static void note_finding(Contestant *entry, const saltus_result *result) {
    if (note_time(&entry->finding, result->detect_seconds + result->locate_seconds)) {
        entry->row.detect_seconds = result->detect_seconds;
        entry->row.locate_seconds = result->locate_seconds;
    }
}

/* All run the same kind of code, whatever `native: auto` would make of each. */
static bool score(saltus_comparison *contest, Contestant *entry) {
    Study *study = &contest->study;
    const TrialRun *tight = &contest->reference.tight;
    const char *native = tight->result.native ? "on" : "off";
    bool ran = saltus_run_choose(entry->run, "native", native, &study->error) &&
               (pattern_limits_steps(study->pattern) ||
                study_tune(study, entry->run, "max_steps", trial_most_steps(tight))) &&
               study_tune(study, entry->run, "profile", 1) &&
               contest_try(contest, entry->run, &entry->trial, &entry->score);
    if (trial_completed(&entry->trial)) {
        note_finding(entry, &entry->trial.result);
    }
    return ran;
}

static bool needs_repeat(const Contestant *entry) {
    bool steady = entry->row.repeats >= LEAST_REPEATS && entry->spent >= SOME_SECONDS &&
                  entry->total.second <= STEADY * entry->total.best &&
                  entry->finding.second <= STEADY * entry->finding.best;
    return trial_completed(&entry->trial) && !steady && entry->spent < MOST_SECONDS;
}

/* The budget is in processor time, so that one stall of a busy machine does not use it up. */
static double processor_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Measuring the search for events slows a run, so the total comes from a run that does not. */
static bool repeat(Study *study, Contestant *entry) {
    double start = processor_seconds();
    for (int profile = 0; profile <= 1 && processor_seconds() - start <= MOST_SECONDS; profile++) {
        if (!study_tune(study, entry->run, "profile", profile) || !study_time(study, entry->run)) {
            return false;
        }
        if (profile) {
            note_finding(entry, saltus_run_result(entry->run));
        } else {
            note_time(&entry->total, saltus_run_result(entry->run)->seconds);
        }
    }
    entry->row.repeats++;
    entry->spent += processor_seconds() - start;
    return true;
}

bool contest_hold(saltus_comparison *contest) {
    for (; contest->scored_count < contest->entry_count; contest->scored_count++) {
        if (!score(contest, &contest->entries[contest->scored_count])) {
            return false;
        }
    }
    /* In turns, so that a busy spell of the machine falls on all alike. */
    for (bool again = true; again;) {
        again = false;
        for (int i = 0; i < contest->entry_count; i++) {
            if (needs_repeat(&contest->entries[i])) {
                if (!repeat(&contest->study, &contest->entries[i])) {
                    return false;
                }
                again = true;
            }
        }
    }
    return true;
}
