//! Event times, and laws whose function has other parameters for each subject.
//!
//! [`together`] runs one search for each subject, side by side, so that the function is called on
//! long vectors. A search integrates a [`hazard`] or a [`density`], lists [`terms`], or solves a
//! [`rising`] function. The first two follow a `ray`, and `cover` it with the pieces of a [`curve`].
//! [`events`] draws from hazards that many subjects share, through a table of the [`inverse`].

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
}
