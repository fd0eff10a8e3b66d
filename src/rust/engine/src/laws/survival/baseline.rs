//! What event times need of their baseline, and the three forms that it takes.

use std::sync::Arc;

use super::cohort::LAST_EXPONENTIAL;
use super::{Cohort, Cumulative, Hazard, Integrals, OfLaw, Written};
use crate::core::{Law, Nature, Shape, Tails};
use crate::function::{Context, Function};
use crate::numeric::column::{common_period, Values};
use crate::Result;

/// A baseline hazard, gathered since each draw's entry. Hazard ratios play no part in its answers.
///
/// Amounts are finite, and times lie between their draw's entry and the horizon. A method may fail
/// with [`crate::Error::Restart`].
pub(super) trait Baseline {
    fn cohort(&self) -> &Cohort;

    /// The shape of the baseline's own law, leaving aside events that never come.
    fn shape(&self) -> Shape;

    /// Numbers that tell the baselines of the draws apart.
    fn per_draw(&self) -> Vec<Values>;

    /// When each amount is reached, which is never if not by the horizon.
    fn times(&self, context: &mut Context, amounts: &[f64], out: &mut [f64]) -> Result<()>;

    /// What has been gathered by each time.
    fn amounts(&self, context: &mut Context, times: &[f64], out: &mut [f64]) -> Result<()>;

    fn hazards(&self, context: &mut Context, times: &[f64], out: &mut [f64]) -> Result<()>;

    /// What is gathered at once at each time, which is zero except at an atom.
    fn jumps(&self, context: &mut Context, times: &[f64], out: &mut [f64]) -> Result<()>;

    /// In order, finite times that hold all the first draw's jumps until it has gathered `amount`.
    /// `None` if there are more than `most`.
    fn atoms(&self, context: &mut Context, amount: f64, most: f64) -> Result<Option<Vec<f64>>>;

    /// As [`Self::times`] for the many, close amounts of a table, with NaN where there is no answer.
    fn times_for_table(&self, context: &mut Context, amounts: &[f64]) -> Result<Vec<f64>>;

    /// The integrals that groups of draws share, from which they can be drawn with no host.
    fn integrals(&self) -> Option<&Integrals> {
        None
    }
}

/// The [`Baseline::shape`] of one of the user's functions.
pub(super) fn shape_of(function: &dyn Function, has_atoms: bool) -> Shape {
    Shape {
        tails: Tails::Rough,
        by_function: true,
        period: common_period(columns_of(function).iter().map(Values::count)),
        ..Shape::of(if has_atoms { Nature::Mixed } else { Nature::Continuous })
    }
}

pub(super) fn columns_of(function: &dyn Function) -> Vec<Values> {
    function.per_draw().iter().map(|column| column.values.clone()).collect()
}

/// A baseline as the user gives it.
pub enum GivenBaseline {
    Hazard(Arc<dyn Function>),
    Cumulative(Arc<dyn Function>, Written),
    Law(Arc<dyn Law>),
}

/// A baseline that has been set up for a cohort.
pub enum Form {
    Hazard(Hazard),
    Cumulative(Cumulative),
    Law(OfLaw),
}

impl Form {
    pub(super) fn baseline(&self) -> &dyn Baseline {
        match self {
            Self::Hazard(baseline) => baseline,
            Self::Cumulative(baseline) => baseline,
            Self::Law(baseline) => baseline,
        }
    }
}

/// What a set-up has learnt of the draws taken together.
#[derive(Clone)]
pub struct Findings {
    /// Bounds on the times of events that do come.
    pub ends: [f64; 2],
    /// Whether any draw may never have the event.
    pub cured: bool,
    /// Some of the jumps of one of the user's functions, if it has any.
    pub atoms: Vec<f64>,
    pub u_error: f64,
    /// The survival below which the cdf has no digits.
    pub floor: f64,
    /// A clause that says what kept the u-error above the tolerance, if anything did.
    pub limit: Option<String>,
}

impl Findings {
    /// For times from zero on, with nothing of note.
    pub(super) fn plain(u_error: f64) -> Self {
        let ends = [0.0, f64::INFINITY];
        Self { ends, cured: false, atoms: Vec::new(), u_error, floor: 0.0, limit: None }
    }
}

/// Whether any draw may never have the event, judged by the `pilots`.
pub(super) fn any_cured(
    baseline: &dyn Baseline,
    context: &mut Context,
    pilots: &[usize],
    last_time: f64,
) -> Result<bool> {
    let cohort = baseline.cohort();
    // The draw that is likeliest to outlive the horizon may be extreme in no one value.
    let counts = [baseline.shape().period, cohort.ratios.count(), cohort.entries.count()];
    let crossed = baseline.per_draw().len() + counts[1..].iter().filter(|&&n| n > 1).count() > 1;
    let is_unseen = cohort.horizon < last_time && crossed && common_period(counts) > pilots.len();
    if is_unseen && counts[0] > 1 {
        return Ok(true);
    }
    // With one baseline, none is likelier than the latest entry would be with the least ratio.
    let amount = |&draw: &usize| match is_unseen {
        true => LAST_EXPONENTIAL / cohort.ratio_range[0],
        false => cohort.last_amount(draw),
    };
    let amounts: Vec<f64> = pilots.iter().map(amount).collect();
    let mut times = vec![0.0; pilots.len()];
    baseline.times(&mut context.at(pilots), &amounts, &mut times)?;
    Ok(times.contains(&f64::INFINITY))
}

/// What `answer` writes for the points `x`.
pub(super) fn asked(
    context: &mut Context,
    x: &[f64],
    answer: impl FnOnce(&mut Context, &[f64], &mut [f64]) -> Result<()>,
) -> Result<Vec<f64>> {
    let mut out = vec![0.0; x.len()];
    if !x.is_empty() {
        answer(context, x, &mut out)?;
    }
    Ok(out)
}

/// Has `answer` fill in the rows of `out` that are `wanted`, from their `input`.
pub(super) fn fill_rows(
    context: &mut Context,
    out: &mut [f64],
    wanted: impl Fn(usize) -> bool,
    input: impl Fn(usize) -> f64,
    answer: impl FnOnce(&mut Context, &[f64], &mut [f64]) -> Result<()>,
) -> Result<()> {
    let rows: Vec<usize> = (0..out.len()).filter(|&row| wanted(row)).collect();
    let found = context.on_rows(&rows, input, answer)?;
    rows.into_iter().zip(found).for_each(|(row, value)| out[row] = value);
    Ok(())
}
