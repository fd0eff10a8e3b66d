//! The entry points for other packages' families. `R/family-trust.R` evaluates their functions.

use std::ffi::CStr;

use extendr_api::prelude::*;
use variates_engine::laws::family::audit::{searched_quantiles, Audit, Functions, Integral};
use variates_engine::numeric::probability::Scale;
use variates_engine::numeric::search::Lattice;
use variates_engine::{Error, Result};

use crate::function::BATCH;
use crate::r::{self, View};
use crate::record::Record;

/// A `member`, as `member_of()` makes it in R.
struct Member(Robj);

fn one_each(values: Option<Vec<f64>>, x: &[f64]) -> Result<Vec<f64>> {
    let refusal = || Error::Function("must return one value for each point.".into());
    values.filter(|values| values.len() == x.len()).ok_or_else(refusal)
}

impl Member {
    /// The value of `helper(member, x, ...)` in R, which is NULL if the family has failed.
    fn ask(&self, helper: &CStr, x: &[f64], more: &[Robj]) -> Result<Option<Vec<f64>>> {
        if x.is_empty() {
            return Ok(Some(Vec::new()));
        }
        r::poll()?;
        let points = r::doubles(x)?;
        let arguments: Vec<&Robj> = [&self.0, &points].into_iter().chain(more).collect();
        let values = r::call_helper(helper, &arguments)?;
        View::from(&values).given().map(|values| one_each(values.to_vec()?, x)).transpose()
    }

    fn value(&self, letter: &str, x: &[f64], forgive: bool) -> Result<Option<Vec<f64>>> {
        self.ask(c"audited_value", x, &[r::string(letter)?, r::flag(forgive)?])
    }
}

impl Functions for Member {
    fn density(&self, x: &[f64]) -> Result<Vec<f64>> {
        one_each(self.value("d", x, false)?, x)
    }

    fn try_density(&self, x: &[f64]) -> Result<Option<Vec<f64>>> {
        self.value("d", x, true)
    }

    fn quantile(&self, u: &[f64]) -> Result<Vec<f64>> {
        one_each(self.value("q", u, false)?, u)
    }

    fn try_quantile(&self, u: &[f64]) -> Result<Option<Vec<f64>>> {
        self.value("q", u, true)
    }

    fn cdf(&self, x: &[f64]) -> Result<Vec<f64>> {
        one_each(self.ask(c"audited_cdf", x, &[])?, x)
    }

    fn try_tail(&self, x: &[f64], scale: Scale) -> Result<Option<Vec<f64>>> {
        self.ask(c"audited_tail", x, &[r::flag(scale.lower_tail)?, r::flag(scale.log)?])
    }

    fn try_integral(&self, x: &[f64]) -> Result<Option<Integral>> {
        let found = r::call_helper(c"audited_integral", &[&self.0, &r::doubles(x)?])?;
        let Some(found) = View::from(&found).given().map(Record) else { return Ok(None) };
        Ok(Some(Integral {
            levels: found.doubles("levels")?,
            log_mass: found.number("log_mass")?,
            u_error: found.number("u_error")?,
        }))
    }
}

/// Returns the verdict on a member with one set of parameters.
#[extendr]
fn audit_family(request: Robj) -> Robj {
    r::entry(|| {
        let request = Record::from(&request);
        let member = Record(request.get("member")?);
        let audit = Audit {
            functions: &Member(member.0.to_robj()),
            ends: request.array("ends")?,
            whole: member.flag("discrete"),
            has_tails: member.inner("family").flag("precise"),
            thorough: request.flag("thorough"),
        };
        let found = audit.verdict()?;
        let [lower, upper] = found.sound;
        record!(lower: lower, upper: upper, error: found.error, atoms: found.atoms, long: found.long)
    })
}

/// Returns the quantiles `x` of a member with no q function. Each of `u` is for a draw of its own.
#[extendr]
fn search_family(request: Robj) -> Robj {
    r::entry(|| {
        let request = Record::from(&request);
        let (member, u) = (Member(request.get("member")?.to_robj()), request.doubles("u")?);
        let lattice = if request.flag("whole") { Lattice::WholeNumbers } else { Lattice::Doubles };
        let mut found = Vec::with_capacity(u.len());
        for u in u.chunks(BATCH) {
            let first = found.len();
            found.extend(searched_quantiles(u, lattice, |x, places| {
                let draws = r::positions(places.iter().map(|place| first + place))?;
                one_each(member.ask(c"searched_cdf", x, &[draws])?, x)
            })?);
        }
        record!(x: &found[..])
    })
}

extendr_module! {
    mod foreign;
    fn audit_family;
    fn search_family;
}
