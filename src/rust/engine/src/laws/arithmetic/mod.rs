//! Sums, random sums and functions of laws.

mod by_parts;
mod computed;
mod part;

pub use by_parts::{Term, Transform, WeightedSum};
pub use computed::Computed;
pub use part::{measure_of, Hints};
