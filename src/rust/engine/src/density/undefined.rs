//! Decides whether NaN or infinite values of a density can be taken as zero.

use super::survey::Outline;
use super::NEGLIGIBLE;
use crate::error::Short;
use crate::float::{digits, steps, ulp};
use crate::probe::Probe;
use crate::{Error, Result};

pub fn refusal(at: Probe) -> Error {
    let (value, advice) = if at.y.is_nan() {
        ("NaN or NA", "If the law ends there, give `lower` and `upper`; if the formula overflows")
    } else {
        ("infinite", "If the formula overflows")
    };
    Error::Function(format!(
        "is {value} at x = {}, beside values that hold mass. {advice}, give it as `log_pdf`.",
        Short(at.x)
    ))
}

/// Refuses an edge that looks like the overflow of a denominator: the density falls to zero at no
/// round number, and turns NaN further out when the numerator overflows too.
pub fn check_overflow([a, b]: [Probe; 2], probes: &[Probe], outline: &Outline) -> Result<()> {
    let (inside, outside) = if a.y.is_finite() { (a, b) } else { (b, a) };
    let beyond =
        || probes.iter().filter(|p| (p.x - inside.x) * (outside.x - inside.x).signum() > 0.0);
    let abrupt = outline.share(inside, inside.x) > 1e-16 && outside.y == f64::NEG_INFINITY;
    let round = [a, b].iter().any(|p| digits(p.x) < 15);
    let outwards = outside.x.abs() > inside.x.abs();
    if abrupt
        && !round
        && outwards
        && !beyond().any(|p| p.y.is_finite())
        && beyond().any(|p| p.y.is_nan())
    {
        return Err(Error::Function(format!(
            "drops to zero at x = {} and is NaN further out, as a formula that overflows does. Give \
             it as `log_pdf`; or if the law does end there, say so with `lower` or `upper`.",
            Short(inside.x)
        )));
    }
    Ok(())
}

fn is_undefined(probe: &Probe) -> bool {
    probe.y.is_nan() || probe.y == f64::INFINITY
}

/// A run of such values is harmless if it is a mere point, or if it starts where the density has
/// died away, or if it runs to infinity from where the density has come down to zero, as
/// `sqrt(1 - x^2)` does.
pub fn check(probes: &[Probe], outline: &Outline, bounds: [f64; 2]) -> Result<()> {
    let mut start = 0;
    for run in probes.chunk_by(|a, b| is_undefined(a) == is_undefined(b)) {
        let (before, after) = (&probes[..start], &probes[start + run.len()..]);
        start += run.len();
        let from = before.last().map_or(bounds[0], |p| p.x);
        let to = after.first().map_or(bounds[1], |p| p.x);
        let rounding = 8.0 * ulp(outline.centre().abs() + 4.0 * outline.spread());
        if !is_undefined(&run[0])
            || steps(from, to) <= 16
            || (to - from <= rounding && from * to > 0.0)
        {
            continue;
        }
        let harmless = |side: &mut dyn Iterator<Item = &Probe>| {
            let Some(&edge) = side.next().filter(|p| p.y.is_finite()) else {
                return true;
            };
            let distance = (edge.x - outline.centre()).abs().max(outline.spread());
            // The probes on the two sides of a knot at zero are both within 1e-15 of it.
            let width = if from.abs().max(to.abs()) < 2e-15 { to - from } else { distance };
            let mut inside = side.filter(|p| (p.x - edge.x).abs() >= 1e-3 * distance);
            let vanishes = inside.next().is_some_and(|p| p.y - edge.y > 1e3f64.ln());
            outline.share(edge, width.min(to - from)) <= 10.0 * NEGLIGIBLE
                || (vanishes && (to - from).is_infinite())
        };
        let shown = |p: &&Probe| p.x.abs() > 1e-4 || run.len() == 1;
        if !harmless(&mut before.iter().rev()) {
            return Err(refusal(*run.iter().find(shown).unwrap_or(&run[0])));
        }
        if !harmless(&mut after.iter()) {
            return Err(refusal(*run.iter().rfind(shown).unwrap_or(&run[0])));
        }
    }
    Ok(())
}
