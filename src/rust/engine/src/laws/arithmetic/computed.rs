//! A measure as a law.

use std::sync::Arc;

use super::computation::TIDYING;
use crate::core::{inverse_sampler, Law, Moments, Nature, Purpose, Sampler, Shape};
use crate::fit::measure::{Measure, Reading};
use crate::function::Context;
use crate::laws::Listed;
use crate::numeric::probability::{exp_unless, log_if, Scale};
use crate::Result;

/// One that has a continuous part.
pub struct Computed {
    pub reading: Reading,
    pub support: [f64; 2],
}

impl Law for Computed {
    fn shape(&self) -> Shape {
        let has_atoms = !self.reading.measure().atoms.is_empty();
        Shape::of(if has_atoms { Nature::Mixed } else { Nature::Continuous })
    }

    fn ends(&self, _: usize) -> [f64; 2] {
        self.support
    }

    fn density(&self, _: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        for (out, &x) in out.iter_mut().zip(x) {
            *out = exp_unless(log, self.reading.log_density(x));
        }
        Ok(())
    }

    fn mass(&self, _: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        for (out, &x) in out.iter_mut().zip(x) {
            *out = log_if(log, self.reading.measure().atoms.mass_at(x));
        }
        Ok(())
    }

    fn cdf(&self, _: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        for (out, &x) in out.iter_mut().zip(x) {
            *out = if scale.log {
                self.reading.log_tail(x, !scale.lower_tail)
            } else {
                scale.of_level(self.reading.level(x))
            };
        }
        Ok(())
    }

    fn sampler(
        self: Arc<Self>,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        inverse_sampler(self, context, purpose)
    }

    fn atoms(&self, _: &mut Context, most: f64) -> Result<Option<Vec<f64>>> {
        let points = &self.reading.measure().atoms.points;
        Ok((points.len() as f64 <= most).then(|| points.clone()))
    }

    fn knots(&self, _: usize) -> Vec<f64> {
        self.reading.measure().knots().to_vec()
    }

    fn floors(&self) -> [f64; 2] {
        self.reading.measure().floors()
    }
}

/// One that has only atoms. Their values have been tidied, so 0.1 + 0.2 is found as 0.3.
pub struct ComputedList {
    list: Arc<Listed>,
    measure: Arc<Measure>,
    u_error: f64,
}

impl ComputedList {
    pub fn new(measure: Arc<Measure>, support: [f64; 2], u_error: f64) -> Result<Self> {
        let atoms = measure.atoms.clone();
        let list = Arc::new(Listed::new(atoms.points, atoms.masses, Some(support))?);
        Ok(Self { list, measure, u_error })
    }

    /// The value that `x` differs from only by rounding, or else `x`.
    fn snapped(&self, x: f64) -> f64 {
        let values = &self.measure.atoms.points;
        let above = values.partition_point(|&value| value < x);
        let distance = |value: &f64| (value - x).abs();
        let beside = values[above.saturating_sub(1)..].iter().take(2).copied();
        let close = beside.filter(|y| y.is_finite() && distance(y) <= TIDYING * y.abs());
        close.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(x)
    }
}

impl Law for ComputedList {
    fn shape(&self) -> Shape {
        self.list.shape()
    }

    fn ends(&self, draw: usize) -> [f64; 2] {
        self.list.ends(draw)
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        let x: Vec<f64> = x.iter().map(|&x| self.snapped(x)).collect();
        self.list.mass(context, &x, log, out)
    }

    fn mass(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        self.list.mass(context, x, log, out)
    }

    fn cdf(&self, context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.list.cdf(context, x, scale, out)
    }

    fn quantile(
        &self,
        context: &mut Context,
        p: &[f64],
        scale: Scale,
        out: &mut [f64],
    ) -> Result<()> {
        self.list.quantile(context, p, scale, out)
    }

    fn moments(&self, context: &mut Context) -> Result<Moments> {
        self.list.moments(context)
    }

    fn sampler(
        self: Arc<Self>,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        self.list.clone().sampler(context, purpose)
    }

    fn atoms(&self, context: &mut Context, most: f64) -> Result<Option<Vec<f64>>> {
        self.list.atoms(context, most)
    }

    fn floors(&self) -> [f64; 2] {
        self.measure.floors()
    }

    fn u_error(&self) -> f64 {
        self.u_error
    }
}
