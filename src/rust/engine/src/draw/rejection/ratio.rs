//! The probability `f / (c g)` of accepting a proposal.
//!
//! It is worked out by the vector from quick logarithms. Where that could change a verdict, it is
//! worked out again just as the textbook loop does.

use super::bound::NOISE;
use super::target::{Form, Target};
use crate::core::{Law, Nature};
use crate::function::Context;
use crate::numeric::math::{exp, greater, lesser, select};
use crate::Result;

/// How far the ratio may pass 1: what comes of typing the least `c` to seven digits.
pub const ROUNDING: f64 = 5e-7;
/// The relative error of a quick ratio, with much to spare.
const DOUBT: f64 = 1e-8;

pub struct Ratio<'a> {
    pub target: Target<'a>,
    pub proposal: &'a dyn Law,
    /// The bound `c`, as a logarithm if the target's values are.
    pub bound: f64,
    /// Outside this range the target has died away, and its formula may fail.
    pub reach: [f64; 2],
}

#[inline(always)]
pub fn is_sound(ratio: f64) -> bool {
    (0.0..=1.0 + ROUNDING).contains(&ratio)
}

#[inline(always)]
fn is_clear(ratio: f64, u: f64) -> bool {
    (0.0..=1.0 + ROUNDING - DOUBT).contains(&ratio) & ((ratio - u).abs() > DOUBT * ratio)
}

/// Counts repeat, so if they span few values each is worked out once.
fn log_densities(law: &dyn Law, context: &mut Context, y: &[f64], out: &mut [f64]) -> Result<()> {
    if law.shape().whole {
        let [least, most] = y.iter().fold([y[0]; 2], |[a, b], &y| [lesser(a, y), greater(b, y)]);
        if most - least < y.len() as f64 / 2.0 {
            let counts: Vec<f64> =
                (0..=(most - least) as u32).map(|k| least + f64::from(k)).collect();
            let mut table = vec![0.0; counts.len()];
            law.quick_log_density(context, &counts, &mut table)?;
            out.iter_mut().zip(y).for_each(|(out, y)| *out = table[(y - least) as u32 as usize]);
            return Ok(());
        }
    }
    law.quick_log_density(context, y, out)
}

impl Ratio<'_> {
    /// The ratios at `y`, where the target has these `values`, each right beside its uniform in `u`.
    /// Says whether all are sound.
    pub fn fill(
        &self,
        context: &mut Context,
        [y, values, u]: [&[f64]; 3],
        out: &mut [f64],
    ) -> Result<bool> {
        log_densities(self.proposal, context, y, out)?;
        let log = self.target.is_log();
        let log_bound = if log { self.bound } else { self.bound.ln() };
        let clear = vectorize!(context.path, F => {
            let level = out[0];
            if log {
                for (g, &f) in out.iter_mut().zip(values) {
                    let exponent = f - *g - log_bound;
                    *g = select(exponent.is_nan(), exponent, exp::<F>(exponent));
                }
            } else if out.iter().fold(true, |flat, &g| flat & (g == level)) {
                let scale = exp::<F>(-level - log_bound);
                out.iter_mut().zip(values).for_each(|(g, &f)| *g = f * scale);
            } else {
                for (g, &f) in out.iter_mut().zip(values) {
                    *g = select(g.is_nan(), *g, f * exp::<F>(-*g - log_bound));
                }
            }
            out.iter().zip(u).fold(true, |all, (&ratio, &u)| all & is_clear(ratio, u))
        });
        if clear {
            return Ok(true);
        }
        let rows: Vec<usize> = (0..y.len()).filter(|&i| !is_clear(out[i], u[i])).collect();
        let mut exactly = |law: &dyn Law| {
            context.on_rows(&rows, |i| y[i], |context, y, out| law.density(context, y, log, out))
        };
        let f = match self.target.form {
            Form::Law(law) => exactly(law)?,
            Form::Function { .. } => rows.iter().map(|&i| values[i]).collect(),
        };
        for ((&i, f), g) in rows.iter().zip(f).zip(exactly(self.proposal)?) {
            let ratio = if log { (f - g - self.bound).exp() } else { f / (self.bound * g) };
            out[i] = if self.is_harmless(y[i], f, ratio) { 0.0 } else { ratio };
        }
        Ok(rows.iter().all(|&i| is_sound(out[i])))
    }

    /// Whether a ratio is undefined or negative only through rounding, at a point with no mass.
    fn is_harmless(&self, y: f64, value: f64, ratio: f64) -> bool {
        let on_end = self.proposal.shape().nature == Nature::Continuous
            && (self.proposal.ends(0).contains(&y) || self.target.bounds.contains(&y));
        value == self.target.zero()
            || (-NOISE..0.0).contains(&ratio)
            || (on_end && !ratio.is_finite())
            || (value.is_nan() && (y < self.reach[0] || y > self.reach[1]))
    }
}
