//! Builds the table of polynomials that inverts a cdf.
//!
//! As in the method of Derflinger, Hörmann and Leydold (2010), each piece interpolates `x` against
//! `F(x)`, so set-up needs the cdf alone and no root-finding. A piece is kept once the cdf, taken
//! at the polynomial's own values between the nodes, confirms it; otherwise it is split. Levels
//! keep their precision in both tails, so the error can be held relative to the tail's mass.
//! Splitting ends at neighbouring doubles, which makes atoms and gaps exact.

mod assemble;
mod builder;
mod fit;
mod span;

use crate::numeric::level::Level;
use crate::numeric::limit::Traits;
use crate::numeric::math::polynomial;
use crate::numeric::probe::Probe;
use crate::numeric::Mapping;
use crate::Result;
use builder::Builder;
use span::{Point, Span};

/// The table serves `u` above this and below 1: all that the generators give.
pub const COVERED_FROM: f64 = f64::EPSILON / 4.0;

/// An origin `u0`, then the coefficients of a polynomial of degree six in `u - u0`: one cache line.
/// A row whose coefficients are NaN leaves its slice to a search.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Row(pub [f64; 8]);

impl Row {
    #[inline(always)]
    pub fn at<const F: bool>(&self, u: f64) -> f64 {
        polynomial::<F>(u - self.0[0], &self.0[1..])
    }
}

/// Between test points the error is at most this many times theirs, even beside a kink.
const BETWEEN_TESTS: f64 = 3.0;
/// The part of the allowed error that a test point may use.
const SAFETY: f64 = 0.2;

/// The u-error allowed at a tail mass `v` is `min(absolute, max(relative v, floor))`.
#[derive(Clone, Copy)]
pub struct Accuracy {
    pub absolute: f64,
    pub relative: f64,
    pub floor: f64,
}

impl Accuracy {
    fn allowed(&self, tail: f64) -> f64 {
        SAFETY * self.absolute.min(self.floor.max(self.relative * tail.max(COVERED_FROM)))
    }
}

pub struct Request<'a> {
    pub support: [f64; 2],
    /// Where to cut first. Any will do, but quantiles, atoms and edges save work.
    pub knots: &'a [f64],
    pub accuracy: Accuracy,
    /// The most evaluations of the cdf.
    pub budget: usize,
    /// Whether slices on which the cdf is too rough are left to the host instead of refused.
    pub leave_rough: bool,
    /// Tails of less than this mass are left to the host, because the cdf is mostly noise there.
    pub least_tail: f64,
}

pub struct Table {
    pub edges: Vec<f64>,
    pub rows: Vec<Row>,
    /// A bound on the u-error, from the largest at the test points.
    pub u_error: f64,
}

/// A table, and what the cdf showed on the way.
pub(crate) struct Measured {
    pub table: Table,
    /// The place and mass of each rise between neighbouring doubles, in order.
    pub jumps: Vec<Probe>,
    /// The place and size of the largest error that was put down to noise.
    pub noise: Probe,
    /// A place that the budget left unfinished.
    pub exhausted: Option<f64>,
}

/// Tabulates the inverse of `cdf`, which returns the [`Level`] of each point. The relative accuracy
/// holds as far as the cdf has digits.
pub fn build(cdf: &mut dyn Mapping, request: &Request) -> Result<Table> {
    Ok(Builder::new(request, None).run(cdf)?.table)
}

/// As [`build`], but comes only as near the absolute accuracy as the cdf's noise and the budget
/// allow.
pub(crate) fn build_within_noise(
    cdf: &mut dyn Mapping,
    request: &Request,
    traits: Traits,
) -> Result<Measured> {
    Builder::new(request, Some(traits)).run(cdf)
}

/// The exact table of a cdf that is `probabilities[i]` from `values[i]` on. What lies up to the
/// first value or past the last is left to the host.
pub(crate) fn of_steps(values: &[f64], probabilities: &[f64]) -> Table {
    let mut from = Point { x: f64::NEG_INFINITY, level: Level::ZERO };
    let steps = values.iter().zip(probabilities).chain([(&f64::INFINITY, &1.0)]);
    let pieces = steps.enumerate().filter_map(|(i, (&x, &p))| {
        let to = Point { x, level: Level::of(p).within(from.level, Level::ONE) };
        let listed = i > 0 && i < values.len();
        let span = Span::new(Point { x: if listed { x.next_down() } else { from.x }, ..from }, to);
        from = to;
        span.serves_a_draw().then(|| (span, span.constant(if listed { x } else { f64::NAN })))
    });
    assemble::table(&pieces.collect::<Vec<_>>(), 0.0)
}
