//! Steps that cover a density, to serve as its proposal.

use crate::core::Law;
use crate::function::Context;
use crate::numeric::float::{sort_unique, ulp};
use crate::numeric::probability::Scale;
use crate::Result;

/// How far each step lies above the highest value seen under it.
const HEADROOM: f64 = 1.02;
/// Steps are split until their area beyond the density's is less than this.
const MOST_WASTE: f64 = 0.1;
/// Each step is looked at on both ends of this many equal parts.
const PARTS: u32 = 8;
/// A density that is still not covered after so much splitting is inverted instead.
const MOST_ROUNDS: usize = 60;
const MOST_KNOTS: usize = 100_000;

pub struct Steps {
    pub knots: Vec<f64>,
    /// The area of each step, where that of the density is 1.
    pub areas: Vec<f64>,
}

/// `None` if no steps will do. `details` are the points, in order, between which the law is smooth.
pub fn steps(law: &dyn Law, context: &mut Context, details: &[f64]) -> Result<Option<Steps>> {
    let tail = (7..=54).map(|halvings| 0.5f64.powi(halvings));
    let body = (0..=64).map(|i| f64::from(i) / 64.0);
    let mut levels: Vec<f64> = tail.flat_map(|tail| [tail, 1.0 - tail]).chain(body).collect();
    sort_unique(&mut levels);
    let mut knots = levels.clone();
    law.invert(context, &levels, &mut knots)?;
    knots.retain(|x| x.is_finite());
    sort_unique(&mut knots);
    let &[first, .., last] = knots.as_slice() else { return Ok(None) };
    let middles = details.windows(2).map(|ends| ends[1] - (ends[1] - ends[0]) / 2.0);
    let details: Vec<f64> =
        details.iter().copied().chain(middles).filter(|&x| first < x && x < last).collect();

    for round in 0..MOST_ROUNDS {
        let (areas, summit) = cover(law, context, &knots, &details)?;
        let mut below = vec![0.0; knots.len()];
        law.cdf(context, &knots, Scale::LOWER, &mut below)?;
        let wastes: Vec<f64> = areas
            .iter()
            .zip(below.windows(2))
            .map(|(area, cdf)| area - (cdf[1] - cdf[0]))
            .collect();
        let waste: f64 = wastes.iter().sum();
        if !waste.is_finite()
            || knots.len() > MOST_KNOTS
            || (round == 0 && is_pole(law, context, summit)?)
        {
            break;
        }
        if waste < MOST_WASTE {
            return Ok(Some(Steps { knots, areas }));
        }
        let wasteful = (0..wastes.len()).filter(|&i| wastes[i] > waste / wastes.len() as f64);
        let cuts: Vec<f64> = wasteful.map(|i| knots[i] + (knots[i + 1] - knots[i]) / 2.0).collect();
        knots.extend(cuts);
        sort_unique(&mut knots);
    }
    Ok(None)
}

/// The areas of the steps between `knots`, and the place of the highest value seen.
fn cover(
    law: &dyn Law,
    context: &mut Context,
    knots: &[f64],
    details: &[f64],
) -> Result<(Vec<f64>, f64)> {
    let (mut x, mut cells) = (Vec::new(), Vec::new());
    for (cell, ends) in knots.windows(2).enumerate() {
        for part in 0..=PARTS {
            let point = ends[0] + (ends[1] - ends[0]) * (f64::from(part) / f64::from(PARTS));
            x.push(point.max(ends[0].next_up()).min(ends[1].next_down()));
            cells.push(cell);
        }
    }
    x.extend(details);
    cells.extend(details.iter().map(|x| knots.partition_point(|knot| knot <= x) - 1));
    let mut heights = vec![0.0; x.len()];
    law.density(context, &x, false, &mut heights)?;
    let mut areas = vec![0.0f64; knots.len() - 1];
    for (&cell, &height) in cells.iter().zip(&heights) {
        areas[cell] = areas[cell].max(HEADROOM * height * (knots[cell + 1] - knots[cell]));
    }
    let summit = (0..x.len()).max_by(|&i, &j| heights[i].total_cmp(&heights[j]));
    Ok((areas, summit.map_or(f64::NAN, |i| x[i])))
}

/// Whether the density keeps rising towards `place` in its last few doubles. Steps could cover
/// each double there, but not the mass that lies between them.
fn is_pole(law: &dyn Law, context: &mut Context, place: f64) -> Result<bool> {
    /// The rise of `x^-0.001` over a factor of 1024 in `x`.
    const RISE: f64 = 1.007;
    let near = (8.0 * ulp(place)).max(1e-200);
    let mut heights = [0.0; 4];
    let x = [1.0, 1024.0, -1.0, -1024.0].map(|distance| place + distance * near);
    law.density(context, &x, false, &mut heights)?;
    Ok(heights.chunks(2).any(|side| side[1] > 0.0 && side[0] > RISE * side[1]))
}
