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
    int failures, crawling, undefined_weight;
    int64_t failed_at_step, paced_events;
    double paced_at; /* when the pace of the steps was last checked */
    int slow_stretches;
    bool met_undefined; /* in the last step */
    int last_undefined; /* the unknown whose flow was, or -1 */
} Stepping;

#endif
