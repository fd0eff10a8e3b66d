//! Inversion by a table of polynomials, one for each slice of the unit interval.

use crate::core::Sampler;
use crate::error::ensure;
use crate::fit::table::Row;
use crate::function::Context;
use crate::numeric::guide::Guide;
use crate::numeric::math::{greater, lesser};
use crate::numeric::simd::Path;
use crate::Result;

pub struct Polynomials {
    guide: Guide,
    rows: Vec<Row>,
    support: [f64; 2],
    /// The probability of the slices left to the host.
    left_out: f64,
}

impl Polynomials {
    /// `rows[i]` serves `edges[i - 1] < u <= edges[i]`.
    pub fn new(edges: Vec<f64>, rows: Vec<Row>, support: [f64; 2], bulk: bool) -> Result<Self> {
        ensure(edges.len() == rows.len(), "its table is cut short")?;
        let left_out = (rows.iter().zip(&edges))
            .filter(|(row, _)| row.0[1].is_nan())
            .map(|(row, edge)| edge - row.0[0])
            .sum();
        Ok(Self { guide: Guide::new(edges, bulk)?, rows, support, left_out })
    }

    #[inline(always)]
    fn one_by_one<const F: bool>(&self, u: &[f64], slices: &[u32], out: &mut [f64]) {
        let [low, high] = self.support;
        for ((x, &u), &slice) in out.iter_mut().zip(u).zip(slices) {
            // This order of operands lets a NaN through.
            *x = lesser(high, greater(low, self.rows[slice as usize].at::<F>(u)));
        }
    }
}

impl Sampler for Polynomials {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let path = context.path;
        self.guide.each_block(path, u, out, |u, slices, out| {
            let done = match path {
                Path::Portable => 0,
                #[cfg(target_arch = "x86_64")]
                Path::Avx2(simd) => x86::by_fours(simd, &self.rows, self.support, u, slices, out),
                #[cfg(target_arch = "x86_64")]
                Path::Avx512(simd) => x86::by_eights(simd, &self.rows, self.support, u, slices, out),
            };
            if done < u.len() {
                vectorize!(path, F => self.one_by_one::<F>(&u[done..], &slices[done..], &mut out[done..]));
            }
        });
        Ok(())
    }

    fn calls_back(&self) -> bool {
        self.left_out > 1e-6
    }
}

/// Loading whole rows and transposing them costs far less than gathering each coefficient.
/// Both kernels return the number of values they wrote.
#[cfg(target_arch = "x86_64")]
mod x86 {
    use super::Row;
    use fearless_simd::{f64x2, f64x4, f64x8, prelude::*};
    use std::arch::x86_64::*;

    fearless_simd::kernel!(
        pub fn by_eights(
            simd: Avx512,
            rows: &[Row],
            support: [f64; 2],
            u: &[f64],
            slices: &[u32],
            out: &mut [f64],
        ) -> usize {
            let (low, high) = (_mm512_set1_pd(support[0]), _mm512_set1_pd(support[1]));
            let even = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
            let odd = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
            let blocks = u.as_chunks::<8>().0.iter().zip(slices.as_chunks::<8>().0);
            for (out, (u, slices)) in out.as_chunks_mut::<8>().0.iter_mut().zip(blocks) {
                let row = |i: usize| &rows[slices[i] as usize].0;
                let rows = [row(0), row(1), row(2), row(3), row(4), row(5), row(6), row(7)];
                let four_columns = |from: usize| {
                    let half = |i: usize| f64x4::from_slice(simd, &rows[i][from..from + 4]).into();
                    let pair =
                        |i| _mm512_insertf64x4::<1>(_mm512_castpd256_pd512(half(i)), half(i + 4));
                    let (a, b, c, d) = (pair(0), pair(1), pair(2), pair(3));
                    let (ab_low, ab_high) = (_mm512_unpacklo_pd(a, b), _mm512_unpackhi_pd(a, b));
                    let (cd_low, cd_high) = (_mm512_unpacklo_pd(c, d), _mm512_unpackhi_pd(c, d));
                    [
                        _mm512_permutex2var_pd(ab_low, even, cd_low),
                        _mm512_permutex2var_pd(ab_high, even, cd_high),
                        _mm512_permutex2var_pd(ab_low, odd, cd_low),
                        _mm512_permutex2var_pd(ab_high, odd, cd_high),
                    ]
                };
                let ([origin, c0, c1, c2], [c3, c4, c5, mut x]) =
                    (four_columns(0), four_columns(4));
                let t = _mm512_sub_pd(f64x8::load_array_ref(simd, u).into(), origin);
                for c in [c5, c4, c3, c2, c1, c0] {
                    x = _mm512_fmadd_pd(x, t, c);
                }
                let x: f64x8<_> = _mm512_min_pd(high, _mm512_max_pd(low, x)).simd_into(simd);
                x.store_array(out);
            }
            u.len() / 8 * 8
        }
    );

    fearless_simd::kernel!(
        pub fn by_fours(
            simd: Avx2,
            rows: &[Row],
            support: [f64; 2],
            u: &[f64],
            slices: &[u32],
            out: &mut [f64],
        ) -> usize {
            let (low, high) = (_mm256_set1_pd(support[0]), _mm256_set1_pd(support[1]));
            let blocks = u.as_chunks::<4>().0.iter().zip(slices.as_chunks::<4>().0);
            for (out, (u, slices)) in out.as_chunks_mut::<4>().0.iter_mut().zip(blocks) {
                let row = |i: usize| &rows[slices[i] as usize].0;
                let rows = [row(0), row(1), row(2), row(3)];
                let two_columns = |from: usize| {
                    let part = |i: usize| f64x2::from_slice(simd, &rows[i][from..from + 2]).into();
                    let a = _mm256_set_m128d(part(2), part(0));
                    let b = _mm256_set_m128d(part(3), part(1));
                    (_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b))
                };
                let ((origin, c0), (c1, c2)) = (two_columns(0), two_columns(2));
                let ((c3, c4), (c5, mut x)) = (two_columns(4), two_columns(6));
                let t = _mm256_sub_pd(f64x4::load_array_ref(simd, u).into(), origin);
                for c in [c5, c4, c3, c2, c1, c0] {
                    x = _mm256_fmadd_pd(x, t, c);
                }
                let x: f64x4<_> = _mm256_min_pd(high, _mm256_max_pd(low, x)).simd_into(simd);
                x.store_array(out);
            }
            u.len() / 4 * 4
        }
    );
}
