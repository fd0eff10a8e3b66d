//! The correlations of all pairs of margins together, and the copula that has those asked for.

use super::{Coefficient, Key, Matcher};
use crate::core::resolve;
use crate::error::ensure;
use crate::function::Context;
use crate::laws::multivariate::matrix::{nearest_correlations, pairs, Spectrum, Square};
use crate::laws::multivariate::Margin;
use crate::numeric::column::Draws;
use crate::Result;

/// How far a computed correlation may be from the one asked for. The rest of the promised 1e-4 is
/// left to the computation.
const SLACK: f64 = 8e-5;
/// About how many of a margin's quantiles its correlations need.
const NODES: f64 = 2000.0;
/// An eigenvalue this far below zero is rounding.
const ROUNDING: f64 = 1e-12;
/// A margin counts as constant if it is so outside two tails of this mass.
const RARE: f64 = 1e-12;

/// What comes of asking for a matrix of correlations. Margins are named by their places.
#[derive(Debug)]
pub enum Matched {
    /// `achieved` has NaN for a margin that is constant.
    Copula { copula: Square, achieved: Square },
    /// A margin has no finite variance, which Pearson's measure needs.
    NoVariance(usize),
    /// It has none, or has it too far out in its tails.
    FarVariance(usize),
    /// A constant margin was asked to be correlated.
    Constant(usize),
    /// A pair cannot have its correlation. The ends of its `range` have the fewest digits that can be
    /// asked for.
    OutOfRange { pair: [usize; 2], range: [f64; 2] },
    /// Each pair can, but not all together. `pair` is the furthest from the `nearest` set that can be.
    NotTogether { pair: [usize; 2], nearest: Square },
}

/// The correlations that some margins can have.
pub struct Correlations<'a> {
    matcher: Matcher<'a>,
    /// `None` for a margin that has no correlations.
    keys: Vec<Option<Key>>,
}

fn is_unbounded(variance: Option<f64>) -> bool {
    variance.is_some_and(|variance| !variance.is_finite())
}

impl<'a> Correlations<'a> {
    /// `variances` holds those that are known and that the measure needs.
    pub fn new(
        context: &'a mut Context,
        margins: &[Margin],
        variances: &[Option<f64>],
        measure: Coefficient,
        df: f64,
    ) -> Result<Self> {
        let mut matcher = Matcher::new(context.with(Draws::From(0)), measure, df)?;
        let add = |(margin, &variance): (&Margin, &Option<f64>)| {
            if is_unbounded(variance) || margin.law.shape().period > 1 {
                return Ok(None);
            }
            let quantiles = margin.quantiles(&mut matcher.context, NODES)?;
            let scores = |context: &mut Context, levels: &[f64]| {
                let mut values = vec![0.0; levels.len()];
                quantiles.at_levels(context, levels, &mut values)?;
                margin.to_scores(&mut values);
                Ok(values)
            };
            matcher.add(&scores, variance.unwrap_or(f64::NAN))
        };
        let keys = margins.iter().zip(variances).map(add).collect::<Result<_>>()?;
        Ok(Self { matcher, keys })
    }

    /// Each pair below the diagonal whose margins both have correlations, with their keys.
    fn pairs(&self) -> Vec<([usize; 2], [Key; 2])> {
        let below = (0..self.keys.len()).flat_map(|i| (0..i).map(move |j| [i, j]));
        below.filter_map(|[i, j]| Some(([i, j], [self.keys[i]?, self.keys[j]?]))).collect()
    }

    /// With 1 for a margin and itself if it has correlations, and NaN elsewhere.
    fn blank(&self) -> Square {
        let entry =
            |[i, j]: [usize; 2]| if i == j && self.keys[i].is_some() { 1.0 } else { f64::NAN };
        Square::from_fn(self.keys.len(), entry)
    }

    /// The margins' correlations when the copula has these.
    pub fn under(&mut self, copula: &Square) -> Result<Square> {
        let mut achieved = self.blank();
        for (at, keys) in self.pairs() {
            achieved.set_both(at, self.matcher.correlation(keys, copula[at])?);
        }
        Ok(achieved)
    }

    /// Matches each pair by itself, and then sees whether they go together.
    fn solve(&mut self, wanted: &Square) -> Result<Matched> {
        let (mut copula, mut achieved) = (Square::identity(self.keys.len()), self.blank());
        for (at, keys) in self.pairs() {
            let found = self.matcher.solve(keys, wanted[at])?;
            copula.set_both(at, found.rho);
            achieved.set_both(at, found.achieved);
        }
        if let Some((pair, keys)) = self.worst_pair(&achieved, wanted) {
            let mut end =
                |side| self.matcher.correlation(keys, side).map(|end| shortest(end, side));
            return Ok(Matched::OutOfRange { pair, range: [end(-1.0)?, end(1.0)?] });
        }
        if Spectrum::of(&mut self.matcher.context, copula.clone())?.extremes()[0] < -ROUNDING {
            copula = nearest_correlations(&mut self.matcher.context, &copula)?;
            achieved = self.under(&copula)?;
            if let Some((pair, _)) = self.worst_pair(&achieved, wanted) {
                let known = |at| if achieved[at].is_nan() { wanted[at] } else { achieved[at] };
                let nearest = Square::from_fn(wanted.size(), known);
                return Ok(Matched::NotTogether { pair, nearest });
            }
        }
        Ok(Matched::Copula { copula, achieved })
    }

    /// The first of the pairs that are furthest from what was wanted, if any is too far.
    fn worst_pair(&self, achieved: &Square, wanted: &Square) -> Option<([usize; 2], [Key; 2])> {
        let gap = |at: [usize; 2]| (achieved[at] - wanted[at]).abs();
        let too_far = pairs(wanted.size()).filter(|&[i, j]| i > j && gap([i, j]) > SLACK);
        let [i, j] =
            too_far.reduce(|worst, at| if gap(at) > gap(worst) + ROUNDING { at } else { worst })?;
        Some(([j, i], [self.keys[i]?, self.keys[j]?]))
    }
}

/// The lower (`side` -1) or upper (1) end of a range, to three decimals if that can be asked for, and
/// else to four.
fn shortest(end: f64, side: f64) -> f64 {
    let [short, long] = [1e3, 1e4].map(|scale| (end * scale).round() / scale);
    if side * (short - end) <= SLACK {
        short
    } else {
        long
    }
}

/// The copula with `df` degrees of freedom under which the margins have the `wanted` correlations.
pub fn match_copula(
    context: &mut Context,
    margins: &[Margin],
    wanted: &Square,
    measure: Coefficient,
    df: f64,
) -> Result<Matched> {
    ensure(wanted.size() == margins.len(), "its correlations do not match its margins")?;
    let pearson = measure == Coefficient::Pearson;
    let variance =
        |margin: &Margin| Ok(if pearson { margin.moments(context)?.variance } else { None });
    let variances: Vec<Option<f64>> = margins.iter().map(variance).collect::<Result<_>>()?;
    if let Some(j) = variances.iter().position(|&variance| is_unbounded(variance)) {
        return Ok(Matched::NoVariance(j));
    }
    let mut correlations = Correlations::new(context, margins, &variances, measure, df)?;
    for j in (0..margins.len()).filter(|&j| correlations.keys[j].is_none()) {
        let (context, mut ends) = (&mut correlations.matcher.context, [0.0; 2]);
        resolve(&margins[j].law, context)?.invert(context, &[RARE, 1.0 - RARE], &mut ends)?;
        if pearson && ends[0] != ends[1] {
            return Ok(Matched::FarVariance(j));
        } else if (0..margins.len()).any(|i| i != j && wanted[[i, j]] != 0.0) {
            return Ok(Matched::Constant(j));
        }
    }
    correlations.solve(wanted)
}
