//! The uniforms of `seed` and `stream`. **This layout is frozen**: scripts depend on it.
//!
//! Positions come in chunks of 16384. Each chunk has eight xoshiro256++ generators (Blackman and
//! Vigna, 2021), its lanes, which take turns: position `p` is output `(p % 16384) / 8` of lane
//! number `8 (p / 16384) + p % 8`. Eight lanes fill the widest vectors, and fresh lanes for each
//! chunk let any thread start anywhere. A lane's state is [`lane_state`]. An output becomes a uniform
//! by [`Interior`].

use std::convert::Infallible;

use rand::distr::Distribution;
use rand::rand_core::utils::fill_bytes_via_next_word;
use rand::{SeedableRng, TryRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Interior, Seekable, Source};
use crate::numeric::simd::Path;
use crate::Result;

const LANES: usize = 8;
const CHUNK: u64 = 1 << 14;

/// Scrambles `[seed, stream, lane, 0]` with twelve Feistel steps whose round function is the
/// output mix of SplitMix64. The map is one to one, so no two lanes anywhere share a state.
#[inline(always)]
fn lane_state(seed: u64, stream: u64, lane: u64) -> [u64; 4] {
    let mut state = [seed, stream, lane, 0];
    for step in 1..=12 {
        let offset = 0x9e37_79b9_7f4a_7c15_u64.wrapping_mul(step as u64);
        let mut z = state[(step - 1) % 4].wrapping_add(offset);
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        state[step % 4] = state[step % 4].wrapping_add(z ^ (z >> 31));
    }
    state
}

/// One lane by itself.
fn lane(seed: u64, stream: u64, lane: u64) -> Xoshiro256PlusPlus {
    let mut bytes = [0; 32];
    for (bytes, word) in bytes.as_chunks_mut().0.iter_mut().zip(lane_state(seed, stream, lane)) {
        *bytes = word.to_le_bytes();
    }
    Xoshiro256PlusPlus::from_seed(bytes)
}

/// The four state words of the eight lanes.
#[derive(Clone, Copy, Default)]
struct Lanes([[u64; LANES]; 4]);

impl Lanes {
    fn new(seed: u64, stream: u64, chunk: u64) -> Self {
        let states: [[u64; 4]; LANES] =
            std::array::from_fn(|i| lane_state(seed, stream, chunk * LANES as u64 + i as u64));
        Self(std::array::from_fn(|word| states.map(|state| state[word])))
    }

    /// Takes one output from every lane for each row.
    #[inline(always)]
    fn advance<S: fearless_simd::Simd>(&mut self, simd: S, rows: &mut [[f64; LANES]]) {
        use fearless_simd::{f64x8, prelude::*, u64x8};
        let mut a = u64x8::load_array(simd, self.0[0]);
        let mut b = u64x8::load_array(simd, self.0[1]);
        let mut c = u64x8::load_array(simd, self.0[2]);
        let mut d = u64x8::load_array(simd, self.0[3]);
        for row in rows {
            let sum = a + d;
            let word = ((sum << 23) | (sum >> 41)) + a;
            let from_one_to_two = f64x8::from_bits((word >> 12) | 1f64.to_bits());
            (from_one_to_two - (1.0 - f64::EPSILON / 2.0)).store_array(row);
            let shifted = b << 17;
            c ^= a;
            d ^= b;
            b ^= c;
            a ^= d;
            c ^= shifted;
            d = (d << 45) | (d >> 19);
        }
        self.0 = [a.to_array(), b.to_array(), c.to_array(), d.to_array()];
    }
}

#[derive(Clone)]
pub struct Stream {
    seed: u64,
    stream: u64,
    /// The position of the next uniform to give.
    position: u64,
    /// The position that `lanes` would generate next: a multiple of eight.
    generated: u64,
    lanes: Lanes,
    /// The eight uniforms before `generated`, when `position` lies among them.
    row: [f64; LANES],
}

impl Stream {
    pub fn new(seed: i64, stream: u64) -> Self {
        Self {
            seed: seed as u64,
            stream,
            position: 0,
            generated: 0,
            lanes: Lanes::default(),
            row: [0.0; LANES],
        }
    }

    /// Fills as many of `rows` as the current chunk holds, and returns the count of uniforms.
    fn generate(&mut self, path: Path, rows: &mut [[f64; LANES]]) -> usize {
        if self.generated.is_multiple_of(CHUNK) {
            self.lanes = Lanes::new(self.seed, self.stream, self.generated / CHUNK);
        }
        let count = rows.len().min((CHUNK - self.generated % CHUNK) as usize / LANES);
        with_vectors!(path, simd => self.lanes.advance(simd, &mut rows[..count]));
        self.generated += (count * LANES) as u64;
        count * LANES
    }
}

impl Source for Stream {
    fn is_interior(&self) -> bool {
        true
    }

    fn fill(&mut self, path: Path, mut out: &mut [f64]) -> Result<()> {
        if self.generated == 0 && self.position + (out.len() as u64) < LANES as u64 {
            // Too few to fill the vector, so only the lanes that are read are seeded.
            for u in out {
                *u = Interior.sample(&mut lane(self.seed, self.stream, self.position));
                self.position += 1;
            }
            return Ok(());
        }
        while !out.is_empty() {
            let count = if self.position == self.generated && out.len() >= LANES {
                self.generate(path, out.as_chunks_mut().0)
            } else {
                while self.generated <= self.position {
                    let mut rows = [[0.0; LANES]; 16];
                    let wanted = (self.position - self.generated) as usize / LANES + 1;
                    let made = self.generate(path, &mut rows[..wanted.min(16)]);
                    self.row = rows[made / LANES - 1];
                }
                let left = &self.row[self.position as usize % LANES..];
                let count = left.len().min(out.len());
                out[..count].copy_from_slice(&left[..count]);
                count
            };
            self.position += count as u64;
            out = &mut out[count..];
        }
        Ok(())
    }
}

/// A word holds a uniform's 52 bits in its highest, so that [`Interior`] gives the stream's own
/// uniforms back. Its lowest 12 are zero.
impl TryRng for Stream {
    type Error = Infallible;

    fn try_next_u64(&mut self) -> std::result::Result<u64, Infallible> {
        let mut u = [0.0];
        // Only a host's source can fail.
        let _ = self.fill(Path::Portable, &mut u);
        Ok((u[0] + (1.0 - f64::EPSILON / 2.0)).to_bits() << 12)
    }

    fn try_next_u32(&mut self) -> std::result::Result<u32, Infallible> {
        self.try_next_u64().map(|word| (word >> 32) as u32)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> std::result::Result<(), Infallible> {
        fill_bytes_via_next_word(bytes, || self.try_next_u32())
    }
}

impl Seekable for Stream {
    fn at(&self, position: u64) -> Box<dyn Source + '_> {
        Box::new(Self { position, generated: position - position % CHUNK, ..*self })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::Rng;

    #[test]
    fn every_lane_is_the_reference_generator_on_every_path() {
        for path in Path::available() {
            let mut got = vec![0.0; 3 * CHUNK as usize];
            Stream::new(-7, 3).fill(path, &mut got).unwrap();
            for lane in 0..24 {
                let mut reference = super::lane(-7_i64 as u64, 3, lane);
                for step in 0..CHUNK / 8 {
                    let want = ((reference.next_u64() >> 12) as f64 + 0.5) / 2f64.powi(52);
                    assert_eq!(got[(lane / 8 * CHUNK + step * 8 + lane % 8) as usize], want);
                }
            }
        }
    }

    #[test]
    fn uniforms_depend_on_position_alone() {
        let (path, stream) = (Path::fastest(), Stream::new(1, 0));
        let mut whole = vec![0.0; 60_000];
        stream.at(0).fill(path, &mut whole).unwrap();
        for start in [0, 1, 7, 8, 999, 16_383, 16_384, 16_391] {
            for size in [1, 3, 8, 13, 1000, 20_000] {
                let mut got = vec![0.0; 40_000];
                let mut source = stream.at(start as u64);
                for block in got.chunks_mut(size) {
                    source.fill(path, block).unwrap();
                }
                assert_eq!(got, whole[start..start + 40_000]);
            }
        }
    }

    #[test]
    fn as_a_generator_it_gives_the_same_uniforms() {
        let mut whole = vec![0.0; 20_000];
        Stream::new(5, 1).fill(Path::fastest(), &mut whole).unwrap();
        assert!(Interior.sample_iter(Stream::new(5, 1)).take(whole.len()).eq(whole));
    }

    #[test]
    fn neighbouring_seeds_streams_and_lanes_differ_in_half_their_bits() {
        for [seed, stream, lane] in [[1, 0, 0], [0, 1, 0], [0, 0, 1]] {
            for word in 0..4 {
                let state = |i: u64| lane_state(seed * i, stream * i, lane * i)[word];
                let flips: u32 = (0..4096).map(|i| (state(i) ^ state(i + 1)).count_ones()).sum();
                assert!((f64::from(flips) / 4096.0 - 32.0).abs() < 0.3);
            }
        }
    }
}
