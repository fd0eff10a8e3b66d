//! R's own generator as a source: the numbers `runif()` gives, and the state it leaves.

use std::cell::RefCell;

use variates_engine::core::uniform::{Mersenne, Source};
use variates_engine::numeric::simd::Path;
use variates_engine::{Error, Result};

use crate::r;

/// The length of `.Random.seed` under Mersenne-Twister.
const SEED_LENGTH: usize = 626;

#[derive(Default)]
struct State {
    /// The code of the kinds, and the twister, while they are ahead of `.Random.seed`.
    held: Option<(i32, Mersenne)>,
    /// The start of the seed that was last read.
    last_read: Option<[i32; 9]>,
}

#[derive(Default)]
pub struct Generator(RefCell<State>);

/// Whether the first element of `.Random.seed` names Mersenne-Twister. Its higher digits name the
/// methods of `rnorm()`, `sample()` and `rbinom()`, which change no uniform.
fn is_mersenne(code: i32) -> bool {
    code % 100 == 3
}

impl Generator {
    /// Brings `.Random.seed` up to date. Must come before R runs any code, which may draw too.
    pub fn publish(&self) -> Result<()> {
        let state = &mut *self.0.borrow_mut();
        let Some((code, twister)) = &state.held else {
            return Ok(());
        };
        let mut seed = [*code; SEED_LENGTH];
        twister.write_state(&mut seed[1..]);
        state.held = None;
        r::set_seed(&seed)
    }

    /// The current `.Random.seed`, which is made if there is none yet.
    pub fn snapshot(&self) -> Result<Vec<i32>> {
        self.publish()?;
        if r::with_seed(<[i32]>::is_empty)? {
            r::uniforms(&mut [])?;
        }
        r::with_seed(<[i32]>::to_vec)
    }

    /// As [`Self::snapshot`], if the generator can be put back there. A user-supplied one (kind 5) need
    /// not keep its state in `.Random.seed`.
    pub fn rewindable(&self) -> Result<Option<Vec<i32>>> {
        Ok(Some(self.snapshot()?).filter(|seed| seed.first().is_some_and(|code| code % 100 != 5)))
    }

    pub fn restore(&self, seed: &[i32]) -> Result<()> {
        *self.0.borrow_mut() = State::default();
        r::set_seed(seed)
    }
}

impl Source for &Generator {
    fn is_interior(&self) -> bool {
        self.0.borrow().held.is_some()
    }

    fn fill(&mut self, path: Path, out: &mut [f64]) -> Result<()> {
        let state = &mut *self.0.borrow_mut();
        if state.held.is_none() {
            let mark = r::with_seed(|seed| {
                if let Some((&code, rest)) =
                    seed.split_first().filter(|(&code, _)| is_mersenne(code))
                {
                    state.held = Mersenne::from_state(rest).map(|twister| (code, twister));
                }
                // Knuth's generators keep their position last, and the twister first.
                let last = seed.len().checked_sub(1).filter(|&last| last > 0)?;
                Some(std::array::from_fn(|i| seed[if i < 8 { i.min(last) } else { last }]))
            })?;
            if mark.is_some() && mark == state.last_read {
                return Err(Error::Input(
                    "Your function resets R's generator, as set.seed() does, so the draws would \
                     repeat. Remove the reset, or give `seed`."
                        .into(),
                ));
            }
            state.last_read = mark;
        }
        match &mut state.held {
            Some((_, twister)) => twister.fill(path, out),
            None => r::uniforms(out),
        }
    }
}
