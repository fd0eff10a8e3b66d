//! The quantile of the standard exponential, `-ln(1 - u)`.

use crate::numeric::math::standard_exponential;
use crate::numeric::simd::Path;

pub fn quantiles(path: Path, u: &[f64], out: &mut [f64]) {
    #[cfg(target_arch = "x86_64")]
    if let Path::Avx512(simd) = path {
        return avx512::quantiles(simd, u, out);
    }
    lanes!(path, F, out, u, [], |u, []| standard_exponential::<F>(u));
}

/// The plain formula is bound by its division, and two tables of sixteen entries, which fit in
/// registers here, make that needless.
#[cfg(target_arch = "x86_64")]
mod avx512 {
    use std::arch::x86_64::*;
    use std::f64::consts::LN_2;
    use std::sync::LazyLock;

    use fearless_simd::{f64x8, prelude::*, Avx512};

    /// For each sixteenth of `[1, 2)`, the reciprocal of a point in it, and that point's logarithm.
    /// The last point is 2, so that for a small `u` the logarithm cancels the exponent's exactly.
    static TABLES: LazyLock<[[f64; 16]; 2]> = LazyLock::new(|| {
        let reciprocals: [f64; 16] =
            std::array::from_fn(|i| if i == 15 { 0.5 } else { 32.0 / (33 + 2 * i) as f64 });
        [reciprocals, reciprocals.map(|r| if r == 0.5 { LN_2 } else { -r.ln() })]
    });

    fearless_simd::kernel!(
        fn by_eights(simd: Avx512, u: &[[f64; 8]], out: &mut [[f64; 8]]) {
            let load = |x: &[f64]| -> __m512d { f64x8::from_slice(simd, x).into() };
            let [reciprocals, logs] = TABLES.each_ref().map(|t| [load(&t[..8]), load(&t[8..])]);
            let one = _mm512_set1_pd(1.0);
            for (out, u) in out.iter_mut().zip(u) {
                let u = load(u);
                let rest = _mm512_sub_pd(one, u);
                let mantissa = _mm512_getmant_pd::<_MM_MANT_NORM_1_2, _MM_MANT_SIGN_ZERO>(rest);
                let index = _mm512_srli_epi64::<48>(_mm512_castpd_si512(mantissa));
                let pick = |[low, high]: [__m512d; 2]| _mm512_permutex2var_pd(low, index, high);
                // With |r| <= 1/32, ten terms of ln(1 + r) are good to 1e-16.
                let r = _mm512_fmsub_pd(mantissa, pick(reciprocals), one);
                let mut series = _mm512_set1_pd(-0.1);
                for k in (1..10).rev() {
                    let term = (if k % 2 == 1 { 1.0 } else { -1.0 }) / f64::from(k);
                    series = _mm512_fmadd_pd(series, r, _mm512_set1_pd(term));
                }
                let whole =
                    _mm512_fmadd_pd(_mm512_getexp_pd(rest), _mm512_set1_pd(LN_2), pick(logs));
                // What 1 - u rounded away, as in `standard_exponential`.
                let lost = _mm512_sub_pd(u, _mm512_sub_pd(one, rest));
                let x = _mm512_fnmadd_pd(series, r, _mm512_sub_pd(lost, whole));
                // At 1 - u = 1 the first entry would cancel only to rounding, which swamps a tiny u.
                let x = _mm512_mask_mov_pd(x, _mm512_cmp_pd_mask::<_CMP_EQ_OQ>(rest, one), u);
                f64x8::simd_from(simd, x).store_array(out);
            }
        }
    );

    pub fn quantiles(simd: Avx512, u: &[f64], out: &mut [f64]) {
        let ((u, last_u), (out, last_out)) = (u.as_chunks(), out.as_chunks_mut());
        by_eights(simd, u, out);
        if !last_u.is_empty() {
            // The same instructions, so that a draw does not depend on its place in a block.
            let mut values = [[0.0; 8]];
            by_eights(simd, &[std::array::from_fn(|i| last_u[i % last_u.len()])], &mut values);
            last_out.copy_from_slice(&values[0][..last_u.len()]);
        }
    }
}
