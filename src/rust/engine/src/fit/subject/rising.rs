//! Finds where a rising function reaches a target: a cumulative hazard, or a cdf.
//!
//! Steps grow away from a guess until they pass the target. A [`Bracket`] then closes in on it.

use crate::function::together::Asker;
use crate::numeric::probe::Probe;
use crate::numeric::root::Bracket;

/// A function that no longer rises this far out is taken never to reach its target.
const FOREVER: f64 = 1e18;

#[derive(Clone, Copy)]
pub struct Goal {
    pub target: f64,
    /// The search may stop once the values at the bracket's ends are this close.
    pub close: f64,
    /// The function may fall by this much, for rounding, and by this share of its value.
    pub slack: f64,
    /// The lower bound, which may be infinite, and the function's value there.
    pub lower: Probe,
    pub upper: f64,
    pub guess: f64,
    /// The first step from the guess.
    pub stride: f64,
}

#[derive(Clone, Copy, Debug)]
pub enum Outcome {
    /// The least point at which the target is reached, which is infinite if it never is.
    Found(f64),
    /// The function is NaN just past this point, which is short of the target.
    Undefined(Probe),
    /// The function has fallen to this value.
    Falls(Probe),
}

pub async fn solve(asker: Asker, goal: Goal) -> Outcome {
    let Goal { target, close, slack, mut lower, upper, guess, mut stride } = goal;
    if lower.y >= target {
        return Outcome::Found(lower.x);
    }
    let falls = |a: Probe, b: Probe| a.y - b.y > slack * (1.0 + b.y.abs());
    let fall = |[low, high]: [Probe; 2], seen: Probe| match falls(low, seen) {
        true => Some(seen),
        false => falls(seen, high).then_some(high),
    };
    let (least, most) = (lower.x.max(f64::MIN), upper.min(f64::MAX));
    // NaN counts as high enough, since the target may yet be reached before it.
    let mut high = Probe { x: f64::INFINITY, y: f64::INFINITY };
    let (mut x, mut has_low) = (guess.clamp(least, most), false);
    for round in 4.. {
        let seen = Probe { x, y: asker.at_one(x).await };
        if let Some(fallen) = fall([lower, high], seen) {
            return Outcome::Falls(fallen);
        }
        if seen.y < target {
            if x == most || (x > FOREVER && seen.y <= lower.y && high.x > most) {
                return Outcome::Found(f64::INFINITY);
            }
            (lower, has_low) = (seen, true);
        } else {
            high = seen;
        }
        x = if has_low { (x + stride).min(most) } else { x - stride };
        if (has_low && high.x <= most) || x <= least {
            break;
        }
        stride *= f64::from(round / 4).exp2();
    }
    lower.x = lower.x.max(least);

    let mut bracket = Bracket::new([lower, high], target, close);
    while let Some(x) = bracket.propose() {
        let seen = Probe { x, y: asker.at_one(x).await };
        if let Some(fallen) = fall(bracket.ends, seen) {
            return Outcome::Falls(fallen);
        }
        bracket.narrow(seen);
    }
    let [lower, high] = bracket.ends;
    if high.y.is_nan() {
        Outcome::Undefined(lower)
    } else {
        Outcome::Found(high.x)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::function::together::alone;

    fn outcome(f: fn(f64) -> f64, target: f64) -> Outcome {
        let goal = Goal {
            target,
            close: 1e-14 * target,
            slack: 1e-12,
            lower: Probe { x: 0.0, y: 0.0 },
            upper: f64::INFINITY,
            guess: 1.0,
            stride: 0.5,
        };
        alone(f, |asker| solve(asker, goal))
    }

    #[test]
    fn finds_smooth_roots_jumps_and_the_start_of_a_flat() {
        for target in [1e-200, 1e-9, 0.3, 7.0, 1e200] {
            let Outcome::Found(x) = outcome(|x| x.powf(1.5), target) else { panic!() };
            assert!((x.powf(1.5) / target - 1.0).abs() < 2e-14);
        }
        assert!(matches!(outcome(f64::floor, 16.5), Outcome::Found(17.0)));
        assert!(matches!(outcome(f64::floor, 3.0), Outcome::Found(3.0)));
        assert!(matches!(outcome(|x| x.min(2.0), 3.0), Outcome::Found(f64::INFINITY)));
    }

    #[test]
    fn reports_a_fall_and_a_nan_only_on_the_way() {
        assert!(matches!(outcome(f64::sin, 2.0), Outcome::Falls(_)));
        let ends = |x: f64| if x > 3.0 { f64::NAN } else { x };
        assert!(matches!(outcome(ends, 4.0), Outcome::Undefined(Probe { x: 3.0, .. })));
        assert!(matches!(outcome(ends, 2.9), Outcome::Found(x) if (x - 2.9).abs() < 1e-13));
    }
}
