//! The continuous families that have no formula for their quantiles.
//!
//! The gamma and t laws are changes of variable in a beta law, so one root finder, in `solve`,
//! serves all three. Most lanes never reach it: they read the polynomials of `tiles`, which are
//! fitted to its roots. What neither can vouch for is left NaN: a `u` of 0 or 1, and shapes beyond
//! the limits in `solve`.

mod beta;
mod elementary;
mod gamma;
mod logit;
mod solve;
mod start;
mod student;
#[cfg(test)]
mod tests;
mod tiles;

pub use beta::{beta, beta_odds, PreparedBeta};
pub use gamma::{gamma, gamma_upper};
pub use student::student;
