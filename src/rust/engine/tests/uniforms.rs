//! The uniforms that scripts depend on, pinned so that every processor must give the same bits.

use variates_engine::core::uniform::{Mersenne, Source, Stream};
use variates_engine::numeric::simd::Path;

/// The uniforms at these positions, as whole multiples of `2^-bits`.
fn pick<const N: usize>(
    mut source: impl Source,
    path: Path,
    at: [usize; N],
    bits: i32,
) -> [f64; N] {
    let mut u = vec![0.0; 100_000];
    source.fill(path, &mut u).unwrap();
    at.map(|position| u[position] * 2f64.powi(bits))
}

#[test]
fn a_seed_gives_the_uniforms_of_the_first_release() {
    // Within a row of lanes, in the next row, on each side of a chunk's end, and far on.
    let positions = [0, 7, 8, 16_383, 16_384, 99_999];
    let pinned: [(i64, u64, [u64; 6]); 3] = [
        (
            1,
            0,
            [
                3193072951109229,
                6635779014378095,
                6349528170272135,
                4047185064903093,
                3584307572321323,
                2994888292550877,
            ],
        ),
        (
            -7,
            3,
            [
                7748110929236987,
                881295743681037,
                8185691150286887,
                5387718022071767,
                5951367872909881,
                6167274150731895,
            ],
        ),
        (
            20200101,
            1000000,
            [
                1897261480465113,
                3777467414859919,
                4472130382722921,
                3344092839466139,
                5700472962794531,
                835020554113925,
            ],
        ),
    ];
    for path in Path::available() {
        for (seed, stream, want) in pinned {
            let got = pick(Stream::new(seed, stream), path, positions, 53);
            assert_eq!(got, want.map(|whole| whole as f64), "seed {seed} on {}", path.name());
        }
    }
}

/// The state that `set.seed()` leaves: a linear congruential sequence from its 52nd term on.
fn after_set_seed(seed: u32) -> Mersenne {
    let terms = std::iter::successors(Some(seed), |s| Some(s.wrapping_mul(69069).wrapping_add(1)));
    let words = terms.skip(52).take(624).map(|word| word as i32);
    Mersenne::from_state(&std::iter::once(624).chain(words).collect::<Vec<_>>()).unwrap()
}

#[test]
fn the_twister_gives_what_runif_gives_after_set_seed() {
    let positions = [0, 1, 623, 624, 99_999];
    let pinned: [(u32, [u32; 5]); 2] = [
        (1, [1140351025, 1598259979, 586209719, 1395285154, 528771206]),
        (123, [1235136044, 3385744776, 1618414187, 180852692, 364039269]),
    ];
    for path in Path::available() {
        for (seed, want) in pinned {
            let got = pick(after_set_seed(seed), path, positions, 32);
            assert_eq!(got, want.map(f64::from), "seed {seed} on {}", path.name());
        }
    }
}
