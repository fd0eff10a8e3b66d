//! Sums against closed forms, with every part given only as its two tails.

use std::f64::consts::{FRAC_1_PI, PI};

use statrs::function::gamma::{gamma_lr, gamma_ur};

use super::part::Facts;
use super::*;
use crate::function::{Context, Offline};
use crate::numeric::simd::Path;

const LINE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
const HALF_LINE: [f64; 2] = [0.0, f64::INFINITY];

fn with_work<T>(make: impl FnOnce(&mut Work) -> Result<T>) -> T {
    make(&mut Work::new(&mut || Ok(()), false)).unwrap()
}

fn known(ends: [f64; 2], tail: impl Fn(f64, bool) -> f64) -> Measure {
    let facts = Facts { mass: 1.0, ends, knots: Vec::new(), floors: [0.0; 2], grains: Vec::new() };
    let mut tails = |queries: &[Query]| {
        Ok(queries.iter().map(|(x, upper)| tail(x.rounded(), *upper)).collect())
    };
    with_work(|work| Measure::from_tails(Atoms::default(), &mut tails, facts, work))
}

fn exponential(x: f64, upper: bool) -> f64 {
    if upper {
        (-x).exp()
    } else {
        -(-x).exp_m1()
    }
}

fn cauchy(x: f64, upper: bool) -> f64 {
    FRAC_1_PI * 1f64.atan2(if upper { x } else { -x })
}

fn laplace(x: f64, upper: bool) -> f64 {
    let nearer = (-x.abs()).exp() / 2.0;
    if upper == (x > 0.0) {
        nearer
    } else {
        1.0 - nearer
    }
}

/// The largest error of the nearer tail at `points`, relative to that tail.
fn error(measure: Measure, points: &[f64], tail: impl Fn(f64, bool) -> f64) -> f64 {
    assert!(measure.error() < 2e-11, "{}", measure.error());
    let reading = Reading::new(measure);
    let off = |&x: &f64| {
        let upper = tail(x, true) < 0.5;
        (reading.tail(x, upper) / tail(x, upper) - 1.0).abs()
    };
    points
        .iter()
        .map(off)
        .fold(0.0, |most, off| if off > most || off.is_nan() { off } else { most })
}

#[test]
fn a_thousand_cauchy_terms_are_a_wider_cauchy() {
    let sum = with_work(|work| known(LINE, cauchy).times(1000, work));
    let points = [-1e20, -1e7, -900.0, 0.0, 30.0, 5e3, 1e12];
    assert!(error(sum, &points, |x, upper| cauchy(x / 1000.0, upper)) < 1e-10);
}

#[test]
fn exponentials_add_to_a_gamma_and_subtract_to_a_laplace() {
    let part = known(HALF_LINE, exponential);
    let gamma = |x, upper| if upper { gamma_ur(7.0, x) } else { gamma_lr(7.0, x) };
    assert!(
        error(with_work(|work| part.times(7, work)), &[0.01, 1.0, 7.0, 20.0, 60.0], gamma) < 1e-10
    );
    let difference = with_work(|work| part.plus(&part.scaled(-1.0, work)?, work));
    assert!(error(difference, &[-50.0, -1.0, -1e-9, 0.0, 0.3, 50.0], laplace) < 1e-11);
}

#[test]
fn a_kink_that_nobody_named_is_found() {
    let part = known(LINE, |x, upper| laplace(x - PI, upper) * 0.5 + 0.5 * laplace(x + 0.7, upper));
    assert!(part.curve.unwrap().knots.contains(&-0.7));
}

#[test]
fn poles_away_from_zero_keep_their_digits() {
    // The power x^0.3 on (2, 3), twice: just above 4 the cdf is 0.3 B(0.3, 1.3) d^0.6.
    let part = known([2.0, 3.0], |x, upper| {
        let log = 0.3 * if x > 2.5 { (x - 3.0).ln_1p() } else { (x - 2.0).ln() };
        if upper {
            -log.exp_m1()
        } else {
            log.exp()
        }
    });
    let factor = 0.3 * statrs::function::beta::beta(0.3, 1.3);
    let lower = |x: f64| factor * (x - 4.0).powf(0.6);
    let tail = |x, upper| if upper { 1.0 - lower(x) } else { lower(x) };
    assert!(
        error(with_work(|work| part.times(2, work)), &[4.0 + 1e-14, 4.0 + 1e-6, 4.9], tail) < 1e-10
    );
}

#[test]
fn a_geometric_number_of_exponentials_is_exponential_past_its_atom() {
    let masses: Vec<f64> = (0..600).map(|n| 0.1 * 0.9f64.powi(n)).collect();
    let counts = Atoms { points: (0..600).map(f64::from).collect(), masses, lost: 0.0 };
    let total = with_work(|work| known(HALF_LINE, exponential).compound(&counts, work));
    assert_eq!(total.atoms.points, [0.0]);
    let tail =
        |x: f64, upper| if upper { 0.9 * (-x / 10.0).exp() } else { 1.0 - 0.9 * (-x / 10.0).exp() };
    assert!(error(total, &[0.0, 0.1, 5.0, 50.0, 200.0], tail) < 1e-10);
}

#[test]
fn tenths_add_to_tenths() {
    let part = Measure::discrete(Atoms {
        points: vec![0.1, 0.2, 0.7],
        masses: vec![0.5, 0.25, 0.25],
        lost: 0.0,
    });
    let sum = with_work(|work| part.times(2, work)).atoms;
    assert_eq!(sum.points, [0.2, 0.3, 0.4, 0.8, 0.9, 1.4]);
    assert_eq!(sum.masses, [0.25, 0.25, 0.0625, 0.25, 0.125, 0.0625]);
}

#[test]
fn the_fourier_transform_agrees_with_the_products() {
    let (a, b) = ([0.5, 0.0, 0.2, 0.3], [0.25, 0.0, 0.75]);
    let (masses, lost) = fourier::convolve(&a, &b);
    let want = [0.125, 0.0, 0.425, 0.075, 0.15, 0.225];
    assert!(masses.iter().zip(want).all(|(got, want)| (got - want).abs() < 1e-15) && lost < 1e-15);
}

#[test]
fn a_function_that_turns_and_has_a_flat_gives_a_curve_and_an_atom() {
    let function = |x: f64| (x - 0.3).powi(2).min(4.0);
    let host = &mut Offline;
    let context = &mut Context::new(Path::fastest(), host);
    let image = with_work(|work| known(LINE, laplace).transformed(&function, context, work));
    let outside = |y: f64| laplace(0.3 - y.sqrt(), false) + laplace(0.3 + y.sqrt(), true);
    assert_eq!(image.atoms.points, [4.0]);
    assert!((image.atoms.masses[0] / outside(4.0) - 1.0).abs() < 1e-13);
    let tail = |y, upper| if upper { outside(y) } else { 1.0 - outside(y) };
    assert!(error(image, &[1e-4, 0.09, 1.0, 3.999], tail) < 1e-11);
}

#[test]
fn the_inverse_of_a_sum_leaves_nothing_to_the_search() {
    let sum = with_work(|work| known(LINE, cauchy).plus(&known(HALF_LINE, exponential), work));
    let table = Reading::new(sum).invert(LINE, 5e-11).unwrap();
    assert!(table.rows.iter().all(|row| !row.0[1].is_nan()) && table.u_error <= 5e-11);
}
