//! One call from R into the engine: what its functions share while it lasts, and how it ends.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::panic::{catch_unwind, AssertUnwindSafe};

use extendr_api::Robj;
use variates_engine::error::Class;
use variates_engine::{Error, Result};

use super::{call_helper, doubles, string, View};

thread_local! {
    /// How many calls there have been, and the number of the innermost that is running.
    static NUMBERS: Cell<[u64; 2]> = const { Cell::new([0; 2]) };
    /// What `new_call_state()` gave that call, if it has asked. It is empty when the thread ends.
    static STATE: ManuallyDrop<Cell<Option<Robj>>> = const { ManuallyDrop::new(Cell::new(None)) };
}

fn replace_state(state: Option<Robj>) -> Option<Robj> {
    STATE.with(|own| own.replace(state))
}

/// No two calls have the same, and none has zero.
pub fn call_number() -> u64 {
    NUMBERS.get()[1]
}

pub fn call_state() -> Result<Robj> {
    let state = replace_state(None).map_or_else(|| call_helper(c"new_call_state", &[]), Ok)?;
    replace_state(Some(state.clone()));
    Ok(state)
}

/// The message of an error, and its class in R if it has one of its own.
fn wording(error: &Error) -> (String, Option<&'static str>) {
    match error {
        Error::Input(message) => (message.clone(), None),
        Error::Function(rest) => (format!("The function {rest}"), None),
        Error::NoTable(reason) => (reason.clone(), Some("variates_no_table")),
        Error::Refusal(class, message) => {
            let class = match class {
                Class::NoMass => "variates_no_mass",
                Class::Inaccurate => "variates_inaccurate",
                Class::Pmf => "variates_pmf",
            };
            (message.clone(), Some(class))
        }
        Error::Restart => ("A function gives other values for a vector than for its elements one by one. Wrap it in \
             Vectorize().".into(), None),
        Error::Overflow => ("The law is damaged: its values are not whole numbers.".into(), None),
        _ => ("The engine failed. Please report this as a bug.".into(), None),
    }
}

/// Has R raise the error, or the failure of a user's function that was behind it.
fn raise(error: &Error, law: View, state: Option<Robj>) -> Result<Robj> {
    let (message, class) = wording(error);
    let (message, class) = (string(&message)?, class.map(string).transpose()?.unwrap_or_default());
    if let Some(state) = state {
        call_helper(c"end_call", &[&state, &message])?;
    }
    match error {
        Error::NoMass(bounds) => call_helper(c"no_mass_within", &[&doubles(bounds)?]),
        _ => call_helper(c"refuse", &[&message, &class, &law.to_robj()]),
    }
}

/// Runs the body of an entry point that is about `law`, which may be NULL, and turns a failure into a
/// `variates_error`. That leaves a jump pending, which `init.c` resumes once this frame is gone.
pub fn attempt<T>(law: View, body: impl FnOnce() -> Result<T>) -> Option<T> {
    let ([count, outer], outer_state) = (NUMBERS.get(), replace_state(None));
    NUMBERS.set([count + 1; 2]);
    let outcome = catch_unwind(AssertUnwindSafe(body)).unwrap_or(Err(Error::NeedsHost));
    NUMBERS.set([NUMBERS.get()[0], outer]);
    match (outcome, replace_state(outer_state)) {
        (Ok(value), None) => Some(value),
        (Ok(value), Some(state)) => {
            call_helper(c"end_call", &[&state, &Robj::default()]).ok().map(|_| value)
        }
        (Err(Error::Host), _) => None,
        (Err(error), state) => raise(&error, law, state).ok().and(None),
    }
}

/// As [`attempt`], for one of extendr's entry points.
pub fn entry_about(law: View, body: impl FnOnce() -> Result<Robj>) -> Robj {
    attempt(law, body).unwrap_or_default()
}

pub fn entry(body: impl FnOnce() -> Result<Robj>) -> Robj {
    entry_about(View::null(), body)
}
