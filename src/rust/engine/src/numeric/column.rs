//! A parameter's values: for all the draws of a law, and for the lanes of one block.

use std::sync::Arc;

use crate::error::ensure;
use crate::numeric::scratch::Scratch;
use crate::numeric::simd::Path;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug)]
pub enum Column<'a> {
    /// The same in every lane.
    Fixed(f64),
    /// As many values as the block has lanes.
    Each(&'a [f64]),
}

impl Column<'_> {
    #[inline(always)]
    pub fn at(self, lane: usize) -> f64 {
        match self {
            Self::Fixed(value) => value,
            Self::Each(values) => values[lane],
        }
    }

    pub fn fixed(self) -> Option<f64> {
        match self {
            Self::Fixed(value) => Some(value),
            Self::Each(_) => None,
        }
    }

    /// The lanes themselves, or the fixed value written into `room`.
    #[inline(always)]
    fn spread<'s>(&'s self, room: &'s mut Option<Scratch>, len: usize) -> &'s [f64] {
        match *self {
            Self::Each(values) => &values[..len],
            Self::Fixed(value) => {
                let room = room.insert(Scratch::new(len));
                room.fill(value);
                room
            }
        }
    }
}

/// A column, with any memory that it needs.
pub enum Lanes<'a> {
    Lent(Column<'a>),
    Own(Scratch),
}

impl Lanes<'_> {
    pub fn column(&self) -> Column<'_> {
        match self {
            Self::Lent(column) => *column,
            Self::Own(values) => Column::Each(values),
        }
    }

    /// The column that `work` writes from `inputs`. If they are all fixed it works on one lane.
    pub fn derived(inputs: &[Column], work: impl FnOnce(&mut [f64])) -> Self {
        let len = inputs.iter().find_map(|input| match input {
            Column::Each(values) => Some(values.len()),
            Column::Fixed(_) => None,
        });
        let Some(len) = len else {
            let mut value = [0.0];
            work(&mut value);
            return Self::Lent(Column::Fixed(value[0]));
        };
        let mut values = Scratch::new(len);
        work(&mut values);
        Self::Own(values)
    }
}

/// Lanes that [`each_lane`] works on together: a few of the widest vectors.
const GROUP: usize = 32;

/// Sets each of `out` to `f` of its input and its lane of `columns`. With no `input`, that is what
/// `out` held. Use it through [`lanes`].
#[inline(always)]
pub fn each_lane<const N: usize>(
    input: Option<&[f64]>,
    columns: [Column; N],
    out: &mut [f64],
    f: impl Fn(f64, [f64; N]) -> f64,
) {
    let len = out.len();
    let input = input.map(|input| &input[..len]);
    if columns.iter().all(|column| column.fixed().is_some()) {
        let fixed = columns.map(|column| column.at(0));
        for i in 0..len {
            out[i] = f(if let Some(input) = input { input[i] } else { out[i] }, fixed);
        }
        return;
    }
    let mut rooms = [const { None }; N];
    let mut spread: [&[f64]; N] = [&[]; N];
    for ((spread, column), room) in spread.iter_mut().zip(&columns).zip(&mut rooms) {
        *spread = column.spread(room, len);
    }
    // A group is read whole before it is written, so the compiler need not fear that they overlap.
    let (groups, rest) = out.as_chunks_mut::<GROUP>();
    for (start, out) in (0..).step_by(GROUP).zip(groups) {
        let read = |values: &[f64]| values[start..].first_chunk().copied().unwrap_or([0.0; GROUP]);
        let (mut group, mut lanes) = (input.map_or(*out, read), [[0.0; GROUP]; N]);
        for k in 0..N {
            lanes[k] = read(spread[k]);
        }
        for i in 0..GROUP {
            let mut lane = [0.0; N];
            for k in 0..N {
                lane[k] = lanes[k][i];
            }
            group[i] = f(group[i], lane);
        }
        *out = group;
    }
    for (i, out) in (len - len % GROUP..).zip(rest) {
        *out = f(input.map_or(*out, |input| input[i]), spread.map(|values| values[i]));
    }
}

/// One vectorised pass over a block: `out` gets a formula in `input` and the columns. With no
/// `input`, it works in place. Several short passes overlap better than one long chain of operations.
macro_rules! lanes {
    ($path:expr, $fused:ident, $out:ident, $($input:ident,)? [$($column:expr),* $(,)?],
     |$x:pat_param, $lane:pat_param| $value:expr $(,)?) => {{
        let columns = [$($column),*];
        vectorize!($path, $fused => $crate::numeric::column::each_lane(
            lanes!(@input $($input)?),
            columns,
            $out,
            #[inline(always)]
            |$x, $lane| $value,
        ))
    }};
    (@input) => { None };
    (@input $input:ident) => { Some($input) };
}

/// The [`Lanes`] of a formula in other columns.
macro_rules! derived {
    ($path:expr, $fused:ident, [$($column:expr),+ $(,)?], |$lane:pat_param| $value:expr $(,)?) => {
        $crate::numeric::column::Lanes::derived(&[$($column),+], |out| {
            lanes!($path, $fused, out, [$($column),+], |_, $lane| $value)
        })
    };
}

/// The draws that the rows of a block belong to.
#[derive(Clone, Copy)]
pub enum Draws<'a> {
    /// Counting up from this one.
    From(usize),
    /// All to this one.
    Same(usize),
    Listed(&'a [usize]),
}

impl Draws<'_> {
    #[inline(always)]
    pub fn at(self, row: usize) -> usize {
        match self {
            Self::From(first) => first + row,
            Self::Same(draw) => draw,
            Self::Listed(draws) => draws[row],
        }
    }

    /// The draws of the rows from `rows` on.
    pub fn skip(self, rows: usize) -> Self {
        match self {
            Self::From(first) => Self::From(first + rows),
            Self::Same(_) => self,
            Self::Listed(draws) => Self::Listed(&draws[rows..]),
        }
    }
}

/// Numbers in the form that their owner keeps them, so that the engine need not copy them.
#[derive(Clone, Copy)]
pub enum Numbers<'a> {
    Doubles(&'a [f64]),
    /// The least `i32` marks a missing value.
    Integers(&'a [i32]),
    Sequence {
        first: f64,
        step: f64,
        len: usize,
    },
}

impl Numbers<'_> {
    pub fn count(self) -> usize {
        match self {
            Self::Doubles(values) => values.len(),
            Self::Integers(values) => values.len(),
            Self::Sequence { len, .. } => len,
        }
    }

    #[inline(always)]
    pub fn get(self, i: usize) -> f64 {
        match self {
            Self::Doubles(values) => values[i],
            Self::Integers(values) => widen(values[i]),
            Self::Sequence { first, step, .. } => first + step * i as f64,
        }
    }

    fn copy(self, from: usize, out: &mut [f64]) {
        match self {
            Self::Doubles(values) => out.copy_from_slice(&values[from..][..out.len()]),
            Self::Integers(values) => {
                out.iter_mut().zip(&values[from..]).for_each(|(to, &value)| *to = widen(value));
            }
            Self::Sequence { .. } => (from..).zip(out).for_each(|(i, to)| *to = self.get(i)),
        }
    }
}

/// The NaN that R prints as NA.
const MISSING: f64 = f64::from_bits(f64::NAN.to_bits() | 1954);

#[inline(always)]
fn widen(value: i32) -> f64 {
    crate::numeric::math::select(value == i32::MIN, MISSING, f64::from(value))
}

pub trait Store: Send + Sync {
    fn numbers(&self) -> Numbers<'_>;
}

impl Store for Vec<f64> {
    fn numbers(&self) -> Numbers<'_> {
        Numbers::Doubles(self)
    }
}

struct Window(Arc<dyn Store>, std::ops::Range<usize>);

impl Store for Window {
    fn numbers(&self) -> Numbers<'_> {
        match self.0.numbers() {
            Numbers::Doubles(values) => Numbers::Doubles(&values[self.1.clone()]),
            Numbers::Integers(values) => Numbers::Integers(&values[self.1.clone()]),
            all @ Numbers::Sequence { step, .. } => {
                Numbers::Sequence { first: all.get(self.1.start), step, len: self.1.len() }
            }
        }
    }
}

struct Places(usize);

impl Store for Places {
    fn numbers(&self) -> Numbers<'_> {
        Numbers::Sequence { first: 1.0, step: 1.0, len: self.0 }
    }
}

/// One or more values, which recycle over the draws.
#[derive(Clone)]
pub enum Values {
    Fixed(f64),
    /// At least one.
    Stored(Arc<dyn Store>),
}

/// Rows in a block of [`blocks`]: few enough for several columns to stay in the nearest cache.
pub const BLOCK: usize = 512;

/// The first row and the length of each block of `count` rows.
pub fn blocks(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).step_by(BLOCK).map(move |first| (first, BLOCK.min(count - first)))
}

/// Vectors of different lengths may take this many draws to repeat together.
pub const LONGEST_PERIOD: usize = 20_000_000;

/// After how many draws vectors of these lengths repeat together, unless that is far too many.
pub fn checked_period(lengths: impl AsRef<[usize]>) -> Result<usize> {
    let lengths = lengths.as_ref();
    let period = common_period(lengths.iter().copied());
    if period > LONGEST_PERIOD && !lengths.contains(&period) {
        let long: Vec<String> = lengths.iter().filter(|&&n| n > 1).map(usize::to_string).collect();
        return Err(Error::Input(format!(
            "The parameters and bounds have lengths {}, whose combinations are too many to check. \
             Recycle them to the number of draws first, with rep_len().",
            long.join(", ")
        )));
    }
    Ok(period)
}

impl From<Vec<f64>> for Values {
    /// No values at all give NaN.
    fn from(values: Vec<f64>) -> Self {
        match values[..] {
            [] => Self::Fixed(f64::NAN),
            [value] => Self::Fixed(value),
            _ => Self::Stored(Arc::new(values)),
        }
    }
}

impl Values {
    /// The numbers from 1 to `count`, which must be positive.
    pub fn places(count: usize) -> Self {
        Self::Stored(Arc::new(Places(count)))
    }

    /// Refuses values that are not places among `count` things, counted from 1.
    pub fn check_places(&self, count: usize) -> Result<()> {
        let ([least, most], _) = self.extent(Path::Portable);
        ensure(least >= 1.0 && most <= count as f64, "a draw has no group")
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Fixed(_) => 1,
            Self::Stored(store) => store.numbers().count(),
        }
    }

    pub fn at(&self, draw: usize) -> f64 {
        match self {
            Self::Fixed(value) => *value,
            Self::Stored(store) => {
                let numbers = store.numbers();
                numbers.get(draw % numbers.count())
            }
        }
    }

    /// `len` of the values, from the one at `start`.
    pub fn window(&self, start: usize, len: usize) -> Self {
        match self {
            Self::Stored(store) if len > 1 => {
                Self::Stored(Arc::new(Window(store.clone(), start..start + len)))
            }
            _ => Self::Fixed(self.at(start)),
        }
    }

    pub fn to_vec(&self) -> Vec<f64> {
        (0..self.count()).map(|i| self.at(i)).collect()
    }

    /// The values for `len` rows.
    pub fn lanes(&self, draws: Draws, len: usize) -> Lanes<'_> {
        let numbers = match (self, draws) {
            (Self::Fixed(value), _) => return Lanes::Lent(Column::Fixed(*value)),
            (_, Draws::Same(draw)) => return Lanes::Lent(Column::Fixed(self.at(draw))),
            (Self::Stored(store), _) => store.numbers(),
        };
        let count = numbers.count();
        let Draws::From(first) = draws else {
            let mut out = Scratch::new(len);
            for (row, to) in out.iter_mut().enumerate() {
                let draw = draws.at(row);
                *to = numbers.get(if draw < count { draw } else { draw % count });
            }
            return Lanes::Own(out);
        };
        let start = first % count;
        if let (Numbers::Doubles(values), true) = (numbers, start + len <= count) {
            return Lanes::Lent(Column::Each(&values[start..start + len]));
        }
        let mut out = Scratch::new(len);
        let mut done = count.min(len);
        let (head, wrapped) = out[..done].split_at_mut(done.min(count - start));
        numbers.copy(start, head);
        numbers.copy(0, wrapped);
        while done < len {
            let more = done.min(len - done);
            out.copy_within(..more, done);
            done += more;
        }
        Lanes::Own(out)
    }

    /// The least and the greatest value, both NaN if any is, and whether all are whole.
    pub fn extent(&self, path: Path) -> ([f64; 2], bool) {
        if let Self::Fixed(value) = *self {
            return ([value; 2], value == value.trunc());
        }
        // Doubles as integers in the same order, since the compiler vectorises only their extremes.
        let key = |bits: i64| bits ^ ((bits >> 63) & i64::MAX);
        let (mut least, mut most, mut fractions) = (i64::MAX, i64::MIN, 0u64);
        for (first, len) in blocks(self.count()) {
            let lanes = self.lanes(Draws::From(first), len);
            let Column::Each(values) = lanes.column() else { continue };
            let own = vectorize!(path, {
                let keys = values.iter().map(|value| key(value.to_bits() as i64));
                let broken = values.iter().map(|&value| u64::from(value != value.trunc()));
                (
                    keys.clone().fold(i64::MAX, i64::min),
                    keys.fold(i64::MIN, i64::max),
                    broken.sum::<u64>(),
                )
            });
            (least, most, fractions) = (least.min(own.0), most.max(own.1), fractions + own.2);
        }
        let extent = [least, most].map(|end| f64::from_bits(key(end) as u64));
        (if extent.iter().any(|end| end.is_nan()) { [f64::NAN; 2] } else { extent }, fractions == 0)
    }
}

/// After how many draws vectors of these lengths repeat together.
pub fn common_period(lengths: impl IntoIterator<Item = usize>) -> usize {
    lengths.into_iter().fold(1, |period, length| {
        let (mut common, mut rest) = (period, length);
        while rest > 1 {
            (common, rest) = (rest, common % rest);
        }
        (if rest == 1 { period } else { period / common }).saturating_mul(length)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lanes_recycle_from_any_draw() {
        let values = Values::from(vec![3.0, -1.0, 4.5]);
        for draws in [Draws::From(0), Draws::From(5), Draws::Same(4), Draws::Listed(&[7; 20])] {
            for len in [1, 2, 3, 20] {
                let lanes = values.lanes(draws, len);
                assert!((0..len).all(|row| lanes.column().at(row) == values.at(draws.at(row))));
            }
        }
    }

    #[test]
    fn the_extent_sees_every_value() {
        let mut values: Vec<f64> = (-700..900).map(f64::from).collect();
        for path in Path::available() {
            assert_eq!(Values::from(values.clone()).extent(path), ([-700.0, 899.0], true));
        }
        for missing in [f64::NAN, -f64::NAN] {
            values[1100] = missing;
            assert!(Values::from(values.clone()).extent(Path::fastest()).0[0].is_nan());
        }
        assert_eq!(common_period([4, 1, 6, 6]), 12);
    }
}
