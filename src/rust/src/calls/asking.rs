//! The entry points that tell R about the laws which the engine holds. Each takes a named list.

use std::sync::Arc;

use extendr_api::prelude::*;
use extendr_ffi::SEXPTYPE;
use variates_engine::core::{self, Law, Nature};
use variates_engine::function::Context;
use variates_engine::laws::combined::Truncated;
use variates_engine::laws::family::{self, FAMILIES};
use variates_engine::numeric::column::{Draws, Values};
use variates_engine::numeric::probability::Scale;
use variates_engine::Result;

use crate::fields::{damaged, pack_table, Fields};
use crate::r::{self, View};
use crate::read;
use crate::read::hosted::Hosted;
use crate::read::named;
use crate::session::{with_context, PATH};

/// Points in one block, so that a law's working memory stays small and an interrupt never waits long.
const BLOCK: usize = 1 << 13;

/// Calls `work(context, first, out)` on each block of a result of `count` doubles.
fn by_blocks(
    count: usize,
    mut work: impl FnMut(&mut Context, usize, &mut [f64]) -> Result<()>,
) -> Result<Robj> {
    let mut result = r::allocate(SEXPTYPE::REALSXP, count)?;
    let blocks = result.as_real_slice_mut().unwrap_or_default().chunks_mut(BLOCK);
    with_context(|context| {
        (0..).step_by(BLOCK).zip(blocks).try_for_each(|(first, out)| {
            context.host.poll()?;
            work(&mut context.with(Draws::From(first)), first, out)
        })
    })?;
    Ok(result)
}

/// For each draw, one after another, some numbers that may not be known.
fn by_draws<const N: usize>(
    period: usize,
    work: impl Fn(&mut Context) -> Result<[Option<f64>; N]>,
) -> Result<Robj> {
    let mut all = Vec::new();
    with_context(|context| {
        (0..period).try_for_each(|draw| {
            if draw % BLOCK == BLOCK - 1 {
                context.host.poll()?;
            }
            all.extend(work(&mut context.with(Draws::Same(draw)))?.map(|x| x.unwrap_or(f64::na())));
            Ok(())
        })
    })?;
    r::doubles(&all)
}

#[extendr]
fn ask(request: Robj) -> Robj {
    r::entry_about(View::from(&request).field("law"), || {
        let request = Fields::new(&request)?;
        let (subject, question) = (View::from(request.get("law")?), request.text("question")?);
        let scale = Scale { lower_tail: request.flag("lower_tail"), log: request.flag("log") };
        let x = request.find("x").map(|x| View::from(x).to_values()).transpose()?.flatten();
        let count = x.as_ref().map_or(0, Values::count);
        let block = |x: &Option<Values>, first: usize, len: usize| -> Vec<f64> {
            x.iter().flat_map(|x| (first..first + len).map(|i| x.at(i))).collect()
        };
        if question == "split_moments" {
            let mixture = read::mixture(subject, 0)?;
            return by_draws(mixture.shape().period, |context| mixture.split_moments(context));
        }
        let law = match subject.field("origin").given() {
            _ if question == "search" => {
                Hosted::cdf_of(request.get("law")?, request.array("support")?)
            }
            Some(_) => read::own(subject, 0)?,
            None => read::law(request.get("law")?)?,
        };
        match question {
            "moments" => {
                by_draws(law.shape().period, |c| law.moments(c).map(|m| [m.mean, m.variance]))
            }
            "atoms" => match with_context(|context| law.atoms(context, request.number("most")?))? {
                Some(atoms) => r::doubles(&atoms),
                None => Ok(Robj::default()),
            },
            "log_mass" => {
                let upper = View::from(request.get("upper")?).to_values()?;
                by_blocks(count, |context, first, out| {
                    let [lower, upper] = [&x, &upper].map(|x| block(x, first, out.len()));
                    out.copy_from_slice(&core::log_mass_between(&*law, context, &lower, &upper)?);
                    Ok(())
                })
            }
            _ => by_blocks(count, |context, first, out| {
                let x = &block(&x, first, out.len());
                // Each point may say which draw it is for, counted from 1.
                let listed = request.doubles("draws").unwrap_or_default().iter().skip(first);
                let listed: Vec<usize> =
                    listed.take(x.len()).map(|&i| (i - 1.0) as usize).collect();
                let draws =
                    if listed.len() == x.len() { Draws::Listed(&listed) } else { context.draws };
                let context = &mut context.with(draws);
                match question {
                    "density" => law.density(context, x, scale.log, out),
                    "cdf" => law.cdf(context, x, scale, out),
                    _ => law.quantile(context, x, scale, out),
                }
            }),
        }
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

/// A built-in family's parameters in its own order, NULL where one is left out, and the place at
/// which each was written.
fn parameters(draft: View, law: &dyn Law) -> Result<[Robj; 2]> {
    let Some(family) = draft
        .field("family")
        .text()
        .and_then(family::named)
        .filter(|_| draft.field("own").is_null())
    else {
        return Ok([Robj::default(), Robj::default()]);
    };
    let given = named::Arguments::new(family, draft.field("parameters"))?.parameters;
    let count = family.facts().parameters.len();
    let value = |i: usize| match (
        family::Member::of(law).map(|member| member.values(i)),
        given[i].map(|(_, x)| x),
    ) {
        (Some(Some(values)), given) => plain_doubles(&values, given),
        (None, Some(given)) => Ok(given.to_robj()),
        _ => Ok(Robj::default()),
    };
    let places: Vec<f64> =
        given[..count].iter().map(|x| x.map_or(f64::INFINITY, |(place, _)| place as f64)).collect();
    Ok([r::list(&(0..count).map(value).collect::<Result<Vec<_>>>()?)?, r::doubles(&places)?])
}

/// Checks that the bounds leave mass for every draw. Gives them as a law keeps them, or NULL if they
/// cut nothing.
fn checked_bounds(draft: View, law: &Truncated) -> Result<Robj> {
    let draws = 0..law.shape().period;
    if draws.clone().all(|draw| law.cuts(draw).iter().all(|cut| cut.is_infinite())) {
        return Ok(Robj::default());
    }
    with_context(|context| law.check_mass(context))?;
    let side = |(side, given): (usize, View)| {
        let alike = draws.clone().all(|draw| law.cuts(draw)[side] == law.cuts(0)[side]);
        let cuts: Vec<f64> = draws
            .clone()
            .take(if alike { 1 } else { usize::MAX })
            .map(|draw| law.cuts(draw)[side])
            .collect();
        plain_doubles(&cuts.into(), Some(given))
    };
    r::list(&draft.field("bounds").elements().enumerate().map(side).collect::<Result<Vec<_>>>()?)
}

/// What a constructor needs to make a law of a draft: its type, `c(support, whole, uniforms, draws)`,
/// its parameters and their places, its bounds, and with `tabulate` any table of its inverse.
#[extendr]
fn describe(request: Robj) -> Robj {
    r::entry(|| {
        let request = Fields::new(&request)?;
        let (draft, tabulate) = (View::from(request.get("draft")?), request.flag("tabulate"));
        let [mut values, mut places, mut bounds] = [(); 3].map(|()| Robj::default());
        let mut table = None;
        let law: Arc<dyn Law> = if draft.field("kind").text() == Some("mixture") {
            let mixture = read::mixture(draft, 0)?;
            if tabulate && mixture.shape().nature != Nature::Discrete {
                table = with_context(|context| mixture.tabulate(context))?;
            }
            Arc::new(mixture)
        } else if draft.field("kind").text() == Some("weights") {
            read::own(draft, 0)?
        } else {
            let mut law = read::untruncated(draft, 0)?;
            [values, places] = parameters(draft, &*law)?;
            if let Some(given) = read::bounds_of(draft)? {
                let truncated = Truncated::new(PATH.get(), law.clone(), given)?;
                bounds = checked_bounds(draft, &truncated)?;
                law = if bounds.is_null() { law } else { Arc::new(truncated) };
            }
            let shape = law.shape();
            if tabulate && shape.cost > 0.0 && shape.period == 1 && shape.nature != Nature::Discrete
            {
                table = Some(with_context(|context| core::tabulate(&*law, context))?);
            }
            law
        };
        let (shape, [lower, upper]) = (law.shape(), core::support(&*law));
        let nature = r::string(&format!("{:?}", shape.nature).to_lowercase())?;
        let facts = r::doubles(&[
            lower,
            upper,
            shape.whole.into(),
            shape.uniforms as f64,
            shape.period as f64,
        ])?;
        let table = table.as_ref().map_or(Ok(Robj::default()), pack_table)?;
        r::list(&[nature, facts, values, places, bounds, table])
    })
}

/// The distinct `points` in order, and their `weights`, scaled.
#[extendr]
fn merge_weights(request: Robj) -> Robj {
    r::entry(|| {
        let request = View::from(&request);
        let (points, weights) = read::merged(request.field("weights"), request.field("points"))?;
        r::list(&[r::doubles(&points)?, r::doubles(&weights)?])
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

/// For each built-in family: its name, its titles, its parameters' names, and
/// `c(reserved, has a formula)`.
#[extendr]
fn families(_request: Robj) -> Robj {
    let texts = |texts: &mut dyn Iterator<Item = &str>| {
        r::list(&texts.map(r::string).collect::<Result<Vec<_>>>()?)
    };
    let row = |family: &&dyn family::Family| {
        let facts = family.facts();
        let flags = [facts.reserved, facts.method == family::Method::Formula];
        r::list(&[
            r::string(facts.name)?,
            texts(&mut facts.titles.iter().copied())?,
            texts(&mut facts.parameters.iter().map(|parameter| parameter.name))?,
            r::doubles(&flags.map(f64::from))?,
        ])
    };
    r::entry(|| r::list(&FAMILIES.iter().map(row).collect::<Result<Vec<_>>>()?))
}

extendr_module! {
    mod asking;
    fn ask;
    fn describe;
    fn families;
    fn merge_weights;
    fn scale_weights;
}
