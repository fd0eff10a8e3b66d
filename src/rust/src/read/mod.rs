//! Reads one of R's laws into the engine's.
//!
//! A *draft* is a law's list with no class. It is made for one call, so it is neither sealed nor kept,
//! and the laws in it have not been checked.

pub mod arithmetic;
mod foreign;
pub mod multivariate;
pub mod named;
pub mod per_draw;
pub mod survival;
pub mod user;

use std::sync::Arc;

use extendr_api::Robj;
use variates_engine::core::Law;
use variates_engine::core::Tabulated;
use variates_engine::error::{ensure, refuse_element};
use variates_engine::laws::combined::{Mixture, Truncated, Weights};
use variates_engine::laws::family;
use variates_engine::laws::Rows;
use variates_engine::laws::{merge_values, scaled_weights, Categories, Linear, Listed};
use variates_engine::numeric::column::Values;
use variates_engine::{Error, Result};

use crate::arguments;
use crate::cache;
use crate::r::{self, View};
use crate::record::{damaged, Record};
use crate::session::{with_restarts, PATH};
use foreign::{Foreign, OpenForeign};
use variates_engine::core::resolve;
use variates_engine::core::Nature;
use variates_engine::laws::combined::Scaled;

/// Well above what R lets laws nest to, and well below what would overflow the stack.
const DEEPEST: usize = 100;
/// The most components of a mixture, as `most_parts` in R.
pub const MOST_PARTS: usize = 100_000;

/// Whether the engine can draw from `dist` with no help: a law, or a name that always means one
/// of its own families.
pub fn is_ready(dist: View) -> bool {
    if let Some(name) = dist.text() {
        // R may have taken a family's own `n` for the number of draws.
        return family::named(name).map(|family| family.facts()).is_some_and(|facts| {
            facts.reserved && facts.parameters.iter().all(|parameter| parameter.name != "n")
        });
    }
    dist.is_law()
}

/// Whether it is a univariate law whose values are plain numbers.
pub fn is_plain(law: View) -> bool {
    law.is_law()
        && law.field("type").text() != Some("multivariate")
        && ["labels", "like"].iter().all(|name| law.field(name).is_null())
}

/// Whether a list of laws can be mixed as it is, with no labels or class to bring together.
pub fn are_plain(laws: View) -> bool {
    !laws.has_class()
        && (1..=MOST_PARTS).contains(&laws.elements().len())
        && laws.elements().all(is_plain)
}

/// Refuses a law as the parameter `name` unless its values are plain numbers.
pub fn check_numeric(law: View, name: &str) -> Result<()> {
    let refusal =
        || Error::Input(format!("`{name}` is a law whose values are not single, plain numbers."));
    is_plain(law).then_some(()).ok_or_else(refusal)
}

/// Any univariate law, or a draft. Laws that were read lately are not read again.
pub fn law(law: &Robj) -> Result<Arc<dyn Law>> {
    part(law.into(), 0)
}

/// A law that answers for its cdf.
pub fn resolved(law: View) -> Result<Arc<dyn Law>> {
    let read = part(law, 0)?;
    with_restarts(|context| resolve(&read, context))
}

pub fn part(law: View, depth: usize) -> Result<Arc<dyn Law>> {
    match law.is_law() {
        true if depth == 0 => cache::law(law, || own(law, depth)),
        // A part shares the tables that it has already, but takes no place of its own.
        true => cache::known_law(law).map_or_else(|| own(law, depth), Ok),
        false => own(law, depth),
    }
}

/// A law inside `whole`. One inside a draft is the user's, who knows it as `name`.
pub fn inner(
    whole: View,
    law: View,
    depth: usize,
    name: impl Fn() -> String,
) -> Result<Arc<dyn Law>> {
    if whole.is_law() {
        return part(law, depth + 1);
    }
    cache::check(law, name)?;
    part(law, 0)
}

/// Reads it afresh.
pub fn own(law: View, depth: usize) -> Result<Arc<dyn Law>> {
    ensure(depth <= DEEPEST, "it is nested too deeply")?;
    let doubles = |name| law.field(name).to_vec()?.ok_or_else(|| damaged(name));
    let plain: Arc<dyn Law> = match law.field("kind").text().ok_or_else(|| damaged("kind"))? {
        "family" | "compound" => match bounds_of(law)? {
            Some(bounds) => truncate(untruncated(law, depth)?, bounds)?,
            None => untruncated(law, depth)?,
        },
        "truncated" => {
            truncate(untruncated(law, depth)?, bounds_of(law)?.ok_or_else(|| damaged("bounds"))?)?
        }
        "mixture" => Arc::new(mixture(law, depth)?),
        "discrete" if !law.field("origin").is_null() => return user::read(law, depth),
        "weights" => return weighted(law.field("weights"), law.field("points")),
        "discrete" => {
            return Ok(Arc::new(Listed::new(doubles("points")?, doubles("weights")?, None)?));
        }
        "density" | "cdf" | "quantile" | "series" => return user::read(law, depth),
        "subjects" => return per_draw::read(law, depth),
        "survival" => return survival::read(law, depth),
        "sum" | "transform" | "random_sum" => return arithmetic::read(law, depth),
        "mvnorm" | "mvt" | "dirichlet" | "multinom" | "joint" | "mvmixture" => {
            return multivariate::read(law, depth)
        }
        "proxy" => return part(law.field("stand_in"), depth + 1),
        "linear" => return Ok(Arc::new(Linear::new(doubles("knots")?, &doubles("weights")?)?)),
        "scaled" => {
            let (fields, inner) = (Record(law), components(law, depth)?.pop());
            let inner = inner.ok_or_else(|| damaged("components"))?;
            Arc::new(Scaled::new(inner, fields.values("scale")?, fields.values("shift")?, None))
        }
        _ => return Err(damaged("kind")),
    };
    // Only a law object keeps a table from call to call.
    let waits = matches!(law.field("kind").text(), Some("family" | "mixture"));
    if waits && law.is_law() && law.field("table").is_null() {
        return Ok(Tabulated::when_needed(plain));
    }
    with_table(plain, law)
}

/// The law with the table of its inverse, if its list has one.
pub fn with_table(plain: Arc<dyn Law>, law: View) -> Result<Arc<dyn Law>> {
    let Some(table) = Record(law).table("table")? else { return Ok(plain) };
    Ok(Arc::new(Tabulated::new(plain, table, support_of(law)?)))
}

pub fn components(law: View, depth: usize) -> Result<Vec<Arc<dyn Law>>> {
    let read = |(i, component)| inner(law, component, depth, || format!("components[[{}]]", i + 1));
    law.field("components").elements().enumerate().map(read).collect()
}

/// The law's `type` in R.
pub fn nature_of(law: View) -> Nature {
    match law.field("type").text() {
        Some("continuous") => Nature::Continuous,
        Some("discrete") => Nature::Discrete,
        Some("mixed") => Nature::Mixed,
        Some("multivariate") => Nature::Multivariate,
        _ => Nature::Unknown,
    }
}

/// The inverse of [`nature_of`].
pub fn type_of(nature: Nature) -> &'static str {
    match nature {
        Nature::Continuous => "continuous",
        Nature::Discrete => "discrete",
        Nature::Mixed => "mixed",
        Nature::Multivariate => "multivariate",
        Nature::Unknown => "unknown",
    }
}

pub fn support_of(law: View) -> Result<[f64; 2]> {
    law.field("support")
        .to_vec()?
        .and_then(|ends| ends.try_into().ok())
        .ok_or_else(|| damaged("support"))
}

/// The law that a family's or a truncated law's bounds apply to.
pub fn untruncated(law: View, depth: usize) -> Result<Arc<dyn Law>> {
    if let Some(whole) = law.field("law").given() {
        let whole = inner(law, whole, depth, || "dist".into())?;
        return with_restarts(|context| resolve(&whole, context));
    }
    if !law.field("own").is_null() {
        return match law.field("kind").text() {
            Some("compound") => OpenForeign::read(law, depth),
            _ => Foreign::read(law),
        };
    }
    let family =
        law.field("family").text().and_then(family::named).ok_or_else(|| damaged("family"))?;
    named::Arguments::new(family, law.field("parameters"))?.law(law, depth)
}

pub fn bounds_of(law: View) -> Result<Option<[Values; 2]>> {
    let mut bounds = law.field("bounds").elements();
    bounds.next().zip(bounds.next()).map(|(lower, upper)| named::bounds([lower, upper])).transpose()
}

pub fn truncate(law: Arc<dyn Law>, bounds: [Values; 2]) -> Result<Arc<dyn Law>> {
    let truncated = Truncated::new(PATH.get(), law.clone(), bounds)?;
    Ok(if truncated.is_idle() { law } else { Arc::new(truncated) })
}

/// A matrix with a row of weights for each draw. One with a single row or column is a vector.
pub fn rows_of(weights: View, name: &str) -> Result<Option<Rows>> {
    let mut dimensions = weights.dimensions();
    let (Some(rows @ 2..), Some(columns @ 2..), None, true) =
        (dimensions.next(), dimensions.next(), dimensions.next(), weights.is_numbers())
    else {
        return Ok(None);
    };
    let all = weights.to_values()?.ok_or_else(|| damaged(name))?;
    Rows::new(PATH.get(), name, (0..columns).map(|j| all.window(j * rows, rows)).collect())
        .map(Some)
}

/// The law on `points`, or on 1, 2, ..., with weights as the user gave them.
fn weighted(weights: View, points: View) -> Result<Arc<dyn Law>> {
    if let Some(rows) = rows_of(weights, "prob")? {
        let values = values_for(points, rows.width(), format_args!("{} columns", rows.width()))?;
        return Ok(Arc::new(Categories::new(&values, rows)?));
    }
    let (values, weights) = merged(weights, points)?;
    Ok(Arc::new(Listed::new(values, weights, None)?))
}

/// Distinct values in order, and their weights.
pub fn merged(weights: View, points: View) -> Result<(Vec<f64>, Vec<f64>)> {
    let weights = scaled_weights("prob", arguments::numbers(weights, "prob")?)?;
    let values = values_for(points, weights.len(), format_args!("length {}", weights.len()))?;
    Ok(merge_values(values, weights))
}

fn values_for(points: View, count: usize, size: std::fmt::Arguments) -> Result<Vec<f64>> {
    let Some(points) = points.given() else { return Ok((1..=count).map(|i| i as f64).collect()) };
    let values = arguments::numbers(points, "values")?;
    if values.len() != count {
        return Err(Error::Input(format!(
            "`values` has length {}, but `prob` has {size}. Give one value for each weight.",
            values.len()
        )));
    }
    match values.iter().position(|x| x.is_nan()) {
        Some(i) => {
            Err(refuse_element("values", "numbers that are not missing", i, count, values[i]))
        }
        None => Ok(values),
    }
}

pub fn mixture(law: View, depth: usize) -> Result<Mixture> {
    let (parts, weights) = (law.field("components").elements(), law.field("weights"));
    let count = parts.len();
    let (weights, given, size) = match (rows_of(weights, "weights")?, weights.given()) {
        (Some(rows), _) => (Weights::PerDraw(rows.clone()), rows.width(), ["", " columns"]),
        (None, Some(weights)) => {
            let weights = scaled_weights("weights", arguments::numbers(weights, "weights")?)?;
            let given = weights.len();
            (Weights::Fixed(weights), given, ["length ", ""])
        }
        (None, None) => (Weights::Fixed(vec![1.0; count]), count, ["", ""]),
    };
    if given != count {
        return Err(Error::Input(format!(
            "`weights` has {}{given}{}, but there are {count} components. Give one weight for each.",
            size[0], size[1]
        )));
    }
    let tolerance =
        law.field("tol").number().filter(|tol| (1e-13..=0.01).contains(tol)).unwrap_or(1e-10);
    Mixture::new(components(law, depth)?, weights, tolerance)
}

/// A value with the class of the law's draws, if they are dates or the like.
pub fn like(law: View) -> Result<Option<Robj>> {
    let example = |_| r::call_helper(c"as_values", &[&law.to_robj(), &r::doubles(&[0.0])?]);
    law.field("like").given().map(example).transpose()
}
