/* Local clocks keep the record of their instants, and leave an accumulation to the whole run. */
#include "sim/zeno/state.h"
#include "sim/zeno/zeno.h"

static bool foresee(Run *run, int index, double pace) {
    InstantKind *kind = &run->zeno->kinds[index];
    if (kind->epoch != run->zeno->state.epoch) {
        *kind = (InstantKind){.epoch = run->zeno->state.epoch};
        recurrence_start(&kind->every, run->t);
        recurrence_start(&kind->strided, run->t);
        return false;
    }
    double size = isfinite(pace) ? 0.25 * pace * (run->t - kind->every.time) : INFINITY;
    bool converges = recurrence_note(&kind->every, run->t, size);
    double interval = kind->every.interval;
    kind->stride_size = larger(kind->stride_size, size);
    if (++kind->count == PATTERN_STRIDE) {
        converges |= recurrence_note(&kind->strided, run->t, kind->stride_size);
        kind->count = 0;
        kind->stride_size = 0;
    }
    /* Irregular intervals often seem to converge, but seldom fall this far. */
    bool anew = kind->every.mark_count == 1 && kind->strided.mark_count <= 1;
    kind->longest = anew ? interval : larger(kind->longest, interval);
    return (converges && PATIENCE * interval < kind->longest) ||
           interval <= PATIENCE * run_time_grain(run, run->t);
}

bool zeno_foresee_crossing(Run *run, int guard, bool rises, double pace) {
    return foresee(run, kind_of_surface(run, run->stage->mode->guards[guard].surface) + rises,
                   pace);
}

bool zeno_foresee_timer(Run *run, int id) {
    const InstantKind *kind = &run->zeno->kinds[id];
    return (kind->epoch != run->zeno->state.epoch || kind->every.time != run->t) &&
           foresee(run, id, INFINITY);
}

bool zeno_is_following(const Run *run) {
    return run->t <= run->zeno->state.expires;
}
