//! The entry point that R's constructors of sums ask.

use std::sync::Arc;

use extendr_api::prelude::*;
use variates_engine::core::Law;
use variates_engine::laws::arithmetic::Derived;
use variates_engine::laws::family::Member;
use variates_engine::Result;

use crate::r::{self, View};
use crate::read;
use crate::session::PATH;

/// The family's name, and the `names` and `values` of the parameters that it was given.
fn family_record(member: &Member) -> Result<Robj> {
    let facts = member.family().facts();
    let given = || facts.parameters.iter().zip(member.point(0)).filter(|(_, x)| !x.is_nan());
    let names = given().map(|(parameter, _)| r::string(parameter.name));
    let values: Vec<f64> = given().map(|(_, x)| x).collect();
    record!(family: facts.name, names: names.collect::<Result<Vec<_>>>()?[..], values: values[..])
}

/// The `type` and `support` of the draft of a sum or a random sum, as far as they show without a
/// table, and any family that it `equals`.
#[extendr]
fn describe_sum(draft: Robj) -> Robj {
    r::entry(|| {
        let draft = View::from(&draft);
        let (law, equals): (Arc<dyn Law>, _) = match draft.field("kind").text() {
            Some("sum") => {
                let sum = read::arithmetic::weighted_sum(draft, 0)?;
                let equals = sum.equal_family(PATH.get());
                (Arc::new(Derived::sum(sum)?), equals)
            }
            _ => (read::arithmetic::read(draft, 0)?, None),
        };
        record!(
            type: read::type_of(law.shape().nature),
            support: law.hull()[..],
            equals: equals.as_ref().map(family_record).transpose()?,
        )
    })
}

extendr_module! {
    mod arithmetic;
    fn describe_sum;
}
