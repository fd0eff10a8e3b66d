//! The kernels against laws listed count by count, and those lists against statrs.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use statrs::distribution::{self as reference, DiscreteCDF};

use super::expansion::Cumulants;
use super::*;
use crate::laws::family::kernels::continuous;
use crate::numeric::special::normal;
use Column::{Each, Fixed};

const EVERYTHING: [f64; 2] = [0.0, f64::INFINITY];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Poisson,
    Binomial,
    Negative,
}

impl Kind {
    fn invert(self, path: Path, u: &[f64], [size, p, q]: [Column; 3], bounds: Bounds) -> Vec<f64> {
        let mut out = vec![-1.0; u.len()];
        match self {
            Self::Poisson => poisson(path, u, size, bounds, &mut out),
            Self::Binomial => binomial(path, u, size, p, q, bounds, &mut out),
            Self::Negative => negative_binomial(path, u, size, p, q, bounds, &mut out),
        }
        out
    }

    /// `pmf(k + 1) / pmf(k)`.
    fn ratio(self, [size, p, q]: [f64; 3], k: f64) -> f64 {
        match self {
            Self::Poisson => size / (k + 1.0),
            Self::Binomial => (size - k) * p / ((k + 1.0) * q),
            Self::Negative => (size + k) * q / (k + 1.0),
        }
    }

    fn mean_and_shape(self, parameters: [f64; 3]) -> (f64, Cumulants) {
        fn of<L: Family>(parameters: [f64; 3]) -> (f64, Cumulants) {
            (L::new(parameters).mean(), Cumulants::of(L::new(parameters)))
        }
        match self {
            Self::Poisson => of::<Poisson>(parameters),
            Self::Binomial => of::<Binomial>(parameters),
            Self::Negative => of::<NegativeBinomial>(parameters),
        }
    }

    /// Parameters with about this mean. `other` is a binomial's `p` or a negative binomial's size.
    fn with_mean(self, mean: f64, other: f64) -> [f64; 3] {
        match self {
            Self::Poisson => [mean; 3],
            Self::Binomial => [(mean / other.min(1.0 - other)).ceil(), other, 1.0 - other],
            Self::Negative => [other, other / (other + mean), mean / (other + mean)],
        }
    }

    /// A law whose mean is up to `10^digits`, and which is narrow enough to be listed.
    fn random(self, random: &mut impl RngExt, digits: f64) -> [f64; 3] {
        let mean = 10f64.powf(random.random_range(-3.0..digits));
        let other = match self {
            Self::Negative => (mean / 300.0).max(10f64.powf(random.random_range(-2.0..4.0))),
            _ => random.random_range(0.0..1f64).powi(random.random_range(1..4)),
        };
        self.with_mean(mean, other)
    }
}

/// A law within its bounds, out to where the pmf is `depth` of its peak.
struct Listed {
    first: f64,
    /// For each count, the probability of it or less, and of more.
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Listed {
    fn new(kind: Kind, parameters: [f64; 3], [low, high]: [f64; 2], depth: f64) -> Self {
        let start = kind.mean_and_shape(parameters).0.floor().clamp(low, high);
        let (mut first, mut pmf) = (start, vec![1.0]);
        while first > low && pmf[pmf.len() - 1] > depth {
            first -= 1.0;
            pmf.push(pmf[pmf.len() - 1] / kind.ratio(parameters, first));
        }
        pmf.reverse();
        let mut count = start;
        while count < high && pmf[pmf.len() - 1] > depth {
            pmf.push(pmf[pmf.len() - 1] * kind.ratio(parameters, count));
            count += 1.0;
        }
        let total: f64 = pmf.iter().sum();
        let (mut lower, mut upper) = (vec![pmf[0] / total; pmf.len()], vec![0.0; pmf.len()]);
        for (i, j) in (1..pmf.len()).zip((1..pmf.len()).rev()) {
            lower[i] = lower[i - 1] + pmf[i] / total;
            upper[j - 1] = upper[j] + pmf[j] / total;
        }
        Self { first, lower, upper }
    }

    fn quantile(&self, u: f64) -> f64 {
        let steps = if u < 0.5 {
            self.lower.partition_point(|&tail| tail < u)
        } else {
            self.upper.partition_point(|&tail| tail > 1.0 - u)
        };
        self.first + steps as f64
    }
}

/// Chooses bounds, given a mean and a standard deviation.
type Ends = fn(&mut Xoshiro256PlusPlus, f64, f64) -> [f64; 2];

/// Random laws, all mixed in one block, must give the listed quantiles on every path. `doubtful`
/// is the share of lanes that may be NaN.
fn check(
    doubtful: f64,
    bounds: Option<Ends>,
    uniform: fn(&mut Xoshiro256PlusPlus, &Listed) -> f64,
) {
    const LAWS: usize = 300;
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    for kind in [Kind::Poisson, Kind::Binomial, Kind::Negative] {
        let mut lanes = Vec::new();
        for _ in 0..LAWS {
            let law = kind.random(random, 6.0);
            let (mean, shape) = kind.mean_and_shape(law);
            let largest = if kind == Kind::Binomial { law[0] } else { f64::INFINITY };
            let [low, high] = bounds.map_or(EVERYTHING, |bounds| bounds(random, mean, shape.sd));
            let ends = [low.clamp(0.0, largest), high.max(0.0)];
            let listed = Listed::new(kind, law, ends, 1e-60);
            for _ in 0..41 {
                let u = uniform(random, &listed);
                lanes.push([u, law[0], law[1], law[2], ends[0], ends[1], listed.quantile(u)]);
            }
        }
        // The first half is shuffled, and the rest stays in runs of one law.
        for i in 1..lanes.len() / 2 {
            lanes.swap(i, random.random_range(0..=i));
        }
        let [u, size, p, q, low, high, want] =
            std::array::from_fn(|j| lanes.iter().map(|lane| lane[j]).collect::<Vec<_>>());
        let ends = bounds.map(|_| [Each(&low), Each(&high)]);
        for path in Path::available() {
            let got = kind.invert(path, &u, [Each(&size), Each(&p), Each(&q)], ends);
            for (i, &x) in got.iter().enumerate() {
                assert!(x.is_nan() || x == want[i], "{kind:?} {path:?}: {x} at {:?}", lanes[i]);
            }
            let open: Vec<_> = got.iter().zip(&lanes).filter(|(x, _)| x.is_nan()).collect();
            let few = open.len() as f64 <= doubtful * got.len() as f64;
            assert!(few, "{kind:?}: {} are NaN, such as {:?}", open.len(), &open[..1]);
        }
    }
}

fn anywhere(random: &mut Xoshiro256PlusPlus, _: &Listed) -> f64 {
    random.random()
}

/// Within a billionth of its tail from an edge.
fn beside_an_edge(random: &mut Xoshiro256PlusPlus, listed: &Listed) -> f64 {
    let at = (listed.quantile(random.random::<f64>().powi(4)) - listed.first) as usize;
    let factor = if random.random() { 1.0 + 1e-9 } else { 1.0 - 1e-9 };
    match (listed.lower[at], listed.upper[at]) {
        (lower, _) if lower < 0.5 => lower * factor,
        (_, upper) if upper > 1e-5 => 1.0 - upper * factor,
        _ => random.random(),
    }
}

fn far_apart(random: &mut Xoshiro256PlusPlus, mean: f64, sd: f64) -> [f64; 2] {
    let edge = (mean + (sd + 0.3) * random.random_range(-12.0..12.0)).floor();
    let width = (random.random_range(0.0..3.0) * (sd + 1.0)).floor();
    [[edge, f64::INFINITY], [0.0, edge], [edge, edge + width]][random.random_range(0..3)]
}

#[test]
fn every_ordinary_lane_gets_its_exact_quantile() {
    check(0.0, None, anywhere);
    check(0.0, None, beside_an_edge);
}

#[test]
fn far_tails_are_exact() {
    check(0.0, None, |random, _| 10f64.powf(random.random_range(-40.0..0.0)));
    check(0.0, None, |random, _| 1.0 - 10f64.powf(random.random_range(-15.0..0.0)));
}

#[test]
fn bounds_condition_the_law() {
    check(0.0, Some(|_, _, _| [1.0, f64::INFINITY]), anywhere);
    check(0.0, Some(far_apart), anywhere);
    check(0.05, Some(far_apart), beside_an_edge);
}

#[test]
fn vast_means_are_exact() {
    let u: Vec<f64> = (0..500).map(|i| (f64::from(i) + 0.5) / 500.0).collect();
    for (kind, other) in [(Kind::Poisson, 0.0), (Kind::Binomial, 0.7), (Kind::Negative, 3e10)] {
        let law = kind.with_mean(1e10 + 0.3, other);
        let above = (kind.mean_and_shape(law).0 + 2e5).floor();
        for ends in [EVERYTHING, [above, f64::INFINITY]] {
            let listed = Listed::new(kind, law, ends, 1e-17);
            let got = kind.invert(Path::fastest(), &u, law.map(Fixed), Some(ends.map(Fixed)));
            assert_eq!(got, u.iter().map(|&u| listed.quantile(u)).collect::<Vec<_>>(), "{kind:?}");
        }
    }
}

#[test]
fn wide_negative_binomials_agree_with_statrs() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(2);
    for _ in 0..2000 {
        let [size, mean] = [-1.5..2.0, 1.0..5.0].map(|span| 10f64.powf(random.random_range(span)));
        let (law, u) = (Kind::Negative.with_mean(mean, size), random.random());
        let reference = reference::NegativeBinomial::new(size, law[1]).unwrap();
        for path in Path::available() {
            let x = Kind::Negative.invert(path, &[u], law.map(Fixed), None)[0];
            let before = if x == 0.0 { 0.0 } else { reference.cdf(x as u64 - 1) };
            assert!(before < u && u <= reference.cdf(x as u64), "{x} at {u} for {law:?}");
        }
    }
}

#[test]
fn the_lists_agree_with_statrs() {
    let cdf = |kind, law| Listed::new(kind, law, EVERYTHING, 1e-30).lower[7];
    let pairs = [
        (cdf(Kind::Poisson, [6.5; 3]), reference::Poisson::new(6.5).unwrap().cdf(7)),
        (cdf(Kind::Binomial, [20.0, 0.3, 0.7]), reference::Binomial::new(0.3, 20).unwrap().cdf(7)),
    ];
    for (got, want) in pairs {
        assert!((got - want).abs() < 1e-12, "{got} against {want}");
    }
}

#[test]
fn the_expansion_errs_by_under_half_its_bound() {
    let others: [(Kind, &[f64]); 3] = [
        (Kind::Poisson, &[0.0]),
        (Kind::Binomial, &[0.01, 0.1, 0.2, 0.3, 0.4, 0.45, 0.5]),
        (Kind::Negative, &[2.1, 2.5, 3.0, 4.0, 6.0, 10.0, 20.0, 50.0, 100.0, 300.0, 1e3, 1e4]),
    ];
    for (kind, others) in others {
        for &other in others {
            // Small sizes have long lists, and the expansion soon gives up on their tails.
            let depth = if kind == Kind::Negative && other < 50.0 { 1e-35 } else { 1e-300 };
            for mean in (0..32).map(|i| 2.0 * 1.3f64.powi(i)) {
                let law = kind.with_mean(mean, other);
                let (mean, shape) = kind.mean_and_shape(law);
                let Listed { first, lower, upper } = Listed::new(kind, law, EVERYTHING, depth);
                let tails: Vec<f64> = lower.iter().zip(&upper).map(|(a, b)| a.min(*b)).collect();
                let mut scores = tails.clone();
                normal::quantiles(Path::fastest(), &tails, &mut scores);
                for (i, z) in scores.iter().enumerate().filter(|(i, _)| tails[*i] > 1e18 * depth) {
                    let z = z.copysign(lower[i] - upper[i]);
                    let edge = (first + i as f64 + 0.5 - mean) / shape.sd;
                    let error = (shape.quantile::<false>(z) - edge).abs();
                    assert!(error < 0.5 * shape.error(z) + 1e-12, "{kind:?} {law:?} at z = {z}");
                }
            }
        }
    }
}

#[test]
fn the_gamma_form_errs_by_under_half_its_bound() {
    for size in [0.01, 0.1, 0.5, 0.9, 1.5, 3.0, 10.0, 30.0, 99.0] {
        for p in [0.9, 0.7, 0.5, 0.3, 0.1, 0.03, 0.003] {
            let listed = Listed::new(Kind::Negative, [size, p, 1.0 - p], EVERYTHING, 1e-30);
            let mut points = [listed.lower.clone(), listed.upper.clone()];
            continuous::gamma(Path::fastest(), &listed.lower, Fixed(size), &mut points[0]);
            continuous::gamma_upper(Path::fastest(), &listed.upper, Fixed(size), &mut points[1]);
            for (i, (&lower, &upper)) in listed.lower.iter().zip(&listed.upper).enumerate() {
                let point = points[usize::from(upper < lower)][i];
                let (x, bound) = skewed::smooth(point, size, -(-p).ln_1p());
                let edge = listed.first + i as f64 + 1.0;
                let within = (x - edge).abs() < 0.5 * bound + 1e-8 * edge / size.min(1.0);
                let unused = lower.min(upper) < 1e-12 || bound == f64::INFINITY;
                assert!(within || unused, "size {size}, p {p}: {x} for {edge}, within {bound}");
            }
        }
    }
}

#[test]
fn degenerate_laws_give_their_one_value() {
    let cases = [
        (Kind::Poisson, [0.0; 3], 0.0),
        (Kind::Binomial, [0.0, 0.4, 0.6], 0.0),
        (Kind::Binomial, [0.0, 1.0, 0.0], 0.0),
        (Kind::Binomial, [9.0, 0.0, 1.0], 0.0),
        (Kind::Binomial, [9.0, 1.0, 0.0], 9.0),
        (Kind::Binomial, [1e14, 1.0, 1e-40], 1e14),
        (Kind::Negative, [3.0, 1.0, 0.0], 0.0),
        (Kind::Negative, [0.0, 0.5, 0.5], 0.0),
    ];
    for path in Path::available() {
        for (kind, law, value) in cases {
            let within = |ends: Option<[f64; 2]>| {
                kind.invert(path, &[1e-9, 0.5, 0.999], law.map(Fixed), ends.map(|e| e.map(Fixed)))
            };
            assert_eq!(within(None), [value; 3], "{kind:?} {law:?}");
            assert_eq!(within(Some([value, value + 2.0])), [value; 3], "{kind:?} {law:?}");
            assert!(within(Some([value + 1.0, value + 3.0])).iter().all(|x| x.is_nan()));
        }
    }
}

#[test]
fn ends_edges_and_empty_bounds_are_left_to_the_caller() {
    for path in Path::available() {
        let coin = [1.0, 0.5, 0.5].map(Fixed);
        let mut got = Kind::Binomial.invert(path, &[0.0, 0.5, 1.0], coin, None);
        for ends in [EVERYTHING, [2.0, 5.0]] {
            let ends = Some(ends.map(Fixed));
            got.extend(Kind::Poisson.invert(path, &[0.0, 1.0], [Fixed(3.0); 3], ends));
        }
        for ends in [[5.0, 4.0], [f64::NEG_INFINITY, -1.0], [900.0, f64::INFINITY]] {
            got.extend(Kind::Poisson.invert(path, &[0.3], [Fixed(3.0); 3], Some(ends.map(Fixed))));
        }
        assert!(got.iter().all(|x| x.is_nan()), "{got:?}");
    }
}
