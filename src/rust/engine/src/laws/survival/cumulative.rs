//! A baseline whose cumulative hazard can be evaluated. Times are the roots of that function itself.

use std::sync::Arc;

use super::baseline::{asked, columns_of, fill_rows, shape_of, Baseline};
use super::Cohort;
use crate::core::Shape;
use crate::error::{ensure, Short};
use crate::function::{show_draw, Asking, Context, Function};
use crate::numeric::column::Values;
use crate::{Error, Result};

/// A time to start searches from, for want of a better. It is odd so that they miss round times,
/// where a formula may give 0 / 0.
pub(super) const ANY_SCALE: f64 = 0.9371;
/// A cumulative hazard may fall by this much for rounding, and by this share of its value.
pub(super) const ROUNDING: f64 = 1e-9;
/// A cumulative hazard that is still finite by this time has stopped rising.
pub(super) const FOREVER: f64 = 1e18;
/// A smaller rise between two doubles may be the noise of a solver inside the function.
pub(super) const LEAST_JUMP: f64 = 1e-7;
/// A steep curve also jumps between doubles, but not this many times as far as just before.
const ABRUPT: f64 = 1000.0;
/// The share of the time over which a difference balances its error against the function's rounding.
const STEP: f64 = 1e-6;
/// A formula in the logarithm of the time may be undefined at zero itself, but not here.
const NEARLY_ZERO: f64 = 1e-300;

/// What a function gives.
#[derive(Clone, Copy, PartialEq)]
pub enum Written {
    CumulativeHazard,
    Survival,
    /// The cumulative hazard of a law, which may start before time zero.
    Law,
}

pub struct Cumulative {
    pub(super) function: Arc<dyn Function>,
    pub(super) written: Written,
    pub(super) cohort: Cohort,
    /// A typical time.
    pub scale: f64,
    /// If the function has been seen to jump, the least probability that is listed as an atom.
    pub(super) least_atom: Option<f64>,
}

impl Cumulative {
    /// From what an earlier set-up found.
    pub fn new(
        function: Arc<dyn Function>,
        written: Written,
        cohort: Cohort,
        scale: f64,
        least_atom: Option<f64>,
    ) -> Result<Self> {
        ensure(scale.is_finite(), "its search is unsound")?;
        Ok(Self { function, written, cohort, scale, least_atom })
    }

    pub(super) fn values(
        &self,
        context: &mut Context,
        times: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        self.evaluate(context, Asking::ForSetUp, &[times], out)
    }

    /// The last time that a draw is known to have outlived. A law's event at zero is still to come.
    pub(super) fn outlived(&self, draw: usize) -> f64 {
        match self.cohort.entries.at(draw) {
            0.0 if self.written == Written::Law => 0f64.next_down(),
            entry => entry,
        }
    }

    /// The cumulative hazard at the entry of each of so many rows. Fails if a draw cannot enter.
    pub(super) fn starts(&self, context: &mut Context, count: usize) -> Result<Vec<f64>> {
        let alike = self.cohort.has_one_entry() && self.function.per_draw().is_empty();
        let rows = 0..if alike { count.min(1) } else { count };
        let entries: Vec<f64> = rows.map(|row| self.outlived(context.draw(row))).collect();
        let values = |c: &mut Context, x: &[f64], out: &mut [f64]| self.values(c, x, out);
        let mut starts = vec![0.0; entries.len()];
        fill_rows(
            context,
            &mut starts,
            |row| entries[row].is_finite(),
            |row| entries[row],
            values,
        )?;
        let undefined: Vec<bool> = starts.iter().map(|start| start.is_nan()).collect();
        let at_zero = |row: usize| undefined[row] && entries[row] == 0.0;
        fill_rows(context, &mut starts, at_zero, |_| NEARLY_ZERO, values)?;
        let least = if self.written == Written::Survival { -ROUNDING } else { f64::MIN };
        if let Some(row) = starts.iter().position(|start| !(least..=f64::MAX).contains(start)) {
            return Err(Error::Input(self.bad_start(starts[row], context.draw(row))?));
        }
        starts.resize(count, starts.first().copied().unwrap_or(0.0));
        Ok(starts)
    }

    fn bad_start(&self, start: f64, draw: usize) -> Result<String> {
        let (function, entries) = (&*self.function, &self.cohort.entries);
        let (entry, is_survival) = (Short(entries.at(draw)), self.written == Written::Survival);
        if is_survival && start < 0.0 {
            return Ok(format!(
                "`survival` is {} at t = {entry}{}, but it is a probability. Check it.",
                Short((-start).exp()),
                show_draw(Some(function), &[], draw)?
            ));
        }
        Ok(format!(
            "`{}` {} at `lower` = {entry}{}. {}Check it, or give another `lower`.",
            function.name(),
            if start == f64::INFINITY { "leaves no survivors" } else { "is undefined" },
            show_draw(Some(function), &[("lower", entries)], draw)?,
            if is_survival { "It must start from 1 and fall; a cdf rises. " } else { "" }
        ))
    }

    /// The cumulative hazard a little before each time, but not before the entry.
    fn values_before(
        &self,
        context: &mut Context,
        times: &[f64],
        before: impl Fn(f64) -> f64,
    ) -> Result<Vec<f64>> {
        let moved =
            |(row, &time): (usize, &f64)| before(time).max(self.outlived(context.draw(row)));
        let earlier: Vec<f64> = times.iter().enumerate().map(moved).collect();
        asked(context, &earlier, |c, x, out| self.amounts(c, x, out))
    }
}

impl Function for Cumulative {
    fn evaluate(
        &self,
        c: &mut Context,
        asking: Asking,
        x: &[&[f64]],
        out: &mut [f64],
    ) -> Result<()> {
        self.function.evaluate(c, asking, x, out)?;
        if self.written == Written::Survival {
            out.iter_mut().for_each(|y| *y = if *y < 0.0 { f64::INFINITY } else { -y.ln() });
        }
        Ok(())
    }
}

impl Baseline for Cumulative {
    fn cohort(&self) -> &Cohort {
        &self.cohort
    }

    fn shape(&self) -> Shape {
        Shape { exact_density: false, ..shape_of(&*self.function, self.least_atom.is_some()) }
    }

    fn per_draw(&self) -> Vec<Values> {
        columns_of(&*self.function)
    }

    fn times(&self, context: &mut Context, amounts: &[f64], out: &mut [f64]) -> Result<()> {
        let starts = self.starts(context, amounts.len())?;
        out.fill(f64::NAN);
        self.solve(context, &starts, amounts, out)
    }

    fn amounts(&self, context: &mut Context, times: &[f64], out: &mut [f64]) -> Result<()> {
        let starts = self.starts(context, times.len())?;
        self.values(context, times, out)?;
        out.iter_mut().zip(&starts).for_each(|(value, start)| *value -= start);
        // Past the last event, or long after the hazard has died away, a formula may fail.
        let failed: Vec<usize> =
            (0..out.len()).filter(|&i| out[i].is_nan() || out[i] < 0.0).collect();
        let draws = context.draws;
        let last_amount = |row| self.cohort.last_amount(draws.at(row));
        let ends = context.on_rows(&failed, last_amount, |c, x, out| self.times(c, x, out))?;
        let sooner = |row: usize| times[row].min(FOREVER);
        let settled = context.on_rows(&failed, sooner, |c, x, out| self.values(c, x, out))?;
        for ((row, end), settled) in failed.into_iter().zip(ends).zip(settled) {
            out[row] =
                if times[row] >= end { f64::INFINITY } else { (settled - starts[row]).max(0.0) };
        }
        Ok(())
    }

    /// A central difference, or a one-sided one where there is a jump or a kink on the other side.
    fn hazards(&self, context: &mut Context, times: &[f64], out: &mut [f64]) -> Result<()> {
        let step = |time: f64| STEP * if time == 0.0 { self.scale } else { time.abs() };
        let later = |time: f64| (time + step(time)).min(self.cohort.horizon).min(f64::MAX);
        let before = self.values_before(context, times, |time| time - step(time))?;
        let after = self.values_before(context, times, later)?;
        self.amounts(context, times, out)?;
        for (row, (value, &time)) in out.iter_mut().zip(times).enumerate() {
            let from = (time - step(time)).max(self.outlived(context.draw(row)));
            let back = (*value - before[row]) / (time - from);
            let forth = (after[row] - *value) / (later(time) - time);
            let is_broken =
                (after[row] - before[row]) > LEAST_JUMP && back.max(forth) > 2.0 * back.min(forth);
            *value = match is_broken {
                true => back.min(forth),
                false => (after[row] - before[row]) / (later(time) - from),
            };
        }
        Ok(())
    }

    fn jumps(&self, context: &mut Context, times: &[f64], out: &mut [f64]) -> Result<()> {
        let before = self.values_before(context, times, f64::next_down)?;
        let earlier = self.values_before(context, times, |time| time.next_down().next_down())?;
        self.amounts(context, times, out)?;
        for ((value, before), earlier) in out.iter_mut().zip(before).zip(earlier) {
            let (rise, last_rise) = (*value - before, before - earlier);
            // In probabilities, so that the infinite rise at a pole is no more than those before.
            let is_abrupt = -(-rise).exp_m1() > ABRUPT * last_rise.exp_m1();
            *value = if is_abrupt && rise > LEAST_JUMP.max(ROUNDING * before) { rise } else { 0.0 };
        }
        Ok(())
    }

    fn atoms(&self, context: &mut Context, amount: f64, most: f64) -> Result<Option<Vec<f64>>> {
        match self.least_atom {
            Some(least) => self.list_atoms(context, amount, least, most),
            None => Ok(Some(Vec::new())),
        }
    }

    fn times_for_table(&self, context: &mut Context, amounts: &[f64]) -> Result<Vec<f64>> {
        self.solve_many(context, amounts, |_, _, _, out| {
            out.fill(f64::NAN);
            Ok(())
        })
    }
}
