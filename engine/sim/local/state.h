/* A mode on local clocks. For the files of sim/local/ only.
 *
 * Each group of states has a clock: polynomials in time that hold up to an end of their own. One
 * queue has those ends, each guard's next crossing and the timers. Sides, parameters and all that
 * follows from them stay in the run's frame, so the run can go on without the clocks at any time.
 */
#ifndef SALTUS_SIM_LOCAL_STATE_H
#define SALTUS_SIM_LOCAL_STATE_H

#include "sim/local/heap.h"
#include "sim/local/local.h"

enum { SERIES_ORDER = 16, QUANTISED_ORDER = 3 };

/* One state. Its value is the sum of terms[k]*((t - origin)/scale)^k. */
typedef struct {
    double origin, scale, end;
    double peak;  /* the largest size that it has had */
    double small; /* the size below which its tolerance is absolute */
    int clock, degree;
    double *terms; /* those below, unless a solver has lent longer ones */
    union {
        double series[SERIES_ORDER + 1];
        struct {
            double own_terms[QUANTISED_ORDER + 1];
            double shown[QUANTISED_ORDER], shown_at; /* the polynomial that flows read instead */
            double quantum, shown_until;
        };
    };
} Track;

/* The flows of all groups that differ only in their numbers. Its own graph has time, the states
 * that it reads and then its held inputs as its first nodes. */
typedef struct Shape {
    struct Shape *next; /* with the same hash */
    int code_length;
    const int *code;
    int size;                    /* the states that it moves are the first that it reads */
    int read_count, input_count; /* of states, and of held values */
    Graph *graph;
    const Node *flows;
    double *frame;
    void *stepper; /* what its method keeps */
} Shape;

typedef struct {
    Shape *shape;
    const int *reads;     /* unknowns, then the nodes of the held inputs */
    double reach;         /* the longest step to try next */
    int steps;            /* since an instant last changed it, up to PATIENCE */
    bool changed, jumped; /* at the present instant: its flows, and its states */
} Clock;

typedef enum { AHEAD_CROSSING, AHEAD_GRAZE, AHEAD_DOUBT } Ahead;

/* What a guard has beside its GuardState. */
typedef struct {
    const Program *reading; /* NULL until it is needed */
    double near_since;      /* when it came within its noise undecided, or NaN */
    double unsure;          /* the time that it takes to pass its band at its next crossing */
    signed char near_side;
    unsigned char ahead; /* an Ahead: what its entry in the queue stands for */
    bool rises;          /* at its last crossing */
    bool stale;          /* its side has yet to be settled at the present instant */
    bool listed;         /* for a new search */
} Watch;

/* What a state or a held value is read by. */
typedef enum { READER_CLOCK, READER_GUARD, READER_EVENT, READER_PRELUDE } ReaderKind;

typedef struct {
    unsigned kind : 2, index : 30;
} Reader;

typedef struct Moment Moment;

/* How clocks make their polynomials. */
typedef struct {
    const char *name;
    bool quantised; /* each state is a clock, and reads the others' polynomials */
    bool lent;      /* the polynomials are those of the mode's solver; there are no functions */
    void (*prepare)(Local *local, Shape *shape);

    /* Each gives a clock new polynomials from the run's time on, and is false if it cannot:
     * after its states have been set, after its flows have changed, and at its end. */
    bool (*restart)(Local *local, int clock);
    bool (*renew)(Local *local, int clock);
    bool (*step)(Local *local, int clock);
} ClockMethod;

struct Local {
    Run *run;
    const CompiledMode *mode;
    const ClockMethod *own, *method; /* NULL if the mode has no clocks; and that in use */
    bool chosen;                     /* by the user, so it is kept even where it costs more */
    Arena *arena;

    int clock_count, shape_count;
    Clock *clocks;
    Track *tracks;      /* by unknown */
    Watch *watches;     /* by guard */
    int *unknowns;      /* by variable; -1 for a held one */
    int *first_readers; /* by node, into `readers` */
    Reader *readers;
    ProgramBuilder programs; /* for the readings of single guards */
    double *columns;         /* a step's coefficients for curved guards; NULL if there are none */

    Heap queue;         /* the clocks, the guards, then the events */
    IndexList near;     /* items of the queue that are due at about the same time */
    IndexList searches; /* guards whose polynomials have changed */
    Moment *moment;

    bool active;
    double horizon;        /* up to which it has the run */
    saltus_step lent_step; /* Run.step, which searching a guard overwrites */
    double *lent_terms;    /* NULL until a step is lent */
    double work;           /* of an instant of the whole model */
    double coarseness;     /* the run's error so far, in those of the tightest tolerances */
    double credit;         /* of work, against what the whole model's steps would take */
    double started_at, stepped_at;
    int64_t instants;       /* since then */
    int skips;              /* reviews until it next tries to play an agenda */
    int64_t wait, patience; /* turns until the next try, and how many the last wait had */
};

static inline int guard_item(const Local *local, int guard) {
    return local->clock_count + guard;
}

static inline int event_item(const Local *local, int event) {
    return local->clock_count + local->mode->guard_count + event;
}

/* Declares `reader`. */
#define FOR_READERS(local, node)                                                                   \
    for (const Reader *reader = (local)->readers + (local)->first_readers[node],                   \
                      *readers_end = (local)->readers + (local)->first_readers[(node) + 1];        \
         reader < readers_end; reader++)

static inline double track_value(const Track *track, double t) {
    if (t == track->origin) {
        return track->terms[0];
    }
    double s = (t - track->origin) / track->scale;
    double value = track->terms[track->degree];
    for (int k = track->degree - 1; k >= 0; k--) {
        value = value * s + track->terms[k];
    }
    return value;
}

/* Moves its origin to t. Only its value there holds until its clock is renewed. */
static inline void track_pin(Track *track, double t) {
    track->terms[0] = track_value(track, t);
    track->origin = t;
    track->peak = larger(fabs(track->terms[0]), track->peak);
}

/* What a relative tolerance applies to beside its value, whatever its unit. */
static inline double track_least_size(const Track *track) {
    return smaller(track->small, larger(track->peak, LEAST_SIZE));
}

/* Has a guard searched again before the next turn. */
static inline void local_list_guard(Local *local, int guard) {
    if (!local->watches[guard].listed) {
        local->watches[guard].listed = true;
        LIST_PUSH(local->arena, local->searches, guard);
    }
}

/* attach.c. NULL if the mode has no use for the method. */
Local *local_create(Stage *stage, const ClockMethod *method, bool chosen);

/* local.c. The steps of taking over. */
bool local_may_start(const Local *local);
void local_read_states(Local *local, bool tight);
void local_fill_queue(Local *local);

/* lend.c */
void lend_return_step(Local *local);

/* clocks.c. Fills in the clocks and the readers. False if the mode has no use for them. */
bool clocks_lay_out(Local *local);

/* Each takes a page or two, and among very many shapes none is used often. */
static inline bool shape_gets_machine_code(const Local *local) {
    return local->run->native && local->shape_count < PATIENCE;
}

/* Copies a clock's held inputs to the frame of its shape. */
static inline void clock_load_inputs(const Local *local, const Clock *clock) {
    const Shape *shape = clock->shape;
    const Node *inputs = clock->reads + shape->read_count;
    for (int i = 0; i < shape->input_count; i++) {
        shape->frame[1 + shape->read_count + i] = local->run->frame[inputs[i]];
    }
}

/* Queues a clock's end, and has the guards that read its states searched again. */
void clock_publish(Local *local, int clock, double end);

extern const ClockMethod SERIES_CLOCKS, QSS3_CLOCKS, LIQSS2_CLOCKS, LENT_CLOCKS;

#endif
