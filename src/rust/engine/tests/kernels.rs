//! Every family's draws against an independent cdf, far into both tails, by each route and on each path.
//! `make test-arm` relies on these for the accuracy of the kernels on another processor.

use std::sync::Arc;

use variates_engine::core::uniform::Given;
use variates_engine::core::{Law, Purpose};
use variates_engine::draw::Job;
use variates_engine::function::{Context, Standalone};
use variates_engine::laws::combined::{Mixture, Truncated, Weights};
use variates_engine::laws::family::Member;
use variates_engine::laws::family::{named, Method, FAMILIES};
use variates_engine::numeric::column::Values;
use variates_engine::numeric::probability::Scale;
use variates_engine::numeric::simd::Path;

/// Each family, with three values of each parameter: three laws, or one law for each draw in turn.
const CASES: [(&str, &[[f64; 3]]); 23] = [
    ("norm", &[[0.0, -3.0, 1e3], [1.0, 1e-3, 50.0]]),
    ("exp", &[[1.0, 1e-4, 300.0]]),
    ("unif", &[[0.0, 0.0, 1e3], [1.0, 1e-3, 2e3]]),
    ("gamma", &[[0.3, 2.5, 400.0], [1.0, 3.0, 0.01]]),
    ("pois", &[[0.2, 17.0, 5000.0]]),
    ("binom", &[[5.0, 200.0, 3000.0], [0.3, 0.95, 0.4]]),
    ("t", &[[0.7, 5.0, 300.0]]),
    ("beta", &[[0.5, 2.0, 80.0], [0.7, 5.0, 3.0]]),
    ("nbinom", &[[0.4, 5.0, 300.0], [0.1, 0.5, 0.3]]),
    ("bernoulli", &[[0.3, 1e-3, 0.99]]),
    ("cauchy", &[[0.0, -3.0, 1e3], [1.0, 1e-3, 50.0]]),
    ("chisq", &[[1.0, 7.0, 900.0]]),
    ("discrete_uniform", &[[1.0, -5.0, 0.0], [6.0, 5.0, 99_990.0]]),
    ("f", &[[1.0, 5.0, 60.0], [3.0, 20.0, 200.0]]),
    ("geom", &[[0.3, 1e-4, 0.97]]),
    ("gumbel", &[[0.0, -3.0, 1e3], [1.0, 1e-3, 50.0]]),
    ("invgamma", &[[0.5, 3.0, 200.0], [1.0, 0.01, 40.0]]),
    ("laplace", &[[0.0, -3.0, 1e3], [1.0, 1e-3, 50.0]]),
    ("logis", &[[0.0, -3.0, 1e3], [1.0, 1e-3, 50.0]]),
    ("lnorm", &[[0.0, -3.0, 5.0], [1.0, 0.01, 4.0]]),
    ("pareto1", &[[0.5, 2.0, 30.0], [1.0, 0.01, 7.0]]),
    ("triangular", &[[0.0, 1.0, 10.0], [1.0, 5.0, 11.0], [0.5, 1.0, 11.0]]),
    ("weibull", &[[0.4, 2.0, 30.0], [1.0, 0.01, 7.0]]),
];

/// The promised u-error: absolute, and relative to the mass of the nearer tail.
const ABSOLUTE: f64 = 1e-10;
const RELATIVE: f64 = 1e-8;

fn member(name: &str, parameters: impl Iterator<Item = Values>) -> Arc<dyn Law> {
    let mut parameters = parameters.fuse();
    let given = std::array::from_fn(|_| parameters.next());
    Arc::new(Member::new(Path::Portable, named(name).unwrap(), given).unwrap())
}

fn fixed(name: &str, parameters: &[f64]) -> Arc<dyn Law> {
    member(name, parameters.iter().copied().map(Values::Fixed))
}

/// The three fixed laws of each case, and the one with values for each draw.
fn laws() -> impl Iterator<Item = (String, Arc<dyn Law>)> {
    CASES.into_iter().flat_map(|(name, table)| {
        let each = member(name, table.iter().map(|values| values.to_vec().into()));
        let one = move |k: usize| member(name, table.iter().map(|values| Values::Fixed(values[k])));
        (0..3).map(move |k| (format!("{name} {k}"), one(k))).chain([(name.to_string(), each)])
    })
}

/// An error under `floor` passes however small the tail.
fn check(label: &str, law: &Arc<dyn Law>, floor: f64) {
    let tails = (12..148).map(|i| 2f64.powf(-f64::from(i) / 3.0 - 0.01));
    let body = (0..331).map(|i| (f64::from(i) + 0.4142) / 331.0);
    let u: Vec<f64> = tails.flat_map(|v| [v, 1.0 - v]).chain(body).collect();
    let allowed = |tail: f64| (RELATIVE * tail).clamp(floor, ABSOLUTE);
    // Two steps between neighbouring doubles are forgiven.
    let forgiven = |x: f64| (2.0 * f64::EPSILON * x.abs()).max(f64::MIN_POSITIVE);
    for path in Path::available() {
        for draws in [1.0, 1e7] {
            let host = &mut Standalone;
            let context = &mut Context::new(path, host);
            let purpose = Purpose { inverse: true, draws, steady: false };
            let sampler = law.clone().sampler(context, purpose).unwrap();
            let mut x = vec![0.0; u.len()];
            Job::new(&*sampler, path)
                .in_order(&mut Given::new(&u, 1).unwrap(), &mut Standalone, &mut x)
                .unwrap();
            let mut masses = |side: f64, scale| {
                let near: Vec<f64> = x.iter().map(|&x| x + side * forgiven(x)).collect();
                let mut masses = vec![0.0; x.len()];
                law.cdf(context, &near, scale, &mut masses).unwrap();
                masses
            };
            let below = [masses(-1.0, Scale::LOWER), masses(1.0, Scale::LOWER)];
            let above = [masses(1.0, Scale::UPPER), masses(-1.0, Scale::UPPER)];
            for (i, &u) in u.iter().enumerate() {
                let (tail, [least, most]) = if u < 0.5 { (u, &below) } else { (1.0 - u, &above) };
                assert!(
                    least[i] - tail <= allowed(tail) && tail - most[i] <= allowed(tail),
                    "{label} on {}, for {draws} draws: u = {u:e} gives {:e}",
                    path.name(),
                    x[i]
                );
            }
        }
    }
}

#[test]
fn every_family_with_a_kernel_has_a_case() {
    for facts in FAMILIES.map(|family| family.facts()) {
        let has_case = CASES.iter().any(|(name, _)| *name == facts.name);
        assert!(has_case || facts.method == Method::Search, "{}", facts.name);
    }
}

#[test]
fn every_family_keeps_its_accuracy() {
    laws().for_each(|(label, law)| check(&label, &law, 0.0));
}

#[test]
fn a_truncated_family_keeps_its_accuracy() {
    let cut = |law, lower: Values, upper| -> Arc<dyn Law> {
        Arc::new(Truncated::new(Path::Portable, law, [lower, Values::Fixed(upper)]).unwrap())
    };
    let cases: [(&str, &[f64], [f64; 3]); 6] = [
        ("norm", &[0.0, 1.0], [-1.0, 0.5, 30.0]),
        ("exp", &[2.0], [0.1, 3.0, 200.0]),
        ("weibull", &[1.5, 2.0], [0.1, 3.0, 40.0]),
        ("gamma", &[2.5, 1.0], [0.1, 3.0, 100.0]),
        ("pois", &[3.0], [1.0, 5.0, 40.0]),
        ("binom", &[50.0, 0.2], [1.0, 12.0, 45.0]),
    ];
    for (name, parameters, bounds) in cases {
        for lower in bounds.map(Values::Fixed).into_iter().chain([bounds.to_vec().into()]) {
            let label = format!("{name} from {} for {}", lower.at(0), lower.count());
            // Next to a bound the reference is a difference of two nearly equal numbers.
            check(&label, &cut(fixed(name, parameters), lower, f64::INFINITY), 1e-13);
        }
    }
}

#[test]
fn the_inverse_of_a_mixture_keeps_its_accuracy() {
    let normal = || fixed("norm", &[0.0, 1.0]);
    for other in [fixed("norm", &[8.0, 0.1]), fixed("gamma", &[0.5, 1.0]), fixed("pois", &[4.0])] {
        let mixture = Mixture::new(vec![normal(), other], Weights::Fixed(vec![0.25, 0.75]), 1e-10);
        // A mixture promises no relative accuracy.
        check("a mixture", &(Arc::new(mixture.unwrap()) as Arc<dyn Law>), ABSOLUTE);
    }
}
