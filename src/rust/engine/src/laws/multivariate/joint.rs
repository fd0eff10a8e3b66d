//! Any margins, joined by a Gaussian or t copula.

use std::sync::Arc;

use super::dependence::{Coefficient, Copula, Correlations};
use super::joined::{Joined, Link};
use super::matrix::{pairs, Root, Square};
use super::multinormal::Multinormal;
use super::multistudent::Spherical;
use super::{elliptical, no_cdf, no_density, refuse_inversion, shape, Margin};
use crate::core::{resolve, widest, JointMoments, Law, Moments, Nature, Purpose, Sampler, Shape};
use crate::error::ensure;
use crate::function::{Context, Question};
use crate::numeric::column::{common_period, Column, Values};
use crate::numeric::probability::{exp_unless, Scale};
use crate::Result;

/// A copula's variable goes no further out than this, so that its square is finite.
const FARTHEST: f64 = 1e150;

pub struct Joint {
    margins: Vec<Margin>,
    /// The copula's correlations and their root, unless the margins are independent.
    copula: Option<(Square, Root)>,
    df: f64,
    /// The margins' Pearson correlations, if matching the copula has already found them.
    pearson: Option<Square>,
}

impl Joint {
    /// With infinite `df` the copula is Gaussian.
    pub fn new(
        margins: Vec<Margin>,
        copula: Option<(Square, Root)>,
        df: f64,
        pearson: Option<Square>,
    ) -> Result<Self> {
        let sizes = copula.iter().flat_map(|(matrix, root)| [matrix.size(), root.size()]);
        let fit = sizes.chain(pearson.iter().map(Square::size)).all(|size| size == margins.len());
        let is_single = |margin: &Margin| margin.law.shape().nature != Nature::Multivariate;
        ensure(
            fit && !margins.is_empty() && margins.iter().all(is_single),
            "its margins do not match its copula",
        )?;
        ensure(df > 0.0 && (copula.is_some() || df.is_infinite()), "it has no copula")?;
        Ok(Self { margins, copula, df, pearson })
    }

    /// The joint moments, and Pearson's correlations with NaN where a margin has none. Labels can have
    /// correlations and no moments.
    pub fn moments_and_correlations(
        &self,
        context: &mut Context,
    ) -> Result<(JointMoments, Square)> {
        let each = self.margins.iter().map(|margin| margin.moments(context));
        let each: Vec<Moments> = each.collect::<Result<_>>()?;
        let variances: Vec<Option<f64>> = each.iter().map(|own| own.variance).collect();
        let pearson = match &self.pearson {
            Some(pearson) => pearson.clone(),
            None => {
                let identity = Square::identity(each.len());
                Correlations::new(
                    context,
                    &self.margins,
                    &variances,
                    Coefficient::Pearson,
                    self.df,
                )?
                .under(self.copula.as_ref().map_or(&identity, |(matrix, _)| matrix))?
            }
        };
        let covariance = |[i, j]: [usize; 2]| match variances[i]?.sqrt() {
            _ if i == j => variances[i],
            sd => match sd * variances[j]?.sqrt() {
                0.0 => Some(0.0),
                spread => (!pearson[[i, j]].is_nan()).then(|| pearson[[i, j]] * spread),
            },
        };
        let covariances = pairs(each.len()).map(covariance).collect();
        Ok((
            JointMoments { means: each.iter().map(|own| own.mean).collect(), covariances },
            pearson,
        ))
    }

    /// Puts in `z` the copula's variable for each value `x` of a margin, and takes its log density
    /// from `sums`.
    fn to_copula(
        &self,
        context: &mut Context,
        law: &dyn Law,
        x: &[f64],
        [z, sums]: [&mut [f64]; 2],
    ) -> Result<()> {
        let [mut below, mut above] = [(); 2].map(|()| vec![0.0; x.len()]);
        law.cdf(context, x, Scale::LOG_LOWER, &mut below)?;
        law.cdf(context, x, Scale::LOG_UPPER, &mut above)?;
        // An end of the support stands for the limit from within.
        let nearer = |(below, &above): (&f64, &f64)| match below.min(above) {
            f64::NEG_INFINITY => f64::MIN_POSITIVE.ln(),
            log_tail => log_tail,
        };
        let (mut logs, df): (Vec<f64>, _) =
            (below.iter().zip(&above).map(nearer).collect(), [Column::Fixed(self.df)]);
        context.host.reference("t", &df, Question::Quantile(Scale::LOG_LOWER), &logs, z)?;
        for (i, z) in z.iter_mut().enumerate() {
            *z = z.max(-FARTHEST) * if below[i] > above[i] { -1.0 } else { 1.0 };
        }
        context.host.reference("t", &df, Question::Density { log: true }, z, &mut logs)?;
        sums.iter_mut().zip(logs).for_each(|(sum, log)| *sum -= log);
        Ok(())
    }
}

impl Law for Joint {
    fn shape(&self) -> Shape {
        let (d, shapes) = (self.margins.len(), || self.margins.iter().map(|own| own.law.shape()));
        Shape {
            exact_density: shapes().all(|shape| shape.exact_density),
            by_function: shapes().any(|shape| shape.by_function),
            period: common_period(shapes().map(|shape| shape.period)),
            periodic: shapes().all(|shape| shape.periodic),
            ..shape(d, d + usize::from(self.df.is_finite()))
        }
    }

    fn ends(&self, draw: usize) -> [f64; 2] {
        widest(self.margins.iter().map(|margin| margin.law.ends(draw)))
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        let laws = self.margins.iter().map(|margin| resolve(&margin.law, context));
        let laws: Vec<Arc<dyn Law>> = laws.collect::<Result<_>>()?;
        if let Some(j) = laws.iter().position(|law| law.shape().nature != Nature::Continuous) {
            return Err(no_density(&format!(
                "its margin `{}` is not continuous",
                self.margins[j].name
            )));
        }
        if self.copula.as_ref().is_some_and(|(_, root)| root.is_singular()) {
            return Err(no_density("its copula's matrix is singular"));
        }
        let rows = out.len().max(1);
        let (mut own, mut z) = (vec![0.0; out.len()], vec![0.0; x.len()]);
        out.fill(0.0);
        for ((law, x), z) in laws.iter().zip(x.chunks(rows)).zip(z.chunks_mut(rows)) {
            law.density(context, x, true, &mut own)?;
            multiply(out, &own);
            if self.copula.is_some() {
                self.to_copula(context, &**law, x, [z, out])?;
            }
        }
        if let Some((_, root)) = &self.copula {
            elliptical::log_density(context, (root, &vec![1.0; laws.len()], self.df), z, &mut own)?;
            multiply(out, &own);
        }
        out.iter_mut().for_each(|out| *out = exp_unless(log, *out));
        Ok(())
    }

    fn cdf(&self, _: &mut Context, _: &[f64], _: Scale, _: &mut [f64]) -> Result<()> {
        Err(no_cdf())
    }

    fn joint_moments(&self, context: &mut Context) -> Result<JointMoments> {
        Ok(self.moments_and_correlations(context)?.0)
    }

    fn sampler(
        self: Arc<Self>,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        refuse_inversion(purpose)?;
        let link = match (&self.copula, self.df) {
            (None, _) => Link::Direct,
            (Some((_, root)), f64::INFINITY) => Link::Normal(Multinormal::centred(root)),
            (Some((_, root)), df) => {
                Link::Student(Spherical::new(root, df)?.into(), Copula::new(df)?)
            }
        };
        Ok(Box::new(Joined::new(context, &self.margins, link, purpose.draws)?))
    }

    fn per_draw(&self) -> Vec<Values> {
        self.margins.iter().flat_map(|margin| margin.law.per_draw()).collect()
    }

    fn u_error(&self) -> f64 {
        self.margins.iter().map(|margin| margin.law.u_error()).fold(0.0, f64::max)
    }
}

/// Multiplies densities in logarithms. A zero stays one even against an infinite factor.
fn multiply(products: &mut [f64], factors: &[f64]) {
    for (product, factor) in products.iter_mut().zip(factors) {
        let is_zero = product.min(*factor) == f64::NEG_INFINITY;
        *product = if is_zero { f64::NEG_INFINITY } else { *product + factor };
    }
}
