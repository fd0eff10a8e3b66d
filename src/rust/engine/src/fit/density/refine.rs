//! Splits panels until the error of each is small against the whole and against its tail, or is
//! the function's own.

use super::estimate::{Estimate, Model};
use super::panel::{Examined, Panel, FEWEST_DOUBLES};
use super::rough::{self, History, Verdict};
use super::survey::MassMap;
use super::undefined;
use super::{cap, extrapolate, piecewise, Density, Limit, BUDGET, NEGLIGIBLE};
use crate::error::Short;
use crate::numeric::chebyshev::TERMS;
use crate::numeric::float::{cuts_by_rank, spans_magnitudes, sums_after, sums_before, Sum};
use crate::numeric::limit::HARMLESS;
use crate::numeric::noise::{LOOSEST, LOOSEST_DEFAULT};
use crate::numeric::probe::{around, edge_between, locate_changes, look, nudge, Probe};
use crate::numeric::Mapping;
use crate::{Error, Result};

/// The most panels that may fail in one round, beyond those that the survey calls for. A histogram
/// of thousands of bins stays within it.
const MOST_FAILURES: usize = 6000;
/// The same for a function that solves for each value. Past the first figure it is left as soon as
/// its error is within what a warning allows.
const MOST_FAILURES_OF_A_SOLVER: [usize; 2] = [64, 512];
/// A series can follow a density over about this many factors of e.
const MOST_FALL: f64 = 4.0;
/// The most parts into which a panel is cut before it has been tried.
const MOST_PARTS: f64 = 32.0;
/// The most evaluations that splitting one panel can take: closing in on a jump, and two halves.
const SPLIT_COST: usize = 256;

pub struct Cover {
    /// The panels of the normalised density, as stored.
    pub panels: Vec<f64>,
    /// The mass, relative to the survey's guess.
    pub mass: f64,
    /// The estimated error of the cdf.
    pub limit: Limit,
    /// As in [`super::Prepared`].
    pub least_tail: f64,
    pub drops: Vec<[f64; 2]>,
}

impl Examined {
    fn best(&self) -> Option<&Estimate> {
        self.reading.estimates.iter().flatten().min_by(|a, b| a.error.total_cmp(&b.error))
    }

    fn mass(&self) -> f64 {
        self.best().map_or(0.0, |estimate| estimate.mass)
    }

    /// The first model that is accurate enough, if `tail` lies beyond the panel.
    fn accepted(&self, total: f64, tail: f64, tolerance: f64) -> Option<&Estimate> {
        self.reading.estimates.iter().flatten().find(|estimate| {
            // Poles are few, and each needs more room than a smooth stretch.
            let pole = matches!(estimate.model, Model::Cap(_, law) if law.power < -1e-3);
            let share = estimate.mass.max(total / if pole { 1.0 } else { 512.0 });
            estimate.error <= tolerance / 8.0 * share
                && estimate.fits_tail(tail, NEGLIGIBLE * total)
        })
    }

    /// The model that stands for the panel, once it has a verdict.
    fn chosen(&self, total: f64, tail: f64, tolerance: f64) -> Option<Estimate> {
        let (reading, width) = (&self.reading, self.panel.width());
        let mut estimate = *self.accepted(total, tail, tolerance).or(self.best())?;
        match self.verdict {
            // The series averages over its nodes, so it is off by less than they are.
            Verdict::Noisy => {
                estimate.error = self.panel.history.heard.max(reading.misfit / 3.0) * width;
            }
            // Noise that grows as the inverse square of the distance leaves no digit at all within
            // the root of its relative size.
            Verdict::Rough if self.panel.history.grows => {
                estimate.error =
                    estimate.error.max((reading.misfit * reading.highest).sqrt() * width);
            }
            Verdict::Rough => {
                let reach = width.max(self.panel.history.jump_reach);
                estimate.error = estimate.error.max(reading.misfit * reach);
            }
            _ => return Some(estimate),
        }
        // A series that is mostly noise could turn negative, and the cdf would fall.
        if self.is_mostly_noise() {
            let mut level = [0.0; TERMS];
            level[0] = estimate.mass / width;
            estimate.model = Model::Series(level);
            estimate.error = estimate.error.max(estimate.mass);
        }
        Some(estimate)
    }

    fn is_mostly_noise(&self) -> bool {
        self.reading.misfit * self.panel.width() > self.mass() / 4.0
    }

    fn can_split(&self) -> bool {
        self.panel.width() >= FEWEST_DOUBLES as f64 * self.panel.spacing().max(nudge(0.0))
    }

    /// Two nodes between which the density changes more than everywhere else together.
    fn suspected_jump(&self) -> Option<[Probe; 2]> {
        if self.panel.history.beside_noise {
            return None;
        }
        let change = |pair: &[Probe]| (pair[1].y - pair[0].y).abs();
        let pairs = self.reading.nodes.windows(2);
        let total: f64 = pairs.clone().map(change).sum();
        let [first, last] = self.panel.at_knot.map(usize::from);
        let mut inner = pairs.take(TERMS - 1 - last).skip(first);
        inner.find(|pair| change(pair) > 0.7 * total).map(|pair| [pair[0], pair[1]])
    }

    fn cuts(&self) -> Vec<f64> {
        let ([a, b], width) = (self.panel.ends, self.panel.width());
        match self.panel.knot_end() {
            Some(end) => {
                let (knot, reach) =
                    (self.panel.ends[end], self.panel.ends[1 - end] - self.panel.ends[end]);
                // Powers of two, so that the distances are exact and can be extrapolated.
                let first = (0.75 * width).log2().floor().exp2();
                let room = |&d: &f64| {
                    d == first || d >= FEWEST_DOUBLES as f64 / 2.0 * self.panel.spacing()
                };
                let distances = [first, first / 2.0, first / 4.0].into_iter().filter(room);
                distances.map(|d| knot + d.copysign(reach)).collect()
            }
            None if spans_magnitudes(a, b) => {
                cuts_by_rank(a, b, (b / a).log2().abs().min(8.0) as u64).collect()
            }
            None => vec![a + width / 2.0],
        }
    }
}

fn first_panels(survey: &MassMap) -> Vec<Panel> {
    // An odd factor keeps the nodes off round numbers, where a formula may give 0 / 0.
    let doubling = std::iter::successors(Some(0.937_1 * survey.spread), |d| Some(d * 2.0));
    let ends = survey.stretches.iter().flat_map(|stretch| stretch.ends);
    let reach = ends.fold(0.0, |reach, end| (end - survey.centre).abs().max(reach));
    let distances: Vec<f64> = doubling.take_while(|&d| d > 0.0 && d < reach).collect();
    let centre = survey.centre + 0.061_803 * survey.spread;
    let cuts: Vec<f64> = around(centre, &distances).collect();
    let stretches = survey.stretches.iter().flat_map(|stretch| {
        let [a, b] = stretch.ends;
        let from = survey.probes.partition_point(|p| p.x < a);
        let inside = survey.probes[from..].iter().take_while(|p| p.x <= b);
        let witnesses = inside.map(|p| Probe { x: p.x, y: (p.y - survey.log_mass).exp() });
        let whole = Panel {
            ends: stretch.ends,
            at_knot: stretch.at_knot,
            witnesses: witnesses.filter(|p| p.y.is_finite()).collect(),
            resolution: 0.0,
            history: History::default(),
        };
        // A cut close to a knot would leave a pole just outside a panel, with no cap to model it.
        let clear =
            |x: f64, end: f64| (x - end).abs() > ((b - a) / 16.0).min((x - centre).abs() / 16.0);
        let inner = cuts[cuts.partition_point(|&x| x <= a)..].iter().take_while(|&&x| x < b);
        whole.split(inner.filter(|&&x| clear(x, a) && clear(x, b)).map(|&x| (x, false)))
    });
    stretches.flat_map(split_if_steep).collect()
}

/// Saves rounds by cutting at once a panel that is sure to fail.
fn split_if_steep(panel: Panel) -> Vec<Panel> {
    let [a, b] = panel.ends;
    let heights = panel.witnesses.first().zip(panel.witnesses.last());
    let fall = heights.map_or(0.0, |(p, q)| (p.y / q.y).ln().abs());
    if panel.at_knot != [false; 2] || !(MOST_FALL..f64::INFINITY).contains(&fall) {
        return vec![panel];
    }
    let parts = if spans_magnitudes(a, b) { (b / a).log2().abs() } else { fall / MOST_FALL };
    let parts = parts.ceil().min(MOST_PARTS);
    if spans_magnitudes(a, b) {
        panel.split(cuts_by_rank(a, b, parts as u64).map(|x| (x, false)))
    } else {
        panel.split((1..parts as u32).map(|i| (a + (b - a) * f64::from(i) / parts, false)))
    }
}

/// The whole mass, and for each panel that of the smaller of the tails beyond it.
fn masses(panels: &[Examined]) -> (f64, Vec<f64>) {
    let masses = || panels.iter().map(Examined::mass);
    let tails = sums_before(masses()).into_iter().zip(sums_after(masses()));
    (masses().sum(), tails.map(|(before, after)| before.min(after)).collect())
}

pub fn cover(density: &mut Density, survey: &MassMap) -> Result<Cover> {
    let (shift, aim) = (survey.log_mass, density.tolerance);
    // A logarithm this large has lost these digits of the density.
    let noise = 2.0 * f64::EPSILON * (8.0 + shift.abs() + survey.log_typical.abs());
    let known = if density.log { f64::EPSILON / 4.0 * survey.log_typical.abs() } else { 0.0 };
    let too_large = format!(
        "is about {} at x = {}, so large that rounding hides its digits (leave the constant terms \
         out of the formula)",
        Short(survey.log_typical),
        Short(survey.centre)
    );
    if known > LOOSEST {
        return Err(Error::Function(too_large + "."));
    }
    let mut fresh = first_panels(survey);
    let solves = density.traits.solves;
    let most_failures =
        4 * fresh.len() + if solves { MOST_FAILURES_OF_A_SOLVER[1] } else { MOST_FAILURES };
    let (mut all, mut drops) = (Vec::<Examined>::new(), Vec::new());
    let mut patience = rough::PATIENCE;
    // What the function is known to allow.
    let mut tolerance = aim.max(survey.limit.error.min(LOOSEST));
    loop {
        let left = BUDGET - density.evaluations;
        let f = &mut |x: &[f64]| density.scaled(x, shift);
        let points: Vec<Vec<f64>> = fresh.iter().map(Panel::points).collect();
        let seen = look(f, &points.concat())?;
        let mut rest = seen.as_slice();
        for (mut panel, points) in fresh.drain(..).zip(points) {
            let (own, later) = rest.split_at(points.len());
            let reading = panel.read(own, noise, survey.centre.abs() + 4.0 * survey.spread);
            all.push(Examined { panel, reading, verdict: Verdict::Fails });
            rest = later;
        }
        all.sort_by(|a, b| a.panel.ends[0].total_cmp(&b.panel.ends[0]));

        let (total, tails) = masses(&all);
        judge(&mut all, total, &tails, tolerance, aim)?;
        let open = |all: &[Examined]| all.iter().filter(|e| e.verdict.is_open()).count();
        let affordable = |count: usize| seen.len() + count * SPLIT_COST <= left;
        if affordable(open(&all) / 8) {
            rough::listen(f, &mut all, known)?;
        }
        rough::spread_to_rings(&mut all);
        if solves {
            rough::blame_solver(&mut all, survey.spread, LOOSEST_DEFAULT / 16.0 * total);
        }
        rough::give_up_on_tails(&mut all, total, &mut patience);
        reopen_where_averaging_helps(&mut all, total, aim);
        let unresolved = all.iter().filter(|e| e.verdict.is_open()).filter_map(Examined::best);
        let good_enough = solves
            && open(&all) > MOST_FAILURES_OF_A_SOLVER[0]
            && unresolved.map(|estimate| estimate.error).sum::<f64>()
                < 0.6 * LOOSEST_DEFAULT * total;
        let exhausted = good_enough || open(&all) > most_failures || !affordable(open(&all));
        if exhausted || open(&all) == 0 {
            let mut cover = conclude(&all, tolerance, aim)?;
            if known > aim && cover.limit.error < 100.0 * known {
                cover.limit.cause = too_large;
            }
            return Ok(Cover { drops, ..cover });
        }
        let own_errors = (all.iter().zip(&tails))
            .filter(|(e, _)| e.verdict.is_noise())
            .filter_map(|(e, &tail)| e.chosen(total, tail, tolerance));
        let largest = own_errors.fold(0.0, |largest, estimate| estimate.error.max(largest));
        tolerance = tolerance.max((largest / total).min(LOOSEST));
        rough::mark_beside_noise(&mut all);
        let failed = all.extract_if(.., |e| e.verdict.is_open()).collect();
        fresh = split(f, failed, &mut drops)?;
    }
}

/// Every panel is judged again each round, because the masses it is judged by keep changing.
fn judge(all: &mut [Examined], total: f64, tails: &[f64], tolerance: f64, aim: f64) -> Result<()> {
    for (examined, &tail) in all.iter_mut().zip(tails) {
        if examined.reading.diverges {
            return Err(Error::Function(format!(
                "has an infinite integral near x = {}. Move the bound away from there.",
                place(&examined.panel)
            )));
        }
        examined.verdict = match (examined.reading.undefined, examined.verdict) {
            (Some(at), _) if examined.mass() > HARMLESS * aim * total => {
                return Err(undefined::refusal(at));
            }
            (Some(_), _) => Verdict::Rough,
            (_, settled @ (Verdict::Noisy | Verdict::Rough)) => settled,
            _ if examined.accepted(total, tail, tolerance).is_some() => Verdict::Kept,
            _ if !examined.can_split() => Verdict::Kept,
            _ if examined.accepted(total, f64::INFINITY, tolerance).is_some() => Verdict::FailsTail,
            _ => Verdict::Fails,
        };
    }
    Ok(())
}

/// Noise of a few times the tolerance still allows it, on enough panels: their errors are
/// independent, so that of their sum falls with the root of their number.
fn reopen_where_averaging_helps(all: &mut [Examined], total: f64, aim: f64) {
    for examined in all.iter_mut().filter(|e| e.verdict == Verdict::Noisy) {
        let error = examined.chosen(total, 0.0, aim).map_or(0.0, |estimate| estimate.error / total);
        let share = examined.mass() / total;
        if error > aim / 8.0 * share.sqrt() && error < 8.0 * aim * share {
            examined.verdict = Verdict::Fails;
        }
    }
}

/// Cuts each panel at a jump if it has one, which is added to the `drops`, and else by its shape.
fn split(
    f: &mut dyn Mapping,
    failed: Vec<Examined>,
    drops: &mut Vec<[f64; 2]>,
) -> Result<Vec<Panel>> {
    let suspects: Vec<_> = failed.iter().map(Examined::suspected_jump).collect();
    let change = |a: Probe, b: Probe| (b.y - a.y).abs().max(0.0);
    let mut jumps =
        locate_changes(f, suspects.iter().flatten().copied().collect(), change)?.into_iter();
    let mut parts = Vec::new();
    for (mut examined, suspect) in failed.into_iter().zip(suspects) {
        let [a, b] = examined.panel.ends;
        let cuts: Vec<(f64, bool)> = match suspect.and_then(|_| jumps.next()?) {
            Some(pair @ [p, q]) if a < edge_between(pair) && edge_between(pair) < b => {
                if examined.verdict == Verdict::Fails {
                    drops.push(if p.y > q.y { [p.x, q.x] } else { [q.x, p.x] });
                }
                vec![(edge_between(pair), true)]
            }
            _ => examined.cuts().into_iter().map(|x| (x, false)).collect(),
        };
        examined.panel.history.misfit = examined.reading.misfit;
        parts.extend(examined.panel.split(cuts));
    }
    Ok(parts)
}

/// A better estimate for panel `i`, if it is the innermost of those cut around a pole.
fn extrapolated(panels: &[Examined], chosen: &[Estimate], i: usize) -> Option<Estimate> {
    let end = panels[i].panel.knot_end()?;
    let knot = panels[i].panel.ends[end];
    let mut wanted = panels[i].panel.width();
    // Counted from the innermost panel's outer end, the sums approach that panel's mass.
    let (mut sums, mut outside, mut j) = (vec![0.0], Sum::default(), i);
    while !panels[j].panel.at_knot[1 - end] && sums.len() < 60 {
        j = if end == 0 { j + 1 } else { j.wrapping_sub(1) };
        let Some(next) = panels.get(j) else { break };
        outside.add(-chosen[j].mass);
        if (next.panel.ends[1 - end] - knot).abs() == 2.0 * wanted {
            sums.push(outside.value());
            wanted *= 2.0;
        }
    }
    sums.reverse();
    let limit = extrapolate::limit(&sums)?;
    Some(Estimate {
        model: cap::with_mass(end, knot, panels[i].reading.power_points?, limit.value)?,
        mass: limit.value,
        error: limit.error,
        tail_error: 0.0,
    })
}

fn place(panel: &Panel) -> Short {
    Short(panel.ends[panel.knot_end().unwrap_or(0)])
}

/// `tolerance` is what the panels were judged by, and `aim` what was asked for.
fn conclude(panels: &[Examined], tolerance: f64, aim: f64) -> Result<Cover> {
    let (total, tails) = masses(panels);
    let mut chosen: Vec<Estimate> = panels
        .iter()
        .zip(&tails)
        .filter_map(|(e, &tail)| e.chosen(total, tail, tolerance))
        .collect();
    for i in 0..panels.len() {
        if chosen[i].error > aim / 8.0 * total {
            let better = extrapolated(panels, &chosen, i);
            let unsplit = !panels[i].can_split();
            chosen[i] =
                better.filter(|b| unsplit || b.error < chosen[i].error).unwrap_or(chosen[i]);
        }
    }
    let mass: f64 = chosen.iter().map(|estimate| estimate.mass).sum();
    if !(mass > 1e-6 && mass.is_finite()) {
        return Err(Error::Function(
            "is positive only at single points, so it has no mass. For a pmf, use law_discrete()."
                .into(),
        ));
    }
    // The estimates are bounds. Errors of fitting and of noise have either sign; others may not.
    let (mut squares, mut sum, mut least_tail) = (0.0, 0.0, 0.0);
    for ((examined, estimate), tail) in panels.iter().zip(&chosen).zip(tails) {
        let error = estimate.error / mass;
        match examined.verdict {
            Verdict::Kept => squares += error * error,
            Verdict::Noisy if !examined.is_mostly_noise() => squares += error * error,
            Verdict::Rough if examined.panel.history.jump_reach > 0.0 => squares += error * error,
            _ => sum += error,
        }
        if examined.verdict != Verdict::Kept && estimate.error > 1e-3 * (tail + estimate.mass) {
            least_tail = f64::max(least_tail, (tail + estimate.mass) / mass);
        }
    }
    let mut limit = Limit::default();
    if let Some((worst, _)) =
        panels.iter().zip(&chosen).max_by(|a, b| a.1.error.total_cmp(&b.1.error))
    {
        limit.add(squares.sqrt() + sum, || cause(worst));
    }
    let stored = panels.iter().zip(chosen).filter(|(_, estimate)| estimate.mass > 0.0);
    Ok(Cover {
        panels: stored
            .flat_map(|(e, estimate)| piecewise::store(e.panel.ends, &estimate.model, mass))
            .collect(),
        mass,
        limit,
        least_tail,
        drops: Vec::new(),
    })
}

fn cause(worst: &Examined) -> String {
    let at = place(&worst.panel);
    match worst.verdict {
        Verdict::Noisy | Verdict::Rough => format!("is noisy or coarsely rounded near x = {at}"),
        Verdict::Kept => format!(
            "changes faster than doubles can follow near x = {at} (its integral may be infinite \
             there; if not, it helps to shift x so that this point is 0)"
        ),
        _ => format!("is noisy, or has more detail than set-up can follow, near x = {at}"),
    }
}
