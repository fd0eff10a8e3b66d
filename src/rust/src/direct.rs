//! The entry points for calls so short that extendr's protection of their arguments would show.
//!
//! They are `unsafe` because they export plain symbols, and return objects that nothing protects.

use std::ffi::c_int;

use extendr_api::prelude::GetSexp;
use extendr_ffi::{R_NilValue, SEXP};

use crate::calls::drawing::{self, Drawn};
use crate::r::{self, View};
use crate::read;

/// The entry point that draws. It takes its arguments in place, where extendr would protect each.
#[no_mangle]
extern "C" fn wrap__draw(
    n: View,
    subject: View,
    arguments: View,
    inverse: View,
    u: View,
    seed: View,
    stream: View,
    antithetic: View,
) -> SEXP {
    let source = [u, seed, stream, antithetic];
    let inverse = inverse.flag() == Some(true);
    // Nothing may allocate between the making of the result and its return, as it is not protected.
    match r::attempt(subject, || drawing::draw(n, subject, arguments, inverse, source)) {
        Some(Drawn::Vector(result)) => unsafe { result.get() },
        Some(Drawn::Few(x, as_integers)) => r::few(&x, as_integers),
        None => unsafe { R_NilValue },
    }
}

#[no_mangle]
extern "C" fn wrap__is_ready(subject: View) -> c_int {
    read::is_ready(subject).into()
}

#[no_mangle]
extern "C" fn wrap__are_plain(laws: View) -> c_int {
    read::are_plain(laws).into()
}
