//! A law on the whole numbers from its cdf, which says itself where the mass is and when it has
//! ended.

use super::cover::{self, Evaluated};
use super::ends::too_heavy;
use super::panel::Span;
use super::survey::{distances, COSTLY_REACH, FARTHEST, FIRST_RING};
use super::tail::{self, Cap, Power};
use super::{Cost, Limit, Prepared, Request, OUTWARD, UNREACHABLE};
use crate::error::Short;
use crate::numeric::probe::{Probe, Probes};
use crate::numeric::Mapping;
use crate::{Error, Result};

/// A cdf with no more steps than this is read at each.
const FEW_STEPS: f64 = 131_072.0;
/// The relative step of the survey's grid.
const STEP: f64 = 0.005;
/// The tail that is left when a cdf has ended, on the lower side and on the upper.
const ENDED: [f64; 2] = [UNREACHABLE, f64::EPSILON];
/// A cdf that stays put this near its limit has ended too: a long sum may never get there.
const LEVELLED: f64 = 1e-9;
/// The mass that a power law may stand for without a look at it.
const UNCHECKED: f64 = 1e-11;

/// `before` is the cdf just below a finite lower bound.
pub fn from_cdf(f: &mut dyn Mapping, request: &Request, before: f64) -> Result<Prepared> {
    let origin = 0f64.clamp(request.bounds[0], request.bounds[1]);
    let mut seen = Probes::default();
    seen.add(f, vec![origin])?;
    for side in 0..2 {
        go_out(f, &mut seen, request, origin, side)?;
    }
    let (mut points, mut doubt) = (seen.0, Limit::default());
    let ended = [0, 1].map(|side| drop_past_end(&mut points, side));
    let mut reached = before;
    for p in &points {
        weigh(&mut doubt, *p, reached, 1.0 - reached);
        reached = reached.max(p.y);
    }
    if super::is_fatal(&doubt) {
        return Ok(Prepared::refused(doubt));
    }
    points.retain(|p| p.y.is_finite());
    let mut caps = [None; 2];
    let mut levels = [before, points.last().map_or(before, |p| p.y.min(1.0))];
    for side in (0..2).filter(|&side| request.bounds[side].is_infinite()) {
        let Some(&last) = [points.first(), points.last()][side] else { break };
        let left = tail_at(last.y, side);
        if let Some((power, cap)) = cap_of(&points, origin, side) {
            too_heavy(cap.index).map_or(Ok(()), |why| Err(Error::Function(why)))?;
            let unseen = if last.x.abs() < FARTHEST / 2.0 && !power.drowned { left } else { 0.0 };
            doubt.add(power.error * cap.mass + unseen, || short_of_limit(last, side));
            points.retain(|p| (cap.first - p.x) * OUTWARD[side] >= side as f64);
            (caps[side], levels[side]) = (Some(cap), side as f64);
        } else {
            doubt.add(left.max(0.0), || short_of_limit(last, side));
        }
    }
    let mass = levels[1] - levels[0];
    if super::is_fatal(&doubt) || mass <= 0.0 {
        return Ok(Prepared::refused(doubt));
    }
    // From here on, the value at k is the mass before k.
    let mut sums: Vec<Probe> = points.iter().map(|p| Probe { x: p.x + 1.0, y: p.y }).collect();
    if request.bounds[0].is_finite() {
        sums.insert(0, Probe { x: request.bounds[0], y: before });
    }
    let start =
        sums.iter().rposition(|p| p.y <= sums[0].y).filter(|_| caps[0].is_none()).unwrap_or(0);
    let span = Span { first: sums[start].x, end: sums[sums.len() - 1].x };
    let mut sum_before = |x: &[f64]| {
        let inside: Vec<f64> = x.iter().map(|x| (x - 1.0).max(request.bounds[0])).collect();
        let level = |(&x, y): (&f64, f64)| {
            let place = sums.partition_point(|p| p.x <= x);
            let (low, high) = (sums[place - 1], sums[place.min(sums.len() - 1)].y);
            if x == low.x {
                return low.y.clamp(0.0, 1.0);
            }
            weigh(&mut doubt, Probe { x: x - 1.0, y }, low.y, high - low.y);
            if y.is_finite() {
                y.clamp(0.0, 1.0)
            } else {
                low.y
            }
        };
        Ok(x.iter().zip(f.evaluate(&inside)?).map(level).collect())
    };
    let (mut parts, noise) = if span.width() <= FEW_STEPS && request.cost != Cost::Growing {
        (cover::list(&mut sum_before, &[span], Evaluated::Sums)?, 0.0)
    } else {
        let covered =
            cover::cover(&mut sum_before, &[span], &sums, Evaluated::Sums)?.map_err(too_rough)?;
        (covered.parts, covered.noise)
    };
    parts.caps = caps.map(|cap| cap.map_or(Vec::new(), |cap| cap.pack().to_vec()));
    doubt.add(noise + f64::EPSILON * levels[1], || {
        format!(
            "rises by only {} between `lower` and `upper`, which leaves it few digits. Widen the \
             bounds, or give `pmf` or `log_pmf`.",
            Short(mass)
        )
    });
    doubt.error /= mass;
    // A last step that rounding could not have made is the end of the support.
    let mut support = request.bounds;
    let ends = [
        parts.points.first().zip(parts.weights.first()),
        parts.points.last().zip(parts.weights.last()),
    ];
    for side in (0..2).filter(|&side| ended[side] && parts.is_listed()) {
        if let Some((&x, _)) = ends[side].filter(|&(_, &step)| step > LEVELLED) {
            support[side] = x;
        }
    }
    Ok(Prepared { parts, support, mass, doubt, ..Prepared::default() })
}

fn tail_at(level: f64, side: usize) -> f64 {
    [level, 1.0 - level][side]
}

/// Goes out on one side in doublings, to the bound or until the cdf has ended.
fn go_out(
    f: &mut dyn Mapping,
    seen: &mut Probes,
    request: &Request,
    origin: f64,
    side: usize,
) -> Result<()> {
    let last = match (request.bounds[side] - origin).abs() {
        f64::INFINITY => FARTHEST,
        distance => distance,
    };
    let outermost = |seen: &Probes| seen.0[[0, seen.0.len() - 1][side]].y;
    let (mut from, mut to) = (0.0, FIRST_RING);
    while from < last && tail_at(outermost(seen), side) > ENDED[side] {
        let before = outermost(seen);
        let step = if request.cost == Cost::Growing { 10.0 * STEP } else { STEP };
        let ring = distances(from, to.min(last), |d| step * d);
        seen.add(f, ring.map(|d| origin + OUTWARD[side] * d).collect())?;
        let stuck =
            request.cost == Cost::Growing && to >= COSTLY_REACH && tail_at(before, side) < 1.0;
        if outermost(seen) == before && (tail_at(before, side) < LEVELLED || stuck) {
            break;
        }
        // A costly cdf is left to its power law once little of the mass depends on that.
        let is_far = to >= COSTLY_REACH / 4.0 || tail_at(outermost(seen), side) < UNCHECKED;
        if request.cost == Cost::Growing && is_far && cap_of(&seen.0, origin, side).is_some() {
            break;
        }
        (from, to) = (to, 2.0 * to);
    }
    Ok(())
}

/// Drops the points past the first at which the cdf has ended, and says whether it has.
fn drop_past_end(points: &mut Vec<Probe>, side: usize) -> bool {
    let has_ended = |p: &Probe| tail_at(p.y, side) <= ENDED[side];
    if side == 1 {
        return points.iter().position(has_ended).inspect(|end| points.truncate(end + 1)).is_some();
    }
    let end = points.iter().rposition(has_ended);
    // A cdf that falls back to zero has not ended.
    let end = end.filter(|&end| !points[..end].iter().any(|p| p.y > LEVELLED));
    end.inspect(|&end| drop(points.drain(..end))).is_some()
}

/// Notes a value that no cdf could have after it has `reached` a level, with `room` left to rise.
fn weigh(doubt: &mut Limit, p: Probe, reached: f64, room: f64) {
    let (x, y) = (Short(p.x), Short(p.y));
    let advice = "If the formula holds only on a range, give `lower` and `upper`.";
    // Each of these is a distance from the true cdf, so they do not add up.
    let mut note = |share: f64, cause: &dyn Fn() -> String| {
        if share > doubt.error {
            *doubt = Limit::default();
            doubt.add(share, cause);
        }
    };
    if p.y.is_nan() {
        note(room, &|| format!("is NaN at x = {x}, before it has reached 1. {advice}"));
    } else if p.y > 1.0 {
        note(p.y - 1.0, &|| format!("passes 1 by {} at x = {x}. {advice}", Short(p.y - 1.0)));
    } else if p.y < 0.0 {
        note(-p.y, &|| format!("is {y} at x = {x}, which is below 0. {advice}"));
    } else {
        let fall = Short(reached - p.y);
        note(fall.0, &|| {
            format!("falls by {fall} on the way to x = {x}, which a cdf never does. If it gives the terms, name it `pmf`. {advice}")
        });
    }
}

fn short_of_limit(last: Probe, side: usize) -> String {
    format!(
        "is still {} from {side} at x = {}. Correct it; or give `{}` to draw given that the value \
         is within bounds, which leaves the rest of the mass out.",
        Short(tail_at(last.y, side)),
        Short(last.x),
        ["lower", "upper"][side]
    )
}

fn too_rough(x: f64) -> Error {
    Error::Function(format!(
        "has too many steps to list, and is not smooth enough near x = {} to do without. Give it \
         to law_continuous(), or give `lower` and `upper` to truncate it.",
        Short(x)
    ))
}

/// The power law that the mass beyond each point follows, if any.
fn cap_of(points: &[Probe], origin: f64, side: usize) -> Option<(Power, Cap)> {
    let as_distance =
        |p: &Probe| Probe { x: (p.x - origin) * OUTWARD[side], y: tail_at(p.y, side).ln() };
    let mut tails: Vec<Probe> = points.iter().map(as_distance).filter(|p| p.x > 0.0).collect();
    if side == 0 {
        tails.reverse();
    }
    // A cdf that jumps to its end has an edge there, and no tail.
    let jumps = tails.last()?.y == f64::NEG_INFINITY;
    tails.retain(|p| p.y.is_finite());
    let power = tail::find(&tails, 0.0).filter(|power| power.drowned || !jumps)?;
    let first = origin + OUTWARD[side] * power.start + side as f64;
    let (mass, scale) = (power.log_height.exp(), power.start + power.shift);
    Some((power, Cap { first, mass, scale, index: power.exponent, margin: power.margin }))
}
