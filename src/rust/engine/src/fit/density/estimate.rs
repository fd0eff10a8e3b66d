//! What a model of one panel says of its mass.

use super::cap::PowerLaw;
use crate::numeric::chebyshev::Series;

/// The relative error allowed in a tail's mass: a small part of what the law promises.
pub const RELATIVE: f64 = 1e-8;

#[derive(Clone, Copy)]
pub enum Model {
    Series(Series),
    /// The knot is at the end with this index.
    Cap(usize, PowerLaw),
}

#[derive(Clone, Copy)]
pub struct Estimate {
    pub model: Model,
    pub mass: f64,
    /// A bound on the error of the mass of any part.
    pub error: f64,
    /// The part of that error which the tail beyond the panel has to absorb.
    pub tail_error: f64,
}

impl Estimate {
    pub fn fits_tail(&self, tail: f64, floor: f64) -> bool {
        self.tail_error <= RELATIVE * tail + floor
    }
}
