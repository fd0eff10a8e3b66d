//! The correlation that a Gaussian or t copula gives two margins, and the copula that gives a
//! wanted one. Both are computed, to within 1e-4, and nothing is simulated.
//!
//! Each margin becomes a step function (`steps`). A pair is then a power series (`series`), or
//! where that cannot serve, a sum over a grid (`grid`). `matching` puts the pairs together.

mod copula;
mod grid;
mod matching;
mod series;
mod steps;

pub(crate) use copula::ln_1p;
pub use copula::Copula;
pub use matching::{match_copula, Correlations, Matched};

use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_2, PI};

use crate::function::Context;
use crate::numeric::level::Level;
use crate::numeric::simd::Path;
use crate::{Error, Result};
use grid::Axis;
use series::HermiteSeries;
use steps::Steps;

/// The error allowed to a series, and to the search. With that of the steps they stay well in 1e-4.
const SERIES_ERROR: f64 = 2e-5;
const SEARCH_ERROR: f64 = 1e-5;
/// The turns that a search usually takes, and the angle past which each becomes costly.
const QUICK_TURNS: usize = 4;
const STEEP: f64 = 1.2;
/// A margin whose draws tie less often than this has the ranks of a continuous one.
const NO_TIES: f64 = 1e-6;
/// The orders that a series is tried at. A t copula, whose series cost far more, stops one short.
const ORDERS: [usize; 4] = [24, 96, 384, 1536];
/// The variance that one cell of a grid may lose. A smooth margin then has about 500 cells for a
/// covariance, and 260 for Kendall's measure, which cost them 1e-5 and 3e-5.
const COVARIANCE_LOSS: f64 = 3e-8;
const CONCORDANCE_LOSS: f64 = 6e-8;
/// A grid of this many cells takes about a second.
const MOST_CELLS: usize = 1 << 24;

/// Spearman's and Kendall's treat ties as R's `cor()` does: mid-ranks, and tau-b.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Coefficient {
    Pearson,
    Spearman,
    Kendall,
}

struct Setting {
    copula: Copula,
    path: Path,
}

/// A margin's steps, and what has been worked out from them so far.
struct Stepped {
    steps: Steps,
    untied: f64,
    series: Vec<HermiteSeries>,
    /// By how many times the loss was halved.
    axes: HashMap<i32, Axis>,
}

/// Names a margin. Margins that differ only in ways the measure ignores often share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Key(usize);

/// A margin's values at some [`Level`]s.
type AtLevels<'a> = &'a dyn Fn(&mut Context, &[f64]) -> Result<Vec<f64>>;

/// Works on one pair of margins at a time.
struct Matcher<'a> {
    measure: Coefficient,
    setting: Setting,
    context: Context<'a>,
    margins: Vec<Stepped>,
    /// The one margin that stands for all those without ties under a measure of ranks.
    uniform: Option<Key>,
    solved: HashMap<([Key; 2], u64), Match>,
}

/// The copula's correlation, and the margins' under it.
#[derive(Clone, Copy, Debug)]
struct Match {
    rho: f64,
    achieved: f64,
}

impl<'a> Matcher<'a> {
    fn new(context: Context<'a>, measure: Coefficient, df: f64) -> Result<Self> {
        let setting = Setting { copula: Copula::new(df)?, path: context.path };
        let (margins, solved) = Default::default();
        Ok(Self { measure, setting, context, margins, uniform: None, solved })
    }

    /// Takes in a margin by its `quantile` function of [`Level`]s. `variance` is NaN if not known.
    /// `None` if the margin has no correlations.
    fn add(&mut self, quantile: AtLevels, variance: f64) -> Result<Option<Key>> {
        self.context.host.poll()?;
        if self.measure == Coefficient::Pearson {
            return Ok(self.find(quantile, variance)?.map(|steps| self.keep(steps)));
        }
        if self.uniform.is_none() {
            let identity = |_: &mut Context, levels: &[f64]| {
                Ok(levels.iter().map(|&l| Level(l).minus(Level::ZERO)).collect())
            };
            self.uniform = self.find(&identity, f64::NAN)?.map(|steps| self.keep(steps));
        }
        let Some(uniform) = self.uniform else { return Ok(None) };
        Ok(self.find(quantile, f64::NAN)?.map(|steps| {
            let ties = self.margins[uniform.0].untied - steps.untied();
            if ties.abs() < NO_TIES {
                uniform
            } else {
                self.keep(steps)
            }
        }))
    }

    fn find(&mut self, quantile: AtLevels, variance: f64) -> Result<Option<Steps>> {
        let quantile = &mut |levels: &[f64]| quantile(&mut self.context, levels);
        Steps::find(quantile, variance, self.measure, &self.setting.copula, self.setting.path)
    }

    fn keep(&mut self, steps: Steps) -> Key {
        Key(self.margins.iter().position(|margin| margin.steps == steps).unwrap_or_else(|| {
            let untied = steps.untied();
            self.margins.push(Stepped { steps, untied, series: vec![], axes: HashMap::new() });
            self.margins.len() - 1
        }))
    }

    /// The margins' correlation when the copula's is `rho`.
    fn correlation(&mut self, pair: [Key; 2], rho: f64) -> Result<f64> {
        self.context.host.poll()?;
        self.at_angle(pair, rho.clamp(-1.0, 1.0).asin())
    }

    /// The copula that gives `target`, or comes nearest to it.
    fn solve(&mut self, pair: [Key; 2], target: f64) -> Result<Match> {
        if let Some(&found) = self.solved.get(&(pair, target.to_bits())) {
            return Ok(found);
        }
        self.context.host.poll()?;
        let found = self.search(pair, target)?;
        self.solved.insert((pair, target.to_bits()), found);
        Ok(found)
    }

    /// The secant method in the angle, in which even a pair of jumps has a bounded slope.
    fn search(&mut self, pair: [Key; 2], target: f64) -> Result<Match> {
        // What normal margins would need. Where they are normal, this is kept to the last digit.
        let guess = match self.measure {
            _ if target.abs() == 1.0 => target,
            Coefficient::Pearson => target,
            Coefficient::Spearman => 2.0 * (PI / 6.0 * target).sin(),
            Coefficient::Kendall => (FRAC_PI_2 * target).sin(),
        };
        let mut bracket = [-FRAC_PI_2, FRAC_PI_2];
        let (mut rho, mut angle, mut last) = (guess, guess.asin(), (0.0, 0.0));
        let mut reachable = false;
        for turn in 0.. {
            // Most searches end before the range, which costs more than they do, comes into doubt.
            if !reachable && (turn >= QUICK_TURNS || angle.abs() > STEEP) {
                if let Some(end) = self.end_short_of(pair, target)? {
                    return Ok(end);
                }
                reachable = true;
            }
            let achieved = self.at_angle(pair, angle)?;
            bracket[usize::from(achieved > target)] = angle;
            // The bracket closes first only where a change of method leaves a tiny jump.
            if (achieved - target).abs() <= SEARCH_ERROR || bracket[1] - bracket[0] < 1e-7 {
                return Ok(Match { rho, achieved });
            }
            let secant = angle + (target - achieved) * (angle - last.0) / (achieved - last.1);
            let trusted = secant > bracket[0]
                && secant < bracket[1]
                && (turn < 2 * QUICK_TURNS || turn % 2 == 0);
            last = (angle, achieved);
            angle = if trusted { secant } else { bracket[0].midpoint(bracket[1]) };
            rho = angle.sin();
        }
        unreachable!("every second turn halves the bracket")
    }

    /// The end of the pair's range, if `target` is there or beyond.
    fn end_short_of(&mut self, pair: [Key; 2], target: f64) -> Result<Option<Match>> {
        for rho in [-1.0, 1.0] {
            let achieved = self.at_angle(pair, rho * FRAC_PI_2)?;
            if rho * (target - achieved) >= 0.0 {
                return Ok(Some(Match { rho, achieved }));
            }
        }
        Ok(None)
    }

    fn at_angle(&mut self, pair: [Key; 2], angle: f64) -> Result<f64> {
        let kendall = self.measure == Coefficient::Kendall;
        if angle == 0.0 && self.setting.copula.is_normal() {
            return Ok(0.0);
        }
        if kendall && pair.map(Some) == [self.uniform; 2] {
            return Ok(angle / FRAC_PI_2);
        }
        let [a, b] = pair.map(|Key(i)| &self.margins[i]);
        let scale = if kendall { (a.untied * b.untied).sqrt() } else { 1.0 };
        let found = match (angle.abs() >= FRAC_PI_2, kendall) {
            (true, false) => a.steps.sum_over_overlaps(&b.steps, angle < 0.0, |p, x, y| p * x * y),
            // Draws that are tied in neither margin are all concordant, or all discordant.
            (true, true) => {
                let either =
                    a.steps.sum_over_overlaps(&b.steps, angle < 0.0, |p, _, _| p * (1.0 - p));
                (a.untied + b.untied - either).copysign(angle)
            }
            (false, true) => self.by_grid(pair, angle)?,
            (false, false) => match self.by_series(pair, angle.sin()) {
                Some(found) => found,
                None => self.by_grid(pair, angle)?,
            },
        };
        Ok((found / scale).clamp(-1.0, 1.0))
    }

    fn by_series(&mut self, pair: [Key; 2], rho: f64) -> Option<f64> {
        let tries = ORDERS.len() - usize::from(!self.setting.copula.is_normal());
        ORDERS[..tries].iter().enumerate().find_map(|(turn, &order)| {
            for Key(i) in pair {
                let Stepped { steps, series, .. } = &mut self.margins[i];
                if series.len() == turn {
                    series.push(HermiteSeries::new(steps, order, &self.setting));
                }
            }
            let [a, b] = pair.map(|Key(i)| &self.margins[i].series[turn]);
            let (found, bound) = a.correlation(b, rho);
            (bound <= SERIES_ERROR).then_some(found)
        })
    }

    fn by_grid(&mut self, pair: [Key; 2], angle: f64) -> Result<f64> {
        // Joining steps makes false ties, whose cost to Kendall's measure grows as the secant does.
        let (loss, halvings) = match self.measure {
            Coefficient::Kendall => (CONCORDANCE_LOSS, (-1.5 * angle.cos().log2()).round() as i32),
            _ => (COVARIANCE_LOSS, 0),
        };
        for Key(i) in pair {
            let Stepped { steps, axes, .. } = &mut self.margins[i];
            let coarse = || Axis::new(steps.coarsened(loss / 2f64.powi(halvings)), &self.setting);
            axes.entry(halvings).or_insert_with(coarse);
        }
        let mut axes = pair.map(|Key(i)| &self.margins[i].axes[&halvings]);
        // The longer side fills the vectors.
        axes.sort_by_key(|axis| axis.steps.depths.len());
        if axes[0].steps.depths.len() * axes[1].steps.depths.len() > MOST_CELLS {
            return Err(Error::Input(
                "Kendall's correlation cannot be computed this near to 1 or -1 for margins that \
                 have ties and so many values. Use method = \"spearman\"."
                    .into(),
            ));
        }
        let poll = &mut || self.context.host.poll();
        match self.measure {
            Coefficient::Kendall => grid::concordance(axes, angle, &self.setting, poll),
            _ => grid::covariance(axes, angle, &self.setting, poll),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::function::Offline;
    use statrs::distribution::{ContinuousCDF, Normal};

    type Quantile = fn(Level) -> f64;

    fn normal(level: Level) -> f64 {
        Normal::standard().inverse_cdf(level.tail()) * level.0.signum()
    }

    fn coin(level: Level) -> f64 {
        f64::from(level.is_upper())
    }

    /// Checks the correlation, and its inverse, against a formula over the whole range.
    fn check(measure: Coefficient, df: f64, margins: [Quantile; 2], formula: impl Fn(f64) -> f64) {
        for path in Path::available() {
            let host = &mut Offline;
            let mut matcher = Matcher::new(Context::new(path, host), measure, df).unwrap();
            let pair = margins.map(|quantile| {
                let f = |_: &mut Context, x: &[f64]| {
                    Ok(x.iter().map(|&l| quantile(Level(l))).collect())
                };
                matcher.add(&f, f64::NAN).unwrap().unwrap()
            });
            for rho in [-1.0, -0.99999, -0.995, -0.6, 0.0, 0.01, 0.3, 0.9, 0.9999, 1.0] {
                let (got, want) = (matcher.correlation(pair, rho).unwrap(), formula(rho));
                assert!((got - want).abs() < 5e-5, "{measure:?} {df} {rho}: {got} {want}");
                let found = matcher.solve(pair, want).unwrap();
                assert!((formula(found.rho) - want).abs() < 6e-5, "{rho}: {found:?}");
            }
        }
    }

    #[test]
    fn lognormals_follow_their_formula() {
        let margins: [Quantile; 2] = [|l| normal(l).exp(), |l| 1e200 * (3.0 * normal(l)).exp()];
        let formula = |rho: f64| (3.0 * rho).exp_m1() / (1f64.exp_m1() * 9f64.exp_m1()).sqrt();
        check(Coefficient::Pearson, f64::INFINITY, margins, formula);
    }

    #[test]
    fn two_coins_follow_the_arcsine_under_every_measure_and_copula() {
        for measure in [Coefficient::Pearson, Coefficient::Spearman, Coefficient::Kendall] {
            for df in [0.5, 4.0, f64::INFINITY] {
                check(measure, df, [coin, coin], |rho| rho.asin() / FRAC_PI_2);
            }
        }
    }

    #[test]
    fn a_coin_and_a_normal_follow_their_formulas() {
        let pair: [Quantile; 2] = [coin, normal];
        check(Coefficient::Pearson, f64::INFINITY, pair, |rho| rho / FRAC_PI_2.sqrt());
        let half_angle = |rho: f64| (rho / 2f64.sqrt()).asin() / PI;
        check(Coefficient::Spearman, f64::INFINITY, pair, |rho| 12f64.sqrt() * half_angle(rho));
        check(Coefficient::Kendall, f64::INFINITY, pair, |rho| 8f64.sqrt() * half_angle(rho));
    }

    #[test]
    fn t_margins_of_a_t_copula_have_its_correlation() {
        // The quantile of the t on four degrees of freedom.
        let t: Quantile = |level| {
            let root = (4.0 * level.tail() * (1.0 - level.tail())).sqrt();
            -2.0 * ((root.acos() / 3.0).cos() / root - 1.0).max(0.0).sqrt() * level.0.signum()
        };
        check(Coefficient::Pearson, 4.0, [t, t], |rho| rho);
    }

    #[test]
    fn a_constant_or_a_margin_with_no_variance_has_no_correlation() {
        let host = &mut Offline;
        let mut matcher =
            Matcher::new(Context::new(Path::fastest(), host), Coefficient::Pearson, 5.0).unwrap();
        for quantile in [|_| 3.0, |l: Level| l.tail().powf(-0.5) * -l.0.signum()] as [Quantile; 2] {
            let f =
                |_: &mut Context, x: &[f64]| Ok(x.iter().map(|&l| quantile(Level(l))).collect());
            assert_eq!(matcher.add(&f, f64::NAN), Ok(None));
        }
    }
}
