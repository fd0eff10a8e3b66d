use super::*;
use crate::numeric::column::Column::{self, Each, Fixed};
use crate::numeric::simd::Path;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use statrs::function::beta::{beta_reg, ln_beta};
use statrs::function::gamma::{gamma_lr, gamma_ur, ln_gamma};
use std::f64::consts::PI;

const LANES: usize = 3000;

/// Below this the library's functions return 0, and the first term of their series is exact.
const TINY: f64 = 1e-14;

/// Values whose logarithms are uniform.
fn spread(seed: u64, from: f64, to: f64) -> Vec<f64> {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..LANES).map(|_| generator.random_range(from.ln()..to.ln()).exp()).collect()
}

/// Half are uniform, and the others reach far into each tail.
fn uniforms(seed: u64) -> Vec<f64> {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
    let tails = spread(seed + 1, 1.2e-16, 0.5);
    (0..LANES).map(|i| [tails[i], 1.0 - tails[i], generator.random()][(i % 4).min(2)]).collect()
}

fn run(len: usize, kernel: impl FnOnce(&mut [f64])) -> Vec<f64> {
    let mut out = vec![0.0; len];
    kernel(&mut out);
    out
}

fn gamma_tails(x: f64, shape: f64) -> [f64; 2] {
    if x < TINY {
        let log = shape * x.max(0.0).ln() - ln_gamma(shape + 1.0);
        return [log.exp(), -log.exp_m1()];
    }
    [gamma_lr(shape, x), gamma_ur(shape, x)]
}

/// From the logarithm of the odds, which does not overflow.
fn beta_tails(log_odds: f64, a: f64, b: f64) -> [f64; 2] {
    if log_odds > 0.0 {
        let [above, below] = beta_tails(-log_odds, b, a);
        return [below, above];
    }
    let x = 1.0 / (1.0 + (-log_odds).exp());
    let below = if x < TINY { (a * log_odds - ln_beta(a, b)).exp() / a } else { beta_reg(a, b, x) };
    [below, if below > 0.999 && x > TINY { beta_reg(b, a, 1.0 - x) } else { 1.0 - below }]
}

fn student_tails(x: f64, df: f64) -> [f64; 2] {
    let tail = beta_tails(2.0 * x.abs().ln() - df.ln(), 0.5, df / 2.0)[1] / 2.0;
    if x < 0.0 {
        [tail, 1.0 - tail]
    } else {
        [1.0 - tail, tail]
    }
}

/// Asserts half the promised u-error, forgiving a step between doubles.
fn assert_accurate(u: &[f64], x: &[f64], tails: impl Fn(usize, f64) -> [f64; 2]) {
    for (i, (&u, &x)) in u.iter().zip(x).enumerate() {
        assert!(!x.is_nan(), "lane {i} was handed back at u = {u:e}");
        let (before, after) = (tails(i, x.next_down()), tails(i, x.next_up()));
        let (tail, least, most) =
            if u <= 0.5 { (u, before[0], after[0]) } else { (1.0 - u, after[1], before[1]) };
        let allowed = 0.5 * f64::min(1e-10, 1e-8 * tail);
        assert!(
            least - allowed <= tail && tail <= most + allowed,
            "lane {i}: x = {x:e} has a tail of {least:e} to {most:e}, not {tail:e}"
        );
    }
}

#[test]
fn gamma_keeps_its_accuracy_in_both_tails() {
    let (u, shapes) = (uniforms(1), spread(3, 1e-3, 3e3));
    for path in Path::available() {
        let x = run(LANES, |out| gamma(path, &u, Each(&shapes), out));
        assert_accurate(&u, &x, |i, x| gamma_tails(x, shapes[i]));
        let x = run(LANES, |out| gamma_upper(path, &u, Each(&shapes), out));
        let mirrored: Vec<f64> = x.iter().map(|x| -x).collect();
        assert_accurate(&u, &mirrored, |i, x| {
            let [below, above] = gamma_tails(-x, shapes[i]);
            [above, below]
        });
    }
}

#[test]
fn student_keeps_its_accuracy_up_to_overflow() {
    let (u, df) = (uniforms(4), spread(6, 1e-3, 1e3));
    for path in Path::available() {
        let x = run(LANES, |out| student(path, &u, Each(&df), out));
        assert!(x.iter().any(|x| x.is_infinite()));
        assert_accurate(&u, &x, |i, x| student_tails(x, df[i]));
    }
}

#[test]
fn beta_and_its_odds_keep_their_accuracy() {
    let (u, a, b) = (uniforms(7), spread(9, 0.01, 1e3), spread(10, 0.01, 1e3));
    for path in Path::available() {
        let x = run(LANES, |out| beta(path, &u, Each(&a), Each(&b), out));
        assert_accurate(&u, &x, |i, x| {
            let x = x.clamp(0.0, 1.0);
            beta_tails(x.ln() - (-x).ln_1p(), a[i], b[i])
        });
        let odds = run(LANES, |out| beta_odds(path, &u, Each(&a), Each(&b), out));
        assert_accurate(&u, &odds, |i, odds| beta_tails(odds.max(0.0).ln(), a[i], b[i]));
    }
}

#[test]
fn a_prepared_beta_keeps_its_accuracy() {
    let u = uniforms(11);
    for (a, b) in [(2.0, 3.0), (0.5, 0.5), (0.02, 0.07), (400.0, 0.3), (1.0, 1.0), (70.0, 900.0)] {
        let law = PreparedBeta::new(a, b);
        for path in Path::available() {
            let odds = run(LANES, |out| law.odds(path, &u, out));
            assert_accurate(&u, &odds, |_, odds| beta_tails(odds.max(0.0).ln(), a, b));
            let x = run(LANES, |out| law.quantiles(path, &u, out));
            assert!(x
                .iter()
                .zip(odds)
                .all(|(x, odds)| (x - 1.0 / (1.0 + 1.0 / odds)).abs() < 1e-15));
        }
    }
}

/// The library loses digits with large shapes, so these integrate the density by Simpson's rule.
#[test]
fn large_shapes_match_the_integral_of_the_density() {
    let u = [1e-16, 1e-9, 1e-3, 0.2, 0.5, 0.7, 0.99, 1.0 - 1e-12];
    for (a, b) in [(9e3, 1e9), (1.1e4, 1e9), (2.1e4, 2.1e4), (9e4, 3e4), (1e9, 4e8_f64)] {
        let (mode, width) = (a / (a + b), (a * b / (a + b)).sqrt() / (a + b));
        let density = |z: f64| {
            let (up, down) = (z * width / mode, -z * width / (1.0 - mode));
            ((a - 1.0) * up.ln_1p() + (b - 1.0) * down.ln_1p()).exp()
        };
        let mass = |from: f64, to: f64| {
            let step = (to - from) / 4000.0;
            let ends = (0..4000).map(|k| from + step * f64::from(k));
            ends.map(|z| density(z) + 4.0 * density(z + step / 2.0) + density(z + step))
                .sum::<f64>()
                * step
        };
        for path in Path::available() {
            let x = run(u.len(), |out| beta(path, &u, Fixed(a), Fixed(b), out));
            assert_accurate(&u, &x, |_, x| {
                let z = (x - mode) / width;
                let (below, above) = (mass(-13.0, z), mass(z, 13.0));
                [below / (below + above), above / (below + above)]
            });
        }
    }
}

#[test]
fn far_tails_match_closed_forms() {
    let v = spread(12, 1e-280, 1e-10);
    let assert_close = |got: Vec<f64>, want: fn(f64) -> f64| {
        for (got, &v) in got.into_iter().zip(&v) {
            assert!((got / want(v) - 1.0).abs() < 5e-9, "{got:e} at {v:e}");
        }
    };
    for path in Path::available() {
        assert_close(run(LANES, |out| gamma(path, &v, Fixed(1.0), out)), |v| v);
        assert_close(run(LANES, |out| gamma_upper(path, &v, Fixed(1.0), out)), |v| -v.ln());
        assert_close(run(LANES, |out| student(path, &v, Fixed(1.0), out)), |v| -1.0 / (PI * v));
        assert_close(run(LANES, |out| beta(path, &v, Fixed(4.0), Fixed(1.0), out)), |v| {
            v.powf(0.25)
        });
    }
}

#[test]
fn student_is_symmetric_and_tends_to_the_normal() {
    let u = [0.025, 0.25, 0.5, 0.75];
    for path in Path::available() {
        for df in [1e-3, 0.1, 3.0, 1e14, 1e300, f64::INFINITY] {
            let x = run(u.len(), |out| student(path, &u, Fixed(df), out));
            assert_eq!((x[1], x[2]), (-x[3], 0.0));
            assert!(df < 1e14 || (x[0] + 1.959_963_984_540_054).abs() < 1e-10);
        }
    }
}

type Kernel = fn(Path, &[f64], Column, &mut [f64]);

const KERNELS: [Kernel; 4] = [
    gamma,
    student,
    |path, u, a, out| beta(path, u, a, Fixed(3.3), out),
    |path, u, b, out| beta_odds(path, u, Fixed(3e4), b, out),
];

#[test]
fn ordinary_lanes_are_never_handed_back_and_depend_on_nothing_else() {
    let (u, shapes) = (uniforms(13), spread(15, 0.01, 1e9));
    for path in Path::available() {
        for kernel in KERNELS {
            let together = run(LANES, |out| kernel(path, &u, Each(&shapes), out));
            let shifted = run(101, |out| kernel(path, &u[5..106], Each(&shapes[5..106]), out));
            assert_eq!(shifted, together[5..106]);
            for i in 0..LANES {
                assert_eq!(
                    run(1, |out| kernel(path, &u[i..=i], Fixed(shapes[i]), out)),
                    [together[i]]
                );
            }
        }
    }
}

#[test]
fn values_rise_with_u() {
    let u: Vec<f64> = (1..20_000).map(|i| f64::from(i) / 20_000.0).collect();
    for kernel in KERNELS {
        for shape in [0.003, 0.05, 1.0, 7.5, 2e4, 1e9] {
            assert!(run(u.len(), |out| kernel(Path::fastest(), &u, Fixed(shape), out)).is_sorted());
        }
    }
}

#[test]
fn the_ends_and_extreme_shapes_are_handed_back() {
    for path in Path::available() {
        for kernel in KERNELS {
            let x = run(3, |out| kernel(path, &[0.0, 1.0, 0.3], Each(&[2.0, 2.0, 1e-308]), out));
            assert!(x.iter().all(|x| x.is_nan()));
        }
        assert!(run(1, |out| gamma(path, &[0.3], Fixed(1e308), out))[0].is_nan());
    }
}
