//! A law with a piecewise linear cdf: interpolated data, a histogram or an envelope.

use std::sync::Arc;

use super::listed::shares;
use crate::core::moments::of_weights;
use crate::core::Sampler;
use crate::core::{Law, Moments, Nature, Purpose, Shape};
use crate::error::ensure;
use crate::function::Context;
use crate::numeric::guide::Guide;
use crate::numeric::probability::{log_if, Scale};
use crate::numeric::weights::{edges, Ties};
use crate::Result;

pub struct Linear {
    knots: Vec<f64>,
    /// These add up to 1.
    masses: Vec<f64>,
    /// The cdf at each knot, rounded once.
    levels: Vec<f64>,
    /// The mass below each knot and above it.
    shares: [Vec<f64>; 2],
}

impl Linear {
    /// Each weight is spread evenly between two knots, and is an atom if they are equal. The first
    /// and the last must be positive.
    pub fn new(knots: Vec<f64>, weights: &[f64]) -> Result<Self> {
        let ends_hold =
            [weights.first(), weights.last()].iter().all(|w| w.is_some_and(|&w| w > 0.0));
        ensure(
            knots.len() == weights.len() + 1 && knots.is_sorted() && ends_hold,
            "its knots are out of order",
        )?;
        let positive: Vec<f64> = weights.iter().copied().filter(|&weight| weight != 0.0).collect();
        let mut edges = edges(&positive, Ties::Lower, 0.0)?.into_iter();
        let mut levels = vec![0.0];
        for (i, &weight) in weights.iter().enumerate() {
            levels.push(if weight == 0.0 { levels[i] } else { edges.next().unwrap_or(1.0) });
        }
        let total: f64 = positive.iter().sum();
        let masses = weights.iter().map(|weight| weight / total).collect();
        Ok(Self { knots, masses, levels, shares: shares(weights) })
    }

    /// Each cell's ends and mass.
    fn cells(&self) -> impl Iterator<Item = ([f64; 2], f64)> + '_ {
        self.knots.windows(2).zip(&self.masses).map(|(ends, &mass)| ([ends[0], ends[1]], mass))
    }

    /// `end` is the first knot whose level is at least `u`.
    #[inline(always)]
    fn value(&self, u: f64, end: usize) -> f64 {
        let start = end.saturating_sub(1);
        let (a, b) = (self.knots[start], self.knots[end]);
        let share = (u - self.levels[start]) / (self.levels[end] - self.levels[start]);
        if share < 1.0 {
            (a + share * (b - a)).min(b)
        } else {
            b
        }
    }
}

impl Law for Linear {
    fn shape(&self) -> Shape {
        let flat = || self.cells().filter(|cell| cell.1 > 0.0).map(|([a, b], _)| a == b);
        let nature = match (flat().all(|flat| flat), flat().any(|flat| flat)) {
            (true, _) => Nature::Discrete,
            (_, true) => Nature::Mixed,
            _ => Nature::Continuous,
        };
        Shape { cost: 0.0, ..Shape::of(nature) }
    }

    fn ends(&self, _: usize) -> [f64; 2] {
        [self.knots[0], self.knots[self.masses.len()]]
    }

    fn density(&self, _: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        let [lower, upper] = self.ends(0);
        for (out, &x) in out.iter_mut().zip(x) {
            let first = self.knots.partition_point(|&knot| knot < x);
            let past = first + self.knots[first..].partition_point(|&knot| knot <= x);
            let cell = past.clamp(1, self.masses.len()) - 1;
            let height = match self.masses.get(first..past.saturating_sub(1)) {
                Some(atoms) if !atoms.is_empty() => atoms.iter().sum(),
                _ if x < lower || x > upper => 0.0,
                _ => self.masses[cell] / (self.knots[cell + 1] - self.knots[cell]),
            };
            *out = log_if(log, height);
        }
        Ok(())
    }

    fn cdf(&self, _: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        for (out, &x) in out.iter_mut().zip(x) {
            let cell =
                self.knots.partition_point(|&knot| knot <= x).clamp(1, self.masses.len()) - 1;
            let (a, b) = (self.knots[cell], self.knots[cell + 1]);
            let share = if x >= b { 1.0 } else { ((x - a) / (b - a)).max(0.0) };
            let [below, above] = self
                .shares
                .each_ref()
                .map(|tail| (tail[cell] * (1.0 - share) + tail[cell + 1] * share).min(1.0));
            *out = scale.of_masses(below, above);
        }
        Ok(())
    }

    fn quantile(&self, _: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        for (out, &p) in out.iter_mut().zip(p) {
            let u = if scale == Scale::LOWER { p } else { Scale::LOWER.of_level(scale.level(p)) };
            *out = self.value(u, self.levels.partition_point(|&level| level < u));
        }
        Ok(())
    }

    fn moments(&self, _: &mut Context) -> Result<Moments> {
        let middles: Vec<f64> = self.cells().map(|([a, b], _)| b - (b - a) / 2.0).collect();
        let [mean, between] = of_weights(&middles, &self.masses);
        let within: f64 = self.cells().map(|([a, b], mass)| mass * (b - a).powi(2) / 12.0).sum();
        Ok([mean, between + within].into())
    }

    fn sampler(self: Arc<Self>, _: &mut Context, purpose: Purpose) -> Result<Box<dyn Sampler>> {
        Ok(Box::new(Guided(Guide::new(self.levels.clone(), purpose.is_bulk())?, self)))
    }

    fn atoms(&self, _: &mut Context, _: f64) -> Result<Option<Vec<f64>>> {
        let flat = self.cells().filter(|&([a, b], mass)| a == b && mass > 0.0);
        let mut atoms: Vec<f64> = flat.map(|([a, _], _)| a).collect();
        atoms.dedup();
        Ok(Some(atoms))
    }
}

struct Guided(Guide, Arc<Linear>);

impl Sampler for Guided {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        self.0.each_block(context.path, u, out, |u, slices, out| {
            for ((x, &u), &slice) in out.iter_mut().zip(u).zip(slices) {
                *x = self.1.value(u, slice as usize);
            }
        });
        Ok(())
    }
}
