//! The standard normal quantile, by the rational approximations of Wichura (1988, AS 241).
//!
//! Every uniform goes through the central formula. The 15% in the tails are then packed together,
//! so that their logarithms and square roots are taken on full vectors too.
// The coefficients stand as published.
#![allow(clippy::excessive_precision)]

use crate::numeric::math::{lesser, ln, polynomial, select};
use crate::numeric::scratch::Scratch;
use crate::numeric::simd::Path;

type Rational = [[f64; 8]; 2];

#[rustfmt::skip]
const CENTRE: Rational = [
    [3.387132872796366608, 133.14166789178437745, 1971.5909503065514427, 13731.693765509461125,
     45921.953931549871457, 67265.770927008700853, 33430.575583588128105, 2509.0809287301226727],
    [1.0, 42.313330701600911252, 687.1870074920579083, 5394.1960214247511077,
     21213.794301586595867, 39307.89580009271061, 28729.085735721942674, 5226.495278852854561],
];
#[rustfmt::skip]
const TAIL: Rational = [
    [1.42343711074968357734, 4.6303378461565452959, 5.7694972214606914055, 3.64784832476320460504,
     1.27045825245236838258, 0.24178072517745061177, 0.0227238449892691845833, 7.7454501427834140764e-4],
    [1.0, 2.05319162663775882187, 1.6763848301838038494, 0.68976733498510000455,
     0.14810397642748007459, 0.0151986665636164571966, 5.475938084995344946e-4, 1.05075007164441684324e-9],
];
#[rustfmt::skip]
const FAR_TAIL: Rational = [
    [6.6579046435011037772, 5.4637849111641143699, 1.7848265399172913358, 0.29656057182850489123,
     0.026532189526576123093, 0.0012426609473880784386, 2.71155556874348757815e-5, 2.01033439929228813265e-7],
    [1.0, 0.59983220655588793769, 0.13692988092273580531, 0.0148753612908506148525,
     7.868691311456132591e-4, 1.8463183175100546818e-5, 1.4215117583164458887e-7, 2.04426310338993978564e-15],
];

const HALF_CENTRE: f64 = 0.425;
const PIECE: usize = 1024;
/// The tails' values are worked out in whole multiples of this, to spare a scalar remainder.
const ROUND: usize = 8;

#[inline(always)]
fn rational<const F: bool>(x: f64, [top, bottom]: &Rational) -> f64 {
    polynomial::<F>(x, top) / polynomial::<F>(x, bottom)
}

#[inline(always)]
fn centre<const F: bool>(u: &[f64], out: &mut [f64]) {
    for (z, u) in out.iter_mut().zip(u) {
        let q = u - 0.5;
        *z = q * rational::<F>(0.180625 - q * q, &CENTRE);
    }
}

/// Replaces uniforms in the tails with their quantiles.
#[inline(always)]
fn tails<const F: bool>(values: &mut [f64]) {
    let mut deepest = 0u64;
    for value in values.iter_mut() {
        let depth = (-ln::<F>(lesser(*value, 1.0 - *value))).sqrt();
        deepest = deepest.max(depth.to_bits());
        *value = depth.copysign(*value - 0.5);
    }
    if f64::from_bits(deepest) <= 5.0 {
        for value in values {
            *value = rational::<F>(value.abs() - 1.6, &TAIL).copysign(*value);
        }
        return;
    }
    for value in values {
        let depth = value.abs();
        let near = rational::<F>(depth - 1.6, &TAIL);
        let far = select(depth.is_finite(), rational::<F>(depth - 5.0, &FAR_TAIL), depth);
        *value = select(depth <= 5.0, near, far).copysign(*value);
    }
}

#[inline(always)]
fn by_index<const F: bool>(u: &[f64], out: &mut [f64]) {
    centre::<F>(u, out);
    let mut places = [0u16; PIECE];
    let mut count = 0;
    for (i, u) in u.iter().enumerate() {
        places[count % PIECE] = i as u16;
        count += usize::from((u - 0.5).abs() > HALF_CENTRE);
    }
    let packed = &mut *Scratch::new(PIECE + ROUND);
    packed[count..count + ROUND].fill(0.01);
    for (to, &i) in packed.iter_mut().zip(&places[..count]) {
        *to = u[usize::from(i)];
    }
    tails::<F>(&mut packed[..count.next_multiple_of(ROUND)]);
    for (&z, &i) in packed.iter().zip(&places[..count]) {
        out[usize::from(i)] = z;
    }
}

/// Packs the tails with AVX-512's compress and expand instructions.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn by_compression(simd: fearless_simd::Avx512, u: &[[f64; 8]], out: &mut [[f64; 8]]) {
    use fearless_simd::{f64x8, mask64x8, prelude::*};
    centre::<true>(u.as_flattened(), out.as_flattened_mut());
    let packed = &mut *Scratch::new(PIECE + 8);
    let mut masks = [0u8; PIECE / 8];
    let mut count = 0;
    for (u, mask) in u.iter().zip(&mut masks) {
        let u = f64x8::load_array_ref(simd, u);
        let in_tail = (u - 0.5).abs().simd_gt(HALF_CENTRE);
        u.compress(in_tail).store_slice(&mut packed[count..count + 8]);
        *mask = in_tail.to_bitmask() as u8;
        count += mask.count_ones() as usize;
    }
    packed[count..count + 8].fill(0.01);
    tails::<true>(&mut packed[..count.next_multiple_of(ROUND)]);
    count = 0;
    for (out, &mask) in out.iter_mut().zip(&masks) {
        f64x8::from_slice(simd, &packed[count..count + 8])
            .expand_merge(
                mask64x8::from_bitmask(simd, mask.into()),
                f64x8::load_array_ref(simd, out),
            )
            .store_array(out);
        count += mask.count_ones() as usize;
    }
}

/// One value, with the bits that it has in a vector.
#[inline(always)]
fn alone<const F: bool>(u: &f64, z: &mut f64) {
    if (u - 0.5).abs() > HALF_CENTRE {
        *z = *u;
        tails::<F>(std::slice::from_mut(z));
    } else {
        centre::<F>(std::slice::from_ref(u), std::slice::from_mut(z));
    }
}

pub fn quantiles(path: Path, u: &[f64], out: &mut [f64]) {
    let (u, last_u) = u.split_at(u.len() - u.len() % ROUND);
    let (out, last_out) = out.split_at_mut(u.len());
    for (u, out) in u.chunks(PIECE).zip(out.chunks_mut(PIECE)) {
        match path {
            #[cfg(target_arch = "x86_64")]
            Path::Avx512(simd) => {
                vectorize!(@on simd, _FUSED => {
                    by_compression(simd, u.as_chunks().0, out.as_chunks_mut().0)
                });
            }
            _ => vectorize!(path, F => by_index::<F>(u, out)),
        }
    }
    vectorize!(path, F => for (u, z) in last_u.iter().zip(last_out) {
        alone::<F>(u, z);
    });
}
