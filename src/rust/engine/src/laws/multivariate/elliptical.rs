//! The multivariate normal and t, whose densities depend only on the distance from the mean.

use std::f64::consts::PI;
use std::sync::Arc;

use super::matrix::{pairs, Root, Square};
use super::multinormal::Multinormal;
use super::multistudent::{Multistudent, Spherical};
use super::{no_cdf, no_density, refuse_inversion, shape};
use crate::core::{JointMoments, Law, Purpose, Sampler, Shape};
use crate::error::ensure;
use crate::function::{Context, Question};
use crate::numeric::column::Column;
use crate::numeric::probability::{exp_unless, Scale};
use crate::Result;

pub struct Elliptical {
    mean: Vec<f64>,
    sigma: Square,
    root: Root,
    df: f64,
}

impl Elliptical {
    /// `root` is that of the scale matrix `sigma`. With infinite `df` the law is normal.
    pub fn new(mean: Vec<f64>, sigma: Square, root: Root, df: f64) -> Result<Self> {
        ensure(
            [sigma.size(), root.size()] == [mean.len(); 2],
            "its factor does not match its mean",
        )?;
        ensure(df > 0.0, "its degrees of freedom are too few")?;
        Ok(Self { mean, sigma, root, df })
    }
}

/// Of the t with mean zero, at each row of `x`. `sd` holds the roots of its scale matrix's diagonal.
pub(super) fn log_density(
    context: &mut Context,
    (root, sd, df): (&Root, &[f64], f64),
    mut x: Vec<f64>,
    out: &mut [f64],
) -> Result<()> {
    let (d, rows) = (root.size(), out.len());
    // Every two more variables multiply the height at the mean by (df + k) / (2 pi df). This keeps its
    // digits where two values of the gamma function would cancel.
    let mut start = [0.0];
    if d % 2 == 1 {
        let question = Question::Density { log: true };
        context.host.reference("t", &[Column::Fixed(df)], question, &[0.0], &mut start)?;
    }
    let steps = (d % 2..d).step_by(2).map(|k| (k as f64 / df).ln_1p() - (2.0 * PI).ln());
    let log_height = start[0] + steps.sum::<f64>() - root.whiten(context, sd, &mut x)?;
    out.fill(0.0);
    for column in x.chunks(rows.max(1)) {
        out.iter_mut().zip(column).for_each(|(square, z)| *square += z * z);
    }
    for out in out {
        let square = *out;
        *out = match df {
            // Infinite coordinates have met.
            _ if square.is_nan() => f64::NEG_INFINITY,
            f64::INFINITY => log_height - square / 2.0,
            _ => log_height - (df + d as f64) / 2.0 * (square / df).ln_1p(),
        };
    }
    Ok(())
}

impl Law for Elliptical {
    fn shape(&self) -> Shape {
        shape(self.mean.len(), self.mean.len() + usize::from(self.df.is_finite()))
    }

    fn ends(&self, _: usize) -> [f64; 2] {
        [f64::NEG_INFINITY, f64::INFINITY]
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        if self.root.is_singular() {
            return Err(no_density("`sigma` is singular"));
        }
        let mut centred = x.to_vec();
        for (column, mean) in centred.chunks_mut(out.len().max(1)).zip(&self.mean) {
            column.iter_mut().for_each(|x| *x -= mean);
        }
        let sd: Vec<f64> = self.sigma.diagonal().map(f64::sqrt).collect();
        log_density(context, (&self.root, &sd, self.df), centred, out)?;
        out.iter_mut().for_each(|out| *out = exp_unless(log, *out));
        Ok(())
    }

    fn cdf(&self, _: &mut Context, _: &[f64], _: Scale, _: &mut [f64]) -> Result<()> {
        Err(no_cdf())
    }

    /// As for the univariate t, a moment that is undefined is NaN and one that diverges is infinite.
    fn joint_moments(&self, _: &mut Context) -> Result<JointMoments> {
        let (df, varies) = (self.df, |i: usize| self.sigma[[i, i]] > 0.0);
        let mean = |i| if varies(i) && df <= 1.0 { f64::NAN } else { self.mean[i] };
        let covariance = |[i, j]: [usize; 2]| match df {
            f64::INFINITY => self.sigma[[i, j]],
            _ if df > 2.0 => self.sigma[[i, j]] * df / (df - 2.0),
            _ if !varies(i) || !varies(j) => 0.0,
            _ if i == j && df > 1.0 => f64::INFINITY,
            _ => f64::NAN,
        };
        Ok(JointMoments {
            means: (0..self.mean.len()).map(mean).map(Some).collect(),
            covariances: pairs(self.mean.len()).map(covariance).map(Some).collect(),
        })
    }

    fn sampler(self: Arc<Self>, _: &mut Context, purpose: Purpose) -> Result<Box<dyn Sampler>> {
        refuse_inversion(purpose)?;
        Ok(match self.df {
            f64::INFINITY => Box::new(Multinormal::new(self.mean.clone(), &self.root)),
            df => Box::new(Multistudent::new(self.mean.clone(), Spherical::new(&self.root, df)?)),
        })
    }
}
