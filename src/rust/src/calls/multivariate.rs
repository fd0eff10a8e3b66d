//! The entry points that set up laws of several variables, and answer for them.

use extendr_api::prelude::*;
use extendr_ffi::SEXPTYPE;
use variates_engine::core::{downcast, Law};
use variates_engine::error::ensure;
use variates_engine::function::{restarting, Context};
use variates_engine::laws::multivariate::dependence::{self, Coefficient, Matched};
use variates_engine::laws::multivariate::matrix::{Root, Square};
use variates_engine::laws::multivariate::Joint;
use variates_engine::numeric::column::{Column, Draws, Values};
use variates_engine::Result;

use crate::r;
use crate::read::{self, multivariate};
use crate::record::{damaged, Record, ToR};
use crate::session::with_context;

/// The numbers in one block of points, so that it stays in the cache and an interrupt never waits long.
const BLOCK: usize = 1 << 16;

/// NaN is NA.
impl ToR for Square {
    fn to_r(&self) -> Result<Robj> {
        let known = self.values().iter().map(|&x| (!x.is_nan()).then_some(x));
        let mut matrix = known.collect::<Vec<_>>().to_r()?;
        r::shape(&mut matrix, self.size(), &Robj::default()).map(|()| matrix)
    }
}

/// The `factor` and `rank` of the matrix `sigma`, which the user knows as `name`.
#[extendr]
fn covariance_root(request: Robj) -> Robj {
    r::entry(|| {
        let request = Record::from(&request);
        let (sigma, name) = (multivariate::square(request, "sigma")?, request.text("name")?);
        let root = with_context(|context| Root::of(context, &sigma, name))?;
        record!(factor: root.factor, rank: root.rank)
    })
}

/// The `copula` that gives the `margins` the correlations `cor`, and those `achieved`. Or else a
/// `fault`, with the places of the margins that it is `about`.
#[extendr]
fn match_copula(request: Robj) -> Robj {
    r::entry(|| {
        let request = Record::from(&request);
        let measure = match request.text("measure")? {
            "pearson" => Coefficient::Pearson,
            "spearman" => Coefficient::Spearman,
            _ => Coefficient::Kendall,
        };
        let margins = multivariate::margins(request.get("margins")?, 0)?;
        let (wanted, df) = (multivariate::square(request, "cor")?, request.number("df")?);
        let matched = with_context(|context| {
            restarting(|| dependence::match_copula(context, &margins, &wanted, measure, df))
        })?;
        let about = |places: &[usize]| r::positions(places.iter().copied());
        match matched {
            Matched::Copula { copula, achieved } => record!(copula: copula, achieved: achieved),
            Matched::NoVariance(j) => record!(fault: "no variance", about: about(&[j])?),
            Matched::FarVariance(j) => record!(fault: "far variance", about: about(&[j])?),
            Matched::Constant(j) => record!(fault: "constant", about: about(&[j])?),
            Matched::OutOfRange { pair, range } => {
                record!(fault: "out of range", about: about(&pair)?, range: &range[..])
            }
            Matched::NotTogether { pair, nearest } => {
                record!(fault: "not together", about: about(&pair)?, nearest: nearest)
            }
        }
    })
}

/// Fills `out` for the context's draws, whose points are in `columns`.
fn block_density(
    law: &dyn Law,
    context: &mut Context,
    columns: &[Values],
    log: bool,
    out: &mut [f64],
) -> Result<()> {
    let (rows, mut points) = (out.len(), Vec::with_capacity(out.len() * columns.len()));
    for values in columns {
        match values.lanes(context.draws, rows).column() {
            Column::Each(x) => points.extend_from_slice(x),
            Column::Fixed(x) => points.extend(std::iter::repeat_n(x, rows)),
        }
    }
    if !points.iter().any(|x| x.is_nan()) {
        return law.density(context, &points, log, out);
    }
    for (i, out) in out.iter_mut().enumerate() {
        *out = points[i..].iter().step_by(rows).copied().find(|x| x.is_nan()).unwrap_or(0.0);
    }
    let whole: Vec<usize> = (0..rows).filter(|&i| !out[i].is_nan()).collect();
    let points: Vec<f64> = points.chunks(rows).flat_map(|x| whole.iter().map(|&i| x[i])).collect();
    let found = context.on_rows(
        &whole,
        |_| 0.0,
        |context, _, out| law.density(context, &points, log, out),
    )?;
    whole.into_iter().zip(found).for_each(|(i, found)| out[i] = found);
    Ok(())
}

/// The density of `law` at each row of `x`, which are recycled against its values for each draw. A row
/// with NA or NaN gives that.
#[extendr]
fn row_density(request: Robj) -> Robj {
    let request = Record::from(&request);
    r::entry(|| {
        let (dist, log) = (request.get("law")?, request.flag("log"));
        let law = read::part(dist, 0)?;
        let Some(x) = request.get("x")?.to_values()? else {
            with_context(|context| law.density(context, &[], log, &mut []))?;
            return r::doubles(&[]);
        };
        let (width, rows) = (law.shape().width, x.count() / law.shape().width);
        ensure(rows * width == x.count(), "its columns do not match its draws")?;
        let columns: Vec<_> = (0..width).map(|j| x.window(j * rows, rows)).collect();
        let count = rows.max(Record(dist).number("draws").unwrap_or(1.0) as usize);
        let (mut result, size) = (r::allocate(SEXPTYPE::REALSXP, count)?, BLOCK.div_ceil(width));
        let out = result.as_real_slice_mut().ok_or_else(|| damaged("x"))?;
        with_context(|context| {
            restarting(|| {
                let mut blocks = (0..).step_by(size).zip(out.chunks_mut(size));
                blocks.try_for_each(|(first, out)| {
                    context.host.poll()?;
                    block_density(&*law, &mut context.with(Draws::From(first)), &columns, log, out)
                })
            })
        })?;
        Ok(result)
    })
}

/// The `mean` and `variance` of all draws taken together, and for a joint law its `pearson`
/// correlations.
#[extendr]
fn joint_moments(dist: Robj) -> Robj {
    r::entry(|| {
        let law = read::law(&dist)?;
        let (moments, pearson) = with_context(|context| {
            restarting(|| match downcast::<Joint>(&*law) {
                Some(joint) => {
                    joint.moments_and_correlations(context).map(|(own, r)| (own, Some(r)))
                }
                None => Ok((law.joint_moments(context)?, None)),
            })
        })?;
        let (width, mut variance) = (moments.means.len(), moments.covariances.to_r()?);
        if moments.covariances.len() == width * width {
            r::shape(&mut variance, width, &Robj::default())?;
        }
        record!(mean: &moments.means[..], variance: variance, pearson: pearson)
    })
}

extendr_module! {
    mod multivariate;
    fn covariance_root;
    fn joint_moments;
    fn match_copula;
    fn row_density;
}
