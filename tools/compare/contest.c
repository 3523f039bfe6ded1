/* Scoring and timing the entries of a comparison. */
#include "compare/contest.h"

#include "command/message.h"

#include <math.h>
#include <string.h>
#include <time.h>

/* An entry is repeated for at least SOME_SECONDS, until its two best times agree to STEADY, and
 * for no more than MOST_SECONDS. */
#define SOME_SECONDS 0.01
#define MOST_SECONDS 0.5
#define STEADY 1.02

enum { LEAST_REPEATS = 5 };

bool entry_is_sound(const Entry *entry) {
    return trial_completed(&entry->trial) && entry->score.missed == 0 && entry->score.spurious == 0;
}

int contest_try(const Contest *contest, saltus_run *run, Trial *trial) {
    return trial_run(trial, run, 10 * contest->reference.truth.count + 10000);
}

/* A low order needs hundreds of steps for each of a Taylor series, and a fixed step its count. */
static double most_steps(const Reference *reference) {
    const saltus_result *tight = &reference->tight.result;
    double fixed = tight->step > 0 ? 2 * fabs(tight->t - tight->from) / tight->step : 0;
    double each = strcmp(reference->tight.solvers, "taylor") == 0 ? 500 : 50;
    return fmin(0x1p53, ceil(5e5 + each * (double)tight->steps + fixed));
}

static void note_time(Timing *timing, double seconds) {
    if (!(seconds >= timing->best)) {
        *timing = (Timing){seconds, timing->best};
    } else if (!(seconds >= timing->second)) {
        timing->second = seconds;
    }
}

/* All run the same kind of code, whatever `native: auto` would make of each. */
static int score(const Contest *contest, const Arguments *given, Entry *entry) {
    const Reference *reference = &contest->reference;
    saltus_error *error = NULL;
    const char *native = reference->tight.result.native ? "on" : "off";
    int code = saltus_run_choose(entry->run, "native", native, &error) ? EXIT_OK
                                                                       : complain_of_error(error);
    if (!code && !arguments_value(given, "--max-steps")) {
        code = trial_tune(entry->run, "max_steps", most_steps(reference));
    }
    code = code ? code : trial_tune(entry->run, "profile", 1);
    code = code ? code : contest_try(contest, entry->run, &entry->trial);
    entry->score = match_logs(&reference->truth, &entry->trial.log, reference->horizon, NULL, NULL);
    if (trial_completed(&entry->trial)) {
        note_time(&entry->locating, entry->trial.result.locate_seconds);
    }
    return code;
}

static bool needs_repeat(const Entry *entry) {
    bool steady = entry->repeats >= LEAST_REPEATS && entry->spent >= SOME_SECONDS &&
                  entry->total.second <= STEADY * entry->total.best &&
                  entry->locating.second <= STEADY * entry->locating.best;
    return trial_completed(&entry->trial) && !steady && entry->spent < MOST_SECONDS;
}

/* The budget is in processor time, so that one stall of a busy machine does not use it up. */
static double processor_seconds(void) {
    return (double)clock() / CLOCKS_PER_SEC;
}

/* Measuring the locator slows a run, so the total comes from a run that does not. */
static int repeat(Entry *entry) {
    double start = processor_seconds();
    int code = EXIT_OK;
    for (int profile = 0; profile <= 1 && !code; profile++) {
        const saltus_result *result = NULL;
        code = trial_tune(entry->run, "profile", profile);
        code = code ? code : trial_time(entry->run, &result);
        if (!code) {
            note_time(profile ? &entry->locating : &entry->total,
                      profile ? result->locate_seconds : result->seconds);
        }
        if (processor_seconds() - start > MOST_SECONDS) {
            break;
        }
    }
    entry->repeats++;
    entry->spent += processor_seconds() - start;
    return code;
}

int contest_hold(Contest *contest, const Arguments *given, const saltus_model *model) {
    int code = reference_make(&contest->reference, given, model);
    while (!code && contest->scored_count < contest->entry_count) {
        code = score(contest, given, &contest->entries[contest->scored_count]);
        contest->scored_count += !code;
    }
    /* In turns, so that a busy spell of the machine falls on all alike. */
    for (bool again = true; again && !code;) {
        again = false;
        for (int i = 0; i < contest->entry_count && !code; i++) {
            if (needs_repeat(&contest->entries[i])) {
                code = repeat(&contest->entries[i]);
                again = true;
            }
        }
    }
    return code;
}
