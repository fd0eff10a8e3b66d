//! Takes in a law as a measure: lists its atoms, and has a curve fitted to what is left of its cdf.

use super::computation::as_no_table;
use crate::core::{self, no_cdf, Law, Nature, Shape, Tails, ROUGH_FLOOR, SEARCH_COST};
use crate::fit::measure::{Atoms, Facts, Measure, Query, Reading, Work, DEPTH};
use crate::function::Context;
use crate::numeric::probability::Scale;
use crate::Result;

/// The most atoms that are listed, and the most for the sake of tails beyond [`DEPTH`].
const MOST_ATOMS: [f64; 2] = [(1 << 22) as f64, 1e5];
/// The lightest tail that is a double with all its digits, roughly.
const LIGHTEST_TAIL: f64 = 1e-300;
/// The heaviest tail that may be left off a list: a hundredth of the promise.
const HEAVIEST_TAIL: f64 = 1e-12;
/// Masses that add up to within this of the cdf differ from it only by rounding.
const ROUNDING: f64 = 1e-13;

/// How far into its tails a law's atoms are listed.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    Usual,
    /// As far as their masses are doubles, for a function that grows quickly.
    Deep,
}

fn atom_points(law: &dyn Law, context: &mut Context, reach: Reach) -> Result<Vec<f64>> {
    let shape = law.shape();
    let between = |context: &mut Context, tail: f64, most: f64| -> Result<Option<Vec<f64>>> {
        let from = core::quantile_at(law, context, tail, Scale::LOWER)?;
        let to = core::quantile_at(law, context, tail, Scale::UPPER)?;
        Ok(core::whole_numbers([from, to], most))
    };
    let mut found = None;
    if shape.whole && !shape.gaps && shape.tails == Tails::Precise {
        if reach == Reach::Deep {
            found = between(context, LIGHTEST_TAIL, MOST_ATOMS[1])?;
        }
        if found.is_none() {
            found = between(context, DEPTH, MOST_ATOMS[0])?;
        }
    }
    if found.is_none() {
        found = law.atoms(context, MOST_ATOMS[0])?;
    }
    if found.is_none() && shape.whole {
        found = between(context, HEAVIEST_TAIL, MOST_ATOMS[0])?;
    }
    found.ok_or_else(|| no_cdf("a part has too many values to list"))
}

fn atoms_of(law: &dyn Law, context: &mut Context, reach: Reach) -> Result<Atoms> {
    let ([lower, upper], nature) = (law.ends(context.draw(0)), law.shape().nature);
    if lower == upper {
        return Ok(Atoms::point(lower));
    }
    if nature == Nature::Continuous {
        return Ok(Atoms::default());
    }
    let points = atom_points(law, context, reach)?;
    let mut masses = vec![0.0; points.len()];
    for (points, masses) in points.chunks(1 << 13).zip(masses.chunks_mut(1 << 13)) {
        context.host.poll()?;
        law.mass(context, points, false, masses)?;
    }
    let (points, masses) = points.into_iter().zip(masses).filter(|atom| atom.1 > 0.0).unzip();
    let mut atoms = Atoms { points, masses, lost: 0.0 };
    if nature == Nature::Discrete && !atoms.is_empty() {
        let (first, last) = (atoms.points[0].next_down(), atoms.points[atoms.points.len() - 1]);
        let ends = [if law.shape().whole { first.floor() } else { first }, last];
        let tails = core::tails(law, context, &ends, |side| side == 1, false)?;
        let beyond = tails[1] + if atoms.points[0] == f64::NEG_INFINITY { 0.0 } else { tails[0] };
        // The masses are checked against the cdf, and their rounding is kept from piling up in a
        // sum.
        let off = 1.0 - beyond - atoms.mass();
        atoms.lost = beyond + if off.abs() > ROUNDING { off.abs() } else { 0.0 };
        atoms.masses.iter_mut().for_each(|mass| *mass *= 1.0 + off);
    }
    Ok(atoms)
}

/// The law of the context's one draw. Its cdf must be known.
pub fn measure_of(law: &dyn Law, context: &mut Context, reach: Reach) -> Result<Measure> {
    let (atoms, draw) = (atoms_of(law, context, reach)?, context.draw(0));
    let mass = 1.0 - atoms.mass();
    if law.shape().nature == Nature::Discrete || mass < ROUNDING {
        return Ok(Measure::discrete(atoms));
    }
    // What is left of a tail once its atoms are taken off has their rounding.
    let rounding = if atoms.is_empty() { 0.0 } else { 2.0 * ROUGH_FLOOR };
    // A cdf that is a quadrature has too few digits to be fitted far into its tails in good time.
    let Shape { tails, by_function, cost, .. } = law.shape();
    let is_integrated = tails == Tails::Rough && !by_function && cost >= SEARCH_COST;
    let least = if is_integrated { rounding.max(ROUGH_FLOOR) } else { rounding };
    let floor = law.floors().into_iter().fold(least, f64::max);
    let knots = [law.knots(draw), atoms.points.clone()].concat();
    let facts = Facts { mass, ends: law.ends(draw), knots, floors: [floor; 2], grains: Vec::new() };
    let steps = Reading::new(Measure::discrete(atoms.clone()));
    let mut tails = |queries: &[Query]| {
        context.host.poll()?;
        let x: Vec<f64> = queries.iter().map(|(place, _)| place.rounded()).collect();
        let whole = core::tails(law, context, &x, |i| queries[i].1, false)?;
        Ok((0..x.len()).map(|i| whole[i] - steps.tail(x[i], queries[i].1)).collect())
    };
    Measure::from_tails(atoms, &mut tails, facts, &mut Work::new(&mut || Ok(()), false))
        .map_err(as_no_table)
}
