//! Finds the slice of the unit interval that holds `u`, in constant expected time.
//!
//! This is the guide table of Chen and Asau (1974), with the position of a cell's one edge packed
//! into the cell's entry. One load and one addition then settle nearly every `u`; the rest, in cells
//! with several edges or too close to an edge to tell, get a binary search on the exact edges.

use fearless_simd::{prelude::*, u32x16};

use crate::error::ensure;
use crate::numeric::gather;
use crate::numeric::simd::Path;
use crate::Result;

/// The most uniforms that [`Guide::each_block`] hands over at a time.
const BLOCK: usize = 256;
/// Up to this many slices, comparing with every edge beats a look-up.
const FEW: usize = 8;
const MOST_SLICES: usize = 1 << 27;
/// Marks a cell with several edges.
const UNSURE: u32 = 1 << 31;

pub struct Guide {
    /// The upper end of each slice, which belongs to it. The last is 1.
    edges: Vec<f64>,
    /// For each cell, its first slice shifted left by `fine_bits`, plus the distance from its edge
    /// to its end. Adding the position of `u` in the cell carries just when `u` is past the edge.
    cells: Vec<u32>,
    fine_bits: u32,
    /// The bits of a position: those that pick the cell, and `fine_bits`.
    bits: u32,
}

/// `u` in fixed point. Monotone in `u`, which is all that the comparisons rely on.
#[inline(always)]
fn position(u: f64, bits: u32) -> u32 {
    let fraction = (1.0 + u).to_bits().wrapping_sub(1f64.to_bits());
    ((fraction >> (52 - bits)) as u32).min((1 << bits) - 1)
}

impl Guide {
    /// `bulk` spends more set-up and memory on fewer searches.
    pub fn new(edges: Vec<f64>, bulk: bool) -> Result<Self> {
        let ordered = edges.first().is_some_and(|&e| e >= -1.0) && edges.is_sorted();
        ensure(
            ordered && edges.last() == Some(&1.0) && edges.len() <= MOST_SLICES,
            "its cumulative probabilities do not rise to 1",
        )?;
        let slice_bits = (edges.len() + 1).next_power_of_two().ilog2();
        let cell_bits = match (edges.len() <= FEW, bulk) {
            (true, _) => 0,
            (_, true) => (slice_bits + 3).clamp(12, slice_bits.max(18)),
            (_, false) => slice_bits,
        };
        let fine_bits = 31 - slice_bits.max(cell_bits);
        let bits = cell_bits + fine_bits;
        let last_fine = (1 << fine_bits) - 1;
        let mut cells: Vec<u32> = Vec::with_capacity(1 << cell_bits);
        for (slice, &edge) in (0u32..).zip(&edges) {
            let at = position(edge.max(0.0), bits);
            let cell = (at >> fine_bits) as usize;
            if cell < cells.len() {
                cells[cell] = (cells[cell] & !last_fine) | UNSURE;
            } else {
                cells.resize(cell, slice << fine_bits);
                cells.push((slice << fine_bits) + (last_fine - (at & last_fine)));
            }
        }
        Ok(Self { edges, cells, fine_bits, bits })
    }

    pub fn edges(&self) -> &[f64] {
        &self.edges
    }

    /// Sets each of `slices` to the first slice whose edge is at least the matching `u`.
    pub fn locate(&self, path: Path, u: &[f64], slices: &mut [u32]) {
        if self.edges.len() <= FEW {
            vectorize!(path, self.compare(u, slices));
        } else {
            for (u, slices) in u.chunks(BLOCK).zip(slices.chunks_mut(BLOCK)) {
                with_vectors!(path, simd => self.look_up(path, simd, u, slices));
            }
        }
    }

    /// Calls `work(u, slices, out)` on pieces small enough to stay in the nearest cache.
    #[inline(always)]
    pub fn each_block(
        &self,
        path: Path,
        u: &[f64],
        out: &mut [f64],
        mut work: impl FnMut(&[f64], &[u32], &mut [f64]),
    ) {
        let mut slices = [0; BLOCK];
        for (u, out) in u.chunks(BLOCK).zip(out.chunks_mut(BLOCK)) {
            let slices = &mut slices[..u.len()];
            self.locate(path, u, slices);
            work(u, slices, out);
        }
    }

    #[inline(always)]
    fn compare(&self, u: &[f64], slices: &mut [u32]) {
        #[inline(always)]
        fn count<const N: usize>(edges: &[f64], u: &[f64], slices: &mut [u32]) {
            let edges: [f64; N] = std::array::from_fn(|i| edges.get(i).copied().unwrap_or(1.0));
            for (slice, &u) in slices.iter_mut().zip(u) {
                *slice = edges.iter().map(|&edge| u32::from(u > edge)).sum();
            }
        }
        match self.edges.len() {
            ..=3 => count::<2>(&self.edges, u, slices),
            4..=5 => count::<4>(&self.edges, u, slices),
            _ => count::<{ FEW - 1 }>(&self.edges, u, slices),
        }
    }

    /// For at most [`BLOCK`] uniforms.
    #[inline(always)]
    fn look_up<S: Simd>(&self, path: Path, simd: S, u: &[f64], slices: &mut [u32]) {
        let (bits, fine_bits) = (self.bits, self.fine_bits);
        let last_fine = (1 << fine_bits) - 1;
        let whole = u.len() / 16 * 16;
        let mut positions = [0; BLOCK];
        for (at, &u) in positions.iter_mut().zip(&u[..whole]) {
            *at = position(u, bits);
        }
        gather::words(path, &self.cells, &positions[..whole], fine_bits, slices);
        let mut unsure = [[0u16; 4]; BLOCK / 64];
        let blocks = slices.as_chunks_mut().0.iter_mut().zip(positions.as_chunks().0);
        for ((entries, at), unsure) in blocks.zip(unsure.as_flattened_mut()) {
            let sum = u32x16::load_array_ref(simd, entries)
                + (u32x16::load_array_ref(simd, at) & last_fine);
            *unsure = (sum & (UNSURE | last_fine)).simd_ge(last_fine).to_bitmask() as u16;
            (sum >> fine_bits).store_array(entries);
        }
        for (start, parts) in (0..).step_by(64).zip(unsure) {
            let mut mask = parts.iter().rev().fold(0, |mask, &part| mask << 16 | u64::from(part));
            while mask != 0 {
                let i = start + mask.trailing_zeros() as usize;
                slices[i] = self.search(u[i]);
                mask &= mask - 1;
            }
        }
        for (slice, &u) in slices.iter_mut().zip(u).skip(whole) {
            *slice = self.search(u);
        }
    }

    #[inline(always)]
    fn search(&self, u: f64) -> u32 {
        let cell = (position(u, self.bits) >> self.fine_bits) as usize;
        let first_slice = |entry: &u32| ((entry & !UNSURE) >> self.fine_bits) as usize;
        let from = first_slice(&self.cells[cell]);
        let to = self.cells.get(cell + 1).map_or(self.edges.len() - 1, first_slice);
        (from + self.edges[from..to].partition_point(|&edge| edge < u)) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::uniform::{Source, Stream};

    #[test]
    fn agrees_with_binary_search_at_and_around_every_edge() {
        for count in [1, 2, 3, 5, 8, 9, 100, 5000] {
            for power in [1, 30] {
                let mut random = vec![0.0; count + 20_000];
                Stream::new(1, 0).fill(Path::Portable, &mut random).unwrap();
                let mut edges: Vec<f64> = random[1..count].iter().map(|u| u.powi(power)).collect();
                edges.push(1.0);
                edges.sort_by(f64::total_cmp);
                let near = edges.iter().flat_map(|&e| [e.next_down(), e, e.next_up()]);
                let u: Vec<f64> =
                    near.chain(random).chain([0.0]).map(|u| u.clamp(0.0, 1.0)).collect();
                for (path, bulk) in Path::available().flat_map(|p| [(p, true), (p, false)]) {
                    let mut got = vec![0; u.len()];
                    Guide::new(edges.clone(), bulk).unwrap().locate(path, &u, &mut got);
                    for (&u, &got) in u.iter().zip(&got) {
                        assert_eq!(got as usize, edges.partition_point(|&e| e < u));
                    }
                }
            }
        }
    }

    #[test]
    fn refuses_edges_that_do_not_rise_to_one() {
        for edges in [vec![], vec![0.5], vec![0.7, 0.2, 1.0], vec![f64::NAN, 1.0]] {
            assert!(Guide::new(edges, false).is_err());
        }
    }
}
