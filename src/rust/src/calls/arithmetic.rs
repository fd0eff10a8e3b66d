//! The entry points that compute sums and functions of laws. A measure travels as a vector of
//! numbers.

use extendr_api::prelude::*;
use variates_engine::core::Sampler;
use variates_engine::core::{self, Tails};
use variates_engine::error::ensure;
use variates_engine::fit::measure::transform::Request;
use variates_engine::fit::measure::{Measure, Reading, Work};
use variates_engine::laws::arithmetic::Term;
use variates_engine::laws::arithmetic::{measure_of, Hints};
use variates_engine::numeric::moments;
use variates_engine::{Error, Result};

use crate::calls::numerics::function;
use crate::fields::{self, pack_table, Fields};
use crate::r;
use crate::read;
use crate::session::with_context;

/// The terms of a sum's plan, given their samplers.
pub fn terms(plan: &Fields, samplers: Vec<Box<dyn Sampler>>) -> Result<Vec<Term>> {
    let counts = plan.doubles("times")?.iter().zip(plan.doubles("draws")?);
    let term =
        |(sampler, (&times, &draws))| Term { sampler, times: times as usize, varies: draws > 1.0 };
    Ok(samplers.into_iter().zip(counts).map(term).collect())
}

pub fn measure(packed: &Robj) -> Result<Measure> {
    Measure::unpack(fields::doubles(packed, "measure")?)
        .ok_or_else(|| Error::Input("A table is damaged.".into()))
}

fn step(request: &Fields, work: &mut Work) -> Result<Measure> {
    let parts = || request.list("parts")?.iter().map(measure).collect::<Result<Vec<Measure>>>();
    match request.text("step")? {
        "part" => {
            let law = read::part(request.get("law")?.into(), 1)?;
            let knots = request.doubles("knots")?.to_vec();
            let hints =
                Hints { knots, floor: request.number("floor").ok(), deep: request.flag("deep") };
            with_context(|context| measure_of(&*law, context, hints, work))
        }
        "sum" => {
            let (coef, times) = (request.doubles("coef")?, request.doubles("times")?);
            let parts = parts()?;
            let terms = parts
                .iter()
                .zip(coef)
                .zip(times)
                .map(|((part, &coef), &times)| (part, coef, times as u64));
            Measure::weighted_sum(&terms.collect::<Vec<_>>(), request.number("shift")?, work)
        }
        "mixture" => {
            let parts = parts()?;
            Measure::mixture(
                &request.doubles("weights")?.iter().copied().zip(&parts).collect::<Vec<_>>(),
                work,
            )
        }
        "random_sum" => {
            let counts = measure(request.get("counts")?)?.atoms;
            let total = measure(request.get("part")?)?.compound(&counts, work)?;
            total.times(request.number("times")? as u64, work)
        }
        _ => {
            let mut f = function(request.get("f")?);
            let settings = Request { function: &mut f, limits: request.array("limits")? };
            measure(request.get("part")?)?.transformed(settings, work)
        }
    }
}

/// Returns the measure, or a clause that says why there is none.
#[extendr]
fn compute_measure(request: Robj) -> Robj {
    r::entry(|| {
        let request = Fields::new(&request)?;
        let mut poll = r::poll;
        let mut work =
            if request.flag("coarse") { Work::coarse(&mut poll) } else { Work::new(&mut poll) };
        match step(&request, &mut work) {
            Err(Error::Function(reason)) => r::string(&reason),
            found => r::doubles(&found?.pack()),
        }
    })
}

/// Returns the atoms, their masses, the ends of the continuous part, and `c(error, floors)`.
#[extendr]
fn measure_facts(packed: Robj) -> Robj {
    r::entry(|| {
        let measure = measure(&packed)?;
        let [below, above] = measure.floors();
        r::list(&[
            r::doubles(&measure.atoms.points)?,
            r::doubles(&measure.atoms.masses)?,
            r::doubles(measure.continuous_ends().as_ref().map_or(&[], |ends| ends))?,
            r::doubles(&[measure.error(), below, above])?,
        ])
    })
}

/// The table of the inverse. It takes half of the promised u-error.
#[extendr]
fn measure_table(request: Robj) -> Robj {
    r::entry(|| {
        let request = Fields::new(&request)?;
        let reading = Reading::new(measure(request.get("measure")?)?);
        pack_table(&reading.invert(request.array("support")?, 5e-11)?)
    })
}

/// The least and greatest value of a law or a draft, and whether its far tails have all their
/// digits.
#[extendr]
fn law_facts(law: Robj) -> Robj {
    r::entry(|| {
        let law = read::part((&law).into(), 1)?;
        let [lower, upper] = core::support(&*law);
        r::doubles(&[lower, upper, (law.shape().tails == Tails::Precise).into()])
    })
}

/// The mean and variance of a list of values, each NA if it could not be settled.
#[extendr]
fn listed_moments(request: Robj) -> Robj {
    r::entry(|| {
        let request = Fields::new(&request)?;
        let (values, masses) = (request.doubles("values")?, request.doubles("masses")?);
        ensure(values.len() == masses.len(), "it has not one mass for each value")?;
        let found =
            moments::of_list(values, masses, request.array("endless")?.map(|end| end != 0.0));
        r::doubles(&[found.mean, found.variance].map(|moment| moment.unwrap_or(f64::na())))
    })
}

/// Three numbers for each pole: its place, and what it adds to the mean and to the variance.
#[extendr]
fn find_poles(request: Robj) -> Robj {
    r::entry(|| {
        let request = Fields::new(&request)?;
        let poles = moments::poles(&mut function(request.get("f")?), request.doubles("grid")?)?;
        r::doubles(poles.as_flattened())
    })
}

extendr_module! {
    mod arithmetic;
    fn compute_measure;
    fn find_poles;
    fn law_facts;
    fn listed_moments;
    fn measure_facts;
    fn measure_table;
}
