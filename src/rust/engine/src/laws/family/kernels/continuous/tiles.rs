//! Polynomials for a quantile as a function of the normal quantile `z` and of
//! `s = 1 / sqrt(shape)`.
//!
//! The plane is cut into tiles, and each is fitted to exact roots when a lane first lands on it,
//! which takes some microseconds. A tile is the same whoever asks first. One that fails its test
//! gives NaN, and its lanes are solved one by one.

use crate::numeric::column::Column;
use crate::numeric::level::Level;
use crate::numeric::math::{fma, select, ROUNDER};
use crate::numeric::newton::{differences, expand};
use crate::numeric::scratch::Scratch;
use crate::numeric::simd::Path;
use crate::numeric::special::normal;
use fearless_simd::{f64x8, prelude::*};
use statrs::function::erf::erfc;
use std::array::from_fn;
use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};
use std::sync::OnceLock;

/// The powers of `z` in a tile, which fill one vector.
const TERMS: usize = 8;

/// The powers of `s` in a tile.
const DEPTH: usize = 8;

/// The tiles in a row, and the largest `|z|` that they reach: a tail of 1e-17.
pub const COLUMNS: usize = 68;
const REACH: f64 = 8.5;

/// The lanes that go through all stages together, few enough to stay in the first cache.
pub const PIECE: usize = 512;

/// The leading bits of the mantissa of `1 + s` choose the row, so rows widen as shapes shrink.
const ROW_BITS: u32 = 3;

/// These reach `s = 15`, a shape of 0.0045.
const ROWS: usize = 4 << ROW_BITS;

/// The u-error that a test point may show, and its share of the tail: a fifth of what is promised.
const ABSOLUTE: f64 = 2e-11;
const RELATIVE: f64 = 2e-9;

/// Where a tile is tested along `z`: the two peaks of the error at each end, which have opposite
/// signs. The ends are all but reached, so that no sharp bend hides beyond them. A folded axis has
/// no value at 0.
const TESTS: [f64; 4] = [-1.0 + 1e-9, -0.924, 0.924, 1.0 - 1e-9];

/// The same across, where the shape next to `s = 0` must stay in the solver's range.
const TESTS_ACROSS: [f64; 4] = [-0.999, -0.924, 0.924, 0.999];

/// Fills `out` with the exact value at each level and `s`. The values must rise with the level.
pub trait Exact: Fn(Path, &[Level], &[f64], &mut [f64]) {}

impl<T: Fn(Path, &[Level], &[f64], &mut [f64])> Exact for T {}

/// Coefficients by the powers of `s` and then of `z`, each scaled to run from -1 to 1 over the
/// tile.
#[repr(align(64))]
pub struct Tile<const DEPTH: usize>([[f64; TERMS]; DEPTH]);

/// How a row of tiles is laid along `z`.
#[derive(Clone, Copy)]
pub struct Axis {
    /// The tiles in a unit of `z`.
    density: f64,
    /// Where `z = 0` lies, counted in tiles from the middle of the first.
    origin: f64,
    /// Whether `z` and `-z` share a tile.
    folded: bool,
}

impl Axis {
    pub const WHOLE: Self = Self {
        density: COLUMNS as f64 / (2.0 * REACH),
        origin: (COLUMNS - 1) as f64 / 2.0,
        folded: false,
    };
    pub const FOLDED: Self = Self { density: COLUMNS as f64 / REACH, origin: -0.5, folded: true };

    /// The column of a `z`, which may be outside the row, and its place in that.
    #[inline(always)]
    pub fn locate<const F: bool>(self, z: f64) -> (u64, f64) {
        let position = fma::<F>(select(self.folded, z.abs(), z), self.density, self.origin);
        let rounded = position + ROUNDER;
        (rounded.to_bits().wrapping_sub(ROUNDER.to_bits()), 2.0 * (position - (rounded - ROUNDER)))
    }
}

/// Chebyshev's nodes.
fn nodes<const N: usize>() -> [f64; N] {
    from_fn(|k| (PI * (k as f64 + 0.5) / N as f64).cos())
}

fn normal_density(z: f64) -> f64 {
    (-0.5 * z * z).exp() / TAU.sqrt()
}

/// The levels whose normal quantiles are `z`.
fn levels(path: Path, z: &[f64]) -> Vec<Level> {
    // The library's normal tail is good to ten digits, and a step of Newton's method adds the rest.
    let rough: Vec<f64> = z.iter().map(|z| 0.5 * erfc(z.abs() * FRAC_1_SQRT_2)).collect();
    let mut found = vec![0.0; z.len()];
    normal::quantiles(path, &rough, &mut found);
    (0..z.len())
        .map(|i| Level((rough[i] - (z[i].abs() + found[i]) * normal_density(z[i])).copysign(-z[i])))
        .collect()
}

impl<const DEPTH: usize> Tile<DEPTH> {
    /// Fits the tile of a column, whose places across stand for `s_at(place)`. A folded axis is for
    /// an odd function, and the tile then holds the value over `z`, which keeps its digits near 0.
    pub fn fit(
        column: usize,
        s_at: impl Fn(f64) -> f64,
        axis: Axis,
        exact: &dyn Exact,
    ) -> Box<Self> {
        let path = Path::fastest();
        let z_at = |place: f64| (column as f64 + place / 2.0 - axis.origin) / axis.density;
        let factor = |z: f64| if axis.folded { z } else { 1.0 };
        let (along, across) = (nodes::<TERMS>(), nodes::<DEPTH>());
        let tests_across = &TESTS_ACROSS[..DEPTH.min(TESTS_ACROSS.len())];

        let z: Vec<f64> = along.into_iter().chain(TESTS).map(z_at).collect();
        let levels = levels(path, &z);
        let (at_nodes, at_tests) = levels.split_at(TERMS);
        let (mut grid_levels, mut grid_s) = (Vec::new(), Vec::new());
        for (places, levels) in [(&across[..], at_nodes), (tests_across, at_tests)] {
            for &place in places {
                grid_levels.extend(levels);
                grid_s.resize(grid_levels.len(), s_at(place));
            }
        }
        let mut values = vec![f64::NAN; grid_s.len()];
        exact(path, &grid_levels, &grid_s, &mut values);

        let rows: [[f64; TERMS]; DEPTH] = from_fn(|j| {
            expand(&along, differences(&along, from_fn(|k| values[j * TERMS + k] / factor(z[k]))))
        });
        let columns: [[f64; DEPTH]; TERMS] =
            from_fn(|k| expand(&across, differences(&across, from_fn(|j| rows[j][k]))));
        let tile = Self(from_fn(|j| from_fn(|k| columns[k][j])));

        // Moving z by the error allowed, each way, must carry the tile's value past the exact one.
        let slack: [f64; TESTS.len()] = from_fn(|k| {
            let allowed = ABSOLUTE.min(RELATIVE * at_tests[k].tail());
            2.0 * axis.density * allowed / normal_density(z[TERMS + k])
        });
        let passes = values[TERMS * DEPTH..].iter().enumerate().all(|(i, &value)| {
            let (across, k) = (tests_across[i / TESTS.len()], i % TESTS.len());
            let at = |along: f64| {
                factor(z_at(along)) * with_vectors!(path, simd => tile.at(simd, along, across))
            };
            at(TESTS[k] - slack[k]) <= value && value <= at(TESTS[k] + slack[k])
        });
        Box::new(if passes { tile } else { Self([[f64::NAN; TERMS]; DEPTH]) })
    }

    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, along: f64, across: f64) -> f64 {
        let mut sum = f64x8::load_array_ref(simd, &self.0[DEPTH - 1]);
        for row in self.0[..DEPTH - 1].iter().rev() {
            sum = sum.mul_add(across, f64x8::load_array_ref(simd, row));
        }
        let square = along * along;
        let (low, high) = sum.split();
        let (low, high) = high.mul_add(square * square, low).split();
        let pair = high.mul_add(square, low);
        pair[1] * along + pair[0]
    }
}

/// The tiles of a family with one shape.
pub struct Tiling {
    exact: fn(Path, &[Level], &[f64], &mut [f64]),
    axis: Axis,
    tiles: [OnceLock<Box<Tile<DEPTH>>>; ROWS * COLUMNS],
}

/// What is known of each lane of a piece once its tile is read.
pub struct Lanes<'a> {
    pub u: &'a [f64],
    pub shapes: &'a [f64],
    pub z: &'a [f64],
    pub s: &'a [f64],
}

/// The vectors that reading needs for its work.
const WORKING: usize = 5;

impl Tiling {
    /// See [`Exact`] and [`Tile::fit`].
    pub const fn new(exact: fn(Path, &[Level], &[f64], &mut [f64]), axis: Axis) -> Self {
        Self { exact, axis, tiles: [const { OnceLock::new() }; ROWS * COLUMNS] }
    }

    #[cold]
    fn fit(&self, index: usize) -> Box<Tile<DEPTH>> {
        let edge = |row: usize| f64::from_bits(1f64.to_bits() + ((row as u64) << (52 - ROW_BITS)));
        let (from, to) = (edge(index / COLUMNS), edge(index / COLUMNS + 1));
        let s_at = |place: f64| (from - 1.0) + (to - from) * (place + 1.0) / 2.0;
        Tile::fit(index % COLUMNS, s_at, self.axis, &self.exact)
    }

    /// Piece by piece, sets `out` to what the tiles hold, or NaN where there is none, and calls
    /// `finish` on it. `side` is 1 if `u` holds lower tails, and -1 if upper.
    #[inline(always)]
    pub fn read(
        &self,
        path: Path,
        (u, side): (&[f64], f64),
        shape: Column,
        out: &mut [f64],
        finish: impl Fn(Lanes, &mut [f64]),
    ) {
        let stride = u.len().min(PIECE).next_multiple_of(TERMS);
        let (mut on_stack, mut borrowed);
        let room: &mut [f64] = if stride <= TERMS {
            on_stack = [0.0; WORKING * TERMS];
            &mut on_stack
        } else {
            borrowed = Scratch::new(WORKING * stride);
            &mut borrowed
        };
        let (repeated, room) = room.split_at_mut(stride);
        let (z, room) = room.split_at_mut(stride);
        let (s, room) = room.split_at_mut(stride);
        let (indices, across) = room.split_at_mut(stride);
        if let Column::Fixed(shape) = shape {
            repeated.fill(shape);
        }
        for (piece, (u, out)) in u.chunks(PIECE).zip(out.chunks_mut(PIECE)).enumerate() {
            let len = u.len();
            let shapes = match shape {
                Column::Fixed(_) => &repeated[..len],
                Column::Each(shapes) => &shapes[piece * PIECE..][..len],
            };
            let (z, s) = (&mut z[..len], &mut s[..len]);
            normal::quantiles(path, u, z);
            vectorize!(path, F => place::<F>(self.axis, side, z, shapes, s, indices, across, out));
            self.evaluate(path, indices, across, out);
            finish(Lanes { u, shapes, z, s }, out);
        }
    }

    /// Replaces each place along a tile with the tile's value.
    fn evaluate(&self, path: Path, indices: &[f64], across: &[f64], along: &mut [f64]) {
        let lanes = along.iter_mut().zip(indices).zip(across);
        with_vectors!(path, simd => for ((value, index), &across) in lanes {
            let index = usize::try_from(index.to_bits()).unwrap_or(usize::MAX);
            *value = match self.tiles.get(index) {
                Some(tile) => tile.get_or_init(|| self.fit(index)).at(simd, *value, across),
                None => f64::NAN,
            };
        });
    }
}

/// Finds each lane's `s`, the index of its tile as the bits of a double, and its place in the tile.
/// The slices are separate arguments, so that the compiler knows they do not overlap.
#[inline(always)]
#[allow(clippy::too_many_arguments)]
fn place<const F: bool>(
    axis: Axis,
    side: f64,
    z: &[f64],
    shapes: &[f64],
    s: &mut [f64],
    indices: &mut [f64],
    across: &mut [f64],
    along: &mut [f64],
) {
    let inputs = z.iter().zip(shapes);
    let outputs = s.iter_mut().zip(indices).zip(across.iter_mut().zip(along));
    for ((&z, shape), ((s, index), (across, along))) in inputs.zip(outputs) {
        *s = 1.0 / shape.sqrt();
        let bits = (1.0 + *s).to_bits().wrapping_sub(1f64.to_bits());
        let mantissa = (bits << ROW_BITS) & ((1 << 52) - 1);
        *across = fma::<F>(f64::from_bits(1f64.to_bits() | mantissa), 2.0, -3.0);
        let column;
        (column, *along) = axis.locate::<F>(side * z);
        let inside = ((bits >> (52 - ROW_BITS)) * COLUMNS as u64).wrapping_add(column);
        *index = f64::from_bits(if column < COLUMNS as u64 { inside } else { u64::MAX });
    }
}

#[cfg(test)]
impl Tiling {
    /// Whether every tile passes its test, out to a normal quantile and down to a shape.
    pub fn covers(&self, reach: f64, least_shape: f64) -> bool {
        let u: Vec<f64> = (-100..=100)
            .map(|i| 0.5 * erfc(f64::from(i) / 100.0 * reach * FRAC_1_SQRT_2))
            .collect();
        (0..=200).all(|i| {
            let shape = least_shape * (200.0 / f64::from(i)).powi(2);
            let mut out = vec![0.0; u.len()];
            self.read(Path::fastest(), (&u, 1.0), Column::Fixed(shape), &mut out, |_, _| ());
            out.iter().all(|value| value.is_finite())
        })
    }
}
