//! Fits a curve to the continuous part of a law, given its tails.

use super::curve::Curve;
use super::fit::{self, Outline, Query, TailSource};
use super::piece::Place;
use super::{Work, DEPTH};
use crate::error::Short;
use crate::numeric::float::{cuts_by_rank, sort_unique, ulp};
use crate::{Error, Result};

/// What a call of the cdf costs for each point, in the units of [`Work`].
const CALL: usize = 32;
/// Between its quartiles a law must have this many doubles, or a cdf of doubles does not show it.
const FEWEST_DOUBLES: f64 = 1e5;
/// The points at which each round of the search for the quartiles looks.
const PROBES: u64 = 32;

/// What is known of a continuous law, or of the continuous part of a law.
pub struct Facts {
    pub mass: f64,
    pub ends: [f64; 2],
    /// Places where the density may not be smooth. Others are found.
    pub knots: Vec<f64>,
    /// For each tail, the mass below which the cdf has no digits.
    pub floors: [f64; 2],
    /// Places at which the cdf cannot tell apart points closer than a distance, with that distance.
    pub grains: Vec<[f64; 2]>,
}

/// Gives a tail at each point.
pub type TailsAt<'a> = &'a mut dyn FnMut(&[Query]) -> Result<Vec<f64>>;

struct Known<'a, 'b> {
    tails: TailsAt<'a>,
    grains: Vec<[f64; 2]>,
    work: &'a mut Work<'b>,
}

impl TailSource for Known<'_, '_> {
    fn tails(&mut self, queries: &[Query]) -> Result<Vec<f64>> {
        self.work.spend(CALL * queries.len())?;
        (self.tails)(queries)
    }

    fn resolution(&self, x: f64) -> f64 {
        let nearest =
            self.grains.iter().min_by(|a, b| (a[0] - x).abs().total_cmp(&(b[0] - x).abs()));
        ulp(x).max(nearest.map_or(0.0, |grain| grain[1]))
    }

    fn rounds(&self) -> bool {
        true
    }
}

/// Points at which the lower tail is near a quarter, a half and three quarters of the mass.
fn quartiles(source: &mut Known, facts: &Facts) -> Result<[f64; 3]> {
    let mut seen = vec![(facts.ends[0].max(f64::MIN), 0.0), (facts.ends[1].min(f64::MAX), 1.0)];
    loop {
        let brackets = [0.25, 0.5, 0.75].map(|u| {
            let above = seen.iter().position(|point| point.1 >= u).unwrap_or(1);
            [seen[above - 1], seen[above]]
        });
        let wide = brackets.iter().filter(|[low, high]| high.1 - low.1 > 0.1);
        // Most laws are of a moderate size, and a formula may fail far out.
        let mut x: Vec<f64> = if seen.len() == 2 {
            let sizes = (-8..=8).flat_map(|k| [1.1, -1.1].map(|sign| sign * 2f64.powi(k)));
            sizes.filter(|x| (seen[0].0..seen[1].0).contains(x)).collect()
        } else {
            Vec::new()
        };
        if x.is_empty() {
            x.extend(wide.flat_map(|[low, high]| cuts_by_rank(low.0, high.0, PROBES)));
        }
        sort_unique(&mut x);
        x.retain(|x| seen.iter().all(|point| point.0 != *x));
        if x.is_empty() {
            return Ok(brackets.map(|[low, high]| {
                if high.1 - low.1 > 0.1 {
                    high.0
                } else {
                    high.0 - 0.37 * (high.0 - low.0).min(high.0.abs())
                }
            }));
        }
        let queries: Vec<Query> = x.iter().map(|&x| (Place::at(x), false)).collect();
        seen.extend(
            x.into_iter().zip(source.tails(&queries)?.into_iter().map(|tail| tail / facts.mass)),
        );
        if let Some(point) = seen.iter().find(|point| point.1.is_nan()) {
            return Err(Error::Function(format!("a part's cdf is NaN at {}", Short(point.0))));
        }
        seen.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
}

pub fn from_tails(tails: TailsAt, mut facts: Facts, work: &mut Work) -> Result<Curve> {
    let tolerance = work.tolerance;
    let mut source = Known { tails, grains: std::mem::take(&mut facts.grains), work };
    let [low, centre, high] = quartiles(&mut source, &facts)?;
    let spread = high - low;
    if spread < FEWEST_DOUBLES * ulp(centre)
        && !facts.ends.iter().any(|end| (end - centre).abs() <= spread)
    {
        return Err(Error::Function(format!(
            "a part, near {}, is narrower than doubles can tell",
            Short(centre)
        )));
    }
    let Facts { mass, ends, mut knots, floors, .. } = facts;
    knots.push(0.0);
    knots.retain(|x| ends[0] < *x && *x < ends[1]);
    sort_unique(&mut knots);
    let floors = floors.map(|floor| floor.max(DEPTH));
    fit::fit(
        &mut source,
        Outline { mass, ends, knots, centre, spread, floors, error: 0.0, tolerance },
    )
}
