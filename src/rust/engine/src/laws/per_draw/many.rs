//! The law of subjects that are too many for a set-up each.

use std::sync::Arc;

use super::by_search::Searched;
use super::single::Single;
use super::store::{Store, Wanted, MOST_BYTES};
use super::{Listing, Model, Way, Ways};
use crate::core::moments::of_weights;
use crate::core::sampling::direct;
use crate::core::whole_numbers;
use crate::core::{answer, complete, Law, Moments, Nature, Purpose, Sampler, Shape, Tails};
use crate::fit::table::COVERED_FROM;
use crate::function::{restarting, Context, Question};
use crate::laws::user::Role;
use crate::laws::Listed;
use crate::numeric::column::{Draws, Values};
use crate::numeric::probability::{log_if, Scale};
use crate::{Error, Result};

pub struct Many {
    model: Model,
    ways: Ways,
    shape: Shape,
    u_error: f64,
    searched: Store<Searched>,
    listed: Store<Option<Listed>>,
    singles: Store<Single>,
}

impl Many {
    /// `nature` and `u_error` are those that the pilots have shown.
    pub fn new(model: Model, ways: Ways, nature: Nature, u_error: f64) -> Self {
        let has_density = model.find(Role::Pdf).or(model.find(Role::LogPdf)).is_some();
        let shape = Shape {
            exact_density: nature == Nature::Discrete || has_density,
            whole: model.listing.as_ref().map_or(model.on_whole_numbers(), Listing::is_whole),
            gaps: true,
            tails: if model.is_listed() { Tails::Precise } else { Tails::Rough },
            by_function: true,
            period: model.period,
            ..Shape::of(nature)
        };
        let (searched, listed) = (Store::new(MOST_BYTES), Store::new(MOST_BYTES));
        Self { model, ways, shape, u_error, searched, listed, singles: Store::new(MOST_BYTES) }
    }

    fn answer(
        &self,
        context: &mut Context,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        self.together(context, question, x, out)?;
        complete(context, x, out, |context, x, out| {
            self.by_single_laws(context, x, out, |law, c, x, out| answer(law, c, question, x, out))
        })
    }

    /// Answers for the subjects that raise no doubt, and gives NaN for the others.
    fn together(
        &self,
        context: &mut Context,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let model = &self.model;
        restarting(|| {
            out.fill(f64::NAN);
            let outcome = match (&model.listing, self.ways.to(question)) {
                (Some(listing), _) => {
                    listing.answer((model, &self.listed), context, question, x, out)
                }
                (None, Some(way)) => way.answer((model, &self.searched), context, question, x, out),
                (None, None) => Ok(()),
            };
            if outcome == Err(Error::Restart) {
                self.searched.clear();
                self.listed.clear();
            }
            outcome
        })
    }

    /// Has the single law of each subject `answer` for its rows. Of their warnings only the first is
    /// passed on.
    fn by_single_laws(
        &self,
        context: &mut Context,
        x: &[f64],
        out: &mut [f64],
        answer: impl Fn(&dyn Law, &mut Context, &[f64], &mut [f64]) -> Result<()>,
    ) -> Result<()> {
        let mut has_warned = false;
        for subject in self.singles.look_up(&self.model.columns, context, x.len()) {
            let (draw, rows) = (subject.draw, &subject.rows);
            let context = &mut context.with(Draws::Same(draw));
            let single = self.single(context, &subject)?;
            has_warned = has_warned || single.warn(&self.model, context, draw)?;
            let found =
                context.on_rows(rows, |row| x[row], |c, x, out| answer(&*single.law, c, x, out));
            let found = found.map_err(|error| self.model.blame(draw, error))?;
            rows.iter().zip(found).for_each(|(&row, value)| out[row] = value);
        }
        Ok(())
    }

    /// What `ask` gives for the single law of the context's first draw.
    fn of_first_draw<T>(
        &self,
        context: &mut Context,
        ask: impl FnOnce(&dyn Law, &mut Context) -> Result<T>,
    ) -> Result<T> {
        let subject = &self.singles.look_up(&self.model.columns, context, 1)[0];
        let single = self.single(context, subject)?;
        single.warn(&self.model, context, subject.draw)?;
        ask(&*single.law, context).map_err(|error| self.model.blame(subject.draw, error))
    }

    fn single(&self, context: &mut Context, subject: &Wanted<Single>) -> Result<Arc<Single>> {
        if let Some(single) = &subject.known {
            return Ok(single.clone());
        }
        let single = Arc::new(Single::new(&self.model, context, subject.draw)?);
        self.singles.offer(subject, single.clone(), single.bytes);
        self.singles.note_size(context);
        Ok(single)
    }

    /// The atoms of the context's first draw and their probabilities, if a search has listed them. That
    /// takes a small part of the time of a single law.
    fn terms(&self, context: &mut Context) -> Result<Option<(Vec<f64>, Vec<f64>)>> {
        if !(self.model.on_whole_numbers() && matches!(self.ways.density, Some(Way::Search(_)))) {
            return Ok(None);
        }
        let (context, mut ends) = (&mut context.with(Draws::Same(context.draw(0))), [0.0; 2]);
        for (scale, end) in [Scale::LOWER, Scale::UPPER].into_iter().zip(ends.chunks_mut(1)) {
            self.guess(context, &[COVERED_FROM / 2.0], scale, end)?;
        }
        let Some(x) = whole_numbers(ends, f64::INFINITY) else { return Ok(None) };
        let mut masses = vec![0.0; x.len()];
        self.density(context, &x, false, &mut masses)?;
        Ok(Some(x.into_iter().zip(masses).filter(|&(_, mass)| mass > 0.0).unzip()))
    }

    /// The least and greatest value that `bounds` allow.
    fn ends_within(&self, bounds: [f64; 2]) -> [f64; 2] {
        let whole = [bounds[0].ceil(), bounds[1].floor()];
        match &self.model.listing {
            Some(listing) => listing.ends(bounds).unwrap_or(bounds),
            None if self.shape.whole && whole[0] <= whole[1] => whole,
            None => bounds,
        }
    }
}

impl Law for Many {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn ends(&self, draw: usize) -> [f64; 2] {
        self.ends_within(self.model.bounds(draw))
    }

    fn hull(&self) -> [f64; 2] {
        self.ends_within(self.model.recipe.bounds)
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        self.answer(context, Question::Density { log }, x, out)
    }

    fn cdf(&self, context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.answer(context, Question::Cdf(scale), x, out)
    }

    fn mass(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        match self.shape.nature {
            Nature::Continuous => out.fill(log_if(log, 0.0)),
            Nature::Discrete => self.density(context, x, log, out)?,
            _ => self.by_single_laws(context, x, out, |law, c, x, out| law.mass(c, x, log, out))?,
        }
        Ok(())
    }

    fn quantile(
        &self,
        context: &mut Context,
        p: &[f64],
        scale: Scale,
        out: &mut [f64],
    ) -> Result<()> {
        self.answer(context, Question::Quantile(scale), p, out)
    }

    fn guess(&self, context: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.together(context, Question::Quantile(scale), p, out)
    }

    fn moments(&self, context: &mut Context) -> Result<Moments> {
        match self.terms(context)? {
            Some((x, masses)) => Ok(of_weights(&x, &masses).into()),
            None => self.of_first_draw(context, |law, context| law.moments(context)),
        }
    }

    fn atoms(&self, context: &mut Context, most: f64) -> Result<Option<Vec<f64>>> {
        match self.terms(context)? {
            Some((x, _)) => Ok((x.len() as f64 <= most).then_some(x)),
            None if self.shape.nature == Nature::Continuous => Ok(Some(Vec::new())),
            None => self.of_first_draw(context, |law, context| law.atoms(context, most)),
        }
    }

    fn sampler(self: Arc<Self>, _: &mut Context, _: Purpose) -> Result<Box<dyn Sampler>> {
        Ok(direct(self))
    }

    fn per_draw(&self) -> Vec<Values> {
        self.model.columns.clone()
    }

    fn refitted(&self, context: &mut Context, bounds: [f64; 2]) -> Result<Option<Arc<dyn Law>>> {
        self.of_first_draw(context, |law, context| law.refitted(context, bounds))
    }

    fn knots(&self, draw: usize) -> Vec<f64> {
        let [lower, upper] = self.model.bounds(draw);
        self.model.recipe.breaks.iter().copied().filter(|&x| lower < x && x < upper).collect()
    }

    fn u_error(&self) -> f64 {
        self.u_error
    }
}
