//! Keeps what is known of the laws last used, so that a call for one draw checks and builds nothing.
//! A law itself stays plain data.
//!
//! An entry holds its law, so R copies that before any edit and cannot reuse its address. The address
//! therefore identifies the contents.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::rc::Rc;
use std::sync::Arc;

use extendr_api::Robj;
use extendr_ffi::SEXPTYPE;
use variates_engine::core::{Law, Purpose};
use variates_engine::Result;

use crate::r::{self, View};
use crate::ready::Ready;
use crate::session::TABLE_BYTES;

/// Older entries go once all together pass this size.
const MOST_BYTES: usize = 32 << 20;
/// What any entry counts for, which keeps the list short enough to search.
const ENTRY_BYTES: usize = MOST_BYTES / 2048;
/// What a function counts for, since the data that it holds are not seen.
const FUNCTION_BYTES: usize = MOST_BYTES / 64;
/// The draws that a law's sampler is made for: a few, or many.
const DRAWS: [f64; 2] = [16_384.0, 262_144.0];

/// R code runs while an entry is filled in, and may use the package too. So nothing stays borrowed.
struct Entry {
    address: usize,
    _law: Robj,
    bytes: Cell<usize>,
    checked: Cell<bool>,
    read: RefCell<Option<Arc<dyn Law>>>,
    /// By whether it is for inversion, and whether for many draws.
    ready: RefCell<[[Option<Rc<Ready>>; 2]; 2]>,
}

thread_local! {
    /// Newest last. Never dropped, because R is gone by the time the thread ends.
    static ENTRIES: ManuallyDrop<RefCell<Vec<Rc<Entry>>>> = const { ManuallyDrop::new(RefCell::new(Vec::new())) };
}

/// Roughly what a law's data and the samplers made from them take. Lists deeper than `depth` count as
/// nothing.
fn bytes_of(x: View, depth: usize) -> usize {
    match x.kind() {
        SEXPTYPE::VECSXP if depth > 0 => {
            x.elements().map(|element| bytes_of(element, depth - 1)).sum()
        }
        SEXPTYPE::CLOSXP => FUNCTION_BYTES,
        SEXPTYPE::RAWSXP => 4 * x.count(),
        SEXPTYPE::REALSXP | SEXPTYPE::INTSXP => 32 * x.count(),
        _ => 0,
    }
}

fn entry(law: View) -> Rc<Entry> {
    let (entry, _evicted) = ENTRIES.with(|entries| {
        let entries = &mut *entries.borrow_mut();
        // Tables that were worked out since the last look belong to the law that was then in use.
        if let Some(last) = entries.last() {
            last.bytes.set(last.bytes.get() + TABLE_BYTES.take());
        }
        if let Some(index) = entries.iter().rposition(|entry| entry.address == law.address()) {
            entries[index..].rotate_left(1);
            return (entries[entries.len() - 1].clone(), Vec::new());
        }
        let entry = Rc::new(Entry {
            address: law.address(),
            _law: law.to_robj(),
            bytes: Cell::new(bytes_of(law, 8) + ENTRY_BYTES),
            checked: Cell::new(false),
            read: RefCell::default(),
            ready: RefCell::default(),
        });
        let mut bytes = entry.bytes.get();
        let fits = |older: &&Rc<Entry>| {
            bytes += older.bytes.get();
            bytes <= MOST_BYTES
        };
        let kept = entries.iter().rev().take_while(fits).count();
        let evicted = entries.drain(..entries.len() - kept).collect();
        entries.push(entry.clone());
        (entry, evicted)
    });
    entry
}

/// Fails unless `law` is a whole one. The user knows it as `name`.
pub fn check(law: View, name: impl Fn() -> String) -> Result<()> {
    let entry = entry(law);
    if !entry.checked.get() {
        r::call_helper(c"check_law", &[&law.to_robj(), &r::string(&name())?])?;
        entry.checked.set(true);
    }
    Ok(())
}

pub fn law(law: View, read: impl FnOnce() -> Result<Arc<dyn Law>>) -> Result<Arc<dyn Law>> {
    let entry = entry(law);
    let known = entry.read.borrow().clone();
    let law = known.map_or_else(read, Ok)?;
    entry.read.replace(Some(law.clone()));
    Ok(law)
}

/// What `law` was read as, if that is still known.
pub fn known_law(law: View) -> Option<Arc<dyn Law>> {
    ENTRIES.with(|entries| {
        let entries = entries.borrow();
        let read = entries.iter().rfind(|entry| entry.address == law.address())?.read.borrow();
        read.clone()
    })
}

/// The law's sampler for about so many draws. The law must have been checked.
pub fn ready(
    law: View,
    inverse: bool,
    draws: f64,
    make_ready: impl FnOnce(Purpose) -> Result<Ready>,
) -> Result<Rc<Ready>> {
    let (entry, bulk) = (entry(law), usize::from(draws >= Purpose::BULK));
    if let Some(ready) = &entry.ready.borrow()[usize::from(inverse)][bulk] {
        return Ok(ready.clone());
    }
    let ready = Rc::new(make_ready(Purpose { inverse, draws: DRAWS[bulk], steady: true })?);
    entry.ready.borrow_mut()[usize::from(inverse)][bulk] = Some(ready.clone());
    Ok(ready)
}
