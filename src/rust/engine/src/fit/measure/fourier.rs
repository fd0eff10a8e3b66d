//! Convolution of long lists of masses by the fast Fourier transform.

use std::f64::consts::TAU;

type Complex = (f64, f64);

fn times(a: Complex, b: Complex) -> Complex {
    (a.0 * b.0 - a.1 * b.1, a.0 * b.1 + a.1 * b.0)
}

/// Decimation in frequency, which leaves the terms in bit-reversed order. `roots` are the first
/// half of the roots of unity of the order `x.len() * stride`.
fn forward(x: &mut [Complex], roots: &[Complex], stride: usize) {
    let (low, high) = x.split_at_mut(x.len() / 2);
    for (k, (a, b)) in low.iter_mut().zip(&mut *high).enumerate() {
        (*a, *b) = ((a.0 + b.0, a.1 + b.1), times((a.0 - b.0, a.1 - b.1), roots[k * stride]));
    }
    if low.len() > 1 {
        [low, high].into_iter().for_each(|half| forward(half, roots, 2 * stride));
    }
}

/// Undoes [`forward`], but for a factor of the length.
fn backward(x: &mut [Complex], roots: &[Complex], stride: usize) {
    let (low, high) = x.split_at_mut(x.len() / 2);
    if low.len() > 1 {
        [&mut *low, &mut *high].into_iter().for_each(|half| backward(half, roots, 2 * stride));
    }
    for (k, (a, b)) in low.iter_mut().zip(high).enumerate() {
        let turned = times(*b, (roots[k * stride].0, -roots[k * stride].1));
        (*a, *b) = ((a.0 + turned.0, a.1 + turned.1), (a.0 - turned.0, a.1 - turned.1));
    }
}

/// The convolution, in which what cannot be told from rounding is zero, and the mass lost by that.
pub fn convolve(a: &[f64], b: &[f64]) -> (Vec<f64>, f64) {
    let count = a.len() + b.len() - 1;
    let size = count.next_power_of_two().max(2);
    let roots: Vec<Complex> = (0..size / 2)
        .map(|k| (TAU * k as f64 / size as f64).sin_cos())
        .map(|(sin, cos)| (cos, -sin))
        .collect();
    let [mut product, other] = [a, b].map(|masses| {
        let mut terms: Vec<Complex> = masses.iter().map(|&mass| (mass, 0.0)).collect();
        terms.resize(size, (0.0, 0.0));
        forward(&mut terms, &roots, 1);
        terms
    });
    product.iter_mut().zip(other).for_each(|(term, factor)| *term = times(*term, factor));
    backward(&mut product, &roots, 1);
    // The imaginary parts should be zero, so they show the rounding. It is largest at large terms.
    let noise = 4.0 * product.iter().fold(0.0, |most, term| term.1.abs().max(most));
    let lost: f64 = product.iter().filter(|term| term.0 <= noise).map(|term| term.0).sum();
    let kept = |term: &Complex| if term.0 > noise { term.0 / size as f64 } else { 0.0 };
    (product[..count].iter().map(kept).collect(), lost.abs() / size as f64 + f64::EPSILON)
}
