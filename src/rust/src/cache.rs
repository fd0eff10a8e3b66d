//! Keeps the samplers of the laws last drawn from, so that a call for one draw checks and builds
//! nothing. A law itself stays plain data.
//!
//! An entry holds its law, so R copies that before any edit and cannot reuse its address. The address
//! therefore identifies the contents.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::rc::Rc;

use extendr_api::Robj;
use variates_engine::Result;

use crate::plan::Compiled;
use crate::r;

const MOST_ENTRIES: usize = 32;
/// Older entries go once all together pass this size.
const MOST_BYTES: usize = 8 << 20;

struct Entry {
    law: Robj,
    /// Whether it is for inversion, and whether for many draws.
    purpose: [bool; 2],
    compiled: Rc<Compiled>,
}

thread_local! {
    /// Newest last. Never dropped, because R is gone by the time the thread ends.
    static ENTRIES: ManuallyDrop<RefCell<Vec<Entry>>> = const { ManuallyDrop::new(RefCell::new(Vec::new())) };
}

pub fn find(law: &Robj, inverse: bool, bulk: bool) -> Option<Rc<Compiled>> {
    ENTRIES.with(|entries| {
        let entries = &mut *entries.borrow_mut();
        let is_match =
            |e: &Entry| r::address(&e.law) == r::address(law) && e.purpose == [inverse, bulk];
        let index = entries.iter().rposition(is_match)?;
        entries[index..].rotate_left(1);
        entries.last().map(|entry| Rc::clone(&entry.compiled))
    })
}

pub fn find_or_compile(law: &Robj, inverse: bool, bulk: bool) -> Result<Rc<Compiled>> {
    if let Some(compiled) = find(law, inverse, bulk) {
        return Ok(compiled);
    }
    let purpose = [inverse, bulk];
    // R code runs here and may draw too, so the entries are not borrowed meanwhile.
    let plan = r::call_helper(c"checked_plan", &[law, &r::doubles(&purpose.map(f64::from))?])?;
    let compiled = Rc::new(Compiled::new(&plan, bulk)?);
    ENTRIES.with(|entries| {
        let entries = &mut *entries.borrow_mut();
        let bytes = |entries: &[Entry]| entries.iter().map(|e| e.compiled.bytes).sum::<usize>();
        while entries.len() >= MOST_ENTRIES
            || (!entries.is_empty() && bytes(entries) + compiled.bytes > MOST_BYTES)
        {
            entries.remove(0);
        }
        entries.push(Entry { law: law.clone(), purpose, compiled: Rc::clone(&compiled) });
    });
    Ok(compiled)
}
