//! Takes in a law as a measure: lists its atoms, and has a curve fitted to what is left of its cdf.

use crate::core::{self, Law, Nature, Tails, ROUGH_FLOOR};
use crate::fit::measure::{Atoms, Facts, Measure, Query, Reading, Work, DEPTH};
use crate::function::Context;
use crate::numeric::probability::Scale;
use crate::{Error, Result};

/// The most atoms that are listed, and the most for the sake of tails beyond [`DEPTH`].
const MOST_ATOMS: [f64; 2] = [(1 << 22) as f64, 1e5];

/// What the host knows of a law that the law does not say.
pub struct Hints {
    pub knots: Vec<f64>,
    pub floor: Option<f64>,
    /// Whether atoms are wanted as far out as their masses are doubles.
    pub deep: bool,
}

/// The values of a law's atoms, as far into its tails as can be listed.
fn atom_points(law: &dyn Law, context: &mut Context, deep: bool) -> Result<Vec<f64>> {
    let shape = law.shape();
    let between = |context: &mut Context, tail: f64, most: f64| -> Result<Option<Vec<f64>>> {
        let from = core::quantile_at(law, context, tail, Scale::LOWER)?;
        let to = core::quantile_at(law, context, tail, Scale::UPPER)?;
        Ok(core::whole_numbers([from, to], most))
    };
    let mut found = None;
    if shape.whole && !shape.gaps && shape.tails == Tails::Precise {
        found = if deep { between(context, 1e-300, MOST_ATOMS[1])? } else { None };
        found = found
            .map_or_else(|| between(context, DEPTH, MOST_ATOMS[0]), |found| Ok(Some(found)))?;
    }
    found = found.map_or_else(|| law.atoms(context, MOST_ATOMS[0]), |found| Ok(Some(found)))?;
    if found.is_none() && shape.whole {
        // A hundredth of the promise.
        found = between(context, 1e-12, MOST_ATOMS[0])?;
    }
    found.ok_or_else(|| Error::Function("a part has too many values to list".into()))
}

fn atoms_of(law: &dyn Law, context: &mut Context, deep: bool) -> Result<Atoms> {
    let ([lower, upper], nature) = (law.ends(context.draw(0)), law.shape().nature);
    if lower == upper {
        return Ok(Atoms::point(lower));
    }
    let points =
        if nature == Nature::Continuous { Vec::new() } else { atom_points(law, context, deep)? };
    let mut masses = vec![0.0; points.len()];
    for (points, masses) in points.chunks(1 << 13).zip(masses.chunks_mut(1 << 13)) {
        context.host.poll()?;
        law.density(context, points, false, masses)?;
    }
    let (points, masses) = points.into_iter().zip(masses).filter(|atom| atom.1 > 0.0).unzip();
    let mut atoms = Atoms { points, masses, lost: 0.0 };
    if nature == Nature::Discrete && !atoms.is_empty() {
        let first = atoms.points[0].next_down();
        let ends = [
            if law.shape().whole { first.floor() } else { first },
            atoms.points[atoms.points.len() - 1],
        ];
        let beyond: f64 = core::tails(law, context, &ends, |side| side == 1, false)?.iter().sum();
        // The masses are checked against the cdf, and their rounding is kept from piling up in a
        // sum.
        let off = 1.0 - beyond - atoms.mass();
        atoms.lost = beyond + if off.abs() > 1e-13 { off.abs() } else { 0.0 };
        atoms.masses.iter_mut().for_each(|mass| *mass *= 1.0 + off);
    }
    Ok(atoms)
}

/// The law of the context's first draw.
pub fn measure_of(
    law: &dyn Law,
    context: &mut Context,
    hints: Hints,
    work: &mut Work,
) -> Result<Measure> {
    let atoms = atoms_of(law, context, hints.deep)?;
    let (shape, ends, mass) = (law.shape(), law.ends(context.draw(0)), 1.0 - atoms.mass());
    if shape.nature == Nature::Discrete || mass < 1e-13 {
        return Ok(Measure::discrete(atoms));
    }
    // What is left of a tail once its atoms are taken off has their rounding.
    let floor = match hints.floor {
        _ if !atoms.is_empty() => 2.0 * ROUGH_FLOOR,
        Some(floor) => floor,
        None if shape.tails == Tails::Precise => 0.0,
        None => ROUGH_FLOOR,
    };
    let knots = [hints.knots, atoms.points.clone()].concat();
    let facts = Facts { mass, ends, knots, floors: [floor; 2], grains: Vec::new() };
    let steps = Reading::new(Measure::discrete(atoms.clone()));
    let mut tails = |queries: &[Query]| {
        let x: Vec<f64> = queries.iter().map(|(place, _)| place.rounded()).collect();
        let whole = core::tails(law, context, &x, |i| queries[i].1, false)?;
        Ok((0..x.len()).map(|i| whole[i] - steps.tail(x[i], queries[i].1)).collect())
    };
    Measure::from_tails(atoms, &mut tails, facts, work)
}
