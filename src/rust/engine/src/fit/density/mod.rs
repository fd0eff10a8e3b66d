//! From a density, known only as a function, to a cdf that is accurate in both tails.
//!
//! [`survey`] finds where the mass is, with its peaks, poles and edges. [`refine`] covers that with
//! [`panel`]s until each has been integrated well enough, or as well as the function's own noise
//! allows, and [`Piecewise`] evaluates the result.

mod cap;
mod estimate;
mod extrapolate;
mod panel;
mod piecewise;
mod refine;
mod rough;
mod survey;
mod undefined;

pub use crate::numeric::limit::{Limit, Traits};
pub use piecewise::Piecewise;

use crate::error::Short;
use crate::fit::table::{self, Accuracy, Table};
use crate::numeric::probe::Probe;
use crate::numeric::{Mapping, Poll};
use crate::{Error, Result};

/// The most points at which one set-up evaluates the density.
pub const BUDGET: usize = 1_500_000;

/// A mass too small to matter even relative to a tail of 1e-15, as a share of the whole.
const NEGLIGIBLE: f64 = 1e-23;

pub struct Request<'a> {
    pub bounds: [f64; 2],
    pub breaks: &'a [f64],
    /// Whether the function gives the logarithm of the density.
    pub log: bool,
    /// The largest u-error.
    pub tolerance: f64,
}

pub struct Prepared {
    /// The cdf, in the form that [`Piecewise::new`] reads.
    pub panels: Vec<f64>,
    /// Its u-error includes that of the panels.
    pub table: Table,
    pub support: [f64; 2],
    /// The logarithm of the function's integral.
    pub log_mass: f64,
    pub evaluations: usize,
    /// What most limits the accuracy.
    pub limit: Limit,
    /// The mass of the largest tail in which the function has no digits left, or zero.
    pub least_tail: f64,
    /// Neighbouring doubles between which the density drops, the higher first. If a formula has
    /// overflowed at one, mass that matters is lost.
    pub drops: Vec<[f64; 2]>,
}

impl Prepared {
    /// Whether all the mass lies beside several whole numbers. R's pmfs take any `x` within 1e-7 of
    /// a whole number for that number, and so pass for densities.
    pub fn on_whole_numbers(&self) -> bool {
        let mut starts = self.table.rows.iter().map(|row| row.0[1]);
        let beside = |x: f64| x.abs() < 1e5 && (x - x.round()).abs() < 2e-7 * (1.0 + x.abs());
        let range = starts.clone().next_back().zip(starts.clone().next());
        range.is_some_and(|(last, first)| last - first > 0.5) && starts.all(beside)
    }
}

/// The user's function, with its budget and what it has shown so far.
struct Density<'a> {
    function: &'a mut dyn Mapping,
    log: bool,
    tolerance: f64,
    traits: Traits,
    evaluations: usize,
    /// The negative values, which are handed on as zero until their mass can be judged.
    negatives: Vec<Probe>,
}

impl Density<'_> {
    fn raw(&mut self, x: &[f64]) -> Result<Vec<f64>> {
        self.evaluations += x.len();
        if self.evaluations > BUDGET {
            return Err(Error::Function(format!(
                "has more peaks and edges than can be followed within {BUDGET} evaluations, as \
                 near x = {}. If they are noise, compute it more precisely; if not, narrow `lower` \
                 and `upper`.",
                Short(x[x.len() / 2])
            )));
        }
        let mut values = self.function.evaluate(x)?;
        if !self.log {
            for (y, &x) in values.iter_mut().zip(x).filter(|(y, _)| **y < 0.0) {
                self.negatives.push(Probe { x, y: std::mem::take(y) });
            }
        }
        Ok(values)
    }

    fn logs(&mut self, x: &[f64]) -> Result<Vec<f64>> {
        let mut values = self.raw(x)?;
        if !self.log {
            for y in values.iter_mut().filter(|y| !y.is_nan()) {
                // The library is slow to report the logarithm of zero.
                *y = if *y == 0.0 { f64::NEG_INFINITY } else { y.ln() };
            }
        }
        Ok(values)
    }

    /// The density divided by `exp(shift)`.
    fn scaled(&mut self, x: &[f64], shift: f64) -> Result<Vec<f64>> {
        let mut values = self.raw(x)?;
        let root = (-shift / 2.0).exp();
        for y in &mut values {
            *y = if self.log { (*y - shift).exp() } else { *y * root * root };
        }
        Ok(values)
    }

    /// `scale` holds the logarithms of the mass and of a typical value.
    fn check_sign(&mut self, probes: &[Probe], scale: [f64; 2]) -> Result<Limit> {
        undefined::check_sign(&mut self.negatives, probes, scale, self.tolerance)
    }
}

/// As [`attempt`], but refuses a function that does not allow the tolerance.
pub fn prepare(function: &mut dyn Mapping, request: &Request, poll: Poll) -> Result<Prepared> {
    let law = attempt(function, request, Traits::default(), poll)?;
    law.limit.require(law.table.u_error, request.tolerance)?;
    Ok(law)
}

/// Comes as near the tolerance as the function allows. `poll` is called now and then, and may fail
/// to stop the work.
pub fn attempt(
    function: &mut dyn Mapping,
    request: &Request,
    traits: Traits,
    poll: Poll,
) -> Result<Prepared> {
    let Request { log, tolerance, .. } = *request;
    let mut density =
        Density { function, log, tolerance, traits, evaluations: 0, negatives: Vec::new() };
    let mut integrate = |closer_looks| {
        let survey = survey::survey(&mut density, request, closer_looks)?;
        let cover = refine::cover(&mut density, &survey)?;
        Ok((survey, cover))
    };
    let (mut survey, mut cover) = integrate(0)?;
    // A mass short of 1 may be that of a normalised density with a peak unseen, above all if it
    // is a round weight.
    let mass = survey.log_mass.exp() * cover.mass;
    let explained = 10.0 * (survey.limit.error + cover.limit.error).clamp(1e-10, 1e-3);
    if (0.01..1.0 - explained).contains(&mass) && survey.probes.len() < 100_000 {
        let round = (1e3 * mass - (1e3 * mass).round()).abs() < 1e-6;
        let unbounded = !(request.bounds[1] - request.bounds[0]).is_finite();
        (survey, cover) = integrate(1 + usize::from(round && unbounded))?;
    }
    let log_mass = survey.log_mass + cover.mass.ln();
    let mut limit = density.check_sign(&survey.probes, [log_mass, survey.log_typical])?;
    limit.join(survey.limit);
    limit.join(cover.limit);
    let cdf = Piecewise::new(&cover.panels)?;
    let mut table = table::build(
        &mut |x: &[f64]| cdf.levels(x, poll),
        &table::Request {
            support: survey.support,
            knots: &cdf.knots(),
            accuracy: Accuracy {
                absolute: table_tolerance(limit.error, tolerance),
                relative: 0.75e-6,
                floor: 0.0,
            },
            budget: 4 * BUDGET,
            leave_rough: false,
            least_tail: 0.0,
        },
    )?;
    table.u_error += limit.error;
    Ok(Prepared {
        panels: cover.panels,
        table,
        support: survey.support,
        log_mass,
        evaluations: density.evaluations,
        limit,
        least_tail: cover.least_tail,
        drops: [survey.drops, cover.drops].concat(),
    })
}

/// What the panels' error leaves of the tolerance. Where it leaves too little, a table much finer
/// than the panels would be wasted.
fn table_tolerance(error: f64, tolerance: f64) -> f64 {
    if error < 0.95 * tolerance {
        tolerance - error
    } else {
        (error / 16.0).clamp(tolerance, crate::numeric::noise::LOOSEST)
    }
}
