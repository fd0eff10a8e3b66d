//! A baseline given as a hazard, which [`crate::fit::subject::hazard`] integrates.
//!
//! If the function's subjects are few, each is integrated once, and its draws share that integral.
//! Otherwise they are integrated as they are drawn, side by side.

use std::sync::{Arc, OnceLock};

use super::baseline::{asked, columns_of, shape_of, Baseline};
use super::cohort::LAST_EXPONENTIAL;
use super::hazard_fault::Fault;
use super::Cohort;
use crate::core::{complete, kept, Shape};
use crate::error::ensure;
use crate::fit::subject::hazard::{self, Ending, Integral, Request};
use crate::function::together::together;
use crate::function::{Asking, Context, Function};
use crate::laws::per_draw::subjects::own_hints;
use crate::numeric::column::Values;
use crate::numeric::groups::Groups;
use crate::Result;

/// The evaluations after which an integral is kept as it is. Draws beyond it start afresh.
pub(super) const PATIENCE: usize = 300_000;
/// The least probability of an early event that keeps its relative accuracy,
const LEAST_TAIL: f64 = 1e-15;
/// and the same for an integral that serves only events which are no less likely than this.
pub(super) const EARLY_TAIL: f64 = 1e-4;
/// How far a shared integral is taken once its end has been passed: to where survival has
/// underflowed even under a hazard ratio of a twentieth, and then as far as a search may stray.
const FAR_EXPONENTIALS: [f64; 2] = [15_000.0, f64::INFINITY];
/// A smaller step would take more evaluations than any budget has.
const LEAST_STEP: f64 = 1e-5;

/// Where a hazard is looked at. The fields are those of a [`Request`].
#[derive(Clone)]
pub struct HazardSearch {
    pub scale: f64,
    pub depth: f64,
    pub reach: f64,
    pub step: f64,
    pub hints: Vec<f64>,
}

pub struct SharedIntegral {
    pub integral: Integral,
    /// The least and the greatest ratio of the draws that share it.
    pub ratios: [f64; 2],
    /// The same, taken ever further for questions about the far tail.
    far: [OnceLock<Integral>; FAR_EXPONENTIALS.len()],
}

impl SharedIntegral {
    pub fn new(integral: Integral, ratios: [f64; 2]) -> Self {
        Self { integral, ratios, far: Default::default() }
    }
}

pub struct Integrals {
    /// Which each draw has, counted from 1.
    pub groups: Values,
    pub each: Vec<SharedIntegral>,
}

pub struct Hazard {
    pub(super) function: Arc<dyn Function>,
    pub(super) cohort: Cohort,
    pub search: HazardSearch,
    pub integrals: Option<Integrals>,
    /// Whether the hazard of some draw turns infinite while it has survivors.
    pub(super) has_atoms: bool,
}

/// What an integral is asked for.
#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Time,
    Amount,
}

impl Wanted {
    /// NaN if the integral does not reach so far.
    fn of(self, integral: &Integral, entry: f64, x: f64) -> f64 {
        let found =
            if self == Self::Time { integral.time(entry, x) } else { integral.amount(entry, x) };
        found.unwrap_or(f64::NAN)
    }
}

impl Hazard {
    /// From what an earlier set-up found.
    pub fn new(
        function: Arc<dyn Function>,
        cohort: Cohort,
        search: HazardSearch,
        integrals: Option<Integrals>,
        has_atoms: bool,
    ) -> Result<Self> {
        let sizes = [search.scale, search.depth, search.reach];
        ensure(
            search.step >= LEAST_STEP && sizes.iter().all(|&x| x > 0.0),
            "its search is unsound",
        )?;
        if let Some(Integrals { groups, each }) = &integrals {
            groups.check_places(each.len())?;
            let is_range = |own: &SharedIntegral| 0.0 < own.ratios[0] && own.ratios.is_sorted();
            ensure(each.iter().all(is_range), "its ratios are out of order")?;
        }
        Ok(Self { function, cohort, search, integrals, has_atoms })
    }

    /// For an integral that is kept, and serves draws with these entries and ratios.
    pub(super) fn request(&self, entries: [f64; 2], ratios: [f64; 2]) -> Request<'_> {
        let (cohort, HazardSearch { scale, depth, reach, step, hints }) =
            (&self.cohort, &self.search);
        Request {
            entries,
            ratios,
            horizon: cohort.horizon,
            tolerance: cohort.tolerance,
            least_tail: LEAST_TAIL,
            needed: [LAST_EXPONENTIAL / ratios[0], 0.0],
            patience: PATIENCE,
            scale: *scale,
            depth: *depth,
            reach: *reach,
            step: *step,
            breaks: &cohort.breaks,
            hints,
        }
    }

    /// Integrates the hazard of each of `draws` as its request says, looking at its own values too.
    fn integrate<'a>(
        &self,
        context: &mut Context,
        draws: &[usize],
        request: impl Fn(usize) -> Request<'a>,
        finish: impl FnMut(usize, Integral) -> Result<()>,
    ) -> Result<()> {
        let start = |i: usize, asker| {
            let request = request(i);
            let own = own_hints(&*self.function, draws[i]);
            let hints: Vec<f64> = own.chain(request.hints.iter().copied()).collect();
            async move { hazard::integrate(asker, Request { hints: &hints, ..request }).await }
        };
        together((&*self.function, Asking::ForSetUp), context, draws, start, finish)
    }

    /// As [`Self::integrate`], for few enough draws to keep their integrals.
    pub(super) fn integrals_of<'a>(
        &self,
        context: &mut Context,
        draws: &[usize],
        request: impl Fn(usize) -> Request<'a>,
    ) -> Result<Vec<Integral>> {
        let mut found: Vec<Option<Integral>> = draws.iter().map(|_| None).collect();
        self.integrate(context, draws, request, |i, integral| {
            found[i] = Some(integral);
            Ok(())
        })?;
        Ok(found.into_iter().flatten().collect())
    }

    fn answer(
        &self,
        context: &mut Context,
        wanted: Wanted,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let Some(Integrals { groups, each }) = &self.integrals else {
            return self.answer_afresh(context, wanted, x, out);
        };
        // Otherwise the group's own range of entries is not known.
        let goes_far = self.cohort.has_one_entry() || each.len() == 1;
        for (row, (out, &x)) in out.iter_mut().zip(x).enumerate() {
            let draw = context.draw(row);
            let (shared, entry) =
                (&each[groups.at(draw) as usize - 1], self.cohort.entries.at(draw));
            *out = wanted.of(&shared.integral, entry, x);
            for (far, exponential) in shared.far.iter().zip(FAR_EXPONENTIALS) {
                if out.is_nan() && goes_far {
                    let make = || self.further(context, draw, shared.ratios, exponential);
                    *out = wanted.of(kept(far, make)?, entry, x);
                }
            }
        }
        complete(context, x, out, |context, x, out| self.answer_afresh(context, wanted, x, out))
    }

    fn further(
        &self,
        context: &mut Context,
        draw: usize,
        ratios: [f64; 2],
        exponential: f64,
    ) -> Result<Integral> {
        let needed = [exponential / ratios[0], 0.0];
        let request = Request { needed, ..self.request(self.cohort.entry_range, ratios) };
        Ok(self.integrals_of(context, &[draw], |_| request)?.remove(0))
    }

    /// Integrates each subject from its entry, as far as its rows need.
    fn answer_afresh(
        &self,
        context: &mut Context,
        wanted: Wanted,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let cohort = &self.cohort;
        let is_early =
            |row: usize| wanted == Wanted::Amount || x[row] * cohort.ratio_range[1] < EARLY_TAIL;
        // The rows that share an integral. Early ones have a finer one, which must not serve others.
        let columns = [columns_of(&*self.function), vec![cohort.entries.clone()]].concat();
        let groups = Groups::of(&columns, (0..x.len()).map(|row| context.draw(row)), usize::MAX);
        let key = |row: usize| (groups.as_ref().map(|groups| groups.of_each[row]), is_early(row));
        let mut rows: Vec<usize> = (0..x.len()).collect();
        rows.sort_by_key(|&row| key(row));
        let sharing: Vec<&[usize]> = rows.chunk_by(|&a, &b| key(a) == key(b)).collect();
        let draws: Vec<usize> = sharing.iter().map(|rows| context.draw(rows[0])).collect();

        let request = |i: usize| {
            let most = sharing[i].iter().map(|&row| x[row]).fold(0.0, f64::max);
            Request {
                // Only the next double shows whether everyone who is left has the event at a time.
                needed: if wanted == Wanted::Time { [most, 0.0] } else { [-1.0, most.next_up()] },
                least_tail: if is_early(sharing[i][0]) { LEAST_TAIL } else { EARLY_TAIL },
                patience: usize::MAX,
                ..self.request([cohort.entries.at(draws[i]); 2], cohort.ratio_range)
            }
        };
        let mut first_failure: Option<(usize, Ending, f64)> = None;
        let keep = |i: usize, integral: Integral| {
            for &row in sharing[i] {
                out[row] = wanted.of(&integral, cohort.entries.at(draws[i]), x[row]);
                if out[row].is_nan() && first_failure.is_none_or(|(first, ..)| row < first) {
                    first_failure = Some((row, integral.ending, integral.end));
                }
            }
            Ok(())
        };
        self.integrate(context, &draws, request, keep)?;
        match first_failure {
            Some((row, ending, time)) => {
                Err(Fault::new(&*self.function, ending, time, context.draw(row))?.refusal())
            }
            None => Ok(()),
        }
    }
}

impl Baseline for Hazard {
    fn cohort(&self) -> &Cohort {
        &self.cohort
    }

    fn shape(&self) -> Shape {
        shape_of(&*self.function, self.has_atoms)
    }

    fn per_draw(&self) -> Vec<Values> {
        columns_of(&*self.function)
    }

    fn times(&self, context: &mut Context, amounts: &[f64], out: &mut [f64]) -> Result<()> {
        self.answer(context, Wanted::Time, amounts, out)
    }

    fn amounts(&self, context: &mut Context, times: &[f64], out: &mut [f64]) -> Result<()> {
        self.answer(context, Wanted::Amount, times, out)
    }

    fn hazards(&self, context: &mut Context, times: &[f64], out: &mut [f64]) -> Result<()> {
        self.function.evaluate(context, Asking::WithinMass, &[times], out)
    }

    /// The only jump is where the hazard turns infinite.
    fn jumps(&self, context: &mut Context, times: &[f64], out: &mut [f64]) -> Result<()> {
        out.fill(0.0);
        if self.has_atoms {
            self.amounts(context, times, out)?;
            out.iter_mut().filter(|amount| amount.is_finite()).for_each(|amount| *amount = 0.0);
        }
        Ok(())
    }

    fn atoms(&self, context: &mut Context, amount: f64, _: f64) -> Result<Option<Vec<f64>>> {
        let amounts = if self.has_atoms { &[amount][..] } else { &[] };
        let mut last = asked(context, amounts, |c, x, out| self.times(c, x, out))?;
        last.retain(|time| time.is_finite());
        Ok(Some(last))
    }

    fn times_for_table(&self, context: &mut Context, amounts: &[f64]) -> Result<Vec<f64>> {
        asked(context, amounts, |c, x, out| self.times(c, x, out))
    }

    fn integrals(&self) -> Option<&Integrals> {
        self.integrals.as_ref()
    }
}
