//! A stretch on which a function is monotone, and the places at which it takes given values.

use super::samples::{Operand, Sample};
use crate::fit::measure::piece::Place;
use crate::numeric::float::{cuts_by_rank, steps};
use crate::Result;

/// The share of a bracket that its first secant is trusted to. It is squared after each success.
const FIRST_TRUST: f64 = 1.0 / 64.0;

pub struct Branch {
    /// By ascending value. Rounding that goes against the trend is levelled.
    pub samples: Vec<Sample>,
    /// The places of the least and of the greatest value.
    pub ends: [Place; 2],
    pub mass: f64,
}

impl Branch {
    pub fn new(operand: &Operand, samples: &[Sample], mut ends: [Place; 2]) -> Self {
        let mut samples = samples.to_vec();
        if samples[0].y > samples[samples.len() - 1].y {
            samples.reverse();
            ends.reverse();
        }
        (1..samples.len()).for_each(|i| samples[i].y = samples[i].y.max(samples[i - 1].y));
        Self { samples, ends, mass: operand.curve.mass_between(ends[0], ends[1]) }
    }

    /// The sample of the least value or of the greatest.
    pub fn end(&self, side: usize) -> Sample {
        self.samples[side * (self.samples.len() - 1)]
    }

    /// The neighbours between which the function passes `y`, if it does.
    pub fn bracket(&self, y: f64) -> Option<[Sample; 2]> {
        let above = self.samples.partition_point(|sample| sample.y <= y);
        Some([*self.samples.get(above.checked_sub(1)?)?, *self.samples.get(above)?])
    }
}

/// Where the secant meets `y`.
pub fn crossing([low, high]: [Sample; 2], y: f64) -> Place {
    let share = (y - low.y) / (high.y - low.y);
    let (from, share) =
        if share > 0.5 { (high, (y - high.y) / (high.y - low.y)) } else { (low, share) };
    Place { anchor: from.x, offset: if share.is_nan() { 0.0 } else { share * (high.x - low.x) } }
}

/// Narrows each bracket that is wanted to neighbouring doubles, calling the function once a round.
/// A round looks on both sides of the secant's crossing, which converges quadratically, and in the
/// middle, which cannot fail. That takes fewer rounds than a [`crate::numeric::root::Bracket`], and
/// the rounds are the cost.
pub fn roots(
    operand: &mut Operand,
    mut brackets: Vec<([Sample; 2], f64)>,
    wanted: &[bool],
) -> Result<Vec<Place>> {
    let mut open: Vec<(usize, f64)> =
        (0..brackets.len()).filter(|&i| wanted[i]).map(|i| (i, FIRST_TRUST)).collect();
    loop {
        open.retain(|&(i, _)| {
            let ([low, high], y) = brackets[i];
            low.y != y && steps(low.x, high.x) > 1
        });
        if open.is_empty() {
            return Ok(brackets.into_iter().map(|(bracket, y)| crossing(bracket, y)).collect());
        }
        let tries = |&(i, trust): &(usize, f64)| {
            let (bracket, y) = brackets[i];
            let (a, b) = (bracket[0].x.min(bracket[1].x), bracket[0].x.max(bracket[1].x));
            let (guess, reach) = (crossing(bracket, y).rounded(), trust * (b - a));
            let middle = cuts_by_rank(a, b, 2).next().unwrap_or(a);
            [(guess - reach).next_down(), (guess + reach).next_up(), middle]
                .map(|x| x.max(a.next_up()).min(b.next_down()))
        };
        let seen = operand.at(&open.iter().flat_map(tries).collect::<Vec<f64>>())?;
        for ((i, trust), seen) in open.iter_mut().zip(seen.chunks(3)) {
            let (bracket, y) = &mut brackets[*i];
            for &sample in seen {
                if (sample.x < bracket[0].x) != (sample.x < bracket[1].x) {
                    bracket[usize::from(sample.y > *y)] = sample;
                }
            }
            *trust =
                if (seen[0].y > *y) == (seen[1].y > *y) { FIRST_TRUST } else { *trust * *trust };
        }
    }
}
