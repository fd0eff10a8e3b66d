//! The search, the trials and the envelope, on functions and laws whose answers are known.

use std::sync::Arc;

use super::bound::{self, Bound};
use super::envelope::steps;
use super::ratio::Ratio;
use super::refusal::Given;
use super::target::{Form, Target};
use super::trials::{Ending, Trials};
use crate::core::uniform::{Given as Pool, Seekable, Stream};
use crate::core::{Law, Purpose};
use crate::function::Context;
use crate::function::Function;
use crate::function::Host;
use crate::function::Question;
use crate::laws::family::testing::{member, Continuous, ContinuousCDF, Weibull};
use crate::laws::Linear;
use crate::numeric::column::Column;
use crate::numeric::simd::Path;
use crate::Result;

struct Plain;

impl Host for Plain {
    fn poll(&mut self) -> Result<()> {
        Ok(())
    }

    /// The Weibull law of scale 1 is the only one here that the engine does not answer for.
    fn reference(
        &mut self,
        name: &str,
        parameters: &[Column],
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        assert_eq!(name, "weibull");
        let law = Weibull::new(parameters[0].at(0), 1.0).unwrap();
        for (out, &x) in out.iter_mut().zip(x) {
            *out = if let Question::Cdf(_) = question { law.cdf(x) } else { law.pdf(x) };
        }
        Ok(())
    }
}

fn target(function: &dyn Function) -> Target<'_> {
    Target {
        form: Form::Function { function, log: false },
        bounds: [f64::NEG_INFINITY, f64::INFINITY],
    }
}

fn flat() -> Arc<dyn Law> {
    Arc::new(Linear::new(vec![0.0, 1.0], &[1.0]).unwrap())
}

fn search(path: Path, f: fn(f64) -> f64, proposal: Arc<dyn Law>) -> Bound {
    let request = bound::Request {
        target: target(&f),
        proposal: &*proposal,
        bounds: proposal.ends(0),
        listed: false,
        parts: std::slice::from_ref(&proposal),
        hints: &[],
        log_bound: f64::NEG_INFINITY,
    };
    bound::find(&mut Context::new(path, &mut Plain), &request).unwrap()
}

#[test]
fn the_least_bound_is_found_on_every_path() {
    use std::f64::consts::PI;
    for path in Path::available() {
        let cauchy = Arc::new(member("cauchy", &[0.0, 1.0]));
        let cases = [
            (search(path, |x| 20.0 * x * (1.0 - x).powi(3), flat()), 135.0 / 64.0),
            (search(path, |x| 1.0 + 9.0 * (-((x - 0.31234) / 2e-5).powi(2)).exp(), flat()), 10.0),
            (search(path, |x| (-x * x / 2.0).exp(), cauchy), 2.0 * PI * (-0.5f64).exp()),
        ];
        for (found, least) in cases {
            let Bound::Finite { log_ratio, .. } = found else { panic!("{found:?}") };
            assert!((log_ratio.exp() / least - 1.0).abs() < 1e-8, "{found:?}");
        }
    }
}

#[test]
fn each_fault_of_a_target_is_told_apart() {
    for path in Path::available() {
        let normal = || Arc::new(member("norm", &[0.0, 1.0]));
        assert_eq!(search(path, |x| x.powf(-0.2), flat()), Bound::Unbounded(0.0));
        let shifted = search(path, |x| (-(x + 0.001).powi(2) / 2.0).exp(), normal());
        assert_eq!(shifted, Bound::Unbounded(f64::NEG_INFINITY));
        let heavy = search(path, |x| 1.0 / (1.0 + x * x), normal());
        assert!(matches!(heavy, Bound::Unbounded(at) if at.is_infinite()));
        assert_eq!(search(path, |_| 0.0, flat()), Bound::NoMass([0.0, 1.0]));
        assert_eq!(search(path, |x| f64::from(x == 1.0 || x == 2.0), normal()), Bound::Discrete);
        let negative = search(path, |x| x - 0.5, flat());
        assert!(matches!(negative, Bound::Invalid { at, value } if at < 0.5 && value < 0.0));
        let undefined = search(path, |x| if x > 0.9 { f64::NAN } else { 1.0 }, flat());
        assert!(matches!(undefined, Bound::Invalid { at, value } if at > 0.9 && value.is_nan()));
        let gap = Linear::new(vec![0.0, 1.0, 2.0, 3.0], &[1.0, 0.0, 1.0]).unwrap();
        let missed = search(path, |_| 1.0, Arc::new(gap));
        assert!(matches!(missed, Bound::Missed(at) if (1.0..2.0).contains(&at)));
    }
}

/// Draws from `3 x^2` under a flat proposal.
fn cubic(path: Path, bound: f64, u: &[f64], out: &mut [f64]) -> (Ending, u64) {
    let (proposal, host) = (flat(), &mut Plain);
    let context = &mut Context::new(path, host);
    let purpose = Purpose { inverse: true, draws: 1.0, steady: true };
    let trials = Trials {
        proposal: &*proposal.clone().sampler(context, purpose).unwrap(),
        ratio: Some(Ratio {
            target: target(&|x: f64| 3.0 * x * x),
            proposal: &*proposal,
            bound,
            reach: [0.0, 1.0],
        }),
        progress: None,
        most_trials: (u.len() / 2) as f64,
        may_overdraw: true,
    };
    let pool = Pool::new(u, 1).unwrap();
    let (ending, record) = trials.run(context, &mut *pool.at(0), false, out).unwrap();
    (ending, record.trials)
}

#[test]
fn the_trials_are_those_of_the_plain_loop_even_at_ties() {
    let mut u = vec![0.0; 200_000];
    Stream::new(1, 0).at(0).fill(Path::Portable, &mut u).unwrap();
    let ratio = |y: f64| 3.0 * y * y / 3.3;
    for (i, pair) in u.chunks_mut(2).enumerate().filter(|(i, _)| i % 7 == 0) {
        pair[1] = if i % 2 == 0 { ratio(pair[0]) } else { ratio(pair[0]).next_down() };
    }
    let accepted = u.chunks(2).zip(1..).filter(|(pair, _)| pair[1] < ratio(pair[0]));
    let (want, trials): (Vec<f64>, Vec<u64>) = accepted.map(|(pair, t)| (pair[0], t)).unzip();
    for path in Path::available() {
        for n in [1, 9, 1000, 20_000] {
            let mut got = vec![0.0; n];
            assert_eq!(cubic(path, 3.3, &u, &mut got), (Ending::Complete, trials[n - 1]));
            assert_eq!(got, want[..n]);
        }
        let (too_low, _) = cubic(path, 2.9, &u, &mut [0.0; 1000]);
        assert!(matches!(too_low, Ending::BadRatio { y, .. } if y > 0.98));
        assert_eq!(cubic(path, 3.3, &u[..100], &mut [0.0; 40]).0, Ending::Hopeless);
    }
}

#[test]
fn steps_cover_a_density_closely_but_never_a_pole() {
    let host = &mut Plain;
    let context = &mut Context::new(Path::fastest(), host);
    let found = steps(&member("laplace", &[0.0, 1.0]), context, &[]).unwrap().unwrap();
    assert!(found.areas.iter().sum::<f64>() < 1.1);
    for (ends, area) in found.knots.windows(2).zip(&found.areas) {
        let nearest = 0f64.clamp(ends[0], ends[1]);
        assert!(area / (ends[1] - ends[0]) > 0.5 * (-nearest.abs()).exp());
    }
    assert!(steps(&member("weibull", &[0.9, 1.0]), context, &[]).unwrap().is_none());
}

#[test]
fn a_bound_that_is_too_low_is_told_one_that_is_not() {
    let advice = |log, least: f64| {
        let found = Bound::Finite { at: 0.5, log_ratio: least, reach: [0.0, 1.0] };
        let given = Given { bound: Some(0.1), log };
        format!("{:?}", given.settle(found, false, |y| Ok(y.to_string())).err())
    };
    assert!(advice(false, 2.812_345_61f64.ln()).contains("`c` = 2.812346 would do"));
    assert!(advice(false, 5f64.ln()).contains("`c` = 5 would do"));
    assert!(advice(true, 2_000.123_456_1).contains("`c` = 2000.123457 would do"));
}
