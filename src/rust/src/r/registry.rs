//! R's objects that a law or a sampler holds. It has only a number for each, so threads can share
//! it, and on any thread but R's the number leads to nothing.

use std::cell::RefCell;
use std::mem::ManuallyDrop;

use extendr_api::Robj;
use variates_engine::{Error, Result};

#[derive(Default)]
struct Slots {
    objects: Vec<Option<Robj>>,
    free: Vec<usize>,
}

thread_local! {
    /// Never dropped, because R is gone by the time the thread ends.
    static SLOTS: ManuallyDrop<RefCell<Slots>> = ManuallyDrop::default();
}

/// Keeps its object alive.
pub struct Registered(usize);

impl Registered {
    pub fn new(object: Robj) -> Self {
        SLOTS.with(|slots| {
            let slots = &mut *slots.borrow_mut();
            let slot = slots.free.pop().unwrap_or_else(|| {
                slots.objects.push(None);
                slots.objects.len() - 1
            });
            slots.objects[slot] = Some(object);
            Self(slot)
        })
    }

    pub fn get(&self) -> Result<Robj> {
        let find = |slots: &Slots| slots.objects.get(self.0).cloned().flatten();
        SLOTS.with(|slots| find(&slots.borrow()).ok_or(Error::NeedsHost))
    }
}

impl Drop for Registered {
    fn drop(&mut self) {
        SLOTS.with(|slots| {
            let slots = &mut *slots.borrow_mut();
            if slots.objects.get_mut(self.0).and_then(Option::take).is_some() {
                slots.free.push(self.0);
            }
        });
    }
}
