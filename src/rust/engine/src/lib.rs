//! The engine of `variates`. A law is a fixed map from uniforms to values, and data moves one way:
//! a [`core::uniform`] source fills a block, a [`core::Sampler`] maps it, and [`draw`] stores it in
//! the result.
//!
//! The modules are layers, and each uses only those listed before it: [`numeric`], [`function`],
//! [`fit`], [`core`], [`laws`], [`draw`]. The crate knows nothing of R. It sees a user's function as
//! a [`function::Function`], and the program around it as a [`function::Host`].
#![deny(unsafe_code)]

#[macro_use]
pub mod numeric;

pub mod core;
pub mod draw;
pub mod error;
pub mod fit;
pub mod function;
pub mod laws;

pub use error::{Error, Result};
