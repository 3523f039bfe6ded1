/* Moving a branch on by one step, and parting its members at the guards. */
#ifndef SALTUS_ENCLOSE_WIDE_ADVANCE_H
#define SALTUS_ENCLOSE_WIDE_ADVANCE_H

#include "enclose/wide/branch.h"

/* What goes on joins the cell's waiting branches. False if the proof fails or is to be repeated. */
bool branch_advance(Cell *cell, const Branch *branch);

#endif
