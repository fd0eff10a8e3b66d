//! Sets up laws on the whole numbers from the user's functions, and reads those too long to list.

use std::sync::Arc;

use extendr_api::prelude::*;
use variates_engine::core::Law;
use variates_engine::fit::pmf::{self, Formula, Parts, Request};
use variates_engine::laws::user::Series;
use variates_engine::numeric::Mapping;
use variates_engine::{Error, Result};

use crate::calls::numerics::function;
use crate::fields::{pack, Fields};
use crate::r::{self, View};
use crate::read;
use variates_engine::function::Cost;

struct UserFormula<'a>(&'a Fields);

impl Mapping for UserFormula<'_> {
    fn evaluate(&mut self, x: &[f64]) -> Result<Vec<f64>> {
        function(self.0.get("f")?).evaluate(x)
    }
}

impl Formula for UserFormula<'_> {
    fn ends_between(&mut self, last: f64, next: f64) -> Result<bool> {
        let answer = r::call(self.0.get("ends_between")?, &[&r::doubles(&[last, next])?])?;
        Ok(answer.as_bool() == Some(true))
    }
}

/// A law of the kind "series".
pub fn read_series(law: View) -> Result<Arc<dyn Law>> {
    let table = Fields::new(&law.field("series").to_robj())?;
    let [offset, stride] = table.array("lattice")?;
    let parts = Parts {
        points: table.packed("points")?,
        weights: table.packed("weights")?,
        panels: table.packed("panels")?,
        caps: [table.packed("lower_cap")?, table.packed("upper_cap")?],
        offset,
        stride,
    };
    let unsettled = table.array("unsettled")?.map(|flag| flag != 0.0);
    Ok(Arc::new(Series::new(&parts, read::support_of(law)?, unsettled)?))
}

/// Returns `c(lower, upper, mass, shift, doubt)`, the doubt's cause, and then
/// the points, weights, points left out and their weights of a list, or the fields of a series.
#[extendr]
fn prepare_pmf(request: Robj) -> Robj {
    r::entry(|| {
        let request = Fields::new(&request)?;
        let cost = match request.text("cost")? {
            "constant" => Cost::Constant,
            "growing" => Cost::Growing,
            _ => Cost::Unknown,
        };
        let settings = Request { bounds: request.array("bounds")?, log: request.flag("log"), cost };
        let f = &mut UserFormula(&request);
        let law = match request.text("gives")? {
            "ratio" => pmf::from_ratio(f, &settings),
            "cdf" => pmf::from_cdf(f, &settings, request.number("before")?),
            _ => pmf::from_terms(f, &settings),
        };
        let law = law.map_err(|error| match (error, request.text("subject")) {
            (Error::Function(rest), Ok(subject)) => Error::Input(format!("{subject} {rest}")),
            (error, _) => error,
        })?;
        let (parts, [lower, upper]) = (&law.parts, law.support);
        let contents = if parts.is_listed() && law.unsettled == [false; 2] {
            let values: Vec<f64> =
                parts.points.iter().map(|x| parts.offset + parts.stride * x).collect();
            let columns = [&values, &parts.weights, &law.left_out[0], &law.left_out[1]];
            columns.into_iter().map(|x| r::doubles(x)).collect::<Result<Vec<_>>>()?
        } else {
            let columns =
                [&parts.points, &parts.weights, &parts.panels, &parts.caps[0], &parts.caps[1]];
            let rest = [
                r::doubles(&[parts.offset, parts.stride]),
                r::doubles(&law.unsettled.map(f64::from)),
            ];
            columns.into_iter().map(|x| pack(x)).chain(rest).collect::<Result<_>>()?
        };
        let facts = r::doubles(&[lower, upper, law.mass, law.shift, law.doubt.share])?;
        r::list(&[facts, r::string(&law.doubt.cause)?, r::list(&contents)?])
    })
}

extendr_module! {
    mod pmf;
    fn prepare_pmf;
}
