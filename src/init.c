/* Registers the extendr entry points, each wrapped so that it resumes a jump held back by guard.c. */

#include "guard.h"

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

/* These take one argument. */
#define ENTRIES(X) \
  X(atoms_of) X(audit_family) X(check_source) X(choose_draws) X(choose_ways) X(covariance_root) \
  X(describe) X(describe_sum) X(facts_of) X(families) X(find_bound) X(has_cdf) X(intact) \
  X(joint_moments) X(later_entries) X(listed_weights) X(log_mass_between) X(match_copula) \
  X(merge_weights) X(moments_of) X(new_law) X(reject) X(row_density) X(scale_weights) X(seal) \
  X(search_family) X(set_up_law) X(set_up_survival) X(settle_accuracy) X(simd_path) \
  X(spread_points) X(step_envelope) X(target_values) X(weights_within)

#define DEFINE(name)       \
  SEXP wrap__##name(SEXP); \
  static SEXP entry_##name(SEXP request) { return variates_resume(wrap__##name(request)); }
ENTRIES(DEFINE)

SEXP wrap__draw(SEXP, SEXP, SEXP, SEXP, SEXP, SEXP, SEXP, SEXP);
static SEXP entry_draw(SEXP n, SEXP dist, SEXP arguments, SEXP inverse, SEXP u, SEXP seed,
                       SEXP stream, SEXP antithetic) {
  return variates_resume(wrap__draw(n, dist, arguments, inverse, u, seed, stream, antithetic));
}

SEXP wrap__answer(SEXP, SEXP, SEXP, SEXP, SEXP);
static SEXP entry_answer(SEXP dist, SEXP letter, SEXP x, SEXP lower_tail, SEXP log) {
  return variates_resume(wrap__answer(dist, letter, x, lower_tail, log));
}

SEXP wrap__family_law(SEXP, SEXP);
static SEXP entry_family_law(SEXP name, SEXP arguments) {
  return variates_resume(wrap__family_law(name, arguments));
}

int wrap__is_plain_question(SEXP, SEXP, SEXP);
static SEXP entry_is_plain_question(SEXP x, SEXP dist, SEXP flag) {
  return Rf_ScalarLogical(wrap__is_plain_question(x, dist, flag));
}

int wrap__is_ready(SEXP), wrap__are_plain(SEXP);
static SEXP entry_is_ready(SEXP dist) { return Rf_ScalarLogical(wrap__is_ready(dist)); }
static SEXP entry_are_plain(SEXP laws) { return Rf_ScalarLogical(wrap__are_plain(laws)); }

#define REGISTER(name) {#name, (DL_FUNC)&entry_##name, 1},
static const R_CallMethodDef entries[] = {
  ENTRIES(REGISTER)
  REGISTER(is_ready)
  REGISTER(are_plain)
  {"answer", (DL_FUNC)&entry_answer, 5},
  {"family_law", (DL_FUNC)&entry_family_law, 2},
  {"is_plain_question", (DL_FUNC)&entry_is_plain_question, 3},
  {"draw", (DL_FUNC)&entry_draw, 8},
  {"evaluate_reference", (DL_FUNC)&variates_evaluate_reference, 0},
  {NULL, NULL, 0}
};

void register_extendr_panic_hook(void);

attribute_visible void R_init_variates(DllInfo *dll) {
  register_extendr_panic_hook();
  variates_init_guard();
  R_registerRoutines(dll, NULL, entries, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
}
