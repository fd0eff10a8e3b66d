//! Samplers that ask the host for some or all of their values.

use std::sync::Arc;

use super::Sampler;
use crate::core::complete;
use crate::function::{Asking, Context, Function};
use crate::Result;

/// Inversion by a function of the uniforms.
pub struct ByCallback(pub Arc<dyn Function>);

impl Sampler for ByCallback {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        self.0.evaluate(context, Asking::ForDraws, &[u], out)
    }

    fn calls_back(&self) -> bool {
        true
    }
}

/// Completes a table. Uniforms of 0 and 1 give the ends of the support, and the host answers for
/// those below `covered_from` and for any that the table maps to NaN.
pub struct WithEnds<T> {
    pub table: T,
    pub support: [f64; 2],
    /// Below 2^-53.
    pub covered_from: f64,
    /// Whether the table maps any uniform to NaN.
    pub has_holes: bool,
    pub fallback: Arc<dyn Function>,
}

impl<T: Sampler> Sampler for WithEnds<T> {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        self.table.map(context, u, out)?;
        if context.interior && !self.has_holes {
            return Ok(());
        }
        let from = self.covered_from;
        let missed = move |u: f64, x: f64| (u <= from) | (u >= 1.0) | x.is_nan();
        let any = vectorize!(context.path, {
            let mut count = 0u64;
            for (&u, &x) in u.iter().zip(&*out) {
                count += u64::from(missed(u, x));
            }
            count > 0
        });
        if !any {
            return Ok(());
        }
        for (&u, x) in u.iter().zip(&mut *out) {
            if u == 0.0 || u == 1.0 {
                *x = self.support[usize::from(u == 1.0)];
            } else if missed(u, *x) {
                *x = f64::NAN;
            }
        }
        complete(context, u, out, |c, u, out| {
            self.fallback.evaluate(c, Asking::ForDraws, &[u], out)
        })
    }

    fn calls_back(&self) -> bool {
        self.table.calls_back()
    }
}
