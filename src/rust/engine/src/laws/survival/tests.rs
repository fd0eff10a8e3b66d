//! Event times against closed forms.

use std::sync::Arc;

use super::*;
use crate::core::{Law, Nature, Purpose};
use crate::function::{Asking, Context, Function, PerDraw, Standalone};
use crate::laws::family::testing::member;
use crate::laws::{contract, Listed};
use crate::numeric::column::{Draws, Values};
use crate::numeric::probability::Scale;
use crate::numeric::simd::Path;
use crate::Result;

const INF: f64 = f64::INFINITY;

/// A function of the time and of a number for each draw.
struct OfSubject(fn(f64, f64) -> f64, [PerDraw; 1]);

impl Function for OfSubject {
    fn evaluate(&self, c: &mut Context, _: Asking, x: &[&[f64]], out: &mut [f64]) -> Result<()> {
        let value = |row: usize| self.0(x[0][row], self.1[0].values.at(c.draw(row)));
        out.iter_mut().enumerate().for_each(|(row, y)| *y = value(row));
        Ok(())
    }

    fn per_draw(&self) -> &[PerDraw] {
        &self.1
    }

    fn of_draw(&self, draw: usize) -> Result<Option<Arc<dyn Function>>> {
        let (f, own) = (self.0, self.1[0].values.at(draw));
        Ok(Some(Arc::new(move |t: f64| f(t, own))))
    }
}

/// For so many subjects, whose numbers rise from 1 towards 2.
fn of_subjects(f: fn(f64, f64) -> f64, count: u32) -> Arc<dyn Function> {
    let values: Vec<f64> = (0..count).map(|k| 1.0 + f64::from(k) / f64::from(count)).collect();
    Arc::new(OfSubject(f, [PerDraw { values: values.into(), is_number: true }]))
}

fn hazard(f: fn(f64) -> f64) -> GivenBaseline {
    GivenBaseline::Hazard(Arc::new(f))
}

fn cumulative(f: fn(f64) -> f64) -> GivenBaseline {
    GivenBaseline::Cumulative(Arc::new(f), Written::CumulativeHazard)
}

fn family(name: &str, parameters: &[f64]) -> GivenBaseline {
    GivenBaseline::Law(Arc::new(member(name, parameters)))
}

fn in_context<T>(work: impl FnOnce(&mut Context) -> Result<T>) -> T {
    work(&mut Context::new(Path::fastest(), &mut Standalone)).unwrap()
}

fn made(source: &GivenBaseline, ratios: &[f64], entries: &[f64], horizon: f64) -> Arc<dyn Law> {
    let values = [ratios, entries].map(|x| Values::from(x.to_vec()));
    let cohort = Cohort::new(Path::fastest(), values, [-INF, horizon], 1e-10, Vec::new()).unwrap();
    Arc::new(in_context(|context| EventTimes::set_up(context, source, &cohort, Some(1e-10))))
}

fn drawn(law: &Arc<dyn Law>, u: &[f64]) -> Vec<f64> {
    let (purpose, mut x) = (Purpose { inverse: true, draws: 1e3, steady: true }, u.to_vec());
    in_context(|context| law.clone().sampler(context, purpose)?.map(context, u, &mut x));
    x
}

fn masses(law: &dyn Law, x: &[f64]) -> Vec<f64> {
    let mut out = x.to_vec();
    in_context(|context| law.mass(context, x, false, &mut out));
    out
}

fn atoms(law: &dyn Law, draw: usize) -> Vec<f64> {
    in_context(|context| law.atoms(&mut context.with(Draws::Same(draw)), 1e4)).unwrap()
}

fn assert_close(got: &[f64], want: &[f64]) {
    let is_close = |(a, b): (&f64, &f64)| a == b || (a / b - 1.0).abs() < 1e-9;
    assert!(got.len() == want.len() && got.iter().zip(want).all(is_close), "{got:?} for {want:?}");
}

fn weibulls() -> [GivenBaseline; 4] {
    let prepared = made(&hazard(|t| 1.5 * t.sqrt()), &[1.0], &[0.0], INF);
    [
        hazard(|t| 1.5 * t.sqrt()),
        cumulative(|t| t.powf(1.5)),
        family("weibull", &[1.5, 1.0]),
        GivenBaseline::Law(prepared),
    ]
}

#[test]
fn every_baseline_gives_the_closed_form_for_any_ratio_and_entry() {
    let ratios = [1e-3, 0.3, 1.0, 40.0, 1e4];
    let u: Vec<f64> = (0..300).map(|i| (f64::from(i) + 0.3) / 300.0).collect();
    for source in weibulls() {
        for entries in [&[0.0][..], &[2.0], &[0.0, 0.5, 7.0]] {
            let time = |(i, u): (usize, &f64)| {
                let start = f64::powf(entries[i % entries.len()], 1.5);
                (start - (-u).ln_1p() / ratios[i % 5]).powf(1.0 / 1.5)
            };
            let want: Vec<f64> = u.iter().enumerate().map(time).collect();
            assert_close(&drawn(&made(&source, &ratios, entries, INF), &u), &want);
        }
    }
}

#[test]
fn an_event_that_never_comes_is_an_atom_at_infinity() {
    for source in weibulls() {
        let law = made(&source, &[1.0, 0.0, 2.0], &[0.0], 1.0);
        assert_eq!((law.shape().nature, atoms(&*law, 0)), (Nature::Mixed, vec![INF]));
        assert_close(&masses(&*law, &[INF; 3]), &[-1.0, 0.0, -2.0].map(f64::exp));
        assert_eq!(drawn(&law, &[0.7, 0.0, 1.0]), [INF; 3]);
    }
}

#[test]
fn a_jump_is_found_however_few_live_to_see_it() {
    let law = made(&cumulative(|t| t + f64::from(t >= 1.0)), &[15.0, 8.0], &[0.0], INF);
    assert_eq!([atoms(&*law, 0), atoms(&*law, 1)], [[1.0]; 2]);
    assert_close(&masses(&*law, &[1.0; 2]), &[15f64, 8.0].map(|r| (-r).exp() - (-2.0 * r).exp()));
}

#[test]
fn every_step_of_a_staircase_is_listed() {
    for (steps, ratio) in [(222, 0.08), (36, 0.55)] {
        let listed = atoms(&*made(&cumulative(f64::floor), &[ratio], &[0.0], INF), 0);
        assert_eq!(listed[..steps], (1..=steps).map(|k| k as f64).collect::<Vec<_>>());
    }
}

#[test]
fn each_subject_has_its_own_atom() {
    let capped = of_subjects(|t, own| if t < own { 1.0 } else { INF }, 40);
    let jumping = of_subjects(|t, own| t + f64::from(t >= own), 40);
    for source in [
        GivenBaseline::Hazard(capped),
        GivenBaseline::Cumulative(jumping, Written::CumulativeHazard),
    ] {
        let law = made(&source, &[1.0], &[0.0], INF);
        assert_eq!([atoms(&*law, 0), atoms(&*law, 10)], [[1.0], [1.25]]);
    }
}

#[test]
fn a_discrete_baseline_keeps_its_very_values_and_its_ties() {
    let points = vec![-INF, 0.0, 0.1, 7.0, INF];
    let source =
        GivenBaseline::Law(Arc::new(Listed::new(points.clone(), vec![1.0; 5], None).unwrap()));
    let law = made(&source, &[2.0], &[-INF], INF);
    let mut levels = [0.0; 5];
    in_context(|context| law.cdf(context, &points, Scale::LOWER, &mut levels));
    assert_close(&levels, &[0.36, 0.64, 0.84, 0.96, 1.0]);
    assert_eq!([drawn(&law, &levels), atoms(&*law, 0)], [points.clone(), points]);
    assert_eq!(atoms(&*made(&source, &[2.0], &[0.1], INF), 0), [7.0, INF]);
}

#[test]
fn every_baseline_keeps_the_contract() {
    let others = [
        GivenBaseline::Hazard(of_subjects(|t, own| own * t, 2)),
        GivenBaseline::Hazard(of_subjects(|t, own| if t < own { 1.0 } else { INF }, 40)),
        GivenBaseline::Cumulative(
            of_subjects(|t, own| t + f64::from(t >= own), 40),
            Written::CumulativeHazard,
        ),
        GivenBaseline::Cumulative(Arc::new(|t: f64| 0.3 + 0.7 * (-t).exp()), Written::Survival),
        family("pois", &[3.0]),
        GivenBaseline::Law(made(
            &cumulative(|t| t + f64::from(t >= 1.0)),
            &[1.0, 2.0],
            &[0.0],
            3.0,
        )),
    ];
    for source in weibulls().into_iter().chain(others) {
        contract::check(made(&source, &[0.7], &[0.0], INF));
        contract::check(made(&source, &[0.5, 0.0, 3.0], &[0.0, 0.25], 2.5));
    }
}
