//! Fits that are cheap enough to make for every *subject*: each distinct set of per-draw values. A
//! function with no such values has one subject.
//!
//! [`together`](crate::function::together::together) runs one search for each subject, side by
//! side, so that the function is called on long vectors. A search integrates a [`hazard`] or a
//! [`density`], lists [`terms`], or solves a [`rising`] function. The first two follow a [`ray`],
//! and [`mod@cover`] it with the pieces of a [`curve`]. A hazard that many draws share gets a table
//! of its [`inverse`].
//!
//! [`density`] and [`terms`] give up at the first doubt. The subject then goes to
//! [`crate::fit::density`] or [`crate::fit::pmf`], which look at far more points, weigh noise and
//! faults, and say what is wrong.

mod cover;
pub mod curve;
pub mod density;
pub mod hazard;
pub mod inverse;
mod ray;
pub mod rising;
pub mod terms;

pub use crate::numeric::probe::Probe;

/// What a search has learnt of one subject's law.
pub trait Distribution {
    /// The quantile at a level, which is a lower tail, or minus an upper tail. `None` if the tail
    /// is smaller than the search has covered.
    fn quantile(&self, level: f64) -> Option<f64>;

    /// The probability up to `x`, and past it.
    fn tails(&self, x: f64) -> [f64; 2];

    /// The logarithm of what the function must be divided by.
    fn log_mass(&self) -> f64;

    /// Roughly the memory that it holds.
    fn bytes(&self) -> usize;
}
