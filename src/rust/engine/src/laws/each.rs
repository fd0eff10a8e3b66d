//! One of several laws for each draw.

use std::sync::Arc;

use crate::core::sampler::Grouped;
use crate::core::Sampler;
use crate::core::{highest_floors, Law, Moments, Purpose, Shape};
use crate::function::Context;
use crate::numeric::column::Values;
use crate::numeric::probability::Scale;
use crate::Result;

/// Up to this many laws can each afford the sampler that all the draws would pay for.
const FEW_LAWS: usize = 32;

pub struct Each {
    laws: Vec<Arc<dyn Law>>,
    /// Which law each draw has, counted from 1.
    choices: Values,
    shape: Shape,
}

impl Each {
    /// The laws must be the same for all draws, with known cdfs.
    pub fn new(laws: Vec<Arc<dyn Law>>, choices: Values) -> Result<Self> {
        choices.check_places(laws.len())?;
        // Each law has its own table already.
        let slack = laws.iter().map(|law| law.shape().slack).fold(f64::INFINITY, f64::min);
        let shape = Shape { period: choices.count(), cost: 0.0, slack, ..Shape::of_any(&laws) };
        Ok(Self { laws, choices, shape })
    }

    fn choice(&self, draw: usize) -> usize {
        self.choices.at(draw) as usize - 1
    }

    /// Has each law `answer` for its own rows.
    fn by_law(
        &self,
        context: &mut Context,
        x: &[f64],
        out: &mut [f64],
        answer: impl Fn(&dyn Law, &mut Context, &[f64], &mut [f64]) -> Result<()>,
    ) -> Result<()> {
        let choices: Vec<usize> = (0..x.len()).map(|row| self.choice(context.draw(row))).collect();
        let mut rows: Vec<usize> = (0..x.len()).collect();
        rows.sort_by_key(|&row| choices[row]);
        for own in rows.chunk_by(|&a, &b| choices[a] == choices[b]) {
            let law = &*self.laws[choices[own[0]]];
            let found = context.on_rows(own, |row| x[row], |c, x, out| answer(law, c, x, out))?;
            own.iter().zip(found).for_each(|(&row, value)| out[row] = value);
        }
        Ok(())
    }
}

impl Law for Each {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn ends(&self, draw: usize) -> [f64; 2] {
        self.laws[self.choice(draw)].ends(draw)
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        self.by_law(context, x, out, |law, context, x, out| law.density(context, x, log, out))
    }

    fn cdf(&self, context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.by_law(context, x, out, |law, context, x, out| law.cdf(context, x, scale, out))
    }

    fn mass(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        self.by_law(context, x, out, |law, context, x, out| law.mass(context, x, log, out))
    }

    fn quantile(
        &self,
        context: &mut Context,
        p: &[f64],
        scale: Scale,
        out: &mut [f64],
    ) -> Result<()> {
        self.by_law(context, p, out, |law, context, p, out| law.quantile(context, p, scale, out))
    }

    fn moments(&self, context: &mut Context) -> Result<Moments> {
        self.laws[self.choice(context.draw(0))].moments(context)
    }

    fn sampler(
        self: Arc<Self>,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        // Each of many laws makes few of the draws.
        let sharing = if self.laws.len() > FEW_LAWS { self.laws.len() as f64 } else { 1.0 };
        let each = Purpose { inverse: true, draws: purpose.draws / sharing, steady: true };
        let parts = self.laws.iter().map(|law| law.clone().sampler(context, each));
        Ok(Box::new(Grouped::new(parts.collect::<Result<_>>()?, self.choices.clone())?))
    }

    fn invert(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        self.by_law(context, u, out, |law, context, u, out| law.invert(context, u, out))
    }

    fn per_draw(&self) -> Vec<Values> {
        vec![self.choices.clone()]
    }

    fn refitted(&self, context: &mut Context, bounds: [f64; 2]) -> Result<Option<Arc<dyn Law>>> {
        self.laws[self.choice(context.draw(0))].refitted(context, bounds)
    }

    fn knots(&self, draw: usize) -> Vec<f64> {
        self.laws[self.choice(draw)].knots(draw)
    }

    fn floors(&self) -> [f64; 2] {
        highest_floors(&self.laws)
    }

    fn u_error(&self) -> f64 {
        self.laws.iter().map(|law| law.u_error()).fold(0.0, f64::max)
    }

    fn atoms(&self, context: &mut Context, most: f64) -> Result<Option<Vec<f64>>> {
        self.laws[self.choice(context.draw(0))].atoms(context, most)
    }
}
