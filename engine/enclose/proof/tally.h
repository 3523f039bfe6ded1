/* Joining the outcomes of members that need not have the same events. */
#ifndef SALTUS_ENCLOSE_PROOF_TALLY_H
#define SALTUS_ENCLOSE_PROOF_TALLY_H

#include "enclose/proof/outcome.h"

/* Firings that both have, in the same order, stay certain. All others become possible. */
void tally_outcome(const Prover *prover, PassOutcome *hull, const PassOutcome *other);

/* Adds a possible firing, to an entry for the same one if there is any. */
void tally_window(const Prover *prover, PassOutcome *hull, FiringBounds firing);

/* The certain firing that is the same as this one, or NULL. It is likely to be at `hint`. */
FiringBounds *tally_find(const PassOutcome *outcome, const FiringBounds *firing, int hint);

#endif
