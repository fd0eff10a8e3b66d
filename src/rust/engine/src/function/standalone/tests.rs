//! Every name against the values that `recorded.R` took from R.

use super::*;
use crate::numeric::probability::Scale;

fn ask(name: &str, parameters: &[f64], question: Question, x: f64) -> f64 {
    let columns: Vec<Column> = parameters.iter().copied().map(Column::Fixed).collect();
    let mut out = [0.0];
    Standalone.reference(name, &columns, question, &[x], &mut out).unwrap();
    out[0]
}

#[test]
fn densities_tails_and_quantiles_are_those_of_r() {
    let mut faults = Vec::new();
    for line in include_str!("recorded.txt").lines() {
        let (name, numbers) = line.split_once(' ').unwrap();
        let numbers: Vec<f64> = numbers.split(' ').map(|word| word.parse().unwrap()).collect();
        let (parameters, &[x, density, below, above]) = numbers.split_last_chunk().unwrap();
        // R sums these non-central laws to about 1e-9, and their tails are as small as 0.007.
        let allowed = if ["nf", "nbeta", "nt"].contains(&name) { 1e-6 } else { 2e-11 };
        let mut compare = |question, at: f64, expected: f64, size: f64| {
            let found = ask(name, parameters, question, at);
            if found != expected && !((found - expected).abs() / size).le(&allowed) {
                faults.push(format!("{line}: {question:?} gives {found:e}"));
            }
        };
        compare(Question::Density { log: true }, x, density, density.abs().max(1.0));
        let (scale, tail) =
            if below < above { (Scale::LOG_LOWER, below) } else { (Scale::LOG_UPPER, above) };
        compare(Question::Cdf(scale), x, tail, tail.abs());
        if tail.is_finite() {
            // Just inside a step, so that rounding cannot choose the next count.
            let is_count = formulas(name, parameters).unwrap().lattice == Lattice::WholeNumbers;
            let inset = if is_count { 1e-3 * (density - tail).exp().min(1.0) } else { 0.0 };
            let level = if scale.lower_tail { tail - inset } else { tail + inset };
            let spread = if is_count { 1.0 } else { (tail - density).exp() };
            compare(Question::Quantile(scale), level, x, x.abs().max(spread));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_ends_and_points_past_them_are_answered() {
    let upper = Question::Cdf(Scale::UPPER);
    for (name, parameters) in [("gamma", [2.0, 3.0]), ("lnorm", [0.0, 1.0]), ("nbinom", [2.0, 0.5])]
    {
        let ask = |question, x| ask(name, &parameters, question, x);
        assert_eq!([-1.0, f64::MAX, f64::INFINITY].map(|x| ask(upper, x)), [1.0, 0.0, 0.0]);
        assert_eq!(ask(Question::Density { log: false }, -1.0), 0.0);
        assert_eq!(
            [1.0, 0.0].map(|p| ask(Question::Quantile(Scale::UPPER), p)),
            [0.0, f64::INFINITY]
        );
        assert!(ask(upper, f64::NAN).is_nan());
    }
    // The logarithmic family asks for this: a tail of about `b ln(1 / (1 - x))`.
    let sliver = ask("beta", &[1.0, 1e-30], Question::Cdf(Scale::LOWER), 0.99);
    assert!((sliver / (1e-30 * 100f64.ln()) - 1.0).abs() < 1e-11, "{sliver:e}");
}
