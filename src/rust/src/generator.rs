//! R's own generator as a source: the numbers `runif()` gives, and the state it leaves.

use std::cell::RefCell;

use variates_engine::simd::Path;
use variates_engine::uniform::{Mersenne, Source};
use variates_engine::{Error, Result};

use crate::r;

/// The length of `.Random.seed` under Mersenne-Twister.
const SEED_LENGTH: usize = 626;

#[derive(Default)]
struct State {
    /// The code of the kinds, and the twister, while they are ahead of `.Random.seed`.
    held: Option<(i32, Mersenne)>,
    /// The start of the seed that was last read.
    last_read: Vec<i32>,
}

#[derive(Default)]
pub struct Generator(RefCell<State>);

/// Whether the first element of `.Random.seed` is valid and names Mersenne-Twister.
fn is_mersenne(code: i32) -> bool {
    code % 100 == 3 && code / 100 % 100 <= 5 && code / 10_000 <= 1
}

impl Generator {
    /// Brings `.Random.seed` up to date. Must come before R runs any code, which may draw too.
    pub fn publish(&self) -> Result<()> {
        let Some((code, twister)) = self.0.borrow_mut().held.take() else {
            return Ok(());
        };
        let mut seed = [code; SEED_LENGTH];
        twister.write_state(&mut seed[1..]);
        r::set_seed(&seed)
    }

    /// The current `.Random.seed`, which is made if there is none yet.
    pub fn snapshot(&self) -> Result<Vec<i32>> {
        self.publish()?;
        if r::get_seed()?.is_empty() {
            r::uniforms(&mut [])?;
        }
        r::get_seed()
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
            let seed = r::get_seed()?;
            // Knuth's generators keep their position last, and the twister first.
            let mark: Vec<i32> = seed.iter().take(8).chain(seed.last()).copied().collect();
            if seed.len() > 1 && mark == state.last_read {
                return Err(Error::Input(
                    "Your function resets R's generator, as set.seed() does, so the draws would \
                     repeat. Remove the reset, or give `seed`."
                        .into(),
                ));
            }
            state.last_read = mark;
            if let Some((&code, rest)) = seed.split_first().filter(|(&code, _)| is_mersenne(code)) {
                state.held = Mersenne::from_state(rest).map(|twister| (code, twister));
            }
        }
        match &mut state.held {
            Some((_, twister)) => twister.fill(path, out),
            None => r::uniforms(out),
        }
    }
}
