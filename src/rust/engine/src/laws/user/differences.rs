//! The density of a law that has no function for it, from differences of its cdf.

use crate::core::{Law, Nature};
use crate::function::Context;
use crate::numeric::probability::{log_if, Scale};
use crate::Result;

/// A step spans about this share of the nearer tail: at least the first, and with noise up to the
/// second.
const SHARES: [f64; 2] = [1e-4, 0.05];
/// It spans at least this mass, of which a cdf near 1 still has five digits.
const LEAST_MASS: f64 = 1e-11;
/// It spans at least so many times the noise of the cdf, and so many doubles.
const LEAST_GRAINS: f64 = 8.0;
/// No step is longer, so that two of them do not overflow.
const LONGEST: f64 = 1e300;

/// An atom gives its probability. The `atoms` are sorted, and need not be listed for a discrete law.
/// `noise` is that of the cdf.
pub(super) fn density_by_differences(
    law: &dyn Law,
    (atoms, noise): (&[f64], f64),
    context: &mut Context,
    x: &[f64],
    log: bool,
    out: &mut [f64],
) -> Result<()> {
    let (is_discrete, [lower, upper]) = (law.shape().nature == Nature::Discrete, law.ends(0));
    let is_atom = |x: f64| atoms.get(atoms.partition_point(|&atom| atom < x)) == Some(&x);
    let inside = (0..x.len()).filter(|&i| lower <= x[i] && x[i] <= upper);
    let (at_atoms, mut others): (Vec<_>, Vec<_>) =
        inside.partition(|&i| is_discrete || is_atom(x[i]));
    others.retain(|&i| x[i].is_finite());
    let jumps = context.on_rows(&at_atoms, |i| x[i], |c, x, out| jumps(law, c, x, out))?;
    let slopes = context.on_rows(&others, |i| x[i], |c, x, out| slopes(law, noise, c, x, out))?;
    out.fill(log_if(log, 0.0));
    for (i, density) in at_atoms.into_iter().zip(jumps).chain(others.into_iter().zip(slopes)) {
        // This turns NaN to zero too.
        out[i] = log_if(log, density.max(0.0));
    }
    Ok(())
}

/// The cdf at `place(i)` for each of so many rows.
fn cdf_at(
    law: &dyn Law,
    context: &mut Context,
    rows: usize,
    place: impl Fn(usize) -> f64,
) -> Result<Vec<f64>> {
    let (x, mut levels) = ((0..rows).map(place).collect::<Vec<_>>(), vec![0.0; rows]);
    law.cdf(context, &x, Scale::LOWER, &mut levels).map(|()| levels)
}

fn jumps(law: &dyn Law, context: &mut Context, x: &[f64], out: &mut [f64]) -> Result<()> {
    let before = cdf_at(law, context, x.len(), |i| x[i].next_down())?;
    law.cdf(context, x, Scale::LOWER, out)?;
    for i in (0..x.len()).filter(|&i| x[i] > f64::NEG_INFINITY) {
        out[i] -= before[i];
    }
    Ok(())
}

/// Central differences, over a step that is small against the distance to nearby quantiles.
fn slopes(
    law: &dyn Law,
    noise: f64,
    context: &mut Context,
    x: &[f64],
    out: &mut [f64],
) -> Result<()> {
    let (rows, [lower, upper]) = (x.len(), law.ends(0));
    let u = cdf_at(law, context, rows, |i| x[i])?;
    // The cube root balances the noise against the curvature.
    let share = noise.cbrt().clamp(SHARES[0], SHARES[1]);
    let mass = |u: f64| (share * u.min(1.0 - u)).max(LEAST_MASS).max(LEAST_GRAINS * noise);
    let mut nearby = [vec![0.0; rows], vec![0.0; rows]];
    for (sign, quantiles) in [-1.0, 1.0].into_iter().zip(&mut nearby) {
        let shifted = u.iter().map(|&u| u + sign * mass(u));
        let p: Vec<f64> = shifted.map(|p| if p > 0.0 { p.min(1.0) } else { 0.0 }).collect();
        law.invert(context, &p, quantiles)?;
    }
    let step = |i: usize| {
        let [back, on] = nearby.each_ref().map(|quantiles| (quantiles[i] - x[i]).abs());
        let distance = if back.min(on) > 0.0 { back.min(on) } else { back.max(on) };
        (distance / 2.0).min(LONGEST).max(LEAST_GRAINS * (x[i] - x[i].next_down()))
    };
    let (from, to) =
        (|i: usize| (x[i] - step(i)).max(lower), |i: usize| (x[i] + step(i)).min(upper));
    let (before, after) = (cdf_at(law, context, rows, from)?, cdf_at(law, context, rows, to)?);
    for i in 0..rows {
        out[i] = (after[i] - before[i]) / (to(i) - from(i));
    }
    Ok(())
}
