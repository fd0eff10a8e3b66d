//! Each kind's draws, density and moments against formulas and against each other.

use std::f64::consts::PI;
use std::sync::Arc;

use super::dependence::{match_copula, Coefficient, Matched};
use super::matrix::{pairs, Root, Square};
use super::*;
use crate::core::uniform::{Source, Stream};
use crate::core::Law;
use crate::function::{Context, Standalone};
use crate::laws::combined::Weights;
use crate::laws::family::{named, Member};
use crate::laws::Rows;
use crate::numeric::simd::Path;

const DRAWS: usize = 40_000;
const PURPOSE: Purpose = Purpose { inverse: false, draws: DRAWS as f64, steady: true };

fn in_context<T>(work: impl FnOnce(&mut Context) -> Result<T>) -> T {
    work(&mut Context::new(Path::fastest(), &mut Standalone)).unwrap()
}

/// A family with these values of its first parameter, one for each draw.
fn margin(name: &str, first: &[f64]) -> Margin {
    let given = [Some(first.to_vec().into()), None, None];
    let law: Arc<dyn Law> =
        Arc::new(Member::new(Path::fastest(), named(name).unwrap(), given).unwrap());
    Margin { name: name.into(), law, labels: None }
}

fn equal_correlations(d: usize, rho: f64) -> Square {
    Square::from_fn(d, |[i, j]| if i == j { 1.0 } else { rho })
}

fn with_root(sigma: Square) -> (Square, Root) {
    let root = in_context(|context| Root::of(context, &sigma, "sigma"));
    (sigma, root)
}

fn elliptical(mean: &[f64], sigma: Square, df: f64) -> Arc<dyn Law> {
    let (sigma, root) = with_root(sigma);
    Arc::new(Elliptical::new(mean.to_vec(), sigma, root, df).unwrap())
}

fn joint(margins: Vec<Margin>, rho: f64, df: f64) -> Arc<dyn Law> {
    let copula = with_root(equal_correlations(margins.len(), rho));
    Arc::new(Joint::new(margins, Some(copula), df, None).unwrap())
}

fn density(law: &Arc<dyn Law>, point: &[f64]) -> f64 {
    let mut out = [0.0];
    in_context(|context| law.density(context, point, false, &mut out));
    out[0]
}

#[test]
fn draws_have_the_moments_of_every_kind() {
    let sigma = || Square::new(vec![4.0, -1.0, -1.0, 2.0]).unwrap();
    let pair = || {
        vec![
            elliptical(&[0.0, 5.0], sigma(), 9.0),
            Arc::new(Dirichlet::new(vec![1.0, 2.0]).unwrap()),
        ]
    };
    let by_draw = vec![vec![1.0, 0.0].into(), vec![3.0, 1.0].into()];
    let by_draw = Weights::PerDraw(Rows::new(Path::fastest(), "weights", by_draw).unwrap());
    let laws: [Arc<dyn Law>; 8] = [
        elliptical(&[1.0, 2.0], sigma(), f64::INFINITY),
        elliptical(&[1.0, 2.0], sigma(), 12.0),
        Arc::new(Dirichlet::new(vec![0.5, 1.0, 4.0]).unwrap()),
        Arc::new(Multinomial::new(7.0, vec![0.25, 0.0, 0.5, 1.0]).unwrap()),
        joint(vec![margin("gamma", &[2.0]), margin("pois", &[3.0])], -0.6, 5.0),
        joint(vec![margin("exp", &[1.0, 4.0]), margin("norm", &[2.0])], 0.5, f64::INFINITY),
        Arc::new(Multimixture::new(pair(), Weights::Fixed(vec![0.25, 1.0]), false).unwrap()),
        Arc::new(Multimixture::new(pair(), by_draw, false).unwrap()),
    ];
    for (k, law) in laws.into_iter().enumerate() {
        crate::laws::contract::check(law.clone());
        let Shape { width, uniforms, .. } = law.shape();
        let (mut u, mut x) = (vec![0.0; DRAWS * uniforms], vec![0.0; DRAWS * width]);
        Stream::new(1, 0).fill(Path::fastest(), &mut u).unwrap();
        in_context(|context| law.clone().sampler(context, PURPOSE)?.map(context, &u, &mut x));
        let JointMoments { means, covariances } = in_context(|context| law.joint_moments(context));
        let centred = |j: usize, row: usize| x[j * DRAWS + row] - means[j].unwrap();
        let assert_centred = |term: &dyn Fn(usize) -> f64| {
            let [sum, squares] =
                [1, 2].map(|n| (0..DRAWS).map(|row| term(row).powi(n)).sum::<f64>());
            assert!(sum.abs() <= 4.0 * squares.sqrt(), "law {k}");
        };
        (0..width).for_each(|j| assert_centred(&|row| centred(j, row)));
        for ([i, j], covariance) in pairs(width).zip(covariances) {
            match covariance {
                Some(covariance) => {
                    assert_centred(&|row| centred(i, row) * centred(j, row) - covariance)
                }
                None => assert!(i != j && law.shape().period > 1, "law {k}"),
            }
        }
    }
}

#[test]
fn densities_follow_their_formulas() {
    let near =
        |found: f64, expected: f64| assert!((found / expected - 1.0).abs() < 1e-10, "{found}");
    let (point, rho) = ([0.3, -2.0], 0.6);
    let square = (0.09 + 4.0 + 2.0 * rho * 0.6) / (1.0 - rho * rho);
    let normal = elliptical(&[0.0; 2], equal_correlations(2, rho), f64::INFINITY);
    near(density(&normal, &point), f64::exp(-square / 2.0) / (2.0 * PI * 0.8));
    assert_eq!(density(&normal, &[f64::INFINITY; 2]), 0.0);
    let cauchy = elliptical(&[1.0; 3], Square::from_fn(3, |[i, j]| 4.0 * f64::from(i == j)), 1.0);
    near(density(&cauchy, &[3.0, 1.0, 1.0]), 1.0 / (32.0 * PI * PI));
    let student = elliptical(&[0.0; 2], equal_correlations(2, rho), 3.0);
    near(
        density(&joint(vec![margin("t", &[3.0]), margin("t", &[3.0])], rho, 3.0), &point),
        density(&student, &point),
    );
    let mixture = Multimixture::new(
        vec![normal.clone(), student.clone()],
        Weights::Fixed(vec![1.0; 2]),
        false,
    );
    let halves = density(&normal, &point).midpoint(density(&student, &point));
    near(density(&(Arc::new(mixture.unwrap()) as _), &point), halves);
    near(
        density(&(Arc::new(Dirichlet::new(vec![1.0, 2.0, 3.0]).unwrap()) as _), &[0.0, 0.5, 0.5]),
        7.5,
    );
    near(
        density(
            &(Arc::new(Multinomial::new(3.0, vec![0.5, 0.0, 1.0]).unwrap()) as _),
            &[1.0, 0.0, 2.0],
        ),
        4.0 / 9.0,
    );
}

#[test]
fn a_margin_gets_back_both_tails_of_an_unrelated_uniform() {
    let (u, mut x) = ([1e-200, 1e-9, 0.3, 0.5, 0.999, 1.0 - 1e-6], [0.0; 6]);
    for path in Path::available() {
        let host = &mut Standalone;
        let context = &mut Context::new(path, host);
        let law = joint(vec![margin("exp", &[1.0])], 0.0, f64::INFINITY);
        law.sampler(context, PURPOSE).unwrap().map(context, &u, &mut x).unwrap();
        for (u, x) in u.into_iter().zip(x) {
            assert!((x / -f64::ln_1p(-u) - 1.0).abs() < 1e-11, "{u}: {x}");
        }
    }
}

#[test]
fn matching_says_what_cannot_be_had() {
    let matched = |name: &str, d: usize, rho: f64| {
        let (margins, wanted) = ((0..d).map(|_| margin(name, &[1.0])), equal_correlations(d, rho));
        let margins: Vec<Margin> = margins.collect();
        in_context(|context| {
            match_copula(context, &margins, &wanted, Coefficient::Pearson, f64::INFINITY)
        })
    };
    assert!(
        matches!(matched("norm", 3, -0.5), Matched::Copula { copula, .. } if copula[[0, 2]] == -0.5)
    );
    assert!(matches!(matched("t", 2, 0.1), Matched::NoVariance(0)));
    assert!(matches!(matched("bernoulli", 2, 0.1), Matched::Constant(0)));
    // The least correlation of two exponentials is 1 - pi^2 / 6.
    assert!(matches!(
        matched("exp", 2, -0.7),
        Matched::OutOfRange { pair: [0, 1], range: [-0.645, 1.0] }
    ));
    let Matched::NotTogether { nearest, .. } = matched("norm", 3, -0.6) else { panic!() };
    assert!((nearest[[1, 2]] + 0.5).abs() < 1e-4);
}
