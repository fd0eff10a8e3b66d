//! The integral of a function along a ray, in pieces, and its inverse.
//!
//! Every integral is taken from where it starts and never as a difference of two from zero, so that
//! it keeps its digits however much lies before it.

use std::sync::OnceLock;

use crate::error::ensure;
use crate::numeric::chebyshev::{self, Series, TERMS};
use crate::numeric::float::Sum;
use crate::numeric::probe::Probe;
use crate::numeric::quadrature::{self, GAUSS_2};
use crate::numeric::root;
use crate::Result;

/// The numbers that a piece is saved as: its ends, its mass and its series.
const STORED: usize = TERMS + 3;
/// Over less than this share of a piece, Gauss's two-point rule is better than a difference.
const SHORT: f64 = 1e-3;
/// After a relative step this small, Newton's method leaves only its square: rounding.
const LAST_STEP: f64 = 1e-8;

/// A piece that starts at zero is a power law, with the exponent of its integral as first term.
/// Any other is the series of distance times function, in the logarithm of the distance.
#[derive(Clone)]
pub struct RayPiece {
    pub ends: [f64; 2],
    pub mass: f64,
    series: Series,
    /// The series of the mean from the start, worked out when it is first needed.
    means: OnceLock<Box<Series>>,
}

/// `ln(to / from)`, with all its digits when they are close.
pub fn log_ratio(from: f64, to: f64) -> f64 {
    ((to - from) / from).ln_1p()
}

impl RayPiece {
    fn of(ends: [f64; 2], mass: f64, series: Series) -> Self {
        Self { ends, mass, series, means: OnceLock::new() }
    }

    pub fn new(ends: [f64; 2], series: Series) -> Self {
        let mass = chebyshev::mean(&series).max(0.0) * log_ratio(ends[0], ends[1]);
        Self::of(ends, mass, series)
    }

    pub fn empty(ends: [f64; 2]) -> Self {
        Self::of(ends, 0.0, [0.0; TERMS])
    }

    /// A piece with its mass spread evenly.
    pub fn even(ends: [f64; 2], mass: f64) -> Self {
        let mut series = [0.0; TERMS];
        series[0] = mass / log_ratio(ends[0], ends[1]);
        Self::of(ends, mass, series)
    }

    /// The power law through two values, from zero to the outer one, if its integral is finite.
    pub fn power(outer: Probe, inner: Probe) -> Option<Self> {
        let [high, low] = [outer, inner].map(|p| Probe { y: p.x * p.y, ..p });
        let mut series = [0.0; TERMS];
        series[0] = if low.y == 0.0 { 1.0 } else { high.exponent_to(low) };
        // A smaller exponent cannot be told from the rounding of zero.
        (series[0] > 1e-6).then(|| Self::of([0.0, outer.x], high.y / series[0], series))
    }

    /// For a power law, a bound on the mass that the values show it to misplace.
    pub fn misfit<'a>(&self, seen: impl Iterator<Item = &'a Probe>) -> f64 {
        let exponent = self.series[0];
        let gaps = seen.map(|p| (p.x * p.y - exponent * self.power_mass(p.x)).abs());
        gaps.fold(0.0, f64::max) * (4.0 + 1.0 / (exponent * exponent))
    }

    /// For a power law, the error of its mass if its exponent drifts as the next value shows.
    pub fn drift(&self, next: Probe) -> f64 {
        let exponent = self.series[0];
        let gap = (next.x * next.y / (exponent * self.power_mass(next.x)) - 1.0).abs();
        // Where the law has underflowed the gap is NaN, and the whole mass is in doubt.
        self.mass * (gap * (0.2 + 0.4 / exponent)).min(1.0)
    }

    pub fn power_mass(&self, to: f64) -> f64 {
        self.mass * (to / self.ends[1]).powf(self.series[0])
    }

    /// The integral between two distances in the piece.
    fn between(&self, from: f64, to: f64) -> f64 {
        if [from, to] == self.ends {
            self.mass
        } else if to <= from || self.mass == 0.0 {
            0.0
        } else if self.ends[0] == 0.0 {
            -self.power_mass(to) * (-self.series[0] * log_ratio(from, to)).exp_m1()
        } else {
            Stretch::new(self, from).integral(log_ratio(from, to)).max(0.0)
        }
    }

    /// The distance at which the integral from `from` reaches `amount`.
    fn advance(&self, from: f64, amount: f64) -> f64 {
        let step = if self.ends[0] > 0.0 {
            Stretch::new(self, from).solve(amount)
        } else {
            let before = self.power_mass(from);
            if amount >= before {
                let share = ((before + amount) / self.mass).min(1.0);
                return (self.ends[1] * share.powf(1.0 / self.series[0])).max(from);
            }
            (amount / before).ln_1p() / self.series[0]
        };
        (from + from * step.exp_m1()).min(self.ends[1])
    }
}

/// The part of a series that lies past some distance. Steps are in the logarithm of the distance.
struct Stretch<'a> {
    piece: &'a RayPiece,
    means: &'a Series,
    width: f64,
    start: f64,
    before: f64,
}

impl<'a> Stretch<'a> {
    fn new(piece: &'a RayPiece, from: f64) -> Self {
        let [a, b] = piece.ends;
        let means = piece.means.get_or_init(|| Box::new(chebyshev::running_mean(&piece.series)));
        let width = log_ratio(a, b);
        let mut stretch = Self { piece, means, width, start: 0.0, before: 0.0 };
        if from > a {
            stretch.start = log_ratio(a, from);
            stretch.before = stretch.start * stretch.at(means, 0.0);
        }
        stretch
    }

    fn at(&self, series: &Series, step: f64) -> f64 {
        chebyshev::value(series, 2.0 * (self.start + step) / self.width - 1.0)
    }

    fn integral(&self, step: f64) -> f64 {
        if self.start > 0.0 && step < SHORT * self.width {
            step * quadrature::mean(&GAUSS_2, |share| self.at(&self.piece.series, share * step))
        } else {
            (self.start + step) * self.at(self.means, step) - self.before
        }
    }

    /// The step over which the integral is `amount`.
    fn solve(&self, amount: f64) -> f64 {
        root::newton(
            [0.0, self.width - self.start],
            amount / self.piece.mass * self.width,
            |step| [self.integral(step) - amount, self.at(&self.piece.series, step)],
            |change, step| change <= LAST_STEP * step,
        )
    }
}

/// Pieces that follow one another.
pub struct RayIntegral {
    pieces: Vec<RayPiece>,
    /// The mass before each piece and after the last.
    sums: Vec<Sum>,
}

impl RayIntegral {
    pub fn new(pieces: Vec<RayPiece>) -> Self {
        let (mut sums, mut sum) = (Vec::with_capacity(pieces.len() + 1), Sum::default());
        sums.push(sum);
        for piece in &pieces {
            sum.add(piece.mass);
            sums.push(sum);
        }
        Self { pieces, sums }
    }

    pub fn store(&self) -> Vec<f64> {
        let numbers = |p: &RayPiece| p.ends.into_iter().chain([p.mass]).chain(p.series);
        self.pieces.iter().flat_map(numbers).collect()
    }

    pub fn restore(numbers: &[f64]) -> Result<Self> {
        let (rows, rest) = numbers.as_chunks::<STORED>();
        let sound = rows.iter().all(|r| 0.0 <= r[0] && r[0] < r[1] && r[2] >= 0.0);
        ensure(rest.is_empty() && sound, "its cumulative hazard is not whole")?;
        let piece =
            |r: &[f64; STORED]| RayPiece::of([r[0], r[1]], r[2], std::array::from_fn(|k| r[k + 3]));
        Ok(Self::new(rows.iter().map(piece).collect()))
    }

    /// The memory that it holds once every piece has worked out its means.
    pub fn bytes(&self) -> usize {
        let each = size_of::<RayPiece>() + size_of::<Series>() + size_of::<Sum>();
        size_of::<Self>() + self.pieces.capacity() * each
    }

    /// The mass of the pieces from `first` to just before `last`.
    fn mass(&self, first: usize, last: usize) -> f64 {
        self.sums[last].since(self.sums[first])
    }

    pub fn total(&self) -> f64 {
        self.mass(0, self.pieces.len())
    }

    /// The first piece that ends past `distance`.
    fn piece_at(&self, distance: f64) -> usize {
        self.pieces.partition_point(|piece| piece.ends[1] <= distance)
    }

    pub fn between(&self, from: f64, to: f64) -> f64 {
        let (first, last) = (self.piece_at(from), self.piece_at(to));
        let within = |i: usize| {
            let part = |p: &RayPiece| p.between(from.max(p.ends[0]), to.min(p.ends[1]));
            self.pieces.get(i).map_or(0.0, part)
        };
        match last > first {
            true => within(first) + self.mass(first + 1, last) + within(last),
            false => within(first),
        }
    }

    /// The least distance at which the integral from `from` is positive and reaches `amount`.
    pub fn advance(&self, from: f64, amount: f64) -> Option<f64> {
        let first = self.piece_at(from);
        let piece = self.pieces.get(first)?;
        let from = from.max(piece.ends[0]);
        let rest = piece.between(from, piece.ends[1]);
        if amount <= rest && rest > 0.0 {
            return Some(piece.advance(from, amount));
        }
        let (amount, base) = (amount - rest, self.sums[first + 1]);
        let short = |sum: &Sum| sum.since(base) < amount.max(5e-324);
        let last = first + 1 + self.sums[first + 2..].partition_point(short);
        let piece = self.pieces.get(last)?;
        Some(piece.advance(piece.ends[0], (amount - self.mass(first + 1, last)).max(0.0)))
    }

    /// The distance past which `amount` lies.
    pub fn retreat(&self, amount: f64) -> Option<f64> {
        let count = self.pieces.len();
        let enough = self.sums.partition_point(|&sum| self.sums[count].since(sum) > amount);
        let index = enough.checked_sub(1)?;
        let piece = self.pieces.get(index)?;
        Some(piece.advance(piece.ends[0], self.mass(index, count) - amount))
    }
}
