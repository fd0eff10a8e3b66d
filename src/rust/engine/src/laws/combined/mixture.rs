//! Mixtures: drawn by composition, and inverted by a table of their own cdf.

use std::sync::{Arc, OnceLock};

use super::{between, mixture_table, Choice, Composition};
use crate::core::by_nearer_tail;
use crate::core::moments::of_weights;
use crate::core::moments::KeptMoments;
use crate::core::{highest_floors, inverse_sampler, kept, prefer_masses, resolve, widest};
use crate::core::{Cdf, Law, Moments, Nature, Purpose, Sampler, Shape, Tabulated};
use crate::error::ensure;
use crate::fit::table::Table;
use crate::function::Context;
use crate::laws::Rows;
use crate::numeric::column::{checked_period, common_period, Column, Values};
use crate::numeric::float::{sort_unique, Sum};
use crate::numeric::probability::{log_if, log_sum, Scale};
use crate::{Error, Result};

/// Among more components than this, one that has a kernel makes too few draws to pay for its table.
const MOST_TABLES: usize = 64;

#[derive(Clone)]
pub enum Weights {
    Fixed(Vec<f64>),
    PerDraw(Rows),
}

pub struct Mixture {
    /// Those that ever have weight.
    components: Vec<Arc<dyn Law>>,
    /// The place of each among those given.
    places: Vec<usize>,
    weights: Weights,
    shape: Shape,
    tolerance: f64,
    /// The logarithm of the share of another mixture that this one was cut from.
    log_kept: f64,
    resolved: OnceLock<Arc<dyn Law>>,
    /// For each component.
    moments: Vec<KeptMoments>,
}

impl Mixture {
    /// Fixed weights must have been scaled. `tolerance` is the largest u-error of a table.
    pub fn new(
        mut components: Vec<Arc<dyn Law>>,
        mut weights: Weights,
        tolerance: f64,
    ) -> Result<Self> {
        let uniforms =
            components.iter().map(|c| c.shape().uniforms).max().unwrap_or(0).saturating_add(1);
        let mut places: Vec<usize> = (0..components.len()).collect();
        let (count, mut period) = match &weights {
            Weights::Fixed(weights) => (weights.len(), 1),
            Weights::PerDraw(rows) => (rows.width(), rows.period()),
        };
        ensure(count == components.len(), "its components do not match its weights")?;
        if let Weights::Fixed(weights) = &mut weights {
            places.retain(|&k| weights[k] > 0.0);
            *weights = places.iter().map(|&k| weights[k]).collect();
            components = places.iter().map(|&k| components[k].clone()).collect();
        }
        ensure(!components.is_empty(), "its weights are all zero")?;
        let periods = components.iter().map(|component| component.shape().period);
        period = checked_period([period, common_period(periods)])?;
        let shape = Shape { period, uniforms, ..Shape::of_any(&components) };
        let (resolved, moments) = (OnceLock::new(), vec![KeptMoments::default(); components.len()]);
        Ok(Self { components, places, weights, shape, tolerance, log_kept: 0.0, resolved, moments })
    }

    /// Hands `take` each component and its share of each row.
    fn each_share(
        &self,
        context: &mut Context,
        len: usize,
        mut take: impl FnMut(&mut Context, &dyn Law, Column) -> Result<()>,
    ) -> Result<()> {
        let place = (context.path, context.draws);
        let mut take = |k: usize, shares: Column| {
            context.host.poll()?;
            take(context, &*self.components[k], shares)
        };
        match &self.weights {
            Weights::PerDraw(rows) => rows.each_share(place, len, take),
            Weights::Fixed(weights) => shares_of(weights)
                .enumerate()
                .try_for_each(|(k, share)| take(k, Column::Fixed(share))),
        }
    }

    /// The weighted sum of each component's `values`, which are logarithms if `log` is true.
    fn total(
        &self,
        context: &mut Context,
        log: bool,
        out: &mut [f64],
        values: impl Fn(&mut Context, &dyn Law, &mut [f64]) -> Result<()>,
    ) -> Result<()> {
        // Compensated, so that the cdf of many components still has its last digits.
        let (mut own, mut sums) = (vec![0.0; out.len()], vec![Sum::default(); out.len()]);
        out.fill(log_if(log, 0.0));
        self.each_share(context, out.len(), |context, component, shares| {
            values(context, component, &mut own)?;
            for i in (0..own.len()).filter(|&i| shares.at(i) > 0.0) {
                match (log, own[i].is_finite()) {
                    (true, _) => out[i] = log_sum(out[i], shares.at(i).ln() + own[i]),
                    (false, true) => sums[i].add(shares.at(i) * own[i]),
                    (false, false) => out[i] += own[i],
                }
            }
            Ok(())
        })?;
        out.iter_mut().zip(sums).for_each(|(out, sum)| *out += sum.value());
        Ok(())
    }

    /// The components that this draw can come from.
    fn possible(&self, draw: usize) -> impl Iterator<Item = &dyn Law> {
        let has_weight = move |k: usize| match &self.weights {
            Weights::Fixed(_) => true,
            Weights::PerDraw(rows) => rows.weight(draw, k) > 0.0,
        };
        self.components
            .iter()
            .enumerate()
            .filter(move |(k, _)| has_weight(*k))
            .map(|(_, law)| &**law)
    }

    /// The same, each with its probability.
    pub fn parts(&self, draw: usize) -> Vec<(f64, Arc<dyn Law>)> {
        let weights = match &self.weights {
            Weights::Fixed(weights) => weights.clone(),
            Weights::PerDraw(rows) => (0..rows.width()).map(|k| rows.weight(draw, k)).collect(),
        };
        let parts = shares_of(&weights).zip(self.components.iter().cloned());
        parts.filter(|(share, _)| *share > 0.0).collect()
    }

    /// The mean of the context's first draw, and its variance within and between the components.
    pub fn split_moments(&self, context: &mut Context) -> Result<[Option<f64>; 3]> {
        let (mut weights, mut means, mut within) = (Vec::new(), Vec::new(), Some(0.0));
        let mut kept = self.moments.iter();
        self.each_share(context, 1, |context, component, share| {
            if let Some(kept) = kept.next().filter(|_| share.at(0) > 0.0) {
                let Moments { mean, variance } = kept.of(component, context)?;
                weights.push(share.at(0));
                means.push(mean);
                within = within.zip(variance).map(|(sum, variance)| sum + share.at(0) * variance);
            }
            Ok(())
        })?;
        let means = means
            .into_iter()
            .collect::<Option<Vec<f64>>>()
            .map(|means| of_weights(&means, &weights));
        Ok([means.map(|[mean, _]| mean), within, means.map(|[_, between]| between)])
    }

    /// With `numbered`, a second column gives each draw's component, counted from 1.
    pub fn composition(
        &self,
        context: &mut Context,
        purpose: Purpose,
        numbered: bool,
    ) -> Result<Composition> {
        // The parts of a mixture are law objects, and each makes only a share of the draws.
        let draws = purpose.draws / self.components.len() as f64;
        let each = Purpose { inverse: false, draws, steady: true };
        let is_crowded = self.components.len() > MOST_TABLES;
        let parts = self.components.iter().map(|component| {
            let law = if is_crowded { Tabulated::without_waiting(component) } else { component };
            law.clone().sampler(context, each)
        });
        let choice = match &self.weights {
            Weights::Fixed(weights) => Choice::fixed(weights, purpose.is_bulk())?,
            Weights::PerDraw(rows) => Choice::PerDraw(rows.clone()),
        };
        let numbers = numbered.then(|| self.places.clone());
        Composition::new(parts.collect::<Result<_>>()?, choice, self.shape.uniforms, numbers)
    }
}

fn shares_of(weights: &[f64]) -> impl Iterator<Item = f64> + '_ {
    let mut total = Sum::default();
    weights.iter().for_each(|&weight| total.add(weight));
    weights.iter().map(move |weight| weight / total.value())
}

impl Law for Mixture {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn ends(&self, draw: usize) -> [f64; 2] {
        widest(self.possible(draw).map(|component| component.ends(draw)))
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        self.total(context, log, out, |context, law, out| {
            law.density(context, x, log, out)?;
            if law.shape().nature == Nature::Discrete {
                // A family with no spread has an infinite density at its point.
                out.iter_mut().for_each(|mass| *mass = mass.min(log_if(log, 1.0)));
            }
            Ok(())
        })?;
        if self.shape.nature == Nature::Mixed {
            let mut masses = vec![0.0; x.len()];
            self.mass(context, x, log, &mut masses)?;
            prefer_masses(&masses, log, out);
        }
        Ok(())
    }

    fn mass(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        self.total(context, log, out, |context, law, out| law.mass(context, x, log, out))
    }

    fn cdf(&self, context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        by_nearer_tail(context, (x, scale), out, |context, x, scale, out| {
            self.total(context, scale.log, out, |context, law, out| law.cdf(context, x, scale, out))
        })
    }

    fn moments(&self, context: &mut Context) -> Result<Moments> {
        let [mean, within, between] = self.split_moments(context)?;
        Ok(Moments {
            mean,
            variance: within.zip(between).map(|(within, between)| within + between),
        })
    }

    fn sampler(
        self: Arc<Self>,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        if !purpose.inverse {
            return Ok(Box::new(self.composition(context, purpose, false)?));
        }
        if self.shape.cdf != Cdf::Known {
            return self.resolved(context)?.sampler(context, purpose);
        }
        // Its table is held to the user's `tol`, so the values must not depend on their number.
        inverse_sampler(self, context, Purpose { steady: true, ..purpose })
    }

    fn inverse_table(&self, context: &mut Context) -> Result<Option<Table>> {
        mixture_table::tabulate(self, context, self.tolerance)
    }

    fn atoms(&self, context: &mut Context, most: f64) -> Result<Option<Vec<f64>>> {
        let mut all = Vec::new();
        for law in
            self.possible(context.draw(0)).filter(|law| law.shape().nature != Nature::Continuous)
        {
            let Some(atoms) = law.atoms(context, most)? else { return Ok(None) };
            all.extend(atoms);
        }
        sort_unique(&mut all);
        Ok(Some(all))
    }

    fn per_draw(&self) -> Vec<Values> {
        let own =
            if let Weights::PerDraw(rows) = &self.weights { rows.columns() } else { Vec::new() };
        own.into_iter().chain(self.components.iter().flat_map(|law| law.per_draw())).collect()
    }

    fn resolved(&self, context: &mut Context) -> Result<Arc<dyn Law>> {
        let make = || {
            let parts = self.components.iter().map(|law| resolve(law, context));
            let mixture =
                Self::new(parts.collect::<Result<_>>()?, self.weights.clone(), self.tolerance)?;
            Ok(Tabulated::when_needed(Arc::new(mixture)))
        };
        kept(&self.resolved, make).cloned()
    }

    fn refitted(&self, context: &mut Context, bounds: [f64; 2]) -> Result<Option<Arc<dyn Law>>> {
        if self.floors() == [0.0; 2] || self.shape.period > 1 {
            return Ok(None);
        }
        let (mut logs, mut parts) = (Vec::new(), Vec::new());
        for (share, law) in self.parts(0) {
            if let Some((part, log_mass)) = between(&law, context, bounds)? {
                logs.push(share.ln() + log_mass);
                parts.push(part);
            }
        }
        let total = logs.iter().copied().reduce(log_sum).ok_or(Error::NoMass(bounds))?;
        let weights = Weights::Fixed(logs.iter().map(|log| (log - total).exp()).collect());
        let log_kept = self.log_kept + total;
        Ok(Some(Arc::new(Self { log_kept, ..Self::new(parts, weights, self.tolerance)? })))
    }

    fn log_normaliser(&self) -> Option<f64> {
        Some(self.log_kept)
    }

    fn knots(&self, draw: usize) -> Vec<f64> {
        self.possible(draw)
            .flat_map(|law| law.knots(draw).into_iter().chain(law.ends(draw)))
            .collect()
    }

    fn floors(&self) -> [f64; 2] {
        let Weights::Fixed(weights) = &self.weights else {
            return highest_floors(&self.components);
        };
        let of_side = |side: usize| {
            shares_of(weights)
                .zip(&self.components)
                .map(|(share, law)| share * law.floors()[side])
                .sum()
        };
        [0, 1].map(of_side)
    }

    fn u_error(&self) -> f64 {
        self.components.iter().map(|law| law.u_error()).fold(0.0, f64::max)
    }

    fn hull(&self) -> [f64; 2] {
        widest(self.components.iter().map(|component| component.hull()))
    }
}
