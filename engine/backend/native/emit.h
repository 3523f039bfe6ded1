/* C source that computes what the interpreters do, bit for bit. It is made of fixed text, numbers
 * and indices: nothing that a scenario spells out gets into it. */
#ifndef SALTUS_BACKEND_NATIVE_EMIT_H
#define SALTUS_BACKEND_NATIVE_EMIT_H

#include "backend/native/text.h"
#include "backend/series/plan.h"

/* Comes first in a source file. */
void emit_preamble(Text *text);

/* Costs are rough counts of statements, which the compiler's time follows. */

/* -1 for a program that cannot be compiled, since it reads a table. */
int emit_program_cost(const Program *program);

/* Defines a NativeProgram called `p` and the number. */
void emit_program(Text *text, const Program *program, int number);

/* The cost of one order, as a loop. */
int emit_series_cost(const SeriesPlan *plan);

/* Defines a NativeSeries called `series`. */
void emit_series(Text *text, const SeriesPlan *plan);

#endif
