//! A stretch of a cdf that is waiting for its polynomial.

use super::COVERED_FROM;
use crate::fit::table::Row;
use crate::numeric::float::{cuts_by_rank, spans_magnitudes, steps};
use crate::numeric::level::Level;

#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub level: Level,
}

/// The values in `(from.x, to.x]`, which belong to the uniforms in `(from.level, to.level]`.
#[derive(Clone, Copy)]
pub struct Span {
    pub from: Point,
    pub to: Point,
    /// The parent's error, in allowances.
    pub excess: f64,
    /// The largest fall of the cdf seen around here, below which no error is worth mending.
    pub fall: f64,
    /// Splits in a row that did not help, which is the mark of noise or of an atom.
    pub stalls: u8,
    /// The splits until noise is listened for again.
    pub deaf_for: u8,
}

impl Span {
    pub fn new(from: Point, to: Point) -> Self {
        Self { from, to, excess: f64::INFINITY, fall: 0.0, stalls: 0, deaf_for: 0 }
    }

    pub fn mass(&self) -> f64 {
        self.to.level.minus(self.from.level)
    }

    pub fn least_tail(&self) -> f64 {
        self.from.level.tail().min(self.to.level.tail())
    }

    /// The first double that the span serves.
    pub fn first_u(&self) -> f64 {
        self.from.level.floor().next_up()
    }

    pub fn serves_a_draw(&self) -> bool {
        let last = self.to.level.floor().min(1f64.next_down());
        last >= self.first_u() && last > COVERED_FROM
    }

    /// Adds to `x` the points that cut the span into at most `parts`.
    pub fn cut(&self, parts: u32, x: &mut Vec<f64>) {
        let (a, b) = (self.from.x, self.to.x);
        if spans_magnitudes(a, b) || steps(a, b) < 1000 {
            x.extend(cuts_by_rank(a, b, parts.into()));
        } else {
            x.extend((1..parts).map(|i| a + (b - a) * (f64::from(i) / f64::from(parts))));
        }
    }

    /// A row with one value throughout.
    pub fn constant(&self, value: f64) -> Row {
        Row([self.first_u(), value, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0])
    }

    /// A straight line across the span, which is off by at most the span's mass.
    pub fn line(&self) -> Row {
        let slope = (self.to.x - self.from.x) / self.mass();
        let slope = if slope.is_finite() { slope } else { 0.0 };
        let lead = Level::of(self.first_u()).minus(self.from.level);
        let mut row = self.constant(self.from.x.next_up() + slope * lead);
        row.0[2] = slope;
        row
    }
}
