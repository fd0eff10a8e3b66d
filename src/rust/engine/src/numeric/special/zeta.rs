//! Hurwitz's zeta function, by the Euler-Maclaurin formula.

/// `B_2k / (2k)!`.
const BERNOULLI: [f64; 7] = [
    1.0 / 12.0,
    -1.0 / 720.0,
    1.0 / 30_240.0,
    -1.0 / 1_209_600.0,
    1.0 / 47_900_160.0,
    -691.0 / 1_307_674_368_000.0,
    1.0 / 74_724_249_600.0,
];

/// The logarithm of the sum of `k^-s` over `k = from, from + 1, ...`, for `s > 1` and `from >= 1`.
pub fn log_hurwitz(s: f64, from: f64) -> f64 {
    // Terms are relative to the first, and that one is left out, for `ln_1p` to add.
    let relative = |k: f64| (-s * ((k - from) / from).ln_1p()).exp();
    let (mut k, mut sum, mut term) = (from, 0.0, 1.0);
    // From here on, each correction is at most a hundredth of the one before.
    while k < 1.6 * (s + 14.0) {
        k += 1.0;
        term = relative(k);
        sum += term;
        if term <= 1e-18 * sum {
            return sum.ln_1p() - s * from.ln();
        }
    }
    let (mut corrections, mut factor) = (0.0, s / k);
    for (j, bernoulli) in (1..).step_by(2).zip(BERNOULLI) {
        corrections += bernoulli * factor;
        factor *= (s + f64::from(j)) / k * (s + f64::from(j + 1)) / k;
    }
    if k > 1e200 {
        return (1.0 - s) * k.ln() - (s - 1.0).ln();
    }
    (sum + term * (k / (s - 1.0) - 0.5 + corrections)).ln_1p() - s * from.ln()
}

#[cfg(test)]
mod tests {
    use super::log_hurwitz;
    use statrs::function::harmonic::gen_harmonic;
    use std::f64::consts::PI;

    #[test]
    fn agrees_with_euler_and_with_partial_sums() {
        assert!((log_hurwitz(2.0, 1.0).exp() - PI * PI / 6.0).abs() < 1e-15);
        assert!((log_hurwitz(4.0, 1.0).exp() - PI.powi(4) / 90.0).abs() < 1e-15);
        assert!((log_hurwitz(200.0, 1.0) * 2f64.powi(200) - 1.0).abs() < 1e-12);
        for s in [1.01, 1.5, 7.0] {
            for count in [3, 30, 3000] {
                let head = log_hurwitz(s, 1.0).exp() - log_hurwitz(s, count as f64 + 1.0).exp();
                assert!((head / gen_harmonic(count, s) - 1.0).abs() < 1e-13);
            }
        }
    }
}
