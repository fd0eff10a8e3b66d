//! The law of a function of one law.
//!
//! [`samples`] shows where the function turns and [`flats`] where it is constant. On each monotone
//! [`branch`] that is left, the mass below a value is the law's mass up to a root.

mod branch;
mod flats;
mod samples;

use super::part::Facts;
use super::piece::Place;
use super::{Atoms, Measure, Query, Work};
use crate::function::{mapping, Asking, Context, Function};
use crate::numeric::Mapping;
use crate::{Error, Result};
use branch::Branch;
use samples::{merge, Operand, Sample};
pub use samples::{undefined, NEGLIGIBLE};

/// A value this many times the function's typical size, at a turn, is a pole.
const POLE: f64 = 1e13;
/// A first step from the end of a branch is rounding if it is under this share of the typical size.
const COARSEST_GRAIN: f64 = 1e-9;

/// The share of a tail within which a turn is placed.
const FINEST_TURN: f64 = 1e-27;
/// A root is left rough if the mass in doubt is under this share of the tail that it adds to.
const IDLE: f64 = 1e-16;

impl Measure {
    /// The law of a function of this one, for the context's first draw.
    pub fn transformed(
        &self,
        function: &dyn Function,
        context: &mut Context,
        work: &mut Work,
    ) -> Result<Self> {
        let mapped = mapping(function, context, Asking::ForSetUp).evaluate(&self.atoms.points)?;
        let mapped = mapped.into_iter().zip(self.atoms.iter());
        let (mut values, mut lost) = (Vec::new(), self.atoms.lost);
        for (y, (x, mass)) in mapped {
            if !y.is_nan() {
                values.push([y, mass, y.abs()]);
            } else if mass > NEGLIGIBLE {
                return Err(undefined(function, &[x], 0));
            } else {
                lost += mass;
            }
        }
        let Some(curve) = &self.curve else {
            return Ok(Self::discrete(Atoms::gather(values, lost)));
        };
        let context = context.with(context.draws);
        let mut operand = Operand { function, context, curve, work, scale: 0.0 };
        let (mut samples, without_value) = operand.survey()?;
        if samples.len() < 2 {
            return Err(Error::Function("a part is narrower than doubles can tell".into()));
        }
        // A formula need not hold at the ends of the law, and then these are NaN.
        let mut limit = |side: usize| function.value_or_nan(&mut operand.context, curve.ends[side]);
        let limits = [limit(0)?, limit(1)?];
        let ends = curve.ends.into_iter().zip(limits).filter(|(x, _)| x.is_finite());
        merge(&mut samples, ends.map(|(x, y)| Sample { x, y }));
        operand.sharpen(&mut samples)?;
        let flats = flats::find(&mut operand, &mut samples)?;
        let mut branches = split(&operand, &samples, &flats.cells, &mut values);
        let continuous =
            |branches: &[Branch]| branches.iter().map(|branch| branch.mass).sum::<f64>();
        let whole = continuous(&branches);
        // What is left beside steps, or inside a jump, is no branch to speak of.
        let least = if whole < 1e3 * NEGLIGIBLE { whole } else { flats.left_out };
        branches.retain(|branch| branch.mass > least && branch.samples.len() > 3);
        lost += without_value + (whole - continuous(&branches));
        let atoms = Atoms::gather(values, lost);
        if branches.is_empty() {
            return Ok(Self::discrete(Atoms { lost: lost + curve.error, ..atoms }));
        }
        let facts = facts(&mut operand, &branches, &samples, limits)?;
        // The fit and the function it calls each count their own work.
        let mut no_poll = || Ok(());
        let mut fitting = Work { poll: &mut no_poll, ..*operand.work };
        let mut tails = |queries: &[Query]| tails(&mut operand, &branches, queries);
        let mut measure = Self::from_tails(atoms, &mut tails, facts, &mut fitting)?;
        measure.curve.iter_mut().for_each(|own| own.error += 2.0 * curve.error);
        Ok(measure)
    }
}

/// The monotone branches. The flats between them are added to `values`.
fn split(
    operand: &Operand,
    samples: &[Sample],
    flat: &[bool],
    values: &mut Vec<[f64; 3]>,
) -> Vec<Branch> {
    // The outermost samples stand for all that lies beyond them.
    let place = |i: usize| match i {
        0 => Place::at(f64::MIN),
        _ if i == flat.len() => Place::at(f64::MAX),
        _ => Place::at(samples[i].x),
    };
    // The last step before or after a flat belongs to it.
    let value = |i: usize| match flat[i] {
        false if !flats::is_last_step(&samples[i..=i + 1]) => None,
        false if i == 0 || !flat[i - 1] => {
            flat.get(i + 1).filter(|&&next| next).map(|_| samples[i + 1].y)
        }
        _ => Some(samples[i].y),
    };
    let (mut branches, mut start) = (Vec::new(), 0);
    for run in (0..flat.len()).map(value).collect::<Vec<_>>().chunk_by(|a, b| a == b) {
        let end = start + run.len();
        if let Some(y) = run[0] {
            values.push([y, operand.curve.mass_between(place(start), place(end)), y.abs()]);
        } else {
            let turns = operand.turns(&samples[start..=end]).into_iter().map(|(i, _)| start + i);
            let cuts: Vec<usize> = [start].into_iter().chain(turns).chain([end]).collect();
            branches.extend(cuts.windows(2).map(|cut| {
                Branch::new(operand, &samples[cut[0]..=cut[1]], [place(cut[0]), place(cut[1])])
            }));
        }
        start = end;
    }
    branches
}

/// What the ends of the branches tell of the result: its support, its knots, and where it has
/// digits.
fn facts(
    operand: &mut Operand,
    branches: &[Branch],
    samples: &[Sample],
    limits: [f64; 2],
) -> Result<Facts> {
    let curve = operand.curve;
    let pairs: Vec<[Sample; 2]> = branches
        .iter()
        .flat_map(|branch| [0, 1].map(|side| [branch.end(side), branch.end(1 - side)]))
        .collect();
    let first_steps = flats::edges(operand, &pairs, &Default::default())?;
    let mut facts = Facts {
        mass: branches.iter().map(|branch| branch.mass).sum(),
        ends: [f64::INFINITY, f64::NEG_INFINITY],
        knots: Vec::new(),
        floors: [0.0; 2],
        grains: Vec::new(),
    };
    for (k, ([end, _], [last, next])) in pairs.into_iter().zip(first_steps).enumerate() {
        let (side, sign) = (k % 2, [-1.0, 1.0][k % 2]);
        let outer = [0, samples.len() - 1].iter().position(|&i| samples[i].x == end.x);
        let mut extreme = if end.y.abs() > POLE * operand.scale && outer.is_none() {
            end.y * f64::INFINITY
        } else {
            end.y
        };
        if let Some(outer) = outer.filter(|&outer| end.x != curve.ends[outer]) {
            // With no limit to go by, a function that is still moving at the last samples goes on.
            let before = samples[if outer == 0 { 1 } else { samples.len() - 2 }];
            let settled = (end.y - before.y).abs() <= COARSEST_GRAIN * operand.scale;
            extreme = match limits[outer] {
                limit if sign * limit >= sign * end.y => limit,
                _ if settled => end.y,
                _ => sign * f64::INFINITY,
            };
        }
        facts.ends = [facts.ends[0].min(extreme), facts.ends[1].max(extreme)];
        facts.knots.extend(
            Some(extreme).filter(|_| outer.is_none_or(|outer| curve.ends[outer].is_finite())),
        );
        // A tail that starts inside the law is as fine as the turn was found, unless the law is not
        // smooth there, when it has the rounding of the cdf.
        let mut floor = match outer {
            Some(outer) => curve.floors[outer].max(8.0 * operand.tail(end.x).min(NEGLIGIBLE)),
            None if curve.is_even_around(end.x) => FINEST_TURN * operand.tail(end.x),
            None => 16.0 * f64::EPSILON * operand.tail(end.x),
        };
        match (next.y - last.y).abs() {
            grain if grain <= COARSEST_GRAIN * operand.scale => {
                facts.grains.push([end.y, 2.0 * grain])
            }
            _ => floor += 16.0 * operand.mass(last.x, next.x),
        }
        facts.floors[side] += floor;
    }
    let inner: Vec<f64> = curve
        .knots
        .iter()
        .copied()
        .filter(|&x| samples[0].x < x && x < samples[samples.len() - 1].x)
        .collect();
    facts.knots.extend(operand.at(&inner)?.iter().map(|sample| sample.y));
    Ok(facts)
}

fn tails(operand: &mut Operand, branches: &[Branch], queries: &[Query]) -> Result<Vec<f64>> {
    let (mut tails, mut brackets, mut owners) = (vec![0.0; queries.len()], Vec::new(), Vec::new());
    operand.work.spend(branches.len() * queries.len())?;
    for (i, &(place, upper)) in queries.iter().enumerate() {
        let y = place.rounded();
        for branch in branches {
            if let Some(bracket) = branch.bracket(y) {
                brackets.push((bracket, y));
                owners.push((i, branch.ends[usize::from(upper)]));
            } else if upper == (y < branch.end(0).y) {
                tails[i] += branch.mass;
            }
        }
    }
    let mut rough = tails.clone();
    for (&(bracket, y), &(i, end)) in brackets.iter().zip(&owners) {
        rough[i] += operand.curve.mass_between(end, branch::crossing(bracket, y));
    }
    let matters = |(([a, b], _), (i, _)): (&([Sample; 2], f64), &(usize, Place))| {
        operand.mass(a.x, b.x) > IDLE * rough[*i]
    };
    let wanted: Vec<bool> = brackets.iter().zip(&owners).map(matters).collect();
    for (root, (i, end)) in branch::roots(operand, brackets, &wanted)?.into_iter().zip(owners) {
        tails[i] += operand.curve.mass_between(end, root);
    }
    Ok(tails)
}
