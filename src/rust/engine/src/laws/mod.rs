//! Every kind of law, each an `impl` of [`crate::core::Law`].

pub mod arithmetic;
pub mod combined;
#[cfg(test)]
pub(crate) mod contract;
mod each;
pub mod family;
mod linear;
mod listed;
pub mod multivariate;
pub mod per_draw;
mod rows;
pub mod survival;
#[cfg(test)]
mod tests;
pub mod user;

pub use each::Each;
pub use linear::Linear;
pub use listed::{merge_values, scaled_weights, Listed};
pub use rows::{Categories, Rows};
