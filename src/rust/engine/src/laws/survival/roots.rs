//! Solves a cumulative hazard for the times of amounts. A guess costs one evaluation if it is right,
//! and is where the search starts if it is not.

use super::baseline::{asked, fill_rows};
use super::cumulative::ROUNDING;
use super::{Cumulative, Written};
use crate::error::Short;
use crate::fit::subject::rising::{self, Goal, Outcome};
use crate::function::together::together;
use crate::function::{show_draw, Asking, Context};
use crate::numeric::newton;
use crate::numeric::probe::Probe;
use crate::{Error, Result};

/// A search stops within this share of the tolerance, relative to the amount, so that its roots
/// look smooth to a table that is 16 times as strict as the tolerance.
const CLOSE: f64 = 1e-3;
/// A guess stands within this share, which leaves room for its being made from such roots.
const CLOSE_GUESS: f64 = 1.0 / 128.0;
/// The first step from a guess, as a share of its size: so many times the share that it missed by,
const STRIDE_PER_MISS: f64 = 4.0;
/// but enough to show through rounding, and not so much as to pass zero.
const STRIDES: [f64; 2] = [1e-6, 0.5];
/// Of the amounts of a table, one in so many is an *anchor*, which is about four to the octave.
const ANCHOR_EVERY: usize = 26;
/// The anchors through which the times between are guessed, to the last digit if all is smooth.
const ANCHORS_USED: usize = 12;

impl Cumulative {
    /// Turns each guess in `times`, which may be NaN, into the time of its amount.
    pub(super) fn solve(
        &self,
        context: &mut Context,
        starts: &[f64],
        amounts: &[f64],
        times: &mut [f64],
    ) -> Result<()> {
        for (row, outcome) in self.roots(context, starts, amounts, times)?.into_iter().enumerate() {
            times[row] = match outcome {
                Outcome::Found(time) => time,
                Outcome::Undefined(seen) | Outcome::Falls(seen) => {
                    // Trouble that next to nobody lives to see is none.
                    let (draw, gathered) =
                        (context.draw(row), amounts[row].min(seen.y - starts[row]));
                    if (-gathered * self.cohort.working_ratio(draw)).exp()
                        > self.cohort.tolerance / 2.0
                    {
                        let is_gap = matches!(outcome, Outcome::Undefined(_));
                        return Err(self.refusal(is_gap, seen.x, draw)?);
                    }
                    seen.x
                }
            };
        }
        Ok(())
    }

    /// For a function that is undefined just after `time`, or else has fallen on the way there.
    pub(super) fn refusal(&self, is_gap: bool, time: f64, draw: usize) -> Result<Error> {
        let name = self.function.name();
        let at = format!("t = {}{}", Short(time), show_draw(Some(&*self.function), &[], draw)?);
        let verb = if self.written == Written::Survival { "rises" } else { "decreases" };
        Ok(Error::Input(match is_gap {
            true => format!(
                "`{name}` is NaN or NA just after {at}, where there are still survivors. Define it \
                 there, or give `horizon`."
            ),
            false => format!(
                "`{name}` {verb} on the way to {at}, which means a negative hazard. Check that it \
                 is the function you meant, or if it holds only up to some time, give that as \
                 `horizon`."
            ),
        }))
    }

    pub(super) fn roots(
        &self,
        context: &mut Context,
        starts: &[f64],
        amounts: &[f64],
        guesses: &[f64],
    ) -> Result<Vec<Outcome>> {
        let (cohort, draws, count) = (&self.cohort, context.draws, amounts.len());
        // Even the least amount must take the time past the entry.
        let target = |row: usize| (starts[row] + amounts[row]).max(starts[row].next_up());
        let first = |row: usize| match self.outlived(draws.at(row)) {
            f64::NEG_INFINITY => f64::NEG_INFINITY,
            outlived => outlived.next_up() + 0.0,
        };
        let last = cohort.horizon.min(f64::MAX);
        let guess = |row: usize| guesses[row].max(first(row)).min(last);

        let values = |c: &mut Context, x: &[f64], out: &mut [f64]| self.values(c, x, out);
        let [mut at_guess, mut before] = [(); 2].map(|()| vec![f64::NAN; count]);
        fill_rows(context, &mut at_guess, |row| !guesses[row].is_nan(), guess, values)?;
        let miss = |row: usize| at_guess[row] - target(row);
        let is_close = |row: usize| {
            let rounding = (4.0 * f64::EPSILON * target(row).abs()).max(0f64.next_up());
            miss(row).abs() <= CLOSE_GUESS * cohort.tolerance * amounts[row] + rounding
        };
        // A guess that has gone past its amount is right if the function jumps there.
        let may_jump = |row| self.least_atom.is_some() && miss(row) >= 0.0 && !is_close(row);
        fill_rows(context, &mut before, may_jump, |row| guess(row).next_down(), values)?;
        let verdict = |row: usize| match guess(row) {
            time if time == last && miss(row) < 0.0 => f64::INFINITY,
            time if time == first(row) && miss(row) >= 0.0 => time,
            time if is_close(row) || before[row] < target(row) => time,
            _ => f64::NAN,
        };
        let mut outcomes: Vec<Outcome> =
            (0..count).map(|row| Outcome::Found(verdict(row))).collect();

        let open: Vec<usize> = (0..count).filter(|&row| verdict(row).is_nan()).collect();
        let start = |i: usize, asker| {
            let (row, entry) = (open[i], self.outlived(draws.at(open[i])));
            let is_usable = (miss(row) / amounts[row]).is_finite()
                && guess(row).is_normal()
                && guess(row) < last;
            let (guess, share) = match is_usable {
                true => (guess(row), STRIDE_PER_MISS * miss(row).abs() / amounts[row]),
                false => (self.scale.max(entry + entry.abs() / 8.0), 1.0),
            };
            let problem = Goal {
                target: target(row),
                close: CLOSE * cohort.tolerance * amounts[row],
                slack: ROUNDING,
                lower: Probe { x: entry, y: starts[row] },
                upper: cohort.horizon,
                guess,
                stride: guess.abs().max(f64::MIN_POSITIVE) * share.clamp(STRIDES[0], STRIDES[1]),
            };
            rising::solve(asker, problem)
        };
        let keep = |i: usize, outcome| {
            // Adding zero takes the sign from a root that was reached from below it.
            outcomes[open[i]] =
                if let Outcome::Found(x) = outcome { Outcome::Found(x + 0.0) } else { outcome };
            Ok(())
        };
        let owners: Vec<usize> = open.iter().map(|&row| draws.at(row)).collect();
        together((self, Asking::ForSetUp), context, &owners, start, keep)?;
        Ok(outcomes)
    }

    /// The times of many close amounts of one draw, or NaN. Only the anchors are solved from what
    /// `guess(context, starts, amounts, out)` gives.
    pub(super) fn solve_many(
        &self,
        context: &mut Context,
        amounts: &[f64],
        guess: impl FnOnce(&mut Context, &[f64], &[f64], &mut [f64]) -> Result<()>,
    ) -> Result<Vec<f64>> {
        let starts = self.starts(context, amounts.len())?;
        let solve = |context: &mut Context, amounts: &[f64], guesses: &[f64]| {
            let time = |outcome| if let Outcome::Found(time) = outcome { time } else { f64::NAN };
            let outcomes = self.roots(context, &starts, amounts, guesses)?;
            Ok(outcomes.into_iter().map(time).collect::<Vec<f64>>())
        };
        let mut sorted = amounts.to_vec();
        sorted.sort_by(f64::total_cmp);
        let gaps = sorted.len().div_ceil(ANCHOR_EVERY).max(1);
        let place = |k: usize| sorted.len().saturating_sub(1) * k / gaps;
        let mut anchors: Vec<f64> =
            (0..=gaps).filter_map(|k| sorted.get(place(k)).copied()).collect();
        anchors.dedup();
        let guesses = asked(context, &anchors, |c, x, out| guess(c, &starts, x, out))?;
        let times = solve(context, &anchors, &guesses)?;
        let between: Vec<_> = (0..times.len()).map(|k| Between::new(&anchors, &times, k)).collect();
        let guess = |&amount: &f64| between[anchors.partition_point(|&x| x < amount)].time(amount);
        let guesses: Vec<f64> = amounts.iter().map(guess).collect();
        solve(context, amounts, &guesses)
    }
}

/// A polynomial for the times between two anchors, in Newton's form. It is in the logarithm of the
/// amount, and of the time too if that is positive, so that a power is a straight line.
struct Between {
    nodes: [f64; ANCHORS_USED],
    differences: [f64; ANCHORS_USED],
    in_logs: bool,
    /// The times of the two anchors.
    bounds: [f64; 2],
}

impl Between {
    /// For the amounts just below the anchor `next`. With too few times to go by, it gives the
    /// earlier bound.
    fn new(anchors: &[f64], times: &[f64], next: usize) -> Self {
        // Past the horizon or a fault there are none.
        let finite = times.iter().take_while(|time| time.is_finite()).count();
        let first = (next + ANCHORS_USED / 2).min(finite).saturating_sub(ANCHORS_USED);
        let used =
            |all: &[f64]| all[first..].first_chunk().copied().unwrap_or([f64::NAN; ANCHORS_USED]);
        let (nodes, values) = (used(anchors).map(f64::ln), used(times));
        let in_logs = values.iter().all(|&time| time > 0.0);
        let values = if in_logs { values.map(f64::ln) } else { values };
        let bounds = [times[next.saturating_sub(1)], times[next]];
        Self { nodes, differences: newton::differences(&nodes, values), in_logs, bounds }
    }

    fn time(&self, amount: f64) -> f64 {
        let (x, terms) = (amount.ln(), self.nodes.iter().zip(&self.differences));
        let y = terms.rev().fold(0.0, |sum, (node, difference)| sum * (x - node) + difference);
        if self.in_logs { y.exp() } else { y }.max(self.bounds[0]).min(self.bounds[1])
    }
}
