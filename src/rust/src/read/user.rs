//! Reads the laws that were made from a user's functions. `calls/user/record.rs` writes them.

use std::sync::Arc;

use variates_engine::core::Law;
use variates_engine::error::ensure;
use variates_engine::fit::pmf::Parts;
use variates_engine::laws::user::{
    Contents, Continuous, FromCdf, FromDensity, FromQuantile, Panels, Recipe, Role, Terms,
    DEFAULT_TOLERANCE,
};
use variates_engine::Result;

use super::nature_of;
use crate::function::UserFunction;
use crate::r::View;
use crate::record::{damaged, Record};
use variates_engine::core::InverseTable;

/// The name under which a `recipe` keeps each function, and its role without and with `log`.
const CONTINUOUS_ROLES: [(&str, [Role; 2]); 4] = [
    ("pdf", [Role::Pdf, Role::LogPdf]),
    ("log_pdf", [Role::LogPdf; 2]),
    ("cdf", [Role::Cdf; 2]),
    ("quantile", [Role::Quantile; 2]),
];
/// The same for an `origin`.
const WHOLE_ROLES: [(&str, [Role; 2]); 3] =
    [("pmf", [Role::Pmf, Role::LogPmf]), ("cdf", [Role::WholeCdf; 2]), ("ratio", [Role::Ratio; 2])];

pub fn read(law: View, _depth: usize) -> Result<Arc<dyn Law>> {
    let law = Record(law);
    match law.text("kind")? {
        "discrete" => terms(law, listed(law)?)?.law(),
        "series" => terms(law, series(law.inner("series"))?)?.law(),
        "quantile" => Ok(Arc::new(from_quantile(law)?)),
        _ => Ok(tabulated(law)?.law()),
    }
}

/// What the user gave for a law, or in a request for one: its `recipe`, or on the whole numbers its
/// `origin`.
pub fn recipe(law: Record) -> Result<Recipe> {
    if let Some(origin) = law.find("origin").map(Record) {
        // The bounds of a recurrence are not kept.
        let bounds = if origin.has("bounds") {
            interval(origin, "bounds")
        } else {
            interval(law, "support")
        };
        let mut tolerances = WHOLE_ROLES.iter().map(|(name, _)| origin.inner(name).number("tol"));
        return Ok(Recipe {
            tolerance: tolerances.find_map(Result::ok),
            default_start: law.flag("default_start"),
            ..with_functions(origin, &WHOLE_ROLES, bounds?)?
        });
    }
    let given = law.inner("recipe");
    let tolerance = given.number("tol")?;
    // A law of format 1 shows that `tol` was left out only by having the default.
    let flexible = given.0.field("flexible").flag().unwrap_or(tolerance == DEFAULT_TOLERANCE);
    Ok(Recipe {
        breaks: given.doubles("breaks")?,
        tolerance: (!flexible).then_some(tolerance),
        raised: given.flag("raised"),
        ..with_functions(given.inner("functions"), &CONTINUOUS_ROLES, interval(given, "bounds")?)?
    })
}

fn with_functions(list: Record, roles: &[(&str, [Role; 2])], bounds: [f64; 2]) -> Result<Recipe> {
    let mut functions = Vec::new();
    for (name, roles) in roles {
        if let Some(bound) = list.find(name) {
            let role = roles[usize::from(Record(bound).flag("log"))];
            functions.push((role, UserFunction::plain(bound)?));
        }
    }
    ensure(!functions.is_empty(), "it lacks its function")?;
    Ok(Recipe::new(functions, bounds))
}

fn interval(record: Record, name: &str) -> Result<[f64; 2]> {
    Some(record.array(name)?).filter(|[from, to]| from <= to).ok_or_else(|| damaged(name))
}

/// For the fields that laws of format 1 may lack.
fn number_or_zero(record: Record, name: &str) -> f64 {
    record.number(name).unwrap_or(0.0)
}

/// A law of the kind "density" or "cdf".
fn tabulated(law: Record) -> Result<Continuous> {
    let table = law.table("table")?.ok_or_else(|| damaged("table"))?;
    let (recipe, inverse) = (recipe(law)?, InverseTable::new(table, interval(law, "support")?));
    let evaluations = number_or_zero(law, "evaluations") as usize;
    Ok(match law.text("kind")? {
        "density" => Continuous::Density(Arc::new(FromDensity {
            recipe,
            inverse,
            panels: Panels::new(law.packed("panels")?),
            log_mass: law.number("log_mass")?,
            least_tail: number_or_zero(law, "least_tail"),
            evaluations,
        })),
        "cdf" => Continuous::Cdf(Arc::new(FromCdf {
            recipe,
            inverse,
            nature: nature_of(law.0),
            reach: interval(law, "reach")?,
            levels: interval(law, "levels")?,
            atoms: match law.has("atoms") || law.text("type")? != "discrete" {
                true => Some(law.doubles("atoms")?),
                false => None,
            },
            floored: law.inner("recipe").flag("whole"),
            noise: number_or_zero(law, "noise").max(0.0),
            evaluations,
        })),
        _ => return Err(damaged("kind")),
    })
}

fn from_quantile(law: Record) -> Result<FromQuantile> {
    Ok(FromQuantile {
        recipe: recipe(law)?,
        support: interval(law, "support")?,
        range: interval(law, "range")?,
        atoms: law.doubles("atoms")?,
        u_error: number_or_zero(law, "u_error"),
        partner: law.find("partner").map(|partner| tabulated(Record(partner))).transpose()?,
    })
}

fn terms(law: Record, contents: Contents) -> Result<Terms> {
    Ok(Terms {
        recipe: recipe(law)?,
        contents,
        support: interval(law, "support")?,
        mass: law.number("mass").unwrap_or(1.0),
        shift: number_or_zero(law.inner("origin").inner("pmf"), "shift"),
        u_error: number_or_zero(law, "u_error"),
    })
}

fn listed(law: Record) -> Result<Contents> {
    let tail = law.inner("origin").inner("tail");
    Ok(Contents::Listed {
        points: law.doubles("points")?,
        weights: law.doubles("weights")?,
        left_out: [tail.doubles("points")?, tail.doubles("weights")?],
    })
}

fn series(series: Record) -> Result<Contents> {
    let [offset, stride] = series.array("lattice")?;
    let parts = Parts {
        points: series.packed("points")?,
        weights: series.packed("weights")?,
        panels: series.packed("panels")?,
        caps: [series.packed("lower_cap")?, series.packed("upper_cap")?],
        offset,
        stride,
    };
    Ok(Contents::Series { parts, unsettled: series.array("unsettled")?.map(|flag| flag != 0.0) })
}
