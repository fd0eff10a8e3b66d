//! Sets up a cumulative hazard or a survival function, by looking along it for what a search for a
//! root passes over: falls, gaps, jumps, and the end of its digits.
//!
//! A jump shows in the eighth divided difference over a *span* of time, which is next to nothing for
//! a smooth function. A span in which it shows is cut in eight, and so on down to single doubles.

use std::f64::consts::LN_2;
use std::sync::Arc;

use super::baseline::{any_cured, asked, columns_of, Baseline};
use super::cumulative::{ANY_SCALE, FOREVER, LEAST_JUMP, ROUNDING};
use super::{Cohort, Cumulative, Findings, Form, Written};
use crate::fit::subject::rising::Outcome;
use crate::function::{Context, Function};
use crate::laws::per_draw::subjects::FEW_SUBJECTS;
use crate::numeric::column::checked_period;
use crate::numeric::float::{sort_unique, steps};
use crate::numeric::groups::Groups;
use crate::Result;

const PARTS: usize = 8;
/// Where a span is looked at. They are uneven so that the steps of a staircase cannot cancel.
const PLACES: [f64; PARTS + 1] = [0.0, 0.1183, 0.2459, 0.3617, 0.4931, 0.6143, 0.7507, 0.8689, 1.0];
/// A draw's time starts as so many even spans, and as many that grow from `EARLIEST` of it.
const FIRST_SPANS: u32 = 38;
const EARLIEST: f64 = 1e-6;
/// If that leaves out the times from this one on, twice as many more grow from here.
const EARLY_TIME: f64 = 1e-3;
/// A set-up only needs to know if there is a jump, so it follows only the likeliest spans.
const SPANS_IN_SET_UP: usize = 16;
/// A listing gives up past this many, which take some 30 million evaluations.
const MOST_SPANS: f64 = 32_768.0;

/// A survival function has underflowed by this cumulative hazard.
const UNDERFLOW: f64 = 800.0;
/// One that drops to zero from a greater cumulative hazard than this may have rounded to it,
const ROUNDED_FROM: f64 = 30.0;
/// and has if its last value holds for this share of the time, as that before a true end does not.
const LEVEL_FOR: f64 = 1e-13;

#[derive(Clone, Copy)]
struct Span {
    draw: usize,
    /// The cumulative hazard at the draw's entry.
    start: f64,
    ends: [f64; 2],
}

impl Span {
    fn times(&self) -> [f64; PARTS + 1] {
        let [from, to] = self.ends;
        PLACES.map(|place| if place == 1.0 { to } else { from + place * (to - from) })
    }
}

/// The weights of the divided difference, scaled so that any one jump shows at least in full.
fn weights() -> [f64; PARTS + 1] {
    let weight =
        |x: f64| PLACES.iter().filter(|&&y| y != x).map(|y| x - y).product::<f64>().recip();
    let weights = PLACES.map(weight);
    let shown = (1..=PARTS).map(|k| weights[k..].iter().sum::<f64>().abs());
    let least = shown.fold(f64::INFINITY, f64::min);
    weights.map(|weight| weight / least)
}

impl Cumulative {
    pub(super) fn set_up(
        context: &mut Context,
        function: &Arc<dyn Function>,
        written: Written,
        cohort: &Cohort,
    ) -> Result<(Form, Findings)> {
        let mut own = Self::new(function.clone(), written, cohort.clone(), ANY_SCALE, None)?;
        let (pilots, columns) = (cohort.pilots(function.per_draw()), columns_of(&**function));
        let period = checked_period(columns.iter().map(|c| c.count()).collect::<Vec<_>>())?;
        let mut draws =
            Groups::of(&columns, 0..period, FEW_SUBJECTS).map_or(Vec::new(), |g| g.firsts);
        draws.extend(&pilots);
        draws.sort_unstable();
        draws.dedup();
        let context = &mut context.at(&draws);

        // Each draw's median, and then its last time that matters.
        let twice = draws.repeat(2);
        let exponential = |i: usize| if i < draws.len() { LN_2 } else { -cohort.tolerance.ln() };
        let amounts: Vec<f64> = twice
            .iter()
            .enumerate()
            .map(|(i, &d)| exponential(i) / cohort.working_ratio(d))
            .collect();
        let mut medians =
            asked(&mut context.at(&twice), &amounts, |c, x, out| own.times(c, x, out))?;
        let lasts = medians.split_off(draws.len());
        medians.retain(|time| time.is_finite());
        medians.sort_by(f64::total_cmp);
        own.scale = medians.get(medians.len() / 2).copied().unwrap_or(ANY_SCALE);

        let spans = own.first_spans(context, &lasts)?;
        let values = own.along(context, &spans)?;
        own.check_rising(&spans, &values)?;
        let mut findings = Findings::plain(cohort.tolerance / 8.0);
        if written == Written::Survival {
            own.note_rounding(context, draws.len(), &mut findings)?;
        }
        let least = findings.u_error.max(cohort.tolerance);
        findings.atoms = own.find_atoms(context, spans, values, least, SPANS_IN_SET_UP)?.0;
        own.least_atom = (!findings.atoms.is_empty()).then_some(least);
        findings.cured = any_cured(&own, context, &pilots, findings.ends[1])?;
        Ok((Form::Cumulative(own), findings))
    }

    /// As [`Baseline::atoms`], for those with at least the `least` probability.
    pub(super) fn list_atoms(
        &self,
        context: &mut Context,
        amount: f64,
        least: f64,
        most: f64,
    ) -> Result<Option<Vec<f64>>> {
        let last = asked(context, &[amount], |c, x, out| self.times(c, x, out))?;
        let spans = self.first_spans(context, &last)?;
        let values = self.along(context, &spans)?;
        // Kinks and poles keep some spans open for a while too.
        let room = (most + f64::from(2 * FIRST_SPANS)).min(MOST_SPANS) as usize;
        let (atoms, is_whole) = self.find_atoms(context, spans, values, least, room)?;
        Ok(is_whole.then_some(atoms))
    }

    /// In order, spans that cover each row's time from its entry to its `last`.
    fn first_spans(&self, context: &mut Context, lasts: &[f64]) -> Result<Vec<Span>> {
        let (cohort, mut spans) = (&self.cohort, Vec::new());
        let shares = |count: u32| (0..count).map(move |k| f64::from(k) / f64::from(count));
        for (row, start) in self.starts(context, lasts.len())?.into_iter().enumerate() {
            let draw = context.draw(row);
            let (entry, last) =
                (cohort.entries.at(draw), lasts[row].min(cohort.horizon).min(FOREVER));
            let length = last - entry;
            let growing =
                |from: f64, count| shares(count).map(move |k| from * (length / from).powf(k));
            let mut cuts: Vec<f64> = shares(FIRST_SPANS).map(|share| share * length).collect();
            cuts.extend(growing(EARLIEST * length, FIRST_SPANS));
            if EARLIEST * length > 1.0 {
                cuts.extend(growing(EARLY_TIME, 2 * FIRST_SPANS));
            }
            cuts.iter_mut().for_each(|cut| *cut += entry);
            cuts.extend(cohort.breaks.iter().flat_map(|&x| [x.next_down(), x]).chain([last]));
            cuts.retain(|cut| (entry..=last).contains(cut));
            sort_unique(&mut cuts);
            spans.extend(cuts.windows(2).map(|ends| Span {
                draw,
                start,
                ends: [ends[0], ends[1]],
            }));
        }
        Ok(spans)
    }

    /// What has been gathered by each of the spans' times.
    fn along(&self, context: &mut Context, spans: &[Span]) -> Result<Vec<[f64; PARTS + 1]>> {
        let times: Vec<f64> = spans.iter().flat_map(Span::times).collect();
        let draws: Vec<usize> = spans.iter().flat_map(|span| [span.draw; PARTS + 1]).collect();
        let values = asked(&mut context.at(&draws), &times, |c, x, out| self.values(c, x, out))?;
        let gathered = |(span, values): (&Span, &[f64; PARTS + 1])| {
            let mut amounts = values.map(|value| value - span.start);
            if span.ends[0] == self.cohort.entries.at(span.draw) {
                amounts[0] = 0.0;
            }
            amounts
        };
        Ok(spans.iter().zip(values.as_chunks().0).map(gathered).collect())
    }

    fn check_rising(&self, spans: &[Span], amounts: &[[f64; PARTS + 1]]) -> Result<()> {
        let (mut draw, mut highest) = (usize::MAX, 0.0f64);
        for (span, amounts) in spans.iter().zip(amounts) {
            if draw != span.draw {
                (draw, highest) = (span.draw, 0.0);
            }
            for (k, &amount) in amounts.iter().enumerate().skip(1) {
                let is_gap = amount.is_nan();
                if is_gap || amount < highest - ROUNDING * (1.0 + (span.start + amount).abs()) {
                    return Err(self.refusal(
                        is_gap,
                        span.times()[k - usize::from(is_gap)],
                        draw,
                    )?);
                }
                highest = highest.max(amount);
            }
        }
        Ok(())
    }

    /// The jumps with at least the `least` probability, in order, and whether that is all of them.
    /// It need not be if more than `room` spans were open at once.
    fn find_atoms(
        &self,
        context: &mut Context,
        mut spans: Vec<Span>,
        mut amounts: Vec<[f64; PARTS + 1]>,
        least: f64,
        room: usize,
    ) -> Result<(Vec<f64>, bool)> {
        // The probability of a jump for a draw that has gathered so much `before` it.
        let mass = |draw: usize, before: f64, jump: f64| {
            let ratio = self.cohort.working_ratio(draw);
            -(-ratio * before).exp() * (-ratio * jump).exp_m1()
        };
        let (weights, mut is_whole) = (weights(), true);
        let (mut times, mut draws) = (Vec::new(), Vec::new());
        while !spans.is_empty() {
            let suspect = |(span, y): (&Span, &[f64; PARTS + 1])| {
                let shown: f64 = weights.iter().zip(y).map(|(weight, z)| weight * (z - y[0])).sum();
                // No jump is greater than the whole rise, which may be infinite.
                let jump = shown.abs().min(y[PARTS] - y[0]);
                let mass = mass(span.draw, y[0], jump);
                (jump > LEAST_JUMP.max(ROUNDING * y[0]) && mass > least).then_some((mass, *span))
            };
            let mut open: Vec<(f64, Span)> =
                spans.iter().zip(&amounts).filter_map(suspect).collect();
            if open.len() > room {
                open.sort_by(|a, b| b.0.total_cmp(&a.0));
                open.truncate(room);
                is_whole = false;
            }
            spans.clear();
            for (_, span) in open {
                let [from, to] = span.ends;
                if steps(from, to) <= PARTS as u64 {
                    let doubles =
                        std::iter::successors(Some(from.next_up()), |x| Some(x.next_up()));
                    times.extend(doubles.take_while(|&x| x <= to));
                    draws.resize(times.len(), span.draw);
                } else {
                    spans.extend(
                        span.times().windows(2).map(|x| Span { ends: [x[0], x[1]], ..span }),
                    );
                }
            }
            amounts = self.along(context, &spans)?;
        }
        let context = &mut context.at(&draws);
        let jumps = asked(context, &times, |c, x, out| self.jumps(c, x, out))?;
        let earlier: Vec<f64> = times.iter().map(|time| time.next_down()).collect();
        let before = asked(context, &earlier, |c, x, out| self.amounts(c, x, out))?;
        let rows = (0..times.len()).filter(|&i| mass(draws[i], before[i], jumps[i]) > least);
        let mut atoms: Vec<f64> = rows.map(|i| times[i]).collect();
        sort_unique(&mut atoms);
        Ok((atoms, is_whole))
    }

    /// A survival function has sixteen digits near 1, and none once it has rounded to zero.
    fn note_rounding(
        &self,
        context: &mut Context,
        count: usize,
        findings: &mut Findings,
    ) -> Result<()> {
        let starts = self.starts(context, count)?;
        let outcomes =
            self.roots(context, &starts, &vec![UNDERFLOW; count], &vec![f64::NAN; count])?;
        let end =
            |row: usize| if let Outcome::Found(end) = outcomes[row] { end } else { f64::INFINITY };
        let ended: Vec<usize> = (0..count).filter(|&row| end(row).is_finite()).collect();
        let values = |c: &mut Context, x: &[f64], out: &mut [f64]| self.values(c, x, out);
        let last = context.on_rows(&ended, |row| end(row).next_down(), values)?;
        let sooner = context.on_rows(&ended, |row| end(row) * (1.0 - LEVEL_FOR), values)?;
        let mut is_true_end = ended.len() == count && self.function.per_draw().is_empty();
        for ((&row, last), sooner) in ended.iter().zip(last).zip(sooner) {
            if last > ROUNDED_FROM && last == sooner {
                let ratio = self.cohort.working_ratio(context.draw(row));
                findings.floor = findings.floor.max(((starts[row] - last) * ratio).exp());
                is_true_end = false;
            }
        }
        if is_true_end {
            findings.ends[1] = (0..count).map(end).fold(0.0, f64::max);
        }
        let near_one = self.cohort.ratio_range[1] * f64::EPSILON;
        findings.u_error = findings.u_error.max(2.0 * findings.floor).max(near_one);
        findings.limit = (findings.u_error > self.cohort.tolerance).then(|| {
            "`survival`, unlike `cumhazard`, rounds to 0 or to 1 where its power `hazard_ratio` \
             does not"
                .into()
        });
        Ok(())
    }
}
