//! Poisson and binomial counts whose parameters change from draw to draw, so that no table pays.
//! The terms are added up from zero, and the host answers where that would be slow or in doubt.

use super::{ask_host, Context, Sampler};
use crate::error::ensure;
use crate::host::Callback;
use crate::Result;

/// Past this mean, adding up terms is slower than asking the host.
pub const LARGEST_MEAN: f64 = 400.0;
/// A `u` this close to a running sum, whose rounding errors stay far below it, goes to the host.
const DOUBT: f64 = 1e-11;

/// The quantile of the pmf that starts at `term` and goes on by `ratio(count)`, or NaN if in doubt.
fn search(u: f64, mut term: f64, ratio: impl Fn(f64) -> f64) -> f64 {
    let (mut count, mut rest) = (0.0, u - term);
    while rest > DOUBT && term > 0.0 {
        term *= ratio(count);
        count += 1.0;
        rest -= term;
    }
    if rest < -DOUBT && u > DOUBT && u < 1.0 {
        count
    } else {
        f64::NAN
    }
}

fn poisson(u: f64, mean: f64) -> f64 {
    if mean > LARGEST_MEAN {
        return f64::NAN;
    }
    search(u, (-mean).exp(), |count| mean / (count + 1.0))
}

/// `q` is `1 - p`, which the caller may know more precisely.
pub fn binomial(u: f64, size: f64, [p, q]: [f64; 2]) -> f64 {
    if size * p == 0.0 || q == 0.0 {
        return size * p;
    }
    if p > q {
        return size - binomial(1.0 - u, size, [q, p]);
    }
    if size * p > LARGEST_MEAN {
        return f64::NAN;
    }
    let first = if size == 1.0 { q } else { (size * (-p).ln_1p()).exp() };
    search(u, first, |count| p * (size - count) / (q * (count + 1.0)))
}

pub struct Counts {
    /// The sizes of a binomial, or none for a Poisson.
    sizes: Option<Vec<f64>>,
    /// The probabilities of a binomial, or the means of a Poisson.
    rates: Vec<f64>,
    /// The exact quantile, a function of the uniforms and of their draws' indices.
    exact: Callback,
    calls_back: bool,
}

impl Counts {
    pub fn new(sizes: Option<&[f64]>, rates: &[f64], exact: Callback) -> Result<Self> {
        let largest = |values: &[f64]| values.iter().copied().reduce(f64::max).unwrap_or(f64::NAN);
        let largest_mean = sizes.map_or(1.0, largest) * largest(rates);
        ensure(largest_mean >= 0.0, "its parameters are missing")?;
        Ok(Self {
            sizes: sizes.map(<[f64]>::to_vec),
            rates: rates.to_vec(),
            exact,
            calls_back: largest_mean > LARGEST_MEAN,
        })
    }
}

/// The values in turn, from that of draw `first` on.
fn recycled(values: &[f64], first: usize) -> impl Iterator<Item = f64> + '_ {
    values[first % values.len()..].iter().chain(values.iter().cycle()).copied()
}

impl Sampler for Counts {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let first = context.first;
        let draws = out.iter_mut().zip(u).zip(recycled(&self.rates, first));
        match &self.sizes {
            None => draws.for_each(|((x, &u), mean)| *x = poisson(u, mean)),
            Some(sizes) => {
                for (((x, &u), p), size) in draws.zip(recycled(sizes, first)) {
                    *x = binomial(u, size, [p, 1.0 - p]);
                }
            }
        }
        ask_host(context, self.exact, out, |i| [u[i], (first + i) as f64])
    }

    fn calls_back(&self) -> bool {
        self.calls_back
    }
}
