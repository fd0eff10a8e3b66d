//! One variable of a joint law.

use std::sync::Arc;

use crate::core::moments::of_weights;
use crate::core::{resolve, Law, Moments, Purpose, Sampler};
use crate::error::ensure;
use crate::function::Context;
use crate::numeric::column::{Draws, Values};
use crate::numeric::groups::Groups;
use crate::numeric::level::Level;
use crate::numeric::math::{greater, select};
use crate::numeric::probability::Scale;
use crate::numeric::scratch::Scratch;
use crate::Result;

/// An upper tail this small would keep under nine digits as a uniform. Such tails are rare enough
/// for a search, and for the host.
const FAR: f64 = 6e-8;
/// The moments of a user's function take a quadrature for each subject, and are not worked out for
/// more subjects than these.
const MOST_QUADRATURES: usize = 2000;
/// Vectors that take more draws than these to repeat together are pooled over the longest of them.
const POOLED_DRAWS: usize = 1 << 22;
/// Subjects between two polls.
const POLL_EVERY: usize = 256;

/// What the values 1, 2, ... of a margin stand for.
pub struct Labels {
    /// The number that each counts as in a correlation.
    pub scores: Vec<f64>,
    /// Whether the scores are the values themselves, as those of dates are, and so have moments.
    pub are_values: bool,
    /// How many labels come before these, in a mixture's list for this variable. Draws count them too.
    pub offset: usize,
}

pub struct Margin {
    /// For messages.
    pub name: String,
    pub law: Arc<dyn Law>,
    pub labels: Option<Labels>,
}

impl Margin {
    /// Of all draws taken together.
    pub(super) fn moments(&self, context: &mut Context) -> Result<Moments> {
        let (shape, unknown) = (self.law.shape(), Moments { mean: None, variance: None });
        if shape.period == 1 {
            return self.moments_of_draw(&mut context.with(Draws::Same(0)));
        }
        let most = if shape.by_function { MOST_QUADRATURES } else { usize::MAX };
        let per_draw = self.law.per_draw();
        let longest = per_draw.iter().map(Values::count).fold(1, usize::max);
        let count = if shape.period > POOLED_DRAWS { longest } else { shape.period };
        let Some(subjects) = Groups::of(&per_draw, 0..count, most) else {
            return Ok(unknown);
        };
        let mut shares = vec![0.0; subjects.firsts.len()];
        subjects.of_each.iter().for_each(|&k| shares[k as usize] += 1.0 / count as f64);
        let (mut means, mut within) = (Vec::new(), Some(0.0));
        for (k, (&draw, share)) in subjects.firsts.iter().zip(&shares).enumerate() {
            if k % POLL_EVERY == 0 {
                context.host.poll()?;
            }
            let own = self.moments_of_draw(&mut context.with(Draws::Same(draw)))?;
            let Some(mean) = own.mean else { return Ok(unknown) };
            means.push(mean);
            within = within.zip(own.variance).map(|(sum, variance)| sum + share * variance);
        }
        let [mean, between] = of_weights(&means, &shares);
        Ok(Moments { mean: Some(mean), variance: within.map(|within| within + between) })
    }

    fn moments_of_draw(&self, context: &mut Context) -> Result<Moments> {
        let Some(Labels { scores, are_values, .. }) = &self.labels else {
            return self.law.moments(context);
        };
        let positions: Vec<f64> = (1..=scores.len()).map(|i| i as f64).collect();
        let mut masses = vec![0.0; scores.len()];
        resolve(&self.law, context)?.mass(context, &positions, false, &mut masses)?;
        let is_missing = |(score, &mass): (&f64, &f64)| score.is_nan() && mass > 0.0;
        Ok(match *are_values && !scores.iter().zip(&masses).any(is_missing) {
            true => of_weights(scores, &masses).into(),
            false => Moments { mean: None, variance: None },
        })
    }

    /// Replaces the positions of any labels with their scores.
    pub(super) fn to_scores(&self, values: &mut [f64]) {
        if let Some(Labels { scores, .. }) = &self.labels {
            let score = |position: f64| scores.get((position as usize).wrapping_sub(1)).copied();
            values.iter_mut().for_each(|x| *x = score(*x).unwrap_or(f64::NAN));
        }
    }

    /// For about so many `draws`.
    pub(super) fn quantiles(&self, context: &mut Context, draws: f64) -> Result<Quantiles> {
        let law = resolve(&self.law, context)?;
        let inverse =
            law.clone().sampler(context, Purpose { inverse: true, draws, steady: true })?;
        ensure(inverse.uniforms() == 1 && inverse.width() == 1, "a margin cannot be inverted")?;
        Ok(Quantiles { law, inverse })
    }
}

/// A margin's quantile function, which keeps the digits of both tails.
pub(super) struct Quantiles {
    law: Arc<dyn Law>,
    pub inverse: Box<dyn Sampler>,
}

impl Quantiles {
    /// The quantiles at [`Level`]s.
    pub fn at_levels(&self, context: &mut Context, levels: &[f64], out: &mut [f64]) -> Result<()> {
        let u = &mut *Scratch::new(levels.len());
        let rare = vectorize!(context.path, {
            let mut rare = 0u64;
            for (u, &level) in u.iter_mut().zip(levels) {
                // Only a tail of exactly 0 may round to 1.
                let rest = 1.0 - select(level == 0.0, 0.0, greater(-level, f64::EPSILON / 2.0));
                *u = select(level.is_sign_negative(), rest, level);
                rare += u64::from(level.abs() < FAR);
            }
            rare > 0
        });
        let context = &mut context.with(context.draws);
        context.interior = !rare;
        self.inverse.map(context, u, out)?;
        if rare {
            let is_far = |&i: &usize| levels[i] < 0.0 && levels[i] > -FAR;
            let far: Vec<usize> = (0..u.len()).filter(is_far).collect();
            let values = context.on_rows(
                &far,
                |i| Level(levels[i]).tail(),
                |context, tails, out| self.law.quantile(context, tails, Scale::UPPER, out),
            )?;
            // A law that cannot tell so small a tail from none keeps its last finite value.
            for (i, x) in far.into_iter().zip(values).filter(|(_, x)| x.is_finite()) {
                out[i] = x;
            }
        }
        Ok(())
    }
}
