//! Laws on the whole numbers, from a function that gives their terms, their ratios or their cdf.
//!
//! A [`survey`] finds the mass. Where it lies in few enough terms, they are listed. Otherwise the
//! head is listed, smooth stretches are summed as [`panel`]s, and a power-law [`tail`] is carried
//! to infinity by its formula: together the [`Parts`] of a series. Whatever is wrong with the
//! function on the way is a doubt, weighed by the mass that it touches, and adds to a [`Limit`]
//! for the caller to judge.

mod cdf;
mod comb;
mod cover;
mod ends;
pub(crate) mod panel;
mod recurrence;
mod survey;
pub(crate) mod tail;
mod terms;
#[cfg(test)]
mod tests;
mod weighed;

pub use cdf::from_cdf;
pub use recurrence::from_ratio;
pub use terms::from_terms;

use crate::function::Cost;
use crate::numeric::float::{whole_numbers, Sum};
use crate::numeric::limit::Limit;
use crate::numeric::noise::LOOSEST;
use crate::numeric::Mapping;
use crate::Result;
use panel::Panel;
use tail::Cap;

/// The most terms that are listed one by one.
const MOST_TERMS: f64 = 1e7;
/// The share of the mass that may be left out: less than any generator can resolve.
pub(crate) const UNREACHABLE: f64 = 1.0 / (1u64 << 60) as f64;
/// Terms below this may have lost digits to underflow.
const FAINTEST: f64 = 1e-280;

/// The user's function, which is only ever asked about whole numbers.
pub trait Formula: Mapping {
    /// Whether the law was meant to end between `last`, where the function is positive, and `next`,
    /// where it is not. It was not if a part of the formula overflows there.
    fn ends_between(&mut self, last: f64, next: f64) -> Result<bool>;
}

#[derive(Clone, Copy)]
pub struct Request {
    /// Whole numbers, or infinite.
    pub bounds: [f64; 2],
    /// Whether the function gives logarithms.
    pub log: bool,
    pub cost: Cost,
}

/// What a saved law holds, so **its layout is frozen**. Positions count steps of `stride` from
/// `offset`, and masses need not sum to 1.
pub struct Parts {
    pub points: Vec<f64>,
    pub weights: Vec<f64>,
    pub panels: Vec<f64>,
    /// The lower cap and the upper, each empty if there is none.
    pub caps: [Vec<f64>; 2],
    pub offset: f64,
    pub stride: f64,
}

impl Default for Parts {
    fn default() -> Self {
        let none = Vec::new;
        Self {
            points: none(),
            weights: none(),
            panels: none(),
            caps: [none(), none()],
            offset: 0.0,
            stride: 1.0,
        }
    }
}

impl Parts {
    /// Whether all the terms are listed.
    pub fn is_listed(&self) -> bool {
        self.panels.is_empty() && self.caps.iter().all(Vec::is_empty)
    }

    /// The sum of all the masses.
    fn total(&self) -> f64 {
        let panels = self.panels.as_chunks().0.iter().map(|numbers| Panel::unpack(numbers).mass());
        let caps = self.caps.iter().filter_map(|cap| Some(Cap::unpack(*cap.first_chunk()?).mass));
        self.weights.iter().copied().chain(panels).chain(caps).collect::<Sum>().value()
    }
}

/// Whether it is past the loosest tolerance that can be asked for, which ends the work.
fn is_fatal(doubt: &Limit) -> bool {
    doubt.error > LOOSEST
}

/// It has no parts if the function has no mass, or if the doubt is fatal.
#[derive(Default)]
pub struct Prepared {
    pub parts: Parts,
    pub support: [f64; 2],
    /// The sum of the function is `mass * exp(shift)`.
    pub mass: f64,
    pub shift: f64,
    /// Points and weights that stand for terms too faint to draw, which the variance still feels.
    pub left_out: [Vec<f64>; 2],
    /// Whether the mean, and the variance, depend on terms that could not be had.
    pub unsettled: [bool; 2],
    pub doubt: Limit,
}

impl Prepared {
    fn refused(doubt: Limit) -> Self {
        Self { doubt, ..Self::default() }
    }
}

/// The direction of the lower side and of the upper.
pub(crate) const OUTWARD: [f64; 2] = [-1.0, 1.0];
