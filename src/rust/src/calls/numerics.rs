//! The search of another package's p function.

use extendr_api::prelude::*;
use variates_engine::numeric::search::{self, Lattice, Problem};

use crate::r::{self, View};
use crate::record::{damaged, Record};

#[extendr]
fn least(request: Robj) -> Robj {
    r::entry(|| {
        let request = Record::from(&request);
        let (lower, upper) = (request.values("lower")?, request.values("upper")?);
        let problem = |(i, guess)| Problem { guess, lower: lower.at(i), upper: upper.at(i) };
        let problems: Vec<Problem> =
            request.doubles("guess")?.into_iter().enumerate().map(problem).collect();
        let lattice = if request.flag("whole") { Lattice::WholeNumbers } else { Lattice::Doubles };
        r::doubles(&search::least(&problems, lattice, |x, which| {
            let which = r::positions(which.iter().copied())?;
            let found = r::call(&request.get("judge")?.to_robj(), &[&r::doubles(x)?, &which])?;
            View::from(&found).to_vec()?.ok_or_else(|| damaged("judge"))
        })?)
    })
}

extendr_module! {
    mod numerics;
    fn least;
}
