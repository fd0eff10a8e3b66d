//! A law as the baseline. Its quantiles say where a time is, and its cdf has the last word.

use std::sync::Arc;

use super::baseline::{any_cured, asked, columns_of, Baseline};
use super::cumulative::ANY_SCALE;
use super::stages::Stages;
use super::{Cohort, Cumulative, Findings, Form, Stage, Written};
use crate::core::{complete, resolve, support, whole_numbers, Law, Nature, Shape, Tails};
use crate::error::ensure;
use crate::fit::table::COVERED_FROM;
use crate::function::{Context, Function};
use crate::numeric::column::{blocks, Draws, Values};
use crate::numeric::float::sort_unique;
use crate::numeric::probability::{log_sum, Scale};
use crate::Result;

/// A time is past a discrete law's entry if its amount is this many times the rounding that the
/// law's quantiles forgive.
const PAST_SLACK: f64 = 4.0;

pub struct OfLaw {
    stages: Arc<Stages>,
    cumulative: Cumulative,
}

impl OfLaw {
    pub(super) fn set_up(
        context: &mut Context,
        law: &Arc<dyn Law>,
        cohort: &Cohort,
    ) -> Result<(Form, Findings)> {
        let mut stages = Stages::new(resolve(law, context)?, Vec::new());
        let pilots = cohort.pilots(stages.per_draw());
        let left = stages.deepen(context, cohort, &pilots)?;
        let own = Self::of_stages(stages, cohort)?;
        // This refuses an entry that nobody lives to see.
        let entries = cohort.entries.count();
        let count = if cohort.entry_range[1] > own.law().hull()[0] {
            entries.max(own.shape().period)
        } else {
            0
        };
        for (first, len) in blocks(count) {
            own.cumulative.starts(&mut context.with(Draws::From(first)), len)?;
        }
        let limit =
            "`dist`, unlike a `hazard` or a `cumhazard`, is not known as far into its tail \
                     as `hazard_ratio` and `lower` reach";
        let ends = support(&**own.law());
        let findings = Findings {
            ends,
            cured: any_cured(&own, context, &pilots, ends[1])?,
            floor: left,
            limit: (left > cohort.tolerance).then(|| limit.into()),
            ..Findings::plain(left.max(cohort.tolerance / 8.0))
        };
        Ok((Form::Law(own), findings))
    }

    /// For a law that has been set up before. Unless its stages were kept,
    /// they are worked out again.
    pub fn new(
        context: &mut Context,
        law: &Arc<dyn Law>,
        cohort: &Cohort,
        kept: Vec<Stage>,
    ) -> Result<Self> {
        let (law, is_kept) = (resolve(law, context)?, !kept.is_empty());
        let is_shallow = law.floors()[1] > 0.0;
        let mut stages = Stages::new(law, kept);
        if is_shallow && !is_kept {
            let pilots = cohort.pilots(stages.per_draw());
            stages.deepen(context, cohort, &pilots)?;
        }
        Self::of_stages(stages, cohort)
    }

    fn of_stages(stages: Stages, cohort: &Cohort) -> Result<Self> {
        ensure(
            stages.laws().all(|law| law.shape().width == 1),
            "its baseline has several variables",
        )?;
        let stages = Arc::new(stages);
        let least_atom = (stages.law().shape().nature != Nature::Continuous).then_some(0.0);
        let cumulative =
            Cumulative::new(stages.clone(), Written::Law, cohort.clone(), ANY_SCALE, least_atom)?;
        Ok(Self { stages, cumulative })
    }

    pub(super) fn law(&self) -> &Arc<dyn Law> {
        self.stages.law()
    }

    /// The law's own idea of when each amount is reached, which is exact if it is discrete.
    fn guess(
        &self,
        context: &mut Context,
        starts: &[f64],
        amounts: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let Shape { nature, slack, .. } = self.law().shape();
        let target = |(&amount, &start): (&f64, &f64)| match start > 0.0 {
            true => start + amount.max(PAST_SLACK * slack * (1.0 + start)),
            false => amount,
        };
        let targets: Vec<f64> = amounts.iter().zip(starts).map(target).collect();
        let has_begun = |stage: &Stage, target: f64| stage.before < target;
        self.stages.ask(context, &targets, out, has_begun, |stage, context, targets, out| {
            let logs: Vec<f64> = targets.iter().map(|target| stage.before - target).collect();
            out.fill(f64::NAN);
            if nature != Nature::Discrete {
                stage.law.guess(context, &logs, Scale::LOG_UPPER, out)?;
            }
            complete(context, &logs, out, |c, p, out| {
                stage.law.quantile(c, p, Scale::LOG_UPPER, out)
            })
        })
    }

    /// Whether a time is that of the row's entry, so that an atom there has been survived.
    fn is_outlived_atom(&self, context: &Context, row: usize, time: f64) -> bool {
        let has_atoms = self.cumulative.least_atom.is_some();
        has_atoms && time.is_finite() && time == self.cumulative.outlived(context.draw(row))
    }

    /// The logarithm of the law's density or mass at each time, over its survival past that time.
    fn log_over_survival(
        &self,
        context: &mut Context,
        times: &[f64],
        out: &mut [f64],
        answer: impl Fn(&dyn Law, &mut Context, &[f64], &mut [f64]) -> Result<()>,
    ) -> Result<()> {
        let has_begun = |stage: &Stage, time: f64| stage.from <= time;
        self.stages.ask(context, times, out, has_begun, |Stage { law, .. }, context, times, out| {
            answer(&**law, context, times, out)?;
            let survivals =
                asked(context, times, |c, x, out| law.cdf(c, x, Scale::LOG_UPPER, out))?;
            let positive =
                out.iter_mut().zip(survivals).filter(|(log, _)| **log > f64::NEG_INFINITY);
            positive.for_each(|(log, survival)| *log -= survival);
            Ok(())
        })
    }
}

impl Baseline for OfLaw {
    fn cohort(&self) -> &Cohort {
        &self.cumulative.cohort
    }

    fn shape(&self) -> Shape {
        let own = self.law().shape();
        Shape { by_function: own.by_function || own.tails == Tails::Rough, ..own }
    }

    fn per_draw(&self) -> Vec<Values> {
        columns_of(&*self.stages)
    }

    fn times(&self, context: &mut Context, amounts: &[f64], out: &mut [f64]) -> Result<()> {
        let starts = self.cumulative.starts(context, amounts.len())?;
        self.guess(context, &starts, amounts, out)?;
        if self.law().shape().nature != Nature::Discrete {
            return self.cumulative.solve(context, &starts, amounts, out);
        }
        let Cohort { entries, horizon, .. } = self.cohort();
        for (row, time) in out.iter_mut().enumerate() {
            *time = if *time > *horizon {
                f64::INFINITY
            } else {
                time.max(entries.at(context.draw(row)))
            };
        }
        Ok(())
    }

    fn amounts(&self, context: &mut Context, times: &[f64], out: &mut [f64]) -> Result<()> {
        self.cumulative.amounts(context, times, out)
    }

    fn hazards(&self, context: &mut Context, times: &[f64], out: &mut [f64]) -> Result<()> {
        self.log_over_survival(context, times, out, |law, c, x, out| law.density(c, x, true, out))?;
        for (row, value) in out.iter_mut().enumerate() {
            *value =
                if self.is_outlived_atom(context, row, times[row]) { 0.0 } else { value.exp() };
        }
        Ok(())
    }

    fn jumps(&self, context: &mut Context, times: &[f64], out: &mut [f64]) -> Result<()> {
        let Shape { nature, whole, .. } = self.law().shape();
        if nature == Nature::Continuous {
            out.fill(0.0);
            return Ok(());
        }
        self.log_over_survival(context, times, out, |law, c, x, out| law.mass(c, x, true, out))?;
        for (row, (value, &time)) in out.iter_mut().zip(times).enumerate() {
            // A family takes a time near a whole number for that number, but its cdf does not.
            let is_atom =
                (!whole || time == time.round()) && !self.is_outlived_atom(context, row, time);
            *value = if is_atom { log_sum(0.0, *value) } else { 0.0 };
        }
        Ok(())
    }

    fn atoms(&self, context: &mut Context, amount: f64, most: f64) -> Result<Option<Vec<f64>>> {
        let (shape, draw) = (self.law().shape(), context.draw(0));
        let mut atoms = Vec::new();
        if shape.nature != Nature::Continuous && (shape.gaps || !shape.whole) {
            for law in self.stages.laws() {
                let Some(own) = law.atoms(context, most)? else { return Ok(None) };
                atoms.extend(own);
            }
        }
        let (horizon, outlived) = (self.cohort().horizon, self.cumulative.outlived(draw));
        if shape.nature == Nature::Discrete {
            // The law lists only what its own draws reach.
            let reached = asked(
                context,
                &[COVERED_FROM / self.cohort().ratio_range[1], amount],
                |c, x, out| self.times(c, x, out),
            )?;
            let listed =
                atoms.iter().copied().filter(|x| x.is_finite()).fold(f64::NEG_INFINITY, f64::max);
            let is_listed =
                reached[1] == f64::INFINITY && atoms.iter().any(|&x| x > horizon.min(f64::MAX));
            let last = if is_listed { listed } else { reached[1].min(horizon) };
            let last = if shape.whole { last.floor() } else { last };
            if last.is_finite() && last > listed && reached[0] <= last {
                let rest = [reached[0].max(listed + 1.0), last];
                match whole_numbers(rest, most).filter(|_| shape.whole) {
                    Some(rest) => atoms.extend(rest),
                    None => return Ok(None),
                }
            }
        }
        let is_to_come = |x: f64| x > outlived || outlived == f64::NEG_INFINITY;
        atoms.retain(|&x| is_to_come(x) && x <= horizon.min(f64::MAX));
        sort_unique(&mut atoms);
        Ok(Some(atoms))
    }

    fn times_for_table(&self, context: &mut Context, amounts: &[f64]) -> Result<Vec<f64>> {
        if self.law().shape().nature == Nature::Discrete {
            return asked(context, amounts, |c, x, out| self.times(c, x, out));
        }
        self.cumulative
            .solve_many(context, amounts, |c, starts, x, out| self.guess(c, starts, x, out))
    }
}
