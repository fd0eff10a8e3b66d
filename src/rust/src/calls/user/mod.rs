//! The entry points that make a law from the user's functions.

mod record;

use extendr_api::prelude::*;
use variates_engine::laws::user::{self, Made, Role};

use crate::r;
use crate::read;
use crate::record::Record;
use crate::session::with_context;

/// Sets up the law of a `recipe` or an `origin`. With `within`, that is truncated: the request is then
/// about a law that has been made, and holds its `support`.
#[extendr]
fn set_up_law(request: Robj) -> Robj {
    r::entry(|| {
        let request = Record::from(&request);
        let recipe = &read::user::recipe(request)?;
        let made = with_context(|context| {
            if !request.has("within") {
                return user::set_up(recipe, context);
            }
            user::set_up_within(
                recipe,
                request.array("support")?,
                request.array("within")?,
                context,
            )
        })?;
        match made {
            Made::Continuous(made) => record::continuous(&made),
            Made::Whole(terms) => record::terms(&terms),
        }
    })
}

/// The weights that the values of a `log_pmf` stand for, or those of a `cdf` with their `order`.
#[extendr]
fn listed_weights(request: Robj) -> Robj {
    r::entry(|| {
        let request = Record::from(&request);
        r::doubles(&if request.has("cdf") {
            let order = request.doubles("order")?.into_iter().map(|place| (place - 1.0) as usize);
            user::steps_of(&request.doubles("cdf")?, order)?
        } else {
            user::listed_weights(Role::LogPmf, request.doubles("log_pmf")?)?
        })
    })
}

/// Passes, warns or stops, given a `u_error`, its `cause` and any `tol`. With `only_warn`, it warns.
#[extendr]
fn settle_accuracy(request: Robj) -> Robj {
    r::entry(|| {
        let request = Record::from(&request);
        let (u_error, cause) = (request.number("u_error")?, request.text("cause")?);
        with_context(|context| match request.flag("only_warn") {
            true => user::warn_of_accuracy(context, u_error, cause),
            false => user::settle_accuracy(context, u_error, request.number("tol").ok(), cause),
        })?;
        Ok(Robj::default())
    })
}

extendr_module! {
    mod user;
    fn listed_weights;
    fn set_up_law;
    fn settle_accuracy;
}
