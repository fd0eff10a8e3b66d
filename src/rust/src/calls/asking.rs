//! The entry points that answer questions about any law.

use std::sync::Arc;

use extendr_api::prelude::*;
use extendr_ffi::SEXPTYPE;
use variates_engine::core::{self, downcast, Cdf, Law};
use variates_engine::function::{restarting, Context, Question};
use variates_engine::laws::combined::{between, Mixture};
use variates_engine::numeric::column::{Draws, Lanes, Values};
use variates_engine::numeric::groups::Groups;
use variates_engine::numeric::probability::Scale;
use variates_engine::numeric::scratch::Scratch;
use variates_engine::Result;

use super::drawing::{ready, Drawn, FEW};
use crate::r::{self, View};
use crate::record::{Record, ToR};
use crate::session::{with_context, with_restarts};
use crate::{cache, read};

/// Points in one block, so that a law's working memory stays small and an interrupt never waits long.
const BLOCK: usize = 1 << 13;
/// The moments of a user's function take a quadrature for each subject, and are not worked out for
/// more subjects than these.
const MOST_MOMENTS: usize = 2000;

/// Calls `work(context, out)` on each block of `out`, whose element `i` is for draw `i`.
fn by_blocks(
    out: &mut [f64],
    mut work: impl FnMut(&mut Context, &mut [f64]) -> Result<()>,
) -> Result<()> {
    with_restarts(|context| {
        (0..).step_by(BLOCK).zip(out.chunks_mut(BLOCK)).try_for_each(|(first, out)| {
            if first > 0 {
                context.host.poll()?;
            }
            work(&mut context.with(Draws::From(first)), out)
        })
    })
}

/// The values of a block's rows.
fn block_of(values: &Values, context: &Context, len: usize) -> Scratch {
    let (lanes, mut rows) = (values.lanes(context.draws, len), Scratch::new(len));
    rows.iter_mut().enumerate().for_each(|(row, x)| *x = Lanes::column(&lanes).at(row));
    rows
}

/// After how many draws the longest of the law's vectors starts again, as `recycled_length()` in R.
fn recycled_length(law: View) -> usize {
    let longest = || {
        let vectors =
            ["parameters", "bounds"].into_iter().flat_map(|name| law.field(name).elements());
        vectors.map(View::count).fold(1, usize::max)
    };
    law.field("draws").number().map_or_else(longest, |draws| draws as usize)
}

/// The answer at each of `x`, recycled against the law's own vectors. NA and NaN stay as they are.
pub fn answer(dist: View, question: Question, x: View) -> Result<Drawn> {
    if dist.is_law() {
        cache::check(dist, || "dist".into())?;
    }
    let Some(x) = x.to_values()? else { return Ok(Drawn::Few(Scratch::new(0), false)) };
    let law = read::resolved(dist)?;
    // Quantiles are the very values that the law draws, which a list of values gives in any case.
    let as_draws = matches!(question, Question::Quantile(Scale::LOWER))
        && dist.is_law()
        && dist.field("kind").text() != Some("discrete");
    let inverse = as_draws.then(|| ready(dist, true, x.count() as f64)).transpose()?;
    let at_points = |context: &mut Context, x: &[f64], out: &mut [f64]| match &inverse {
        Some(inverse) => inverse.sampler.map(context, x, out),
        None => core::answer(&*law, context, question, x, out),
    };
    let block = |context: &mut Context, out: &mut [f64]| {
        let x = block_of(&x, context, out.len());
        if !x.iter().any(|x| x.is_nan()) {
            return at_points(context, &x, out);
        }
        let rows: Vec<usize> = (0..x.len()).filter(|&i| !x[i].is_nan()).collect();
        let found = context.on_rows(&rows, |i| x[i], at_points)?;
        out.copy_from_slice(&x);
        rows.into_iter().zip(found).for_each(|(i, found)| out[i] = found);
        Ok(())
    };
    let count = x.count().max(if law.shape().period > 1 { recycled_length(dist) } else { 1 });
    if count <= FEW {
        let mut out = Scratch::new(count);
        return by_blocks(&mut out, block).map(|()| Drawn::Few(out, false));
    }
    let mut result = r::allocate(SEXPTYPE::REALSXP, count)?;
    by_blocks(result.as_real_slice_mut().unwrap_or_default(), block)?;
    Ok(Drawn::Vector(result))
}

/// For each of `count` draws some numbers that may not be known, worked out once for each subject,
/// unless those are more than `most`.
fn by_subject<const N: usize>(
    law: &dyn Law,
    [count, most]: [usize; 2],
    work: impl Fn(&mut Context) -> Result<[Option<f64>; N]>,
) -> Result<[Vec<Option<f64>>; N]> {
    let Some(subjects) = Groups::of(&law.per_draw(), 0..count, most) else {
        return Ok([(); N].map(|()| vec![None; count]));
    };
    let found: Vec<[Option<f64>; N]> = with_context(|context| {
        let of_draw = |&draw| {
            context.host.poll()?;
            restarting(|| work(&mut context.with(Draws::Same(draw))))
        };
        subjects.firsts.iter().map(of_draw).collect::<Result<_>>()
    })?;
    Ok(std::array::from_fn(|k| subjects.of_each.iter().map(|&i| found[i as usize][k]).collect()))
}

/// The `mean` and `variance` of each draw, and for a mixture the variance `within` and `between`
/// its components.
#[extendr]
fn moments_of(dist: Robj) -> Robj {
    r::entry_about((&dist).into(), || {
        let (law, fields) = (read::law(&dist)?, Record::from(&dist));
        let count = match fields.text("kind")? {
            "subjects" | "survival" => [law.shape().period, MOST_MOMENTS],
            _ => [recycled_length(fields.0), usize::MAX],
        };
        let Some(mixture) = downcast::<Mixture>(&*law) else {
            let [mean, variance] =
                by_subject(&*law, count, |c| law.moments(c).map(|m| [m.mean, m.variance]))?;
            return record!(mean: &mean[..], variance: &variance[..]);
        };
        let [mean, within, between] = by_subject(&*law, count, |c| mixture.split_moments(c))?;
        let sums = within.iter().zip(&between).map(|(&a, &b)| Some(a? + b?));
        let variance: Vec<Option<f64>> = sums.collect();
        record!(mean: &mean[..], variance: &variance[..], within: &within[..], between: &between[..])
    })
}

/// The first draw's atoms, or NULL if they are more than `most`.
#[extendr]
fn atoms_of(request: Robj) -> Robj {
    about_law(&request, |request, law, context| {
        law.atoms(context, request.number("most")?)?.as_deref().to_r()
    })
}

/// Runs `work` on the request's `law`, resolved.
fn about_law(
    request: &Robj,
    work: impl Fn(Record, &Arc<dyn Law>, &mut Context) -> Result<Robj>,
) -> Robj {
    let request = Record::from(request);
    r::entry_about(request.0.field("law"), || {
        let law = read::resolved(request.get("law")?)?;
        with_restarts(|context| work(request, &law, &mut context.with(Draws::Same(0))))
    })
}

/// Whether the law has a cdf by its kind, though a table of it may yet fail.
#[extendr]
fn has_cdf(dist: Robj) -> Robj {
    r::entry(|| (read::law(&dist)?.shape().cdf != Cdf::Absent).to_r())
}

/// What the law is, once any table of its cdf is made. With `inverse`, that of its inverse is made
/// too, for its `u_error` and the `seams` between its polynomials.
#[extendr]
fn facts_of(request: Robj) -> Robj {
    about_law(&request, |request, law, context| {
        let table = if request.flag("inverse") { law.kept_table(context)? } else { None };
        let shape = law.shape();
        record!(
            type: read::type_of(shape.nature),
            support: &core::support(&**law)[..],
            exact_density: shape.exact_density,
            gaps: shape.gaps,
            seams: table.map(|table| &table.edges[..]),
            u_error: table.map_or(law.u_error(), |table| table.u_error),
        )
    })
}

/// The logarithm of the probability from `lower` to `upper`, for each of `count` draws.
#[extendr]
fn log_mass_between(request: Robj) -> Robj {
    about_law(&request, |request, law, _| {
        let bounds = [request.values("lower")?, request.values("upper")?];
        let mut logs = vec![0.0; request.number("count")? as usize];
        by_blocks(&mut logs, |context, out| {
            let [lower, upper] = bounds.each_ref().map(|x| block_of(x, context, out.len()));
            out.copy_from_slice(&core::log_mass_between(&**law, context, &lower, &upper)?);
            Ok(())
        })?;
        logs.to_r()
    })
}

/// A mixture's `weights` once it is cut to `bounds`, the largest being 1.
#[extendr]
fn weights_within(request: Robj) -> Robj {
    let request = Record::from(&request);
    r::entry(|| {
        let (mixture, bounds) = (request.get("law")?, request.array("bounds")?);
        let parts =
            read::components(mixture, 0)?.into_iter().zip(Record(mixture).doubles("weights")?);
        let kept = |(law, weight): (Arc<dyn Law>, f64)| {
            let part =
                if weight > 0.0 { with_restarts(|c| between(&law, c, bounds))? } else { None };
            Ok(part.map_or(f64::NEG_INFINITY, |(_, log_mass)| weight.ln() + log_mass))
        };
        let logs = parts.map(kept).collect::<Result<Vec<f64>>>()?;
        let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        if largest == f64::NEG_INFINITY {
            return Err(variates_engine::Error::NoMass(bounds));
        }
        logs.iter().map(|log| (log - largest).exp()).collect::<Vec<f64>>().to_r()
    })
}

extendr_module! {
    mod asking;
    fn atoms_of;
    fn facts_of;
    fn has_cdf;
    fn log_mass_between;
    fn moments_of;
    fn weights_within;
}
