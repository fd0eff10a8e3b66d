//! The density, cdf and inverse of a [`Measure`].
//!
//! Past its last piece a tail goes on as it was going, so that it has no false end. That is far
//! below any mass that is promised, and there the answers are estimates.

use std::sync::Arc;

use super::curve::Curve;
use super::piece::{Piece, Place, Profile};
use super::Measure;
use crate::fit::table::{self, Accuracy, Table};
use crate::numeric::float::{sums_after, sums_before};
use crate::numeric::level::Level;
use crate::Result;

/// A tail is trusted to show how it goes on where it is this many times its floor.
const TRUSTED: f64 = 1e8;
/// The ratio of the two tails at which its slope is compared.
const BASELINE: f64 = 100.0;
/// Slopes this close are taken as equal.
const SAME_SLOPE: f64 = 1e-4;

/// A tail whose slope against the logarithm of the distance from `origin` is a power of that
/// distance. The power is 0 beside an end and in a heavy tail, 1 in an exponential tail, and 2 in a
/// normal one.
#[derive(Clone, Copy)]
struct Beyond {
    origin: f64,
    /// A distance, and the tail and its slope there.
    distance: f64,
    tail: f64,
    slope: f64,
    power: f64,
}

impl Beyond {
    /// The plain power that matches the curve about where one of its tails is `tail`.
    fn tangent(curve: &Curve, side: usize, tail: f64) -> Option<Self> {
        let origin = if curve.ends[side].is_finite() { curve.ends[side] } else { curve.centre };
        let share =
            |piece: &Piece| (tail / piece.tails[0]).ln() / (piece.tails[1] / piece.tails[0]).ln();
        let piece = curve.inner().iter().find(|piece| {
            piece.upper == (side == 1)
                && piece.shape != Profile::Straight
                && (0.0..=1.0).contains(&share(piece))
        })?;
        let offset = piece.offset_at(2.0 * share(piece) - 1.0);
        let distance = Place { anchor: piece.anchor, offset }.offset_from(origin).abs();
        let slope = distance * piece.density(offset) / piece.tail(offset);
        // A smooth edge has a whole power, and noise should not give it a pole.
        let slope =
            if (slope / slope.round() - 1.0).abs() < SAME_SLOPE { slope.round() } else { slope };
        Some(Self { origin, distance, tail: piece.tail(offset), slope, power: 0.0 })
    }

    /// How a tail goes on past the pieces and, if it is a plain power of the distance from its end
    /// well before that, the power from there on. That has the density's digits when the pieces no
    /// longer do.
    fn of(curve: &Curve, side: usize) -> (Self, Option<Self>) {
        let (end, (reach, tail)) = (curve.ends[side], curve.reach(side));
        let origin = if end.is_finite() { end } else { curve.centre };
        let distance = reach.offset_from(origin).abs();
        let level = (TRUSTED * curve.floors[side].max(tail)).min(curve.mass / BASELINE / BASELINE);
        let far = Self::tangent(curve, side, level);
        let (slope, near) =
            (far.map_or(1.0, |far| far.slope), Self::tangent(curve, side, BASELINE * level));
        let last = Self { origin, distance, tail, slope, power: 0.0 };
        let Some((far, near)) = far.zip(near) else {
            return (Self { slope: if end.is_finite() { slope } else { -slope }, ..last }, None);
        };
        if end.is_finite() {
            return (last, Some(far).filter(|_| (near.slope / slope - 1.0).abs() < SAME_SLOPE));
        }
        let power = (slope / near.slope).ln() / (far.distance / near.distance).ln();
        let power = if power > 1e-3 { power.min(8.0) } else { 0.0 };
        (Self { slope: -slope * (distance / far.distance).powf(power), power, ..last }, None)
    }

    /// The logarithms of the tail and of the density.
    fn logs(&self, x: f64) -> [f64; 2] {
        let ratio = ((x - self.origin).abs() / self.distance).ln();
        let run =
            if self.power == 0.0 { ratio } else { (self.power * ratio).exp_m1() / self.power };
        let log_tail = self.tail.ln() + self.slope * run;
        let base = self.tail.ln() + (self.slope.abs() / self.distance).ln();
        let log_density = if self.power == 0.0 && self.slope == 1.0 {
            base
        } else if self.power == 0.0 {
            base + (self.slope - 1.0) * ratio
        } else {
            base + self.slope * run + (self.power - 1.0) * ratio
        };
        [log_tail, log_density].map(|log| if log.is_nan() { f64::NEG_INFINITY } else { log })
    }
}

pub struct Reading {
    measure: Arc<Measure>,
    /// For each gap between atoms, the mass of those before it and of those after it.
    steps: [Vec<f64>; 2],
    beyond: Option<[(Beyond, Option<Beyond>); 2]>,
}

impl Reading {
    pub fn new(measure: impl Into<Arc<Measure>>) -> Self {
        let measure: Arc<Measure> = measure.into();
        let masses = || measure.atoms.masses.iter().copied();
        let steps =
            [sums_before(masses().chain([0.0])), sums_after([0.0].into_iter().chain(masses()))];
        let beyond = measure.curve.as_ref().map(|curve| [0, 1].map(|side| Beyond::of(curve, side)));
        Self { measure, steps, beyond }
    }

    /// Of the continuous part, the side on which `x` is past the pieces, and the logarithms of the
    /// tail and the density there.
    fn past(&self, curve: &Curve, piece: &Piece, x: f64) -> Option<[f64; 2]> {
        let (side, beyond) = (usize::from(piece.upper), self.beyond.as_ref()?);
        let inside = x.is_finite() && curve.ends[0] <= x && x <= curve.ends[1];
        piece.width().is_infinite().then(|| {
            if inside {
                beyond[side].0.logs(x)
            } else {
                [f64::NEG_INFINITY; 2]
            }
        })
    }

    fn atoms_tail(&self, x: f64, upper: bool) -> f64 {
        self.steps[usize::from(upper)]
            [self.measure.atoms.points.partition_point(|&point| point <= x)]
    }

    /// The mass up to `x`, or the mass above it.
    pub fn tail(&self, x: f64, upper: bool) -> f64 {
        let continuous = self.measure.curve.as_ref().map_or(0.0, |curve| {
            let (piece, offset) = curve.find(Place::at(x));
            let own =
                self.past(curve, piece, x).map_or_else(|| piece.tail(offset), |logs| logs[0].exp());
            curve.turned(piece, own, upper)
        });
        continuous + self.atoms_tail(x, upper)
    }

    pub fn level(&self, x: f64) -> Level {
        let upper = self.measure.curve.as_ref().is_some_and(|curve| x > curve.centre);
        match self.tail(x, upper) {
            tail if tail <= 0.5 => Level(if upper { -tail } else { tail }),
            tail => {
                Level(self.tail(x, !upper).min(1.0 - tail + 1e-9) * if upper { 1.0 } else { -1.0 })
            }
        }
    }

    /// The logarithm of a tail, also where the tail itself would underflow.
    pub fn log_tail(&self, x: f64, upper: bool) -> f64 {
        let level = self.level(x);
        if level.is_upper() != upper {
            return (-level.tail()).ln_1p();
        }
        let past = (self.measure.curve.as_ref().filter(|_| level.tail() < 1e-300))
            .and_then(|curve| self.past(curve, curve.find(Place::at(x)).0, x));
        past.map_or(level.tail().ln(), |logs| logs[0])
    }

    /// At an atom, its mass.
    pub fn log_density(&self, x: f64) -> f64 {
        let mass = self.measure.atoms.mass_at(x);
        if mass > 0.0 {
            return mass.ln();
        }
        self.measure.curve.as_ref().map_or(f64::NEG_INFINITY, |curve| {
            let (piece, offset) = curve.find(Place::at(x));
            let edge = self.beyond.and_then(|beyond| beyond[usize::from(piece.upper)].1);
            let inside = curve.ends[0] <= x && x <= curve.ends[1];
            let by_edge = edge.filter(|edge| inside && (x - edge.origin).abs() < edge.distance);
            (by_edge.map(|edge| edge.logs(x)).or_else(|| self.past(curve, piece, x)))
                .map_or_else(|| piece.density(offset).max(0.0).ln(), |logs| logs[1])
        })
    }

    pub fn measure(&self) -> &Measure {
        &self.measure
    }

    /// The table of the inverse, with a u-error of at most `tolerance` against this cdf.
    pub fn invert(&self, support: [f64; 2], tolerance: f64) -> Result<Table> {
        let pieces = self.measure.curve.iter().flat_map(|curve| curve.inner());
        let starts = pieces
            .filter(|piece| piece.mass() > 1e-20)
            .flat_map(|piece| [0, 1].map(|end| piece.end(end).rounded()));
        let atoms = self.measure.atoms.points.iter().flat_map(|x| [x.next_down(), *x]);
        let knots: Vec<f64> = starts.chain(atoms).collect();
        let floors = self.measure.floors();
        let floor = (16.0 * floors[0].max(floors[1])).min(tolerance);
        let build = |leave_rough: bool| {
            let request = table::Request {
                support,
                knots: &knots,
                accuracy: Accuracy { absolute: tolerance, relative: 0.75e-6, floor },
                budget: 4_000_000 + 100 * knots.len(),
                leave_rough,
                least_tail: 0.0,
            };
            table::build(
                &mut |x: &[f64]| Ok(x.iter().map(|&x| self.level(x).0).collect()),
                &request,
            )
        };
        // A slice that is left to the search is right, but a thousand times slower.
        build(false).or_else(|_| build(true))
    }
}
