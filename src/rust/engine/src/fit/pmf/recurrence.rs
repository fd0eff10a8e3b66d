//! A law from the ratios `p(i + 1) / p(i)` of its terms.

use super::survey::{distances, COSTLY_REACH, FIRST_RING};
use super::{
    whole_numbers, Cost, Formula, Limit, Parts, Prepared, Request, MOST_TERMS, UNREACHABLE,
};
use crate::error::Short;
use crate::{Error, Result};

/// How far ahead the terms are followed, in case they rise again.
const LOOK_AHEAD: f64 = 1e9;
/// The ratios that are asked for first.
const FIRST_BATCH: f64 = 1024.0;

/// The lower bound must be finite.
pub fn from_ratio(f: &mut dyn Formula, request: &Request) -> Result<Prepared> {
    let [lower, upper] = request.bounds;
    let mut ratios: Vec<f64> = Vec::new();
    let (mut log, mut top, mut mode) = (0.0, 0.0, 0);
    let (mut doubt, mut support) = (Limit::default(), request.bounds);
    let first_batch = if request.cost == Cost::Constant { FIRST_BATCH } else { FIRST_RING };
    'listing: while (ratios.len() as f64) < upper - lower {
        let count = ratios.len() as f64;
        let end = (2.0 * count).max(first_batch).min(upper - lower).min(MOST_TERMS);
        let x: Vec<f64> = whole_numbers(lower + count, lower + end - 1.0).collect();
        for (&x, ratio) in x.iter().zip(f.evaluate(&x)?) {
            if !(ratio > 0.0 && ratio.is_finite()) {
                let is_faint = log - top < 2.0 * UNREACHABLE.ln();
                if ratio == 0.0 && (x == lower || f.ends_between(x - 1.0, x)?) {
                    support[1] = x;
                } else if !is_faint || ratios.last() >= Some(&1.0) {
                    let rest = ratios.last().map_or(f64::INFINITY, |r| r / (1.0 - r).max(0.0));
                    doubt.add((log - top).exp() * rest, || bad_ratio(x, ratio));
                }
                break 'listing;
            }
            ratios.push(ratio);
            log += ratio.ln();
            if log > top {
                (top, mode) = (log, ratios.len());
            }
        }
        if end < upper - lower && has_died_away(f, request, end, log - top)? {
            break;
        }
    }
    // Products outwards from the largest term neither overflow nor gather error where it matters.
    let mut weights = products(ratios[..mode].iter().rev(), true);
    weights.reverse();
    weights.push(1.0);
    weights.extend(products(ratios[mode..].iter(), false));
    let terms = (0u32..).map(|i| lower + f64::from(i)).zip(weights).filter(|&(_, w)| w > 0.0);
    let (points, weights) = terms.unzip();
    let parts = Parts { points, weights, ..Parts::default() };
    Ok(Prepared { parts, support, mass: 1.0, doubt, ..Prepared::default() })
}

fn bad_ratio(x: f64, ratio: f64) -> String {
    let fault = if ratio == 0.0 {
        "as a part of its formula overflows"
    } else {
        "where it must be finite and not negative"
    };
    format!(
        "is {} at x = {}, {fault}. If the law ends before there, give `lower` and `upper`; if the \
         formula overflows, cancel its common factors.",
        Short(ratio),
        Short(x)
    )
}

/// Running products, or quotients, each carried with its rounding error. The scale is kept apart,
/// so that terms which rise again after a deep valley come back.
fn products<'a>(ratios: impl Iterator<Item = &'a f64>, divide: bool) -> Vec<f64> {
    let (mut high, mut low, mut power) = (1.0f64, 0.0, 0.0);
    let next = |&ratio: &f64| {
        (high, low) = if divide {
            let quotient = high / ratio;
            (quotient, (quotient.mul_add(-ratio, high) + low) / ratio)
        } else {
            let product = high * ratio;
            (product, high.mul_add(ratio, -product) + low * ratio)
        };
        if !(1e-30..1e30).contains(&high) && high.is_normal() {
            let step = high.log2().round();
            (high, low, power) = (high / step.exp2(), low / step.exp2(), power + step);
        }
        (high + low) * f64::exp2(power)
    };
    ratios.map(next).collect()
}

/// Follows the terms on along a sparse grid from `count`, where their logarithm is `log` above the
/// largest, in case they rise again or run past the limit.
fn has_died_away(f: &mut dyn Formula, request: &Request, count: f64, mut log: f64) -> Result<bool> {
    let [lower, upper] = request.bounds;
    let (reach, step) = match request.cost {
        Cost::Growing => ((16.0 * count).min(COSTLY_REACH).max(2.0 * count), 0.05),
        _ => (LOOK_AHEAD, 0.002),
    };
    let mut steps = vec![count];
    steps.extend(distances(count, reach.min(upper - lower - 1.0), |d| step * d));
    let ratios = f.evaluate(&steps.iter().map(|d| lower + d).collect::<Vec<_>>())?;
    let mut later = Vec::new();
    for (i, ratio) in ratios.iter().enumerate() {
        let width = steps.get(i + 1).map_or(1.0, |next| next - steps[i]);
        later.push((steps[i], log + width.ln()));
        if !(*ratio > 0.0 && ratio.is_finite()) {
            break;
        }
        log += width * ratio.ln();
    }
    let top = later.iter().fold(0.0, |top: f64, &(_, log)| top.max(log));
    let mass_from = |start: f64| -> f64 {
        later.iter().filter(|&&(d, _)| d >= start).map(|(_, log)| (log - top).exp()).sum()
    };
    if mass_from(MOST_TERMS) > UNREACHABLE {
        return Err(Error::Function(format!(
            "still has mass at x = {}, and reaching it would take more than the limit of 1e7 terms. \
             Give `upper` to truncate it, or give the terms themselves as `pmf` or `log_pmf`.",
            Short(lower + MOST_TERMS)
        )));
    }
    Ok(mass_from(count) < UNREACHABLE || count >= MOST_TERMS)
}
