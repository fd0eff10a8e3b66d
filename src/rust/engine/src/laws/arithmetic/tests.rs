//! Each kind against closed forms, and against the contract.

use std::sync::Arc;

use super::{Derived, Operator, Term, WeightedSum};
use crate::core::uniform::{Source, Stream};
use crate::core::{resolve, Law, Purpose};
use crate::function::{Asking, Context, Function, Standalone};
use crate::laws::contract::check;
use crate::laws::family::{self, Member};
use crate::laws::Listed;
use crate::numeric::column::Draws;
use crate::numeric::probability::Scale;
use crate::numeric::simd::Path;
use crate::{Error, Result};

const INF: f64 = f64::INFINITY;

fn with_context<T>(work: impl FnOnce(&mut Context) -> T) -> T {
    work(&mut Context::new(Path::fastest(), &mut Standalone))
}

/// With its first parameter given.
fn member(name: &str, first: &[f64]) -> Arc<dyn Law> {
    let parameters = [Some(first.to_vec().into()), None, None];
    Arc::new(Member::new(Path::fastest(), family::named(name).unwrap(), parameters).unwrap())
}

fn evenly(values: &[f64]) -> Arc<dyn Law> {
    Arc::new(Listed::new(values.to_vec(), vec![1.0; values.len()], None).unwrap())
}

fn sum(terms: &[(f64, &Arc<dyn Law>)]) -> Arc<dyn Law> {
    let terms = terms.iter().map(|&(coef, law)| Term { law: law.clone(), coef, times: 1 });
    Arc::new(Derived::sum(WeightedSum { terms: terms.collect(), shift: 0.0 }).unwrap())
}

fn random_sum(term: &Arc<dyn Law>, count: &Arc<dyn Law>) -> Arc<dyn Law> {
    Arc::new(Derived::random_sum(term.clone(), count.clone()).unwrap())
}

fn image(f: fn(f64) -> f64, law: &Arc<dyn Law>) -> Arc<dyn Law> {
    Arc::new(Derived::transform(Arc::new(f), vec![law.clone()], Operator::Other).unwrap())
}

struct Times;

impl Function for Times {
    fn evaluate(&self, _: &mut Context, _: Asking, x: &[&[f64]], out: &mut [f64]) -> Result<()> {
        out.iter_mut().enumerate().for_each(|(row, out)| *out = x[0][row] * x[1][row]);
        Ok(())
    }
}

fn product(x: &Arc<dyn Law>, y: &Arc<dyn Law>) -> Arc<dyn Law> {
    let parts = vec![x.clone(), y.clone()];
    Arc::new(Derived::transform(Arc::new(Times), parts, Operator::Product).unwrap())
}

fn cdf(law: &Arc<dyn Law>, x: f64) -> f64 {
    let mut p = [0.0];
    with_context(|context| law.cdf(context, &[x], Scale::LOWER, &mut p)).unwrap();
    p[0]
}

#[test]
fn sums_keep_the_contract() {
    for means in [&[1.0][..], &[1.0, 3.0, 1.0]] {
        let (normal, poisson) = (member("norm", means), member("pois", means));
        let (exponential, cured) = (member("exp", means), evenly(&[0.5, 2.0, INF]));
        check(sum(&[(1.0, &normal), (-2.0, &normal)]));
        check(sum(&[(1.0, &exponential), (1.0, &exponential)]));
        check(sum(&[(1.0, &normal), (0.5, &exponential)]));
        check(sum(&[(1.0, &poisson), (-0.1, &poisson)]));
        check(sum(&[(1.0, &exponential), (1.0, &cured)]));
        check(sum(&[(1.0, &poisson), (-1.0, &cured), (-1.0, &cured)]));
        check(sum(&[(1.0, &product(&normal, &exponential)), (1.0, &poisson)]));
    }
}

#[test]
fn random_sums_keep_the_contract() {
    for means in [&[2.0][..], &[1.0, 3.0]] {
        let (count, exponential) = (member("pois", means), member("exp", &[1.0]));
        check(random_sum(&exponential, &count));
        check(random_sum(&evenly(&[1.0, 2.0, INF]), &count));
        check(random_sum(&product(&exponential, &exponential), &count));
    }
}

#[test]
fn transforms_keep_the_contract() {
    for rates in [&[1.0][..], &[1.0, 3.0]] {
        let exponential = member("exp", rates);
        check(image(f64::sqrt, &exponential));
        check(image(f64::floor, &exponential));
        check(image(|x| x.min(0.5), &exponential));
        check(image(|x| if x > 0.5 { INF } else { x }, &exponential));
        check(image(f64::ln, &member("pois", rates)));
        let cured = sum(&[(1.0, &exponential), (1.0, &evenly(&[0.0, INF]))]);
        check(image(f64::ln, &cured));
        check(image(|x| -x, &cured));
        check(image(|x| (-x).exp(), &cured));
    }
}

#[test]
fn only_opposite_infinities_are_refused() {
    let (cured, exponential) = (evenly(&[0.0, INF]), member("exp", &[1.0]));
    let total = sum(&[(1.0, &cured), (1.0, &cured), (1.0, &exponential)]);
    assert!((cdf(&total, 1.0) + (-1f64).exp_m1() / 4.0).abs() < 1e-12);
    let difference = sum(&[(1.0, &cured), (-1.0, &cured)]);
    let refusal = with_context(|context| resolve(&difference, context)).err();
    assert!(matches!(refusal, Some(Error::NoTable(reason)) if reason.contains("both signs")));
}

#[test]
fn a_function_of_an_endless_law_has_a_table_if_its_steps_are_few() {
    let (zipf, zeta) = (member("zipf", &[2.0]), std::f64::consts::PI.powi(2) / 6.0);
    assert!((cdf(&image(|k| k.min(10.0), &zipf), 2.0) - 1.25 / zeta).abs() < 1e-14);
    let digits = image(|k| k.log10().floor(), &zipf);
    assert!((cdf(&digits, 6.0) - cdf(&zipf, 1e7 - 1.0)).abs() < 1e-14);
    for f in [f64::sqrt, |k| f64::from(k % 1000.0 == 0.0)] {
        assert!(with_context(|context| resolve(&image(f, &zipf), context)).is_err());
    }
}

#[test]
fn a_random_sum_with_no_table_is_a_fixed_map_of_one_uniform() {
    let (exponential, count) = (member("exp", &[1.0]), member("pois", &[3.0, 30.0]));
    let law = random_sum(&product(&exponential, &exponential), &count);
    let (mut u, mut x) = (vec![0.0; 20_000], vec![0.0; 20_000]);
    Stream::new(1, 0).fill(Path::fastest(), &mut u).unwrap();
    with_context(|context| {
        let purpose = Purpose { inverse: false, draws: 1.0, steady: true };
        let sampler = law.sampler(context, purpose).unwrap();
        sampler.map(context, &u, &mut x).unwrap();
        for draw in [0, 991, 19_999] {
            let (context, mut alone) = (&mut context.with(Draws::From(draw)), [0.0]);
            sampler.map(context, &u[draw..=draw], &mut alone).unwrap();
            assert_eq!(alone[0], x[draw]);
        }
    });
    for (first, count) in [(0, 3.0_f64), (1, 30.0)] {
        // The square of a term has the mean 4.
        let mean = x[first..].iter().step_by(2).sum::<f64>() / 1e4;
        assert!((mean - count).abs() < 5.0 * (4.0 * count / 1e4).sqrt());
    }
}
