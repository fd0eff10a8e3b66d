//! Maps from uniforms to values, a file for each method.
//!
//! A constructor validates and precomputes. The sampler is then immutable and is handed its
//! uniforms, so the same ones always give the same values, on any thread.

mod discrete;
mod grouped;
mod polynomial;

pub use discrete::Discrete;
pub(crate) use grouped::map_by_label;
pub use grouped::Grouped;
pub use polynomial::Polynomials;

use super::Law;
use crate::function::Context;
use crate::{Error, Result};

/// The most uniforms that one draw may take.
pub const MOST_UNIFORMS: usize = 1_000_000;

pub trait Sampler: Send + Sync {
    /// `u` holds the uniforms draw after draw, all in `[0, 1]`. `out` is a column-major matrix with
    /// a row for each draw, and is written before it is read.
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()>;

    /// The uniforms that a draw takes.
    fn uniforms(&self) -> usize {
        1
    }

    /// The values that a draw gives.
    fn width(&self) -> usize {
        1
    }

    /// Whether most blocks need the host. Such a sampler gets large blocks and no threads.
    fn calls_back(&self) -> bool {
        false
    }

    /// The law, if this only calls its [`Law::invert`].
    fn direct_law(&self) -> Option<&dyn Law> {
        None
    }
}

/// Refuses a result in which infinite terms cancelled.
#[inline(always)]
pub(crate) fn refuse_nan(out: &[f64]) -> Result<()> {
    if out.iter().fold(false, |any, x| any | x.is_nan()) {
        return Err(Error::Input(
            "A draw is undefined, because infinite terms of both signs meet in it. If `u` holds \
             0 or 1, move those values inside (0, 1)."
                .into(),
        ));
    }
    Ok(())
}
