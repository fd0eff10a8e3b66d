//! The engine from end to end, against cdfs that have formulas.

use variates_engine::core::sampler::Polynomials;
use variates_engine::core::uniform::{Given, Mersenne, Source, Stream};
use variates_engine::core::Sampler;
use variates_engine::draw::Job;
use variates_engine::fit::density::{self, Piecewise};
use variates_engine::fit::table::{self, Accuracy, Table};
use variates_engine::function::Context;
use variates_engine::function::Offline;
use variates_engine::numeric::level::Level;
use variates_engine::numeric::moments;
use variates_engine::numeric::simd::Path;
use variates_engine::{Error, Result};

const WHOLE_LINE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

fn pointwise(f: impl Fn(f64) -> f64) -> impl FnMut(&[f64]) -> Result<Vec<f64>> {
    move |x| Ok(x.iter().map(|&x| f(x)).collect())
}

/// The uniforms, with the least ones negated, which only the thread that made it can do.
struct Negates(std::thread::ThreadId);

impl Sampler for Negates {
    fn map(&self, _: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        out.iter_mut().zip(u).for_each(|(x, &u)| *x = if u <= 1e-4 { -u } else { u });
        let allowed = out == u || std::thread::current().id() == self.0;
        allowed.then_some(()).ok_or(Error::NeedsHost)
    }
}

struct Uniform;

impl Sampler for Uniform {
    fn map(&self, _: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        out.copy_from_slice(u);
        Ok(())
    }
}

fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

/// The largest u-error of a table of the logistic law, on any path: absolute, and over the tail.
fn errors(table: Table) -> (f64, f64) {
    let sampler = Polynomials::new(table.edges, table.rows, WHOLE_LINE, true).unwrap();
    let tails = (8..200).map(|i| 2f64.powf(-f64::from(i) / 4.0));
    let body = (1..10_000).map(|i| f64::from(i) / 1e4);
    let u: Vec<f64> = tails.flat_map(|v| [v, 1.0 - v]).chain(body).collect();
    let mut worst: (f64, f64) = (0.0, 0.0);
    for path in Path::available() {
        let mut x = vec![0.0; u.len()];
        let job = Job::new(&sampler, path);
        job.in_order(&mut Given::new(&u, 1).unwrap(), &mut Offline, &mut x).unwrap();
        for (&u, x) in u.iter().zip(x) {
            let error = Level::between(logistic(x), logistic(-x)).minus(Level::of(u)).abs();
            worst = (worst.0.max(error), worst.1.max(error / u.min(1.0 - u)));
        }
    }
    worst
}

#[test]
fn the_twister_gives_the_value_that_the_cpp_standard_requires() {
    let mut word = 5489u32;
    let words = (1..=624).map(|i| {
        let this = word;
        word = 1_812_433_253u32.wrapping_mul(word ^ (word >> 30)).wrapping_add(i);
        this as i32
    });
    let state: Vec<i32> = std::iter::once(624).chain(words).collect();
    for path in Path::available() {
        let mut u = vec![0.0; 10_000];
        Mersenne::from_state(&state).unwrap().fill(path, &mut u).unwrap();
        assert_eq!(u[9999] * 2f64.powi(32), 4_123_659_995.0);
    }
}

#[test]
fn a_table_from_a_cdf_needs_no_hints() {
    let request = table::Request {
        support: WHOLE_LINE,
        knots: &[],
        accuracy: Accuracy { absolute: 1e-10, relative: 1e-8, floor: 0.0 },
        budget: 100_000,
        leave_rough: false,
        least_tail: 0.0,
    };
    let mut cdf = pointwise(|x| Level::between(logistic(x), logistic(-x)).0);
    let (absolute, relative) = errors(table::build(&mut cdf, &request).unwrap());
    assert!(absolute <= 1e-10 && relative <= 1e-8);
    let falling = table::build(&mut pointwise(|x| Level::of(logistic(-x)).0), &request);
    assert!(matches!(falling, Err(Error::Function(text)) if text.contains("decreases")));
}

#[test]
fn a_density_gives_its_mass_its_cdf_and_its_inverse() {
    let request =
        density::Request { bounds: WHOLE_LINE, breaks: &[], log: false, tolerance: 1e-12 };
    let mut f = pointwise(|x| 7.0 * logistic(x) * logistic(-x));
    let law = density::prepare(&mut f, &request, &mut || Ok(())).unwrap();
    assert!((law.log_mass - 7f64.ln()).abs() < 1e-13);
    let levels =
        Piecewise::new(&law.panels).unwrap().levels(&[-30.0, 30.0], &mut || Ok(())).unwrap();
    assert!(levels.iter().all(|level| (level.abs() / logistic(-30.0) - 1.0).abs() < 1e-8));
    let (absolute, relative) = errors(law.table);
    assert!(absolute <= 1e-12 && relative <= 1e-6);
}

#[test]
fn the_calling_thread_redoes_what_a_worker_cannot() {
    let sampler = Negates(std::thread::current().id());
    let job = Job::new(&sampler, Path::fastest());
    let (mut u, mut x) = (vec![0.0; 3_000_000], vec![0.0; 3_000_000]);
    Stream::new(1, 0).fill(job.path, &mut u).unwrap();
    job.in_parallel(&Stream::new(1, 0), 4, &mut Offline, &mut x).unwrap();
    assert!(u.iter().zip(&x).all(|(&u, &x)| x == if u <= 1e-4 { -u } else { u }));
}

/// The uniform law, which is far slower on any thread but the one named.
struct Lagging(std::thread::ThreadId);

impl Sampler for Lagging {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let pause = if std::thread::current().id() == self.0 { 1 } else { 2000 };
        std::thread::sleep(std::time::Duration::from_micros(pause));
        Uniform.map(context, u, out)
    }
}

#[test]
fn a_slow_worker_finishes_every_share_that_it_claimed() {
    let sampler = Lagging(std::thread::current().id());
    let job = Job::new(&sampler, Path::fastest());
    let (mut u, mut x) = (vec![0.0; 3_000_000], vec![0.0; 3_000_000]);
    Stream::new(1, 0).fill(job.path, &mut u).unwrap();
    job.in_parallel(&Stream::new(1, 0), 2, &mut Offline, &mut x).unwrap();
    assert!(u == x);
}

#[test]
fn a_power_tail_has_the_moments_that_exist() {
    let pareto = |level: f64| if level > 0.0 { 1.0 - level } else { -level }.powf(-2.0 / 3.0);
    let found = moments::of_function(&mut pointwise(pareto), 60, [true, false]).unwrap();
    assert!((found.mean.unwrap() - 3.0).abs() < 1e-10);
    assert_eq!(found.variance, Some(f64::INFINITY));
}
