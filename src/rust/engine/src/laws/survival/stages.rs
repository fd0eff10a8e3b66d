//! A law's cumulative hazard, as far into its upper tail as is needed.
//!
//! A small hazard ratio, or a late entry, reaches far deeper into that tail than the law's own draws
//! do. A family is accurate there. A law that was set up from a function is not, so it is set up
//! again for ever deeper parts of its tail, and its cumulative hazard is put together from these.

use std::sync::Arc;

use super::baseline::{asked, fill_rows};
use super::Cohort;
use crate::core::{resolve, Law, Nature};
use crate::function::{Asking, Context, Function, Host, PerDraw, Question};
use crate::numeric::column::{Column, Draws};
use crate::numeric::probability::Scale;
use crate::{Error, Result};

/// The share of one stage's mass that the next takes over,
const HANDED_ON: f64 = 1e-4;
/// the least that a stage is relied on for while a deeper one can be had,
const TRUSTED: f64 = 1e-15;
/// and the stages after which a density has underflowed.
const MOST_STAGES: usize = 80;

/// The law from a time on.
pub struct Stage {
    pub law: Arc<dyn Law>,
    pub from: f64,
    /// The cumulative hazard just before then.
    pub before: f64,
}

/// As a [`Function`], the cumulative hazard.
pub(super) struct Stages {
    /// The first is the law itself.
    each: Vec<Stage>,
    columns: Vec<PerDraw>,
}

impl Stages {
    pub fn new(law: Arc<dyn Law>, deeper: Vec<Stage>) -> Self {
        let columns = law.per_draw().into_iter().filter(|values| values.count() > 1);
        let columns = columns.map(|values| PerDraw { values, is_number: true }).collect();
        let first = Stage { law, from: f64::NEG_INFINITY, before: 0.0 };
        Self { each: [first].into_iter().chain(deeper).collect(), columns }
    }

    pub fn law(&self) -> &Arc<dyn Law> {
        &self.each[0].law
    }

    pub fn laws(&self) -> impl Iterator<Item = &dyn Law> {
        self.each.iter().map(|stage| &*stage.law)
    }

    /// Has each row answered by the last stage that `has_begun` for its `x`.
    pub fn ask(
        &self,
        context: &mut Context,
        x: &[f64],
        out: &mut [f64],
        has_begun: impl Fn(&Stage, f64) -> bool,
        answer: impl Fn(&Stage, &mut Context, &[f64], &mut [f64]) -> Result<()>,
    ) -> Result<()> {
        if let [only] = &self.each[..] {
            return answer(only, context, x, out);
        }
        let place = |&x: &f64| self.each[1..].partition_point(|stage| has_begun(stage, x));
        let places: Vec<usize> = x.iter().map(place).collect();
        self.each.iter().enumerate().try_for_each(|(place, stage)| {
            let is_own = |row: usize| places[row] == place;
            fill_rows(context, out, is_own, |row| x[row], |c, x, out| answer(stage, c, x, out))
        })
    }

    /// Adds stages until the latest entry lies in the last, and the least ratio leaves less than
    /// the tolerance beyond what that is trusted for. Returns what it leaves beyond its floor.
    pub fn deepen(
        &mut self,
        context: &mut Context,
        cohort: &Cohort,
        pilots: &[usize],
    ) -> Result<f64> {
        loop {
            let last = &self.each[self.each.len() - 1];
            let floor = last.law.floors()[1];
            if floor == 0.0 {
                return Ok(0.0);
            }
            // How deep in the last stage the latest entry lies, and the last time that is followed.
            let mut depth = |time: &dyn Fn(usize) -> f64| {
                let times: Vec<f64> = pilots.iter().map(|&draw| time(draw)).collect();
                let values = asked(&mut context.at(pilots), &times, |c, x, out| {
                    self.evaluate(c, Asking::ForSetUp, &[x], out)
                })?;
                Result::Ok(values.into_iter().fold(0.0, f64::max) - last.before)
            };
            let entered = depth(&|draw| cohort.entries.at(draw).next_down())?;
            let followed = depth(&|draw| last_time(&*last.law, draw).min(cohort.horizon))?;
            let left = |floor: f64| match followed + floor.ln() {
                ..0.0 => 0.0,
                _ => ((entered + floor.ln()).min(0.0) * cohort.ratio_range[0]).exp(),
            };
            let is_enough = followed <= -HANDED_ON.ln()
                || (entered <= -HANDED_ON.ln()
                    && left(floor.max(TRUSTED)) <= cohort.tolerance / 4.0);
            if is_enough || last.law.shape().period > 1 || self.each.len() > MOST_STAGES {
                return Ok(left(floor));
            }
            let context = &mut context.with(Draws::Same(0));
            let quantile = |c: &mut Context, p: &[f64], out: &mut [f64]| {
                last.law.quantile(c, p, Scale::UPPER, out)
            };
            let from = asked(context, &[HANDED_ON], quantile)?[0].max(last.from.next_up());
            // All is known if the law ends here.
            if from >= last.law.ends(0)[1] {
                return Ok(0.0);
            }
            let Some(law) = refitted_from(&*last.law, context, from)? else {
                return Ok(left(floor));
            };
            let mut before = [0.0];
            self.evaluate(context, Asking::ForSetUp, &[&[from.next_down()]], &mut before)?;
            self.each.push(Stage { law, from, before: before[0] });
        }
    }
}

/// The last time at which a draw may have survivors.
fn last_time(law: &dyn Law, draw: usize) -> f64 {
    match law.ends(draw)[1] {
        // A rough cdf that levels off must not pass for one with an atom there.
        f64::INFINITY if law.shape().nature == Nature::Continuous => f64::INFINITY,
        end => end.next_down(),
    }
}

/// The law from a time on, unless it has too few digits there.
fn refitted_from(law: &dyn Law, context: &mut Context, from: f64) -> Result<Option<Arc<dyn Law>>> {
    let (path, host) = (context.path, &mut Exacting(context.host));
    let context = &mut Context::new(path, host);
    let refitted = law.refitted(context, [from, f64::INFINITY]);
    match refitted.and_then(|law| law.map(|law| resolve(&law, context)).transpose()) {
        Err(error @ (Error::Host | Error::NeedsHost | Error::Restart)) => Err(error),
        outcome => Ok(outcome.ok().flatten()),
    }
}

/// A host to which a warning of accuracy is an error.
struct Exacting<'a>(&'a mut dyn Host);

impl Host for Exacting<'_> {
    fn poll(&mut self) -> Result<()> {
        self.0.poll()
    }

    fn note_evaluations(&mut self, count: usize) -> Result<()> {
        self.0.note_evaluations(count)
    }

    fn note_table(&mut self, bytes: usize) {
        self.0.note_table(bytes);
    }

    fn warn_of_accuracy(&mut self, message: &str, _: f64) -> Result<()> {
        Err(Error::Input(message.into()))
    }

    fn reference(
        &mut self,
        name: &str,
        parameters: &[Column],
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        self.0.reference(name, parameters, question, x, out)
    }
}

impl Function for Stages {
    fn evaluate(
        &self,
        context: &mut Context,
        _: Asking,
        x: &[&[f64]],
        out: &mut [f64],
    ) -> Result<()> {
        context.host.poll()?;
        self.ask(
            context,
            x[0],
            out,
            |stage, time| stage.from <= time,
            |stage, context, times, out| {
                stage.law.cdf(context, times, Scale::LOG_UPPER, out)?;
                out.iter_mut().for_each(|log| *log = stage.before - *log);
                Ok(())
            },
        )
    }

    fn name(&self) -> &str {
        "dist"
    }

    fn per_draw(&self) -> &[PerDraw] {
        &self.columns
    }
}
