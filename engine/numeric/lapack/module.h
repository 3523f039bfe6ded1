/* The routines of LAPACK that Saltus uses. Fortran takes the lengths of its strings last. */
#ifndef SALTUS_NUMERIC_LAPACK_MODULE_H
#define SALTUS_NUMERIC_LAPACK_MODULE_H

#include "saltus/saltus.h"

typedef void Dgeev(const char *jobvl, const char *jobvr, const int *n, double *a, const int *lda,
                   double *wr, double *wi, double *vl, const int *ldvl, double *vr, const int *ldvr,
                   double *work, const int *lwork, int *info, size_t, size_t);
typedef void Dgesvd(const char *jobu, const char *jobvt, const int *m, const int *n, double *a,
                    const int *lda, double *s, double *u, const int *ldu, double *vt,
                    const int *ldvt, double *work, const int *lwork, int *info, size_t, size_t);

typedef struct Lapack {
    const char *version;
    Dgeev *dgeev;
    Dgesvd *dgesvd;
} Lapack;

SALTUS_API extern const Lapack saltus_lapack_module;

#endif
