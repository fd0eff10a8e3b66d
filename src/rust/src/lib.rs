//! The boundary between R and the engine: R's values in, named records out.
//!
//! Each module uses only those listed before it. Only the main thread runs this code, and [`r`] and
//! [`direct`] hold all of its `unsafe`.
#![deny(unsafe_code)]

#[allow(unsafe_code)]
mod r;

#[macro_use]
mod record;

mod arguments;

mod generator;

mod session;

mod function;

mod ready;

mod cache;

mod read;

mod seal;

mod calls;

#[allow(unsafe_code)]
mod direct;

use extendr_api::extendr_module;

extendr_module! {
    mod variates;
    use calls;
    use seal;
}
