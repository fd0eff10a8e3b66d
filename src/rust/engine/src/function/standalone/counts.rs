//! The families of counts.

use super::continuous::HALF_LINE;
use super::special::{beta_tail, gamma_tail, log_binomial, log_poisson, mirrored};
use super::Formulas;
use crate::numeric::float::sums_before;
use crate::numeric::probability::Tail;

pub fn poisson(mean: f64) -> Formulas {
    let tail = move |k: f64| mirrored(gamma_tail(k + 1.0, mean));
    Formulas::new(HALF_LINE, move |k| log_poisson(k, mean), tail).on_whole_numbers()
}

pub fn binomial(size: f64, prob: f64) -> Formulas {
    let chances = [prob, 1.0 - prob];
    let tail = move |k: f64| mirrored(beta_tail([k + 1.0, size - k], chances));
    Formulas::new([0.0, size], move |k| log_binomial([k, size - k], chances), tail)
        .on_whole_numbers()
}

/// `chances` are those of a success and of a failure.
pub fn negative_binomial(size: f64, chances: [f64; 2]) -> Formulas {
    let log_mass = move |k: f64| log_binomial([size, k], chances) - (k / size).ln_1p();
    Formulas::new(HALF_LINE, log_mass, move |k| beta_tail([size, k + 1.0], chances))
        .on_whole_numbers()
}

pub fn hypergeometric(white: f64, black: f64, drawn: f64) -> Formulas {
    let (total, ends) = (white + black, [(drawn - black).max(0.0), drawn.min(white)]);
    // A ratio of binomial probabilities, whose chances cancel, and are chosen to keep them large.
    let chances = [drawn / total, (total - drawn) / total];
    let ways = move |k: f64, of: f64| log_binomial([k, of - k], chances);
    let log_mass = move |k: f64| ways(k, white) + ways(drawn - k, black) - ways(drawn, total);
    let rise = move |k: f64| (white - k) * (drawn - k) / ((k + 1.0) * (black - drawn + k + 1.0));
    let tail = move |k: f64| {
        // The terms are summed away from the mode, until they vanish.
        let upper = rise(k) < 1.0 && k >= (white * chances[0]).floor();
        let first = if upper { k + 1.0 } else { k };
        let (mut at, mut term, mut sum) = (first, 1.0, 1.0);
        while term > f64::EPSILON * sum && at != ends[usize::from(upper)] {
            term *= if upper { rise(at) } else { 1.0 / rise(at - 1.0) };
            at += if upper { 1.0 } else { -1.0 };
            sum += term;
        }
        Tail { upper, log_mass: log_mass(first) + f64::ln(sum) }
    };
    Formulas::new(ends, log_mass, tail).on_whole_numbers()
}

/// From the masses of 0, 1, 2 and so on, which read the same backwards.
fn symmetric(masses: Vec<f64>) -> Formulas {
    let (last, before) = (masses.len() - 1, sums_before(masses.iter().copied()));
    let tail = move |k: f64| {
        let (below, above) = (k as usize + 1, last - k as usize);
        Tail { upper: above < below, log_mass: before[below.min(above)].ln() }
    };
    Formulas::new([0.0, last as f64], move |k| masses[k as usize].ln(), tail).on_whole_numbers()
}

/// Each rank is added with probability one half.
pub fn signed_rank(n: usize) -> Formulas {
    let mut masses = vec![1.0];
    for rank in 1..=n {
        masses = shifted_blend(&masses, &masses, rank, 0.5);
    }
    symmetric(masses)
}

/// The recurrence of Mann and Whitney (1947), on which sample has the largest value.
pub fn rank_sum(m: usize, n: usize) -> Formulas {
    let (m, n) = (m.max(n), m.min(n));
    let mut by_size = vec![vec![1.0]; n + 1];
    for i in 1..=m {
        for j in 1..=n {
            by_size[j] = shifted_blend(&by_size[j - 1], &by_size[j], j, i as f64 / (i + j) as f64);
        }
    }
    symmetric(by_size.swap_remove(n))
}

/// The masses of a mixture of `kept` and, with probability `share`, of `moved` plus `shift`.
fn shifted_blend(kept: &[f64], moved: &[f64], shift: usize, share: f64) -> Vec<f64> {
    let mut masses: Vec<f64> = kept.iter().map(|mass| (1.0 - share) * mass).collect();
    masses.resize(moved.len() + shift, 0.0);
    masses[shift..].iter_mut().zip(moved).for_each(|(mass, moved)| *mass += share * moved);
    masses
}
