//! The table of a mixture's inverse, built from its components' cdfs.

use std::sync::Arc;

use super::Mixture;
use crate::core::{levels, quantile_at, widest, Law, Tails};
use crate::fit::table::{self, Accuracy, Table};
use crate::function::Context;
use crate::numeric::float::{sums_after, sums_before};
use crate::numeric::level::Level;
use crate::numeric::probability::Scale;
use crate::{Error, Result};

/// A component is taken to have no mass in a smaller tail than this.
const NEGLIGIBLE: f64 = 1e-25;
/// A table is made only for a mixture with at most so many atoms.
const MOST_ATOMS: f64 = 1e5;
/// The components whose ends are worth a first cut of the table.
const FIRST_FEW: usize = 64;
/// Evaluations of the cdf for a table, and more for each component.
const BUDGET: [usize; 2] = [3_000_000, 3000];

/// `None` if there are too many atoms, or the cdf is too rough. Each draw then takes a search.
pub(super) fn tabulate(
    mixture: &Mixture,
    context: &mut Context,
    tolerance: f64,
) -> Result<Option<Table>> {
    let (shares, components): (Vec<f64>, Vec<_>) =
        mixture.parts(context.draw(0)).into_iter().unzip();
    let Some(atoms) = mixture.atoms(context, MOST_ATOMS)? else { return Ok(None) };
    let cdf = Separated::new(context, &components, shares)?;
    let few = components.iter().zip(&cdf.reaches).take(FIRST_FEW);
    let jumps = atoms
        .into_iter()
        .chain(few.clone().flat_map(|(component, _)| component.ends(context.draw(0))));
    let mut knots: Vec<f64> = jumps.flat_map(|x| [x, x.next_down()]).collect();
    knots.extend(few.flat_map(|(_, reach)| *reach).chain(widest(cdf.reaches.iter().copied())));
    // The cdf may lose its digits in the tails, so only the tolerance is promised there.
    for floor in [(tolerance / 1000.0).max(2e-14), tolerance] {
        let request = table::Request {
            support: mixture.ends(context.draw(0)),
            knots: &knots,
            accuracy: Accuracy { absolute: tolerance, relative: 1e-6, floor },
            budget: BUDGET[0] + BUDGET[1] * components.len(),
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

/// A mixture's cdf that asks each component only about the points within its reach, so that the
/// work on separated components grows with their number and not with its square.
struct Separated<'a> {
    components: &'a [Arc<dyn Law>],
    shares: Vec<f64>,
    reaches: Vec<[f64; 2]>,
    medians: Vec<f64>,
}

impl<'a> Separated<'a> {
    fn new(
        context: &mut Context,
        components: &'a [Arc<dyn Law>],
        shares: Vec<f64>,
    ) -> Result<Self> {
        let (mut reaches, mut medians) = (Vec::new(), Vec::new());
        for law in components {
            context.host.poll()?;
            let shape = law.shape();
            let (mut reach, mut median) = (law.ends(context.draw(0)), [f64::NAN]);
            if shape.tails == Tails::Precise && !shape.by_function {
                for (end, scale) in reach.iter_mut().zip([Scale::LOG_LOWER, Scale::LOG_UPPER]) {
                    *end = quantile_at(&**law, context, NEGLIGIBLE.ln(), scale)?;
                }
                law.guess(context, &[0.5], Scale::LOWER, &mut median)?;
            }
            reaches.push(reach);
            medians.push(median[0]);
        }
        Ok(Self { components, shares, reaches, medians })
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
