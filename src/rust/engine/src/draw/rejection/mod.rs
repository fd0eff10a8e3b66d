//! Acceptance-rejection. The search for a [`bound`] looks at the [`target`] on a grid, the
//! [`trials`] accept by the [`ratio`] of the target to that bound, and an [`envelope`] is built for
//! a target that comes with no proposal.

pub mod bound;
pub mod envelope;
mod grid;
pub mod ratio;
pub mod refusal;
mod runaway;
pub mod target;
#[cfg(test)]
mod tests;
pub mod trials;
