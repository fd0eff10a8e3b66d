//! The mass closer to a pole than doubles reach, when no single power describes the pole.
//!
//! A pole on a background, or a Weibull's, is a sum of powers. The masses outside distances that
//! shrink geometrically then approach their limit as a sum of geometric series, and Wynn's epsilon
//! algorithm (1956) finds such a limit without knowing the ratios.

/// The distances of one extrapolation are this many halvings apart, which keeps the ratios
/// distinct.
const STRIDE: usize = 3;
const MOST_POWERS: usize = 5;

pub struct Extrapolated {
    pub value: f64,
    pub error: f64,
}

/// `sums[k]` is the mass outside the `k`th halving of a distance, up to a constant.
pub fn limit(sums: &[f64]) -> Option<Extrapolated> {
    let (mut older, mut column) = (vec![0.0; sums.len()], sums.to_vec());
    let mut best: Option<Extrapolated> = None;
    for order in 1..=2 * MOST_POWERS {
        let next = (STRIDE..column.len())
            .map(|k| older[k] + 1.0 / (column[k] - column[k - STRIDE]))
            .collect();
        older = std::mem::replace(&mut column, next);
        // Every second column holds estimates. Each is judged by how well its neighbours agree.
        for run in column.windows(5).filter(|_| order % 2 == 0) {
            let error = 2.0 * run.iter().map(|value| (value - run[2]).abs()).sum::<f64>();
            if error < best.as_ref().map_or(f64::INFINITY, |best| best.error) {
                best = Some(Extrapolated { value: run[2], error });
            }
        }
    }
    best
}

#[cfg(test)]
mod tests {
    #[test]
    fn finds_the_mass_of_a_weibull_pole() {
        let sums: Vec<f64> = (2..44).map(|k| (-2f64.powi(-k).powf(0.3)).exp()).collect();
        let limit = super::limit(&sums).unwrap();
        assert!((limit.value - 1.0).abs() <= limit.error && limit.error < 1e-11);
    }
}
