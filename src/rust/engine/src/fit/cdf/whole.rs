//! The table of a cdf that steps only at whole numbers: a row for each.

use super::ends::Marks;
use super::survey::EARLY;
use super::Rescaled;
use crate::fit::table::{self, Table};
use crate::numeric::float::{ulp, whole_numbers};
use crate::numeric::Mapping;
use crate::Result;

/// The most values that get a row. Those further from the median are left to the search.
const MOST_VALUES: f64 = 65_536.0;
/// Past this, the doubles are too sparse to show that a cdf is level between whole numbers.
const LARGEST: f64 = 1e15;

/// The table and the atoms, if the law lives on the whole numbers. Then `marks` are made whole too.
pub fn tabulate(
    cdf: &mut Rescaled,
    marks: &mut Marks,
) -> Result<Option<(Table, Option<Vec<f64>>)>> {
    let is_step = |x: f64| {
        x == x.round() || (x + EARLY - x.round()).abs() <= 4.0 * ulp(x.round().abs().max(EARLY))
    };
    if !is_step(marks.median) || marks.median.abs() > LARGEST {
        return Ok(None);
    }
    let [first, last] = marks.ends.map(f64::round);
    let to = ((marks.median.round() - MOST_VALUES / 2.0).max(first) + MOST_VALUES).min(last);
    let from = (to - MOST_VALUES).max(first);
    // A continuous law may have a whole median, and shows by rising beside it.
    let beside = cdf.evaluate(&[
        marks.median,
        marks.median.round() + 0.5,
        marks.median.next_down(),
        marks.median.round() - 0.5,
    ])?;
    if beside[0] != beside[1] || beside[2] != beside[3] {
        return Ok(None);
    }
    let values: Vec<f64> = whole_numbers(from - 1.0, to).collect();
    // The tails that get no rows are tried at distances that double.
    let far = (0..50).flat_map(|k| [from - 2f64.powi(k), to + 2f64.powi(k)]);
    let tried: Vec<f64> =
        values.iter().copied().chain(far.filter(|x| (first..last).contains(x))).collect();
    let levels = cdf.evaluate(&tried)?;
    let before_next: Vec<f64> =
        tried.iter().map(|&x| x + 1.0 - (2.0 * EARLY).max(2.0 * ulp(x))).collect();
    // A cdf that is a long sum may wobble in its last digits.
    let rises = levels[..values.len()].windows(2).all(|pair| pair[1] >= pair[0] - 1e-13);
    if !rises || cdf.evaluate(&before_next)? != levels {
        return Ok(None);
    }
    marks.ends = [first, last];
    marks.tails = marks.tails.map(f64::round);
    marks.median = marks.median.round();
    marks.starts_with_atom = true;
    let levels = &levels[..values.len()];
    let atoms = (1..values.len()).filter(|&i| levels[i] > levels[i - 1]).map(|i| values[i]);
    let atoms = (from == first && to == last).then(|| atoms.collect());
    Ok(Some((table::of_steps(&values, levels), atoms)))
}
