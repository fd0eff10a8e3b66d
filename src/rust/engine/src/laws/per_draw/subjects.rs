//! Which draws get a full set-up. A subject is one distinct set of per-draw values.
//!
//! If the subjects are few, each does. If they are many, only some *pilots* do, and what those show
//! decides how the rest are solved.

use crate::function::{Function, PerDraw};
use crate::numeric::column::{blocks, checked_period, Column, Draws, Values};
use crate::numeric::groups::Groups;
use crate::numeric::simd::Path;
use crate::Result;

/// Up to this many subjects each get the full set-up of a single law,
pub const FEW_SUBJECTS: usize = 32;
/// and up to this many if each has so many draws that its set-up pays.
const MOST_GROUPS: usize = 256;
const DRAWS_WORTH_A_SET_UP: usize = 64;

/// Values that have no order give this many pilots, of different kinds,
const PILOT_KINDS: usize = 6;
/// which are looked for among this many draws, so that one rare kind costs no pass over all.
const DRAWS_SEARCHED_FOR_KINDS: usize = 1 << 15;
/// Where in the run of draws three more pilots are taken, to stand for the ordinary subject.
const PILOT_SHARES: [f64; 3] = [0.17, 0.5, 0.83];

/// The subjects of all draws, if they are few enough for a set-up each.
pub fn few_groups(columns: &[Values]) -> Result<Option<Groups>> {
    let period = checked_period(columns.iter().map(Values::count).collect::<Vec<_>>())?;
    let most = (period / DRAWS_WORTH_A_SET_UP).clamp(FEW_SUBJECTS, MOST_GROUPS);
    Ok(Groups::of(columns, 0..period, most))
}

/// The draws that get the full set-up when there are too many for all to, in order: the first, those
/// with the least and the greatest of each number, the first few kinds of anything else, and three
/// from between. No two are of one subject.
pub fn pilot_draws(columns: &[PerDraw]) -> Vec<usize> {
    let longest = columns.iter().map(|column| column.values.count()).fold(1, usize::max);
    let mut draws = vec![0];
    draws.extend(PILOT_SHARES.map(|share| (longest as f64 * share).ceil() as usize - 1));
    for PerDraw { values, is_number } in columns.iter().filter(|c| c.values.count() > 1) {
        if *is_number {
            draws.extend(extremes(values));
        } else {
            let searched = 0..values.count().min(DRAWS_SEARCHED_FOR_KINDS);
            draws.extend(firsts(std::slice::from_ref(values), searched).iter().take(PILOT_KINDS));
        }
    }
    draws.sort_unstable();
    firsts(&columns.iter().map(|column| column.values.clone()).collect::<Vec<_>>(), draws)
}

/// A subject's own numbers, which are where its mass, jump or spike is most likely to be.
pub fn own_hints(function: &dyn Function, draw: usize) -> impl Iterator<Item = f64> + '_ {
    let numbers = function.per_draw().iter().filter(|column| column.is_number);
    numbers.map(move |column| column.values.at(draw)).filter(|x| x.is_finite())
}

/// The first of `draws` for each subject.
fn firsts(columns: &[Values], draws: impl IntoIterator<Item = usize>) -> Vec<usize> {
    Groups::of(columns, draws, usize::MAX).map_or(Vec::new(), |groups| groups.firsts)
}

/// The first draw with the least value, and the first with the greatest.
fn extremes(values: &Values) -> [usize; 2] {
    let path = Path::fastest();
    let first_with = |wanted: f64| {
        blocks(values.count()).find_map(|(first, len)| {
            let lanes = values.lanes(Draws::From(first), len);
            let Column::Each(block) = lanes.column() else { return Some(first) };
            // A pass that never stops early compares several at once.
            let holds = vectorize!(path, block.iter().fold(false, |any, &x| any | (x == wanted)));
            holds.then(|| first + block.iter().take_while(|&&x| x != wanted).count())
        })
    };
    values.extent(path).0.map(|end| first_with(end).unwrap_or(0))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cycling(kinds: usize, draws: usize) -> Values {
        (0..draws).map(|draw| (draw % kinds) as f64).collect::<Vec<_>>().into()
    }

    #[test]
    fn more_subjects_count_as_few_if_each_has_many_draws() {
        let count =
            |kinds, draws| Some(few_groups(&[cycling(kinds, draws)]).unwrap()?.firsts.len());
        assert_eq!([count(32, 40), count(33, 40)], [Some(32), None]);
        assert_eq!([count(100, 6400), count(100, 6399)], [Some(100), None]);
        assert_eq!(count(257, 100_000), None);
    }

    #[test]
    fn pilots_hold_the_extremes_and_the_first_kinds() {
        let mut numbers = vec![1.0; 2000];
        (numbers[700], numbers[1999], numbers[999]) = (-3.0, 8.0, 2.0);
        let numbers = PerDraw { values: numbers.into(), is_number: true };
        assert_eq!(pilot_draws(&[numbers]), [0, 700, 999, 1999]);
        let kinds = PerDraw { values: cycling(100, 100), is_number: false };
        assert_eq!(pilot_draws(&[kinds]), [0, 1, 2, 3, 4, 5, 16, 49, 82]);
    }
}
