//! Laws made of others, against formulas. Their parts need no host.

use std::sync::Arc;

use rand::distr::Distribution;
use statrs::distribution::{ContinuousCDF, Laplace};

use super::combined::*;
use super::*;
use crate::core::uniform::Stream;
use crate::core::*;
use crate::function::Context;
use crate::function::Offline;
use crate::laws::family::named;
use crate::laws::family::testing::member;
use crate::numeric::column::Values;
use crate::numeric::probability::Scale;
use crate::numeric::simd::Path;
use crate::Result;

fn laplace(location: f64) -> Arc<dyn Law> {
    Arc::new(member("laplace", &[location, 1.0]))
}

fn laplace_cdf(location: f64, x: f64) -> f64 {
    Laplace::new(location, 1.0).unwrap().cdf(x)
}

fn in_context<T>(work: impl FnOnce(&mut Context) -> Result<T>) -> T {
    work(&mut Context::new(Path::fastest(), &mut Offline)).unwrap()
}

/// The draws at `u` of a sampler made for so many.
fn inverted(law: Arc<dyn Law>, draws: f64, u: &[f64]) -> Vec<f64> {
    let mut x = vec![0.0; u.len()];
    let purpose = Purpose { inverse: true, draws, steady: false };
    in_context(|context| law.sampler(context, purpose)?.map(context, u, &mut x));
    x
}

fn grid() -> Vec<f64> {
    (0..301).map(|i| (f64::from(i) + 0.3) / 301.0).collect()
}

fn assert_inverts(law: Arc<dyn Law>, cdf: impl Fn(usize, f64) -> f64) {
    for draws in [1.0, 1e7] {
        for (draw, (u, x)) in
            grid().into_iter().zip(inverted(law.clone(), draws, &grid())).enumerate()
        {
            assert!((cdf(draw, x) - u).abs() <= 1e-10, "draw {draw} of {draws}");
        }
    }
}

#[test]
fn truncation_is_right_past_where_the_tail_underflows() {
    let lower = [0.5, 30.0, 5000.0];
    let bounds = [lower.to_vec().into(), Values::Fixed(f64::INFINITY)];
    let law = Truncated::new(Path::fastest(), laplace(0.0), bounds).unwrap();
    assert_inverts(Arc::new(law), |draw, x| -(lower[draw % 3] - x).exp_m1());
}

#[test]
fn a_narrow_interval_keeps_its_digits_and_an_empty_one_is_refused() {
    let log =
        in_context(|c| log_mass_between(&*laplace(0.0), c, &[2.0], &[2.0 + 2f64.powi(-40)]))[0];
    assert!((log - (-2.0 - 41.0 * 2f64.ln())).abs() < 1e-12);
    let empty = Truncated::new(Path::fastest(), laplace(0.0), [1.0; 2].map(Values::Fixed)).unwrap();
    let outcome = empty.check_mass(&mut Context::new(Path::fastest(), &mut Offline));
    assert_eq!(outcome, Err(crate::Error::NoMass([1.0; 2])));
}

#[test]
fn a_mixture_is_inverted_with_fixed_weights_and_with_a_row_for_each_draw() {
    let parts = || vec![laplace(0.0), laplace(90.0)];
    let cdf = |first: f64, x| first * laplace_cdf(0.0, x) + (1.0 - first) * laplace_cdf(90.0, x);
    let fixed = Mixture::new(parts(), Weights::Fixed(vec![0.25, 0.75]), 1e-10).unwrap();
    assert_eq!(in_context(|c| fixed.split_moments(c)), [67.5, 2.0, 1518.75].map(Some));
    assert_inverts(Arc::new(fixed), |_, x| cdf(0.25, x));
    let columns = vec![vec![1.0, 0.0].into(), vec![3.0, 2.0].into()];
    let rows = Weights::PerDraw(Rows::new(Path::fastest(), "weights", columns).unwrap());
    assert_inverts(Arc::new(Mixture::new(parts(), rows, 1e-10).unwrap()), |draw, x| {
        cdf([0.25, 0.0][draw % 2], x)
    });
}

#[test]
fn typed_edges_belong_to_the_lower_value_and_zero_weights_to_none() {
    let (values, weights) =
        merge_values(vec![4.0, -1.0, 2.5, 9.0, 4.0], vec![0.05, 0.6, 0.3, 0.0, 0.05]);
    let columns = weights.iter().map(|&weight| vec![weight; 2].into()).collect();
    let by_rows = Categories::new(&values, Rows::new(Path::fastest(), "prob", columns).unwrap());
    let laws: [Arc<dyn Law>; 2] =
        [Arc::new(by_rows.unwrap()), Arc::new(Listed::new(values, weights, None).unwrap())];
    for law in laws {
        assert_eq!(inverted(law, 5.0, &[0.0, 0.6, 0.63, 0.9, 1.0]), [-1.0, -1.0, 2.5, 2.5, 4.0]);
    }
}

#[test]
fn a_linear_cdf_may_have_an_atom_and_a_gap() {
    let law = Linear::new(vec![0.0, 1.0, 1.0, 2.0, 4.0], &[1.0, 1.0, 0.0, 2.0]).unwrap();
    let mut heights = [0.0; 4];
    in_context(|context| law.density(context, &[0.5, 1.0, 1.5, 3.0], false, &mut heights));
    assert_eq!(heights, [0.25, 0.25, 0.0, 0.25]);
    assert_eq!(inverted(Arc::new(law), 4.0, &[0.125, 0.4, 0.5, 0.75]), [0.5, 1.0, 1.0, 3.0]);
}

/// The sum of two standard Laplace variables.
fn twice_laplace() -> Arc<Compound> {
    let family = OpenFamily::new(
        Path::fastest(),
        named("laplace").unwrap(),
        [None, None, None],
        vec![(0, laplace(0.0))],
    );
    Arc::new(Compound::new(Box::new(family.unwrap())).unwrap())
}

#[test]
fn a_random_location_makes_a_convolution() {
    let (x, mut above) = ([0.0, 1.0, 20.0], [0.0; 3]);
    in_context(|context| twice_laplace().cdf(context, &x, Scale::UPPER, &mut above));
    for (x, above) in x.into_iter().zip(above) {
        assert!((above / ((2.0 + x) * (-x).exp() / 4.0) - 1.0).abs() < 1e-9);
    }
    let variance = in_context(|context| twice_laplace().moments(context)).variance.unwrap();
    assert!((variance - 4.0).abs() < 1e-9);
}

#[test]
fn a_law_is_one_of_rands_distributions() {
    let purpose = Purpose { inverse: false, draws: 2e4, steady: true };
    let sampler = in_context(|context| twice_laplace().sampler(context, purpose));
    let draws = Draw(&*sampler, Path::fastest()).sample_iter(Stream::new(1, 0)).take(20_000);
    let variance = draws.map(|x| x.unwrap().powi(2)).sum::<f64>() / 2e4;
    assert!((variance - 4.0).abs() < 0.2);
}
