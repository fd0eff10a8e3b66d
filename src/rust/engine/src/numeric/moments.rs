//! The mean and variance of `g(U)` for uniform `U`, by quadrature. With a quantile function for
//! `g`, those are a law's.
//!
//! Each tail is integrated octave by octave. A power tail then gives a geometric series, whose
//! ratio tells whether the moment exists and whose sum supplies what lies past the last octave.

use crate::numeric::quadrature::LOBATTO_7 as RULE;
use crate::numeric::Mapping;
use crate::Result;

const BUDGET: usize = 300_000;

/// `None` where the octaves reached do not settle the value.
pub struct Moments {
    pub mean: Option<f64>,
    pub variance: Option<f64>,
}

/// A range of tail masses, in one octave of one tail, and the rule's integrals over it.
#[derive(Clone, Copy)]
struct Range {
    side: usize,
    octave: usize,
    from: f64,
    width: f64,
    sums: [f64; 2],
}

fn integrate(g: &mut dyn Mapping, centre: f64, ranges: &mut [Range]) -> Result<()> {
    let levels =
        ranges.iter().flat_map(|r| RULE.map(|(t, _)| (r.from + t * r.width) * [1.0, -1.0][r.side]));
    let values = g.evaluate(&levels.collect::<Vec<f64>>())?;
    for (range, values) in ranges.iter_mut().zip(values.chunks(RULE.len())) {
        range.sums = [0.0; 2];
        for ((_, weight), x) in RULE.iter().zip(values) {
            let term = weight * range.width * (x - centre);
            range.sums = [range.sums[0] + term, range.sums[1] + term * (x - centre)];
        }
    }
    Ok(())
}

/// The sum of a tail's terms and of those that would follow them.
fn extrapolate(terms: &[f64], bounded: bool) -> Option<f64> {
    let usable = terms.iter().take_while(|term| term.is_finite()).count();
    if terms[usable..].iter().any(|term| term.is_finite() && *term != 0.0) {
        // A node fell on a pole or a hole, which says nothing of the integral.
        return None;
    }
    let sum: f64 = terms[..usable].iter().sum();
    // Ratios are taken over several terms, so that noise in one counts for less.
    let gap = (usable / 8).clamp(2, 8);
    let Some(first) = usable.checked_sub(2 * gap + 1) else {
        return terms.get(usable).copied().filter(|term| term.is_infinite());
    };
    let [before, middle, last] = [0, 1, 2].map(|k| terms[first + k * gap]);
    let [earlier, ratio] = [middle / before, last / middle].map(|r| r.powf(1.0 / gap as f64));
    let steady = terms[first..usable].iter().all(|term| term * last.signum() > 0.0);
    if steady
        && !bounded
        && ratio.min(earlier) > 1.0 - 1e-5
        && (usable < terms.len() || ratio > earlier - 1e-4)
    {
        return Some(last * f64::INFINITY);
    }
    if terms[first..usable].iter().skip(gap).all(|term| term.abs() <= 1e-15 * sum.abs()) {
        return Some(sum);
    }
    // Terms that fall as a power of their number have a ratio that creeps up to 1. This is one over
    // that power, and also the relative error of taking the rest for a geometric series.
    let creep = (ratio - earlier) / gap as f64 / (1.0 - ratio).powi(2);
    let rest = last * ratio / (1.0 - ratio);
    if !steady || ratio >= 1.0 {
        let largest = terms[first..usable].iter().fold(0.0, |most, term| term.abs().max(most));
        return (largest <= 1e-7 * sum.abs() && (bounded || last.abs() <= before.abs()))
            .then_some(sum);
    }
    (creep < 0.5 && (rest * creep).abs() <= 1e-4 * (sum + rest).abs()).then_some(sum + rest)
}

/// From the moments about `centre`.
fn about(centre: f64, first: Option<f64>, second: Option<f64>) -> Moments {
    Moments {
        mean: first.map(|first| centre + first),
        variance: match first {
            Some(first) if !first.is_finite() => Some(first.abs()),
            _ if second == Some(f64::INFINITY) => second,
            _ => first.zip(second).map(|(first, second)| (second - first * first).max(0.0)),
        },
    }
}

/// As [`extrapolate`], for a term of each value. A long list is summed in blocks that double in
/// length, in which a power tail is geometric.
fn extrapolate_list(terms: &[f64]) -> Option<f64> {
    // From this length on, the shortest of nine blocks still has terms enough to be regular.
    if terms.len() < 4096 {
        return extrapolate(terms, false);
    }
    let edge = |halvings: u32| (terms.len() >> halvings) * usize::from(halvings < 9);
    let blocks: Vec<f64> = (0..9).rev().map(|k| terms[edge(k + 1)..edge(k)].iter().sum()).collect();
    // The blocks of a harmonic series differ by about one term.
    let level = |pair: &[f64]| (pair[1] / pair[0] - 1.0).abs() < 64.0 / terms.len() as f64;
    if blocks[6..].windows(2).all(level) {
        return Some(blocks[8] * f64::INFINITY);
    }
    extrapolate(&blocks, false)
}

/// The moments of `values` under `masses`. `endless` says at which ends the list was cut short.
pub fn of_list(values: &[f64], masses: &[f64], endless: [bool; 2]) -> Moments {
    let mode = (0..masses.len()).fold(0, |best, i| if masses[i] > masses[best] { i } else { best });
    let centre = values.get(mode).copied().filter(|x| x.is_finite()).unwrap_or(0.0);
    let [first, second] = [1, 2].map(|power| {
        let term = |i: usize| (0..power).fold(masses[i], |term, _| term * (values[i] - centre));
        let kept = |i: &usize| masses[*i] > 0.0;
        let sides: [Vec<f64>; 2] = [
            (0..mode).rev().filter(kept).map(term).collect(),
            (mode..masses.len()).filter(kept).map(term).collect(),
        ];
        let total = |(terms, endless): (&Vec<f64>, bool)| {
            let sum: f64 = terms.iter().sum();
            let faint = |last: &f64| last.abs() * terms.len() as f64 <= 1e-14 * sum.abs();
            let ended = terms.last().is_none_or(faint) && sum.is_finite();
            if endless && !ended {
                extrapolate_list(terms)
            } else {
                Some(sum)
            }
        };
        sides.iter().zip(endless).map(total).sum::<Option<f64>>()
    });
    about(centre, first, second)
}

/// The places at which `f` has a pole, as seen from an ascending `grid`. With each comes what it
/// adds to the mean and to the variance of a law that has a density there: 0 where it is
/// integrable.
pub fn poles(f: &mut dyn Mapping, grid: &[f64]) -> Result<Vec<[f64; 3]>> {
    const CUTS: usize = 8;
    // Each round narrows a bracket 4.5 times. These leave it far inside the distances measured at.
    const ROUNDS: usize = 16;
    const DISTANCES: [f64; 2] = [1e-4, 1e-6];
    let sizes: Vec<f64> = f.evaluate(grid)?.iter().map(|y| y.abs()).collect();
    let mut sorted = sizes.clone();
    sorted.sort_by(f64::total_cmp);
    let typical = sorted.get(sorted.len() / 2).copied().unwrap_or(0.0);
    let peaks =
        (1..grid.len().max(1) - 1).filter(|&i| sizes[i] > sizes[i - 1] && sizes[i] >= sizes[i + 1]);
    // A bracket, its first width, and the size of the function at its first ends.
    let mut open: Vec<[f64; 4]> = peaks
        .map(|i| {
            [grid[i - 1], grid[i + 1], grid[i + 1] - grid[i - 1], sizes[i - 1].min(sizes[i + 1])]
        })
        .collect();
    for round in 0..ROUNDS {
        let cut = |[a, b, ..]: [f64; 4], k: usize| a + (b - a) * (k as f64 / (CUTS + 1) as f64);
        let x: Vec<f64> =
            open.iter().flat_map(|&peak| (1..=CUTS).map(move |k| cut(peak, k))).collect();
        let values = f.evaluate(&x)?;
        let mut values = values.chunks(CUTS);
        open.retain_mut(|peak| {
            let y = values.next().unwrap_or_default();
            let best =
                (0..CUTS).fold(0, |best, k| if y[k].abs() > y[best].abs() { k } else { best });
            (peak[0], peak[1]) = (cut(*peak, best), cut(*peak, best + 2));
            // A smooth top soon looks level.
            round < 3 || y.iter().any(|other| 1.5 * other.abs() < y[best].abs())
        });
    }
    let mut poles = Vec::new();
    for [a, b, width, beside] in open {
        let x = a + (b - a) / 2.0;
        let y = f.evaluate(
            [-1.0, 1.0].map(|side| DISTANCES.map(|d| x + side * d * width)).as_flattened(),
        )?;
        let adds = |moment: i32| {
            let side = |y: &[f64]| {
                let power = (y[1] / y[0]).ln() / (DISTANCES[0] / DISTANCES[1]).ln();
                if power * f64::from(moment) > 0.999 && y[1].abs() > 100.0 * beside.max(typical) {
                    y[1].signum().powi(moment) * f64::INFINITY
                } else {
                    0.0
                }
            };
            y.chunks(2).map(side).sum()
        };
        poles.push([x, adds(1), adds(2)]);
    }
    Ok(poles)
}

/// `g` takes [`crate::numeric::level::Level`]s, and is accurate for `octaves` halvings of each tail.
/// `bounded` says in which tails it is known to stay finite.
pub fn of_function(g: &mut dyn Mapping, octaves: usize, bounded: [bool; 2]) -> Result<Moments> {
    // Of three values near the middle, one may be at a pole.
    let mut central = g.evaluate(&[0.47, 0.5, -0.47])?;
    central.sort_by(f64::total_cmp);
    let centre = central[1];
    let mut open: Vec<Range> = (0..2)
        .flat_map(|side| (0..octaves).map(move |octave| (side, octave)))
        .map(|(side, octave)| {
            let from = 0.5f64.powi(octave as i32 + 2);
            Range { side, octave, from, width: from, sums: [0.0; 2] }
        })
        .collect();
    integrate(g, centre, &mut open)?;
    let size =
        |k: usize| open.iter().map(|r| r.sums[k].abs()).filter(|x| x.is_finite()).sum::<f64>();
    let sizes = [size(0), size(1)];
    let mut terms = [0, 1].map(|_| [0, 1].map(|_| vec![0.0; octaves]));
    let (mut evaluations, mut unresolved) = (0, [0.0; 2]);
    while !open.is_empty() {
        let mut halves: Vec<Range> = (open.iter())
            .flat_map(|r| {
                [0.0, 0.5].map(|t| Range { from: r.from + t * r.width, width: r.width / 2.0, ..*r })
            })
            .collect();
        integrate(g, centre, &mut halves)?;
        evaluations += halves.len() * RULE.len();
        let mut next = Vec::new();
        for (whole, pair) in open.iter().zip(halves.chunks(2)) {
            let sums = [0, 1].map(|k| pair[0].sums[k] + pair[1].sums[k]);
            // Deep in a tail `g` is good to fewer digits, which splitting cannot mend.
            let noise = if whole.octave > 10 { 1e-6 } else { 0.0 };
            let rough = (0..2).any(|k| {
                (sums[k] - whole.sums[k]).abs() > 1e-11 * sizes[k] + noise * sums[k].abs()
            });
            if rough && evaluations < BUDGET && whole.width > 1e-13 * whole.from {
                next.extend(pair);
            } else {
                for k in 0..2 {
                    terms[k][whole.side][whole.octave] += sums[k];
                    unresolved[k] += if rough { (sums[k] - whole.sums[k]).abs() } else { 0.0 };
                }
            }
        }
        open = next;
    }
    let found = [0, 1]
        .map(|k| terms[k].concat().iter().map(|x| x.abs()).filter(|x| x.is_finite()).sum::<f64>());
    let [first, second] = terms.map(|sides| {
        Some(extrapolate(&sides[0], bounded[0])? + extrapolate(&sides[1], bounded[1])?)
    });
    // What splitting could not resolve is a pole inside (0, 1), or endless oscillation. A first
    // size far above the last came from a node on a pole, and was no measure of what is negligible.
    let settled = |k: usize| unresolved[k] <= 1e-6 * sizes[k] && sizes[k] <= 1e3 * found[k];
    Ok(about(centre, first.filter(|_| settled(0)), second.filter(|_| settled(1))))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The moments of a law on the half line with this upper quantile function.
    fn of_tail(octaves: usize, quantile: impl Fn(f64) -> f64) -> Moments {
        let value = |level: &f64| quantile(if *level < 0.0 { -level } else { 1.0 - level });
        of_function(
            &mut |levels: &[f64]| Ok(levels.iter().map(value).collect()),
            octaves,
            [true, false],
        )
        .unwrap()
    }

    #[test]
    fn a_power_tail_is_summed_or_found_infinite() {
        let found = of_tail(40, |p| p.powf(-1.0 / 1.05));
        assert!((found.mean.unwrap() / 21.0 - 1.0).abs() < 1e-9);
        assert_eq!(found.variance, Some(f64::INFINITY));
        assert_eq!(of_tail(40, |p| 1.0 / p).mean, Some(f64::INFINITY));
    }

    #[test]
    fn a_mean_that_diverges_slowly_is_never_finite() {
        for octaves in [20, 70, 120, 1000] {
            for power in [0.5, 1.0] {
                let mean = of_tail(octaves, |p| 1e6 + 1.0 / (p * (2.0 - p.ln()).powf(power))).mean;
                assert!(mean.is_none_or(f64::is_infinite), "{octaves} {power}");
            }
        }
    }

    #[test]
    fn the_st_petersburg_game_has_no_mean() {
        let values: Vec<f64> = (1..100).map(|k| 2f64.powi(k)).collect();
        let masses: Vec<f64> = values.iter().map(|x| 1.0 / x).collect();
        assert_eq!(of_list(&values, &masses, [false, true]).mean, Some(f64::INFINITY));
        assert!(of_list(&values, &masses, [false, false]).mean.unwrap().is_finite());
    }
}
