//! Numerical methods that know nothing of laws or of the host.
//!
//! - Numbers: [`float`], [`probability`] and [`level`]; [`math`] and [`special`] functions.
//! - Blocks of them: [`simd`], [`gather`], [`scratch`], [`mod@column`] and [`groups`].
//! - Interpolation: [`chebyshev`] series, and [`newton`]'s form for a few uneven nodes.
//! - Integration: the rules of [`quadrature`], and [`moments`] with their tails.
//! - Inversion: a [`root`] from a function's values, the exact [`search`] from its verdicts, and a
//!   [`guide`] to slices made from [`weights`].
//! - A function seen only by its values: [`probe`] it, measure its [`noise`], and note what will
//!   [`limit`] the accuracy.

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
pub mod quadrature;
pub mod root;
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
