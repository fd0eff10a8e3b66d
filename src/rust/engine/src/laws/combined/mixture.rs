//! Mixtures: drawn by composition, and inverted by a table of their own cdf.

use std::sync::Arc;

use crate::core::moments::of_weights;
use crate::core::quantile::quantile_at;
use crate::core::Sampler;
use crate::core::{
    inverse_sampler, levels, widest, Law, Moments, Nature, Purpose, Shape, Tabulated, Tails,
};
use crate::error::ensure;
use crate::fit::table::{self, Accuracy, Table};
use crate::function::Context;
use crate::laws::combined::{Choice, Composition};
use crate::laws::Rows;
use crate::numeric::column::checked_period;
use crate::numeric::column::{common_period, Column};
use crate::numeric::float::{sort_unique, sums_after, sums_before, Sum};
use crate::numeric::level::Level;
use crate::numeric::probability::{log_if, log_sum, Scale};
use crate::{Error, Result};

/// A component is taken to have no mass in a smaller tail than this.
const NEGLIGIBLE: f64 = 1e-25;
/// A table is made only for a mixture with at most so many atoms.
const MOST_ATOMS: f64 = 1e5;
/// The components whose ends are worth a first cut of the table.
const FIRST_FEW: usize = 64;
/// Evaluations of the cdf for a table, and more for each component.
const BUDGET: [usize; 2] = [3_000_000, 3000];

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
        let shapes = || components.iter().map(|component| component.shape());
        period = checked_period([period, common_period(shapes().map(|shape| shape.period))])?;
        let first = components[0].shape().nature;
        let nature = match shapes().any(|shape| shape.nature == Nature::Unknown) {
            true => Nature::Unknown,
            false if shapes().all(|shape| shape.nature == first) => first,
            false => Nature::Mixed,
        };
        let rough = shapes().any(|shape| shape.tails == Tails::Rough);
        let shape = Shape {
            whole: shapes().all(|shape| shape.whole),
            gaps: true,
            tails: if rough { Tails::Rough } else { Tails::Precise },
            period,
            periodic: shapes().all(|shape| shape.periodic),
            uniforms,
            ..Shape::of(nature)
        };
        Ok(Self { components, places, weights, shape, tolerance })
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

    /// The mean of the context's first draw, and its variance within and between the components.
    pub fn split_moments(&self, context: &mut Context) -> Result<[Option<f64>; 3]> {
        let (mut weights, mut means, mut within) = (Vec::new(), Vec::new(), Some(0.0));
        self.each_share(context, 1, |context, component, share| {
            if share.at(0) > 0.0 {
                let Moments { mean, variance } = component.moments(context)?;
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
        let parts =
            self.components.iter().map(|component| component.clone().sampler(context, each));
        let choice = match &self.weights {
            Weights::Fixed(weights) => Choice::fixed(weights, purpose.is_bulk())?,
            Weights::PerDraw(rows) => Choice::PerDraw(rows.clone()),
        };
        let numbers = numbered.then(|| self.places.clone());
        Composition::new(parts.collect::<Result<_>>()?, choice, self.shape.uniforms, numbers)
    }

    /// `None` if the draws differ, there are too many atoms, or the cdf is too rough. Each draw then
    /// takes a search.
    pub fn tabulate(&self, context: &mut Context) -> Result<Option<Table>> {
        let (Weights::Fixed(weights), 1) = (&self.weights, self.shape.period) else {
            return Ok(None);
        };
        let Some(atoms) = self.atoms(context, MOST_ATOMS)? else { return Ok(None) };
        let cdf = Separated::new(context, &self.components, weights)?;
        let few = self.components.iter().zip(&cdf.reaches).take(FIRST_FEW);
        let jumps =
            atoms.into_iter().chain(few.clone().flat_map(|(component, _)| component.ends(0)));
        let mut knots: Vec<f64> = jumps.flat_map(|x| [x, x.next_down()]).collect();
        knots.extend(few.flat_map(|(_, reach)| *reach).chain(widest(cdf.reaches.iter().copied())));
        // The cdf may lose its digits in the tails, so only the tolerance is promised there.
        for floor in [(self.tolerance / 1000.0).max(2e-14), self.tolerance] {
            let request = table::Request {
                support: self.ends(0),
                knots: &knots,
                accuracy: Accuracy { absolute: self.tolerance, relative: 1e-6, floor },
                budget: BUDGET[0] + BUDGET[1] * weights.len(),
                leave_rough: false,
                least_tail: 0.0,
            };
            match table::build(&mut |x: &[f64]| cdf.levels(context, x), &request) {
                Err(Error::Function(_)) => {}
                outcome => return outcome.map(Some),
            }
        }
        Ok(None)
    }
}

fn shares_of(weights: &[f64]) -> impl Iterator<Item = f64> + '_ {
    let mut total = Sum::default();
    weights.iter().for_each(|&weight| total.add(weight));
    weights.iter().map(move |weight| weight / total.value())
}

/// A mixture's cdf that asks each component only about the points within its reach, so that the
/// work on separated components grows with their number and not with its square.
struct Separated<'a> {
    components: &'a [Arc<dyn Law>],
    shares: Vec<f64>,
    reaches: Vec<[f64; 2]>,
    medians: Vec<f64>,
}

impl<'a> Separated<'a> {
    fn new(context: &mut Context, components: &'a [Arc<dyn Law>], weights: &[f64]) -> Result<Self> {
        let (mut reaches, mut medians) = (Vec::new(), Vec::new());
        for law in components {
            context.host.poll()?;
            let shape = law.shape();
            let mut at = |p, scale| quantile_at(&**law, context, p, scale);
            let bounded = shape.tails == Tails::Precise && !shape.foreign;
            reaches.push(if bounded {
                [at(NEGLIGIBLE, Scale::LOWER)?, at(NEGLIGIBLE, Scale::UPPER)?]
            } else {
                law.ends(0)
            });
            medians.push(if bounded { at(0.5, Scale::LOWER)? } else { f64::NAN });
        }
        Ok(Self { components, shares: shares_of(weights).collect(), reaches, medians })
    }

    fn levels(&self, context: &mut Context, x: &[f64]) -> Result<Vec<f64>> {
        let mut order: Vec<usize> = (0..x.len()).collect();
        order.sort_by(|&i, &j| x[i].total_cmp(&x[j]));
        let sorted: Vec<f64> = order.iter().map(|&i| x[i]).collect();
        // The mass below and above each point, and that of the components which end just before it
        // or start just after it.
        let mut masses = vec![[0.0; 2]; x.len()];
        let mut whole = vec![[0.0; 2]; x.len() + 1];
        for (k, [lower, upper]) in self.reaches.iter().enumerate() {
            let (from, to) =
                (sorted.partition_point(|x| x < lower), sorted.partition_point(|x| x <= upper));
            whole[to][0] += self.shares[k];
            whole[from][1] += self.shares[k];
            if from < to {
                context.host.poll()?;
                let own =
                    levels(&*self.components[k], context, &sorted[from..to], self.medians[k])?;
                for (mass, level) in masses[from..to].iter_mut().zip(own) {
                    mass[0] += self.shares[k] * Scale::LOWER.of_level(Level(level));
                    mass[1] += self.shares[k] * Scale::UPPER.of_level(Level(level));
                }
            }
        }
        let ended = sums_before(whole.iter().map(|mass| mass[0]));
        let waiting = sums_after(whole.iter().map(|mass| mass[1]));
        let mut out = vec![0.0; x.len()];
        for (j, i) in order.into_iter().enumerate() {
            out[i] = Level::between(masses[j][0] + ended[j + 1], masses[j][1] + waiting[j]).0;
        }
        Ok(out)
    }
}

/// A component's density, or with `atoms_only` the probability of any atom at each point.
fn height(
    context: &mut Context,
    law: &dyn Law,
    x: &[f64],
    [log, atoms_only]: [bool; 2],
    out: &mut [f64],
) -> Result<()> {
    let nature = law.shape().nature;
    if atoms_only && nature == Nature::Continuous {
        out.fill(log_if(log, 0.0));
    } else {
        law.density(context, x, log, out)?;
    }
    if atoms_only && matches!(nature, Nature::Mixed | Nature::Unknown) {
        // At an atom the cdf jumps by the very value that stands for the density.
        let before: Vec<f64> = x.iter().map(|x| x.next_down()).collect();
        let [at, before] =
            [levels(law, context, x, f64::NAN)?, levels(law, context, &before, f64::NAN)?];
        for (i, out) in out.iter_mut().enumerate() {
            let mass = if log { out.exp() } else { *out };
            if (Level(at[i]).minus(Level(before[i])) - mass).abs() > 0.01 * mass
                || mass.is_infinite()
            {
                *out = log_if(log, 0.0);
            }
        }
    }
    // A family with no spread has an infinite density at its point, where a mixture needs the mass.
    if nature == Nature::Discrete {
        out.iter_mut().for_each(|mass| *mass = mass.min(log_if(log, 1.0)));
    }
    Ok(())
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
            height(context, law, x, [log, false], out)
        })?;
        if matches!(self.shape.nature, Nature::Mixed | Nature::Unknown) {
            // To the probability of an atom, the continuous components add nothing.
            let mut masses = vec![0.0; x.len()];
            self.total(context, log, &mut masses, |context, law, out| {
                height(context, law, x, [log, true], out)
            })?;
            out.iter_mut()
                .zip(masses)
                .filter(|(_, mass)| *mass > log_if(log, 0.0))
                .for_each(|(out, mass)| *out = mass);
        }
        Ok(())
    }

    fn cdf(&self, context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        let tail = |context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]| {
            self.total(context, scale.log, out, |context, law, out| law.cdf(context, x, scale, out))
        };
        tail(context, x, scale, out)?;
        // Near 1, the last digits come from the other tail.
        let high: Vec<usize> = (0..x.len()).filter(|&i| out[i] > log_if(scale.log, 0.99)).collect();
        let other = Scale { log: false, ..scale.other_tail() };
        let rest =
            context.on_rows(&high, |i| x[i], |context, x, out| tail(context, x, other, out))?;
        for (i, rest) in high.into_iter().zip(rest) {
            out[i] = if scale.log { (-rest).ln_1p() } else { 1.0 - rest };
        }
        Ok(())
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
        if self.shape.nature == Nature::Discrete {
            return inverse_sampler(self, context, purpose);
        }
        match self.tabulate(context)? {
            Some(table) => Tabulated::new(self.clone(), table, self.ends(0)).polynomials(purpose),
            None => Ok(crate::core::sampling::direct(self)),
        }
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

    fn hull(&self) -> [f64; 2] {
        widest(self.components.iter().map(|component| component.hull()))
    }
}
