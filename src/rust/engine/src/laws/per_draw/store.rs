//! Keeps some solved subjects, since a search through a law that this is a part of asks about the same
//! draws again and again. What is kept is what would be worked out again, so it changes no answer.

use std::collections::HashMap;
use std::future::Future;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::function::together::{together, Asker};
use crate::function::{Asking, Context, Function};
use crate::numeric::column::Values;
use crate::numeric::groups::Groups;
use crate::Result;

/// About a thousand densities: a small share of the memory that a call may take.
pub const MOST_BYTES: usize = 8 << 20;
/// What an entry takes apart from its value's own heap, roughly.
const ENTRY_BYTES: usize = 256;

/// The bits of a subject's values.
type Key = Vec<u64>;

/// A subject that a question is about.
pub struct Wanted<T> {
    key: Key,
    pub draw: usize,
    /// Its rows in the question.
    pub rows: Vec<usize>,
    pub known: Option<Arc<T>>,
}

struct Entry<T> {
    value: Arc<T>,
    bytes: usize,
    /// The number of the last question that was about it.
    asked: u64,
}

struct Shelves<T> {
    entries: HashMap<Key, Entry<T>>,
    questions: u64,
    bytes: usize,
    /// The most that it has held.
    peak: usize,
    /// Whether a value has been turned away since room was last made.
    is_full: bool,
}

pub struct Store<T> {
    most_bytes: usize,
    contents: Mutex<Shelves<T>>,
}

impl<T> Store<T> {
    pub fn new(most_bytes: usize) -> Self {
        let contents =
            Shelves { entries: HashMap::new(), questions: 0, bytes: 0, peak: 0, is_full: false };
        Self { most_bytes, contents: Mutex::new(contents) }
    }

    /// Never held while a function runs, since that may come back to this law.
    fn contents(&self) -> MutexGuard<'_, Shelves<T>> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn clear(&self) {
        let mut contents = self.contents();
        contents.entries.clear();
        contents.bytes = 0;
    }

    /// The subjects of the context's first `len` rows, in order of appearance. A full store drops all
    /// others, so that a question that is too large for it still finds the same part each time.
    pub fn look_up(&self, columns: &[Values], context: &Context, len: usize) -> Vec<Wanted<T>> {
        let draws = (0..len).map(|row| context.draw(row));
        let Some(groups) = Groups::of(columns, draws, usize::MAX) else { return Vec::new() };
        let contents = &mut *self.contents();
        contents.questions += 1;
        let question = contents.questions;
        let find = |&draw: &usize| {
            let key: Key = columns.iter().map(|column| column.at(draw).to_bits()).collect();
            let known = contents.entries.get_mut(&key).map(|entry| {
                entry.asked = question;
                entry.value.clone()
            });
            Wanted { key, draw, rows: Vec::new(), known }
        };
        let mut subjects: Vec<Wanted<T>> = groups.firsts.iter().map(find).collect();
        for (row, &group) in groups.of_each.iter().enumerate() {
            subjects[group as usize].rows.push(row);
        }
        if std::mem::take(&mut contents.is_full) {
            contents.entries.retain(|_, entry| entry.asked == question);
            contents.bytes = contents.entries.values().map(|entry| entry.bytes).sum();
        }
        subjects
    }

    /// Keeps the value if there is room for its `bytes`.
    pub fn offer(&self, subject: &Wanted<T>, value: impl Into<Arc<T>>, bytes: usize) {
        let (contents, bytes) = (&mut *self.contents(), bytes + ENTRY_BYTES);
        if contents.bytes + bytes > self.most_bytes {
            contents.is_full = true;
            return;
        }
        let entry = Entry { value: value.into(), bytes, asked: contents.questions };
        contents.entries.insert(subject.key.clone(), entry);
        contents.bytes += bytes;
    }

    /// Tells the host by how much it has grown.
    pub fn note_size(&self, context: &mut Context) {
        let contents = &mut *self.contents();
        if contents.bytes > contents.peak {
            context.host.note_table(contents.bytes - contents.peak);
            contents.peak = contents.bytes;
        }
    }
}

/// A value's size, beside the value. `None` is for a subject that was not solved.
pub type Solution<T> = Option<(T, usize)>;

impl<T> Store<Option<T>> {
    /// Hands `read` the solution and the rows of each of `subjects` that can be solved. Those that
    /// are not known are solved side by side, each by `start(draw, asker)`.
    pub fn solve<F: Future<Output = Solution<T>>>(
        &self,
        function: &dyn Function,
        context: &mut Context,
        subjects: Vec<Wanted<Option<T>>>,
        start: impl Fn(usize, Asker) -> F,
        mut read: impl FnMut(&T, &[usize]) -> Result<()>,
    ) -> Result<()> {
        let mut fresh = Vec::new();
        for subject in subjects {
            match subject.known.as_deref() {
                Some(Some(solution)) => read(solution, &subject.rows)?,
                Some(None) => {}
                None => fresh.push(subject),
            }
        }
        let draws: Vec<usize> = fresh.iter().map(|subject| subject.draw).collect();
        let finish = |i: usize, found: Solution<T>| {
            let (solution, bytes) = found.unzip();
            solution.iter().try_for_each(|solution| read(solution, &fresh[i].rows))?;
            self.offer(&fresh[i], solution, bytes.unwrap_or(0));
            Ok(())
        };
        // A function that fails may have done so at a point that the single law would not choose.
        let asked = (function, Asking::Astray);
        together(asked, context, &draws, |i, asker| start(draws[i], asker), finish)?;
        self.note_size(context);
        Ok(())
    }
}
