//! MT19937 (Matsumoto and Nishimura, 1998), advanced in blocks and scaled as R scales it.

use super::Source;
use crate::numeric::simd::Path;
use crate::Result;

const WORDS: usize = 624;
const LAG: usize = 397;

/// What R gives in place of an exact zero: half of its constant for `1 / (2^32 - 1)`.
const INSTEAD_OF_ZERO: f64 = 0.5 * 2.328_306_437_080_797e-10;

#[derive(Clone)]
pub struct Mersenne {
    words: [u32; WORDS],
    next: usize,
}

impl Mersenne {
    /// From the position followed by the 624 words. `None` for a state that R would first repair.
    pub fn from_state(state: &[i32]) -> Option<Self> {
        let (&next, words) = state.split_first()?;
        let words: &[i32; WORDS] = words.try_into().ok()?;
        let usable = (1..=WORDS as i32).contains(&next) && words.iter().any(|&w| w != 0);
        usable.then(|| Self { words: words.map(|w| w as u32), next: next as usize })
    }

    /// Writes the state in the layout that [`Self::from_state`] reads.
    pub fn write_state(&self, state: &mut [i32]) {
        state[0] = self.next as i32;
        for (to, &word) in state[1..].iter_mut().zip(&self.words) {
            *to = word as i32;
        }
    }

    #[inline(always)]
    fn twist(&mut self) {
        #[inline(always)]
        fn step(word: u32, next: u32, far: u32) -> u32 {
            let joined = (word & 0x8000_0000) | (next & 0x7fff_ffff);
            far ^ (joined >> 1) ^ ((joined & 1).wrapping_neg() & 0x9908_b0df)
        }
        let w = &mut self.words;
        for i in 0..WORDS - LAG {
            w[i] = step(w[i], w[i + 1], w[i + LAG]);
        }
        for i in WORDS - LAG..WORDS - 1 {
            w[i] = step(w[i], w[i + 1], w[i + LAG - WORDS]);
        }
        w[WORDS - 1] = step(w[WORDS - 1], w[0], w[LAG - 1]);
        self.next = 0;
    }

    #[inline(always)]
    fn generate(&mut self, mut out: &mut [f64]) {
        while !out.is_empty() {
            if self.next == WORDS {
                self.twist();
            }
            let count = out.len().min(WORDS - self.next);
            let (now, later) = out.split_at_mut(count);
            for (u, &word) in now.iter_mut().zip(&self.words[self.next..]) {
                let mut y = word ^ (word >> 11);
                y ^= (y << 7) & 0x9d2c_5680;
                y ^= (y << 15) & 0xefc6_0000;
                y ^= y >> 18;
                *u = crate::numeric::math::greater(f64::from(y) / 4_294_967_296.0, INSTEAD_OF_ZERO);
            }
            self.next += count;
            out = later;
        }
    }
}

impl Source for Mersenne {
    fn fill(&mut self, path: Path, out: &mut [f64]) -> Result<()> {
        vectorize!(path, self.generate(out));
        Ok(())
    }
}
