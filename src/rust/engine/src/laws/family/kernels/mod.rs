//! Quantile functions by the vector, with no table of one law and other parameters in each lane.
//!
//! A lane whose value a kernel cannot vouch for gets NaN, and the caller finds it by exact search.

pub mod continuous;
pub mod count;
