//! Reads sums, random sums and transforms.

use std::collections::hash_map::{Entry, HashMap};
use std::sync::Arc;

use variates_engine::core::Law;
use variates_engine::error::ensure;
use variates_engine::laws::arithmetic::{Derived, Operator, Term, WeightedSum};
use variates_engine::Result;

use crate::function::UserFunction;
use crate::r::{self, View};
use crate::record::{damaged, Record};

pub fn read(law: View, depth: usize) -> Result<Arc<dyn Law>> {
    let fields = Record(law);
    let derived = match fields.text("kind")? {
        "sum" => Derived::sum(weighted_sum(law, depth)?)?,
        "random_sum" => match &parts(law, depth)?[..] {
            [term, count] => Derived::random_sum(term.clone(), count.clone())?,
            _ => return Err(damaged("components")),
        },
        "transform" => {
            let (bound, laws) = (fields.get("f")?, fields.get("components")?);
            let function = UserFunction::read(bound, law.field("varying"), laws)?;
            let formula = match law.field("operator").text() {
                Some("*") => Operator::Product,
                Some("/") => Operator::Ratio,
                _ => Operator::Other,
            };
            Derived::transform(function, parts(law, depth)?, formula)?
        }
        _ => return Err(damaged("kind")),
    };
    Ok(Arc::new(match fields.find("equals") {
        Some(family) => derived.equal_to(super::part(family, depth + 1)?),
        None => derived,
    }))
}

pub fn weighted_sum(law: View, depth: usize) -> Result<WeightedSum> {
    let (fields, laws) = (Record(law), parts(law, depth)?);
    let (coef, times) = (fields.doubles("coef")?, fields.doubles("times")?);
    ensure(coef.len() == laws.len(), "it has not one coefficient for each part")?;
    ensure(times.len() == laws.len(), "it has not one count for each part")?;
    let term = |((law, coef), times): ((_, f64), f64)| Term { law, coef, times: times as usize };
    let terms = laws.into_iter().zip(coef).zip(times).map(term).collect();
    // A sum of format 1 has no shift.
    let shift = if fields.has("shift") { fields.number("shift")? } else { 0.0 };
    Ok(WeightedSum { terms, shift })
}

/// Equal components are read as one law, by which the engine knows them for copies.
fn parts(law: View, depth: usize) -> Result<Vec<Arc<dyn Law>>> {
    let (mut by_seal, mut parts) = (HashMap::new(), Vec::<Arc<dyn Law>>::new());
    for part in law.field("components").elements() {
        let first = match by_seal.entry(part.field("seal").text()) {
            Entry::Occupied(first) => Some(*first.get()),
            Entry::Vacant(entry) => {
                entry.insert((part, parts.len()));
                None
            }
        };
        parts.push(match first {
            Some((first, place)) if are_identical(first, part)? => parts[place].clone(),
            _ => super::part(part, depth + 1)?,
        });
    }
    Ok(parts)
}

/// A seal does not cover all that a function has captured.
fn are_identical(a: View, b: View) -> Result<bool> {
    if a.address() == b.address() {
        return Ok(true);
    }
    let verdict = r::call_helper(c"identical", &[&a.to_robj(), &b.to_robj()])?;
    Ok(View::from(&verdict).flag() == Some(true))
}
