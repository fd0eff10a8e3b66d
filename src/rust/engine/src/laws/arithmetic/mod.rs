//! Sums, random sums and functions of independent laws.
//!
//! Each is a [`Derived`] law, which holds only its parts and an operation on them: a [`sum`], a
//! [`random_sum`] or a [`transform`]. It draws [`by_parts`]. Asked for more, it looks for an equal law
//! by [`simplify`]ing a sum, perhaps to a [`closed`] form. Failing that, a [`computation`] takes in
//! each [`part`] as a measure and does the operation on those, and the result is a [`computed`] law.

mod by_parts;
mod closed;
mod computation;
mod computed;
mod derived;
mod moments;
mod part;
mod random_sum;
mod simplify;
mod steps;
mod sum;
#[cfg(test)]
mod tests;
mod transform;

pub use derived::Derived;
pub use sum::{Term, WeightedSum};
pub use transform::Operator;
