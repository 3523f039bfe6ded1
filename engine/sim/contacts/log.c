/* The contacts' events. They follow from comparing each contact with what the log last said. */
#include "sim/contacts/state.h"
#include "sim/instant/queue.h"
#include "sim/record.h"

/* The state at the start is no event. */
typedef enum { PHASE_UNKNOWN, PHASE_OPEN, PHASE_CLOSED, PHASE_SLIPPING, PHASE_STUCK } Phase;

static double *variables_of(const Run *run, int id) {
    return run->frame + run->scenario->contacts[id].variables;
}

static bool still_bounces(const Run *run, const double *held) {
    return held[CONTACT_CLOSED] != 0 && held[CONTACT_CLOSES_AT] != 0 &&
           run->t < held[CONTACT_CLOSES_AT] - run_time_grain(run, run->t);
}

static Phase phase_of(const Run *run, int id) {
    const CompiledContacts *contacts = run->stage->mode->contacts;
    const double *held = variables_of(run, id);
    int place = contacts ? contacts->set->places[id] : -1;
    if (place < 0 || held[CONTACT_CLOSED] == 0 ||
        (held[CONTACT_LOGGED] <= PHASE_OPEN && still_bounces(run, held))) {
        return PHASE_OPEN;
    }
    return !has_friction(contacts->set, place) ? PHASE_CLOSED
           : held[CONTACT_MOVING] != 0         ? PHASE_SLIPPING
                                               : PHASE_STUCK;
}

double contacts_due_time(const Run *run) {
    double due = INFINITY;
    for (int id = 0; id < run->scenario->contact_count; id++) {
        const double *held = variables_of(run, id);
        if (held[CONTACT_LOGGED] == PHASE_OPEN && still_bounces(run, held)) {
            due = smaller(due, held[CONTACT_CLOSES_AT]);
        }
    }
    return due;
}

bool log_is_behind(const Run *run) {
    for (int id = 0; id < run->scenario->contact_count; id++) {
        const double *held = variables_of(run, id);
        if (held[CONTACT_STRUCK] != 0 || held[CONTACT_LOGGED] != phase_of(run, id)) {
            return true;
        }
    }
    return false;
}

/* The events of one settling share their values before and after, so only the first has rows. */
static void log_event(Run *run, int id, ContactEvent event, bool *first) {
    const char *located_by = run->instant.located_by;
    if (event == CONTACT_CLOSE && variables_of(run, id)[CONTACT_CLOSES_AT] != 0) {
        run->instant.located_by = "extrapolation";
        if (run->variation) {
            derivatives_close(run, id);
        }
    }
    record_event(run, run->scenario->contacts[id].events[event],
                 event == CONTACT_IMPACT ? CLASS_S : CLASS_D, run->stage->mode->plan.index, *first);
    queue_followers(run, &run->scenario->contacts[id].followers[event]);
    run->instant.located_by = located_by;
    *first = false;
}

static void report_phase(Run *run, int id) {
    static const char *const names[] = {NULL, "open", "closed", "slipping", "stuck"};
    double logged = variables_of(run, id)[CONTACT_LOGGED];
    if (logged >= PHASE_OPEN && logged <= PHASE_STUCK) {
        record_phase(run, run->scenario->contacts[id].name, names[(int)logged]);
    }
}

void contacts_report(Run *run) {
    for (int id = 0; id < run->scenario->contact_count; id++) {
        report_phase(run, id);
    }
}

/* A contact with friction closes slipping, and may stick at once. The run can stop after any event.
 */
static void log_phase(Run *run, int id, bool *first) {
    Phase phase = phase_of(run, id);
    double *logged = &variables_of(run, id)[CONTACT_LOGGED];
    while (*logged != phase && run_goes_on(run)) {
        Phase old = (Phase)*logged;
        *logged = old == PHASE_OPEN && phase == PHASE_STUCK ? PHASE_SLIPPING : phase;
        report_phase(run, id);
        if (old != PHASE_UNKNOWN && (old == PHASE_OPEN || phase != PHASE_CLOSED)) {
            log_event(run, id,
                      old == PHASE_OPEN      ? CONTACT_CLOSE
                      : phase == PHASE_OPEN  ? CONTACT_OPEN
                      : phase == PHASE_STUCK ? CONTACT_STICK
                                             : CONTACT_SLIP,
                      first);
        }
    }
}

void log_changes(Run *run) {
    bool first = true;
    for (int id = 0; id < run->scenario->contact_count && run_goes_on(run); id++) {
        if (variables_of(run, id)[CONTACT_STRUCK] != 0) {
            variables_of(run, id)[CONTACT_STRUCK] = 0;
            log_event(run, id, CONTACT_IMPACT, &first);
        }
    }
    for (int id = 0; id < run->scenario->contact_count; id++) {
        log_phase(run, id, &first);
    }
}
