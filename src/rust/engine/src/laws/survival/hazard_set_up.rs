//! Sets up a hazard. Few subjects each get the close search. Of many, only the pilots do, and the
//! rest get the coarsest search that those show to be safe.

use std::sync::Arc;

use super::baseline::{any_cured, columns_of};
use super::cohort::LAST_EXPONENTIAL;
use super::hazard::{EARLY_TAIL, PATIENCE};
use super::hazard_fault::Fault;
use super::{Cohort, Findings, Form, Hazard, HazardSearch, Integrals, SharedIntegral};
use crate::fit::subject::hazard::{self, Ending, Integral, Request};
use crate::function::together::together;
use crate::function::{Asking, Context, Function};
use crate::laws::per_draw::subjects::few_groups;
use crate::laws::user::LOOSEST_DEFAULT_TOLERANCE;
use crate::numeric::column::{checked_period, Values};
use crate::numeric::float::sort_unique;
use crate::numeric::groups::Groups;
use crate::Result;

/// As the help page states it. The odd scale keeps the ends of panels off round times, where a
/// formula may give 0 / 0.
const CLOSE: HazardSearch =
    HazardSearch { scale: 0.9371, depth: 1e-4, reach: 1e9, step: 1e-3, hints: Vec::new() };
/// The tolerances that are tried in turn if the function's rounding defeats the one asked for.
const LOOSER: [f64; 3] = [1e-8, 1e-6, LOOSEST_DEFAULT_TOLERANCE];

/// Each step is used if a search so many times as coarse finds all that the close one finds,
const COARSE_STEPS: [f64; 3] = [0.04, 0.012, 0.004];
const COARSER: f64 = 3.0;
/// with its grid in each of these positions.
const GRID_SHIFTS: [f64; 3] = [0.71, 1.0, 1.43];
/// The quickest search also starts later, and keeps few of the hints that all subjects share.
const QUICKEST_DEPTH: f64 = 0.03;
const QUICKEST_HINTS: usize = 16;
/// A coarse search reaches this many times as far as the last event of a pilot.
const REACH_PAST_PILOTS: f64 = 30.0;
/// The pilots are compared where they have gathered this much. The last two are long after any
/// event: a spike that a pilot does not live to see shows what other subjects may have sooner.
const PILOT_EXPONENTIALS: [f64; 8] = [0.7, 2.0, 5.0, 10.0, 16.0, 23.0, 100.0, 400.0];
/// Where nobody is left, only a spike that adds this much to the exponent counts.
const LEAST_LATE_SPIKE: f64 = 1e-3;
/// The hazard soars towards a pole if it gathers this much in the last double before it.
const SOARING: f64 = 1e-3;

/// The draws that share a close search.
struct Group {
    draw: usize,
    entries: [f64; 2],
    ratios: [f64; 2],
}

impl Hazard {
    pub(super) fn set_up(
        context: &mut Context,
        function: &Arc<dyn Function>,
        cohort: &Cohort,
    ) -> Result<(Form, Findings)> {
        let mut hints = function.written_numbers()?;
        hints.retain(|&hint| hint > 0.0);
        let mut hazard = Self::new(
            function.clone(),
            cohort.clone(),
            HazardSearch { hints, ..CLOSE },
            None,
            false,
        )?;
        let subjects = few_groups(&columns_of(&**function))?;
        let (groups, exponential, patience) = match &subjects {
            Some(subjects) => (groups_of(cohort, subjects)?, LAST_EXPONENTIAL, PATIENCE),
            None => (pilots_of(cohort, &**function), PILOT_EXPONENTIALS[7], PATIENCE / 4),
        };
        let (integrals, fault) =
            hazard.integrate_closely(context, &groups, exponential, patience)?;
        let mut findings = Findings::plain(hazard.cohort.tolerance);
        note_endings(&groups, &integrals, hazard.cohort.tolerance, &mut findings);
        hazard.has_atoms = !findings.atoms.is_empty();
        if let Some(subjects) = subjects {
            note_shared(&hazard.cohort, &groups, &integrals, &mut findings);
            let share =
                |(integral, group): (_, &Group)| SharedIntegral::new(integral, group.ratios);
            let each = integrals.into_iter().zip(&groups).map(share).collect();
            hazard.integrals = Some(Integrals { groups: subjects.numbers(), each });
        } else {
            hazard.search = hazard.coarsest_safe_search(context, &groups, &integrals)?;
            let pilots: Vec<usize> = groups.iter().map(|pilot| pilot.draw).collect();
            findings.cured = any_cured(&hazard, context, &pilots, f64::INFINITY)?;
        }
        if let Some(fault) = fault {
            (findings.u_error, findings.limit) = (hazard.cohort.tolerance, Some(fault.cause));
        }
        Ok((Form::Hazard(hazard), findings))
    }

    /// The integral of each group, and the fault for which the tolerance was loosened, if it was.
    fn integrate_closely(
        &mut self,
        context: &mut Context,
        groups: &[Group],
        exponential: f64,
        patience: usize,
    ) -> Result<(Vec<Integral>, Option<Fault>)> {
        let draws: Vec<usize> = groups.iter().map(|group| group.draw).collect();
        let mut first_fault = None;
        loop {
            let request = |i: usize| Request {
                needed: [exponential / groups[i].ratios[0], 0.0],
                patience,
                ..self.request(groups[i].entries, groups[i].ratios)
            };
            let found = self.integrals_of(context, &draws, request)?;
            let has_failed =
                |own: &Integral| matches!(own.ending, Ending::Fault(_) | Ending::Rough);
            let Some(i) = found.iter().position(has_failed) else {
                return Ok((found, first_fault));
            };
            let fault = Fault::new(&*self.function, found[i].ending, found[i].end, draws[i])?;
            if !fault.is_rounding {
                return Err(fault.refusal());
            }
            let fault = first_fault.unwrap_or(fault);
            match LOOSER.into_iter().find(|&looser| looser > self.cohort.tolerance) {
                Some(looser) => (self.cohort.tolerance, first_fault) = (looser, Some(fault)),
                None => return Err(fault.refusal()),
            }
        }
    }

    fn coarsest_safe_search(
        &self,
        context: &mut Context,
        pilots: &[Group],
        integrals: &[Integral],
    ) -> Result<HazardSearch> {
        let marks: Vec<_> = pilots.iter().zip(integrals).map(|(p, own)| marks_of(p, own)).collect();
        let busy = marks.iter().flat_map(|own| own.iter().zip(PILOT_EXPONENTIALS));
        let busy = busy.filter(|([_, amount], level)| *amount > 0.0 && *level < LAST_EXPONENTIAL);
        let [first, last] = busy.fold(EMPTY, |range, ([time, _], _)| widened(range, *time));
        if first > last {
            return Ok(self.search.clone());
        }
        let (scale, reach) = (CLOSE.scale * first, REACH_PAST_PILOTS * last);
        let searches =
            COARSE_STEPS.map(|step| HazardSearch { scale, reach, step, ..self.search.clone() });
        let mut quickest = HazardSearch { depth: QUICKEST_DEPTH, ..searches[0].clone() };
        quickest.hints.truncate(QUICKEST_HINTS);
        for search in [quickest].into_iter().chain(searches) {
            if self.is_safe(context, &search, pilots, integrals, &marks)? {
                return Ok(search);
            }
        }
        Ok(self.search.clone())
    }

    /// Whether a still coarser search, with no hints, finds each pilot's marks.
    fn is_safe(
        &self,
        context: &mut Context,
        search: &HazardSearch,
        pilots: &[Group],
        integrals: &[Integral],
        marks: &[Marks],
    ) -> Result<bool> {
        let count = pilots.len();
        let draws: Vec<usize> =
            (0..GRID_SHIFTS.len() * count).map(|i| pilots[i % count].draw).collect();
        let start = |i: usize, asker| {
            let last = marks[i % count].iter().map(|[time, _]| *time).fold(0.0, f64::max);
            let request = Request {
                least_tail: EARLY_TAIL,
                needed: [-1.0, last],
                patience: usize::MAX,
                scale: search.scale * GRID_SHIFTS[i / count],
                depth: search.depth * COARSER,
                reach: search.reach / COARSER,
                step: search.step * COARSER,
                hints: &[],
                ..self.request(pilots[i % count].entries, self.cohort.ratio_range)
            };
            hazard::integrate(asker, request)
        };
        let mut is_safe = true;
        together((&*self.function, Asking::ForSetUp), context, &draws, start, |i, trial| {
            let Group { entries: [entry, _], ratios: [ratio, _], .. } = pilots[i % count];
            // An integral that ends in certainty may have met noise on the way.
            let is_noisy = integrals[i % count].ending == Ending::Certain;
            is_safe &= marks[i % count].iter().all(|&[time, amount]| {
                let found = ratio * trial.amount(entry, time).unwrap_or(f64::NAN);
                let truth = ratio * amount;
                ((-found).exp() - (-truth).exp()).abs() <= 2.0 * self.cohort.tolerance
                    && (is_noisy || (found - truth).abs() <= LEAST_LATE_SPIKE)
            });
            Ok(())
        })?;
        Ok(is_safe)
    }
}

/// For each of [`PILOT_EXPONENTIALS`], a time and the amount that a pilot has gathered by then.
type Marks = [[f64; 2]; PILOT_EXPONENTIALS.len()];

fn marks_of(pilot: &Group, integral: &Integral) -> Marks {
    let (entry, last) = (pilot.entries[0], integral.end.next_down());
    let amount_by = |time| integral.amount(entry, time).unwrap_or(f64::NAN);
    PILOT_EXPONENTIALS.map(|exponential| {
        // A pilot that may never have its event is followed through the same shares of its hazard.
        let amount =
            (exponential / pilot.ratios[0]).min(-(-exponential).exp_m1() * amount_by(last));
        let time = integral.time(entry, amount).map_or(last, |time| time.min(last));
        [time, amount_by(time)]
    })
}

const EMPTY: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

fn widened([least, most]: [f64; 2], x: f64) -> [f64; 2] {
    [least.min(x), most.max(x)]
}

fn groups_of(cohort: &Cohort, subjects: &Groups) -> Result<Vec<Group>> {
    let (count, owners) = (subjects.firsts.len(), &subjects.of_each);
    let ranges = |values: &Values, whole: [f64; 2], at: &dyn Fn(usize) -> f64| {
        if count == 1 || values.count() == 1 {
            return Ok(vec![whole; count]);
        }
        let (mut ranges, period) =
            (vec![EMPTY; count], checked_period([values.count(), owners.len()])?);
        for (draw, &owner) in (0..period).zip(owners.iter().cycle()) {
            ranges[owner as usize] = widened(ranges[owner as usize], at(draw));
        }
        Result::Ok(ranges)
    };
    let entries = ranges(&cohort.entries, cohort.entry_range, &|draw| cohort.entries.at(draw))?;
    let ratios = ranges(&cohort.ratios, cohort.ratio_range, &|draw| cohort.working_ratio(draw))?;
    let group =
        |i: usize| Group { draw: subjects.firsts[i], entries: entries[i], ratios: ratios[i] };
    Ok((0..count).map(group).collect())
}

fn pilots_of(cohort: &Cohort, function: &dyn Function) -> Vec<Group> {
    let alone = |draw| Group {
        draw,
        entries: [cohort.entries.at(draw); 2],
        ratios: [cohort.working_ratio(draw); 2],
    };
    cohort.pilots(function.per_draw()).into_iter().map(alone).collect()
}

/// Where an integral ends in certainty, whoever is left has the event. That is an atom, or a pole
/// that nobody outlives, or the end of the function's digits.
fn note_endings(groups: &[Group], integrals: &[Integral], tolerance: f64, findings: &mut Findings) {
    for (group, integral) in groups.iter().zip(integrals) {
        if integral.ending == Ending::Certain {
            let amount_by = |time: f64| integral.amount(group.entries[1], time).unwrap_or(0.0);
            let last = integral.end.next_down();
            let left = (-group.ratios[0] * amount_by(last)).exp();
            let is_pole = amount_by(last) - amount_by(last.next_down()) > SOARING;
            if left > if is_pole { LOOSEST_DEFAULT_TOLERANCE } else { tolerance } {
                findings.atoms.push(integral.end);
            } else if !is_pole {
                findings.floor = findings.floor.max(left);
            }
        }
    }
    sort_unique(&mut findings.atoms);
}

/// What can be known of all draws, when these are the integrals of all.
fn note_shared(cohort: &Cohort, groups: &[Group], integrals: &[Integral], findings: &mut Findings) {
    let (mut ends, mut error) = (EMPTY, 0.0f64);
    for (Group { entries, ratios, .. }, integral) in groups.iter().zip(integrals) {
        let last = if integral.ending == Ending::Certain { integral.end } else { f64::INFINITY };
        ends =
            [ends[0].min(integral.time(entries[0], 0.0).unwrap_or(entries[0])), ends[1].max(last)];
        error = error.max(integral.error);
        // An integral that ran out of patience has not shown that everyone has the event by then.
        findings.cured |= integral
            .time(entries[1], LAST_EXPONENTIAL / ratios[0])
            .map_or(cohort.horizon.is_finite(), |time| time == f64::INFINITY);
    }
    // The table of the inverse adds its own error, which late entries magnify.
    let share = if cohort.has_one_entry() { 1.0 / 16.0 } else { 1.0 / 2.0 };
    (findings.ends, findings.u_error) = (ends, error + share * cohort.tolerance);
}
