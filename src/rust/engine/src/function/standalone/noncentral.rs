//! The non-central families, as Poisson mixtures of central ones. Like R's, they are good only to an
//! absolute error.

use std::f64::consts::LN_2;

use super::continuous::{self, HALF_LINE, LINE};
use super::special::log_poisson;
use super::Formulas;
use crate::numeric::probability::{log_sum, Tail};

/// The counts that have all but about 1e-20 of a Poisson law.
fn likely_counts(mean: f64) -> impl Iterator<Item = f64> {
    let reach = 10.0 * mean.sqrt() + 30.0;
    ((mean - reach) as u64..=(mean + reach) as u64).map(|k| k as f64)
}

fn poisson_mixture(ends: [f64; 2], ncp: f64, component: impl Fn(f64) -> Formulas) -> Formulas {
    let weighed = |k| (log_poisson(k, ncp / 2.0), component(k));
    let parts = likely_counts(ncp / 2.0).map(weighed).filter(|part| part.0.is_finite());
    let parts: std::rc::Rc<[(f64, Formulas)]> = parts.collect();
    let for_tail = parts.clone();
    let log_density = move |x| {
        let terms = parts.iter().map(|(weight, part)| weight + part.log_density_at(x));
        terms.fold(f64::NEG_INFINITY, log_sum)
    };
    let tail = move |x| {
        let [below, above] =
            for_tail.iter().fold([f64::NEG_INFINITY; 2], |sums, (weight, part)| {
                let tail = part.tail_at(x);
                [0, 1].map(|side| log_sum(sums[side], weight + tail.log_on(side == 1)))
            });
        Tail { upper: above < below, log_mass: below.min(above) }
    };
    Formulas::new(ends, log_density, tail)
}

/// Times `df1 / 2`.
pub fn fisher(df1: f64, df2: f64, ncp: f64) -> Formulas {
    poisson_mixture(HALF_LINE, ncp, |k| continuous::gamma_ratio(df1 / 2.0 + k, df2 / 2.0))
}

pub fn beta(a: f64, b: f64, ncp: f64) -> Formulas {
    poisson_mixture([0.0, 1.0], ncp, |k| continuous::beta(a + k, b))
}

/// Between zero and `t`, half of `t^2` is a mixture over whole and half counts, and the half counts
/// are taken away on the side opposite to `ncp` (Lenth 1989).
pub fn student(df: f64, ncp: f64) -> Formulas {
    let mean = ncp * ncp / 2.0;
    let part =
        |k: f64| (k, log_poisson(k, mean) - LN_2, continuous::gamma_ratio(k + 0.5, df / 2.0));
    let parts: Vec<_> = likely_counts(mean).flat_map(|k| [k, k + 0.5]).map(part).collect();
    let sum = std::rc::Rc::new(move |t: f64, log_term: fn(&Formulas, f64) -> f64| {
        let sign = |k: f64| if k.fract() > 0.0 && (t < 0.0) != (ncp < 0.0) { -1.0 } else { 1.0 };
        let terms = parts.iter().map(|(k, weight, part)| {
            sign(*k) * (weight + log_term(part, (t * t / 2.0).max(f64::MIN_POSITIVE))).exp()
        });
        terms.sum::<f64>().max(0.0)
    });
    let for_tail = sum.clone();
    let log_density = move |t| sum(t, |part, x| part.log_density_at(x) + (2.0 * x).ln() / 2.0).ln();
    let tail = move |t: f64| {
        let beyond = for_tail(t, |part, x| part.tail_at(x).log_on(true));
        Tail { upper: t >= 0.0, log_mass: beyond.min(1.0).ln() }
    };
    Formulas::new(LINE, log_density, tail)
}
