//! The laws of closures, against closed forms.

use super::*;
use crate::core::{quantile_at, Moments};
use crate::error::Class;
use crate::function::{Function, Host};
use crate::laws::contract;
use crate::numeric::probability::Scale;
use crate::numeric::simd::Path;
use crate::Error;

const POSITIVE: [f64; 2] = [0.0, f64::INFINITY];

/// Keeps the u-errors that it is warned of.
#[derive(Default)]
struct Warned(Vec<f64>);

impl Host for Warned {
    fn poll(&mut self) -> Result<()> {
        Ok(())
    }

    fn warn_of_accuracy(&mut self, _: &str, u_error: f64) -> Result<()> {
        self.0.push(u_error);
        Ok(())
    }
}

fn with_context<T>(work: impl FnOnce(&mut Context) -> T) -> T {
    work(&mut Context::new(Path::fastest(), &mut Warned::default()))
}

type Formula = fn(f64) -> f64;

fn recipe(functions: &[(Role, Formula)], bounds: [f64; 2]) -> Recipe {
    let shared = |&(role, f): &(Role, Formula)| (role, Arc::new(f) as Arc<dyn Function>);
    Recipe::new(functions.iter().map(shared).collect(), bounds)
}

fn made(functions: &[(Role, Formula)], bounds: [f64; 2]) -> Result<Arc<dyn Law>> {
    with_context(|context| make(&recipe(functions, bounds), context))
}

fn at(x: f64, ask: impl FnOnce(&mut Context, &[f64], &mut [f64]) -> Result<()>) -> f64 {
    let mut out = [0.0];
    with_context(|context| ask(context, &[x], &mut out)).unwrap();
    out[0]
}

fn assert_near(got: f64, want: f64, relative: f64) {
    assert!((got - want).abs() <= relative * want.abs(), "{got} is not {want}");
}

fn assert_moments(law: &dyn Law, want: [f64; 2]) {
    let Moments { mean, variance } = with_context(|context| law.moments(context)).unwrap();
    assert_near(mean.unwrap(), want[0], 1e-6);
    assert_near(variance.unwrap(), want[1], 1e-6);
}

/// The standard exponential law, in each way that it can be given.
const PDF: (Role, Formula) = (Role::Pdf, |x| 3.0 * (-x).exp());
const LOG_PDF: (Role, Formula) = (Role::LogPdf, |x| -x);
const CDF: (Role, Formula) = (Role::Cdf, |x| -(-x).exp_m1());
const QUANTILE: (Role, Formula) = (Role::Quantile, |u| -(-u).ln_1p());
const EXPONENTIAL: [&[(Role, Formula)]; 6] =
    [&[PDF], &[LOG_PDF], &[CDF], &[QUANTILE], &[CDF, QUANTILE], &[PDF, LOG_PDF, CDF, QUANTILE]];

/// The geometric law with a probability of one half.
const GEOMETRIC: [(Role, Formula); 4] = [
    (Role::Pmf, |k| 0.5f64.powf(k)),
    (Role::LogPmf, |k| k * 0.5f64.ln()),
    (Role::Ratio, |_| 0.5),
    (Role::WholeCdf, |k| 1.0 - 0.5f64.powf(k + 1.0)),
];

#[test]
fn every_way_to_give_a_continuous_law_agrees() {
    for functions in EXPONENTIAL {
        let law = made(functions, POSITIVE).unwrap();
        assert_near(at(2.0, |c, x, out| law.density(c, x, false, out)), (-2f64).exp(), 1e-7);
        assert_near(at(2.0, |c, x, out| law.cdf(c, x, Scale::LOG_UPPER, out)), -2.0, 1e-9);
        assert_near(at(1e-8, |c, p, x| law.quantile(c, p, Scale::UPPER, x)), 1e8f64.ln(), 1e-7);
        assert_moments(&*law, [1.0, 1.0]);
        contract::check(law.clone());
        let tail = with_context(|c| law.refitted(c, [3.0, f64::INFINITY])).unwrap().unwrap();
        let median = with_context(|c| quantile_at(&*tail, c, 0.5, Scale::LOWER)).unwrap();
        assert_near(median, 3.0 + 2f64.ln(), 1e-9);
        assert_near(tail.log_normaliser().unwrap() - law.log_normaliser().unwrap(), -3.0, 1e-9);
    }
}

#[test]
fn every_way_to_give_a_law_on_whole_numbers_agrees() {
    for function in GEOMETRIC {
        let law = made(&[function], POSITIVE).unwrap();
        assert_near(at(3.0, |c, x, out| law.density(c, x, false, out)), 1.0 / 16.0, 1e-12);
        assert_moments(&*law, [1.0, 2.0]);
        contract::check(law.clone());
        let tail = with_context(|c| law.refitted(c, [1.5, f64::INFINITY])).unwrap().unwrap();
        assert_moments(&*tail, [3.0, 2.0]);
    }
}

#[test]
fn a_term_too_faint_to_keep_comes_from_the_function() {
    let law = made(&[GEOMETRIC[1]], POSITIVE).unwrap();
    assert_near(at(4999.0, |c, x, out| law.density(c, x, true, out)), 5e3 * 0.5f64.ln(), 1e-12);
}

#[test]
fn an_infinite_value_is_an_atom() {
    let quantile: Formula = |u| match u {
        ..0.1 => f64::NEG_INFINITY,
        0.7.. => f64::INFINITY,
        _ => u,
    };
    let law = made(&[(Role::Quantile, quantile)], [f64::NEG_INFINITY, f64::INFINITY]).unwrap();
    assert_near(at(f64::NEG_INFINITY, |c, x, out| law.mass(c, x, false, out)), 0.1, 1e-12);
    assert_near(at(f64::INFINITY, |c, x, out| law.mass(c, x, false, out)), 0.3, 1e-12);
    assert_near(at(0.5, |c, x, out| law.density(c, x, false, out)), 1.0, 1e-9);
    contract::check(law);
}

#[test]
fn a_rare_infinite_value_is_an_atom_too() {
    let quantile: Formula = |u| if u < 0.999 { u } else { f64::INFINITY };
    let law = made(&[(Role::Quantile, quantile)], POSITIVE).unwrap();
    assert_near(at(f64::INFINITY, |c, x, out| law.mass(c, x, false, out)), 1e-3, 1e-9);
    assert_eq!(with_context(|context| law.moments(context)).unwrap().mean, Some(f64::INFINITY));
    assert_moments(&*made(&[(Role::Quantile, quantile)], [0.0, 0.6]).unwrap(), [0.3, 0.03]);
}

#[test]
fn atoms_and_long_tails_keep_the_contract() {
    let laws: [(Role, Formula); 5] = [
        (Role::Cdf, |x| 0.5 * f64::from(x >= 1.0) - 0.5 * (-x).exp_m1()),
        (Role::Cdf, |x| 1.0 - 0.5f64.powf(x.floor() + 1.0)),
        (Role::Quantile, |u| (u - 0.3).max(0.0)),
        (Role::Quantile, |u| if u < 0.7 { u } else { f64::INFINITY }),
        (Role::Pmf, |k| (k + 1.0).powf(-4.5)),
    ];
    for function in laws {
        contract::check(made(&[function], POSITIVE).unwrap());
    }
}

#[test]
fn functions_that_disagree_are_refused() {
    for other in [(Role::Cdf, (|x| x / (1.0 + x)) as Formula), (Role::LogPdf, |x| -2.0 * x)] {
        let refusal = made(&[PDF, other], POSITIVE).err();
        assert!(matches!(refusal, Some(Error::Input(why)) if why.contains("different laws")));
    }
}

#[test]
fn noise_is_warned_of_unless_a_tolerance_was_asked_for() {
    let noisy = recipe(&[(Role::Quantile, |u| u + 1e-7 * (1e12 * u).sin())], [-1.0, 2.0]);
    let mut host = Warned::default();
    let law = make(&noisy, &mut Context::new(Path::fastest(), &mut host)).unwrap();
    assert_eq!(host.0, [law.u_error()]);
    let strict = Recipe { tolerance: Some(1e-10), ..noisy };
    let refusal = with_context(|context| make(&strict, context)).err();
    assert!(matches!(refusal, Some(Error::Refusal(Class::Inaccurate, _))));
}

#[test]
fn listed_values_get_their_weights() {
    assert_eq!(listed_weights(Role::Cdf, vec![0.25, 0.25, 1.0]), Ok(vec![0.25, 0.0, 0.75]));
    assert_eq!(listed_weights(Role::LogPmf, vec![-1e4, f64::NEG_INFINITY]), Ok(vec![1.0, 0.0]));
    assert!(listed_weights(Role::Cdf, vec![0.5, 0.25, 1.0]).is_err());
    assert!(listed_weights(Role::Cdf, vec![0.5, 0.9]).is_err());
}
