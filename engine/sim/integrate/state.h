/* Where the integration stands, and how it has been going. */
#ifndef SALTUS_SIM_INTEGRATE_STATE_H
#define SALTUS_SIM_INTEGRATE_STATE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    bool open;    /* the run is inside Run.step */
    bool restart; /* the solver's history no longer applies */
    double cap;   /* on the length of the next `capped_steps` steps */
    int capped_steps;
    double restarted_at;
    int64_t steps; /* of this pass over the run */
    int failures, crawling, undefined_weight;
    int64_t failed_at_step, paced_events;
    double paced_at; /* when the pace of the steps was last checked */
    int slow_stretches;
    bool met_undefined; /* in the last step */
    int last_undefined; /* the unknown whose flow was, or -1 */
} Stepping;

/* What the run knows of the size and the error of one unknown. */
typedef struct {
    double peak;  /* the largest size that it has had */
    double speed; /* of its change, at the last restart */
    double focus; /* the atol that guards have asked for; 0 if none has */
    double noise; /* below which its flow's rounding lets no tolerance be met */
    bool drowned; /* in that noise, when it was found; otherwise it may shrink with the unknown */
    bool unsized; /* it has left zero, and only a look ahead can tell its size */
    bool inexact; /* it carries a solver's error, and not only rounding */
    bool underflows; /* so that being zero does not make it exact */
} Scale;

/* How far down a state is followed. Unlike its Scale, this outlasts a replay. */
typedef struct {
    double atol;         /* 0 until it has been found to grow back */
    bool lost_at_origin; /* it was mere error at the point that replays start from */
} Depth;

/* The tolerances in force, relative to the user's. */
typedef struct {
    double level;       /* a factor on all of them, lowered by each replay */
    double focus;       /* the rtol that guards have asked for; infinite if none has */
    double resolution;  /* the bands that a guard's motion must span */
    double error_bands; /* an estimate of the error that the steps so far add up to */
    double moved_at;    /* the last instant that changed the motion */
    int64_t steps;      /* since then */
    double tight_until; /* up to which local clocks have kept to the tightest tolerances */
    double lag;         /* by which a locator has missed the time of the present instant */
    int unreviewed;     /* the sum of the steps' degrees since the last look for regrowth */
    double review_at;   /* the time of the next, at the latest */
    bool focused;
    bool outdated; /* the guards' bands are */
    bool given_up; /* the solver has failed on tolerances of the engine's own choosing */
} Accuracy;

typedef enum { DOUBT_NONE, DOUBT_SIZES, DOUBT_END, DOUBT_DEPTH, DOUBT_ERROR } DoubtKind;

/* A question that only another pass over the run can settle. */
typedef struct {
    DoubtKind kind;
    int surface;       /* or -1 */
    const char *why;   /* static */
    bool diverged;     /* a replay has not led to the same events, so no further one will */
    bool end_is_clear; /* no event lies just beyond it */
    bool regrown;      /* there has been a warning of that */
} Doubt;

#endif
