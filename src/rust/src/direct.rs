//! The entry points for calls so short that extendr's protection of their arguments would show.
//!
//! They are `unsafe` because they export plain symbols, and return objects that nothing protects.

use std::ffi::c_int;

use extendr_api::prelude::GetSexp;
use extendr_ffi::{R_NilValue, SEXP};

use crate::calls::drawing::{self, Drawn};
use crate::calls::{asking, making};
use crate::r::{self, View};
use crate::read;
use variates_engine::function::Question;
use variates_engine::numeric::probability::Scale;

/// Nothing may allocate between this and the return to R, as the result is not protected.
fn returned(result: Option<Drawn>) -> SEXP {
    match result {
        Some(Drawn::Vector(result)) => unsafe { result.get() },
        Some(Drawn::Few(x, as_integers)) => r::few(&x, as_integers),
        None => unsafe { R_NilValue },
    }
}

/// The entry point that draws.
#[no_mangle]
extern "C" fn wrap__draw(
    n: View,
    dist: View,
    arguments: View,
    inverse: View,
    u: View,
    seed: View,
    stream: View,
    antithetic: View,
) -> SEXP {
    let source = [u, seed, stream, antithetic];
    let inverse = inverse.flag() == Some(true);
    returned(r::attempt(dist, || drawing::draw(n, dist, arguments, inverse, source)))
}

/// The answer of a law at each of `x`. `letter` is "d", "p" or "q".
#[no_mangle]
extern "C" fn wrap__answer(dist: View, letter: View, x: View, lower_tail: View, log: View) -> SEXP {
    let [lower_tail, log] = [lower_tail, log].map(|flag| flag.flag() == Some(true));
    let question = match letter.text() {
        Some("d") => Question::Density { log },
        Some("p") => Question::Cdf(Scale { lower_tail, log }),
        _ => Question::Quantile(Scale { lower_tail, log }),
    };
    returned(r::attempt(dist, || asking::answer(dist, question, x)))
}

/// Whether `x`, the law and a flag can go to [`wrap__answer`] as they are.
#[no_mangle]
extern "C" fn wrap__is_plain_question(x: View, dist: View, flag: View) -> c_int {
    (x.is_numbers() && x.is_bare() && flag.flag().is_some() && read::is_plain(dist)).into()
}

#[no_mangle]
extern "C" fn wrap__family_law(name: View, arguments: View) -> SEXP {
    returned(r::attempt(View::null(), || making::family_law(name, arguments).map(Drawn::Vector)))
}

#[no_mangle]
extern "C" fn wrap__is_ready(dist: View) -> c_int {
    read::is_ready(dist).into()
}

#[no_mangle]
extern "C" fn wrap__are_plain(laws: View) -> c_int {
    read::are_plain(laws).into()
}
