//! Runs many searches side by side, so that the user's function is called on long vectors.
//!
//! Each search is written as if it were alone: an `async` function that waits whenever it needs
//! values. [`together`] gathers what all are waiting for, makes one call, and lets them go on.

use std::cell::RefCell;
use std::future::{poll_fn, Future};
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Poll, Waker};

use super::{Asking, Context, Function};
use crate::Result;

/// The points in one call: enough to hide the cost of a call, and few enough to stay in the cache.
const POINTS: usize = 1 << 13;
/// The searches under way at once, which bounds the memory.
const MOST_OPEN: usize = 2048;

/// One search's way to its function. It holds the points, and then their values.
#[derive(Clone, Default)]
pub struct Asker(Rc<RefCell<Vec<f64>>>);

impl Asker {
    /// Waits for the values at `x`, and gives what `read` makes of them.
    pub async fn ask<T>(
        &self,
        x: impl IntoIterator<Item = f64>,
        read: impl FnOnce(&[f64]) -> T,
    ) -> T {
        self.0.borrow_mut().clear();
        self.0.borrow_mut().extend(x);
        let mut answered = self.0.borrow().is_empty();
        poll_fn(|_| match std::mem::replace(&mut answered, true) {
            true => Poll::Ready(()),
            false => Poll::Pending,
        })
        .await;
        read(&self.0.borrow())
    }

    pub async fn at(&self, x: Vec<f64>) -> Vec<f64> {
        self.ask(x, <[f64]>::to_vec).await
    }

    pub async fn at_one(&self, x: f64) -> f64 {
        self.ask([x], |values| values[0]).await
    }
}

struct Search<F> {
    index: usize,
    asker: Asker,
    work: Pin<Box<F>>,
    waiting: bool,
}

/// Runs `start(i, ..)` on the function of each of `draws[i]`, and hands its result to `finish`.
///
/// Earlier searches are served first, so one that needs many points holds the others back rather
/// than letting all grow at once.
pub fn together<F: Future>(
    (function, asking): (&dyn Function, Asking),
    context: &mut Context,
    draws: &[usize],
    start: impl Fn(usize, Asker) -> F,
    mut finish: impl FnMut(usize, F::Output) -> Result<()>,
) -> Result<()> {
    let mut task = std::task::Context::from_waker(Waker::noop());
    let (mut open, mut later): (Vec<Search<F>>, Vec<Search<F>>) = (Vec::new(), Vec::new());
    let mut fresh = 0..draws.len();
    let (mut x, mut owners, mut values) = (Vec::new(), Vec::new(), Vec::new());
    while !(open.is_empty() && fresh.is_empty()) {
        let mut served = 0;
        let mut earlier = open.drain(..);
        while x.len() < POINTS && served < MOST_OPEN {
            let admit = |index| {
                let asker = Asker::default();
                Search { index, work: Box::pin(start(index, asker.clone())), asker, waiting: false }
            };
            let Some(mut search) = earlier.next().or_else(|| fresh.next().map(admit)) else {
                break;
            };
            if !search.waiting {
                if let Poll::Ready(result) = search.work.as_mut().poll(&mut task) {
                    finish(search.index, result)?;
                    continue;
                }
            }
            search.waiting = true;
            x.extend_from_slice(&search.asker.0.borrow());
            owners.resize(x.len(), draws[search.index]);
            later.push(search);
            served += 1;
        }
        later.extend(earlier);
        values.resize(x.len(), 0.0);
        for (start, out) in (0..).step_by(2 * POINTS).zip(values.chunks_mut(2 * POINTS)) {
            let rows = start..start + out.len();
            function.evaluate(&mut context.at(&owners[rows.clone()]), asking, &[&x[rows]], out)?;
        }
        let mut rest = values.as_slice();
        for search in &mut later[..served] {
            let mut buffer = search.asker.0.borrow_mut();
            let (own, others) = rest.split_at(buffer.len());
            buffer.copy_from_slice(own);
            (rest, search.waiting) = (others, false);
        }
        std::mem::swap(&mut open, &mut later);
        x.clear();
        owners.clear();
    }
    Ok(())
}

/// The result of one search on a function written in Rust.
#[cfg(test)]
pub fn alone<F: Future>(f: impl Function, start: impl Fn(Asker) -> F) -> F::Output {
    let mut found = None;
    let keep = |_, result| {
        found = Some(result);
        Ok(())
    };
    let host = &mut super::Offline;
    let context = &mut Context::new(crate::numeric::simd::Path::Portable, host);
    together((&f, Asking::WithinMass), context, &[0], |_, asker| start(asker), keep).unwrap();
    found.unwrap()
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;
    use crate::function::Offline;
    use crate::numeric::simd::Path;

    /// It counts its calls.
    #[derive(Default)]
    struct TimesDraw(AtomicUsize);

    impl Function for TimesDraw {
        fn evaluate(&self, c: &mut Context, _: Asking, x: &[&[f64]], y: &mut [f64]) -> Result<()> {
            self.0.fetch_add(1, Relaxed);
            assert!(y.len() <= 2 * POINTS);
            y.iter_mut().enumerate().for_each(|(row, y)| *y = x[0][row] * c.draw(row) as f64);
            Ok(())
        }
    }

    #[test]
    fn each_search_gets_its_own_values_from_few_calls() {
        let (count, function) = (5000, TimesDraw::default());
        let size = |i: usize| if i == 7 { 100_000 } else { i % 40 };
        let search = |i, asker: Asker| async move {
            let first: f64 = asker.at(vec![1.0; size(i)]).await.iter().sum();
            first + asker.at_one(0.5).await
        };
        let mut sums = vec![0.0; count];
        let keep = |i: usize, sum| {
            sums[i] = sum;
            Ok(())
        };
        let (host, draws) = (&mut Offline, Vec::from_iter(1..=count));
        let context = &mut Context::new(Path::Portable, host);
        together((&function, Asking::WithinMass), context, &draws, search, keep).unwrap();
        assert!((0..count).all(|i| sums[i] == (size(i) as f64 + 0.5) * (i + 1) as f64));
        assert!(function.0.into_inner() < 40);
    }
}
