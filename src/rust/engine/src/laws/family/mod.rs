//! The named families, a file each. A family gives exact answers, which may be slow, and kernels,
//! which are fast and may hand a lane back as NaN. [`crate::laws::family::Member`] joins the two.

mod bernoulli;
mod beta;
mod binomial;
mod cauchy;
mod chi_squared;
mod discrete_uniform;
mod exponential;
mod fisher;
mod gamma;
mod geometric;
mod gumbel;
mod hypergeometric;
mod inverse_gamma;
mod laplace;
mod logarithmic;
mod logistic;
mod lognormal;
mod negative_binomial;
mod normal;
mod pareto;
mod poisson;
mod rank_sum;
mod signed_rank;
mod student;
mod triangular;
mod tukey;
mod uniform;
mod weibull;
mod zipf;

pub mod audit;
mod kernel;
pub mod kernels;
mod member;
mod noncentral;
pub mod parameter;
#[cfg(test)]
pub(crate) mod testing;

use crate::core::{Purpose, SEARCH_COST};
use crate::function::Context;
use crate::function::Question;
use crate::numeric::column::Column;
use crate::numeric::simd::Path;
use crate::Result;
pub use member::Member;
use parameter::Parameter;

pub static FAMILIES: [&dyn Family; 29] = [
    &normal::Normal,
    &exponential::Exponential,
    &uniform::Uniform,
    &gamma::Gamma,
    &poisson::Poisson,
    BINOMIAL,
    &student::Student,
    &beta::Beta,
    &negative_binomial::NegativeBinomial,
    &bernoulli::Bernoulli,
    &cauchy::Cauchy,
    &chi_squared::ChiSquared,
    &discrete_uniform::DiscreteUniform,
    &fisher::Fisher,
    &geometric::Geometric,
    &gumbel::Gumbel,
    &hypergeometric::Hypergeometric,
    &inverse_gamma::InverseGamma,
    &laplace::Laplace,
    &logarithmic::Logarithmic,
    &logistic::Logistic,
    &lognormal::Lognormal,
    &pareto::Pareto,
    &rank_sum::RankSum,
    &signed_rank::SignedRank,
    &triangular::Triangular,
    &tukey::Tukey,
    &weibull::Weibull,
    &zipf::Zipf,
];

pub const BINOMIAL: &dyn Family = &binomial::Binomial;

pub fn named(name: &str) -> Option<&'static dyn Family> {
    FAMILIES.iter().copied().find(|family| family.facts().name == name)
}

/// One value of each parameter, in the family's order. One that is left out is NaN.
pub type Point = [f64; 3];
/// The parameters for a block.
pub type Columns<'a> = [Column<'a>; 3];

/// A kernel for quantiles with fixed parameters.
pub type Prepared = Box<dyn Fn(Path, &[f64], &mut [f64]) + Send + Sync>;

const WHOLE_LINE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
const HALF_LINE: [f64; 2] = [0.0, f64::INFINITY];

/// How the family's `invert` works.
#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    /// By a formula, which answers every lane.
    Formula,
    /// By a kernel that takes about this many nanoseconds a lane.
    Kernel(f64),
    /// It has none, and each quantile is searched for.
    Search,
}

impl Method {
    /// As [`crate::core::Shape::cost`].
    pub fn cost(self) -> f64 {
        match self {
            Self::Formula => 0.0,
            Self::Kernel(cost) => cost,
            Self::Search => SEARCH_COST,
        }
    }
}

pub struct Facts {
    pub name: &'static str,
    /// Full names, the first for printing.
    pub titles: &'static [&'static str],
    /// In R's order.
    pub parameters: &'static [Parameter],
    /// Whether its values are whole numbers.
    pub discrete: bool,
    pub method: Method,
    /// Whether the name always means this family, or gives way to the user's own of that name.
    pub reserved: bool,
}

impl Facts {
    const fn continuous(
        name: &'static str,
        titles: &'static [&'static str],
        parameters: &'static [Parameter],
        method: Method,
    ) -> Self {
        Self { name, titles, parameters, discrete: false, method, reserved: true }
    }

    const fn discrete(
        name: &'static str,
        titles: &'static [&'static str],
        parameters: &'static [Parameter],
        method: Method,
    ) -> Self {
        Self { discrete: true, ..Self::continuous(name, titles, parameters, method) }
    }

    const fn unreserved(self) -> Self {
        Self { reserved: false, ..self }
    }
}

/// How parameters that are each in range fail to fit together.
pub enum Misfit {
    /// The parameter with this index must be as described.
    MustBe(usize, &'static str),
    /// Only one of these two may be given.
    OneOf(usize, usize),
}

pub trait Family: Send + Sync {
    fn facts(&self) -> &'static Facts;

    /// A rule must hold throughout any box of parameters at whose corners it does.
    fn misfit(&self, _p: Point) -> Option<Misfit> {
        None
    }

    /// Fills in what a parameter that was left out stands for, where a law should show it.
    fn complete(&self, p: Point) -> Point {
        p
    }

    /// Equal ends make the law a point.
    fn support(&self, p: Point) -> [f64; 2];

    /// The mean and variance, if there is a formula.
    fn moments(&self, p: Point) -> Option<[f64; 2]>;

    /// The density and the cdf, accurate in both tails. A quantile is only a guess, and may be NaN,
    /// unless the family is continuous with a [`Method::Formula`].
    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()>;

    /// The kernel for quantiles.
    fn invert(&self, _path: Path, _p: &Columns, _u: &[f64], out: &mut [f64]) {
        out.fill(f64::NAN);
    }

    /// A quicker kernel for these parameters, if the family has one and the draws pay for it.
    fn prepared(&self, _p: Point, _purpose: Purpose) -> Option<Prepared> {
        None
    }

    /// The kernel for quantiles between two bounds, which are whole for a discrete family.
    fn invert_between(&self, _: Path, _: &Columns, _: [Column; 2], _u: &[f64], out: &mut [f64]) {
        out.fill(f64::NAN);
    }

    /// The kernel for the logarithm of the density, good to about 1e-12.
    fn log_density(&self, _path: Path, _p: &Columns, _x: &[f64], out: &mut [f64]) {
        out.fill(f64::NAN);
    }
}

fn is_given(column: Column) -> bool {
    !column.fixed().is_some_and(f64::is_nan)
}

/// `value`, or `otherwise` if it was left out.
fn given_or(value: f64, otherwise: f64) -> f64 {
    if value.is_nan() {
        otherwise
    } else {
        value
    }
}

/// `ends`, unless the law has no spread and so lies at `point`.
fn unless_point(is_point: bool, point: f64, ends: [f64; 2]) -> [f64; 2] {
    if is_point {
        [point; 2]
    } else {
        ends
    }
}

/// Answers lane by lane.
fn each(p: &Columns, x: &[f64], out: &mut [f64], f: impl Fn(f64, Point) -> f64) -> Result<()> {
    for (i, (out, &x)) in out.iter_mut().zip(x).enumerate() {
        *out = f(x, p.map(|column| column.at(i)));
    }
    Ok(())
}
