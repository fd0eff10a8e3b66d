//! Laws made of others, against formulas. Their parts need no host.

use std::sync::Arc;

use statrs::distribution::{ContinuousCDF, Laplace};

use super::combined::*;
use super::contract::check;
use super::*;
use crate::core::*;
use crate::function::Context;
use crate::function::Offline;
use crate::laws::family::testing::member;
use crate::laws::family::{named, Member, FAMILIES};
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

fn family(name: &str, parameters: &[&[f64]]) -> Arc<dyn Law> {
    let given = std::array::from_fn(|i| parameters.get(i).map(|values| values.to_vec().into()));
    Arc::new(Member::new(Path::fastest(), named(name).unwrap(), given).unwrap().examined())
}

fn listed(values: &[f64], weights: &[f64]) -> Arc<dyn Law> {
    Arc::new(Listed::new(values.to_vec(), weights.to_vec(), None).unwrap())
}

fn mixed(parts: Vec<Arc<dyn Law>>) -> Arc<dyn Law> {
    let weights = Weights::Fixed((1..=parts.len()).map(|k| k as f64).collect());
    Tabulated::when_needed(Arc::new(Mixture::new(parts, weights, 1e-10).unwrap()))
}

fn rows(columns: &[&[f64]]) -> Rows {
    let columns = columns.iter().map(|column| column.to_vec().into()).collect();
    Rows::new(Path::fastest(), "weights", columns).unwrap()
}

/// Simple laws of each nature, with and without infinite values and values for each draw.
fn simple_laws() -> Vec<Arc<dyn Law>> {
    const INF: f64 = f64::INFINITY;
    vec![
        family("norm", &[&[1.0], &[2.0]]),
        family("norm", &[&[1.0, 2.0, 3.0], &[0.0, 2.0]]),
        Tabulated::when_needed(family("gamma", &[&[2.5]])),
        family("pois", &[&[3.0]]),
        family("pois", &[&[0.0, 3.0, 40.0]]),
        listed(&[0.1, 0.3, 0.7], &[1.0, 2.0, 1.5]),
        listed(&[-INF, 0.0, 2.0, INF], &[1.0, 2.0, 1.5, 1.0]),
        Arc::new(Linear::new(vec![0.0, 1.0, 1.0, 2.0, 4.0], &[1.0, 1.0, 0.0, 2.0]).unwrap()),
        Arc::new(
            Categories::new(&[1.0, INF, 0.5], rows(&[&[1.0, 0.0], &[0.0, 1.0], &[2.0, 2.0]]))
                .unwrap(),
        ),
        mixed(vec![listed(&[-INF, 1.0], &[1.0, 1.0]), family("exp", &[&[2.0]])]),
        mixed(vec![listed(&[INF], &[1.0]), family("exp", &[&[1.0, 3.0]])]),
    ]
}

#[test]
fn every_family_keeps_the_contract() {
    let cases: [(&str, &[f64]); 29] = [
        ("bernoulli", &[0.3]),
        ("beta", &[2.0, 3.0]),
        ("binom", &[12.0, 0.3]),
        ("cauchy", &[]),
        ("chisq", &[0.0, 2.0]),
        ("discrete_uniform", &[-2.0, 4.0]),
        ("exp", &[2.0]),
        ("f", &[6.0, 30.0]),
        ("gamma", &[0.7]),
        ("geom", &[0.3]),
        ("gumbel", &[]),
        ("hyper", &[9.0, 7.0, 8.0]),
        ("invgamma", &[12.0]),
        ("laplace", &[]),
        ("lnorm", &[0.0, 0.3]),
        ("logarithmic", &[0.5]),
        ("logis", &[]),
        ("nbinom", &[2.0, 0.4]),
        ("norm", &[]),
        ("pareto1", &[15.0]),
        ("pois", &[3.0]),
        ("signrank", &[7.0]),
        ("t", &[9.0]),
        ("triangular", &[]),
        ("tukey", &[3.0, f64::INFINITY]),
        ("unif", &[]),
        ("weibull", &[1.5]),
        ("wilcox", &[4.0, 5.0]),
        ("zipf", &[9.0]),
    ];
    assert!(FAMILIES.iter().all(|family| cases.iter().any(|case| case.0 == family.facts().name)));
    for (name, parameters) in cases {
        println!("{name}");
        check(Arc::new(member(name, parameters)));
    }
}

#[test]
fn simple_laws_keep_the_contract_however_they_are_scaled_cut_or_mixed() {
    for (i, law) in simple_laws().into_iter().enumerate() {
        let scaled = |scale: &[f64], shift| {
            Arc::new(Scaled::new(law.clone(), scale.to_vec().into(), Values::Fixed(shift), None))
        };
        let bounds = [vec![f64::NEG_INFINITY, -3.0].into(), Values::Fixed(45.0)];
        let parts = vec![law.clone(), family("pois", &[&[2.0]])];
        let by_rows =
            Mixture::new(parts, Weights::PerDraw(rows(&[&[1.0, 0.0], &[1.0, 1.0]])), 1e-10);
        let made: [Arc<dyn Law>; 6] = [
            law.clone(),
            scaled(&[-1.0], 0.0),
            scaled(&[0.3, -7.0], 0.1),
            Arc::new(Truncated::new(Path::fastest(), law.clone(), bounds).unwrap()),
            mixed(vec![law.clone(), laplace(1.0)]),
            Arc::new(by_rows.unwrap()),
        ];
        for (j, law) in made.into_iter().enumerate() {
            println!("law {i} in way {j}");
            check(law);
        }
    }
}

#[test]
fn one_of_several_laws_for_each_draw_keeps_the_contract() {
    let laws = simple_laws().into_iter().filter(|law| law.shape().period == 1).collect();
    check(Arc::new(Each::new(laws, vec![4.0, 1.0, 6.0, 4.0, 2.0].into()).unwrap()));
}

#[test]
fn families_with_random_parameters_keep_the_contract() {
    let open = |name, random| -> Arc<dyn Law> {
        let family =
            OpenFamily::new(Path::fastest(), named(name).unwrap(), [None, None, None], random);
        Arc::new(Compound::new(Box::new(family.unwrap())).unwrap())
    };
    let often_zero = || mixed(vec![listed(&[0.0], &[1.0]), family("unif", &[&[1.0], &[2.0]])]);
    check(open("pois", vec![(0, family("unif", &[&[0.0], &[2.0, 5.0]]))]));
    check(open("norm", vec![(1, family("pois", &[&[1.0, 2.0]]))]));
    check(open("norm", vec![(1, often_zero())]));
    check(open("norm", vec![(0, laplace(1.0)), (1, often_zero())]));
}
