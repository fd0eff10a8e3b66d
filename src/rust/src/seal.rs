//! The checksum by which a law that was edited or damaged is told from one that was not.
//!
//! Saved laws hold it, so **it is frozen** for format 1. It covers the names and the plain data of
//! every element but the last, which is the seal itself. It passes over what saving may change: the
//! last bits of doubles, the encoding of text, environments, and all of a function but the names in
//! it. It guards against accidents. Memory safety never rests on it: the engine checks its input.

use extendr_api::prelude::*;
use extendr_ffi::SEXPTYPE;
use variates_engine::Result;

use crate::r;

/// Lists nested deeper than any law are not looked into.
const DEEPEST: usize = 150;

struct Checksum(u64);

impl Checksum {
    fn word(&mut self, word: u64) {
        self.0 = (self.0 ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    }

    fn bytes(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        words.iter().for_each(|&word| self.word(u64::from_le_bytes(word)));
        rest.iter().for_each(|&byte| self.word(byte.into()));
        self.word(bytes.len() as u64);
    }

    fn text(&mut self, text: &str) {
        self.bytes(if text.is_ascii() { text.as_bytes() } else { b"" });
    }

    fn elements(&mut self, list: &List, count: usize, depth: usize) -> Result<()> {
        list.iter().take(count).try_for_each(|(name, value)| {
            self.text(name);
            self.value(&value, depth + 1)
        })
    }

    fn value(&mut self, x: &Robj, depth: usize) -> Result<()> {
        let kind = r::kind(x);
        self.word(kind as u64);
        if let Some(list) = x.as_list().filter(|_| depth < DEEPEST) {
            self.word(list.len() as u64);
            return self.elements(&list, list.len(), depth);
        }
        if x.is_function() {
            return self.value(&r::call_helper(c"function_mark", &[x])?, depth);
        }
        use SEXPTYPE::{INTSXP, LGLSXP, RAWSXP, REALSXP, STRSXP};
        if ![LGLSXP, INTSXP, REALSXP, STRSXP, RAWSXP].contains(&kind) {
            return Ok(());
        }
        r::expand(x)?;
        self.word(x.len() as u64);
        for &value in x.as_real_slice().unwrap_or_default() {
            // Rounded to 26 bits, since saving as text keeps only 16 digits.
            self.word(if value.is_nan() {
                u64::MAX
            } else {
                ((value + 0.0).to_bits() + (1 << 25)) >> 26
            });
        }
        x.as_integer_slice().unwrap_or_default().iter().for_each(|&i| self.word(i as u64));
        x.as_logical_slice()
            .unwrap_or_default()
            .iter()
            .for_each(|b| self.word(u64::from(b.is_true()) + 2 * u64::from(b.is_false())));
        x.as_str_iter()
            .filter(|_| kind == STRSXP)
            .into_iter()
            .flatten()
            .for_each(|text| self.text(text));
        self.bytes(x.as_raw_slice().unwrap_or_default());
        Ok(())
    }
}

#[extendr]
fn seal(law: Robj) -> Robj {
    r::entry(|| {
        let mut checksum = Checksum(1);
        if let Some(list) = law.as_list() {
            checksum.elements(&list, list.len().saturating_sub(1), 0)?;
        }
        r::string(&format!("{:016x}", checksum.0))
    })
}

extendr_module! {
    mod seal;
    fn seal;
}
