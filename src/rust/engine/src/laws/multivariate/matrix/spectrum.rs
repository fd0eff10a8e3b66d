//! The eigenvalues of a symmetric matrix, and functions of the matrix.
//!
//! Householder reflections make it tridiagonal, and implicit QR steps with Wilkinson's shift make that
//! diagonal (Golub and Van Loan, Matrix Computations, section 8.3). Both are recorded, and then
//! replayed on a few columns of the identity at a time, which stay in the cache throughout.

use super::{add_multiple, Square};
use crate::error::ensure;
use crate::function::Context;
use crate::Result;

/// The columns of a strip. A row of it fits in the registers.
const STRIP: usize = 32;
/// With no entry above 1, leaving out a column this short changes nothing, and avoids underflow.
const NEGLIGIBLE: f64 = f64::EPSILON * f64::EPSILON;
/// The QR steps allowed for each eigenvalue. It takes about two.
const MOST_STEPS: usize = 30;
/// Reflections or QR steps between two polls: a few milliseconds at 1000 rows.
const POLL_EVERY: usize = 16;

type Strip = Vec<[f64; STRIP]>;

/// The rotations of one QR step: a cosine and a sine for each pair of rows from `first` on.
struct Sweep {
    first: usize,
    rotations: Vec<[f64; 2]>,
}

pub struct Spectrum {
    /// In no particular order.
    pub values: Vec<f64>,
    /// Each is the `v` of `I - v v'`, and acts on as many of the last rows as it is long.
    reflections: Vec<Vec<f64>>,
    sweeps: Vec<Sweep>,
}

impl Spectrum {
    /// Reads only the lower triangle, which must be finite.
    pub fn of(context: &mut Context, mut matrix: Square) -> Result<Self> {
        let unit = matrix.values.iter().fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
        matrix.values.iter_mut().for_each(|x| *x /= unit);
        let (mut reflections, mut beside) = (Vec::new(), Vec::new());
        for k in 0..matrix.size - 1 {
            if k % POLL_EVERY == POLL_EVERY - 1 {
                context.host.poll()?;
            }
            let (entry, reflection) = reflection_of(&matrix.lower_mut(k)[1..]);
            beside.push(entry);
            if let Some(v) = reflection {
                vectorize!(context.path, reflect_both_sides(&mut matrix, &v));
                reflections.push(v);
            }
        }
        let mut values: Vec<f64> = matrix.diagonal().collect();
        let sweeps = diagonalise(context, &mut values, &mut beside)?;
        values.iter_mut().for_each(|value| *value *= unit);
        Ok(Self { values, reflections, sweeps })
    }

    /// The least and the greatest eigenvalue.
    pub fn extremes(&self) -> [f64; 2] {
        [f64::min, f64::max].map(|pick| self.values.iter().copied().fold(f64::NAN, pick))
    }

    /// The matrix with the same eigenvectors, and `f` of each eigenvalue.
    pub fn map(&self, context: &mut Context, f: impl Fn(f64) -> f64) -> Result<Square> {
        let (size, weights) = (self.values.len(), self.values.iter().map(|&value| f(value)));
        let weights: Vec<f64> = weights.collect();
        let (mut result, mut strips) = (Square::from_fn(size, |_| 0.0), Vec::new());
        for first in (0..size).step_by(STRIP) {
            if first > 0 {
                context.host.poll()?;
            }
            strips.push(vectorize!(context.path, self.eigenvectors(first)));
            let own = &strips[first / STRIP];
            for j in 0..size.min(first + STRIP) {
                let (other, lane) = (&strips[j / STRIP], j % STRIP);
                let sums = vectorize!(context.path, weighted_products(own, other, lane, &weights));
                (first..size).zip(sums).for_each(|(i, sum)| result.set_both([i, j], sum));
            }
        }
        Ok(result)
    }

    /// A row for each eigenvector, with its entries from `first` on.
    #[inline(always)]
    fn eigenvectors(&self, first: usize) -> Strip {
        let size = self.values.len();
        let mut strip = vec![[0.0; STRIP]; size];
        (first..size).zip(0..STRIP).for_each(|(i, lane)| strip[i][lane] = 1.0);
        for v in &self.reflections {
            let (rows, mut along) = (&mut strip[size - v.len()..], [0.0; STRIP]);
            for (row, &v) in rows.iter().zip(v) {
                add_multiple(&mut along, v, row);
            }
            for (row, &v) in rows.iter_mut().zip(v) {
                add_multiple(row, -v, &along);
            }
        }
        for Sweep { first, rotations } in &self.sweeps {
            let mut carried = strip[*first];
            for (k, &[cosine, sine]) in (*first..).zip(rotations) {
                let next = strip[k + 1];
                for lane in 0..STRIP {
                    strip[k][lane] = cosine * carried[lane] + sine * next[lane];
                    carried[lane] = cosine * next[lane] - sine * carried[lane];
                }
            }
            strip[first + rotations.len()] = carried;
        }
        strip
    }
}

/// The weighted inner product of each column of `own` with one of `other`.
#[inline(always)]
fn weighted_products(own: &Strip, other: &Strip, lane: usize, weights: &[f64]) -> [f64; STRIP] {
    let mut sums = [0.0; STRIP];
    for ((own, other), weight) in own.iter().zip(other).zip(weights) {
        if weight * other[lane] != 0.0 {
            add_multiple(&mut sums, weight * other[lane], own);
        }
    }
    sums
}

/// Summed in lanes, so that it is vectorised.
#[inline(always)]
fn dot(x: &[f64], y: &[f64]) -> f64 {
    let ((x_chunks, x_rest), (y_chunks, y_rest)) = (x.as_chunks::<16>(), y.as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (x, y) in x_chunks.iter().zip(y_chunks) {
        for lane in 0..16 {
            sums[lane] += x[lane] * y[lane];
        }
    }
    sums.iter().sum::<f64>() + x_rest.iter().zip(y_rest).map(|(x, y)| x * y).sum::<f64>()
}

/// The reflection that leaves only the first entry of `x`, if one is needed, after that entry.
fn reflection_of(x: &[f64]) -> (f64, Option<Vec<f64>>) {
    let rest = dot(&x[1..], &x[1..]).sqrt();
    if rest <= NEGLIGIBLE {
        return (x[0], None);
    }
    let length = x[0].hypot(rest).copysign(x[0]);
    let scale = (length * (length + x[0])).sqrt();
    let v = std::iter::once(x[0] + length).chain(x[1..].iter().copied());
    (-length, Some(v.map(|entry| entry / scale).collect()))
}

/// Replaces the lower triangle of the last rows and columns, `A`, with that of `H A H`.
#[inline(always)]
fn reflect_both_sides(matrix: &mut Square, v: &[f64]) {
    let (first, mut w) = (matrix.size - v.len(), vec![0.0; v.len()]);
    for j in 0..v.len() {
        let column = matrix.lower_mut(first + j);
        w[j] += dot(column, &v[j..]);
        add_multiple(&mut w[j + 1..], v[j], &column[1..]);
    }
    // With this `w`, H A H = A - v w' - w v'.
    let along = dot(v, &w) / 2.0;
    add_multiple(&mut w, -along, v);
    for j in 0..v.len() {
        let (v_j, w_j) = (v[j], w[j]);
        for ((entry, v), w) in matrix.lower_mut(first + j).iter_mut().zip(&v[j..]).zip(&w[j..]) {
            *entry -= v * w_j + w * v_j;
        }
    }
}

/// Leaves the eigenvalues of a tridiagonal matrix on its `diagonal`. Its norm must be at least 1, or 0.
fn diagonalise(
    context: &mut Context,
    diagonal: &mut [f64],
    beside: &mut [f64],
) -> Result<Vec<Sweep>> {
    let (mut sweeps, mut last) = (Vec::new(), beside.len());
    while last > 0 {
        let splits = |&k: &usize| {
            let size = (diagonal[k - 1].abs() + diagonal[k].abs()).max(1.0);
            beside[k - 1].abs() <= f64::EPSILON / 2.0 * size
        };
        let first = (1..=last).rfind(splits).unwrap_or(0);
        if first == last {
            last -= 1;
            continue;
        }
        ensure(sweeps.len() < MOST_STEPS * diagonal.len(), "its matrix has no eigenvalues")?;
        if sweeps.len() % POLL_EVERY == POLL_EVERY - 1 {
            context.host.poll()?;
        }
        if first > 0 {
            beside[first - 1] = 0.0;
        }
        let rotations = qr_step(&mut diagonal[first..=last], &mut beside[first..last]);
        sweeps.push(Sweep { first, rotations });
    }
    Ok(sweeps)
}

/// The first rotation is that of the shifted matrix, and the rest chase its bulge off the end.
fn qr_step(diagonal: &mut [f64], beside: &mut [f64]) -> Vec<[f64; 2]> {
    let last = beside.len();
    let (half_gap, corner) = ((diagonal[last - 1] - diagonal[last]) / 2.0, beside[last - 1]);
    let shift =
        diagonal[last] - corner * corner / (half_gap + half_gap.hypot(corner).copysign(half_gap));
    let (mut kept, mut bulge) = (diagonal[0] - shift, beside[0]);
    let rotate = |k: usize| {
        let length = kept.hypot(bulge);
        let [cosine, sine] =
            if length > 0.0 { [kept / length, bulge / length] } else { [1.0, 0.0] };
        if k > 0 {
            beside[k - 1] = length;
        }
        let turn = sine * (diagonal[k + 1] - diagonal[k]) + 2.0 * cosine * beside[k];
        diagonal[k] += sine * turn;
        diagonal[k + 1] -= sine * turn;
        beside[k] = cosine * turn - beside[k];
        if k + 1 < last {
            (kept, bulge) = (beside[k], sine * beside[k + 1]);
            beside[k + 1] *= cosine;
        }
        [cosine, sine]
    };
    (0..last).map(rotate).collect()
}
