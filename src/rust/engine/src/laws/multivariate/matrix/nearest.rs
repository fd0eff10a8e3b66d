//! The nearest correlation matrix in the sum of squares, by alternating projections with Dykstra's
//! correction (Higham 2002).

use super::{Spectrum, Square};
use crate::function::Context;
use crate::Result;

/// The rounds times the cube of the size, which is about a second's work, and the bounds on the rounds.
const BUDGET: usize = 500_000_000;
const ROUNDS: [usize; 2] = [2, 200];
/// The projections have met once the diagonal is this near to 1.
const SETTLED: f64 = 1e-8;

/// A large one gets fewer rounds, which leaves it valid but not quite the nearest.
pub fn nearest_correlations(context: &mut Context, matrix: &Square) -> Result<Square> {
    let d = matrix.size;
    // With the correction, each round changes only the diagonal of what is projected.
    let (mut corrected, mut valid) = (matrix.clone(), matrix.clone());
    for _ in 0..(BUDGET / d.pow(3)).clamp(ROUNDS[0], ROUNDS[1]) {
        context.host.poll()?;
        valid = Spectrum::of(context, corrected.clone())?.map(context, |value| value.max(0.0))?;
        if valid.diagonal().all(|entry| (entry - 1.0).abs() < SETTLED) {
            break;
        }
        (0..d).for_each(|i| corrected[[i, i]] += 1.0 - valid[[i, i]]);
    }
    let scaled = |[i, j]: [usize; 2]| valid[[i, j]] / (valid[[i, i]] * valid[[j, j]]).sqrt();
    Ok(Square::from_fn(d, |[i, j]| if i == j { 1.0 } else { scaled([i, j]) }))
}
