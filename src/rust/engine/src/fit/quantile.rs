//! Checks a quantile function, whose own values are the draws, and inverts it for a cdf.

use crate::error::Short;
use crate::numeric::limit::Limit;
use crate::numeric::noise::LOOSEST_DEFAULT;
use crate::numeric::probe::{look, Probe};
use crate::numeric::search::{self, Lattice, Problem};
use crate::numeric::Mapping;
use crate::{Error, Result};

/// The tails of the grid, as powers of one half. The last is about where R's own uniforms end.
const TAILS: std::ops::RangeInclusive<i32> = 9..=30;
/// The uniforms that the function is ever asked about.
const ASKED: [f64; 2] = [1e-300, 1.0 - f64::EPSILON / 2.0];

pub struct Survey {
    /// The values at 0 and 1, or infinite where the function gives none that fits.
    pub ends: [f64; 2],
    /// The uniforms that give values within the bounds.
    pub range: [f64; 2],
    /// Values that the function gives on a stretch of the grid.
    pub atoms: Vec<f64>,
    pub limit: Limit,
}

fn tail(u: f64) -> f64 {
    u.min(1.0 - u)
}

fn refuse_undefined(u: f64) -> Error {
    Error::Function(format!("is NaN or NA at u = {}. It must be defined on (0, 1).", Short(u)))
}

/// `at_ends` holds the function's values at 0 and 1, which may be NaN.
pub fn survey(
    function: &mut dyn Mapping,
    at_ends: [f64; 2],
    bounds: [f64; 2],
    tolerance: f64,
) -> Result<Survey> {
    // The offset keeps the grid off round numbers, where the steps of a discrete law lie.
    let body = (1..256).map(|i| (f64::from(i) - 0.1) / 256.0);
    let lower = TAILS.rev().map(|k| 0.5f64.powi(k));
    let u: Vec<f64> = lower.chain(body).chain(TAILS.map(|k| 1.0 - 0.5f64.powi(k))).collect();
    let (undefined, seen): (Vec<Probe>, Vec<Probe>) =
        look(function, &u)?.into_iter().partition(|p| p.y.is_nan());
    let (slack, mut limit) = (tolerance.max(LOOSEST_DEFAULT), Limit::default());
    if let Some(p) = undefined.iter().max_by(|a, b| tail(a.x).total_cmp(&tail(b.x))) {
        // It may fail as far in as the next point of the grid, in both tails.
        if 4.0 * tail(p.x) > slack {
            return Err(refuse_undefined(p.x));
        }
        let at = Short(tail(p.x));
        limit.add(4.0 * tail(p.x), || format!("fails for u within {at} of 0 or 1"));
    }
    limit.join(check_rising(&seen, slack)?);

    let [first, last] = [seen[0].y, seen[seen.len() - 1].y];
    let ends = [
        if at_ends[0] <= first { at_ends[0] } else { f64::NEG_INFINITY },
        if at_ends[1] >= last { at_ends[1] } else { f64::INFINITY },
    ];
    let mut range = [0.0, 1.0];
    if bounds[0] > ends[0] {
        range[0] = first_passing(function, &[bounds[0].next_down()])?[0];
    }
    if bounds[1] < ends[1] {
        let u = first_passing(function, &[bounds[1]])?[0];
        range[1] = if 0.0 < u && u < 1.0 { u.next_down() } else { u };
    }
    let in_body =
        |p: &Probe| range[0] < p.x && p.x < range[1] && tail(p.x) > 0.5f64.powi(*TAILS.start());
    let ties = seen.windows(2).filter(|pair| pair[0].y == pair[1].y && pair.iter().all(in_body));
    let mut atoms: Vec<f64> = ties.map(|pair| pair[0].y).collect();
    atoms.dedup();
    Ok(Survey { ends, range, atoms, limit })
}

/// A fall is judged by its mass: how far back the uniforms go whose values it undercuts.
fn check_rising(seen: &[Probe], slack: f64) -> Result<Limit> {
    let mut sizes: Vec<f64> = seen.iter().map(|p| p.y.abs()).filter(|y| y.is_finite()).collect();
    sizes.sort_by(f64::total_cmp);
    let typical = sizes.get(sizes.len() / 2).copied().unwrap_or(0.0);
    let (mut highest, mut falls) = (Vec::<f64>::new(), Vec::new());
    for p in seen {
        // A fall in the last digits is no fall.
        let risen = p.y + 1e-9 * (p.y.abs() + typical).min(1e300);
        if let Some(undercut) = seen[..highest.len()].get(highest.partition_point(|&y| y <= risen))
        {
            falls.push((*p, p.x - undercut.x));
        }
        highest.push(highest.last().map_or(p.y, |y| y.max(p.y)));
    }
    let large: Vec<_> = falls.iter().filter(|&&(_, mass)| mass > slack).collect();
    if let Some((p, _)) = large.get(large.len() / 2) {
        return Err(Error::Function(format!(
            "decreases: it has fallen to {} at u = {}. It must never decrease. Check that it is \
             the function you meant, and that it is not written for 1 - u.",
            Short(p.y),
            Short(p.x)
        )));
    }
    let mut limit = Limit::default();
    if let Some(&(p, mass)) = falls.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
        // The grid may have halved it.
        limit.add(2.0 * mass, || format!("is noisy, and falls near x = {}", Short(p.y)));
    }
    Ok(limit)
}

/// The least `u` at which the function exceeds each `x`. A tail in which it fails counts as lying
/// past every `x`.
pub fn first_passing(function: &mut dyn Mapping, x: &[f64]) -> Result<Vec<f64>> {
    let problems = vec![Problem { guess: f64::NAN, lower: ASKED[0], upper: ASKED[1] }; x.len()];
    // A call to the host costs as much as some hundreds of points.
    let steps = if x.len() <= 16 { 4 } else { 1 };
    let found = search::least_looking_ahead(&problems, Lattice::Doubles, steps, |u, which| {
        let verdict = |((&u, &i), value): ((&f64, &usize), f64)| match value.is_nan() {
            true if tail(u) > LOOSEST_DEFAULT => Err(refuse_undefined(u)),
            true => Ok(u - 0.5),
            false => Ok(f64::from(value > x[i]) - 0.5),
        };
        u.iter().zip(which).zip(function.evaluate(u)?).map(verdict).collect()
    })?;
    let snap = |u: f64| if u <= ASKED[0] || u >= ASKED[1] { u.round() } else { u };
    Ok(found.into_iter().map(snap).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn surveyed(f: impl Fn(f64) -> f64, bounds: [f64; 2]) -> Result<Survey> {
        survey(
            &mut |u: &[f64]| Ok(u.iter().map(|&u| f(u)).collect()),
            [f(0.0), f(1.0)],
            bounds,
            1e-10,
        )
    }

    #[test]
    fn judges_falls_and_failures_by_their_mass() {
        let cut = surveyed(|u| if u < 1e-20 { f64::NAN } else { u.sqrt() }, [0.5, 2.0]).unwrap();
        assert!((cut.range[0] - 0.25).abs() < 1e-15 && cut.limit.error == 0.0);
        let noisy = surveyed(|u| u + 1e-7 * (1e12 * u).sin(), [-1.0, 2.0]).unwrap();
        assert!((1e-8..1e-6).contains(&noisy.limit.error));
        assert!(surveyed(|u| -u, [-1.0, 2.0]).is_err());
    }
}
