//! A mixture of multivariate laws. [`Mixture`] draws it and sums its density.

use std::any::Any;
use std::sync::Arc;

use super::{no_cdf, no_density, refuse_inversion, Dirichlet, Multinomial};
use crate::core::{JointMoments, Law, Nature, Purpose, Sampler, Shape};
use crate::error::ensure;
use crate::function::Context;
use crate::laws::combined::{Mixture, Weights};
use crate::laws::Rows;
use crate::numeric::column::Values;
use crate::numeric::probability::Scale;
use crate::numeric::simd::Path;
use crate::Result;

/// What a density is taken against.
#[derive(Clone, Copy, PartialEq)]
enum Space {
    Counts,
    Simplex,
    Whole,
}

pub struct Multimixture {
    /// Of every component, since even one that is never drawn has a number and counts for the uniforms.
    mixture: Mixture,
    /// Without those, which need have no density.
    drawn: Mixture,
    /// The components that are ever drawn, each with its share of all draws.
    parts: Vec<(f64, Arc<dyn Law>)>,
    weights_vary: bool,
    numbered: bool,
}

/// Each component's share of all draws.
fn mean_shares(weights: &Weights) -> Vec<f64> {
    let shares = |row: Vec<f64>| {
        let largest = row.iter().copied().fold(0.0, f64::max);
        let total: f64 = row.iter().map(|weight| weight / largest).sum();
        row.into_iter().map(move |weight| weight / largest / total)
    };
    match weights {
        Weights::Fixed(weights) => shares(weights.clone()).collect(),
        Weights::PerDraw(rows) => {
            let mut sums = vec![0.0; rows.width()];
            for draw in 0..rows.period() {
                let row = shares((0..rows.width()).map(|k| rows.weight(draw, k)).collect());
                sums.iter_mut().zip(row).for_each(|(sum, share)| *sum += share);
            }
            shares(sums).collect()
        }
    }
}

impl Multimixture {
    /// Fixed weights must have been scaled. With `numbered`, its sampler gives each draw's component,
    /// counted from 1, in one more column.
    pub fn new(components: Vec<Arc<dyn Law>>, weights: Weights, numbered: bool) -> Result<Self> {
        let form = |law: &Arc<dyn Law>| (law.shape().nature, law.shape().width);
        let fits = |law| form(law) == (Nature::Multivariate, components[0].shape().width);
        ensure(components.iter().all(fits), "its components do not have the same variables")?;
        let shares = mean_shares(&weights);
        let is_drawn = |k: usize| shares.get(k).is_some_and(|&share| share > 0.0);
        let places = || (0..components.len()).filter(|&k| is_drawn(k));
        let parts: Vec<_> = places().map(|k| (shares[k], components[k].clone())).collect();
        ensure(!parts.is_empty(), "its weights are all zero")?;
        let own_weights = match &weights {
            Weights::Fixed(weights) => Weights::Fixed(places().map(|k| weights[k]).collect()),
            Weights::PerDraw(rows) if parts.len() == rows.width() => weights.clone(),
            Weights::PerDraw(rows) => {
                let columns = rows.columns();
                let columns = places().map(|k| columns[k].clone()).collect();
                Weights::PerDraw(Rows::new(Path::Portable, "weights", columns)?)
            }
        };
        // Neither has a table, and so they need no tolerance.
        let drawn =
            Mixture::new(places().map(|k| components[k].clone()).collect(), own_weights, 0.0)?;
        let weights_vary = matches!(weights, Weights::PerDraw(_));
        let mixture = Mixture::new(components, weights, 0.0)?;
        Ok(Self { mixture, drawn, parts, weights_vary, numbered })
    }

    /// `None` if its components lie on different ones.
    fn space(&self) -> Option<Space> {
        let mut spaces = self.parts.iter().map(|(_, law)| match &**law as &dyn Any {
            law if law.is::<Multinomial>() => Some(Space::Counts),
            law if law.is::<Dirichlet>() => Some(Space::Simplex),
            law => law.downcast_ref().map_or(Some(Space::Whole), Self::space),
        });
        let first = spaces.next()?;
        first.filter(|_| spaces.all(|space| space == first))
    }
}

impl Law for Multimixture {
    fn shape(&self) -> Shape {
        Shape { cost: 0.0, ..self.mixture.shape() }
    }

    fn ends(&self, draw: usize) -> [f64; 2] {
        self.mixture.ends(draw)
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        self.space().ok_or_else(|| no_density("its components lie on different kinds of space"))?;
        self.drawn.density(context, x, log, out)
    }

    fn cdf(&self, _: &mut Context, _: &[f64], _: Scale, _: &mut [f64]) -> Result<()> {
        Err(no_cdf())
    }

    /// They are not known if both the weights and the components differ by draw.
    fn joint_moments(&self, context: &mut Context) -> Result<JointMoments> {
        let each = self.parts.iter().map(|(_, law)| law.joint_moments(context));
        let each: Vec<JointMoments> = each.collect::<Result<_>>()?;
        let known = !self.weights_vary || self.parts.iter().all(|(_, law)| law.shape().period == 1);
        let average = |value: &dyn Fn(&JointMoments) -> Option<f64>| -> Option<f64> {
            let terms =
                self.parts.iter().zip(&each).map(|((share, _), own)| Some(share * value(own)?));
            known.then(|| terms.sum())?
        };
        let (d, entries) = (each[0].means.len(), each[0].covariances.len());
        ensure(each.iter().all(|own| own.covariances.len() == entries), "it has too many margins")?;
        let means: Vec<Option<f64>> = (0..d).map(|i| average(&|own| own.means[i])).collect();
        let covariance = |k: usize| {
            let [i, j] = if entries == d { [k, k] } else { [k % d, k / d] };
            let gap = |own: &JointMoments, i: usize| Some(own.means[i]? - means[i]?);
            average(&|own| Some(own.covariances[k]? + gap(own, i)? * gap(own, j)?))
        };
        Ok(JointMoments { covariances: (0..entries).map(covariance).collect(), means })
    }

    fn sampler(
        self: Arc<Self>,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        refuse_inversion(purpose)?;
        Ok(Box::new(self.mixture.composition(context, purpose, self.numbered)?))
    }

    fn per_draw(&self) -> Vec<Values> {
        self.mixture.per_draw()
    }

    fn u_error(&self) -> f64 {
        self.mixture.u_error()
    }
}
