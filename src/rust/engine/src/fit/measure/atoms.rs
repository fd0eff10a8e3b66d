//! The discrete part of a law, and sums of such parts.
//!
//! Values on a common grid are added by their places on it, and others pair by pair. Values that
//! differ only by rounding are one value, so 0.1 + 0.2 is 0.3.

use super::{fourier, Work, DEPTH};
use crate::numeric::float::Sum;
use crate::numeric::math::fma;
use crate::numeric::simd::Path;
use crate::{Error, Result};

/// The most places on a grid, and the most pairs off one. Either takes some 300 MB at its peak.
const MOST_VALUES: usize = 1 << 23;
/// The products past which the Fourier transform is used, which costs the far tails their digits.
const MOST_PRODUCTS: usize = 1 << 28;
/// Values within this many roundings of the largest operand are equal.
const ROUNDINGS: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Debug, Default)]
pub struct Atoms {
    /// Ascending.
    pub points: Vec<f64>,
    pub masses: Vec<f64>,
    /// The mass that is not listed.
    pub lost: f64,
}

/// The short decimal that `x` is a rounding of, or `x`. `size` is that of the numbers it came from.
fn tidy(x: f64, size: f64) -> f64 {
    // Eleven digits of `size` are kept, by a power of ten that a double holds exactly.
    let digits = 10.0 - size.log10().floor();
    if x == x.round() || !(0.0..=22.0).contains(&digits) {
        return x;
    }
    let scale = 10f64.powi(digits as i32);
    let short = (x * scale).round() / scale + 0.0;
    if (short - x).abs() <= ROUNDINGS * size {
        short
    } else {
        x
    }
}

/// The longest step that divides every distance between points, if there is one of use.
fn common_step(lists: [&[f64]; 2]) -> Option<f64> {
    let ends = lists.map(|points| [points[0], points[points.len() - 1]]);
    let range = (ends[0][1] - ends[0][0]) + (ends[1][1] - ends[1][0]);
    let size = ends.as_flattened().iter().fold(0.0, |most, x| x.abs().max(most));
    let distances = || lists.into_iter().flat_map(|points| points.iter().map(|x| x - points[0]));
    let fits = |step: f64| {
        let whole = step == step.round();
        let slack = if whole && size > 1e12 { 0.0 } else { ROUNDINGS * size };
        distances().all(|d| (d - (d / step).round() * step).abs() <= slack)
    };
    // Euclid's algorithm, on the decimals of the points.
    let scale = (0..10).map(|digits| 10f64.powi(digits)).find(|scale| fits(1.0 / scale));
    let by_decimals = scale.filter(|scale| range * scale < 1e15).map(|scale| {
        let divisor = distances().fold(0, |mut a, d| {
            let mut b = (d * scale).round() as u64;
            while b != 0 && a != 1 {
                (a, b) = (b, a % b);
            }
            a
        });
        divisor as f64 / scale
    });
    let least_gap = lists
        .iter()
        .flat_map(|points| points.windows(2))
        .fold(range, |least, pair| least.min(pair[1] - pair[0]));
    [by_decimals, Some(range / (range / least_gap).round())]
        .into_iter()
        .flatten()
        .find(|&step| range / step < MOST_VALUES as f64 && fits(step))
}

impl Atoms {
    pub fn point(x: f64) -> Self {
        Self { points: vec![x], masses: vec![1.0], lost: 0.0 }
    }

    /// From values in any order, each with its mass and the size of the numbers it came from.
    pub fn gather(mut values: Vec<[f64; 3]>, lost: f64) -> Self {
        values.retain(|value| value[1] > 0.0);
        values.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let same = |a: &[f64; 3], b: &[f64; 3]| {
            let whole = a[0] == a[0].round() && b[0] == b[0].round();
            let gap = b[0] - a[0];
            a[0] == b[0] || (!whole && gap.is_finite() && gap <= ROUNDINGS * a[2].max(b[2]))
        };
        let mut atoms = Self { lost, ..Self::default() };
        for run in values.chunk_by(same) {
            let (point, mass) =
                (tidy(run[0][0], run[0][2]), run.iter().map(|value| value[1]).sum());
            match atoms.masses.last_mut() {
                Some(last) if atoms.points[atoms.points.len() - 1] >= point => *last += mass,
                _ => {
                    atoms.points.push(point);
                    atoms.masses.push(mass);
                }
            }
        }
        atoms.trimmed(DEPTH)
    }

    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (f64, f64)> + '_ {
        self.points.iter().copied().zip(self.masses.iter().copied())
    }

    pub fn mass(&self) -> f64 {
        let mut sum = Sum::default();
        self.masses.iter().for_each(|&mass| sum.add(mass));
        sum.value()
    }

    pub fn mass_at(&self, x: f64) -> f64 {
        let place = self.points.partition_point(|&point| point < x);
        if self.points.get(place) == Some(&x) {
            self.masses[place]
        } else {
            0.0
        }
    }

    /// Without those at infinity.
    pub fn finite(&self) -> Self {
        let (points, masses) = self.iter().filter(|(x, _)| x.is_finite()).unzip();
        Self { points, masses, lost: self.lost }
    }

    /// Without the tails that are lighter than `depth`.
    pub fn trimmed(self, depth: f64) -> Self {
        self.trimmed_to([depth; 2])
    }

    /// With a depth for each tail.
    pub fn trimmed_to(mut self, [lower, upper]: [f64; 2]) -> Self {
        let light = |masses: &mut dyn Iterator<Item = &f64>, depth: f64| {
            masses
                .scan(0.0, |sum, mass| Some(*sum + mass).inspect(|next| *sum = *next))
                .take_while(|&sum| sum < depth)
                .count()
        };
        let to = self.masses.len() - light(&mut self.masses.iter().rev(), upper);
        let from = light(&mut self.masses[..to].iter(), lower);
        self.lost += self.masses[..from].iter().chain(&self.masses[to..]).sum::<f64>();
        Self {
            points: self.points[from..to].to_vec(),
            masses: self.masses[from..to].to_vec(),
            ..self
        }
    }

    /// For each side, whether it falls as slowly as a power, so that most atoms lie far out in it.
    pub fn has_long_tails(&self) -> [bool; 2] {
        // Outside this tail a geometric law has four times as many atoms as inside, and a power more.
        const FAR: f64 = 1e-8;
        const MANY: usize = 1000;
        if self.points.len() <= MANY {
            return [false; 2];
        }
        let near = self.clone().trimmed(FAR).points;
        let Some((first, last)) = near.first().zip(near.last()) else { return [false; 2] };
        let below = self.points.partition_point(|x| x < first);
        let above = self.points.len() - self.points.partition_point(|x| x <= last);
        let is_long = |own: usize| own > MANY && below + above > 6 * near.len();
        [is_long(below), is_long(above)]
    }

    pub fn scaled(&self, scale: f64) -> Self {
        Self::gather(
            self.iter().map(|(x, mass)| [x * scale, mass, (x * scale).abs()]).collect(),
            self.lost,
        )
    }

    /// The weighted mixture.
    pub fn mix<'a>(parts: impl Iterator<Item = (f64, &'a Self)>) -> Self {
        let (mut values, mut lost) = (Vec::new(), 0.0);
        for (weight, part) in parts {
            values.extend(part.iter().map(|(x, mass)| [x, weight * mass, x.abs()]));
            lost += weight * part.lost;
        }
        Self::gather(values, lost)
    }

    /// Both must be finite.
    pub fn plus(&self, other: &Self, work: &mut Work) -> Result<Self> {
        let lost = self.lost + other.lost;
        let pairs = self.points.len() * other.points.len();
        let places = |step: f64| [self, other].map(|atoms| atoms.places(step));
        let step = if pairs > self.points.len() + other.points.len() {
            common_step([&self.points, &other.points])
        } else {
            None
        };
        if let Some(step) = step.filter(|&step| places(step).iter().sum::<usize>() < 16 * pairs) {
            return self.plus_on_grid(other, step, work);
        }
        if pairs > MOST_VALUES {
            return Err(Error::Function(
                "it has too many different values to list, which rounding the parts' values would mend".into(),
            ));
        }
        work.spend(4 * pairs)?;
        let sums = self
            .iter()
            .flat_map(|(x, p)| other.iter().map(move |(y, q)| [x + y, p * q, x.abs() + y.abs()]));
        Ok(Self::gather(sums.collect(), lost))
    }

    fn places(&self, step: f64) -> usize {
        self.place(self.points[self.points.len() - 1], step) + 1
    }

    fn place(&self, x: f64, step: f64) -> usize {
        ((x - self.points[0]) / step).round() as usize
    }

    fn on_grid(&self, step: f64) -> Vec<f64> {
        let mut masses = vec![0.0; self.places(step)];
        self.iter().for_each(|(x, mass)| masses[self.place(x, step)] += mass);
        masses
    }

    fn plus_on_grid(&self, other: &Self, step: f64, work: &mut Work) -> Result<Self> {
        let products = |a: &Self, b: &Self| a.points.len() * b.places(step);
        let (few, many) = if products(self, other) <= products(other, self) {
            (self, other)
        } else {
            (other, self)
        };
        let (row, mut lost) = (many.on_grid(step), self.lost + other.lost);
        let mut sums = vec![0.0; few.places(step) + row.len() - 1];
        if products(few, many) > MOST_PRODUCTS.max(256 * sums.len()) {
            work.spend(16 * sums.len())?;
            let (masses, noise) = fourier::convolve(&few.on_grid(step), &row);
            (sums, lost) = (masses, lost + noise);
        } else {
            work.spend(products(few, many) / 32)?;
            let path = Path::fastest();
            for (x, mass) in few.iter() {
                let targets = &mut sums[few.place(x, step)..];
                vectorize!(path, F => for (sum, &term) in targets.iter_mut().zip(&row) {
                    *sum = fma::<F>(mass, term, *sum);
                });
            }
        }
        let (first, size) =
            (self.points[0] + other.points[0], self.points[0].abs() + other.points[0].abs());
        let value =
            |(k, mass): (usize, f64)| [first + k as f64 * step, mass, size + k as f64 * step];
        let mut atoms = Self::gather(sums.into_iter().enumerate().map(value).collect(), lost);
        // Left alone, rounding in the mass would double with every doubling of a sum.
        let factor = self.mass() * other.mass() / atoms.mass();
        atoms.masses.iter_mut().for_each(|mass| *mass *= factor);
        Ok(atoms)
    }
}
