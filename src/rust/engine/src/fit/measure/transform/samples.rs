//! Looks at a function wherever a law has mass, closely enough to see where it turns.

use crate::fit::measure::curve::Curve;
use crate::fit::measure::piece::Place;
use crate::fit::measure::Work;
use crate::function::{mapping, Asking, Context, Function};
use crate::numeric::float::{cuts_by_rank, sort_unique, spans_magnitudes, steps};
use crate::numeric::Mapping;
use crate::{Error, Result};

/// The first grid has this many points for the whole mass, and this many more for each piece.
const GRID: [f64; 2] = [8192.0, 24.0];
/// The most points at which the function's values are kept.
pub const MOST_SAMPLES: usize = 1 << 21;
/// The most turning points. Each costs a root at every node of the fit.
const MOST_TURNS: usize = 4000;
/// A stretch with less mass than this cannot move any probability that is promised.
pub const NEGLIGIBLE: f64 = 1e-16;
/// What a call of the function costs for each point, in the units of [`Work`].
const CALL: usize = 16;
/// Where a cell is cut. Not a half, which a periodic function could keep step with.
pub const OFF_CENTRE: f64 = 0.447_213_6;

#[derive(Clone, Copy)]
pub struct Sample {
    pub x: f64,
    pub y: f64,
}

/// The function, and the law of its argument.
pub struct Operand<'a, 'b> {
    pub function: &'a dyn Function,
    pub context: Context<'a>,
    pub curve: &'a Curve,
    pub work: &'a mut Work<'b>,
    /// A typical size of the function's values, against which its rounding is judged.
    pub scale: f64,
}

pub fn too_intricate(what: &str) -> Error {
    Error::Function(format!("its function has too many {what} where the law has mass"))
}

pub fn undefined(function: &dyn Function, inputs: &[f64], draw: usize) -> Error {
    let refusal = |at: String| {
        Error::Input(format!(
            "`f` is NaN or NA at ({at}). It must be defined wherever its laws have mass."
        ))
    };
    function.show_inputs(inputs, draw).map_or_else(|error| error, refusal)
}

/// A point inside a cell.
pub fn inside(a: f64, b: f64, share: f64) -> f64 {
    if spans_magnitudes(a, b) {
        cuts_by_rank(a, b, 2).next().unwrap_or(a)
    } else {
        a + share * (b - a)
    }
}

pub fn merge(samples: &mut Vec<Sample>, more: impl IntoIterator<Item = Sample>) {
    samples.extend(more.into_iter().filter(|sample| !sample.y.is_nan()));
    samples.sort_by(|a, b| (a.x + 0.0).total_cmp(&(b.x + 0.0)));
    samples.dedup_by_key(|sample| sample.x);
}

impl Operand<'_, '_> {
    pub fn at(&mut self, x: &[f64]) -> Result<Vec<Sample>> {
        self.work.spend(CALL * x.len())?;
        let y = mapping(self.function, &mut self.context, Asking::ForSetUp).evaluate(x)?;
        Ok(x.iter().zip(y).map(|(&x, y)| Sample { x, y }).collect())
    }

    pub fn mass(&self, from: f64, to: f64) -> f64 {
        self.curve.mass_between(Place::at(from), Place::at(to))
    }

    /// The nearer tail.
    pub fn tail(&self, x: f64) -> f64 {
        self.curve.tail(Place::at(x), x > self.curve.centre)
    }

    /// One rounding of a value near `y`.
    pub fn rounding(&self, y: f64) -> f64 {
        f64::EPSILON * if y.is_finite() { y.abs().max(self.scale) } else { 0.0 }
    }

    /// The samples of a grid on which a finer one shows no more turns, and the mass at which the
    /// function is not defined.
    pub fn survey(&mut self) -> Result<(Vec<Sample>, f64)> {
        let mut x = self.curve.knots.clone();
        for piece in self.curve.inner().iter().filter(|piece| piece.mass() > 0.0) {
            let count = (GRID[0] * piece.mass() / self.curve.mass + GRID[1]).ceil();
            x.extend(
                (0..=count as usize)
                    .map(|k| piece.anchor + piece.offset_at(2.0 * k as f64 / count - 1.0)),
            );
        }
        let ends = self.curve.ends;
        x.extend(
            [0.0, ends[0].next_up(), ends[1].next_down()]
                .into_iter()
                .filter(|&x| self.tail(x) > 0.0),
        );
        x.retain(|&x| ends[0] < x && x < ends[1]);
        sort_unique(&mut x);
        let (mut samples, mut turns) = (self.at(&x)?, usize::MAX);
        let changing =
            samples.windows(2).filter(|pair| pair[0].y != pair[1].y && pair[1].y.is_finite());
        let changing: Vec<[f64; 2]> =
            changing.map(|pair| [self.tail(pair[1].x), pair[1].y.abs()]).collect();
        // Far tails have many samples and little mass, so they say nothing of what is typical.
        let central = 0.02 * changing.iter().fold(0.0, |most, cell| cell[0].max(most));
        let mut sizes: Vec<f64> =
            changing.iter().filter(|cell| cell[0] >= central).map(|cell| cell[1]).collect();
        sizes.sort_by(f64::total_cmp);
        self.scale = sizes.get(sizes.len() / 2).copied().unwrap_or(0.0);
        loop {
            let (defined, lost) = self.defined(&samples)?;
            let found = self
                .turns(&defined)
                .into_iter()
                .filter(|&(i, _)| self.tail(defined[i].x) > NEGLIGIBLE)
                .count();
            if found == turns {
                return Ok((defined, lost));
            }
            if found > MOST_TURNS || 2 * samples.len() > MOST_SAMPLES {
                return Err(too_intricate("turning points, or too much noise,"));
            }
            turns = found;
            let x: Vec<f64> =
                samples.windows(2).map(|pair| inside(pair[0].x, pair[1].x, OFF_CENTRE)).collect();
            samples.extend(self.at(&x)?);
            samples.sort_by(|a, b| a.x.total_cmp(&b.x));
            samples.dedup_by_key(|sample| sample.x);
        }
    }

    /// The samples that have a value, and the mass of those that have none. A formula may fail at
    /// one point, or far out in a tail.
    fn defined(&self, samples: &[Sample]) -> Result<(Vec<Sample>, f64)> {
        let failures =
            || samples.windows(2).filter(|pair| pair[0].y.is_nan() && pair[1].y.is_nan());
        let mass = |pair: &[Sample]| self.mass(pair[0].x, pair[1].x);
        let lost: f64 = failures().map(mass).sum();
        match failures().max_by(|a, b| mass(a).total_cmp(&mass(b))) {
            Some(pair) if lost > 1e-11 => Err(undefined(self.function, &[pair[0].x], 0)),
            _ => Ok((samples.iter().copied().filter(|sample| !sample.y.is_nan()).collect(), lost)),
        }
    }

    /// The samples at which the function turns by more than its rounding, each with 1 for a peak or
    /// -1 for a trough.
    pub fn turns(&self, samples: &[Sample]) -> Vec<(usize, f64)> {
        let (mut turns, mut direction, mut extreme) = (Vec::new(), 0.0, 0);
        for (i, sample) in samples.iter().enumerate() {
            let change = sample.y - samples[extreme].y;
            if change * direction > 0.0 {
                extreme = i;
            } else if change.abs() > 64.0 * self.rounding(sample.y) {
                if direction != 0.0 {
                    turns.push((extreme, direction));
                }
                (direction, extreme) = (change.signum(), i);
            }
        }
        turns
    }

    /// Adds the very top or bottom of each turn, with its neighbours, between which a jump may lie.
    pub fn sharpen(&mut self, samples: &mut Vec<Sample>) -> Result<()> {
        const CUTS: usize = 8;
        // Each round narrows a bracket over four times, so these reach the last digit and beyond.
        const ROUNDS: usize = 40;
        let turns = self
            .turns(samples)
            .into_iter()
            .filter(|&(i, _)| self.tail(samples[i].x) > 1e-6 * NEGLIGIBLE);
        let mut open: Vec<([Sample; 3], f64)> =
            turns.map(|(i, sign)| ([samples[i - 1], samples[i], samples[i + 1]], sign)).collect();
        for _ in 0..ROUNDS {
            if open.iter().all(|(bracket, _)| steps(bracket[0].x, bracket[2].x) <= 2) {
                break;
            }
            let cuts = |[a, _, b]: [Sample; 3]| {
                (1..=CUTS).map(move |k| a.x + (b.x - a.x) * (k as f64 / (CUTS + 1) as f64))
            };
            let seen = self
                .at(&open.iter().flat_map(|(bracket, _)| cuts(*bracket)).collect::<Vec<f64>>())?;
            for ((bracket, sign), seen) in open.iter_mut().zip(seen.chunks(CUTS)) {
                let mut all = bracket.to_vec();
                merge(&mut all, seen.iter().copied());
                let held = all.iter().position(|sample| sample.x == bracket[1].x).unwrap_or(1);
                let best = (1..all.len() - 1).fold(held, |best, i| {
                    if *sign * all[i].y > *sign * all[best].y {
                        i
                    } else {
                        best
                    }
                });
                bracket.copy_from_slice(&all[best - 1..=best + 1]);
            }
        }
        merge(samples, open.into_iter().flat_map(|(bracket, _)| bracket));
        Ok(())
    }
}
