//! The entry points that check a draft, and that make the list which every law is.

use std::sync::Arc;

use extendr_api::prelude::*;
use extendr_ffi::SEXPTYPE;
use variates_engine::core::{self, Law, Nature};
use variates_engine::error::Short;
use variates_engine::laws::combined::Truncated;
use variates_engine::laws::family::{self, Member, FAMILIES};
use variates_engine::numeric::column::Values;
use variates_engine::{Error, Result};

use crate::r::{self, View};
use crate::read::{self, named};
use crate::record::{damaged, Record, ToR};
use crate::seal;
use crate::session::{with_restarts, PATH};

/// As `law_format` in R.
const FORMAT: usize = 2;
const DEEPEST_NESTING: f64 = 32.0;

/// The fields that every law starts with: `R/law.R` says what they mean.
struct Header<'a> {
    kind: &'a str,
    nature: &'a str,
    support: &'a [f64],
    storage: &'a str,
    uniforms: f64,
    /// The laws in it.
    parts: View<'a>,
}

/// The sealed law, with its `own` fields after the header.
fn sealed<'a>(header: Header, own: impl Iterator<Item = (&'a str, Robj)>) -> Result<Robj> {
    let of_parts = |name| header.parts.elements().filter_map(move |part| part.field(name).number());
    let (depth, size) =
        (1.0 + of_parts("depth").fold(0.0, f64::max), 1.0 + of_parts("size").sum::<f64>());
    let refuse = |message: String| Err(Error::Input(message));
    if depth > DEEPEST_NESTING {
        return refuse(format!(
            "Laws can be nested at most {DEEPEST_NESTING} deep. Combine them in fewer steps."
        ));
    }
    if size > read::MOST_PARTS as f64 + 1.0 {
        return refuse(format!("A law can hold at most {} others. Use fewer.", read::MOST_PARTS));
    }
    if header.uniforms > core::sampler::MOST_UNIFORMS as f64 {
        return refuse(format!(
            "A draw can take at most 1e6 uniforms, but these would take {}.",
            Short(header.uniforms)
        ));
    }
    let first = [
        ("format", r::integer(FORMAT as i32)?),
        ("kind", header.kind.to_r()?),
        ("type", header.nature.to_r()?),
        ("support", header.support.to_r()?),
        ("storage", header.storage.to_r()?),
        ("uniforms", header.uniforms.to_r()?),
        ("depth", depth.to_r()?),
        ("size", size.to_r()?),
    ];
    seal::sealed(first.into_iter().chain(own))
}

#[extendr]
fn new_law(request: Robj) -> Robj {
    r::entry(|| {
        let request = Record::from(&request);
        let header = Header {
            kind: request.text("kind")?,
            nature: request.text("type")?,
            support: &request.doubles("support")?,
            storage: request.text("storage")?,
            uniforms: request.number("uniforms")?,
            parts: request.0.field("parts"),
        };
        sealed(header, request.0.field("own").named_elements())
    })
}

/// The numbers as a plain double vector, which is `given` itself if that is just what it is.
fn plain_doubles(values: &Values, given: Option<View>) -> Result<Robj> {
    let plain = given.filter(|x| x.kind() == SEXPTYPE::REALSXP && x.is_bare());
    if let (Some(x), Some(own)) = (plain, plain.map(View::to_values).transpose()?.flatten()) {
        if own.count() == values.count() && (0..own.count()).all(|i| own.at(i) == values.at(i)) {
            return Ok(x.to_robj());
        }
    }
    r::doubles(&values.to_vec())
}

/// A built-in family's parameters by name. They come in its own order, unless some are laws, whose
/// uniforms are taken in the order written.
fn parameters(arguments: &named::Arguments, law: &dyn Law) -> Result<Robj> {
    let mut found = Vec::new();
    let each = arguments.family.facts().parameters.iter().zip(arguments.parameters);
    for (i, (parameter, given)) in each.enumerate() {
        let (place, given) = given.filter(|(_, x)| !x.is_null()).unzip();
        match (Member::of(law).map(|member| member.values(i)), given) {
            (Some(Some(values)), _) => {
                found.push((i, parameter.name, plain_doubles(&values, given)?))
            }
            (None, Some(x)) if x.is_law() => {
                found.push((place.unwrap_or(i), parameter.name, x.to_robj()))
            }
            (None, Some(x)) => {
                let values = plain_doubles(&crate::arguments::values(x, parameter.name)?, given)?;
                found.push((place.unwrap_or(i), parameter.name, values));
            }
            _ => {}
        }
    }
    found.sort_by_key(|(place, ..)| *place);
    r::fields(found.into_iter().map(|(_, name, value)| (name, value)))
}

/// Checks that the bounds leave mass for every draw. Gives them as a law keeps them, or NULL if they
/// cut nothing.
fn checked_bounds(given: [View; 2], law: &Truncated) -> Result<Robj> {
    let draws = 0..law.shape().period;
    if draws.clone().all(|draw| law.cuts(draw).iter().all(|cut| cut.is_infinite())) {
        return Ok(Robj::default());
    }
    with_restarts(|context| law.check_mass(context))?;
    let side = |(side, given): (usize, View)| {
        let alike = draws.clone().all(|draw| law.cuts(draw)[side] == law.cuts(0)[side]);
        let cuts: Vec<f64> = draws
            .clone()
            .take(if alike { 1 } else { usize::MAX })
            .map(|draw| law.cuts(draw)[side])
            .collect();
        plain_doubles(&cuts.into(), Some(given))
    };
    r::list(&given.into_iter().enumerate().map(side).collect::<Result<Vec<_>>>()?)
}

/// The law within any bounds, and those bounds as it keeps them.
fn bounded(law: Arc<dyn Law>, given: [View; 2]) -> Result<(Arc<dyn Law>, Robj)> {
    if given.iter().all(|bound| bound.is_null()) {
        return Ok((law, Robj::default()));
    }
    let truncated = Truncated::new(PATH.get(), law.clone(), named::bounds(given)?)?;
    let bounds = checked_bounds(given, &truncated)?;
    Ok((if bounds.is_null() { law } else { Arc::new(truncated) }, bounds))
}

fn storage_of(law: &dyn Law, support: [f64; 2]) -> &'static str {
    match (law.shape().whole, support.iter().all(|end| end.abs() <= f64::from(i32::MAX))) {
        (false, _) => "double",
        (true, true) => "integer",
        (true, false) => "count",
    }
}

/// The law of a built-in family with these `arguments`, which may hold bounds. NULL if any is a law.
pub fn family_law(name: View, arguments: View) -> Result<Robj> {
    let family = name.text().and_then(family::named).ok_or_else(|| damaged("family"))?;
    if arguments.elements().any(View::is_law) {
        return Ok(Robj::default());
    }
    let given = named::Arguments::new(family, arguments)?;
    let whole = given.law(arguments, 0)?;
    let parameters = parameters(&given, &*whole)?;
    let (law, bounds) = bounded(whole, given.bounds.map(|bound| bound.unwrap_or(View::null())))?;
    let (shape, support) = (law.shape(), core::support(&*law));
    let header = Header {
        kind: "family",
        nature: read::type_of(shape.nature),
        support: &support,
        storage: storage_of(&*law, support),
        uniforms: 1.0,
        parts: View::null(),
    };
    let own = [
        ("family", family.facts().name.to_r()?),
        ("parameters", parameters),
        ("bounds", bounds),
        ("whole", shape.whole.to_r()?),
    ];
    sealed(header, own.into_iter())
}

/// What a constructor needs to make a law of a draft, which is checked on the way. With `tabulate`,
/// that includes any table of its inverse.
#[extendr]
fn describe(request: Robj) -> Robj {
    let request = Record::from(&request);
    r::entry_about(request.inner("draft").0.field("law"), || {
        let draft = Record(request.get("draft")?);
        let (mut own, mut bounds) = (None, Robj::default());
        let law = if matches!(draft.text("kind")?, "family" | "compound" | "truncated") {
            let whole = read::untruncated(draft.0, 0)?;
            let family = draft.text("family").ok().filter(|_| !draft.has("own"));
            if let Some(family) = family.and_then(family::named) {
                own = Some(parameters(
                    &named::Arguments::new(family, draft.0.field("parameters"))?,
                    &*whole,
                )?);
            }
            let mut given = draft.0.field("bounds").elements();
            let law;
            (law, bounds) = bounded(whole, [(); 2].map(|()| given.next().unwrap_or(View::null())))?;
            law
        } else {
            read::own(draft.0, 0)?
        };
        let (shape, support) = (law.shape(), core::support(&*law));
        let table =
            match request.flag("tabulate") && shape.period == 1 && shape.nature != Nature::Discrete
            {
                true => with_restarts(|context| law.inverse_table(context))?,
                false => None,
            };
        record!(
            type: read::type_of(shape.nature),
            support: &support[..],
            whole: shape.whole,
            storage: storage_of(&*law, support),
            uniforms: shape.uniforms,
            parameters: own,
            bounds: bounds,
            table: table,
        )
    })
}

/// The distinct `points` in order, and their `weights`, scaled.
#[extendr]
fn merge_weights(request: Robj) -> Robj {
    r::entry(|| {
        let request = View::from(&request);
        let (points, weights) = read::merged(request.field("weights"), request.field("points"))?;
        record!(points: &points[..], weights: &weights[..])
    })
}

#[extendr]
fn scale_weights(request: Robj) -> Robj {
    r::entry(|| {
        let request = View::from(&request);
        let name = request.field("name").text().ok_or_else(|| damaged("name"))?;
        r::doubles(&variates_engine::laws::scaled_weights(
            name,
            crate::arguments::numbers(request.field("weights"), name)?,
        )?)
    })
}

/// The built-in families.
#[extendr]
fn families(_request: Robj) -> Robj {
    let texts = |texts: &mut dyn Iterator<Item = &str>| {
        texts.map(r::string).collect::<Result<Vec<_>>>()?.to_r()
    };
    let row = |family: &&dyn family::Family| {
        let facts = family.facts();
        record!(
            name: facts.name,
            titles: texts(&mut facts.titles.iter().copied())?,
            parameters: texts(&mut facts.parameters.iter().map(|parameter| parameter.name))?,
            reserved: facts.reserved,
            closed: facts.method == family::Method::Formula,
        )
    };
    r::entry(|| FAMILIES.iter().map(row).collect::<Result<Vec<_>>>()?.to_r())
}

extendr_module! {
    mod making;
    fn describe;
    fn families;
    fn merge_weights;
    fn new_law;
    fn scale_weights;
}
