#ifndef VARIATES_GUARD_H
#define VARIATES_GUARD_H

#define R_NO_REMAP
#include <Rinternals.h>

void variates_init_guard(void);

/* Returns `value`, or resumes the jump that a guarded call held back. */
SEXP variates_resume(SEXP value);

#endif
