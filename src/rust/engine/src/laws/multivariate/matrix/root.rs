//! The factor `D C^(1/2)` of a covariance matrix, where `D` holds the standard deviations and
//! `C^(1/2)` is the symmetric square root of the correlations.
//!
//! It is unique, exists for singular matrices, and moves little when the matrix does, although the
//! eigenvectors that it is computed from may move a lot.

use std::sync::OnceLock;

use super::{add_multiple, Spectrum, Square};
use crate::core::kept;
use crate::error::{ensure, Short};
use crate::function::Context;
use crate::{Error, Result};

/// A negative eigenvalue of up to this share of the largest is taken for the rounding of the entries.
const FORGIVEN: f64 = 1e-10;
/// An entry of the root that is this small, between uncorrelated variables, is rounding.
const NOISE: f64 = 1e-15;

pub struct Root {
    pub factor: Square,
    pub rank: usize,
    /// The lower triangle is `L`, where `L L' = C^(1/2)`.
    cholesky: OnceLock<Square>,
}

impl Root {
    /// From the parts of one that [`Self::of`] gave.
    pub fn new(factor: Square, rank: usize) -> Self {
        Self { factor, rank, cholesky: OnceLock::new() }
    }

    /// The user knows `sigma` as `name`. It must be symmetric.
    pub fn of(context: &mut Context, sigma: &Square, name: &str) -> Result<Self> {
        let (d, sd) = (sigma.size, sigma.diagonal().map(f64::sqrt).collect::<Vec<_>>());
        let correlation = |[i, j]: [usize; 2]| {
            if sigma[[i, j]] == 0.0 {
                0.0
            } else {
                sigma[[i, j]] / sd[i] / sd[j]
            }
        };
        let refusal = |evidence: String| {
            Error::Input(format!(
                "`{name}` is not positive semi-definite{evidence}, so no variables are related in \
                 this way. Check its entries."
            ))
        };
        let correlations = Square::from_fn(d, correlation);
        if !correlations.values.iter().all(|x| x.is_finite()) {
            return Err(refusal(String::new()));
        }
        let spectrum = Spectrum::of(context, correlations)?;
        let [least, greatest] = spectrum.extremes();
        if least < -FORGIVEN * greatest.max(1.0) || greatest.is_infinite() {
            return Err(refusal(format!(
                " (its correlations have the eigenvalue {})",
                Short(least)
            )));
        }
        // The root would make far more of an eigenvalue that is only rounding.
        let is_kept = |value: f64| value > 4.0 * d as f64 * f64::EPSILON * greatest;
        let root =
            spectrum.map(context, |value| if is_kept(value) { value.sqrt() } else { 0.0 })?;
        // Variables that are perfectly correlated come out exactly so.
        let first_twin =
            |i| (0..i).find(|&j| correlation([i, j]) >= 1.0 - f64::EPSILON).unwrap_or(i);
        let twins: Vec<usize> = (0..d).map(first_twin).collect();
        let factor = Square::from_fn(d, |[i, j]| match [twins[i], j] {
            at if sigma[at] == 0.0 && root[at].abs() < NOISE => 0.0,
            at => sd[i] * root[at],
        });
        Ok(Self::new(factor, spectrum.values.iter().filter(|&&value| is_kept(value)).count()))
    }

    pub fn size(&self) -> usize {
        self.factor.size
    }

    pub fn is_singular(&self) -> bool {
        self.rank < self.size()
    }

    /// The factor's rows, one after another.
    pub fn rows(&self) -> Vec<f64> {
        Square::from_fn(self.size(), |[i, j]| self.factor[[j, i]]).values
    }

    /// Replaces each row `x` of a column-major matrix with the `z` for which `factor z = x`, and returns
    /// the logarithm of the factor's determinant. `sd` holds the standard deviations.
    pub fn whiten(&self, context: &mut Context, sd: &[f64], x: &mut [f64]) -> Result<f64> {
        let root = || Square::from_fn(self.size(), |at| self.factor[at] / sd[at[0]]);
        let lower = kept(&self.cholesky, || cholesky(context, root()))?;
        let (d, rows) = (self.size(), x.len() / self.size());
        vectorize!(context.path, {
            for i in 0..d {
                let (solved, rest) = x.split_at_mut(i * rows);
                let own = &mut rest[..rows];
                own.iter_mut().for_each(|x| *x /= sd[i]);
                for j in 0..i {
                    add_multiple(own, -lower[[i, j]], &solved[j * rows..]);
                }
                own.iter_mut().for_each(|x| *x /= lower[[i, i]]);
            }
            for i in (0..d).rev() {
                let (own, solved) = x[i * rows..].split_at_mut(rows);
                for j in i + 1..d {
                    add_multiple(own, -lower[[j, i]], &solved[(j - i - 1) * rows..]);
                }
                own.iter_mut().for_each(|x| *x /= lower[[i, i]]);
            }
        });
        Ok(lower.diagonal().zip(sd).map(|(entry, sd)| 2.0 * entry.ln() + sd.ln()).sum())
    }
}

/// A root has half the condition of its matrix in digits, so this holds up wherever that has full rank.
fn cholesky(context: &mut Context, mut matrix: Square) -> Result<Square> {
    for j in 0..matrix.size {
        context.host.poll()?;
        let mut own = matrix.lower_mut(j).to_vec();
        vectorize!(context.path, {
            for k in 0..j {
                let earlier = &matrix.lower_mut(k)[j - k..];
                add_multiple(&mut own, -earlier[0], earlier);
            }
        });
        ensure(own[0] > 0.0, "its factor does not have full rank")?;
        matrix.lower_mut(j).iter_mut().zip(&own).for_each(|(entry, x)| *entry = x / own[0].sqrt());
    }
    Ok(matrix)
}
