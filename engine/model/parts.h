/* The surfaces of parts. */
#ifndef SALTUS_MODEL_PARTS_H
#define SALTUS_MODEL_PARTS_H

#include "model/automaton.h"

/* Makes a surface constant while its part is in a mode that does not read it. A run would otherwise
 * follow it into grazes, accumulations and regions without a value that concern nothing. */
void mute_idle_surfaces(Arena *scratch, Automaton *automaton, const ModePlan *plans);

/* Undoes that for one part, if the variable is the mode of one. */
void unmute_surfaces(Automaton *automaton, int variable);

#endif
