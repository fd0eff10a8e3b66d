//! Exact quantiles of any law, found from its cdf. A guess is never trusted alone: R's are good to
//! four digits for some families, and fail in the tails of others.

use super::no_cdf;
use super::{Law, Nature};
use crate::error::Short;
use crate::fit::table::COVERED_FROM;
use crate::function::Context;
use crate::numeric::column::{blocks, Draws, BLOCK};
use crate::numeric::float;
use crate::numeric::level::Level;
use crate::numeric::probability::log_if;
use crate::numeric::probability::{Scale, Tail};
use crate::numeric::search::{least, least_smooth, Lattice, Problem};
use crate::{Error, Result};

/// A guess stands if its tail is within this relative error: a tenth of the promise.
const CLOSE: f64 = 1e-11;
/// The user's discrete cdf may never quite reach 1, so its values are listed only up to this tail.
const FOREIGN_TAIL: f64 = 1e-13;

/// The largest `u` that belongs to a value whose cdf is `level`. Rounding may have left `level` just
/// short of the same sum as a person would type it.
pub(crate) fn typed_edge(level: f64, slack: f64) -> f64 {
    level + (slack * level).min((1.0 - level) / 1024.0)
}

/// The mass below each point, or above it where `upper` says so.
pub fn tails<L: Law + ?Sized>(
    law: &L,
    context: &mut Context,
    x: &[f64],
    upper: impl Fn(usize) -> bool,
    log: bool,
) -> Result<Vec<f64>> {
    let mut out = vec![0.0; x.len()];
    for side in [false, true] {
        let rows: Vec<usize> = (0..x.len()).filter(|&i| upper(i) == side).collect();
        let scale = Scale { lower_tail: !side, log };
        let found = context.on_rows(&rows, |i| x[i], |c, x, out| law.cdf(c, x, scale, out))?;
        rows.into_iter().zip(found).for_each(|(i, p)| out[i] = p);
    }
    Ok(out)
}

/// The [`Level`] of each point. It is asked for the tail that it seems to lie in by `middle`, which
/// may be NaN, and again if that was far wrong.
pub fn levels<L: Law + ?Sized>(
    law: &L,
    context: &mut Context,
    x: &[f64],
    middle: f64,
) -> Result<Vec<f64>> {
    let mut upper: Vec<bool> = x.iter().map(|&x| x > middle).collect();
    let mut masses = tails(law, context, x, |i| upper[i], false)?;
    let wrong: Vec<usize> = (0..x.len()).filter(|&i| masses[i] > 0.99).collect();
    let again = context.on_rows(
        &wrong,
        |i| x[i],
        |context, x, out| {
            out.copy_from_slice(&tails(law, context, x, |k| !upper[wrong[k]], false)?);
            Ok(())
        },
    )?;
    for (i, mass) in wrong.into_iter().zip(again) {
        (masses[i], upper[i]) = (mass, !upper[i]);
    }
    let level = |(p, upper): (f64, bool)| Scale { lower_tail: !upper, log: false }.level(p);
    Ok(masses.into_iter().zip(upper).map(level).map(|Level(level)| level).collect())
}

pub fn exact_quantiles<L: Law + ?Sized>(
    law: &L,
    context: &mut Context,
    p: &[f64],
    scale: Scale,
    out: &mut [f64],
) -> Result<()> {
    let shape = law.shape();
    if shape.by_function && shape.period > 1 && p.len() > BLOCK {
        // A law of many subjects keeps only so many of them solved from one round to the next.
        return blocks(p.len()).try_for_each(|(first, len)| {
            let context = &mut context.with(context.draws.skip(first));
            exact_quantiles(law, context, &p[first..][..len], scale, &mut out[first..][..len])
        });
    }
    let targets: Vec<Tail> = p.iter().map(|&p| scale.tail(p)).collect();
    let mut open = Vec::new();
    for (i, target) in targets.iter().enumerate() {
        let ends = law.ends(context.draw(i));
        out[i] = ends[usize::from(target.upper)];
        if target.log_mass > f64::NEG_INFINITY && ends[0] < ends[1] {
            open.push(i);
        }
    }
    let guesses = context.on_rows(&open, |i| p[i], |c, p, out| law.guess(c, p, scale, out))?;
    let problems: Vec<Problem> = (open.iter().zip(&guesses))
        .map(|(&i, &guess)| {
            let [lower, upper] = law.ends(context.draw(i));
            Problem { guess, lower, upper }
        })
        .collect();
    let lattice = if shape.whole { Lattice::WholeNumbers } else { Lattice::Doubles };
    let by_edges = shape.slack > 0.0 && scale == Scale::LOWER;
    // How far past its target each point is. Zero takes it as it is, and NaN gives it up.
    let mut excesses = |x: &[f64], which: &[usize]| -> Result<Vec<f64>> {
        context.host.poll()?;
        let draws: Vec<usize> = which.iter().map(|&k| context.draw(open[k])).collect();
        let upper = |j: usize| !by_edges && targets[open[which[j]]].upper;
        let reached = tails(law, &mut context.at(&draws), x, upper, !by_edges)?;
        let excess = |(&k, reached): (&usize, f64)| {
            if by_edges {
                return off_zero(typed_edge(reached, shape.slack) - p[open[k]]);
            }
            let Tail { upper, log_mass } = targets[open[k]];
            let excess = if upper { log_mass - reached } else { reached - log_mass };
            let guessed = shape.nature == Nature::Continuous && !guesses[k].is_nan();
            if guessed && excess.abs() <= CLOSE {
                return 0.0;
            }
            off_zero(excess - shape.slack * (log_mass - 1.0))
        };
        Ok(which.iter().zip(reached).map(excess).collect())
    };
    let found = match shape.nature {
        Nature::Discrete => least(&problems, lattice, excesses)?,
        _ => least_smooth(&problems, &mut excesses)?,
    };
    for (i, x) in open.into_iter().zip(found) {
        if x.is_nan() {
            return Err(Error::Input(format!(
                "The law's cdf is NaN on the way to its quantile at {}. Check its parameters, or \
                 give `lower` and `upper`.",
                Short(p[i])
            )));
        }
        out[i] = x;
    }
    Ok(())
}

/// A point that is exactly on its target is high enough, but a lower one may be so too.
fn off_zero(excess: f64) -> f64 {
    if excess == 0.0 {
        f64::MIN_POSITIVE
    } else {
        excess
    }
}

/// The quantile at each [`Level`].
pub(crate) fn quantiles_at<L: Law + ?Sized>(
    law: &L,
    context: &mut Context,
    levels: &[f64],
) -> Result<Vec<f64>> {
    let mut x = vec![0.0; levels.len()];
    for scale in [Scale::LOWER, Scale::UPPER] {
        let rows: Vec<usize> =
            (0..x.len()).filter(|&i| (levels[i] > 0.0) == scale.lower_tail).collect();
        let found =
            context.on_rows(&rows, |i| levels[i].abs(), |c, p, x| law.quantile(c, p, scale, x))?;
        rows.into_iter().zip(found).for_each(|(i, found)| x[i] = found);
    }
    Ok(x)
}

/// One quantile of the context's first draw.
pub(crate) fn quantile_at<L: Law + ?Sized>(
    law: &L,
    context: &mut Context,
    p: f64,
    scale: Scale,
) -> Result<f64> {
    let mut x = [0.0];
    law.quantile(context, &[p], scale, &mut x)?;
    Ok(x[0])
}

/// The whole numbers from `from` to `to`, unless they are more than `most` or past counting.
pub(crate) fn whole_numbers([from, to]: [f64; 2], most: f64) -> Option<Vec<f64>> {
    let countable = to - from < most && from.abs().max(to.abs()) < 2f64.powi(53);
    countable.then(|| float::whole_numbers(from, to.max(from)).collect())
}

/// [`Law::atoms`] for a law that has them on every whole number in its support, or nowhere.
pub(crate) fn whole_numbers_reached<L: Law + ?Sized>(
    law: &L,
    context: &mut Context,
    most: f64,
) -> Result<Option<Vec<f64>>> {
    let shape = law.shape();
    if !shape.whole {
        let [lower, upper] = law.ends(context.draw(0));
        return Ok(Some(if lower == upper { vec![lower] } else { Vec::new() }));
    }
    let last_tail = if shape.by_function { FOREIGN_TAIL } else { COVERED_FROM / 2.0 };
    let from = quantile_at(law, context, COVERED_FROM, Scale::LOWER)?;
    let to = quantile_at(law, context, last_tail, Scale::UPPER)?;
    Ok(whole_numbers([from, to], most))
}

/// [`Law::mass`] for a law that lists its atoms, and gives their probabilities as its density.
pub(crate) fn mass_at_atoms<L: Law + ?Sized>(
    law: &L,
    context: &mut Context,
    x: &[f64],
    log: bool,
    out: &mut [f64],
) -> Result<()> {
    // As many as can be searched in no time, and more than any function has shown.
    const MOST_ATOMS: f64 = 1e6;
    let (period, mut rows, mut known) = (law.shape().period, Vec::new(), (usize::MAX, Vec::new()));
    for (row, x) in x.iter().enumerate() {
        let draw = if period == 1 { 0 } else { context.draw(row) };
        if known.0 != draw {
            let atoms = law.atoms(&mut context.with(Draws::Same(draw)), MOST_ATOMS)?;
            known = (draw, atoms.ok_or_else(|| no_cdf("a part has too many values to list"))?);
        }
        if known.1.get(known.1.partition_point(|atom| atom < x)) == Some(x) {
            rows.push(row);
        }
    }
    let masses = context.on_rows(&rows, |i| x[i], |c, x, out| law.density(c, x, log, out))?;
    out.fill(log_if(log, 0.0));
    rows.into_iter().zip(masses).for_each(|(i, mass)| out[i] = mass);
    Ok(())
}
