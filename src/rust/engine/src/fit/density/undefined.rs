//! Judges values that no density has by the mass they touch: NaN, infinite and negative ones, and
//! what lies past the place where the doubles or a formula give out.

use super::survey::Sketch;
use super::{Limit, Traits, NEGLIGIBLE};
use crate::error::Short;
use crate::numeric::float::steps;
use crate::numeric::limit::HARMLESS;
use crate::numeric::noise::LOOSEST_DEFAULT;
use crate::numeric::probe::{is_missing, is_round, Probe};
use crate::{Error, Result};

/// A tail that is not seen to fall faster than `1 / x` is taken to go on for all the doubles'
/// range, which is about this many factors of e.
const ALL_SCALES: f64 = 1000.0;
/// A stretch narrower than this share of the law's spread may fail through rounding alone, as
/// `1 / (1 - exp(-x^2))` does beside zero.
const NARROW: f64 = 1e-3;
/// Negative values this small against a typical one are the rounding of a sum.
const ROUNDING: f64 = 1e-14;

pub fn refusal(at: Probe) -> Error {
    let value = if at.y.is_nan() { "NaN or NA" } else { "infinite" };
    Error::Function(format!(
        "is {value} at x = {}, beside values that hold mass. If the law ends before there, give \
         `lower` and `upper`; if the formula overflows, give it as `log_pdf`.",
        Short(at.x)
    ))
}

/// The share of the mass that lies past `edge` if the density goes on as it does before.
/// `inward` holds the probes that lead away from the edge.
pub fn mass_beyond<'a>(
    edge: Probe,
    inward: impl Iterator<Item = &'a Probe> + Clone,
    sketch: &Sketch,
) -> f64 {
    let distance = (edge.x - sketch.centre()).abs().max(sketch.spread());
    // The density falls as the distance to this power, over a given share of it.
    let power = |part: f64| {
        let inner = inward.clone().find(|p| (p.x - edge.x).abs() >= part * distance);
        let inner = inner.filter(|p| p.y.is_finite());
        inner.map_or(0.0, |p| (p.y - edge.y) / -(-(p.x - edge.x).abs() / distance).ln_1p())
    };
    let (share, near) = (sketch.share(edge, distance), power(1.0 / 16.0));
    // A density that is rising could hide anything.
    if near < -1.0 && power(0.25) < -1.0 && share > 10.0 * NEGLIGIBLE {
        return f64::INFINITY;
    }
    share * (2.0 / (near - 1.0).max(0.0)).min(ALL_SCALES)
}

/// Refuses mass so far out that only the limits of doubles can have ended it.
pub fn check_tails(
    probes: &[Probe],
    sketch: &Sketch,
    bounds: [f64; 2],
    tolerance: f64,
) -> Result<f64> {
    let finite = |p: &Probe| p.y.is_finite();
    let ends = [probes.iter().position(finite), probes.iter().rposition(finite)];
    let mut lost = 0.0;
    for (side, end) in ends.into_iter().enumerate() {
        let Some(end) = end.filter(|_| bounds[side].is_infinite()) else { continue };
        let (last, outside) = (probes[end], [&probes[..end], &probes[end + 1..]][side]);
        let soars =
            last.y > 700.0 && !outside.is_empty() && outside.iter().all(|p| p.y == f64::INFINITY);
        if last.x * bounds[side].signum() < 1e50 && !soars {
            continue;
        }
        let beyond = match side {
            0 => mass_beyond(last, probes[end..].iter(), sketch),
            _ => mass_beyond(last, probes[..end].iter().rev(), sketch),
        };
        if beyond > HARMLESS * tolerance {
            return Err(Error::Function(format!(
                "still has mass at x = {}: its integral is infinite, or its tail is too heavy for \
                 doubles. If the formula holds only on an interval, give `lower` and `upper`.",
                Short(last.x)
            )));
        }
        lost += beyond;
    }
    Ok(lost)
}

pub fn is_undefined(probe: &Probe) -> bool {
    probe.y.is_nan() || probe.y == f64::INFINITY
}

/// Takes each run of NaN or infinite values as zero, if the mass that this may lose allows it.
pub fn check(
    probes: &[Probe],
    sketch: &Sketch,
    bounds: [f64; 2],
    tolerance: f64,
    traits: Traits,
) -> Result<Limit> {
    let (mut start, mut limit) = (0, Limit::default());
    for run in probes.chunk_by(|a, b| is_undefined(a) == is_undefined(b)) {
        let (before, after) = (&probes[..start], &probes[start + run.len()..]);
        start += run.len();
        let from = before.last().map_or(bounds[0], |p| p.x);
        let to = after.first().map_or(bounds[1], |p| p.x);
        let width = to - from;
        // A mere point, or what the model of a pole passes over.
        if !is_undefined(&run[0]) || steps(from, to) <= 16 || width <= sketch.rounding() {
            continue;
        }
        let outermost = [before, after].iter().any(|side| side.iter().all(|p| !p.y.is_finite()));
        let outside_data = outermost && run.iter().all(|p| is_missing(p.y));
        if outside_data && (traits.interpolates || width.is_infinite()) {
            continue;
        }
        let shown = |p: &&Probe| p.x.abs() > 1e-4;
        let sides = [
            (touched(before.iter().rev(), width, sketch), run.iter().find(shown), from),
            (touched(after.iter(), width, sketch), run.iter().rfind(shown), to),
        ];
        for (mass, at, edge) in sides {
            let at = *at.unwrap_or(&run[0]);
            // Rounding sets in at no round number. What fails from one on was meant to.
            let narrow = width <= NARROW * sketch.spread() && at.x.abs() <= width;
            let typed = [edge.next_down(), edge, edge.next_up()].into_iter().any(is_round);
            let most = if typed { HARMLESS * tolerance } else { tolerance.max(LOOSEST_DEFAULT) };
            if mass > most && !narrow {
                return Err(refusal(at));
            }
            let value = if at.y.is_nan() { "NaN" } else { "infinite" };
            limit.add(mass, || format!("rounds to {value} near x = {}", Short(at.x)));
        }
    }
    Ok(limit)
}

/// The share of the mass that a run of this width may hold, to judge by the probes on one side.
fn touched<'a>(
    mut side: impl Iterator<Item = &'a Probe> + Clone,
    width: f64,
    sketch: &Sketch,
) -> f64 {
    let Some(&edge) = side.next().filter(|p| p.y.is_finite()) else {
        return 0.0;
    };
    let at_least = |gap: f64| side.clone().find(|p| (p.x - edge.x).abs() >= gap);
    if width <= NARROW * sketch.spread() {
        // The run may hide a pole, whose power shows on the way to it. Rounding may have halved
        // the last value.
        let power = at_least(16.0 * width)
            .map_or(0.0, |p| (edge.y - p.y) / ((p.x - edge.x).abs() / width).ln_1p());
        return 2.0 * sketch.share(edge, width) / (1.0 - power).clamp(0.01, 1.0);
    }
    // The density has come down to zero for good, as `sqrt(1 - x^2)` does.
    let distance = (edge.x - sketch.centre()).abs().max(sketch.spread());
    let vanishes = at_least(1e-3 * distance).is_some_and(|p| p.y - edge.y > 1e3f64.ln());
    if vanishes && width.is_infinite() {
        return 0.0;
    }
    // Rounding may have halved the last value here too.
    2.0 * mass_beyond(edge, side, sketch)
}

pub fn refuse_negative(at: Probe) -> Error {
    Error::Function(format!(
        "is negative at x = {} (it is {}), which a density never is. If the law ends before there, \
         give `lower` and `upper`; if these are logarithms, give it as `log_pdf`.",
        Short(at.x),
        Short(at.y)
    ))
}

/// Takes the `negatives` as zero, if their mass allows it. Each stands for the stretch between its
/// neighbours, among themselves and the `probes`.
pub fn check_sign(
    negatives: &mut [Probe],
    probes: &[Probe],
    [log_mass, log_typical]: [f64; 2],
    tolerance: f64,
) -> Result<Limit> {
    negatives.sort_by(|a, b| a.x.total_cmp(&b.x));
    let (mut mass, mut limit) = (0.0, Limit::default());
    for (i, p) in negatives.iter().enumerate().filter(|(_, p)| p.y < -ROUNDING * log_typical.exp())
    {
        let neighbours = |among: &[Probe], left: usize, right: usize| {
            [among.get(left.wrapping_sub(1)), among.get(right)].map(|q| q.map_or(f64::NAN, |q| q.x))
        };
        let own = neighbours(negatives, i, i + 1);
        let (left, right) =
            (probes.partition_point(|q| q.x < p.x), probes.partition_point(|q| q.x <= p.x));
        let other = neighbours(probes, left, right);
        let gaps = [p.x - own[0].max(other[0]), own[1].min(other[1]) - p.x];
        let width = (gaps[0].max(0.0) + gaps[1].max(0.0)) / 2.0;
        mass += ((-p.y).ln() + width.ln() - log_mass).exp();
    }
    if let Some(&lowest) = negatives.iter().min_by(|a, b| a.y.total_cmp(&b.y)) {
        if mass.is_nan() || mass > tolerance.max(LOOSEST_DEFAULT) {
            return Err(refuse_negative(lowest));
        }
        // The survey knows masses only to within a factor of about two.
        limit.add(2.0 * mass, || {
            format!("is negative at x = {} (it is {})", Short(lowest.x), Short(lowest.y))
        });
    }
    Ok(limit)
}
