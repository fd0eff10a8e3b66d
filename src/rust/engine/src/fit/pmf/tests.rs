use super::*;
use crate::laws::user::Series;
use crate::numeric::level::Level;

struct Plain<F>(F);

impl<F: Fn(f64) -> f64> Mapping for Plain<F> {
    fn evaluate(&mut self, x: &[f64]) -> Result<Vec<f64>> {
        assert!(x.iter().all(|x| x.fract() == 0.0));
        Ok(x.iter().map(|&x| self.0(x)).collect())
    }
}

impl<F: Fn(f64) -> f64> Formula for Plain<F> {
    fn ends_between(&mut self, _: f64, next: f64) -> Result<bool> {
        Ok(self.0(next) == 0.0)
    }
}

fn from(lower: f64) -> Request {
    Request { bounds: [lower, f64::INFINITY], log: false, cost: Cost::Constant }
}

fn series(law: Result<Prepared>) -> Series {
    let law = law.unwrap();
    assert!(law.doubt.error < 1e-10, "{}", law.doubt.cause);
    Series::new(&law.parts, law.support, law.unsettled).unwrap()
}

#[test]
fn inverts_a_telescoping_tail_exactly_by_either_route() {
    // The mass past k is 1 / (k + 1).
    let by_terms = series(from_terms(&mut Plain(|k| 1.0 / (k * (k + 1.0))), &from(1.0)));
    let by_cdf = series(from_cdf(&mut Plain(|k| k / (k + 1.0)), &from(1.0), 0.0));
    for (law, farthest) in [(by_terms, 11), (by_cdf, 6)] {
        for k in (0..=4 * farthest).map(|i| 10f64.powf(f64::from(i) / 4.0).round()) {
            assert_eq!(law.value_at(Level(-1.0 / (k + 0.5)), 0.0), k);
            assert_eq!(law.value_at(law.level(k), 0.0), k);
        }
        assert_eq!(law.mean_and_variance(), [Some(f64::INFINITY); 2]);
    }
}

#[test]
fn sums_the_zeta_function_and_its_moments() {
    let [zeta_2, zeta_3] = [std::f64::consts::PI.powi(2) / 6.0, 1.202_056_903_159_594_2];
    let law = from_terms(&mut Plain(|k: f64| k.powi(-3)), &from(1.0)).unwrap();
    assert!((law.mass / zeta_3 - 1.0).abs() < 1e-15);
    let [mean, variance] = series(Ok(law)).mean_and_variance();
    assert!((mean.unwrap() - zeta_2 / zeta_3).abs() < 1e-14);
    assert_eq!(variance, Some(f64::INFINITY));
}

#[test]
fn a_costly_function_is_not_followed_far_past_its_mass() {
    let work = std::cell::Cell::new(0.0);
    let geometric = |k: f64| {
        work.set(work.get() + k);
        3.0 * 0.5f64.powf(k)
    };
    let law = from_terms(&mut Plain(geometric), &Request { cost: Cost::Growing, ..from(0.0) });
    assert!((law.unwrap().mass - 6.0).abs() < 1e-14);
    assert!(work.get() < 1e8);
}

#[test]
fn a_recurrence_comes_back_from_a_valley_deeper_than_a_double() {
    let ratio = |i: f64| {
        if i < 2000.0 {
            0.5
        } else if i < 4000.0 {
            2.0
        } else {
            0.0
        }
    };
    let parts = from_ratio(&mut Plain(ratio), &from(0.0)).unwrap().parts;
    assert_eq!((parts.points[0], parts.weights[0]), (0.0, 1.0));
    assert_eq!((parts.points.last(), parts.weights.last()), (Some(&4000.0), Some(&1.0)));
}

#[test]
fn damaged_parts_are_refused() {
    let parts = || Parts { points: vec![1.0, 2.0], weights: vec![1.0, 1.0], ..Parts::default() };
    let read = |parts: &Parts| Series::new(parts, [1.0, 2.0], [false; 2]);
    assert!(read(&parts()).is_ok());
    assert!(read(&Parts { points: vec![1.0, 1.0], ..parts() }).is_err());
    assert!(read(&Parts { weights: vec![1.0, -1.0], ..parts() }).is_err());
    assert!(read(&Parts { panels: vec![3.0], ..parts() }).is_err());
    assert!(read(&Parts::default()).is_err());
}
