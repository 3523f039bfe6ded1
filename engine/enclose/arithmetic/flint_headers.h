/* The one place that knows where Arb lives. Built and tested with Arb 2.23 on FLINT 2.9, and
 * with FLINT 3.5, which contains Arb. */
#ifndef SALTUS_ENCLOSE_ARITHMETIC_FLINT_HEADERS_H
#define SALTUS_ENCLOSE_ARITHMETIC_FLINT_HEADERS_H

#include <mpfr.h> /* first: FLINT 3 declares its conversions only if this is there */

#include <flint/flint.h>
#include <flint/fmpq.h>
#include <flint/fmpq_mpoly.h>
#include <flint/fmpz.h>

#if __FLINT_VERSION >= 3
#include <flint/arb.h>
#include <flint/arb_hypgeom.h>
#include <flint/arb_mat.h>
#else
#include <arb.h>
#include <arb_hypgeom.h>
#include <arb_mat.h>
#endif

#endif
