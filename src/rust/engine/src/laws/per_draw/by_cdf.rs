//! Subjects with a cdf. Each quantile is a root of it.

use super::ways::{bounds_of_rows, roots, values_at};
use super::Model;
use crate::core::{DISCRETE_SLACK, ROUGH_FLOOR};
use crate::fit::subject::rising::Goal;
use crate::function::{Asking, Context, Function, Question};
use crate::laws::user::Role;
use crate::numeric::level::Level;
use crate::numeric::probability::log_if;
use crate::numeric::probe::Probe;
use crate::Result;

/// A smaller step of a cdf between neighbouring doubles is rounding, and no atom.
const LEAST_ATOM: f64 = 1e-12;
/// A smaller tail is too near the rounding of a cdf for a root to mean much.
const LEAST_TAIL: f64 = 1e-14;
/// A cdf may fall by this much, for rounding.
const SLACK: f64 = 1e-11;
/// A root is good to this share of the tolerance, relative to its tail.
const CLOSE: f64 = 1e-3;
/// The allowance for a typed probability is at most this share of its tail, as in a single law.
const MOST_ALLOWANCE: f64 = 1.0 / 1024.0;

#[derive(Clone, Copy)]
pub struct ByCdf {
    /// Whether the values are whole numbers, and the function is asked about those alone.
    pub whole: bool,
    /// Where each search starts,
    pub guess: f64,
    /// and its first step, which is positive.
    pub stride: f64,
}

/// A cdf that is asked only about whole numbers.
struct Floored<'a>(&'a dyn Function);

impl Function for Floored<'_> {
    fn evaluate(&self, c: &mut Context, asking: Asking, x: &[&[f64]], y: &mut [f64]) -> Result<()> {
        self.0.evaluate(c, asking, &[&x[0].iter().map(|x| x.floor()).collect::<Vec<_>>()], y)
    }
}

/// The rows of one question.
struct QuestionRows<'a> {
    cdf: &'a dyn Function,
    bounds: Vec<[f64; 2]>,
    /// The cdf just before the lower bound and at the upper, or NaN if they leave too few digits.
    kept: Vec<[f64; 2]>,
}

impl<'a> QuestionRows<'a> {
    fn new(
        model: &Model,
        cdf: &'a dyn Function,
        context: &mut Context,
        len: usize,
    ) -> Result<Self> {
        let bounds = bounds_of_rows(model, context, len);
        let at_lower = values_at(cdf, context, len, |row| bounds[row][0])?;
        let at_upper = values_at(cdf, context, len, |row| bounds[row][1])?;
        let below =
            |row: usize| if at_lower[row] > 0.0 { bounds[row][0].next_down() } else { f64::NAN };
        let before = values_at(cdf, context, len, below)?;
        let kept = |row: usize| {
            let from = match bounds[row][0] {
                f64::NEG_INFINITY => 0.0,
                // The lower bound is included, with any atom that lies on it.
                _ if before[row] < at_lower[row] - LEAST_ATOM => before[row],
                _ if at_lower[row] > 0.0 && before[row].is_nan() => f64::NAN,
                _ => at_lower[row],
            };
            let to = if bounds[row][1] == f64::INFINITY { 1.0 } else { at_upper[row] };
            let has_digits = (to - from) * model.tolerance() > ROUGH_FLOOR * to;
            // Mass below a start that the user did not choose is not dropped unasked.
            let loses_mass = model.recipe.default_start && from > LEAST_ATOM;
            if from >= 0.0 && to <= 1.0 && has_digits && !loses_mass {
                [from, to]
            } else {
                [f64::NAN; 2]
            }
        };
        Ok(Self { cdf, kept: (0..len).map(kept).collect(), bounds })
    }

    /// The probability up to each row's `point`, or NaN.
    fn probabilities(
        &self,
        context: &mut Context,
        point: impl Fn(usize) -> f64,
    ) -> Result<Vec<f64>> {
        let is_inside =
            |row: usize| (self.bounds[row][0]..self.bounds[row][1]).contains(&point(row));
        let inside = |row| if is_inside(row) { point(row) } else { f64::NAN };
        let mut p = values_at(self.cdf, context, self.bounds.len(), inside)?;
        for (row, (p, [from, to])) in p.iter_mut().zip(&self.kept).enumerate() {
            *p = match (*p - from) / (to - from) {
                _ if !inside(row).is_finite() => f64::from(point(row) >= self.bounds[row][1]),
                share if (0.0..=1.0).contains(&share) => share,
                _ => f64::NAN,
            };
        }
        Ok(p)
    }
}

impl ByCdf {
    pub(super) fn answer(
        self,
        model: &Model,
        context: &mut Context,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        if matches!(question, Question::Density { .. }) && !self.whole {
            return Ok(());
        }
        let own = model.function(Role::Cdf).or_else(|_| model.function(Role::WholeCdf))?;
        let floored = Floored(own);
        let rows =
            QuestionRows::new(model, if self.whole { &floored } else { own }, context, x.len())?;
        match question {
            Question::Cdf(scale) => {
                let found = rows.probabilities(context, |row| x[row])?;
                out.iter_mut().zip(found).for_each(|(out, p)| *out = scale.of_level(Level::of(p)));
            }
            Question::Density { log } => {
                let before = rows.probabilities(context, |row| x[row].next_down())?;
                let at = rows.probabilities(context, |row| x[row])?;
                for (row, out) in out.iter_mut().enumerate() {
                    *out = log_if(log, (at[row] - before[row]).clamp(0.0, 1.0));
                }
            }
            Question::Quantile(scale) => {
                let problem = |row| self.problem(model, &rows, row, scale.level(x[row]));
                let found = roots(rows.cdf, context, x.len(), problem)?;
                for ((out, root), [lower, _]) in out.iter_mut().zip(found).zip(rows.bounds) {
                    *out = if root.is_finite() { root.max(lower) } else { f64::NAN };
                }
            }
        }
        Ok(())
    }

    fn problem(self, model: &Model, rows: &QuestionRows, row: usize, level: Level) -> Option<Goal> {
        let ([lower, upper], [from, to]) = (rows.bounds[row], rows.kept[row]);
        let mut target = if level.is_upper() { to } else { from } + level.0 * (to - from);
        if self.whole {
            // A step that rounding has left just short of a typed probability still takes it.
            target -= (DISCRETE_SLACK * target).min(MOST_ALLOWANCE * level.tail());
        }
        (level.tail() > LEAST_TAIL && !target.is_nan()).then(|| Goal {
            target,
            close: CLOSE * model.tolerance() * level.tail() * (to - from),
            slack: SLACK,
            lower: Probe { x: lower.next_down(), y: from },
            upper,
            guess: self.guess.max(lower),
            stride: self.stride,
        })
    }
}
