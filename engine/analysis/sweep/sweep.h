/* What a saltus_sweep holds. */
#ifndef SALTUS_ANALYSIS_SWEEP_SWEEP_H
#define SALTUS_ANALYSIS_SWEEP_SWEEP_H

#include "analysis/sweep/ledger.h"

typedef enum { SWEEP_NEW, SWEEP_PREPARED, SWEEP_WRITING, SWEEP_SERVING, SWEEP_OVER } SweepPhase;

struct saltus_sweep {
    SweepPhase phase;
    saltus_run *pattern;
    SweepPlan plan;
    SweepStamp stamp;
    int processes;
    Crew crew;
    Ledger ledger;
    Diagram diagram;
    saltus_sweep_info info;
    StatusTally tally; /* that `info` points into */
};

#endif
