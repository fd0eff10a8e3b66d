//! How many subjects are solved at once, with the function called on long vectors.
//!
//! A way answers for the rows that it is sure of, and leaves the others as they were, which is NaN.

use super::by_search::Searched;
use super::store::Store;
use super::{by_quantile, ByCdf, BySearch, Model};
use crate::fit::subject::rising::{self, Goal, Outcome};
use crate::function::together::together;
use crate::function::{Asking, Context, Function, Question};
use crate::Result;

#[derive(Clone, Copy)]
pub enum Way {
    Search(BySearch),
    Cdf(ByCdf),
    Quantile,
}

/// A question that has no way goes to the single laws.
#[derive(Clone, Copy, Default)]
pub struct Ways {
    pub quantile: Option<Way>,
    pub cdf: Option<Way>,
    pub density: Option<Way>,
}

impl Ways {
    pub(super) fn to(self, question: Question) -> Option<Way> {
        match question {
            Question::Quantile(_) => self.quantile,
            Question::Cdf(_) => self.cdf,
            Question::Density { .. } => self.density,
        }
    }
}

impl Way {
    /// `store` must be used with one search only.
    pub(super) fn answer(
        self,
        (model, store): (&Model, &Store<Searched>),
        context: &mut Context,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        match self {
            Self::Search(way) => way.answer((model, store), context, question, x, out),
            Self::Cdf(way) => way.answer(model, context, question, x, out),
            Self::Quantile => by_quantile::answer(model, context, question, x, out),
        }
    }
}

/// The function of each row's draw at `point(row)`. It is not asked about a point that is not finite,
/// and is NaN there and where it fails.
pub fn values_at(
    function: &dyn Function,
    context: &mut Context,
    len: usize,
    point: impl Fn(usize) -> f64,
) -> Result<Vec<f64>> {
    let mut values: Vec<f64> = (0..len).map(point).collect();
    let rows: Vec<usize> = (0..len).filter(|&row| values[row].is_finite()).collect();
    let evaluate = |context: &mut Context, x: &[f64], out: &mut [f64]| {
        function.evaluate(context, Asking::Astray, &[x], out)
    };
    let found = context.on_rows(&rows, |row| values[row], evaluate)?;
    values.fill(f64::NAN);
    rows.into_iter().zip(found).for_each(|(row, y)| values[row] = y);
    Ok(values)
}

/// The bounds of each of the first `len` rows.
pub fn bounds_of_rows(model: &Model, context: &Context, len: usize) -> Vec<[f64; 2]> {
    (0..len).map(|row| model.bounds(context.draw(row))).collect()
}

/// For each row that has a `problem`, the least point at which the function reaches its target. It is
/// NaN for the others, and where the function falls or fails on the way.
pub fn roots(
    function: &dyn Function,
    context: &mut Context,
    len: usize,
    problem: impl Fn(usize) -> Option<Goal>,
) -> Result<Vec<f64>> {
    let problems: Vec<(usize, Goal)> =
        (0..len).filter_map(|row| Some((row, problem(row)?))).collect();
    let draws: Vec<usize> = problems.iter().map(|&(row, _)| context.draw(row)).collect();
    let mut found = vec![f64::NAN; len];
    let start = |i: usize, asker| rising::solve(asker, problems[i].1);
    together((function, Asking::Astray), context, &draws, start, |i, outcome| {
        if let Outcome::Found(x) = outcome {
            found[problems[i].0] = x;
        }
        Ok(())
    })?;
    Ok(found)
}
