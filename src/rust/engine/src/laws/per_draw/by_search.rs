//! Subjects with a density, a pmf or a recurrence. Each is searched for its mass and added up.

use super::store::{Solution, Store};
use super::subjects::own_hints;
use super::ways::{bounds_of_rows, values_at};
use super::Model;
use crate::core::complete;
use crate::fit::subject::{density, terms, Distribution};
use crate::function::together::Asker;
use crate::function::{Context, Question};
use crate::laws::user::Role;
use crate::numeric::level::Level;
use crate::numeric::probability::exp_unless;
use crate::Result;

/// The steps that a density may be searched in, coarsest first,
pub const DENSITY_STEPS: [f64; 3] = [0.04, 0.012, 0.004];
/// and likewise a pmf or a recurrence.
pub const WHOLE_STEPS: [f64; 2] = [0.02, 0.002];

/// The integral over a hull is so accurate that it serves any draw that keeps this share of it.
const LEAST_SHARE: f64 = 0.01;
/// There a tail is told from the bound beside it only to the digits of the whole, so smaller ones
/// get a search of their own.
const LEAST_HULL_TAIL: f64 = 1e-6;

pub type Searched = Option<Box<dyn Distribution + Send + Sync>>;

#[derive(Clone, Copy)]
pub struct BySearch {
    /// The function that is searched.
    pub role: Role,
    /// The share of the distance between the points that are looked at.
    pub step: f64,
    /// Whether the function may drop to zero at once. If not, that is taken for an overflow.
    pub cliffs: bool,
    /// Whether it is also looked at beside the subject's own numbers.
    pub hinted: bool,
    /// How far from zero and from each bound whole numbers are looked at.
    pub reach: f64,
    /// For draws that differ mostly in their bounds, all that any of them keeps. Those with equal
    /// arguments then share one integral over it.
    pub hull: Option<[f64; 2]>,
}

impl BySearch {
    pub fn is_of_density(self) -> bool {
        matches!(self.role, Role::Pdf | Role::LogPdf)
    }

    fn gives_logarithms(self) -> bool {
        matches!(self.role, Role::LogPdf | Role::LogPmf)
    }

    pub(super) fn answer(
        self,
        kept: (&Model, &Store<Searched>),
        context: &mut Context,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        if let Some(hull) = self.hull {
            self.within_hull(hull, kept, context, question, x, out)?;
        }
        complete(context, x, out, |context, x, out| self.own(kept, context, question, x, out))
    }

    /// Answers from a search of each subject.
    fn own(
        self,
        (model, store): (&Model, &Store<Searched>),
        context: &mut Context,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let logs = self.logarithms(model, context, question, x)?;
        let start =
            |draw, asker| self.search(model, draw, model.bounds(draw), model.tolerance(), asker);
        let subjects = store.look_up(&model.columns, context, x.len());
        out.fill(f64::NAN);
        store.solve(model.function(self.role)?, context, subjects, start, |law, rows| {
            for &row in rows {
                out[row] = match question {
                    Question::Quantile(scale) => {
                        law.quantile(scale.level(x[row]).0).unwrap_or(f64::NAN)
                    }
                    Question::Cdf(scale) => scale.of_level(level(&**law, x[row])),
                    Question::Density { log } if self.role == Role::Ratio => {
                        let step = level(&**law, x[row]).minus(level(&**law, x[row].next_down()));
                        exp_unless(log, step.max(0.0).ln())
                    }
                    Question::Density { log } => exp_unless(log, logs[row] - law.log_mass()),
                };
            }
            Ok(())
        })
    }

    /// Answers from one search over `hull` for each set of arguments.
    fn within_hull(
        self,
        hull: [f64; 2],
        (model, store): (&Model, &Store<Searched>),
        context: &mut Context,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let logs = self.logarithms(model, context, question, x)?;
        let bounds = bounds_of_rows(model, context, x.len());
        let finest = Self { step: DENSITY_STEPS[DENSITY_STEPS.len() - 1], ..self };
        let start =
            |draw, asker| finest.search(model, draw, hull, LEAST_SHARE * model.tolerance(), asker);
        let answer = |law: &dyn Distribution, row: usize| {
            let [lower, upper] = bounds[row];
            let [from, to] = bounds[row].map(|bound| law.tails(bound)[0]);
            let kept = Some(to - from).filter(|&kept| kept > LEAST_SHARE)?;
            let usable = |level: Level| (level.tail() > LEAST_HULL_TAIL).then_some(level);
            Some(match question {
                Question::Quantile(scale) => {
                    let level = usable(scale.level(x[row]))?;
                    let p = if level.is_upper() { to } else { from } + level.0 * kept;
                    law.quantile(Level::of(p).0)?.clamp(lower, upper)
                }
                Question::Cdf(scale) if x[row] <= lower => scale.of_level(Level::ZERO),
                Question::Cdf(scale) if x[row] >= upper => scale.of_level(Level::ONE),
                Question::Cdf(scale) => {
                    let p = ((law.tails(x[row])[0] - from) / kept).clamp(0.0, 1.0);
                    scale.of_level(usable(Level::of(p))?)
                }
                Question::Density { log } => {
                    exp_unless(log, logs[row] - law.log_mass() - kept.ln())
                }
            })
        };
        // These have shorter keys than whole subjects do, so one store holds both.
        let subjects = store.look_up(model.arguments(), context, x.len());
        store.solve(model.function(self.role)?, context, subjects, start, |law, rows| {
            rows.iter().for_each(|&row| out[row] = answer(&**law, row).unwrap_or(f64::NAN));
            Ok(())
        })
    }

    async fn search(
        self,
        model: &Model,
        draw: usize,
        bounds: [f64; 2],
        tolerance: f64,
        asker: Asker,
    ) -> Solution<Box<dyn Distribution + Send + Sync>> {
        let own = own_hints(model.first_function().1, draw).filter(|_| self.hinted);
        let hints: &[f64] = &own.chain(model.recipe.breaks.iter().copied()).collect::<Vec<_>>();
        let (Self { step, cliffs, reach, .. }, log) = (self, self.gives_logarithms());
        let whole = terms::Request { bounds, log, reach, step, cliffs, hints };
        let found: Box<dyn Distribution + Send + Sync> = match self.role {
            Role::Pdf | Role::LogPdf => {
                let request = density::Request { bounds, log, tolerance, step, cliffs, hints };
                Box::new(density::integrate(asker, request).await?)
            }
            Role::Ratio => Box::new(terms::multiply(asker, whole).await?),
            _ => Box::new(terms::list(asker, whole).await?),
        };
        let bytes = found.bytes();
        Some((found, bytes))
    }

    /// The logarithm of the function at each of `x`, if the question needs it.
    fn logarithms(
        self,
        model: &Model,
        context: &mut Context,
        question: Question,
        x: &[f64],
    ) -> Result<Vec<f64>> {
        if !matches!(question, Question::Density { .. }) || self.role == Role::Ratio {
            return Ok(Vec::new());
        }
        let bounds = bounds_of_rows(model, context, x.len());
        let is_possible = |row: usize| {
            let ([lower, upper], x) = (bounds[row], x[row]);
            lower <= x && x <= upper && x.is_finite() && (self.is_of_density() || x == x.floor())
        };
        let point = |row| if is_possible(row) { x[row] } else { f64::NAN };
        let mut values = values_at(model.function(self.role)?, context, x.len(), point)?;
        for (row, y) in values.iter_mut().enumerate() {
            if !is_possible(row) {
                *y = f64::NEG_INFINITY;
            } else if !self.gives_logarithms() {
                *y = y.clamp(0.0, f64::INFINITY).ln();
            }
        }
        Ok(values)
    }
}

fn level(law: &dyn Distribution, x: f64) -> Level {
    let [below, above] = law.tails(x);
    Level::between(below, above)
}
