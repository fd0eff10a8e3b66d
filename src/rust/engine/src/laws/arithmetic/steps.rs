//! A function of a law that has too many whole values to list, if it takes few values itself.
//!
//! The function is evaluated at every number near the median. Farther out it must only rise or only
//! fall, so that it is constant between two points where it is equal, and halving finds its steps.

use crate::core::{self, Law};
use crate::fit::measure::transform::{undefined, NEGLIGIBLE};
use crate::fit::measure::Atoms;
use crate::function::{mapping, Asking, Context, Function};
use crate::numeric::float::{cuts_by_rank, sort_unique};
use crate::numeric::level::Level;
use crate::numeric::probability::Scale;
use crate::numeric::Mapping;
use crate::Result;

/// Every number within this distance of the median is looked at. In the outer half the function must
/// be monotone already, so that a pattern that repeats is not taken for a constant.
const NEAR: f64 = 32_768.0;
/// Each tail is looked at in this many places of equal mass, and as many on a logarithmic scale.
const PLACES: usize = 1024;
/// The most points, which is enough for some thousands of steps far out.
const MOST_POINTS: usize = 1 << 18;

fn first_points(law: &dyn Law, context: &mut Context, median: f64) -> Result<Vec<f64>> {
    let shares = (1..=PLACES).map(|k| k as f64 / PLACES as f64);
    let tails: Vec<f64> = shares.flat_map(|t| [t / 2.0, NEGLIGIBLE.powf(t) / 2.0]).collect();
    let mut x = vec![0.0; 2 * tails.len()];
    for (x, scale) in x.chunks_mut(tails.len()).zip([Scale::LOWER, Scale::UPPER]) {
        law.quantile(context, &tails, scale, x)?;
    }
    let [lower, upper] = law.ends(context.draw(0));
    let near = [(median - NEAR).max(lower), (median + NEAR).min(upper)];
    x.extend(core::whole_numbers(near, f64::INFINITY).unwrap_or_default());
    sort_unique(&mut x);
    Ok(x)
}

/// Points and the function's values, in order, with both sides of each step among them.
fn with_steps(f: &mut dyn Mapping, mut x: Vec<f64>, median: f64) -> Result<Option<Vec<[f64; 2]>>> {
    let mut seen: Vec<[f64; 2]> = Vec::new();
    while !x.is_empty() {
        seen.extend(x.iter().zip(f.evaluate(&x)?).map(|(&x, y)| [x, y]));
        seen.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let is_monotone = |side: f64| {
            let far = seen.iter().filter(|[x, y]| side * (x - median) > NEAR / 2.0 && !y.is_nan());
            far.clone().is_sorted_by(|a, b| a[1] <= b[1]) || far.is_sorted_by(|a, b| a[1] >= b[1])
        };
        if seen.len() > MOST_POINTS || !is_monotone(-1.0) || !is_monotone(1.0) {
            return Ok(None);
        }
        let middle = |pair: &[[f64; 2]]| {
            let middle = cuts_by_rank(pair[0][0], pair[1][0], 2).next()?.floor();
            Some(middle.max(pair[0][0] + 1.0)).filter(|&x| pair[0][0] < x && x < pair[1][0])
        };
        x = seen
            .windows(2)
            .filter(|pair| !is_level(&pair[0], &pair[1]))
            .filter_map(middle)
            .collect();
    }
    Ok(Some(seen))
}

fn is_level(a: &[f64; 2], b: &[f64; 2]) -> bool {
    a[1] == b[1] || (a[1].is_nan() && b[1].is_nan())
}

/// The values of the function and their masses, for the context's one draw.
pub fn image(law: &dyn Law, f: &dyn Function, context: &mut Context) -> Result<Option<Atoms>> {
    let median = core::quantile_at(law, context, 0.5, Scale::LOWER)?;
    let x = first_points(law, context, median)?;
    let Some(seen) = with_steps(&mut mapping(f, context, Asking::ForSetUp), x, median)? else {
        return Ok(None);
    };
    let lasts: Vec<[f64; 2]> = seen.chunk_by(is_level).map(|run| run[run.len() - 1]).collect();
    // The last run takes all that lies beyond it.
    let edges: Vec<f64> = lasts[..lasts.len() - 1].iter().map(|last| last[0]).collect();
    let levels = core::levels(law, context, &edges, median)?.into_iter().map(Level);
    let levels: Vec<Level> = [Level::ZERO].into_iter().chain(levels).chain([Level::ONE]).collect();
    let (mut values, mut lost) = (Vec::new(), NEGLIGIBLE);
    for (&[x, y], pair) in lasts.iter().zip(levels.windows(2)) {
        match pair[1].minus(pair[0]) {
            mass if !y.is_nan() => values.push([y, mass, y.abs()]),
            mass if mass > NEGLIGIBLE => return Err(undefined(f, &[x], 0)),
            mass => lost += mass,
        }
    }
    Ok(Some(Atoms::gather(values, lost)))
}
