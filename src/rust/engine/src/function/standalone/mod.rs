//! The host of a program that has no library of distributions of its own.
//!
//! It answers for each of R's C functions that a family asks, to about eleven digits of either tail.
//! A quantile comes from a closed form or from a search of the cdf, as statrs's own inverses are far
//! off in the tails.

mod continuous;
mod counts;
mod noncentral;
mod special;
#[cfg(test)]
mod tests;

use super::{Host, Question};
use crate::numeric::column::Column;
use crate::numeric::probability::{exp_unless, Tail};
use crate::numeric::search::{least, Lattice, Problem};
use crate::{Error, Result};

/// A [`Host`] with which every family answers, and which never interrupts.
pub struct Standalone;

impl Host for Standalone {
    fn poll(&mut self) -> Result<()> {
        Ok(())
    }

    fn reference(
        &mut self,
        name: &str,
        parameters: &[Column],
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let mut start = 0;
        while start < x.len() {
            let point: Vec<f64> = parameters.iter().map(|column| column.at(start)).collect();
            let differs = |&i: &usize| parameters.iter().zip(&point).any(|(c, &p)| c.at(i) != p);
            let end = (start + 1..x.len()).find(differs).unwrap_or(x.len());
            let formulas = formulas(name, &point)?;
            for i in start..end {
                out[i] = formulas.answer(question, x[i])?;
            }
            start = end;
        }
        Ok(())
    }
}

fn formulas(name: &str, parameters: &[f64]) -> Result<Formulas> {
    Ok(match (name, parameters) {
        ("norm", &[mean, sd]) => continuous::normal().scaled(mean, sd),
        ("lnorm", &[mean, sd]) => continuous::normal().scaled(mean, sd).exponentiated(),
        ("cauchy", &[location, scale]) => continuous::cauchy().scaled(location, scale),
        ("logis", &[location, scale]) => continuous::logistic().scaled(location, scale),
        ("unif", &[min, max]) => continuous::uniform(min, max),
        ("exp", &[scale]) => continuous::weibull(1.0).scaled(0.0, scale),
        ("weibull", &[shape, scale]) => continuous::weibull(shape).scaled(0.0, scale),
        ("gamma", &[shape, scale]) => continuous::gamma(shape).scaled(0.0, scale),
        ("chisq", &[df]) => continuous::gamma(df / 2.0).scaled(0.0, 2.0),
        ("beta", &[a, b]) => continuous::beta(a, b),
        ("t", &[df]) => continuous::student(df),
        ("f", &[df1, df2]) => continuous::fisher(df1, df2),
        ("pois", &[mean]) => counts::poisson(mean),
        ("binom", &[size, prob]) => counts::binomial(size, prob),
        ("geom", &[prob]) => counts::negative_binomial(1.0, [prob, 1.0 - prob]),
        ("nbinom", &[size, prob]) => counts::negative_binomial(size, [prob, 1.0 - prob]),
        ("nbinom_mu", &[f64::INFINITY, mean]) => counts::poisson(mean),
        ("nbinom_mu", &[size, mean]) => {
            counts::negative_binomial(size, special::shares(size / mean))
        }
        ("hyper", &[white, black, drawn]) => counts::hypergeometric(white, black, drawn),
        ("signrank", &[n]) => counts::signed_rank(n as usize),
        ("wilcox", &[m, n]) => counts::rank_sum(m as usize, n as usize),
        ("nchisq", &[df, ncp]) => noncentral::fisher(df, f64::INFINITY, ncp).scaled(0.0, 2.0),
        ("nf", &[df1, df2, ncp]) => noncentral::fisher(df1, df2, ncp).scaled(0.0, 2.0 / df1),
        ("nbeta", &[a, b, ncp]) => noncentral::beta(a, b, ncp),
        ("nt", &[df, ncp]) => noncentral::student(df, ncp),
        _ => return Err(Error::NeedsHost),
    })
}

const NOTHING_BELOW: Tail = Tail { upper: false, log_mass: f64::NEG_INFINITY };
const NOTHING_ABOVE: Tail = Tail { upper: true, log_mass: f64::NEG_INFINITY };

/// One distribution. Its functions are asked only about finite points between its ends.
struct Formulas {
    ends: [f64; 2],
    lattice: Lattice,
    log_density: Box<dyn Fn(f64) -> f64>,
    /// Whichever of the masses up to a point and above it keeps its digits.
    tail: Box<dyn Fn(f64) -> Tail>,
    /// The quantile at the nearer tail, or NaN for it to be searched for.
    inverse: Box<dyn Fn(Tail) -> f64>,
}

impl Formulas {
    fn new(
        ends: [f64; 2],
        log_density: impl Fn(f64) -> f64 + 'static,
        tail: impl Fn(f64) -> Tail + 'static,
    ) -> Self {
        let (log_density, tail) = (Box::new(log_density), Box::new(tail));
        Self { ends, lattice: Lattice::Doubles, log_density, tail, inverse: Box::new(|_| f64::NAN) }
    }

    fn with_inverse(self, inverse: impl Fn(Tail) -> f64 + 'static) -> Self {
        Self { inverse: Box::new(inverse), ..self }
    }

    fn on_whole_numbers(self) -> Self {
        Self { lattice: Lattice::WholeNumbers, ..self }
    }

    /// Those of a rising function of the variable, given with its inverse and that one's log slope.
    fn mapped(
        self,
        forth: impl Fn(f64) -> f64 + 'static,
        back: impl Fn(f64) -> f64 + Copy + 'static,
        log_slope: impl Fn(f64) -> f64 + 'static,
    ) -> Self {
        let inner = std::rc::Rc::new(self);
        let (for_density, for_tail) = (inner.clone(), inner.clone());
        let log_density = move |x| match for_density.log_density_at(back(x)) {
            f64::NEG_INFINITY => f64::NEG_INFINITY,
            log_density => log_density + log_slope(x),
        };
        Self::new(inner.ends.map(&forth), log_density, move |x| for_tail.tail_at(back(x)))
            .with_inverse(move |tail| forth((inner.inverse)(tail)))
    }

    fn scaled(self, shift: f64, scale: f64) -> Self {
        self.mapped(move |z| shift + scale * z, move |x| (x - shift) / scale, move |_| -scale.ln())
    }

    fn exponentiated(self) -> Self {
        self.mapped(f64::exp, f64::ln, |x| -x.ln())
    }

    fn log_density_at(&self, x: f64) -> f64 {
        if x < self.ends[0] || x > self.ends[1] || x.is_infinite() {
            return f64::NEG_INFINITY;
        }
        (self.log_density)(x)
    }

    fn tail_at(&self, x: f64) -> Tail {
        match x {
            _ if x >= self.ends[1] => NOTHING_ABOVE,
            _ if x < self.ends[0] || x == f64::NEG_INFINITY => NOTHING_BELOW,
            _ if self.lattice == Lattice::WholeNumbers => (self.tail)(x.floor()),
            _ => (self.tail)(x),
        }
    }

    fn quantile(&self, target: Tail) -> Result<f64> {
        if target.log_mass == f64::NEG_INFINITY {
            return Ok(self.ends[usize::from(target.upper)]);
        }
        let closed = (self.inverse)(target);
        if !closed.is_nan() {
            return Ok(closed);
        }
        let verdict = |&x: &f64| {
            let excess = self.tail_at(x).log_on(target.upper) - target.log_mass;
            (if target.upper { 0.0 - excess } else { excess }).signum()
        };
        let problem = Problem { guess: f64::NAN, lower: self.ends[0], upper: self.ends[1] };
        Ok(least(&[problem], self.lattice, |x, _| Ok(x.iter().map(verdict).collect()))?[0])
    }

    fn answer(&self, question: Question, x: f64) -> Result<f64> {
        Ok(match question {
            _ if x.is_nan() => x,
            Question::Density { log } => exp_unless(log, self.log_density_at(x)),
            Question::Cdf(scale) => scale.of_tail(self.tail_at(x)),
            Question::Quantile(scale) => self.quantile(scale.tail(x))?,
        })
    }
}
