#include "numeric/lapack/module.h"

Dgeev dgeev_;
Dgesvd dgesvd_;

const Lapack saltus_lapack_module = {SALTUS_VERSION, dgeev_, dgesvd_};
