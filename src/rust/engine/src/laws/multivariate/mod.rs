//! Laws of several variables. They have densities and moments but no cdf, and are never inverted.

pub mod dependence;
mod dirichlet;
mod elliptical;
mod gammas;
mod joined;
mod joint;
mod margin;
pub mod matrix;
mod multimixture;
mod multinomial;
mod multinormal;
mod multistudent;
#[cfg(test)]
mod tests;

pub use dirichlet::Dirichlet;
pub use elliptical::Elliptical;
pub use joint::Joint;
pub use margin::{Labels, Margin};
pub use multimixture::Multimixture;
pub use multinomial::Multinomial;

use crate::core::{Cdf, JointMoments, Nature, Purpose, Shape};
use crate::{Error, Result};

/// Past so many variables only their variances are given, as a matrix would be too large. A Bayesian
/// bootstrap has a part for each observation.
const MOST_COVARIANCES: usize = 1000;

fn shape(width: usize, uniforms: usize) -> Shape {
    Shape { cdf: Cdf::Absent, width, uniforms, cost: 0.0, ..Shape::of(Nature::Multivariate) }
}

fn no_cdf() -> Error {
    crate::core::no_cdf("it is multivariate")
}

/// `reason` is a clause.
fn no_density(reason: &str) -> Error {
    Error::Input(format!("This law has no density, because {reason}."))
}

fn refuse_inversion(purpose: Purpose) -> Result<()> {
    let message =
        "`dist` is multivariate, and inversion works in one dimension only. Draw from it \
                   with rlaw().";
    if purpose.inverse {
        return Err(Error::Input(message.into()));
    }
    Ok(())
}

/// Row `i` of a column-major matrix that has so many `rows`.
fn row_of(x: &[f64], rows: usize, i: usize) -> impl Iterator<Item = f64> + Clone + '_ {
    x[i..].iter().step_by(rows).copied()
}

/// Those of one trial among classes with these `weights`, with the means and the covariances each
/// multiplied by their own factor.
fn class_moments(weights: &[f64], [mean_factor, covariance_factor]: [f64; 2]) -> JointMoments {
    let (d, total) = (weights.len(), weights.iter().sum::<f64>());
    let p = |i: usize| weights[i] / total;
    let covariance = |i, j| Some(covariance_factor * p(i) * (f64::from(i == j) - p(j)));
    let covariances = if d > MOST_COVARIANCES {
        (0..d).map(|i| covariance(i, i)).collect()
    } else {
        matrix::pairs(d).map(|[i, j]| covariance(i.min(j), i.max(j))).collect()
    };
    JointMoments { means: (0..d).map(|i| Some(mean_factor * p(i))).collect(), covariances }
}
