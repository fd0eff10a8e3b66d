//! The entry points that set laws up and answer questions about them. Each takes a named list.

use extendr_api::prelude::*;
use variates_engine::error::ensure;
use variates_engine::fit::density::Piecewise;
use variates_engine::numeric::search::{self, Lattice, Problem};
use variates_engine::numeric::Mapping;
use variates_engine::{Error, Result};

use crate::fields::call_for_doubles;
use crate::fields::Fields;
use crate::r;

/// Points in one call of an R function, so that an interrupt never waits long.
const BATCH: usize = 1 << 15;

fn call_in_batches(function: &Robj, arguments: &[&[f64]]) -> Result<Vec<f64>> {
    let mut values = vec![0.0; arguments[0].len()];
    for (start, out) in (0..).step_by(BATCH).zip(values.chunks_mut(BATCH)) {
        let batch: Vec<&[f64]> = arguments.iter().map(|x| &x[start..start + out.len()]).collect();
        call_for_doubles(function, &batch, out)?;
        r::poll()?;
    }
    Ok(values)
}

pub fn function(function: &Robj) -> impl Mapping + '_ {
    move |x: &[f64]| call_in_batches(function, &[x])
}

/// Starts a complaint about a function with the name that the user knows it by.
pub fn blame(request: &Fields, error: Error) -> Error {
    match (error, request.text("subject")) {
        (Error::Function(rest), Ok(subject)) => Error::Input(format!("{subject} {rest}")),
        (error, _) => error,
    }
}

#[extendr]
fn density_levels(request: Robj) -> Robj {
    r::entry(|| {
        let request = Fields::new(&request)?;
        let cdf = Piecewise::new(&request.packed("panels")?)?;
        r::doubles(&cdf.levels(request.doubles("x")?, &mut r::poll)?)
    })
}

/// `judge(x, i)` gets the problems' indices from 1.
#[extendr]
fn least(request: Robj) -> Robj {
    r::entry(|| {
        let request = Fields::new(&request)?;
        let ranges = request.doubles("lower")?.iter().zip(request.doubles("upper")?);
        let problems: Vec<Problem> = (request.doubles("guess")?.iter().zip(ranges))
            .map(|(&guess, (&lower, &upper))| Problem { guess, lower, upper })
            .collect();
        let lattice = if request.flag("whole") { Lattice::WholeNumbers } else { Lattice::Doubles };
        let judge = request.get("judge")?;
        r::doubles(&search::least(&problems, lattice, |x, which| {
            let which: Vec<f64> = which.iter().map(|&i| i as f64 + 1.0).collect();
            call_in_batches(judge, &[x, &which])
        })?)
    })
}

/// Returns the mean and variance, each NA if it could not be settled.
#[extendr]
fn moments(request: Robj) -> Robj {
    r::entry(|| {
        let request = Fields::new(&request)?;
        let octaves = request.number("octaves")? as usize;
        ensure((8..=1000).contains(&octaves), "its tails are out of range")?;
        let bounded = request.array("support")?.map(f64::is_finite);
        let found = variates_engine::numeric::moments::of_function(
            &mut function(request.get("value")?),
            octaves,
            bounded,
        )?;
        r::doubles(&[found.mean, found.variance].map(|moment| moment.unwrap_or(f64::na())))
    })
}

extendr_module! {
    mod numerics;
    fn density_levels;
    fn least;
    fn moments;
}
