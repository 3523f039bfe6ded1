/* Derivatives in numbers, along several directions at once: the forward mode on values that have
 * been computed. Each node has a row of `width` rates. A rate of exactly 0 stays 0 however steep
 * the function is, as sqrt is at a state that starts from nothing. */
#ifndef SALTUS_EXPR_PUSH_H
#define SALTUS_EXPR_PUSH_H

#include "expr/program.h"

/* After program_interpret on this frame. `rates` is by node, and has the rows of what it reads.
 * Unless `dropped` is NULL, an infinite slope passes no rate on, and that row notes the largest. */
void push_program(const Program *program, const double *frame, double *rates, int width,
                  double *dropped);

/* After walk_evaluate. `variables` has a row for each variable's index, and `rates` gets one for
 * each place in the walk's order, from `first` on. */
void push_walk(const Walk *walk, int first, const double *variables, double *rates, int width);

#endif
