//! Safe forms of the calls in `guard.c`, which stops R from jumping over Rust's frames.
//!
//! Each `unsafe` block here is a call to that file, on R's main thread, with objects that a live
//! `Robj` protects and with pointers and lengths taken from one slice.

mod call;
mod registry;
mod view;

pub use call::{attempt, call_number, call_state, entry, entry_about};
pub use registry::Registered;
pub use view::{few, option, Held, View};

use std::ffi::{c_char, c_int, CStr, CString};

use extendr_api::prelude::{GetSexp, Robj};
use extendr_ffi::{SET_VECTOR_ELT, SEXP, SEXPTYPE, TYPEOF};
use variates_engine::function::Question;
use variates_engine::numeric::column::Column;
use variates_engine::{Error, Result};

/// Laid out as `reference` in `reference.c`.
#[repr(C)]
struct Reference {
    name: *const u8,
    name_length: usize,
    parameter_count: usize,
    parameters: [*const f64; 3],
    strides: [usize; 3],
    x: *const f64,
    out: *mut f64,
    count: usize,
    letter: c_int,
    lower_tail: c_int,
    log: c_int,
}

// `SEXP` points to an opaque type, which Rust never looks inside.
#[allow(improper_ctypes)]
extern "C" {
    fn variates_call(function: SEXP, arguments: *const SEXP, count: isize) -> SEXP;
    fn variates_helper(name: *const c_char) -> SEXP;
    fn variates_string(text: *const c_char) -> SEXP;
    fn variates_name(list: SEXP, names: *const c_char) -> SEXP;
    fn variates_close_law(list: SEXP, seal: *const c_char) -> SEXP;
    fn variates_allocate(kind: SEXPTYPE, count: isize) -> SEXP;
    fn variates_expand(vector: SEXP) -> SEXP;
    fn variates_reference(request: *mut Reference) -> SEXP;
    fn variates_poll() -> SEXP;
    fn variates_uniforms(out: *mut f64, count: isize) -> SEXP;
    fn variates_get_seed(words: *mut *const i32, count: *mut isize) -> SEXP;
    fn variates_set_seed(state: *const i32, count: isize) -> SEXP;
    fn variates_take(to: SEXP, offset: isize, from: SEXP, codes: *const i32, count: isize) -> SEXP;
    fn variates_shape(vector: SEXP, columns: isize, dimnames: SEXP) -> SEXP;
}

/// A null pointer means that R is jumping.
fn done(outcome: SEXP) -> Result<()> {
    if outcome.is_null() {
        Err(Error::Host)
    } else {
        Ok(())
    }
}

fn object(outcome: SEXP) -> Result<Robj> {
    done(outcome).map(|()| unsafe { Robj::from_sexp(outcome) })
}

pub fn call(function: &Robj, arguments: &[&Robj]) -> Result<Robj> {
    let pointers: Vec<SEXP> = arguments.iter().map(|x| unsafe { x.get() }).collect();
    object(unsafe { variates_call(function.get(), pointers.as_ptr(), pointers.len() as isize) })
}

/// Calls one of the package's own R functions.
pub fn call_helper(name: &CStr, arguments: &[&Robj]) -> Result<Robj> {
    call(&object(unsafe { variates_helper(name.as_ptr()) })?, arguments)
}

pub fn string(text: &str) -> Result<Robj> {
    let text = CString::new(text).unwrap_or_default();
    object(unsafe { variates_string(text.as_ptr()) })
}

/// Numeric vectors are not zeroed, so every element must be written before R sees them.
pub fn allocate(kind: SEXPTYPE, count: usize) -> Result<Robj> {
    let vector =
        object(unsafe { variates_allocate(kind, count.min(isize::MAX as usize) as isize) })?;
    if self::kind(&vector) != kind {
        return Err(Error::Input(format!(
            "`n` is too large: R cannot allocate {count} values. Draw them in smaller batches."
        )));
    }
    Ok(vector)
}

pub fn kind(x: &Robj) -> SEXPTYPE {
    unsafe { TYPEOF(x.get()) }
}

pub fn doubles(values: &[f64]) -> Result<Robj> {
    let mut vector = allocate(SEXPTYPE::REALSXP, values.len())?;
    vector.as_real_slice_mut().unwrap_or_default().copy_from_slice(values);
    Ok(vector)
}

pub fn list(items: &[Robj]) -> Result<Robj> {
    let list = allocate(SEXPTYPE::VECSXP, items.len())?;
    for (i, item) in items.iter().enumerate() {
        // Not a guarded call: storing within a list's length cannot fail.
        unsafe { SET_VECTOR_ELT(list.get(), i as isize, item.get()) };
    }
    Ok(list)
}

/// Each of the `names` ends in a zero byte. Use it through `record!`.
pub fn named_list(names: &str, items: &[Robj]) -> Result<Robj> {
    assert_eq!(names.bytes().filter(|&byte| byte == 0).count(), items.len());
    let list = list(items)?;
    done(unsafe { variates_name(list.get(), names.as_ptr().cast()) }).map(|()| list)
}

/// A named list whose names are known only now.
pub fn fields<'a>(fields: impl Iterator<Item = (&'a str, Robj)>) -> Result<Robj> {
    let (mut names, mut values) = (String::with_capacity(128), Vec::with_capacity(16));
    for (name, value) in fields {
        names.extend([name, "\0"]);
        values.push(value);
    }
    named_list(&names, &values)
}

pub fn integer(value: i32) -> Result<Robj> {
    let mut vector = allocate(SEXPTYPE::INTSXP, 1)?;
    vector.as_integer_slice_mut().unwrap_or_default().fill(value);
    Ok(vector)
}

/// Puts `seal` in the last place of a list that nothing else refers to, and makes it a law.
pub fn close_law(list: &mut Robj, seal: &str) -> Result<()> {
    let seal = CString::new(seal).unwrap_or_default();
    done(unsafe { variates_close_law(list.get(), seal.as_ptr()) })
}

pub fn flag(value: bool) -> Result<Robj> {
    let mut vector = allocate(SEXPTYPE::LGLSXP, 1)?;
    let cells: Option<&mut [extendr_api::scalar::Rbool]> =
        extendr_api::AsTypedSlice::as_typed_slice_mut(&mut vector);
    cells.unwrap_or_default().fill(value.into());
    Ok(vector)
}

/// Indices as R counts them, from 1. They are integers if they fit, which index faster.
pub fn positions(indices: impl ExactSizeIterator<Item = usize> + Clone) -> Result<Robj> {
    if indices.clone().any(|i| i >= i32::MAX as usize) {
        return doubles(&indices.map(|i| i as f64 + 1.0).collect::<Vec<_>>());
    }
    let mut vector = allocate(SEXPTYPE::INTSXP, indices.len())?;
    let cells = vector.as_integer_slice_mut().unwrap_or_default();
    cells.iter_mut().zip(indices).for_each(|(cell, i)| *cell = i as i32 + 1);
    Ok(vector)
}

/// R's NA.
pub fn missing() -> f64 {
    extendr_api::CanBeNA::na()
}

/// Must come before a vector's elements are read, since expanding a compact one can fail.
pub fn expand(vector: &Robj) -> Result<()> {
    done(unsafe { variates_expand(vector.get()) })
}

pub fn poll() -> Result<()> {
    done(unsafe { variates_poll() })
}

pub fn uniforms(out: &mut [f64]) -> Result<()> {
    done(unsafe { variates_uniforms(out.as_mut_ptr(), out.len() as isize) })
}

/// Reads `.Random.seed`, which is empty if there is no such integer vector. `read` must not call R.
pub fn with_seed<T>(read: impl FnOnce(&[i32]) -> T) -> Result<T> {
    let (mut words, mut count) = (std::ptr::null(), 0);
    done(unsafe { variates_get_seed(&mut words, &mut count) })?;
    // R has allocated nothing since it gave the pointer, so the vector is still there.
    Ok(read(if count == 0 {
        &[]
    } else {
        unsafe { std::slice::from_raw_parts(words, count as usize) }
    }))
}

/// As [`variates_engine::function::Host::reference`].
pub fn reference(
    name: &str,
    parameters: &[Column],
    question: Question,
    x: &[f64],
    out: &mut [f64],
) -> Result<()> {
    let (letter, scale) = question.in_letters();
    let columns = [0, 1, 2].map(|k| match parameters.get(k) {
        Some(Column::Fixed(value)) => (value as *const f64, 0),
        Some(Column::Each(values)) => (values[..x.len()].as_ptr(), 1),
        None => (std::ptr::null(), 0),
    });
    done(unsafe {
        variates_reference(&mut Reference {
            name: name.as_ptr(),
            name_length: name.len(),
            parameter_count: parameters.len(),
            parameters: columns.map(|(values, _)| values),
            strides: columns.map(|(_, stride)| stride),
            x: x.as_ptr(),
            out: out[..x.len()].as_mut_ptr(),
            count: x.len(),
            letter: letter.into(),
            lower_tail: scale.lower_tail.into(),
            log: scale.log.into(),
        })
    })
}

pub fn set_seed(state: &[i32]) -> Result<()> {
    done(unsafe { variates_set_seed(state.as_ptr(), state.len() as isize) })
}

/// Writes `from[codes]` into `to` after `offset` elements, and at offset 0 gives it the class of
/// `from`. R checks the types and the codes.
pub fn take(to: &mut Robj, offset: usize, from: &Robj, codes: &[i32]) -> Result<()> {
    assert!(offset + codes.len() <= extendr_api::Length::len(to));
    done(unsafe {
        variates_take(to.get(), offset as isize, from.get(), codes.as_ptr(), codes.len() as isize)
    })
}

pub fn shape(vector: &mut Robj, columns: usize, dimnames: &Robj) -> Result<()> {
    done(unsafe { variates_shape(vector.get(), columns.max(1) as isize, dimnames.get()) })
}
