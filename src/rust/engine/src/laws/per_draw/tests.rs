use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::Arc;

use super::subjects::pilot_draws;
use super::*;
use crate::core::{Law, Nature};
use crate::function::{Asking, Context, Function, Offline, PerDraw};
use crate::laws::contract;
use crate::laws::user::{Recipe, Role};
use crate::numeric::column::Values;
use crate::numeric::probability::Scale;
use crate::numeric::simd::Path;
use crate::{Error, Result};

const DRAWS: usize = 40;
const INF: f64 = f64::INFINITY;

type Formula = fn(f64, f64) -> f64;

/// `f(x, k)`, with a `k` for each draw. It counts its points.
struct WithArgument {
    f: Formula,
    k: [PerDraw; 1],
    points: AtomicUsize,
}

impl Function for WithArgument {
    fn evaluate(&self, c: &mut Context, _: Asking, x: &[&[f64]], y: &mut [f64]) -> Result<()> {
        self.points.fetch_add(y.len(), Relaxed);
        (0..y.len()).for_each(|i| y[i] = (self.f)(x[0][i], self.k[0].values.at(c.draw(i))));
        Ok(())
    }

    fn per_draw(&self) -> &[PerDraw] {
        &self.k
    }

    fn of_draw(&self, draw: usize) -> Result<Option<Arc<dyn Function>>> {
        let (f, k) = (self.f, self.k[0].values.at(draw));
        Ok(Some(Arc::new(move |x| f(x, k))))
    }
}

fn rate(draw: usize) -> f64 {
    0.5 + (draw % DRAWS) as f64 / 16.0
}

fn each_draw(value: impl Fn(usize) -> f64) -> Values {
    (0..DRAWS).map(value).collect::<Vec<_>>().into()
}

fn with_rates(f: Formula) -> Arc<WithArgument> {
    let k = [PerDraw { values: each_draw(rate), is_number: true }];
    Arc::new(WithArgument { f, k, points: AtomicUsize::new(0) })
}

fn with_context<T>(work: impl FnOnce(&mut Context) -> T) -> T {
    work(&mut Context::new(Path::Portable, &mut Offline))
}

fn many(role: Role, f: Arc<dyn Function>, bounds: [Values; 2], listing: Option<Listing>) -> Many {
    let model = Model::new(Recipe::new(vec![(role, f)], [-INF, INF]), bounds, listing).unwrap();
    let pilot = |draw| (draw, with_context(|c| single::Single::new(&model, c, draw)).unwrap().law);
    let pilots: Vec<_> = pilot_draws(&model.per_draw()).into_iter().map(pilot).collect();
    let ways = with_context(|context| choose_ways(&model, &pilots, context)).unwrap();
    assert!(model.is_listed() || (ways.quantile.is_some() && ways.cdf.is_some()), "{role:?}");
    Many::new(model, ways, pilots[0].1.shape().nature, 1e-10)
}

fn from(lower: Values) -> [Values; 2] {
    [lower, Values::Fixed(INF)]
}

fn uniforms() -> Vec<f64> {
    (1..=2 * DRAWS).map(|i| (i as f64 * 0.618_034).fract()).collect()
}

/// Holds the quantiles and the cdf of two rounds of draws to `cdf(x, draw)`.
fn check_against(law: Many, cdf: impl Fn(f64, usize) -> f64) {
    let u = uniforms();
    let (mut x, mut p) = (vec![0.0; u.len()], vec![0.0; u.len()]);
    with_context(|context| law.guess(context, &u, Scale::LOWER, &mut x)).unwrap();
    with_context(|context| law.cdf(context, &x, Scale::LOWER, &mut p)).unwrap();
    for (draw, &x) in x.iter().enumerate() {
        let before = if law.shape().nature == Nature::Discrete { x - 0.5 } else { x };
        assert!(cdf(before, draw) < u[draw] + 1e-10 && cdf(x, draw) > u[draw] - 1e-10, "{draw}");
        assert!((p[draw] - cdf(x, draw)).abs() < 1e-10, "{draw}");
    }
    contract::check(Arc::new(law));
}

#[test]
fn each_function_of_an_exponential_gives_each_draw_its_law() {
    let functions: [(Role, Formula); 4] = [
        (Role::Pdf, |x, k| (-k * x).exp()),
        (Role::LogPdf, |x, k| -k * x),
        (Role::Cdf, |x, k| -(-k * x.max(0.0)).exp_m1()),
        (Role::Quantile, |u, k| -(-u).ln_1p() / k),
    ];
    for (role, f) in functions {
        for lower in [Values::Fixed(0.0), each_draw(|draw| (draw % 7) as f64 / 10.0)] {
            let law = many(role, with_rates(f), from(lower.clone()), None);
            check_against(law, |x, draw| -(-rate(draw) * (x - lower.at(draw))).exp_m1());
        }
    }
}

#[test]
fn each_function_of_a_geometric_gives_each_draw_its_law() {
    let functions: [(Role, Formula); 4] = [
        (Role::Pmf, |x, k| (-k * x).exp()),
        (Role::LogPmf, |x, k| -k * x),
        (Role::Ratio, |_, k| (-k).exp()),
        (Role::WholeCdf, |x, k| -(-k * (x + 1.0)).exp_m1()),
    ];
    for (role, f) in functions {
        let lower = each_draw(|draw| (draw % 3) as f64);
        let law = many(role, with_rates(f), from(lower.clone()), None);
        check_against(law, |x, draw| -(-rate(draw) * (x.floor() + 1.0 - lower.at(draw))).exp_m1());
    }
}

#[test]
fn draws_that_differ_only_in_their_bounds_share_an_integral_unless_they_keep_little() {
    let lower = each_draw(|draw| draw as f64 / 2.0);
    let law = many(Role::Pdf, Arc::new(|x: f64| (-x).exp()), from(lower.clone()), None);
    check_against(law, |x, draw| -(lower.at(draw) - x).exp_m1());
}

#[test]
fn listed_values_are_sorted_merged_and_cut() {
    // The weights at 5, 1, 3 and 5 again are 1, 2, k and 4.
    let weight = |position, k| if position == 3.0 { k } else { position };
    let lower = each_draw(|draw| (draw % 2) as f64 * 2.0);
    let listing = Listing::of_numbers(&[5.0, 1.0, 3.0, 5.0]).unwrap();
    let law = many(Role::Pmf, with_rates(weight), from(lower), Some(listing));
    assert_eq!([law.ends(0), law.ends(1)], [[1.0, 5.0], [3.0, 5.0]]);
    check_against(law, |x, draw| {
        let weights = [(1.0, if draw % 2 == 0 { 2.0 } else { 0.0 }), (3.0, rate(draw)), (5.0, 5.0)];
        let up_to = |x| weights.iter().filter(|pair| pair.0 <= x).map(|pair| pair.1).sum::<f64>();
        up_to(x) / up_to(INF)
    });
}

#[test]
fn a_subject_is_solved_once_and_its_answers_do_not_show_it() {
    let function = with_rates(|x, k| x.powf(k) * (-x).exp());
    let law = many(Role::Pdf, function.clone(), from(Values::Fixed(0.0)), None);
    let (u, mut answers) = (uniforms(), [(); 2].map(|()| vec![0.0; 2 * DRAWS]));
    let points = answers.each_mut().map(|x| {
        with_context(|context| law.invert(context, &u, x)).unwrap();
        function.points.load(Relaxed)
    });
    assert_eq!((points[0], &answers[0]), (points[1], &answers[1]));
}

#[test]
fn a_full_store_keeps_what_is_still_asked_about() {
    let (store, columns) = (store::Store::<()>::new(3500), [each_draw(rate)]);
    let known = |draws: &[usize]| {
        let subjects = with_context(|c| store.look_up(&columns, &c.at(draws), draws.len()));
        let fresh = subjects.iter().filter(|subject| subject.known.is_none());
        draws.len() - fresh.map(|subject| store.offer(subject, (), 800)).count()
    };
    assert_eq!([[0, 1, 2, 3, 4]; 3].map(|draws| known(&draws)), [0, 3, 3]);
    assert_eq!([[7, 8], [7, 8], [0, 1]].map(|draws| known(&draws)), [0, 2, 0]);
}

#[test]
fn a_refusal_names_its_draw() {
    let negative = |x: f64, k| if k == rate(10) { -1.0 } else { (-x).exp() };
    let law = many(Role::Pdf, with_rates(negative), from(Values::Fixed(0.0)), None);
    let outcome = with_context(|context| law.invert(context, &uniforms(), &mut [0.0; 2 * DRAWS]));
    assert!(matches!(outcome, Err(Error::Input(text)) if text.starts_with("For draw 11: ")));
}
