/* The orbit that a proof starts from, when the number of its returns is not known. */
#ifndef SALTUS_ANALYSIS_ORBIT_GUESS_H
#define SALTUS_ANALYSIS_ORBIT_GUESS_H

#include "enclose/module.h"

/* Fills the request's guess, in `arena`. Finding no orbit is no error. */
bool orbit_guess(const saltus_model *model, ProofRequest *request, Arena *arena,
                 saltus_error **error);

#endif
