//! Moves blocks from a source through a sampler into the result, on one thread or several.

mod distribution;
pub mod points;
pub mod rejection;

pub use distribution::Variates;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::Mutex;
use std::thread;

use crate::core::uniform::{Seekable, Source};
use crate::core::Sampler;
use crate::function::Context;
use crate::function::{Host, Offline};
use crate::numeric::column::{Draws, BLOCK};
use crate::numeric::math::ROUNDER;
use crate::numeric::scratch::Scratch;
use crate::numeric::simd::Path;
use crate::{Error, Result};

/// Uniforms in a block for the host's functions, which cost microseconds a call.
pub(crate) const CALLBACK_BLOCK: usize = 1 << 15;
/// Uniforms in a share: what a thread takes at a time, and what passes between polls.
const SHARE: usize = 1 << 18;

/// An element of the result.
pub trait Cell: Copy + Send {
    /// Returns whether all the values fit.
    fn store(path: Path, values: &[f64], cells: &mut [Self]) -> bool;

    /// The cells themselves, if a sampler can write straight into them.
    fn as_doubles(cells: &mut [Self]) -> Option<&mut [f64]>;
}

impl Cell for f64 {
    fn store(_: Path, values: &[f64], cells: &mut [Self]) -> bool {
        cells.copy_from_slice(values);
        true
    }

    fn as_doubles(cells: &mut [Self]) -> Option<&mut [f64]> {
        Some(cells)
    }
}

/// For laws whose values are all whole numbers.
impl Cell for i32 {
    fn store(path: Path, values: &[f64], cells: &mut [Self]) -> bool {
        vectorize!(path, {
            let mut fit = true;
            for (cell, value) in cells.iter_mut().zip(values) {
                *cell = (value + ROUNDER).to_bits() as i32;
                fit &= value.abs() <= f64::from(i32::MAX);
            }
            fit
        })
    }

    fn as_doubles(_: &mut [Self]) -> Option<&mut [f64]> {
        None
    }
}

/// A run of draws: the index of its first, and its part of each column of the result.
struct Share<'a, T> {
    first: usize,
    columns: Vec<&'a mut [T]>,
}

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub sampler: &'a dyn Sampler,
    pub path: Path,
    /// Whether each second draw takes one minus the uniforms of the draw before it.
    pub antithetic: bool,
    /// The index of the first draw, for parameters that recycle.
    pub first: usize,
}

impl<'a> Job<'a> {
    pub fn new(sampler: &'a dyn Sampler, path: Path) -> Self {
        Self { sampler, path, antithetic: false, first: 0 }
    }

    /// Fills `out`, a column-major matrix with a row for each draw, reading `source` in order.
    pub fn in_order<T: Cell>(
        &self,
        source: &mut dyn Source,
        host: &mut dyn Host,
        out: &mut [T],
    ) -> Result<()> {
        if self.sampler.width() == 1 && out.len() <= BLOCK / 4 && self.sampler.uniforms() <= 4 {
            // One block, for which even a list of the columns would be a noticeable cost.
            return self.fill(0, &mut [out], source, host, None);
        }
        for mut share in self.shares(out) {
            if share.first > 0 {
                host.poll()?;
            }
            self.fill(share.first, &mut share.columns, source, host, None)?;
        }
        Ok(())
    }

    /// As [`Self::in_order`], with the same result, on up to `threads` threads.
    ///
    /// The threads end before this returns, so a later `fork()` inherits no pool. The calling thread
    /// works too, and alone talks to the host: it redoes the rare block that a worker gives back.
    pub fn in_parallel<T: Cell>(
        &self,
        uniforms: &dyn Seekable,
        threads: usize,
        host: &mut dyn Host,
        out: &mut [T],
    ) -> Result<()> {
        let count = (out.len() / self.sampler.width()).div_ceil(self.share_rows());
        let threads = threads.min(count);
        if threads <= 1 || self.sampler.calls_back() {
            return self.in_order(&mut *uniforms.at(0), host, out);
        }
        let queue = Mutex::new(self.shares(out));
        let stop = AtomicBool::new(false);
        // Neighbouring shares meet inside a huge page, which two threads would both fault in and
        // clear. So a thread claims several in a row while plenty are left.
        let claim = || {
            let mut queue = queue.lock().ok().filter(|_| !stop.load(Relaxed))?;
            let count = queue.len().div_ceil(2 * threads).min(8);
            (count > 0).then(|| queue.by_ref().take(count).collect::<Vec<_>>())
        };
        let claimed = || std::iter::from_fn(claim).flatten().take_while(|_| !stop.load(Relaxed));
        let run = |first: usize,
                   columns: &mut [&mut [T]],
                   host: &mut dyn Host,
                   failed: Option<&mut Vec<_>>| {
            let fresh_rows = first >> u32::from(self.antithetic);
            let position = fresh_rows as u64 * self.sampler.uniforms() as u64;
            self.fill(first, columns, &mut *uniforms.at(position), host, failed)
        };
        let work = || {
            let mut unfinished = Vec::new();
            for mut share in claimed() {
                let mut blocks = Vec::new();
                if run(share.first, &mut share.columns, &mut Offline, Some(&mut blocks)).is_err() {
                    blocks.clear();
                    blocks.push(0..share.columns[0].len());
                }
                if !blocks.is_empty() {
                    unfinished.push((share, blocks));
                }
            }
            unfinished
        };
        thread::scope(|scope| {
            // A thread that the system refuses only leaves more work for the others.
            let workers: Vec<_> = (1..threads)
                .filter_map(|_| thread::Builder::new().spawn_scoped(scope, work).ok())
                .collect();
            let mut run_here = |share: &mut Share<T>, rows: Range<usize>| {
                let mut columns: Vec<_> =
                    share.columns.iter_mut().map(|c| &mut c[rows.clone()]).collect();
                run(share.first + rows.start, &mut columns, host, None).and_then(|()| host.poll())
            };
            let mut outcome = claimed().try_for_each(|mut share| {
                let rows = 0..share.columns[0].len();
                run_here(&mut share, rows)
            });
            // An empty queue is no reason to stop: a worker may still hold shares that it claimed.
            stop.store(outcome.is_err(), Relaxed);
            for worker in workers {
                let unfinished = worker.join().map_err(|_| {
                    Error::Input("A worker thread failed. Please report this as a bug.".into())
                });
                outcome = outcome.and_then(|()| {
                    unfinished?.into_iter().try_for_each(|(mut share, blocks)| {
                        blocks.into_iter().try_for_each(|rows| run_here(&mut share, rows))
                    })
                });
            }
            outcome
        })
    }

    /// An even number, so that no block or share splits an antithetic pair.
    fn block_rows(&self) -> usize {
        let k = self.sampler.uniforms();
        let rows = if self.sampler.calls_back() {
            CALLBACK_BLOCK / k
        } else {
            (SHARE / k).min(if k <= 4 { BLOCK } else { BLOCK / 4 })
        };
        rows.max(1).next_multiple_of(2)
    }

    fn share_rows(&self) -> usize {
        let cost = self.sampler.uniforms() * self.sampler.width().div_ceil(16);
        (SHARE / cost).max(1).next_multiple_of(self.block_rows())
    }

    fn shares<'b, T>(&self, out: &'b mut [T]) -> impl ExactSizeIterator<Item = Share<'b, T>> {
        let n = out.len() / self.sampler.width();
        let rows = self.share_rows();
        let mut columns: Vec<_> = out.chunks_mut(n.max(1)).map(|c| c.chunks_mut(rows)).collect();
        (0..n).step_by(rows).map(move |first| Share {
            first,
            columns: columns.iter_mut().filter_map(Iterator::next).collect(),
        })
    }

    /// Fills `columns`, which start at row `first`. Given `failed`, it notes there the rows of each
    /// block that needs the host, and goes on.
    fn fill<T: Cell>(
        &self,
        first: usize,
        columns: &mut [&mut [T]],
        source: &mut dyn Source,
        host: &mut dyn Host,
        mut failed: Option<&mut Vec<Range<usize>>>,
    ) -> Result<()> {
        let (k, width) = (self.sampler.uniforms(), self.sampler.width());
        let (total, block) = (columns[0].len(), self.block_rows());
        let mut uniforms = Scratch::new(block.min(total) * k);
        let mut values =
            Scratch::new(block.min(total) * width.max(k * usize::from(self.antithetic)));
        let path = self.path;
        for start in (0..total).step_by(block) {
            let rows = block.min(total - start);
            let u = &mut uniforms[..rows * k];
            if self.antithetic {
                let fresh = &mut values[..rows.div_ceil(2) * k];
                source.fill(path, fresh)?;
                vectorize!(path, mirror(fresh, k, u));
            } else {
                source.fill(path, u)?;
            }
            let draws = Draws::From(self.first + first + start);
            let context = &mut Context { path, host, draws, interior: source.is_interior() };
            let outcome = match T::as_doubles(&mut columns[0][start..start + rows]) {
                Some(out) if width == 1 => self.sampler.map(context, u, out),
                _ => {
                    let values = &mut values[..rows * width];
                    self.sampler.map(context, u, values).and_then(|()| {
                        let mut pairs = columns.iter_mut().zip(values.chunks(rows));
                        let fit = pairs
                            .all(|(column, x)| T::store(path, x, &mut column[start..start + rows]));
                        fit.then_some(()).ok_or(Error::Overflow)
                    })
                }
            };
            match (outcome, &mut failed) {
                (Err(Error::NeedsHost), Some(failed)) => failed.push(start..start + rows),
                (outcome, _) => outcome?,
            }
        }
        Ok(())
    }
}

/// Follows each row of `k` uniforms with one minus each.
#[inline(always)]
fn mirror(fresh: &[f64], k: usize, out: &mut [f64]) {
    if k == 1 {
        let (pairs, odd) = out.as_chunks_mut::<2>();
        for (pair, &u) in pairs.iter_mut().zip(fresh) {
            *pair = [u, 1.0 - u];
        }
        odd.copy_from_slice(&fresh[pairs.len()..]);
        return;
    }
    for (pair, row) in out.chunks_mut(2 * k).zip(fresh.chunks(k)) {
        let (same, mirrored) = pair.split_at_mut(k);
        same.copy_from_slice(row);
        for (to, u) in mirrored.iter_mut().zip(row) {
            *to = 1.0 - u;
        }
    }
}
