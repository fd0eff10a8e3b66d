//! Floats and probabilities, vector lanes, special functions, searches and quadrature.

#[macro_use]
pub mod simd;
#[macro_use]
pub mod column;

pub(crate) mod chebyshev;
pub(crate) mod float;
pub(crate) mod gather;
pub mod groups;
pub mod guide;
pub mod level;
pub mod limit;
pub(crate) mod math;
pub mod moments;
pub(crate) mod newton;
pub(crate) mod noise;
pub mod probability;
pub(crate) mod probe;
pub mod scratch;
pub mod search;
pub mod special;
pub mod weights;

use crate::Result;

/// Whatever a numerical method works on: a law's cdf, its quantiles, or a user's function that
/// [`crate::function::mapping`] has tied to one draw.
pub trait Mapping {
    /// Returns one value for each point.
    fn evaluate(&mut self, x: &[f64]) -> Result<Vec<f64>>;
}

impl<F: FnMut(&[f64]) -> Result<Vec<f64>>> Mapping for F {
    fn evaluate(&mut self, x: &[f64]) -> Result<Vec<f64>> {
        if x.is_empty() {
            Ok(Vec::new())
        } else {
            self(x)
        }
    }
}

/// Fails if the user has asked to stop.
pub type Poll<'a> = &'a mut dyn FnMut() -> Result<()>;
