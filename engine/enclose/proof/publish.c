/* From an attempt to the structs of the public interface. Everything is rounded outward. */
#include "enclose/arithmetic/algebra.h"
#include "enclose/arithmetic/decimal.h"
#include "enclose/proof/attempt.h"

#include <float.h>
#include <stdlib.h>

enum {
    LEAST_DIGITS = 17,
    GUARD_DIGITS = 4 /* beyond those on which the ends agree */
};

static const double DIGITS_PER_BIT = 0.30103;
static const saltus_bound absent = {NULL, NULL, NAN, NAN, NAN};

static const struct {
    const char *word, *advice;
} reasons[] = {
    [REASON_NONE] = {"", ""},
    [REASON_GRAZE] =
        {"graze", "allow grazes, narrow the intervals until all trajectories cross or all miss, or "
                  "end the run earlier; a near miss may need a higher precision"},
    [REASON_ORDER] = {"order", "narrow or split the intervals, raise the precision, or move one of "
                               "the two; things meant to coincide should share one expression"},
    [REASON_UNDECIDED] = {"undecided", "narrow the intervals to one side, or raise the precision"},
    [REASON_BLOW_UP] = {"blow-up", "split or narrow the intervals, raise the precision if there "
                                   "are none, or end the run earlier"},
    [REASON_UNDEFINED] = {"undefined", "end the run earlier, narrow the intervals, or add an event "
                                       "that keeps the solution where the model is smooth"},
    [REASON_ZENO] = {"zeno", "end the run earlier, or add an event that changes the mode once the "
                             "motion is small"},
    [REASON_SLIDING] = {"sliding", "end the run earlier, or write the sliding motion as a mode of "
                                   "its own"},
    [REASON_LOOP] = {"loop", "change the events so that they do not undo each other"},
    [REASON_LIMIT] = {"limit", "end the run earlier or allow more steps; a stiff model needs very "
                               "many"},
    [REASON_NO_ORBIT] = {"no-orbit", "start nearer to the orbit, or choose a section that it "
                                     "crosses squarely; an orbit in a continuous family, as in a "
                                     "conservative system, cannot be proved in this way"},
    [REASON_INTERRUPTED] = {"interrupted", ""},
};

typedef struct {
    Prover *prover;
    Arena *arena;
} Publisher;

static int most_digits(const Publisher *publisher) {
    return (int)fmax(DIGITS_PER_BIT * (double)publisher->prover->bits.value + 2, LEAST_DIGITS);
}

static const char *exact_text(const Publisher *publisher, Node exact) {
    fmpq_t value;
    fmpq_init(value);
    bool rational = exact != NO_NODE && algebra_rational(value, publisher->prover, exact);
    const char *text =
        rational ? decimal_exact(publisher->arena, value, most_digits(publisher)) : NULL;
    fmpq_clear(value);
    return text;
}

static saltus_bound publish_bound(const Publisher *publisher, const Bound *bound) {
    if (!bound->low) {
        return absent;
    }
    arf_srcptr low = arb_midref(bound->low);
    arf_srcptr high = arb_midref(bound->high);
    saltus_bound result = {.low = arf_get_d(low, ARF_RND_FLOOR),
                           .high = arf_get_d(high, ARF_RND_CEIL)};
    Graph *graph = publisher->prover->graph;
    Node exact = bound->ratio[1] == 0
                     ? bound->exact
                     : graph_binary(graph, OP_DIV, graph_constant(graph, bound->ratio[0]),
                                    graph_constant(graph, bound->ratio[1]));
    result.low_text = result.high_text = exact_text(publisher, exact);
    if (!result.low_text) {
        result.width = bound_width(bound);
        double size = fmax(ball_log_size(bound->low), ball_log_size(bound->high));
        double agreed =
            result.width > 0x1p-1000 ? DIGITS_PER_BIT * (size - log2(result.width)) : INFINITY;
        int digits = (int)fmin(fmax(agreed + GUARD_DIGITS, LEAST_DIGITS), most_digits(publisher));
        result.low_text = decimal_rounded(publisher->arena, low, digits, false);
        result.high_text = decimal_rounded(publisher->arena, high, digits, true);
    }
    return result;
}

static saltus_bound publish_ball(const Publisher *publisher, arb_srcptr ball, Node exact) {
    arb_struct ends[2];
    arb_init(ends);
    arb_init(ends + 1);
    ball_ends(ends, ends + 1, ball, publisher->prover->bits.value);
    saltus_bound result = publish_bound(publisher, &(Bound){ends, ends + 1, .exact = exact});
    arb_clear(ends);
    arb_clear(ends + 1);
    return result;
}

static const saltus_bound *publish_values(const Publisher *publisher, Snapshot snapshot) {
    saltus_bound *values = ARENA_NEW(publisher->arena, saltus_bound, snapshot.count - 1);
    for (int i = 0; i < snapshot.count - 1; i++) {
        values[i] = publish_bound(publisher, &snapshot.bounds[i]);
    }
    return values;
}

static const saltus_proved_event *publish_firing(const Publisher *publisher,
                                                 const FiringBounds *firing) {
    const Scenario *scenario = publisher->prover->scenario;
    int mode = firing->before.mode;
    const saltus_event_info *info =
        &scenario->event_infos[mode][firing->event - scenario->modes[mode].events];
    saltus_proved_event *event = ARENA_NEW(publisher->arena, saltus_proved_event, 1);
    *event = (saltus_proved_event){publish_bound(publisher, snapshot_time(firing->before)),
                                   info->name,
                                   info->classes,
                                   mode,
                                   firing->after.mode,
                                   publish_values(publisher, firing->before),
                                   publish_values(publisher, firing->after),
                                   firing->ordinal};
    return event;
}

static int by_time(const void *first, const void *second, void *direction) {
    const saltus_proved_event *a = *(const saltus_proved_event *const *)first;
    const saltus_proved_event *b = *(const saltus_proved_event *const *)second;
    double gap = *(int *)direction > 0 ? a->t.low - b->t.low : b->t.high - a->t.high;
    return gap != 0 ? (gap > 0) - (gap < 0) : a->ordinal - b->ordinal;
}

static const saltus_proved_event **
publish_firings(const Publisher *publisher, const FiringBounds *firings, int count, bool numbered) {
    const saltus_proved_event **events =
        ARENA_NEW(publisher->arena, const saltus_proved_event *, count);
    for (int k = 0; k < count; k++) {
        FiringBounds firing = firings[k];
        firing.ordinal = numbered ? firing.ordinal : 0;
        events[k] = publish_firing(publisher, &firing);
    }
    return events;
}

static int column_of(const Scenario *scenario, int slot) {
    int column = 0;
    while (scenario->column_variables[column] != slot) {
        column++;
    }
    return column;
}

static void publish_always(const Publisher *publisher, const Attempt *attempt,
                           saltus_proof *proof) {
    const Scenario *scenario = publisher->prover->scenario;
    Always always = attempt->always;
    arb_ptr ends = balls(attempt->arena, 2);
    arb_set_d(ends, always.from);
    arb_set_d(ends + 1, always.to);
    proof->always = always.verdict;
    proof->always_t = always.verdict > SALTUS_ALWAYS_HOLDS
                          ? publish_bound(publisher, &(Bound){ends, ends + 1, .exact = NO_NODE})
                          : absent;
    if (always.verdict == SALTUS_ALWAYS_FAILS) {
        saltus_bound *values =
            ARENA_NEW(publisher->arena, saltus_bound, scenario->info.variable_count);
        for (int i = 0; i < scenario->info.variable_count; i++) {
            values[i] = absent;
        }
        for (int j = 0; j < attempt->box.intervals; j++) {
            values[column_of(scenario, attempt->box.slots[j])] =
                publish_ball(publisher, always.ranges + j, always.values[j]);
        }
        proof->witness = values;
    }
}

static void publish_sensitivities(const Publisher *publisher, const Attempt *attempt,
                                  saltus_proof *proof) {
    Snapshot final = attempt->outcome->final;
    int count = attempt->box.count;
    int *sources = ARENA_NEW(publisher->arena, int, count);
    saltus_bound *all = ARENA_NEW(publisher->arena, saltus_bound, (final.count - 1) * count);
    arb_ptr unknown = balls(attempt->arena, 1);
    arb_indeterminate(unknown);
    for (int j = 0; j < count; j++) {
        sources[j] = column_of(publisher->prover->scenario, attempt->box.slots[j]);
        for (int i = 0; i < final.count - 1; i++) {
            const Bound *bound = &final.bounds[i];
            arb_srcptr derivative = bound->derivatives ? bound->derivatives + j : unknown;
            all[i * count + j] = bound->low ? publish_ball(publisher, derivative, NO_NODE) : absent;
        }
    }
    proof->source_count = count;
    proof->sources = sources;
    proof->sensitivities = all;
}

typedef struct {
    Bound time;
    Snapshot values;
    const Snapshot *tube;
    bool partial;
} SampleRow;

static bool send_sample(const Attempt *attempt, SampleRow row) {
    const ProofRequest *request = attempt->prover->request;
    Publisher publisher = {attempt->prover, arena_child(attempt->arena)};
    saltus_bounds_sample sample = {.t = publish_bound(&publisher, &row.time),
                                   .mode =
                                       row.values.mode == NO_MODE ? SEVERAL_MODES : row.values.mode,
                                   .values = publish_values(&publisher, row.values),
                                   .tube = row.tube ? publish_values(&publisher, *row.tube) : NULL,
                                   .tube_mode = row.tube ? row.tube->mode : SEVERAL_MODES,
                                   .partial = row.partial};
    bool goes_on = request->on_sample(request->sample_user, &sample);
    arena_destroy(publisher.arena);
    return goes_on;
}

static SampleRow grid_row(const Attempt *attempt, int k) {
    const Grid *grid = attempt->grid;
    arb_ptr ends = balls(attempt->arena, 2);
    ball_ends(ends, ends + 1, grid->rows[k].times, attempt->bits);
    return (SampleRow){{ends, ends + 1, .exact = grid->times[k]},
                       grid->rows[k].bounds,
                       grid->tubes && k > 0 ? &grid->tubes[k].bounds : NULL,
                       false};
}

/* How many rows every trajectory has passed. */
static int count_full_rows(const Attempt *attempt) {
    const PassOutcome *outcome = attempt->outcome;
    const Grid *grid = attempt->grid;
    const Bound *reached = snapshot_time(outcome->final);
    bool complete = !outcome->failure.reason && !outcome->stopped && !outcome->may_stop &&
                    !attempt->period && attempt->span.exact_far != NO_NODE;
    int k = 0;
    for (; k < grid->count && grid->rows[k].bounds.mode != NO_MODE; k++) {
        arb_srcptr time = grid->rows[k].times;
        if (!complete && !(attempt->prover->direction > 0 ? arb_lt(time, reached->low)
                                                          : arb_gt(time, reached->high))) {
            break;
        }
    }
    return k;
}

/* Trajectories may end at different times. The tubes go on to the latest. */
static bool send_partial_rows(const Attempt *attempt, int first) {
    const Grid *grid = attempt->grid;
    Snapshot final = attempt->outcome->final;
    bool forward = attempt->prover->direction > 0;
    arb_ptr latest = forward ? snapshot_time(final)->high : snapshot_time(final)->low;
    Node exact = snapshot_time(final)->exact;
    bool last = false;
    for (int k = first; !last && k < grid->count; k++) {
        SampleRow row = grid_row(attempt, k);
        last = !(forward ? arb_lt : arb_gt)(grid->rows[k].times, latest) ||
               (exact != NO_NODE && algebra_equal(attempt->prover, exact, grid->times[k]));
        if (row.tube ? row.tube->mode == NO_MODE : last) {
            break;
        }
        row.partial = true;
        if (last) {
            row.time = (Bound){latest, latest, .exact = exact};
            row.values = final;
        }
        if (!send_sample(attempt, row)) {
            return false;
        }
    }
    return true;
}

/* Unless every trajectory has passed the last row, the final bounds follow. */
static void send_samples(const Attempt *attempt) {
    const Grid *grid = attempt->grid;
    Snapshot final = attempt->outcome->final;
    int full = grid ? count_full_rows(attempt) : 0;
    for (int k = 0; k < full; k++) {
        if (!send_sample(attempt, grid_row(attempt, k))) {
            return;
        }
    }
    bool has_tubes = grid && grid->tubes && !attempt->outcome->failure.reason;
    if ((!grid || full < grid->count) && (!has_tubes || send_partial_rows(attempt, full))) {
        send_sample(attempt, (SampleRow){.time = *snapshot_time(final), .values = final});
    }
}

const saltus_proof *attempt_publish(const Attempt *attempt, Arena *results, double seconds) {
    Publisher publisher = {attempt->prover, results};
    const PassOutcome *outcome = attempt->outcome;
    Reason reason = outcome->failure.reason;
    const saltus_proved_event **possible =
        publish_firings(&publisher, outcome->possible.items, outcome->possible.count, true);
    qsort_r(possible, (size_t)outcome->possible.count, sizeof(const saltus_proved_event *), by_time,
            &attempt->prover->direction);
    saltus_proof_status failed =
        reason == REASON_INTERRUPTED ? SALTUS_PROOF_INTERRUPTED : SALTUS_NOT_PROVED;
    saltus_proof *proof = ARENA_NEW(results, saltus_proof, 1);
    *proof = (saltus_proof){
        .status = reason ? failed : SALTUS_PROVED,
        .reason = reasons[reason].word,
        .message = arena_format(results, "%s", reason ? outcome->failure.message : ""),
        .advice = reasons[reason].advice,
        .stopped = outcome->stopped,
        .t = publish_bound(&publisher, snapshot_time(outcome->final)),
        .mode = outcome->final.mode,
        .values = publish_values(&publisher, outcome->final),
        .event_count = outcome->firings.count,
        .events =
            publish_firings(&publisher, outcome->firings.items, outcome->firings.count, false),
        .period = attempt->period ? publish_ball(&publisher, attempt->period, NO_NODE) : absent,
        .returns = attempt->returns,
        .precision = attempt->in_doubles ? DBL_MANT_DIG : (int)attempt->bits,
        .pieces = attempt->pieces,
        .steps = attempt->prover->steps,
        .seconds = seconds,
        .possible_count = outcome->possible.count,
        .possible = possible};
    publish_always(&publisher, attempt, proof);
    if (attempt->box.offsets && !reason) {
        publish_sensitivities(&publisher, attempt, proof);
    }
    if (attempt->prover->request->on_sample) {
        send_samples(attempt);
    }
    return proof;
}
