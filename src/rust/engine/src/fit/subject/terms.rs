//! Lists the terms of one of many pmfs or recurrences, if it is plain enough. Any doubt gives
//! `None`, and the caller then sets that law up on its own.

use super::ray::rungs;
use super::Distribution;
use crate::function::together::Asker;
use crate::numeric::float::{sort_unique, sums_after, sums_before, whole_numbers};

/// Terms below this share of the largest are left out.
const UNSEEN: f64 = 1e-24;
/// The least tail that the terms listed can answer for.
const LEAST_TAIL: f64 = 1e-17;
/// A longer list is left to the search that can sum a tail without listing it.
const MOST_TERMS: f64 = 20_000.0;
/// The terms by which a list grows at least, and that must be faint at each of its ends.
const RUN: usize = 16;
/// How far rounding may leave a sum of terms from the same sum as a person would type it.
const SLACK: f64 = 8.0 * f64::EPSILON;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub bounds: [f64; 2],
    pub log: bool,
    /// The grid goes this far from zero and from each bound,
    pub reach: f64,
    /// in steps of this share of the distance.
    pub step: f64,
    /// Whether the terms may drop to zero at once. If not, that is taken for an overflow.
    pub cliffs: bool,
    pub hints: &'a [f64],
}

pub struct Terms {
    first: f64,
    /// The shares of the mass before each term and after the last, and likewise from there on.
    below: Vec<f64>,
    above: Vec<f64>,
    log_mass: f64,
}

impl Terms {
    fn new(first: f64, terms: &[f64], shift: f64) -> Option<Self> {
        let mut below = sums_before(terms.iter().copied().chain([0.0]));
        let mut above = sums_after([0.0].into_iter().chain(terms.iter().copied()));
        let total = above[0];
        below.iter_mut().chain(&mut above).for_each(|sum| *sum /= total);
        total.is_normal().then(|| Self { first, below, above, log_mass: total.ln() + shift })
    }
}

impl Distribution for Terms {
    fn quantile(&self, level: f64) -> Option<f64> {
        let tail = level.abs();
        let count = match level > 0.0 {
            true => self.below.partition_point(|&sum| sum * (1.0 + SLACK) < tail),
            false => self.above.partition_point(|&sum| sum > tail + SLACK.min(tail / 1024.0)),
        };
        (tail >= LEAST_TAIL).then_some(self.first + count as f64 - 1.0)
    }

    fn tails(&self, x: f64) -> [f64; 2] {
        let count = ((x.floor() - self.first + 1.0).max(0.0) as usize).min(self.below.len() - 1);
        [self.below[count], self.above[count]]
    }

    fn log_mass(&self) -> f64 {
        self.log_mass
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + (self.below.capacity() + self.above.capacity()) * size_of::<f64>()
    }
}

/// Whole distances up to `reach`: all of them while the step is less than one.
fn distances(reach: f64, step: f64) -> impl Iterator<Item = f64> {
    let dense = (1.0 / step).min(reach).ceil();
    whole_numbers(0.0, dense).chain(rungs(dense, reach, 1.0 + step).map(f64::floor))
}

/// Surveys the pmf on a grid, and lists every term from the first mass seen to the last.
pub async fn list(asker: Asker, request: Request<'_>) -> Option<Terms> {
    let [lower, upper] = [request.bounds[0].ceil(), request.bounds[1].floor()];
    let mut x: Vec<f64> = request.hints.iter().map(|hint| hint.round()).collect();
    for anchor in [lower, 0.0, upper].into_iter().filter(|anchor| anchor.is_finite()) {
        x.extend(distances(request.reach, request.step).flat_map(|d| [anchor - d, anchor + d]));
    }
    x.retain(|&x| lower <= x && x <= upper && x.abs() < 1e15);
    x.iter_mut().for_each(|x| *x += 0.0);
    sort_unique(&mut x);
    let own = asker.at(x.clone()).await;
    let top = own.iter().copied().filter(|y| y.is_finite()).reduce(f64::max)?;
    // Below this the tails underflow.
    (request.log || (top > 1e-280 && own.iter().all(|&y| y >= 0.0 || y.is_nan()))).then_some(())?;
    let scaled = |y: f64| if request.log { (y - top).exp() } else { y / top };
    let grid: Vec<f64> = own.into_iter().map(scaled).collect();
    // A faint point may be the foot of a peak between the points of the grid.
    let is_peak = |i: usize| {
        [i.wrapping_sub(1), i + 1].iter().all(|&j| grid.get(j).is_none_or(|&y| y < grid[i]))
    };
    let matters =
        |&i: &usize| grid[i].is_finite() && (grid[i] > UNSEEN || (grid[i] > 0.0 && is_peak(i)));
    let mut kept = (0..x.len()).filter(matters);
    let first = kept.next()?;
    let last = kept.next_back().unwrap_or(first);
    let mut wanted = [x[first.saturating_sub(1)], x[(last + 1).min(x.len() - 1)]];
    // Beside a hint the grid may be sparse, and the list then grows from the hint itself.
    for (end, inner) in wanted.iter_mut().zip([x[first], x[last]]) {
        let most = inner.abs() * request.step + RUN as f64;
        *end = end.clamp(inner - most, inner + most).round();
    }
    let (mut terms, mut ends) = (Vec::new(), [wanted[0], wanted[0] - 1.0]);
    while wanted != ends {
        (wanted[1] - wanted[0] < MOST_TERMS).then_some(())?;
        let before = whole_numbers(wanted[0], ends[0] - 1.0).collect::<Vec<_>>();
        let count = before.len();
        let new =
            asker.at([before, whole_numbers(ends[1] + 1.0, wanted[1]).collect()].concat()).await;
        terms.splice(..0, new[..count].iter().map(|&y| scaled(y)));
        terms.extend(new[count..].iter().map(|&y| scaled(y)));
        ends = wanted;
        let (run, growth) = (RUN.min(terms.len()), (terms.len() / 4).max(RUN) as f64);
        let is_alive = |part: &[f64]| part.iter().any(|&y| y > UNSEEN);
        if is_alive(&terms[..run]) {
            wanted[0] = (ends[0] - growth).max(lower);
        }
        if is_alive(&terms[terms.len() - run..]) {
            wanted[1] = (ends[1] + growth).min(upper);
        }
    }
    let doubtful = |y: f64| !y.is_finite() || (y == 0.0 && !request.cliffs);
    // A formula may fail where its terms have died away. At the first term, a zero is no overflow.
    let breaks_off = |(i, p): (usize, &[f64])| {
        (p[0] > 1e-16 && doubtful(p[1]))
            || (p[1] > 1e-16 && doubtful(p[0]) && (i > 0 || p[0] != 0.0))
    };
    (!terms.windows(2).enumerate().any(breaks_off) && !terms.iter().any(|&y| y < 0.0))
        .then_some(())?;
    terms.iter_mut().filter(|y| !y.is_finite()).for_each(|y| *y = 0.0);
    Terms::new(ends[0], &terms, if request.log { top } else { top.ln() })
}

/// Multiplies the ratios of neighbouring terms, from the lower bound until the terms have died away
/// and the grid shows no ratio above one ahead.
pub async fn multiply(asker: Asker, request: Request<'_>) -> Option<Terms> {
    let [lower, upper] = [request.bounds[0].ceil(), request.bounds[1].floor()];
    (lower.is_finite() && lower <= upper).then_some(())?;
    let (mut terms, mut top) = (vec![1.0], 1.0);
    loop {
        let (next, last) = (lower + terms.len() as f64 - 1.0, terms[terms.len() - 1]);
        if next == upper || last == 0.0 {
            break;
        }
        if last < UNSEEN * top {
            let ahead = distances(request.reach, request.step).map(|d| next + d);
            let ratios = asker.at(ahead.filter(|&x| x < upper).collect()).await;
            ratios
                .iter()
                .take_while(|&&ratio| ratio > 0.0)
                .all(|&ratio| ratio < 1.0)
                .then_some(())?;
            break;
        }
        ((terms.len() as f64) < MOST_TERMS).then_some(())?;
        let end = upper.min(next + terms.len().max(4 * RUN) as f64);
        for ratio in asker.at(whole_numbers(next, end - 1.0).collect()).await {
            (0.0..1e100).contains(&ratio).then_some(())?;
            terms.push(terms[terms.len() - 1] * ratio);
            top = terms[terms.len() - 1].max(top);
            if top > 1e200 {
                terms.iter_mut().for_each(|term| *term /= top);
                top = 1.0;
            }
            if ratio == 0.0 || terms[terms.len() - 1] < UNSEEN * top {
                break;
            }
        }
    }
    Terms::new(lower, &terms, 0.0)
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Discrete, DiscreteCDF, Poisson};

    use super::*;
    use crate::function::together::alone;

    const COUNTS: Request = Request {
        bounds: [0.0, f64::INFINITY],
        log: false,
        reach: 1e6,
        step: 0.02,
        cliffs: false,
        hints: &[],
    };

    #[test]
    fn a_pmf_and_its_recurrence_give_the_true_quantiles() {
        for mean in [0.01, 3.0, 4000.0] {
            let law = Poisson::new(mean).unwrap();
            let listed = alone(|x| law.pmf(x as u64), |asker| list(asker, COUNTS)).unwrap();
            let multiplied = alone(|x| mean / (x + 1.0), |asker| multiply(asker, COUNTS)).unwrap();
            for (terms, u) in
                [(&listed, 0.2), (&multiplied, 0.2), (&listed, 0.999), (&multiplied, 0.999)]
            {
                let x = terms.quantile(if u > 0.5 { u - 1.0 } else { u }).unwrap();
                assert!(law.cdf(x as u64) >= u && (x == 0.0 || law.cdf(x as u64 - 1) < u));
                assert!((terms.tails(x)[0] - law.cdf(x as u64)).abs() < 1e-10);
            }
        }
    }

    #[test]
    fn a_heavy_tail_and_an_overflow_are_given_back() {
        assert!(alone(|x: f64| (x + 1.0).powi(-3), |asker| list(asker, COUNTS)).is_none());
        let overflows =
            |x: f64| 15f64.powf(x) / statrs::function::factorial::factorial(x as u64).sqrt();
        assert!(alone(overflows, |asker| list(asker, COUNTS)).is_none());
    }
}
