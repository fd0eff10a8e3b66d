//! The entry points that make a law from a user's density, cdf or quantile function.

use extendr_api::prelude::*;
use variates_engine::fit::cdf::{self, Outcome};
use variates_engine::fit::{density, quantile};
use variates_engine::numeric::limit::Traits;

use crate::calls::numerics::{blame, function};
use crate::fields::{pack, pack_table, Fields};
use crate::r;

fn traits(request: &Fields) -> Traits {
    Traits {
        solves: request.flag("solves"),
        grows: request.flag("grows"),
        interpolates: request.flag("interpolates"),
    }
}

/// Returns the table, the panels, `c(lower, upper, log mass, evaluations, least tail)`, the drops
/// in pairs, and what limits the accuracy.
#[extendr]
fn prepare_density(request: Robj) -> Robj {
    r::entry(|| {
        let request = Fields::new(&request)?;
        let settings = density::Request {
            bounds: request.array("bounds")?,
            breaks: request.doubles("breaks")?,
            log: request.flag("log"),
            tolerance: request.number("tol")?,
        };
        let mut density = function(request.get("density")?);
        let law = density::attempt(&mut density, &settings, traits(&request), &mut r::poll)
            .map_err(|error| blame(&request, error))?;
        let [lower, upper] = law.support;
        let facts = [lower, upper, law.log_mass, law.evaluations as f64, law.least_tail];
        r::list(&[
            pack_table(&law.table)?,
            pack(&law.panels)?,
            r::doubles(&facts)?,
            r::doubles(law.drops.as_flattened())?,
            r::string(&law.limit.cause)?,
            r::doubles(&[f64::from(law.on_whole_numbers())])?,
        ])
    })
}

/// Returns the table, the support, the reach, the levels, the atoms,
/// `c(mass of the atoms, whole, noise, evaluations)` and what limits the accuracy. If the function
/// rises by too little, returns only by how much.
#[extendr]
fn prepare_cdf(request: Robj) -> Robj {
    r::entry(|| {
        let request = Fields::new(&request)?;
        let settings = cdf::Request {
            bounds: request.array("bounds")?,
            breaks: request.doubles("breaks")?,
            tolerance: request.number("tol")?,
            traits: traits(&request),
            raised: request.flag("raised"),
        };
        let (mut f, mut below) = (function(request.get("cdf")?), function(request.get("below")?));
        let outcome = cdf::prepare(&mut f, &mut below, &settings);
        let law = match outcome.map_err(|error| blame(&request, error))? {
            Outcome::Prepared(law) => law,
            Outcome::TooFewDigits(rise) => return r::doubles(&[rise]),
        };
        r::list(&[
            pack_table(&law.table)?,
            r::doubles(&law.support)?,
            r::doubles(&law.reach)?,
            r::doubles(&law.levels)?,
            law.atoms.as_ref().map_or(Ok(Robj::from(())), |atoms| r::doubles(atoms))?,
            r::doubles(&[law.atom_mass, law.whole.into(), law.noise, law.evaluations as f64])?,
            r::string(&law.limit.cause)?,
        ])
    })
}

/// Returns the ends, the range of uniforms, the atoms, the u-error and its cause.
#[extendr]
fn survey_quantile(request: Robj) -> Robj {
    r::entry(|| {
        let request = Fields::new(&request)?;
        let (ends, bounds) = (request.array("ends")?, request.array("bounds")?);
        let mut quantile = function(request.get("quantile")?);
        let found = quantile::survey(&mut quantile, ends, bounds, request.number("tol")?)
            .map_err(|error| blame(&request, error))?;
        r::list(&[
            r::doubles(&found.ends)?,
            r::doubles(&found.range)?,
            r::doubles(&found.atoms)?,
            r::doubles(&[found.limit.error])?,
            r::string(&found.limit.cause)?,
        ])
    })
}

#[extendr]
fn first_passing(request: Robj) -> Robj {
    r::entry(|| {
        let request = Fields::new(&request)?;
        let mut quantile = function(request.get("quantile")?);
        let u = quantile::first_passing(&mut quantile, request.doubles("x")?);
        r::doubles(&u.map_err(|error| blame(&request, error))?)
    })
}

extendr_module! {
    mod continuous;
    fn prepare_density;
    fn prepare_cdf;
    fn survey_quantile;
    fn first_passing;
}
