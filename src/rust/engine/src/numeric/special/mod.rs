//! Special functions.

pub mod exponential;
pub mod normal;
mod normal_quantile;
pub mod zeta;
