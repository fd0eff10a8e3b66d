//! Splits panels until the error of each is small against the whole and against its tail.

use super::chebyshev::TERMS;
use super::estimate::{Estimate, Model};
use super::panel::{Panel, Reading, FEWEST_DOUBLES};
use super::survey::Survey;
use super::{cap, extrapolate, piecewise, too_rough, undefined, Density, NEGLIGIBLE};
use crate::error::Short;
use crate::float::{cuts_by_rank, spans_magnitudes, sums_after, sums_before, Sum};
use crate::probe::{around, edge_between, locate_changes, look, nudge, Probe};
use crate::{Error, Result};

pub struct Cover {
    /// The panels of the normalised density, as stored.
    pub panels: Vec<f64>,
    /// The mass, relative to the survey's guess.
    pub mass: f64,
    /// The estimated error of the cdf.
    pub error: f64,
}

struct Examined {
    panel: Panel,
    reading: Reading,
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

    fn can_split(&self) -> bool {
        self.panel.width() >= FEWEST_DOUBLES as f64 * self.panel.spacing().max(nudge(0.0))
    }

    /// Two nodes between which the density changes more than everywhere else together.
    fn suspected_jump(&self) -> Option<[Probe; 2]> {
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

fn first_panels(survey: &Survey) -> Vec<Panel> {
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
        };
        // A cut close to a knot would leave a pole just outside a panel, with no cap to model it.
        let clear =
            |x: f64, end: f64| (x - end).abs() > ((b - a) / 16.0).min((x - centre).abs() / 16.0);
        let inner = cuts[cuts.partition_point(|&x| x <= a)..].iter().take_while(|&&x| x < b);
        whole.split(inner.filter(|&&x| clear(x, a) && clear(x, b)).map(|&x| (x, false)))
    });
    stretches.collect()
}

pub fn cover(density: &mut Density, survey: &Survey, tolerance: f64) -> Result<Cover> {
    let shift = survey.log_mass;
    // A logarithm this large has lost these digits of the density.
    let noise = 2.0 * f64::EPSILON * (8.0 + shift.abs() + survey.log_typical.abs());
    if density.log && f64::EPSILON * shift.abs() > 16.0 * tolerance {
        return Err(Error::Function(format!(
            "is about {} at x = {}, so large that rounding hides the digits that `tol` needs. \
             Raise `tol`, or leave the constant terms out of the formula.",
            Short(survey.log_typical),
            Short(survey.centre)
        )));
    }
    let f = &mut |x: &[f64]| density.scaled(x, shift);
    let mut fresh = first_panels(survey);
    let most_failures = 6000 + 4 * fresh.len();
    let mut all: Vec<Examined> = Vec::new();
    loop {
        let points: Vec<Vec<f64>> = fresh.iter().map(Panel::points).collect();
        let seen = look(f, &points.concat())?;
        let mut rest = seen.as_slice();
        for (mut panel, points) in fresh.drain(..).zip(points) {
            let (own, later) = rest.split_at(points.len());
            let reading = panel.read(own, noise, survey.centre.abs() + 4.0 * survey.spread);
            all.push(Examined { panel, reading });
            rest = later;
        }
        all.sort_by(|a, b| a.panel.ends[0].total_cmp(&b.panel.ends[0]));

        // Every panel is judged again each time, because the masses it is judged by keep changing.
        let masses: Vec<f64> = all.iter().map(Examined::mass).collect();
        let total: f64 = masses.iter().sum();
        let tails =
            sums_before(masses.iter().copied()).into_iter().zip(sums_after(masses.iter().copied()));
        let (mut kept, mut chosen, mut failed) = (Vec::new(), Vec::new(), Vec::new());
        for (examined, (before, after)) in all.into_iter().zip(tails) {
            if let Some(at) =
                examined.reading.undefined.filter(|_| examined.mass() > 1e3 * NEGLIGIBLE * total)
            {
                return Err(undefined::refusal(at));
            }
            if examined.reading.diverges {
                return Err(singular(
                    &examined.panel,
                    "has an infinite integral",
                    "Move the bound away from there",
                ));
            }
            let accepted = examined.accepted(total, before.min(after), tolerance);
            match accepted.or(examined.best().filter(|_| !examined.can_split())) {
                Some(&estimate) => {
                    chosen.push(estimate);
                    kept.push(examined);
                }
                None => failed.push(examined),
            }
        }
        if failed.is_empty() {
            for i in 0..kept.len() {
                if chosen[i].error > tolerance / 8.0 * total {
                    chosen[i] = extrapolated(&kept, &chosen, i).unwrap_or(chosen[i]);
                }
            }
            return conclude(&kept, &chosen, tolerance);
        }
        // Noise doubles the failures each round, and would use the budget up.
        if failed.len() > most_failures {
            return Err(too_rough(failed[failed.len() / 2].panel.ends[0]));
        }
        all = kept;

        let suspects: Vec<_> = failed.iter().map(Examined::suspected_jump).collect();
        let change = |a: Probe, b: Probe| (b.y - a.y).abs().max(0.0);
        let mut jumps =
            locate_changes(f, suspects.iter().flatten().copied().collect(), change)?.into_iter();
        for (examined, suspect) in failed.into_iter().zip(suspects) {
            let [a, b] = examined.panel.ends;
            let cuts: Vec<(f64, bool)> = match suspect.and_then(|_| jumps.next()?).map(edge_between)
            {
                Some(jump) if a < jump && jump < b => vec![(jump, true)],
                _ => examined.cuts().into_iter().map(|x| (x, false)).collect(),
            };
            fresh.extend(examined.panel.split(cuts));
        }
    }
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

fn singular(panel: &Panel, problem: &str, advice: &str) -> Error {
    let at = panel.ends[panel.knot_end().unwrap_or(0)];
    Error::Function(format!("{problem} near x = {}. {advice}.", Short(at)))
}

fn conclude(panels: &[Examined], chosen: &[Estimate], tolerance: f64) -> Result<Cover> {
    let mass: f64 = chosen.iter().map(|estimate| estimate.mass).sum();
    if !(mass > 1e-6 && mass.is_finite()) {
        return Err(Error::Function(
            "is positive only at single points, so it has no mass. For a pmf, use law_discrete()."
                .into(),
        ));
    }
    // The estimates are bounds, and the errors have either sign.
    let error = chosen.iter().map(|estimate| (estimate.error / mass).powi(2)).sum::<f64>().sqrt();
    let worst = panels.iter().zip(chosen).max_by(|a, b| a.1.error.total_cmp(&b.1.error));
    if let Some((worst, _)) = worst.filter(|_| error.is_nan() || error > tolerance / 4.0) {
        return Err(singular(
            &worst.panel,
            "changes faster than doubles can follow",
            "Its integral may be infinite there. If not, raise `tol`, or shift x so that this \
             point is at 0, where doubles are densest",
        ));
    }
    let stored = panels.iter().zip(chosen).filter(|(_, estimate)| estimate.mass > 0.0);
    Ok(Cover {
        panels: stored
            .flat_map(|(e, estimate)| piecewise::store(e.panel.ends, &estimate.model, mass))
            .collect(),
        mass,
        error,
    })
}
