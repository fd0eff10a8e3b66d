//! Draws event times. A hazard ratio only divides the amount, so one table of the time of each
//! amount serves all draws that share a baseline. The law itself answers for what that leaves out.

use std::sync::Arc;

use super::baseline::asked;
use super::{EventTimes, SharedIntegral};
use crate::core::{complete, Law, Nature, Sampler};
use crate::fit::subject::inverse::Inverse;
use crate::function::Context;
use crate::numeric::column::{Column, Draws, Values};
use crate::numeric::math::{greater, standard_exponential};
use crate::numeric::scratch::Scratch;
use crate::Result;

/// A draw that enters late can use the table if its ratio times the hazard gathered before its entry
/// is at most this. The table's error, which is relative to the whole amount, is then half `tol`.
const MOST_BEFORE_ENTRY: f64 = 7.0;
/// Nor may that be more than this many times the draw's own amount, whose digits would be lost.
const MOST_TIMES_OWN: f64 = 1000.0;
/// Up to this many steps take about as many values of the cdf as a table of polynomials does.
const MOST_STEPS: f64 = 4096.0;
/// Steps are listed up to this exponential, which one draw in ten million passes.
const STEPS_REACH: f64 = 16.0;
/// An amount this close to the end of a step, relative to its size, is the law's to decide.
const NEAR_TIE: f64 = 1e-9;

struct Tables {
    law: Arc<EventTimes>,
    table: TimesTable,
}

enum TimesTable {
    /// Every draw is solved by itself.
    None,
    /// The atoms of a discrete baseline, each after the amount that has been gathered by it.
    Steps(Vec<[f64; 2]>),
    /// One for each group of draws, and each draw's group, counted from 1.
    Polynomials(Vec<Inverse>, Values),
}

pub(super) fn new(law: Arc<EventTimes>, context: &mut Context) -> Result<Box<dyn Sampler>> {
    let (baseline, cohort) = (law.baseline(), law.cohort());
    let context = &mut context.with(Draws::Same(0));
    let table = if let Some(integrals) = baseline.integrals() {
        // With several entries, a table counts from where its integral starts.
        let entry = if cohort.has_one_entry() { cohort.entries.at(0) } else { 0.0 };
        let table = |SharedIntegral { integral, ratios, .. }: &SharedIntegral| {
            let time = |&amount: &f64| integral.time(entry, amount).unwrap_or(f64::NAN);
            let mut times = |amounts: &[f64]| Ok(amounts.iter().map(time).collect());
            Inverse::new(&mut times, *ratios, cohort.tolerance)
        };
        let tables = integrals.each.iter().map(table).collect::<Result<_>>()?;
        TimesTable::Polynomials(tables, integrals.groups.clone())
    } else if baseline.shape().period > 1 || !cohort.has_one_entry() {
        TimesTable::None
    } else if let Some(steps) = steps(&law, context)? {
        TimesTable::Steps(steps)
    } else {
        let mut times = |amounts: &[f64]| baseline.times_for_table(context, amounts);
        let table = Inverse::new(&mut times, cohort.ratio_range, cohort.tolerance)?;
        TimesTable::Polynomials(vec![table], Values::Fixed(1.0))
    };
    Ok(Box::new(Tables { law, table }))
}

fn steps(law: &EventTimes, context: &mut Context) -> Result<Option<Vec<[f64; 2]>>> {
    let (baseline, reach) = (law.baseline(), STEPS_REACH / law.cohort().ratio_range[0]);
    if law.shape().nature != Nature::Discrete {
        return Ok(None);
    }
    let Some(times) = baseline.atoms(context, reach, MOST_STEPS)? else { return Ok(None) };
    let amounts = asked(context, &times, |c, x, out| baseline.amounts(c, x, out))?;
    let mut steps: Vec<[f64; 2]> = amounts.into_iter().zip(times).map(<[f64; 2]>::from).collect();
    if asked(context, &[reach], |c, x, out| baseline.times(c, x, out))? == [f64::INFINITY] {
        steps.push([f64::INFINITY; 2]);
    }
    Ok(Some(steps))
}

fn step_of(steps: &[[f64; 2]], amount: f64) -> f64 {
    let first = steps.partition_point(|step| step[0] < amount * (1.0 - NEAR_TIE));
    match steps.get(first) {
        Some(&[gathered, time]) if gathered > amount * (1.0 + NEAR_TIE) => time,
        _ => f64::NAN,
    }
}

impl Tables {
    /// Each time that the tables have, and else NaN.
    fn look_up(&self, context: &Context, ratios: Column, amounts: &[f64], out: &mut [f64]) {
        let (tables, groups) = match &self.table {
            TimesTable::None => return out.fill(f64::NAN),
            TimesTable::Steps(steps) => {
                return out.iter_mut().zip(amounts).for_each(|(x, &y)| *x = step_of(steps, y));
            }
            TimesTable::Polynomials(tables, groups) => {
                (tables, groups.lanes(context.draws, out.len()))
            }
        };
        let (cohort, groups) = (self.law.cohort(), groups.column());
        let group = |row: usize| groups.at(row) as usize - 1;
        let rows = out.iter_mut().zip(amounts);
        match self.law.baseline().integrals().filter(|_| !cohort.has_one_entry()) {
            Some(integrals) => {
                let entries = cohort.entries.lanes(context.draws, amounts.len());
                for (row, (time, &amount)) in rows.enumerate() {
                    let (entry, integral) =
                        (entries.column().at(row), &integrals.each[group(row)].integral);
                    let most = (MOST_BEFORE_ENTRY / ratios.at(row)).min(MOST_TIMES_OWN * amount);
                    let before = integral.amount(0.0, entry).filter(|&before| before <= most);
                    let table = &tables[group(row)];
                    *time =
                        before.map_or(f64::NAN, |y| greater(entry, table.at::<false>(y + amount)));
                }
            }
            None => vectorize!(context.path, F => match &tables[..] {
                [table] => for (time, &amount) in rows {
                    *time = table.at::<F>(amount);
                },
                _ => for (row, (time, &amount)) in rows.enumerate() {
                    *time = tables[group(row)].at::<F>(amount);
                },
            }),
        }
        if self.law.shape().whole {
            // Whole numbers that are large enough lie along a polynomial.
            out.iter_mut().for_each(|time| *time = time.round());
        }
    }
}

impl Sampler for Tables {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let ratios = self.law.cohort().ratios.lanes(context.draws, u.len());
        let (path, ratios, amounts) =
            (context.path, ratios.column(), &mut Scratch::new(u.len())[..]);
        lanes!(path, F, amounts, u, [ratios], |u, [ratio]| standard_exponential::<F>(u) / ratio);
        self.look_up(context, ratios, amounts, out);
        complete(context, u, out, |context, u, out| self.law.invert(context, u, out))
    }

    fn calls_back(&self) -> bool {
        self.law.baseline().integrals().is_none()
    }
}
