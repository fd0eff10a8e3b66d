//! Room for a block of doubles. It starts on a cache line, so that no vector access straddles two,
//! and each thread reuses its own, so that nothing is allocated or zeroed block after block.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut, Range};

/// Larger buffers are not worth keeping: their blocks take long anyway.
const LARGEST_KEPT: usize = 1 << 13;

thread_local! {
    static SPARE: RefCell<Vec<Vec<f64>>> = const { RefCell::new(Vec::new()) };
}

/// Holds leftovers until it is written.
pub struct Scratch {
    buffer: Vec<f64>,
    range: Range<usize>,
}

impl Scratch {
    pub fn new(len: usize) -> Self {
        let mut buffer = SPARE.with_borrow_mut(Vec::pop).unwrap_or_default();
        if buffer.len() < len + 8 {
            buffer.resize(len + 8, 0.0);
        }
        let start = buffer.as_ptr().align_offset(64).min(8);
        Self { buffer, range: start..start + len }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if self.buffer.len() <= LARGEST_KEPT {
            SPARE.with_borrow_mut(|spare| spare.push(std::mem::take(&mut self.buffer)));
        }
    }
}

impl Deref for Scratch {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.buffer[self.range.clone()]
    }
}

impl DerefMut for Scratch {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.buffer[self.range.clone()]
    }
}
