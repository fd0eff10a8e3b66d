//! Finds the stretches on which a function is constant, to the last double. Each gives an atom.
//!
//! Rounding makes any function a staircase, so a flat counts only if the function has left it by
//! far more than its rounding a little way past its edge.

use super::samples::{
    inside, merge, too_intricate, Operand, Sample, MOST_SAMPLES, NEGLIGIBLE, OFF_CENTRE,
};
use crate::numeric::float::steps;
use crate::numeric::search::{self, Lattice, Problem};
use crate::Result;
use std::collections::HashSet;

/// The share of its cell at which a sample's companion stands.
const BESIDE: f64 = 1.0 / 1024.0;
/// The shares of a flat's width at which the function is looked at past its edge.
const PAST: [f64; 3] = [1.0 / 16.0, 1.0 / 512.0, 1.0 / 16384.0];
/// The roundings by which it must have left the flat at one of them.
const LEAVES_BY: f64 = 1024.0;
/// Past this many edges the function is a staircase, whose steps may be far narrower than a cell.
const STAIRCASE: usize = 32;
/// Past this many, the steps in a tail lighter than [`FAINT`] are left out, as they may be endless.
const MANY_EDGES: usize = 8192;
/// A hundredth of the promise.
const FAINT: f64 = 1e-12;

pub struct Flats {
    /// For each cell, whether it is on one.
    pub cells: Vec<bool>,
    /// The most mass that may lie on steps which were left out.
    pub left_out: f64,
}

/// Where the flat of `own` would end if the steps were even, given edges on that side of others.
fn guess_edge(known: &[Sample], own: Sample) -> f64 {
    let after = known.partition_point(|edge| edge.x < own.x).min(known.len().max(1) - 1).max(1);
    let Some(&[a, b]) = known.get(after - 1..=after) else { return f64::NAN };
    a.x + (own.y - a.y) / (b.y - a.y) * (b.x - a.x)
}

/// For each pair, going from its first sample toward the second: the last double at which the
/// function keeps its value, and the next. `known` holds ascending left edges, and right ones.
pub fn edges(
    operand: &mut Operand,
    pairs: &[[Sample; 2]],
    known: &[Vec<Sample>; 2],
) -> Result<Vec<[Sample; 2]>> {
    let problem = |&[a, b]: &[Sample; 2]| {
        let (lower, upper) = (a.x.min(b.x).next_up(), a.x.max(b.x));
        let guess = guess_edge(&known[usize::from(a.x < b.x)], a);
        Problem {
            guess: if (lower..=upper).contains(&guess) { guess } else { f64::NAN },
            lower,
            upper,
        }
    };
    let rightward = |i: usize| pairs[i][0].x < pairs[i][1].x;
    let found = search::least(
        &pairs.iter().map(problem).collect::<Vec<_>>(),
        Lattice::Doubles,
        |x, which| {
            let verdict = |(seen, &i): (Sample, &usize)| {
                if (seen.y == pairs[i][0].y) == rightward(i) {
                    -1.0
                } else {
                    1.0
                }
            };
            Ok(operand.at(x)?.into_iter().zip(which).map(verdict).collect())
        },
    )?;
    let x = found.iter().enumerate().flat_map(|(i, &x)| {
        if rightward(i) {
            [x.next_down(), x]
        } else {
            [x, x.next_down()]
        }
    });
    Ok(operand.at(&x.collect::<Vec<f64>>())?.as_chunks().0.to_vec())
}

/// Adds the edges of the flats to `samples`.
pub fn find(operand: &mut Operand, samples: &mut Vec<Sample>) -> Result<Flats> {
    // Samples are known by the bits of x: those that have had a companion, the edges that have been
    // looked past, and those that lie on a true flat.
    let (mut probed, mut settled, mut on_flat) = (HashSet::new(), HashSet::new(), HashSet::new());
    let (mut known, mut beside, mut depth) = ([Vec::new(), Vec::new()], BESIDE, NEGLIGIBLE);
    loop {
        operand.work.spend(samples.len())?;
        if on_flat.len() > STAIRCASE && beside == BESIDE {
            beside = BESIDE * BESIDE;
            probed.clear();
        }
        if on_flat.len() > MANY_EDGES {
            depth = FAINT;
        }
        let cells: Vec<&[Sample]> = samples
            .windows(2)
            .filter(|pair| !is_last_step(pair) && probed.insert(pair[0].x.to_bits()))
            .collect();
        let x: Vec<f64> =
            cells.iter().map(|pair| pair[0].x + beside * (pair[1].x - pair[0].x)).collect();
        // A companion is kept if it shows a flat, or shows that equal ends are not one.
        let telling =
            |(seen, pair): &(Sample, &[Sample])| (seen.y == pair[0].y) != (pair[1].y == pair[0].y);
        let companions: Vec<Sample> =
            operand.at(&x)?.into_iter().zip(cells).filter(telling).map(|pair| pair.0).collect();
        probed.extend(companions.iter().map(|sample| sample.x.to_bits()));
        merge(samples, companions);

        let (mut pairs, mut others, mut start) = (Vec::new(), Vec::new(), 0usize);
        for run in samples.chunk_by(|a, b| a.y == b.y) {
            let (first, last) = (run[0], run[run.len() - 1]);
            for (own, other, next) in
                [(first, last, start.checked_sub(1)), (last, first, Some(start + run.len()))]
            {
                let Some(&next) = next.and_then(|i| samples.get(i)).filter(|_| run.len() > 1)
                else {
                    continue;
                };
                if settled.insert((own.x.to_bits(), next.x > own.x))
                    && operand.tail(own.x).max(operand.tail(next.x)) > depth
                {
                    pairs.push([own, next]);
                    others.push(other.x);
                }
            }
            start += run.len();
        }
        if pairs.is_empty() {
            break;
        }
        let found = edges(operand, &pairs, &known)?;
        let (low, high) = (samples[0].x, samples[samples.len() - 1].x);
        let spread = operand.curve.spread;
        let past = found.iter().zip(&others).flat_map(|([_, next], other)| {
            let width = (next.x - other).clamp(-spread, spread);
            PAST.map(|share| (next.x + share * width).clamp(low, high))
        });
        let past = operand.at(&past.collect::<Vec<f64>>())?;
        let (mut more, mut middles) = (Vec::new(), Vec::new());
        for (([edge, next], past), [_, far]) in
            found.into_iter().zip(past.chunks(PAST.len())).zip(pairs)
        {
            // A narrow feature may lie wholly before the probes, with the same flat beyond it.
            let nearer =
                Some(&far).filter(|far| (far.x - edge.x).abs() < (past[0].x - edge.x).abs());
            let has_left =
                |seen: &Sample| (seen.y - edge.y).abs() > LEAVES_BY * operand.rounding(edge.y);
            if past.iter().chain(nearer).chain([&next]).any(has_left) {
                on_flat.insert((edge.x + 0.0).to_bits());
                settled.insert((edge.x.to_bits(), next.x > edge.x));
                known[usize::from(next.x > edge.x)].push(edge);
                more.extend([edge, next]);
                middles.push(inside(next.x.min(far.x), next.x.max(far.x), OFF_CENTRE));
            }
        }
        more.extend(operand.at(&middles)?);
        merge(samples, more);
        known.iter_mut().for_each(|edges| merge(edges, []));
        if samples.len() > MOST_SAMPLES {
            return Err(too_intricate("steps"));
        }
    }
    let mut flat = Vec::new();
    for run in samples.chunk_by(|a, b| a.y == b.y) {
        let whole =
            operand.mass(run[0].x, run[run.len() - 1].x) > operand.curve.mass - 1e3 * NEGLIGIBLE;
        let real = whole || run.iter().any(|sample| on_flat.contains(&(sample.x + 0.0).to_bits()));
        flat.extend(std::iter::repeat_n(real, run.len() - 1).chain([false]));
    }
    flat.pop();
    Ok(Flats { cells: flat, left_out: if depth == FAINT { 2.0 * FAINT } else { 0.0 } })
}

/// Whether a cell holds no double but its ends.
pub fn is_last_step(pair: &[Sample]) -> bool {
    steps(pair[0].x, pair[1].x) <= 1
}
