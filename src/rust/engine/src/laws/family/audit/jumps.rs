//! Finds jumps in a cdf that is meant to be continuous.

use super::steps::ROUNDING;
use super::{greatest, Functions};
use crate::Result;

/// A smaller jump is no atom.
const LEAST_JUMP: f64 = 1e-9;
/// The width of a jump at zero, where there is no rounding.
const LEAST_WIDTH: f64 = 1e-300;
/// A jump is `STEEPER` times the rise over a stretch beside it that is `WIDER` times as wide.
const WIDER: f64 = 100.0;
const STEEPER: f64 = 1000.0;
/// So many rounds of so many parts narrow a stretch to less than the doubles' 53 bits.
const ROUNDS: usize = 14;
const PARTS: usize = 16;
/// An atom is likely at a number with ten decimals or fewer. The doubles have them up to `ROUNDED`.
const DECIMALS: f64 = 1e10;
const ROUNDED: f64 = 1e5;

/// Whether the cdf rises far more over the last few doubles before one of `x` than on either side.
/// Both sides count, since a pole rises much as it did just before, and may end the support.
pub fn any_at(functions: &dyn Functions, x: &[f64]) -> Result<bool> {
    let around = |&x: &f64| {
        let width = (ROUNDING * x.abs()).max(LEAST_WIDTH);
        [x - WIDER * width, x - width, x, x + WIDER * width]
    };
    let levels = functions.cdf(&x.iter().flat_map(around).collect::<Vec<_>>())?;
    Ok(levels.as_chunks().0.iter().any(|&[earlier, before, at, later]| {
        let jump = at - before;
        jump > LEAST_JUMP && before - earlier < jump / STEEPER && later - at < jump / STEEPER
    }))
}

/// The place between two points where the cdf most outruns the density, and that place rounded.
pub fn steepest(functions: &dyn Functions, mut from: f64, mut to: f64) -> Result<[f64; 2]> {
    for _ in 0..ROUNDS {
        let width = (to - from) / PARTS as f64;
        let x: Vec<f64> = (0..PARTS).map(|i| from + i as f64 * width).chain([to]).collect();
        let middles: Vec<f64> = x.windows(2).map(|x| x[1] - (x[1] - x[0]) / 2.0).collect();
        let (heights, levels) = (functions.density(&middles)?, functions.cdf(&x)?);
        let lead = |i: usize| levels[i + 1] - levels[i] - (x[i + 1] - x[i]) * heights[i];
        let Some((i, _)) = greatest((0..PARTS).map(lead)) else { break };
        (from, to) = (x[i], x[i + 1]);
    }
    Ok([to, if to.abs() < ROUNDED { (to * DECIMALS).round() / DECIMALS } else { to }])
}
