/* Every call from Rust into R that could jump goes through variates_guarded().
 *
 * R leaves by longjmp on an error, an interrupt, a failed allocation or a caught condition, and a
 * jump must not cross Rust's frames. So each call here stops the jump and returns NULL. Rust then
 * returns in the ordinary way, and variates_resume() lets the jump go on. Handlers run before the
 * jump starts, so users get their own condition and traceback. Rust cannot call setjmp, hence C.
 */

#include "guard.h"

#include <R_ext/Altrep.h>
#include <R_ext/Random.h>
#include <R_ext/Utils.h>
#include <setjmp.h>
#include <stdint.h>
#include <string.h>

#ifdef __linux__
#include <sys/mman.h>
#endif

static SEXP continuation;
static int jump_pending;

void variates_init_guard(void) {
  continuation = R_MakeUnwindCont();
  R_PreserveObject(continuation);
}

SEXP variates_resume(SEXP value) {
  if (jump_pending) {
    jump_pending = 0;
    R_ContinueUnwind(continuation);
  }
  return value;
}

static void hold_jump(void *target, Rboolean jumping) {
  if (jumping) longjmp(*(jmp_buf *)target, 1);
}

SEXP variates_guarded(SEXP (*body)(void *), void *data) {
  jmp_buf target;
  if (jump_pending) return NULL;
  if (setjmp(target)) {
    jump_pending = 1;
    return NULL;
  }
  SEXP value = R_UnwindProtect(body, data, hold_jump, &target, continuation);
  /* The continuation keeps the value, which would make R copy it on its first change. */
  SETCAR(continuation, R_NilValue);
  return value;
}

/* The arguments of whichever call is being guarded. */
typedef struct {
  SEXP object, other;
  const SEXP *arguments;
  const char *text;
  void *data;
  R_xlen_t count, offset;
  SEXPTYPE type;
} request;

static SEXP call_body(void *data) {
  request *r = data;
  SEXP call = PROTECT(Rf_allocList((int)r->count + 1)), cell = call;
  SETCAR(call, r->object);
  for (R_xlen_t i = 0; i < r->count; i++) {
    SEXP x = r->arguments[i];
    int is_code = TYPEOF(x) == LANGSXP || TYPEOF(x) == SYMSXP;
    cell = CDR(cell);
    SETCAR(cell, is_code ? Rf_lang2(R_QuoteSymbol, x) : x);
  }
  call = PROTECT(Rf_lcons(CAR(call), CDR(call)));
  SEXP value = Rf_eval(call, R_BaseEnv);
  UNPROTECT(2);
  return value;
}

SEXP variates_call(SEXP function, const SEXP *arguments, R_xlen_t count) {
  return variates_guarded(call_body, &(request){.object = function, .arguments = arguments, .count = count});
}

SEXP variates_namespace(void) {
  SEXP package = R_FindNamespace(PROTECT(Rf_mkString("variates")));
  UNPROTECT(1);
  return package;
}

static SEXP helper_body(void *data) {
  SEXP name = Rf_install(((request *)data)->text);
  return Rf_findFun(name, variates_namespace());
}

static SEXP option_body(void *data) { return Rf_GetOption1(Rf_install(((request *)data)->text)); }

SEXP variates_option(const char *name) {
  return variates_guarded(option_body, &(request){.text = name});
}

SEXP variates_helper(const char *name) { return variates_guarded(helper_body, &(request){.text = name}); }

static SEXP string_body(void *data) { return Rf_mkString(((request *)data)->text); }

SEXP variates_string(const char *text) { return variates_guarded(string_body, &(request){.text = text}); }

static SEXP name_body(void *data) {
  request *r = data;
  SEXP names = PROTECT(Rf_allocVector(STRSXP, XLENGTH(r->object)));
  const char *name = r->text;
  for (R_xlen_t i = 0; i < XLENGTH(names); i++, name += strlen(name) + 1) {
    SET_STRING_ELT(names, i, Rf_mkChar(name));
  }
  Rf_setAttrib(r->object, R_NamesSymbol, names);
  UNPROTECT(1);
  return R_NilValue;
}

/* Names the elements of a list. Each of the names ends in a zero byte. */
SEXP variates_name(SEXP list, const char *names) {
  return variates_guarded(name_body, &(request){.object = list, .text = names});
}

static SEXP close_body(void *data) {
  request *r = data;
  SET_VECTOR_ELT(r->object, XLENGTH(r->object) - 1, Rf_mkString(r->text));
  Rf_setAttrib(r->object, R_ClassSymbol, PROTECT(Rf_mkString("variates_law")));
  UNPROTECT(1);
  return R_NilValue;
}

SEXP variates_close_law(SEXP list, const char *seal) {
  return variates_guarded(close_body, &(request){.object = list, .text = seal});
}

static SEXP allocate_body(void *data) {
  request *r = data;
  return Rf_allocVector(r->type, r->count);
}

static SEXP no_memory(SEXP condition, void *data) { return R_NilValue; }

static SEXP allocate_large_body(void *data) {
  return R_tryCatchError(allocate_body, data, no_memory, NULL);
}

/* Faulting a fresh result in page by page costs more than drawing it. So this asks for huge pages,
 * and for the small pages at the two ends in one go. Both are only hints. */
static void advise(const void *data, size_t bytes) {
#ifdef MADV_HUGEPAGE
  const uintptr_t page = 1 << 12, huge = 1 << 21;
  if (bytes < huge) return;
  uintptr_t start = ((uintptr_t)data + page - 1) & -page, end = ((uintptr_t)data + bytes) & -page;
  madvise((void *)start, end - start, MADV_HUGEPAGE);
#ifdef MADV_POPULATE_WRITE
  uintptr_t ends[2][2] = {{start, (start + huge - 1) & -huge}, {end & -huge, end}};
  for (int i = 0; i < 2; i++) {
    unsigned char resident = 1;
    if (start > ends[i][0] || ends[i][0] >= ends[i][1] || ends[i][1] > end) continue;
    mincore((void *)((ends[i][0] / 2 + ends[i][1] / 2) & -page), page, &resident);
    if (!(resident & 1)) madvise((void *)ends[i][0], ends[i][1] - ends[i][0], MADV_POPULATE_WRITE);
  }
#endif
#endif
}

/* A vector that is not zeroed, or R's NULL if there is no room for a large one. */
SEXP variates_allocate(SEXPTYPE type, R_xlen_t count) {
  SEXP vector = variates_guarded(count < 1 << 23 ? allocate_body : allocate_large_body,
                        &(request){.type = type, .count = count});
  if (vector && (TYPEOF(vector) == REALSXP || TYPEOF(vector) == INTSXP)) {
    advise(DATAPTR_RO(vector), (size_t)count * (type == REALSXP ? sizeof(double) : sizeof(int)));
  }
  return vector;
}

static SEXP few_body(void *data) {
  request *r = data;
  const double *values = r->data;
  SEXP vector = Rf_allocVector(r->type, r->count);
  if (r->type == INTSXP) {
    int *out = INTEGER(vector);
    for (R_xlen_t i = 0; i < r->count; i++) out[i] = (int)values[i];
  } else if (r->count > 0) {
    memcpy(REAL(vector), values, (size_t)r->count * sizeof(double));
  }
  return vector;
}

/* A copy of a few numbers. */
SEXP variates_few(const double *values, R_xlen_t count, int as_integers) {
  request r = {.data = (void *)values, .count = count, .type = as_integers ? INTSXP : REALSXP};
  return variates_guarded(few_body, &r);
}

static SEXP expand_body(void *data) {
  DATAPTR_RO(((request *)data)->object);
  return R_NilValue;
}

/* Expands a compact vector, after which reading it allocates nothing. */
SEXP variates_expand(SEXP vector) {
  return ALTREP(vector) ? variates_guarded(expand_body, &(request){.object = vector}) : R_NilValue;
}

/* Laid out as `Found` in view.rs. */
typedef struct {
  const void *data;
  double first, step;
} numbers;

/* Whether the integers count up or down by one, as those of m:n do. */
static int is_sequence(SEXP vector, numbers *found) {
  int block[512];
  R_xlen_t count = XLENGTH(vector);
  if (TYPEOF(vector) != INTSXP || count < 2 || !INTEGER_NO_NA(vector)) return 0;
  found->first = INTEGER_ELT(vector, 0);
  found->step = INTEGER_ELT(vector, 1) - found->first;
  for (R_xlen_t start = 0; start < count; start += 512) {
    R_xlen_t read = INTEGER_GET_REGION(vector, start, 512, block);
    int differ = 0;
    for (int i = 0; i < read; i++) differ |= block[i] != found->first + found->step * (start + i);
    if (differ) return 0;
  }
  return 1;
}

/* The vector and all that it is made of. A wrapper gives up its data for a copy when it is written
 * to, and the data would then be collected. */
static SEXP owners_of(SEXP vector, int depth) {
  if (!ALTREP(vector) || depth == 0) return vector;
  SEXP first = PROTECT(owners_of(R_altrep_data1(vector), depth - 1));
  SEXP second = PROTECT(owners_of(R_altrep_data2(vector), depth - 1));
  SEXP owners = Rf_list3(vector, first, second);
  UNPROTECT(2);
  return owners;
}

static SEXP numbers_body(void *data) {
  request *r = data;
  numbers *found = r->data;
  if (r->count || DATAPTR_OR_NULL(r->object) || !is_sequence(r->object, found)) {
    found->data = DATAPTR_RO(r->object);
  }
  return owners_of(r->object, 16);
}

/* Finds a vector's numbers, and returns what must be kept for them to stay where they are. Unless it
 * is to `expand` a compact sequence, it describes one instead. */
SEXP variates_numbers(SEXP vector, numbers *found, int expand) {
  request r = {.object = vector, .data = found, .count = expand};
  return variates_guarded(numbers_body, &r);
}

static SEXP poll_body(void *data) {
  R_CheckUserInterrupt();
  return R_NilValue;
}

SEXP variates_poll(void) { return variates_guarded(poll_body, NULL); }

static SEXP uniforms_body(void *data) {
  request *r = data;
  double *out = r->data;
  GetRNGstate();
  for (R_xlen_t i = 0; i < r->count; i++) {
    /* As runif() does, in case a user-supplied generator gives 0 or 1. */
    do out[i] = unif_rand();
    while (!(out[i] > 0 && out[i] < 1));
  }
  PutRNGstate();
  return R_NilValue;
}

SEXP variates_uniforms(double *out, R_xlen_t count) {
  return variates_guarded(uniforms_body, &(request){.data = out, .count = count});
}

static SEXP get_seed_body(void *data) {
  request *r = data;
  if (!R_existsVarInFrame(R_GlobalEnv, R_SeedsSymbol)) return R_NilValue;
  SEXP seed = PROTECT(Rf_eval(R_SeedsSymbol, R_GlobalEnv));
  if (TYPEOF(seed) == INTSXP) {
    r->data = INTEGER(seed);
    r->count = XLENGTH(seed);
  }
  UNPROTECT(1);
  return R_NilValue;
}

SEXP variates_get_seed(const int **words, R_xlen_t *count) {
  request r = {0};
  SEXP outcome = variates_guarded(get_seed_body, &r);
  *words = r.data;
  *count = r.count;
  return outcome;
}

static SEXP set_seed_body(void *data) {
  request *r = data;
  if (R_existsVarInFrame(R_GlobalEnv, R_SeedsSymbol) &&
      !R_BindingIsActive(R_SeedsSymbol, R_GlobalEnv) &&
      !R_BindingIsLocked(R_SeedsSymbol, R_GlobalEnv)) {
    /* A new vector costs more than a few draws, so one that nothing else refers to is used again. */
    SEXP old = Rf_eval(R_SeedsSymbol, R_GlobalEnv);
    if (TYPEOF(old) == INTSXP && XLENGTH(old) == r->count && !ALTREP(old) && !MAYBE_SHARED(old)) {
      memcpy(INTEGER(old), r->data, (size_t)r->count * sizeof(int));
      return R_NilValue;
    }
  }
  SEXP seed = PROTECT(Rf_allocVector(INTSXP, r->count));
  memcpy(INTEGER(seed), r->data, (size_t)r->count * sizeof(int));
  Rf_defineVar(R_SeedsSymbol, seed, R_GlobalEnv);
  UNPROTECT(1);
  return R_NilValue;
}

SEXP variates_set_seed(const int *state, R_xlen_t count) {
  return variates_guarded(set_seed_body, &(request){.data = (void *)state, .count = count});
}

static SEXP take_body(void *data) {
  request *r = data;
  SEXP to = r->object, from = r->other;
  R_xlen_t available = XLENGTH(from);
  for (R_xlen_t i = 0; i < r->count; i++) {
    R_xlen_t at = r->offset + i, index = (R_xlen_t)((const int *)r->data)[i] - 1;
    if (index < 0 || index >= available) Rf_error("the law's values are damaged");
    switch (TYPEOF(to)) {
      case LGLSXP: SET_LOGICAL_ELT(to, at, LOGICAL_ELT(from, index)); break;
      case INTSXP: SET_INTEGER_ELT(to, at, INTEGER_ELT(from, index)); break;
      case REALSXP: SET_REAL_ELT(to, at, REAL_ELT(from, index)); break;
      case CPLXSXP: COMPLEX(to)[at] = COMPLEX_ELT(from, index); break;
      case RAWSXP: RAW(to)[at] = RAW_ELT(from, index); break;
      case STRSXP: SET_STRING_ELT(to, at, STRING_ELT(from, index)); break;
      default: SET_VECTOR_ELT(to, at, VECTOR_ELT(from, index));
    }
  }
  if (r->offset == 0) Rf_copyMostAttrib(from, to);
  return R_NilValue;
}

/* to[offset + seq_len(count)] <- from[codes], with the class and levels of `from`. */
SEXP variates_take(SEXP to, R_xlen_t offset, SEXP from, const int *codes, R_xlen_t count) {
  request r = {.object = to, .offset = offset, .other = from, .data = (void *)codes, .count = count};
  return variates_guarded(take_body, &r);
}

static SEXP shape_body(void *data) {
  request *r = data;
  SEXP dim = PROTECT(Rf_allocVector(INTSXP, 2));
  INTEGER(dim)[0] = (int)(XLENGTH(r->object) / r->count);
  INTEGER(dim)[1] = (int)r->count;
  Rf_setAttrib(r->object, R_DimSymbol, dim);
  Rf_setAttrib(r->object, R_DimNamesSymbol, r->other);
  UNPROTECT(1);
  return R_NilValue;
}

/* Makes a vector a matrix, in place. */
SEXP variates_shape(SEXP vector, R_xlen_t columns, SEXP dimnames) {
  return variates_guarded(shape_body, &(request){.object = vector, .count = columns, .other = dimnames});
}
