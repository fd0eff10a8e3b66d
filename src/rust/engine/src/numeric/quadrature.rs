//! The quadrature rules of Gauss and Lobatto on `[0, 1]`, worked out at compile time.
//!
//! Gauss's `N` nodes are the roots of the Legendre polynomial of degree `N`, and integrate
//! polynomials of degree `2 N - 1` exactly. Lobatto's give up two degrees to include both ends.

use std::f64::consts::PI;

/// Nodes in ascending order, each with its weight. The weights sum to 1.
pub type Rule<const N: usize> = [(f64, f64); N];

pub const GAUSS_2: Rule<2> = gauss();
pub const GAUSS_3: Rule<3> = gauss();
/// The rule for halving adaptively. Its nodes include the ends, so no jump hides beside one.
pub const LOBATTO_7: Rule<7> = lobatto();

/// The first guess at a node has about two digits, and each step of Newton's method doubles them.
const NEWTON_STEPS: usize = 6;

/// The mean of `f` over `[0, 1]`.
#[inline(always)]
pub fn mean<const N: usize>(rule: &Rule<N>, f: impl Fn(f64) -> f64) -> f64 {
    rule.iter().map(|&(node, weight)| weight * f(node)).sum()
}

/// The Legendre polynomial of a degree at `x` in `[-1, 1]`, and its first two derivatives.
pub const fn legendre(degree: usize, x: f64) -> [f64; 3] {
    let (mut before, mut value, mut slope, mut bend) = (0.0, 1.0, 0.0, 0.0);
    let mut k = 0.0;
    while k < degree as f64 {
        bend = x * bend + (k + 2.0) * slope;
        slope = x * slope + (k + 1.0) * value;
        (before, value) = (value, ((2.0 * k + 1.0) * x * value - k * before) / (k + 1.0));
        k += 1.0;
    }
    [value, slope, bend]
}

pub const fn gauss<const N: usize>() -> Rule<N> {
    let (mut rule, mut i) = ([(0.0, 0.0); N], 0);
    while 2 * i < N {
        let x = legendre_root(N, 0, (i as f64 + 0.75) / (N as f64 + 0.5));
        let slope = legendre(N, x)[1];
        rule[i] = ((1.0 - x) / 2.0, 1.0 / ((1.0 - x) * (1.0 + x) * slope * slope));
        i += 1;
    }
    completed(rule)
}

const fn lobatto<const N: usize>() -> Rule<N> {
    let (mut rule, mut i) = ([(0.0, 1.0); N], 1);
    while 2 * i < N {
        let x = legendre_root(N - 1, 1, (i as f64 + 0.25) / (N as f64 - 0.5));
        let value = legendre(N - 1, x)[0];
        rule[i] = ((1.0 - x) / 2.0, 1.0 / (value * value));
        i += 1;
    }
    completed(rule)
}

/// The root near `cos(PI * turn)` of a Legendre polynomial, or with `order` 1 of its derivative.
const fn legendre_root(degree: usize, order: usize, turn: f64) -> f64 {
    // The library's cosine is not for constants, and three terms of its series will do.
    let angle = PI * turn / 2.0;
    let sine = angle * (1.0 - angle * angle / 6.0 * (1.0 - angle * angle / 20.0));
    let (mut x, mut steps) = (1.0 - 2.0 * sine * sine, 0);
    while steps < NEWTON_STEPS {
        let derivatives = legendre(degree, x);
        x -= derivatives[order] / derivatives[order + 1];
        steps += 1;
    }
    x
}

/// Mirrors the first half of a rule, and scales its weights to sum to 1.
const fn completed<const N: usize>(mut rule: Rule<N>) -> Rule<N> {
    let (mut total, mut i) = (0.0, 0);
    while i < N {
        if 2 * i >= N {
            rule[i] = (1.0 - rule[N - 1 - i].0, rule[N - 1 - i].1);
        }
        total += rule[i].1;
        i += 1;
    }
    while i > 0 {
        i -= 1;
        rule[i].1 /= total;
    }
    rule
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_exact_to<const N: usize>(rule: Rule<N>, degree: i32) {
        assert!(rule.windows(2).all(|pair| pair[0].0 < pair[1].0));
        for power in 0..=degree {
            let off = mean(&rule, |x| x.powi(power)) - 1.0 / f64::from(power + 1);
            assert!(off.abs() <= 2.0 * f64::EPSILON, "{N} nodes, power {power}: {off}");
        }
    }

    #[test]
    fn each_rule_is_exact_to_its_degree() {
        assert_exact_to(GAUSS_2, 3);
        assert_exact_to(GAUSS_3, 5);
        assert_exact_to(gauss::<6>(), 11);
        assert_exact_to(gauss::<12>(), 23);
        assert_exact_to(gauss::<16>(), 31);
        assert_exact_to(gauss::<20>(), 39);
        assert_exact_to(LOBATTO_7, 11);
    }

    #[test]
    fn the_ends_and_the_middle_are_exact() {
        assert_eq!([0, 3, 6].map(|i| LOBATTO_7[i].0), [0.0, 0.5, 1.0]);
        assert_eq!(GAUSS_3[1].0, 0.5);
    }
}
