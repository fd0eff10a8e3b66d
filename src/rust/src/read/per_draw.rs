//! Reads a law from the user's functions whose arguments or bounds differ from draw to draw.

use std::sync::Arc;

use extendr_api::Robj;
use variates_engine::core::{Cdf, Law, Nature};
use variates_engine::error::ensure;
use variates_engine::laws::per_draw::{ByCdf, BySearch, Listing, Many, Model, Way, Ways};
use variates_engine::laws::user::{Recipe, Role};
use variates_engine::laws::Each;
use variates_engine::Result;

use super::{nature_of, part};
use crate::function::UserFunction;
use crate::r::{self, View};
use crate::record::{damaged, Record};

/// The name of each function in a model. That of a discrete law's cdf is "cdf" too.
const ROLES: [(&str, Role); 7] = [
    ("pdf", Role::Pdf),
    ("log_pdf", Role::LogPdf),
    ("cdf", Role::Cdf),
    ("quantile", Role::Quantile),
    ("pmf", Role::Pmf),
    ("log_pmf", Role::LogPmf),
    ("ratio", Role::Ratio),
];

/// No search is set finer or farther than this, and one that is would not end.
const FINEST_STEP: f64 = 1e-5;
const LONGEST_REACH: f64 = 1e18;

pub fn read(law: View, depth: usize) -> Result<Arc<dyn Law>> {
    let fields = Record(law).inner("model");
    if let Some(laws) = fields.find("laws") {
        return Ok(Arc::new(Each::new(single_laws(laws, depth)?, fields.values("groups")?)?));
    }
    let (model, nature) = (model(fields)?, nature_of(law));
    ensure(!matches!(nature, Nature::Unknown | Nature::Multivariate), "it has no type")?;
    // Listed values need no way.
    let ways = if model.is_listed() { Ways::default() } else { ways(fields.inner("together"))? };
    Ok(Arc::new(Many::new(model, ways, nature, Record(law).number("u_error")?)))
}

/// Laws that are each the same for all draws.
pub fn single_laws(laws: View, depth: usize) -> Result<Vec<Arc<dyn Law>>> {
    let single = |law| {
        let law = part(law, depth + 1)?;
        let shape = law.shape();
        let is_single = shape.period == 1 && shape.width == 1 && shape.cdf == Cdf::Known;
        ensure(is_single, "a draw has no law").map(|()| law)
    };
    laws.elements().map(single).collect()
}

pub fn model(fields: Record) -> Result<Model> {
    let (functions, options) = (fields.get("functions")?, fields.inner("options"));
    let is_discrete = fields.text("maker")? == "discrete";
    let listed = is_discrete.then(|| r::call_helper(c"listed_inputs", &[&fields.0.to_robj()]));
    let listed = listed.transpose()?.unwrap_or_default();
    let listed = View::from(&listed).given().map(Record);
    let function = |(i, bound)| {
        let role = match role(functions.names().text_at(i).unwrap_or_default())? {
            Role::Cdf if is_discrete => Role::WholeCdf,
            role => role,
        };
        let bound = listed.map_or(Ok(bound), |listed| listed.get("bound"))?;
        Ok((role, UserFunction::read(bound, fields.0.field("varying"), View::null())?))
    };
    let functions = functions.elements().enumerate().map(function).collect::<Result<_>>()?;
    let mut recipe = Recipe::new(functions, [f64::NEG_INFINITY, f64::INFINITY]);
    recipe.breaks = options.doubles("breaks")?.into_iter().filter(|x| x.is_finite()).collect();
    recipe.tolerance = options.has("tol").then(|| options.number("tol")).transpose()?;
    ensure(recipe.tolerance.is_none_or(|tol| 0.0 < tol && tol < 1.0), "its `tol` is out of range")?;
    recipe.default_start = options.flag("default_start");
    let listing = |listed: Record| match listed.flag("labelled") {
        true => Listing::of_labels(&listed.doubles("keys")?),
        false => Listing::of_numbers(&listed.doubles("keys")?),
    };
    let bounds = [fields.values("lower")?, fields.values("upper")?];
    Model::new(recipe, bounds, listed.map(listing).transpose()?)
}

fn role(name: &str) -> Result<Role> {
    let found = ROLES.iter().find(|(own, _)| *own == name);
    found.map(|&(_, role)| role).ok_or_else(|| damaged("functions"))
}

fn ways(together: Record) -> Result<Ways> {
    let find = |question| together.find(question).map(Record).map(way).transpose();
    Ok(Ways { quantile: find("quantile")?, cdf: find("cdf")?, density: find("density")? })
}

fn way(fields: Record) -> Result<Way> {
    let way = match fields.text("task")? {
        "quantile" => Way::Quantile,
        "cdf" => Way::Cdf(ByCdf {
            whole: fields.flag("whole"),
            guess: fields.number("guess")?,
            stride: fields.number("stride")?,
        }),
        _ => Way::Search(BySearch {
            role: role(fields.text("name")?)?,
            step: fields.number("step")?,
            cliffs: fields.flag("cliffs"),
            hinted: fields.flag("hinted"),
            reach: fields.number("reach")?.min(LONGEST_REACH),
            hull: fields.has("hull").then(|| fields.array("hull")).transpose()?,
        }),
    };
    let is_sound = match way {
        Way::Quantile => true,
        Way::Cdf(way) => !way.guess.is_nan() && way.stride > 0.0,
        Way::Search(way) => {
            let has_hull = way.hull.is_none_or(|[lower, upper]| lower <= upper);
            (FINEST_STEP..=1.0).contains(&way.step) && way.reach > 0.0 && has_hull
        }
    };
    ensure(is_sound, "its search is unsound").map(|()| way)
}

/// The inverse of [`ways`].
pub fn saved_ways(ways: Ways) -> Result<Robj> {
    let saved = |way: Option<Way>| match way {
        None => Ok(Robj::default()),
        Some(Way::Quantile) => record!(task: "quantile"),
        Some(Way::Cdf(ByCdf { whole, guess, stride })) => {
            record!(task: "cdf", whole: whole, guess: guess, stride: stride)
        }
        Some(Way::Search(way @ BySearch { role, step, cliffs, hinted, reach, hull })) => {
            let name = ROLES.iter().find(|(_, own)| *own == role).map(|&(name, _)| name);
            let task = match role {
                _ if way.is_of_density() => "density",
                Role::Ratio => "ratio",
                _ => "pmf",
            };
            let hull = hull.as_ref().map(|hull| &hull[..]);
            record!(
                name: name, task: task, cliffs: cliffs, hinted: hinted, reach: reach, step: step,
                hull: hull,
            )
        }
    };
    record!(quantile: saved(ways.quantile)?, cdf: saved(ways.cdf)?, density: saved(ways.density)?)
}
