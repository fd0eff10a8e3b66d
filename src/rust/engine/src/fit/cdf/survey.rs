//! Finds where a cdf rises, going out only as far as it has not ended.

use super::Request;
use crate::error::Short;
use crate::numeric::float::{cuts_by_rank, ulp};
use crate::numeric::limit::{Limit, HARMLESS};
use crate::numeric::noise::{LOOSEST, LOOSEST_DEFAULT};
use crate::numeric::probe::{
    around, evenly, locate_changes, nudge, Probe, Probes, STANDARD_LADDER,
};
use crate::numeric::Mapping;
use crate::{Error, Result};

/// How far the grid has gone after each round, as powers of two.
const ROUNDS: [i32; 11] = [8, 12, 16, 20, 24, 32, 48, 64, 128, 400, 1023];
/// A function whose cost grows with `x` is not followed past this power of two once it is level.
const FARTHEST_COSTLY: i32 = 20;
/// A cdf that has not moved for this many points of the grid has levelled off.
const LEVEL_POINTS: usize = 4;
/// R's discrete cdfs step this far before each whole number.
pub const EARLY: f64 = 1e-7;

/// The range over which the cdf rises, and its levels at the two ends.
pub struct Rise {
    /// The values that are numbers, as far as the function can be trusted.
    pub probes: Vec<Probe>,
    pub reach: [f64; 2],
    pub levels: [f64; 2],
}

/// The probes in the order that leads to one side, as if that were the upper one.
fn towards(side: usize, probes: &[Probe]) -> Vec<Probe> {
    match side {
        0 => probes.iter().rev().map(|p| Probe { x: -p.x, y: 1.0 - p.y }).collect(),
        _ => probes.to_vec(),
    }
}

/// Where a cdf that has risen to 1 leaves it again, as `integrate()` does far out.
struct Lapse {
    /// The indices of the last probe in the lower half of the rise, the first at 1, and the first
    /// after that which is not.
    marks: [usize; 3],
    /// Whether it stayed at 1 for as long as the rise took. A density or a survival function that
    /// was given by mistake does not.
    has_ended: bool,
}

impl Lapse {
    fn find(probes: &[Probe]) -> Option<Self> {
        let within = |p: &Probe, slack: f64| (p.y - 1.0).abs() <= slack * LOOSEST_DEFAULT;
        let start = probes.iter().position(|p| p.y < 0.99)?;
        let top = start + probes[start..].iter().position(|p| within(p, 1.0))?;
        let lapse = top + probes[top..].iter().position(|p| !within(p, 2.0))?;
        let rise = &probes[start..top];
        let lowest = rise.iter().fold(1.0, |lowest, p| p.y.min(lowest)).max(0.0);
        let half = start + rise.iter().rposition(|p| p.y <= (lowest + 1.0) / 2.0)?;
        let gradual = rise.iter().any(|p| (0.01..0.99).contains(&p.y));
        let stays = probes[lapse - 1].x - probes[top].x >= probes[top].x - probes[half].x;
        // One that rises on is a sum that was not normalised.
        let falls = probes[lapse..].iter().all(|p| p.y <= 1.0 + LOOSEST);
        Some(Self { marks: [half, top, lapse], has_ended: gradual && stays && falls })
    }
}

struct Surveyor<'a> {
    function: &'a mut dyn Mapping,
    request: &'a Request<'a>,
    all: Probes,
    /// Outside this range the function has lapsed, after the law has ended.
    trusted: [f64; 2],
}

impl Surveyor<'_> {
    fn look(&mut self, mut x: Vec<f64>) -> Result<()> {
        let [lower, upper] = self.request.bounds;
        x.retain(|x| x.is_finite() && (lower..=upper).contains(x));
        self.all.add(self.function, x)
    }

    fn known(&self) -> Vec<Probe> {
        let [from, to] = self.trusted;
        self.all.0.iter().copied().filter(|p| !p.y.is_nan() && from <= p.x && p.x <= to).collect()
    }

    /// Stops trusting the function where it lapses on one side, if the law has ended by then.
    fn cut_lapse(&mut self, side: usize) -> Result<()> {
        let sign = [-1.0, 1.0][side];
        // Each closer look narrows the gaps eightfold.
        for _ in 0..4 {
            let probes = towards(side, &self.known());
            let Some(Lapse { marks: [half, top, lapse], has_ended }) = Lapse::find(&probes) else {
                break;
            };
            if has_ended {
                self.trusted[side] = sign * probes[lapse - 1].x;
                break;
            }
            let cuts = |i: usize| cuts_by_rank(probes[i - 1].x, probes[i].x, 8);
            self.look(
                [half + 1, top, lapse].into_iter().flat_map(cuts).map(|x| sign * x).collect(),
            )?;
        }
        Ok(())
    }

    /// Refuses what rounding cannot explain.
    fn check(&self, known: &[Probe]) -> Result<()> {
        let slack = self.request.tolerance.max(LOOSEST_DEFAULT);
        // The fault is easiest to recognise where it is large, at a place of ordinary size.
        let oddness = |p: &&Probe| {
            ((p.x.abs() + 1e-300).ln().abs() - 1.0).max(0.0) - (p.y - 0.5).abs().min(1.0)
        };
        let outside = known.iter().filter(|p| !(-slack..=1.0 + slack).contains(&p.y));
        if let Some(p) = outside.min_by(|a, b| oddness(a).total_cmp(&oddness(b))) {
            return Err(Error::Function(format!(
                "is {} at x = {}, outside [0, 1]. If the formula holds only on an interval, give \
                 `lower` and `upper`; if it is not normalised, divide it by its limit.",
                Short(p.y),
                Short(p.x)
            )));
        }
        let largest = falls(known).fold(0.0, |largest, (_, fall)| fall.max(largest));
        match falls(known).find(|&(_, fall)| fall > LOOSEST.max(largest / 2.0)) {
            Some((p, _)) => Err(Error::Function(format!(
                "decreases: it has fallen to {} at x = {}. It must never decrease. Check that it \
                 is the function you meant, and if it holds only on an interval, give `lower` and \
                 `upper`.",
                Short(p.y),
                Short(p.x)
            ))),
            None => Ok(()),
        }
    }

    /// Whether nothing is to be gained by going further out on one side.
    fn is_settled(&self, side: usize, known: &[Probe], reached: i32) -> bool {
        if self.request.bounds[side].is_finite() || self.trusted[side].is_finite() {
            return true;
        }
        let Some(ends) = extremes(known) else { return false };
        let [low, high] = ends.map(|i| known[i].y);
        let level = [ends[0], known.len() - 1 - ends[1]][side] >= LEVEL_POINTS;
        let missing = [low / high, 1.0 - high][side];
        let costly = self.request.traits.grows && reached >= FARTHEST_COSTLY;
        // No generator gives a uniform as near an end as this.
        missing <= f64::EPSILON / 16.0
            || (level && (costly || missing <= HARMLESS * self.request.tolerance * (high - low)))
    }

    fn go_out(&mut self) -> Result<()> {
        let [lower, upper] = self.request.bounds;
        let anchors = [0.0, lower, upper];
        let distances: Vec<f64> =
            (-2 * ROUNDS[0]..=2 * ROUNDS[0]).map(|k| (f64::from(k) / 2.0).exp2()).collect();
        let grid = anchors.into_iter().flat_map(|anchor| around(anchor, &distances));
        self.look(grid.chain(anchors).chain(self.request.breaks.iter().copied()).collect())?;
        // Interpolated data are missing everywhere but on a range that may be narrow.
        if self.known().is_empty() {
            self.look(around(0.0, &STANDARD_LADDER).chain(evenly(lower, upper, 1000)).collect())?;
        }
        // A formula written for x < upper may give anything on the bound itself.
        if let [.., inner, last] = self.all.0[..] {
            if last.x == upper && last.y < inner.y - LOOSEST_DEFAULT {
                self.all.0.last_mut().into_iter().for_each(|p| p.y = f64::NAN);
            }
        }
        for (i, &reached) in ROUNDS.iter().enumerate() {
            self.cut_lapse(1)?;
            self.cut_lapse(0)?;
            let known = self.known();
            self.check(&known)?;
            let Some(&next) = ROUNDS.get(i + 1) else { break };
            let mut x = Vec::new();
            for side in (0..2).filter(|&side| !self.is_settled(side, &known, reached)) {
                let anchor = [upper.min(0.0), lower.max(0.0)][side];
                x.extend((reached + 1..=next).map(|k| anchor + [-1.0, 1.0][side] * 2f64.powi(k)));
            }
            if x.is_empty() {
                break;
            }
            self.look(x)?;
        }
        Ok(())
    }

    /// Closes in on the places where the function stops being a number, short of 0 or 1.
    fn locate_undefined(&mut self) -> Result<()> {
        let probes = &self.all.0;
        let known = |p: &Probe| !p.y.is_nan();
        let first = probes.iter().position(known).filter(|&i| i > 0 && probes[i].y > 0.0);
        let last = probes.iter().rposition(known).filter(|&i| probes[i].y < 1.0);
        let starts = first.map(|i| i - 1).into_iter().chain(last);
        let pairs = starts.filter_map(|i| probes[i..].first_chunk().copied()).collect();
        let change = |a: Probe, b: Probe| f64::from(a.y.is_nan() != b.y.is_nan());
        let edges = locate_changes(self.function, pairs, change)?;
        self.all.merge(edges.into_iter().flatten().flatten().collect());
        Ok(())
    }

    /// Why the function, whose outermost number is `last`, stays at `level` on one side.
    fn refuse_short(&self, side: usize, last: Probe, level: f64) -> Error {
        let (at, bound) = (Short(last.x), ["lower", "upper"][side]);
        let outermost = [self.all.0.first(), self.all.0.last()][side];
        let fails = outermost.is_some_and(|p| p.y.is_nan()) && last.x.abs() < 1e15;
        let (past, missing) = (["below", "above"][side], Short([level, 1.0 - level][side]));
        let found = if fails {
            format!("is {} at x = {at} and NaN or NA {past} it", Short(level))
        } else {
            format!("is {} even at x = {at}", Short(level))
        };
        let advice = match side {
            0 => format!(
                "If it is an atom where the law starts, give that place as `{bound}`. Otherwise \
                 correct the function."
            ),
            _ => format!(
                "Giving `{bound}` would drop that share and rescale the rest. If it stands for \
                 events that never come, give 1 - cdf as `survival` to law_survival()."
            ),
        };
        Error::Function(format!(
            "{found}, and is not seen to reach {side}: a probability of {missing} is not accounted \
             for. {advice}"
        ))
    }
}

/// Each probe, and how far it lies below the highest before it.
fn falls(probes: &[Probe]) -> impl Iterator<Item = (Probe, f64)> + '_ {
    probes.iter().scan(f64::NEG_INFINITY, |highest, &p| {
        *highest = highest.max(p.y);
        Some((p, *highest - p.y))
    })
}

/// The indices of the last probe at the lowest level and of the first at the highest. For a
/// function that is level throughout, both are the first.
fn extremes(known: &[Probe]) -> Option<[usize; 2]> {
    let level = |i: &usize| known[*i].y.clamp(0.0, 1.0);
    let top = (0..known.len()).rev().max_by(|a, b| level(a).total_cmp(&level(b)))?;
    let bottom = (0..=top).rev().min_by(|a, b| level(a).total_cmp(&level(b)))?;
    Some([bottom, top])
}

/// The level from which the cdf comes to the lower bound, where it is `at.y`. The bound is
/// included, with any atom on it. A function that is lower nowhere further down has all of `at.y`
/// there.
fn level_before(below: &mut dyn Mapping, at: Probe, request: &Request) -> Result<f64> {
    let x = [at.x.next_down(), at.x - 0.99 * EARLY, at.x - 1.01 * EARLY - ulp(at.x)];
    let [just, late, early] = below.evaluate(&x)?[..] else { return Ok(at.y) };
    let before = if late == at.y && at.x == at.x.floor() { early } else { just };
    if before.is_nan() || before <= 0.0 {
        return Ok(0.0);
    }
    let before = before.min(at.y);
    let powers = [-8, 0].into_iter().chain(ROUNDS);
    for power in powers.take_while(|&power| !request.traits.grows || power <= FARTHEST_COSTLY) {
        let y = below.evaluate(&[at.x - at.x.abs().max(1.0) * 2f64.powi(power)])?[0];
        if request.raised || y.is_nan() || y < before * (1.0 - 1e-9) {
            // A difference of a few last digits is rounding and no atom.
            return Ok(if before < at.y * (1.0 - 1e-12) { before } else { at.y });
        }
    }
    Ok(0.0)
}

pub fn survey(
    function: &mut dyn Mapping,
    below: &mut dyn Mapping,
    request: &Request,
) -> Result<(Rise, Limit)> {
    let trusted = [f64::NEG_INFINITY, f64::INFINITY];
    let mut surveyor = Surveyor { function, request, all: Probes::default(), trusted };
    surveyor.go_out()?;
    surveyor.locate_undefined()?;
    let known = surveyor.known();
    surveyor.check(&known)?;
    let Some(mut ends) = extremes(&known) else {
        let at = Short(surveyor.all.0[surveyor.all.0.len() / 2].x);
        return Err(Error::Function(format!(
            "is NaN at x = {at} and everywhere else tried. If it holds only on a narrow range, \
             give `lower` and `upper`."
        )));
    };
    let mut levels = ends.map(|i| known[i].y.clamp(0.0, 1.0));
    let outermost = [known[0], known[known.len() - 1]];
    let at_bound = [0, 1].map(|side| {
        let (bound, x) = (request.bounds[side], outermost[side].x);
        // A formula that fails on the bound may fail as far in as it rounds x.
        bound.is_finite() && (x - bound).abs() <= 8.0 * nudge(bound).max(f64::EPSILON)
    });
    if at_bound[0] && levels[0] > 0.0 && known[0].x == request.bounds[0] {
        let before = level_before(below, known[0], request)?;
        if before < known[0].y {
            (levels[0], ends[0]) = (before, 0);
        }
    }

    let (rise, mut limit) = (levels[1] - levels[0], Limit::default());
    for side in [1, 0] {
        let missing = [levels[0], 1.0 - levels[1]][side];
        if !at_bound[side] && missing > 0.0 {
            if missing > request.tolerance.max(LOOSEST_DEFAULT) * rise {
                return Err(surveyor.refuse_short(side, outermost[side], levels[side]));
            }
            limit.add(missing / rise, || format!("stays {} short of {side}", Short(missing)));
        }
        // What passes the end and stays there is a fault of the whole function.
        let outwards = towards(side, &known);
        let past =
            outwards.iter().skip([known.len() - 1 - ends[0], ends[1]][side]).map(|p| p.y - 1.0);
        let lasting = past.clone().skip(1).take(2).reduce(f64::min).unwrap_or(0.0);
        let excess = past.take(1).fold(lasting, f64::max).max(0.0);
        if excess > 0.0 {
            limit.add(2.0 * excess / rise, || format!("passes {side} by {}", Short(excess)));
        }
    }
    Ok((Rise { reach: ends.map(|i| known[i].x), levels, probes: known }, limit))
}
