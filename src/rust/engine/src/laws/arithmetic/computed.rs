//! A measure that has a continuous part, as a law.

use std::sync::Arc;

use crate::core::Sampler;
use crate::core::{inverse_sampler, Law, Nature, Purpose, Shape};
use crate::fit::measure::Reading;
use crate::function::Context;
use crate::numeric::probability::{exp_unless, Scale};
use crate::Result;

pub struct Computed {
    pub reading: Reading,
    pub nature: Nature,
    pub support: [f64; 2],
}

impl Law for Computed {
    fn shape(&self) -> Shape {
        Shape::of(self.nature)
    }

    fn ends(&self, _: usize) -> [f64; 2] {
        self.support
    }

    fn density(&self, _: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        out.iter_mut()
            .zip(x)
            .for_each(|(out, &x)| *out = exp_unless(log, self.reading.log_density(x)));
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
        Ok(Some(self.reading.atoms())
            .filter(|atoms| atoms.len() as f64 <= most)
            .map(<[f64]>::to_vec))
    }
}
