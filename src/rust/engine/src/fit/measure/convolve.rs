//! A tail of the sum of two curves, at one place: the integral of `T_Y(z - x) dF_X(x)`.
//!
//! As in Korzeń and Jaroszewicz (2014), the integral is split wherever either factor changes its
//! piece, so every cell is smooth. All terms are positive, which keeps far tails accurate.

use std::sync::LazyLock;

use super::curve::Curve;
use super::piece::{Lanes, Piece, Place, Profile, LANES};
use crate::numeric::math::{exp, fma, greater, lesser};
use crate::numeric::quadrature::{gauss, legendre};
use crate::numeric::simd::Path;

/// The most that the logarithm of an offset may change in a cell over which the other factor
/// varies. Past it that variation could hide between the last nodes.
const WIDEST_LOG_RANGE: f64 = 12.0;
/// An offset that changes by less than this factor is integrated evenly.
const EVEN_RATIO: f64 = 3.0;
/// The halvings of one cell. Smooth cells need four or so.
const DEEPEST: usize = 12;

/// Gauss's rule on `[0, 1]`, and the weights that give the last two Legendre coefficients.
struct CheckedGauss {
    nodes: Lanes,
    weights: [Lanes; 3],
}

static RULE: LazyLock<CheckedGauss> = LazyLock::new(|| {
    let rule = const { gauss::<LANES>() };
    let coefficient = |degree: usize| {
        rule.map(|(x, weight)| {
            weight * legendre(degree, 2.0 * x - 1.0)[0] * (2 * degree + 1) as f64
        })
    };
    CheckedGauss {
        nodes: rule.map(|(x, _)| x),
        weights: [0, LANES - 2, LANES - 1].map(coefficient),
    }
});

/// A stretch on which both factors keep their pieces. Each offset is exact at its own piece's ends.
#[derive(Clone, Copy)]
struct Cell {
    pieces: [usize; 2],
    /// The offsets in X's piece and in Y's, at the start and at the end. Their sum is constant.
    corners: [[f64; 2]; 2],
    /// No less than the integral.
    bound: f64,
    halvings: usize,
}

impl Cell {
    /// From the coordinate that has more digits for it.
    fn width(&self) -> f64 {
        let [from, to] = self.corners;
        let size = |k: usize| from[k].abs().max(to[k].abs());
        let k = usize::from(size(1) < size(0));
        (to[k] - from[k]).abs()
    }

    /// The two parts on either side of the place `distance` from one corner.
    fn split(&self, corner: usize, distance: f64) -> [Self; 2] {
        let step = if corner == 0 { distance } else { -distance };
        let middle = [self.corners[corner][0] + step, self.corners[corner][1] - step];
        [[self.corners[0], middle], [middle, self.corners[1]]]
            .map(|corners| Self { corners, ..*self })
    }
}

/// How to integrate over a cell, measuring from one of its corners.
enum Layout {
    /// With even nodes, or with geometric ones in one offset over a range of its logarithm.
    Nodes(usize, Option<(usize, f64)>),
    /// No one spacing serves, so the cell is first split at this distance.
    Split(usize, f64),
}

pub struct Convolution<'a> {
    x: &'a Curve,
    y: &'a Curve,
    /// The relative error allowed.
    tolerance: f64,
    path: Path,
    cells: Vec<Cell>,
}

impl<'a> Convolution<'a> {
    pub fn new(x: &'a Curve, y: &'a Curve, tolerance: f64) -> Self {
        Self { x, y, tolerance, path: Path::fastest(), cells: Vec::new() }
    }

    /// The tail, and the work that it took.
    pub fn tail(&mut self, z: Place, upper: bool) -> (f64, usize) {
        let mut total = self.walk(z, upper);
        for side in 0..2 {
            let (place, mass) = self.x.reach(side);
            let rest = z.plus(-place.anchor);
            total +=
                mass * self.y.tail(Place { offset: rest.offset - place.offset, ..rest }, upper);
        }
        let mut work = self.x.pieces.len() + self.y.pieces.len();
        // The largest go first, so that the total soon shows which cells cannot matter.
        self.cells.sort_unstable_by(|a, b| a.bound.total_cmp(&b.bound));
        while let Some(cell) = self.cells.pop() {
            if cell.bound <= 1e-3 * self.tolerance * total {
                break;
            }
            let (corner, log_range) = match self.layout(&cell) {
                Layout::Nodes(corner, log_range) => (corner, log_range),
                Layout::Split(corner, distance) => {
                    self.cells.extend(cell.split(corner, distance));
                    continue;
                }
            };
            work += LANES;
            let [value, null, other] =
                vectorize!(self.path, F => self.integrate::<F>(&cell, corner, log_range, upper));
            // The rule's degree is twice that of these terms, so its relative error is their
            // square.
            let last_terms = null.abs() + other.abs();
            let error = last_terms * (100.0 * last_terms / value.abs()).min(1.0);
            if error <= self.tolerance * (total + value) || cell.halvings == DEEPEST {
                total += value;
            } else {
                let distance = match log_range {
                    Some((k, range)) => cell.corners[corner][k].abs() * (range / 2.0).exp_m1(),
                    None => cell.width() / 2.0,
                };
                self.cells
                    .extend(Cell { halvings: cell.halvings + 1, ..cell }.split(corner, distance));
            }
        }
        (total, work)
    }

    /// Lists the cells, and returns the sum over those on which Y's tail is constant.
    fn walk(&mut self, z: Place, upper: bool) -> f64 {
        let (xs, ys) = (&self.x.pieces, &self.y.pieces);
        let offsets_sum = |i: usize, j: usize| z.plus(-xs[i].anchor).offset_from(ys[j].anchor);
        // Whether a + b is at most `sum`. The larger is taken off first, which is then exact.
        let within =
            |sum: f64, a: f64, b: f64| if a.abs() > b.abs() { sum - a >= b } else { sum - b >= a };
        let (mut i, mut j) = (1, ys.len() - 1);
        while j > 0 && !within(offsets_sum(i, j), xs[i].offsets[0], ys[j].offsets[0]) {
            j -= 1;
        }
        let mut from =
            [xs[i].offsets[0], (offsets_sum(i, j) - xs[i].offsets[0]).min(ys[j].offsets[1])];
        let mut total = 0.0;
        self.cells.clear();
        while i < xs.len() - 1 {
            let (x, y, sum) = (&xs[i], &ys[j], offsets_sum(i, j));
            let x_ends = j == 0 || within(sum, x.offsets[1], y.offsets[0]);
            let to = if x_ends {
                [x.offsets[1], (sum - x.offsets[1]).max(y.offsets[0]).min(from[1])]
            } else {
                [(sum - y.offsets[0]).max(from[0]).min(x.offsets[1]), y.offsets[0]]
            };
            let tails = y.tails.map(|tail| self.y.turned(y, tail, upper));
            if y.mass() <= 1e-3 * self.tolerance * tails[0] {
                total += tails[0] * (x.tail(to[0]) - x.tail(from[0])).abs();
            } else {
                let bound = x.mass() * tails[0].max(tails[1]);
                self.cells.push(Cell { pieces: [i, j], corners: [from, to], bound, halvings: 0 });
            }
            if x_ends {
                i += 1;
                from = [xs[i].offsets[0], to[1]];
            } else {
                j -= 1;
                from = [to[0], ys[j].offsets[1]];
            }
        }
        total
    }

    fn pieces(&self, cell: &Cell) -> [&'a Piece; 2] {
        [&self.x.pieces[cell.pieces[0]], &self.y.pieces[cell.pieces[1]]]
    }

    fn layout(&self, cell: &Cell) -> Layout {
        let (pieces, width) = (self.pieces(cell), cell.width());
        let near = [0, 1].map(|k| usize::from(cell.corners[1][k].abs() < cell.corners[0][k].abs()));
        let least = [0, 1].map(|k| cell.corners[near[k]][k].abs());
        let growth =
            [0, 1].map(
                |k| if pieces[k].shape == Profile::Geometric { width / least[k] } else { 0.0 },
            );
        let k = usize::from(growth[1] > growth[0]);
        if growth[k] < EVEN_RATIO - 1.0 {
            return Layout::Nodes(near[k], None);
        }
        if near[0] != near[1] && growth[1 - k] > EVEN_RATIO - 1.0 {
            return Layout::Split(0, width / 2.0);
        }
        let range = growth[k].ln_1p();
        let other = pieces[1 - k];
        let scale = if other.shape == Profile::Geometric { least[1 - k] } else { other.width() };
        if range > 1.1 * WIDEST_LOG_RANGE && width > f64::EPSILON * scale {
            return Layout::Split(near[k], width * (-WIDEST_LOG_RANGE).exp());
        }
        Layout::Nodes(near[k], Some((k, range)))
    }

    /// The integral over a cell, and the integrand's last two Legendre coefficients.
    #[inline(always)]
    fn integrate<const F: bool>(
        &self,
        cell: &Cell,
        corner: usize,
        log_range: Option<(usize, f64)>,
        upper: bool,
    ) -> [f64; 3] {
        let (rule, pieces, start) = (&*RULE, self.pieces(cell), cell.corners[corner]);
        let (mut distances, mut steps) = ([0.0; LANES], [cell.width(); LANES]);
        if let Some((k, range)) = log_range {
            for i in 0..LANES {
                let size = start[k].abs() * exp::<F>(range * rule.nodes[i]);
                (distances[i], steps[i]) = (size - start[k].abs(), size * range);
            }
        } else {
            for i in 0..LANES {
                distances[i] = steps[i] * rule.nodes[i];
            }
        }
        let mut offsets = [[0.0; LANES]; 2];
        for k in 0..2 {
            let (sign, [low, high]) = (if k == corner { 1.0 } else { -1.0 }, pieces[k].offsets);
            for i in 0..LANES {
                offsets[k][i] = lesser(greater(fma::<F>(sign, distances[i], start[k]), low), high);
            }
        }
        let mut terms = pieces[0].masses_at::<F>(&offsets[0], &steps);
        let tails = pieces[1].tails_at::<F>(&offsets[1]);
        let (base, sign) = if pieces[1].upper == upper { (0.0, 1.0) } else { (self.y.mass, -1.0) };
        for i in 0..LANES {
            terms[i] *= fma::<F>(sign, tails[i], base);
        }
        let mut sums = [0.0; 3];
        for (sum, weights) in sums.iter_mut().zip(&rule.weights) {
            let mut partial = [0.0; 4];
            for i in 0..LANES {
                partial[i % 4] = fma::<F>(weights[i], terms[i], partial[i % 4]);
            }
            *sum = (partial[0] + partial[2]) + (partial[1] + partial[3]);
        }
        sums
    }
}
