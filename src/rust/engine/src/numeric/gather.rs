//! Table look-ups by the vector. The compiler does not emit gather instructions on its own, and
//! their intrinsics take pointers: this is the engine's only `unsafe`.

use crate::numeric::simd::Path;

/// Sets `out[i]` to `table[indices[i] >> shift]`. An index past the end reads the last entry.
pub fn words(path: Path, table: &[u32], indices: &[u32], shift: u32, out: &mut [u32]) {
    let Some(last) = last_index(table) else { return };
    let done = match path {
        Path::Portable => 0,
        #[cfg(target_arch = "x86_64")]
        Path::Avx2(simd) => x86::words_by_eights(simd, table, last, indices, shift, out),
        #[cfg(target_arch = "x86_64")]
        Path::Avx512(simd) => x86::words_by_sixteens(simd, table, last, indices, shift, out),
    };
    for (out, index) in out[done..].iter_mut().zip(&indices[done..]) {
        *out = table[(index >> shift).min(last) as usize];
    }
}

/// As [`words`], with no shift.
pub fn doubles(path: Path, table: &[f64], indices: &[u32], out: &mut [f64]) {
    let Some(last) = last_index(table) else { return };
    let done = match path {
        #[cfg(target_arch = "x86_64")]
        Path::Avx2(simd) => x86::doubles_by_fours(simd, table, last, indices, out),
        #[cfg(target_arch = "x86_64")]
        Path::Avx512(simd) if table.len() <= 8 => x86::few_doubles(simd, table, last, indices, out),
        _ => 0,
    };
    for (out, &index) in out[done..].iter_mut().zip(&indices[done..]) {
        *out = table[index.min(last) as usize];
    }
}

/// An index that is in the table, and that the instructions will not take for negative.
fn last_index<T>(table: &[T]) -> Option<u32> {
    Some(table.len().checked_sub(1)?.min(i32::MAX as usize) as u32)
}

/// Each kernel returns the number of values it wrote. `last` is the table's [`last_index`].
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86 {
    use fearless_simd::{f64x4, f64x8, prelude::*, u32x16, u32x4, u32x8};
    use std::arch::x86_64::*;

    fearless_simd::kernel!(
        pub fn words_by_sixteens(
            simd: Avx512,
            table: &[u32],
            last: u32,
            indices: &[u32],
            shift: u32,
            out: &mut [u32],
        ) -> usize {
            let pairs = out.as_chunks_mut::<16>().0.iter_mut().zip(indices.as_chunks::<16>().0);
            let done = 16 * pairs.len();
            for (out, indices) in pairs {
                let indices = (u32x16::load_array_ref(simd, indices) >> shift).min(last);
                // SAFETY: every index is at most `last`, and so inside the table.
                let found =
                    unsafe { _mm512_i32gather_epi32::<4>(indices.into(), table.as_ptr().cast()) };
                u32x16::simd_from(simd, found).store_array(out);
            }
            done
        }
    );

    fearless_simd::kernel!(
        pub fn words_by_eights(
            simd: Avx2,
            table: &[u32],
            last: u32,
            indices: &[u32],
            shift: u32,
            out: &mut [u32],
        ) -> usize {
            let pairs = out.as_chunks_mut::<8>().0.iter_mut().zip(indices.as_chunks::<8>().0);
            let done = 8 * pairs.len();
            for (out, indices) in pairs {
                let indices = (u32x8::load_array_ref(simd, indices) >> shift).min(last);
                // SAFETY: every index is at most `last`, and so inside the table.
                let found =
                    unsafe { _mm256_i32gather_epi32::<4>(table.as_ptr().cast(), indices.into()) };
                u32x8::simd_from(simd, found).store_array(out);
            }
            done
        }
    );

    fearless_simd::kernel!(
        pub fn doubles_by_fours(
            simd: Avx2,
            table: &[f64],
            last: u32,
            indices: &[u32],
            out: &mut [f64],
        ) -> usize {
            let pairs = out.as_chunks_mut::<4>().0.iter_mut().zip(indices.as_chunks::<4>().0);
            let done = 4 * pairs.len();
            for (out, indices) in pairs {
                let indices = u32x4::load_array_ref(simd, indices).min(last);
                // SAFETY: every index is at most `last`, and so inside the table.
                let found = unsafe { _mm256_i32gather_pd::<8>(table.as_ptr(), indices.into()) };
                f64x4::simd_from(simd, found).store_array(out);
            }
            done
        }
    );

    fearless_simd::kernel!(
        pub fn few_doubles(
            simd: Avx512,
            table: &[f64],
            last: u32,
            indices: &[u32],
            out: &mut [f64],
        ) -> usize {
            let table = f64x8::from_fn(simd, |i| table[i.min(last as usize)]);
            let pairs = out.as_chunks_mut::<8>().0.iter_mut().zip(indices.as_chunks::<8>().0);
            let done = 8 * pairs.len();
            for (out, indices) in pairs {
                let indices =
                    _mm512_cvtepu32_epi64(u32x8::load_array_ref(simd, indices).min(last).into());
                f64x8::simd_from(simd, _mm512_permutexvar_pd(indices, table.into()))
                    .store_array(out);
            }
            done
        }
    );
}
