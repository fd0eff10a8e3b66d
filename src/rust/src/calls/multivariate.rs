//! Reads the plans of multivariate laws, and is the entry point that computes correlations.

use extendr_api::prelude::*;
use variates_engine::core::Sampler;
use variates_engine::error::ensure;
use variates_engine::laws::combined::{Choice, Composition};
use variates_engine::laws::multivariate::dependence::{Copula, Key, Match, Matcher, Measure};
use variates_engine::laws::multivariate::{
    Joint, Link, Margin, Multinormal, Multistudent, Spherical,
};
use variates_engine::Result;

use crate::fields::Fields;
use crate::r;
use crate::read;
use crate::session::{with_context, PATH};

/// About how many of a margin's quantiles its correlations need.
const NODES: f64 = 2000.0;

fn centred_normal(plan: &Fields) -> Result<Multinormal> {
    let factor = plan.doubles("factor")?;
    Multinormal::new(&vec![0.0; factor.len().isqrt()], factor)
}

pub fn multistudent(plan: &Fields) -> Result<Multistudent> {
    let spherical = Spherical::new(centred_normal(plan)?, plan.number("df")?)?;
    Multistudent::new(plan.doubles("mean")?, spherical)
}

pub fn joint(plan: &Fields) -> Result<Joint> {
    let df = plan.number("df")?;
    let link = match plan.find("factor") {
        None => Link::Direct,
        Some(_) if df.is_infinite() => Link::Normal(centred_normal(plan)?, Copula::new(df)?),
        Some(_) => {
            Link::Student(Spherical::new(centred_normal(plan)?, df)?.into(), Copula::new(df)?)
        }
    };
    let (laws, draws) = (plan.list("margins")?, plan.number("draws")?);
    with_context(|context| {
        let margins =
            laws.iter().map(|law| Margin::new(read::part(law.into(), 1)?, context, draws));
        Joint::new(margins.collect::<Result<_>>()?, link)
    })
}

pub fn mixture(parts: Vec<Box<dyn Sampler>>, plan: &Fields, bulk: bool) -> Result<Composition> {
    let choice = match read::rows_of(plan.get("weights")?.into(), "weights")? {
        Some(rows) => Choice::PerDraw(rows),
        None => Choice::fixed(plan.doubles("weights")?, bulk)?,
    };
    let numbers = plan.flag("numbered").then(|| (0..parts.len()).collect());
    Composition::new(parts, choice, plan.number("uniforms")? as usize, numbers)
}

/// Hands a margin to `matcher` as it is drawn from. NULL is one that has no correlations.
fn add_margin(matcher: &mut Matcher, request: &Robj) -> Result<Option<Key>> {
    if request.is_null() {
        return Ok(None);
    }
    let request = Fields::new(request)?;
    let law = read::part(request.get("law")?.into(), 1)?;
    let scores =
        request.find("scores").map(|_| request.doubles("scores").map(Vec::from)).transpose()?;
    with_context(|context| {
        let margin = Margin::new(law, context, NODES)?;
        let mut quantile = |levels: &[f64]| {
            let mut values = vec![0.0; levels.len()];
            margin.at_levels(context, levels, &mut values)?;
            if let Some(scores) = &scores {
                values.iter_mut().for_each(|position| *position = scores[*position as usize - 1]);
            }
            Ok(values)
        };
        matcher.add(&mut quantile, request.number("variance")?)
    })
}

/// Returns the copula's matrix and the margins', one of which is `given`.
#[extendr]
fn correlate(request: Robj) -> Robj {
    r::entry(|| {
        let request = Fields::new(&request)?;
        let measure = match request.text("measure")? {
            "pearson" => Measure::Pearson,
            "spearman" => Measure::Spearman,
            _ => Measure::Kendall,
        };
        let poll = &mut r::poll;
        let mut matcher = Matcher::new(measure, request.number("df")?, PATH.get(), poll)?;
        let margins = request.list("margins")?;
        let keys = margins.iter().map(|plan| add_margin(&mut matcher, plan));
        let keys: Vec<Option<Key>> = keys.collect::<Result<_>>()?;
        let (d, given, solve) = (keys.len(), request.doubles("given")?, request.flag("solve"));
        ensure(given.len() == d * d, "its correlations do not match its margins")?;
        let [mut copula, mut achieved] = [(); 2].map(|()| vec![f64::na(); d * d]);
        for (i, j) in (0..d).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let (Some(a), Some(b), given) = (keys[i], keys[j], given[i * d + j]) else { continue };
            let found = match solve {
                _ if i == j => Match { rho: 1.0, achieved: 1.0 },
                true => matcher.solve([a, b], given)?,
                false => Match { rho: given, achieved: matcher.correlation([a, b], given)? },
            };
            for place in [i * d + j, j * d + i] {
                (copula[place], achieved[place]) = (found.rho, found.achieved);
            }
        }
        r::list(&[r::doubles(&copula)?, r::doubles(&achieved)?])
    })
}

extendr_module! {
    mod multivariate;
    fn correlate;
}
