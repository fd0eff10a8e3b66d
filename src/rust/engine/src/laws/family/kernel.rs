//! What the kernels of the families with formulas share.

use std::f64::consts::LN_2;

use crate::numeric::column::{Column, Lanes};
use crate::numeric::math::{exp, fma, greater, lesser, ln, select, small_exp_m1};
use crate::numeric::simd::Path;

/// How far past an edge rounding may have pushed a count, at most, in counts.
pub const MOST_SLACK: f64 = 1e-3;

/// A quantile that underflows is the least positive double, since the cdf at 0 does not reach `u`.
#[inline(always)]
pub fn positive(x: f64) -> f64 {
    greater(f64::from_bits(1), x)
}

/// `location + scale z`, where a scale of zero gives the location even for infinite `z`.
#[inline(always)]
pub fn shifted(z: f64, location: f64, scale: f64) -> f64 {
    location + select(scale == 0.0, 0.0, scale * z)
}

#[inline(always)]
pub fn is_upper(level: f64) -> bool {
    level.is_sign_negative()
}

/// The level of a tail of a law that is symmetric about `z = 0`.
#[inline(always)]
pub fn sided(tail: f64, z: f64) -> f64 {
    select(z > 0.0, -tail, tail)
}

/// The level at which the cumulative hazard `-ln(1 - F)` has this value.
#[inline(always)]
pub fn level_of_hazard<const F: bool>(hazard: f64) -> f64 {
    select(hazard < LN_2, small_exp_m1::<F>(-hazard).abs(), -exp::<F>(-hazard))
}

#[inline(always)]
pub fn hazard_of_level<const F: bool>(level: f64) -> f64 {
    let rest = select(is_upper(level), -level, 1.0 - level);
    let lost = select(is_upper(level), 0.0, level - (1.0 - rest));
    fma::<F>(lost, level, lost) - ln::<F>(rest)
}

/// The masses below and above a level.
#[inline(always)]
pub fn masses(level: f64) -> (f64, f64) {
    (select(is_upper(level), 1.0 + level, level), select(is_upper(level), -level, 1.0 - level))
}

/// The promise, as a share of the mass kept and of the nearer tail of that, with half to spare.
const ALLOWED: [f64; 2] = [5e-11, 5e-9];
/// A level's relative error, for each unit of `3 - ln(tail)`: a value that is rounded moves a far
/// tail by more.
const ROUNDING: f64 = 1e-15;
/// Below this, levels lose digits to underflow.
const LEAST_TAIL: f64 = 1e-290;

/// Inverts a truncated law: `u` is mapped into the kept part of the nearer tail, and the family's
/// own inverse does the rest. A lane is handed back if that tail's rounding would break the promise,
/// as it does right beside a bound and between very close ones.
///
/// `to_levels` and `from_levels` work in place, with the family's `parameters`.
pub fn invert_between(
    path: Path,
    parameters: &[Column],
    bounds: [Column; 2],
    (u, out): (&[f64], &mut [f64]),
    to_levels: impl Fn(&mut [f64]),
    from_levels: impl Fn(&mut [f64]),
) {
    let varying = parameters.iter().copied().find(|column| column.fixed().is_none());
    let [from, to] = bounds.map(|bound| match bound.fixed() {
        Some(end) if end.is_infinite() => Lanes::Lent(Column::Fixed(0f64.copysign(-end))),
        _ => Lanes::derived(&[bound, varying.unwrap_or(bound)], |levels| {
            lanes!(path, _F, levels, [bound], |_, [bound]| bound);
            to_levels(levels);
        }),
    });
    kept_levels(path, [from.column(), to.column()], u, out);
    let usable =
        derived!(path, _F, [Column::Each(out)], |[level]| select(level.is_nan(), level, 0.0));
    lanes!(path, _F, out, [], |level, []| select(level.is_nan(), 0.5, level));
    from_levels(out);
    lanes!(path, _F, out, [bounds[0], bounds[1], usable.column()], |x, [lower, upper, usable]| {
        lesser(upper, greater(lower, x)) + usable
    });
}

fn kept_levels(path: Path, [from, to]: [Column; 2], u: &[f64], out: &mut [f64]) {
    lanes!(path, _F, out, u, [from, to], |u, [from, to]| {
        let ((before, after_from), (before_to, after)) = (masses(from), masses(to));
        let mass = select(is_upper(from), after_from - after, before_to - before);
        let (below, above) = (before + u * mass, after + (1.0 - u) * mass);
        let tail = lesser(below, above);
        let octaves = f64::from(1023 - (tail.to_bits() >> 52) as i32);
        let error = ROUNDING * (3.0 + LN_2 * octaves) * tail;
        let allowed = lesser(ALLOWED[0], ALLOWED[1] * lesser(u, 1.0 - u)) * mass;
        select(
            (error <= allowed) & (tail > LEAST_TAIL),
            select(below <= above, tail, -tail),
            f64::NAN,
        )
    });
}
