//! The questions put to a kernel, and how those that it leaves open go to the next.

use super::family::Family;
use crate::numeric::math::select;
use crate::numeric::scratch::Scratch;

/// The most lanes worked on at once, so that all their rows stay in the first cache.
pub const PIECE: usize = 512;
/// A tail this close to an edge, relatively, is in doubt: R's own cdfs are little better.
pub const DOUBT: f64 = 1e-12;
/// Smaller tails are not vouched for, as the terms that make them up underflow.
pub const LEAST_TAIL: f64 = 1e-280;
/// Past this, doubles skip whole numbers.
pub const LARGEST_COUNT: f64 = 9e15;

#[derive(Clone, Copy)]
pub struct Lanes<'a> {
    /// The nearer tail's probability: positive for the lower tail, negative for the upper, and
    /// NaN in a lane that is to be left alone.
    pub tail: &'a [f64],
    /// The relative error of `tail`.
    pub doubt: &'a [f64],
    pub parameters: [&'a [f64]; 3],
}

/// One lane, turned as [`Family::oriented`] says.
#[derive(Clone, Copy)]
pub struct Lane<L> {
    pub law: L,
    pub tail: f64,
    pub doubt: f64,
    downward: bool,
}

impl<L: Family> Lane<L> {
    /// The lane's value, if `count` is the quantile of `self.law`.
    #[inline(always)]
    pub fn value(self, count: f64) -> f64 {
        let largest = select(self.law.largest() < LARGEST_COUNT, self.law.largest(), f64::NAN);
        select(self.downward, largest - count, count)
    }
}

impl Lanes<'_> {
    /// The first `len` lanes. Saying so before a loop rids it of bounds checks.
    #[inline(always)]
    pub fn first(self, len: usize) -> Self {
        let [size, p, q] = self.parameters;
        let parameters = [&size[..len], &p[..len], &q[..len]];
        Self { tail: &self.tail[..len], doubt: &self.doubt[..len], parameters }
    }

    #[inline(always)]
    pub fn at<L: Family>(self, i: usize) -> Lane<L> {
        let [size, p, q] = self.parameters;
        let (downward, law) = L::new([size[i], p[i], q[i]]).oriented();
        let tail = select(downward, -self.tail[i], self.tail[i]);
        Lane { law, tail, doubt: self.doubt[i], downward }
    }

    /// Packs the lanes whose value is NaN, and has `kernel` try them.
    pub fn retry(self, out: &mut [f64], kernel: impl FnOnce(Lanes, &mut [f64])) {
        let mut places = [0u16; PIECE];
        let mut count = 0;
        for (group, values) in out.chunks(8).enumerate() {
            if values.iter().fold(false, |any, value| any | value.is_nan()) {
                for (i, value) in values.iter().enumerate() {
                    places[count % PIECE] = (8 * group + i) as u16;
                    count += usize::from(value.is_nan());
                }
            }
        }
        let places = &places[..count];
        let mut room = Scratch::new(6 * count);
        let [tail, doubt, size, p, q, values] = rows(&mut room, count);
        let [sizes, ps, qs] = self.parameters;
        for (j, &i) in places.iter().enumerate() {
            let i = usize::from(i);
            (tail[j], doubt[j]) = (self.tail[i], self.doubt[i]);
            (size[j], p[j], q[j]) = (sizes[i], ps[i], qs[i]);
        }
        kernel(Lanes { tail, doubt, parameters: [size, p, q] }, values);
        for (&i, &value) in places.iter().zip(&*values) {
            out[usize::from(i)] = value;
        }
    }
}

/// Cuts `room` into `N` equal rows, and gives the first `len` places of each.
#[inline(always)]
pub fn rows<const N: usize>(mut room: &mut [f64], len: usize) -> [&mut [f64]; N] {
    let width = room.len() / N;
    let mut rows: [&mut [f64]; N] = std::array::from_fn(|_| Default::default());
    for row in &mut rows {
        let (head, rest) = room.split_at_mut(width);
        (*row, room) = (&mut head[..len], rest);
    }
    rows
}

/// Room for `N` rows that each start on a cache line.
pub fn room<const N: usize>(len: usize) -> Scratch {
    Scratch::new(N * len.next_multiple_of(8))
}
