//! The checksum by which a law that was edited or damaged is told from one that was not.
//!
//! Saved laws hold it, so **it is frozen**. It covers every element but the last, which is the seal
//! itself, and has two halves. The first is a hash of all that saving leaves exact: shapes, names,
//! integers, bytes, text by its characters, the levels of factors, and the names in a function's
//! code. The second is a weighted sum of the doubles, which need only be near: saving as text
//! changes their last bits, and any rounding before a hash would have edges for them to cross.
//!
//! It guards against accidents. Memory safety never rests on it: the engine checks its input.

mod first;
mod text;

use extendr_api::prelude::*;
use extendr_ffi::SEXPTYPE::{INTSXP, LGLSXP, RAWSXP, REALSXP, STRSXP};
use variates_engine::Result;

use crate::r;

/// Lists nested deeper than any law are not looked into.
const DEEPEST: usize = 150;
/// How many doubles away a value may come back. Sixteen digits move it by at most 5, and the
/// fifteen of `dput()` by 46.
const GIVE: u128 = 64;
/// The attributes that say what an object's numbers stand for.
const MEANINGS: [&str; 3] = ["class", "levels", "units"];

struct Hash(u64);

impl Hash {
    fn word(&mut self, word: u64) {
        self.0 = (self.0 ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    }

    fn bytes(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        words.iter().for_each(|&word| self.word(u64::from_le_bytes(word)));
        rest.iter().for_each(|&byte| self.word(byte.into()));
        self.word(bytes.len() as u64);
    }

    /// Integers and logicals, of which `x` is at most one.
    fn codes(&mut self, x: &Robj) {
        x.as_integer_slice().unwrap_or_default().iter().for_each(|&i| self.word(i as u64));
        for flag in x.as_logical_slice().unwrap_or_default() {
            self.word(u64::from(flag.is_true()) + 2 * u64::from(flag.is_false()));
        }
    }

    /// Another locale may respell a name that is not ASCII, so such a name counts as empty.
    fn name(&mut self, name: &str) {
        self.bytes(if text::is_plain(name) { name.as_bytes() } else { b"" });
    }
}

fn is_vector(x: &Robj) -> bool {
    [LGLSXP, INTSXP, REALSXP, STRSXP, RAWSXP].contains(&r::kind(x))
}

fn strings(x: &Robj) -> impl Iterator<Item = &'static str> {
    // A factor would give its levels, which may be missing.
    (r::kind(x) == STRSXP).then(|| x.as_str_iter()).flatten().into_iter().flatten()
}

/// The names in a function's code.
fn mark_of(function: &Robj) -> Result<Robj> {
    r::call_helper(c"function_mark", &[function])
}

struct Checksum {
    hash: Hash,
    /// Of each double's rank among the doubles times its weight, and of the weights.
    sum: i128,
    weights: u128,
    /// A Weyl sequence, whose top bits make the weights.
    turn: u32,
}

impl Checksum {
    fn of(law: &List) -> Result<Self> {
        let mut checksum = Self { hash: Hash(2), sum: 0, weights: 0, turn: 0 };
        checksum.elements(law, law.len().saturating_sub(1), 0)?;
        Ok(checksum)
    }

    fn elements(&mut self, list: &List, count: usize, depth: usize) -> Result<()> {
        list.iter().take(count).try_for_each(|(name, value)| {
            self.hash.name(name);
            self.value(&value, depth + 1)
        })
    }

    fn doubles(&mut self, values: &[f64]) {
        for (i, &value) in values.iter().enumerate() {
            self.turn = self.turn.wrapping_add(0x9e37_79b9);
            if value.is_nan() {
                self.hash.word(i as u64);
                continue;
            }
            // No weight is under half of another, so an edit shows as well in any place.
            let weight = (self.turn >> 16) | (1 << 16);
            let rank = value.abs().to_bits() as i64 * if value < 0.0 { -1 } else { 1 };
            self.sum += i128::from(rank) * i128::from(weight);
            self.weights += u128::from(weight);
        }
    }

    fn text(&mut self, x: &Robj) -> Result<()> {
        let translated;
        let x = if strings(x).all(|text| text.is_ascii()) {
            x
        } else {
            translated = r::call_helper(c"enc2utf8", &[x])?;
            &translated
        };
        for string in strings(x) {
            self.hash.word(u64::from(string.is_na()));
            self.hash.bytes(&text::characters(string));
        }
        Ok(())
    }

    fn value(&mut self, x: &Robj, depth: usize) -> Result<()> {
        self.hash.word(r::kind(x) as u64);
        if depth >= DEEPEST {
            return Ok(());
        }
        if let Some(list) = x.as_list() {
            self.hash.word(list.len() as u64);
            return self.elements(&list, list.len(), depth);
        }
        if x.is_function() {
            let mark = mark_of(x)?;
            strings(&mark).for_each(|name| self.hash.name(name));
        } else if is_vector(x) {
            r::expand(x)?;
            self.hash.word(x.len() as u64);
            self.doubles(x.as_real_slice().unwrap_or_default());
            self.hash.codes(x);
            self.text(x)?;
            self.hash.bytes(x.as_raw_slice().unwrap_or_default());
            for name in if r::View::from(x).has_class() { &MEANINGS[..] } else { &[] } {
                self.value(&x.get_attrib(*name).unwrap_or_default(), depth + 1)?;
            }
        }
        Ok(())
    }
}

/// Whether the law's last element is the seal of the rest.
pub fn is_intact(law: &Robj) -> Result<bool> {
    let Some(law) = law.as_list() else { return Ok(false) };
    let Some(("seal", seal)) = law.iter().last() else { return Ok(false) };
    let Some(seal) = strings(&seal).next().filter(|text| seal.len() == 1 && text.is_ascii()) else {
        return Ok(false);
    };
    let Some((hash, sum)) = seal.split_once(' ') else {
        return u64::from_str_radix(seal, 16).map_or(Ok(false), |seal| first::fits(&law, seal));
    };
    let found = Checksum::of(&law)?;
    Ok(u64::from_str_radix(hash, 16) == Ok(found.hash.0)
        && sum.parse().is_ok_and(|sum| found.sum.abs_diff(sum) <= GIVE * found.weights))
}

/// The law that has these fields, and then their seal.
pub fn sealed<'a>(fields: impl Iterator<Item = (&'a str, Robj)>) -> Result<Robj> {
    let mut law = r::fields(fields.chain([("seal", Robj::default())]))?;
    let checksum = Checksum::of(&law.as_list().unwrap_or_default())?;
    r::close_law(&mut law, &format!("{:016x} {}", checksum.hash.0, checksum.sum))?;
    Ok(law)
}

/// The law with a new seal in place of any that it has.
#[extendr]
fn seal(law: Robj) -> Robj {
    r::entry(|| sealed(r::View::from(&law).named_elements().filter(|(name, _)| *name != "seal")))
}

#[extendr]
fn intact(law: Robj) -> Robj {
    r::entry(|| r::flag(is_intact(&law)?))
}

extendr_module! {
    mod seal;
    fn seal;
    fn intact;
}
