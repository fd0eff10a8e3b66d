//! Chebyshev series of degree 16 on `[-1, 1]`: fitting, judging, evaluating, integrating and
//! differentiating them. Every fitter in [`crate::fit`] that needs a series uses these.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::numeric::math::fma;

pub const TERMS: usize = 17;
const DEGREE: usize = TERMS - 1;

/// The points that [`values`] is best given at once, for the vector registers that every machine
/// has.
pub const LANES: usize = 4;

pub type Series = [f64; TERMS];

/// `T_k` at node `j`, as `[k][j]`. The nodes are the extrema of `T_16`, ascending.
static AT_NODES: LazyLock<[Series; TERMS]> = LazyLock::new(|| {
    let value = |k: usize, j: usize| {
        let turn = k * (DEGREE - j) % (2 * DEGREE);
        (PI * (0.5 - turn.min(2 * DEGREE - turn) as f64 / DEGREE as f64)).sin()
    };
    std::array::from_fn(|k| std::array::from_fn(|j| value(k, j)))
});

pub fn nodes() -> Series {
    AT_NODES[1]
}

/// The series that takes `values` at the nodes.
pub fn fit(mut values: Series) -> Series {
    let halve_ends = |x: &mut Series| (x[0], x[DEGREE]) = (x[0] / 2.0, x[DEGREE] / 2.0);
    halve_ends(&mut values);
    let mut series = (*AT_NODES)
        .map(|row| row.iter().zip(values).map(|(t, y)| t * y).sum::<f64>() * 2.0 / DEGREE as f64);
    halve_ends(&mut series);
    series
}

/// As [`fit`], for values taken at `places` that rounding has moved off the nodes.
pub fn fit_at(places: Series, values: Series) -> Series {
    refit(places, values, |series| series[0].abs())
}

/// As [`fit_at`], for logarithms, whose error counts in itself and not against their size.
pub fn fit_logs_at(places: Series, logs: Series) -> Series {
    refit(places, logs, |_| 1.0)
}

fn refit(places: Series, values: Series, unit: impl Fn(&Series) -> f64) -> Series {
    let mut series = fit(values);
    // The places are close to the nodes, so fitting what is left over converges quickly.
    for _ in 0..12 {
        let left_over: Series = std::array::from_fn(|j| values[j] - value(&series, places[j]));
        series.iter_mut().zip(fit(left_over)).for_each(|(c, correction)| *c += correction);
        if (0..TERMS).all(|j| left_over[j].abs() <= 1e-13 * unit(&series)) {
            break;
        }
    }
    series
}

/// The most that these terms can add to a value.
pub fn size(terms: &[f64]) -> f64 {
    terms.iter().map(|term| term.abs()).sum()
}

/// Whether the last terms are still falling: by half or more from each to the next, over five
/// degrees. Terms that have stopped falling are noise, or detail that is far from resolved.
pub fn is_converging(series: &Series) -> bool {
    size(&series[TERMS - 3..]) < 0.03 * size(&series[TERMS - 8..TERMS - 5])
}

/// Clenshaw's recurrence. `T_2k(t) = T_k(s)` for `s = 2 t^2 - 1`, and the odd terms obey the same
/// recurrence in `s`. That gives two short chains of operations in place of one long one.
#[inline(always)]
pub fn values<const N: usize>(series: &Series, t: [f64; N]) -> [f64; N] {
    let s = t.map(|t| 2.0 * t * t - 1.0);
    let step = |[last, before]: [[f64; N]; 2], term: f64| {
        [std::array::from_fn(|i| 2.0 * s[i] * last[i] + (term - before[i])), last]
    };
    let (mut even, mut odd) = ([[series[DEGREE]; N], [0.0; N]], [[0.0; N]; 2]);
    for k in (1..DEGREE / 2).rev() {
        (even, odd) = (step(even, series[2 * k]), step(odd, series[2 * k + 1]));
    }
    let odd = step(odd, series[1]);
    std::array::from_fn(|i| {
        s[i] * even[0][i] + (series[0] - even[1][i]) + t[i] * (odd[0][i] - odd[1][i])
    })
}

pub fn value(series: &Series, t: f64) -> f64 {
    values(series, [t])[0]
}

/// As [`values`], for enough points to keep wide vector registers busy with one chain.
#[inline(always)]
pub fn wide_values<const F: bool, const N: usize>(series: &Series, t: &[f64; N]) -> [f64; N] {
    let mut values = [0.0; N];
    for i in 0..N {
        let (mut last, mut before) = (series[DEGREE], 0.0);
        for k in (1..DEGREE).rev() {
            (last, before) = (fma::<F>(2.0 * t[i], last, series[k] - before), last);
        }
        values[i] = fma::<F>(t[i], last, series[0] - before);
    }
    values
}

/// The series of the slope, in a variable of which `[-1, 1]` spans `width`.
pub fn derivative(series: &Series, width: f64) -> Series {
    let (mut slope, factor) = ([0.0; TERMS + 1], 4.0 / width);
    for k in (1..TERMS).rev() {
        slope[k - 1] = slope[k + 1] + factor * k as f64 * series[k];
    }
    slope[0] /= 2.0;
    std::array::from_fn(|k| slope[k])
}

pub fn mean(series: &Series) -> f64 {
    (0..TERMS).step_by(2).map(|k| series[k] / (1.0 - (k * k) as f64)).sum()
}

/// The series of the mean over `[-1, t]`. Times the width, that is the integral with no
/// cancellation near -1.
pub fn running_mean(series: &Series) -> Series {
    let term = |k: usize| series.get(k).copied().unwrap_or(0.0) * if k == 0 { 2.0 } else { 1.0 };
    // Integrates, and divides by t + 1, from the highest degree down.
    let mut quotient = [0.0; TERMS + 2];
    for k in (1..=TERMS).rev() {
        let integral = (term(k - 1) - term(k + 1)) / (2 * k) as f64;
        quotient[k - 1] = 2.0 * (integral - quotient[k]) - quotient[k + 1];
    }
    quotient[0] /= 2.0;
    std::array::from_fn(|k| quotient[k])
}

/// The [`running_mean`] from each end, in an argument that is -1 at that end.
pub fn running_means(series: &Series) -> [Series; 2] {
    let mirrored = std::array::from_fn(|k| if k % 2 == 0 { series[k] } else { -series[k] });
    [running_mean(series), running_mean(&mirrored)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn differentiates_and_tells_convergence_from_noise() {
        let series = fit(nodes().map(|t| (3.0 * t).exp()));
        let t = [-1.0, -0.3, 0.0, 0.8];
        let slopes = wide_values::<false, 4>(&derivative(&series, 6.0), &t);
        assert!((0..4).all(|i| (slopes[i] - (3.0 * t[i]).exp()).abs() < 1e-9));
        assert!(is_converging(&series) && !is_converging(&fit(nodes().map(f64::abs))));
    }

    #[test]
    fn integrates_the_exponential_from_moved_nodes() {
        let places = nodes().map(|t| t + 1e-4 * (7.0 * t).sin());
        let series = fit_at(places, places.map(f64::exp));
        assert!((mean(&series) - 1f64.sinh()).abs() < 1e-15);
        for t in [-1.0 + 1e-12, -0.3, 1.0] {
            let want = (-1f64).exp() * f64::exp_m1(t + 1.0) / (t + 1.0);
            assert!((value(&running_mean(&series), t) / want - 1.0).abs() < 1e-14);
        }
    }
}
