//! The incomplete gamma and beta functions as logarithms of a tail, and the densities beside them.
//!
//! statrs gives the tails for moderate arguments. It has no logarithms, and loses digits to large
//! shapes, so there they come from continued fractions and the saddle-point form of Loader (2000).

use statrs::consts::LN_SQRT_2PI;
use statrs::function::beta::checked_beta_reg;
use statrs::function::gamma::{checked_gamma_lr, checked_gamma_ur, ln_gamma};

use super::{NOTHING_ABOVE, NOTHING_BELOW};
use crate::numeric::probability::Tail;

/// The shapes, points and masses for which statrs keeps twelve digits.
const MODERATE: std::ops::Range<f64> = 1e-12..100.0;
/// A tail of more than 0.99 says too little of the other, which is then worked out for itself.
const NEARLY_ALL: f64 = -0.01;
/// The most terms of a fraction: enough for shapes of 1e15, and a quick try where it converges slowly.
const MOST_TERMS: u32 = 10_000_000;
const FEW_TERMS: u32 = 10_000;

/// A probability and its complement from their ratio, each with all its digits.
pub fn shares(odds: f64) -> [f64; 2] {
    if odds < 1.0 {
        [odds, 1.0].map(|part| part / (1.0 + odds))
    } else {
        [1.0, 1.0 / odds].map(|part| part / (1.0 + 1.0 / odds))
    }
}

/// The logarithm of the first of two probabilities that add up to one.
fn log_share([p, q]: [f64; 2]) -> f64 {
    if p < q {
        p.ln()
    } else {
        (-q).ln_1p()
    }
}

/// `power * log`, for which zero to the power of zero is one.
pub fn log_power(log: f64, power: f64) -> f64 {
    if power == 0.0 {
        0.0
    } else {
        power * log
    }
}

/// `ln(k!) - (k ln(k) - k)`, by Stirling's series where five terms give every digit.
fn stirling_rest(k: f64) -> f64 {
    if k < 15.0 {
        return ln_gamma(k + 1.0) - log_power(k.ln(), k) + k;
    }
    let terms = [1188.0, -1680.0, 1260.0, -360.0, 12.0];
    LN_SQRT_2PI + k.ln() / 2.0 + terms.iter().fold(0.0, |sum, d| sum / (k * k) + 1.0 / d) / k
}

/// `k ln(k / mean) + mean - k`, given the logarithm of a mean that may have underflowed.
fn deviance(k: f64, mean: f64, log_mean: f64) -> f64 {
    let v = (k - mean) / (k / 2.0 + mean / 2.0) / 2.0;
    if v.abs() < 0.1 {
        // The series of atanh, whose tenth term is then below rounding.
        let rest = (1..10).rev().fold(0.0, |sum, j| (sum + 1.0 / f64::from(2 * j + 1)) * v * v);
        return (k - mean) * v + 2.0 * v * rest * k;
    }
    log_power(k.ln() - log_mean, k) + mean - k
}

/// `ln(mean^k exp(-mean) / k!)` for any `k >= 0`.
pub fn log_poisson(k: f64, mean: f64) -> f64 {
    if k == 0.0 {
        return -mean;
    }
    -stirling_rest(k) - deviance(k, mean, mean.ln())
}

/// The log probability of so many successes and failures, which need not be whole.
pub fn log_binomial([a, b]: [f64; 2], [p, q]: [f64; 2]) -> f64 {
    let (n, logs) = (a + b, [log_share([p, q]), log_share([q, p])]);
    if a == 0.0 || b == 0.0 {
        return log_power(logs[0], a) + log_power(logs[1], b);
    }
    let part = |k, p: f64, log_p: f64| stirling_rest(k) + deviance(k, n * p, n.ln() + log_p);
    stirling_rest(n) - part(a, p, logs[0]) - part(b, q, logs[1])
}

/// `ln(x^a (1 - x)^b / B(a, b))`.
pub fn log_beta_factor([a, b]: [f64; 2], x: [f64; 2]) -> f64 {
    log_binomial([a, b], x) + a.ln() + (b / (a + b)).ln()
}

/// `ln(first + a1 / (b1 + a2 / (b2 + ...)))` by Lentz's method, or NaN if it has not settled.
fn log_fraction(first: f64, most: u32, term: impl Fn(u32) -> [f64; 2]) -> f64 {
    let nonzero = |x: f64| if x == 0.0 { f64::MIN_POSITIVE.sqrt() } else { x };
    let (mut value, mut c, mut d) = (nonzero(first), nonzero(first), 0.0);
    // One step can be tiny between two that are not.
    let mut was_settled = false;
    for [a, b] in (1..most).map(term) {
        (c, d) = (nonzero(b + a / c), 1.0 / nonzero(b + a * d));
        value *= c * d;
        let is_settled = (c * d - 1.0).abs() <= 2.0 * f64::EPSILON;
        if (is_settled && was_settled) || value.is_nan() {
            return value.ln();
        }
        was_settled = is_settled;
    }
    f64::NAN
}

/// Each tail is a factor over `fraction(upper, most_terms)`, all in logarithms. This gives the one
/// that converges quickly, unless it is nearly all.
fn better_tail(upper: bool, factor: f64, fraction: impl Fn(bool, u32) -> f64) -> Tail {
    if factor + f64::MAX.ln() == factor {
        return Tail { upper, log_mass: factor };
    }
    let log_mass = |upper, most| factor - fraction(upper, most);
    let first = log_mass(upper, MOST_TERMS);
    match (first > NEARLY_ALL).then(|| log_mass(!upper, FEW_TERMS)) {
        Some(other) if other < NEARLY_ALL => Tail { upper: !upper, log_mass: other },
        _ => Tail { upper, log_mass: if first > 0.0 { 0.0 } else { first } },
    }
}

/// The tail from statrs, if it is moderate and not nearly all.
fn moderate<E>(upper: bool, at: &[f64], mass: impl Fn() -> Result<f64, E>) -> Option<Tail> {
    let mass = at.iter().all(|x| MODERATE.contains(x)).then(mass)?.ok()?;
    (MODERATE.contains(&mass) && mass.ln() < NEARLY_ALL)
        .then(|| Tail { upper, log_mass: mass.ln() })
}

pub fn gamma_tail(a: f64, x: f64) -> Tail {
    if a == 0.0 || x == f64::INFINITY {
        return NOTHING_ABOVE;
    } else if x == 0.0 {
        return NOTHING_BELOW;
    }
    let fraction = |upper: bool, most| {
        if upper {
            let term = |j: f64| [j * (a - j), (x - a) + 2.0 * j + 1.0];
            log_fraction(x - a + 1.0, most, |j| term(j.into()))
        } else {
            log_fraction(a, most, |j| {
                let m = f64::from(j / 2);
                [if j % 2 == 0 { m * x } else { -(a + m) * x }, a + f64::from(j)]
            })
        }
    };
    let upper = x > a.max(1.0);
    let mass = || if upper { checked_gamma_ur(a, x) } else { checked_gamma_lr(a, x) };
    moderate(upper, &[a, x], mass)
        .unwrap_or_else(|| better_tail(upper, log_poisson(a, x) + a.ln(), fraction))
}

/// At the point `x`, which comes with `1 - x`.
pub fn beta_tail([a, b]: [f64; 2], [x, y]: [f64; 2]) -> Tail {
    if x == 0.0 || y == 0.0 {
        return if y == 0.0 { NOTHING_ABOVE } else { NOTHING_BELOW };
    }
    let facing = |upper: bool| if upper { [b, a, y, x] } else { [a, b, x, y] };
    let fraction = |upper: bool, most| {
        // The even part of the usual fraction (Didonato and Morris 1992), which uses `y` where `x`
        // is too near one to say much.
        let [a, b, x, y] = facing(upper);
        let gap = a * y - b * x + 1.0;
        let term = |m: f64| {
            let width = a + (2.0 * m - 1.0);
            let inner = m * ((b - m) * x) / width;
            let outer = (a + m) / (width + 2.0) * (gap + m * (1.0 + y));
            [(a + (m - 1.0)) / width * ((a + b + (m - 1.0)) * x) * inner, m + inner + outer]
        };
        log_fraction(a / (a + 1.0) * gap, most, |m| term(m.into()))
    };
    let upper = x * (b + 1.0) > y * (a + 1.0);
    let [first, second, at, _] = facing(upper);
    moderate(upper, &[a, b, x, y], || checked_beta_reg(first, second, at))
        .unwrap_or_else(|| better_tail(upper, log_beta_factor([a, b], [x, y]), fraction))
}

/// The same mass, as that of the other side.
pub fn mirrored(tail: Tail) -> Tail {
    Tail { upper: !tail.upper, ..tail }
}
