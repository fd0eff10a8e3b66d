//! Covers ranges of whole numbers with panels where the function is smooth, and lists the rest.
//!
//! A span is halved until a polynomial through its nodes also meets every point that the survey saw
//! in it. If halving helps neither half, what is left is the function's own noise.

use super::panel::{Panel, Span, SHORTEST};
use super::{whole_numbers, Parts};
use crate::numeric::chebyshev::{self, Series, TERMS};
use crate::numeric::float::spans_magnitudes;
use crate::numeric::probe::Probe;
use crate::numeric::Mapping;
use crate::Result;

/// Misfits, relative to the least term of a panel or to the whole of a cdf: that of rounding alone,
/// that which noise may leave anywhere, and that which it may leave where listing would not end.
const CLEAN: f64 = 2e-14;
const HARMLESS_NOISE: f64 = 1e-11;
const WORST_NOISE: f64 = 1e-3;
/// Noisy spans shorter than this are listed, unless they hold too little for noise to matter.
const LISTED_IF_NOISY: f64 = 65_536.0;
/// Halving a smooth function's span shrinks its misfit by far more than this.
const PROGRESS: f64 = 16.0;
/// A function that needs more evaluations than this is not smooth.
const BUDGET: usize = 1 << 20;
/// Jumps and kinks that were found on the sparse grid. With more, others probably were not.
const MOST_ROUGH_SPOTS: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Evaluated {
    Terms,
    /// At `k`, the sum of the terms before `k`.
    Sums,
}

pub struct Covered {
    pub parts: Parts,
    /// The mass that noise may have moved, and where it is worst.
    pub noise: f64,
    pub noisiest: f64,
}

struct Attempt {
    span: Span,
    /// The misfit of the span that this is half of. Halves are kept side by side.
    parent: f64,
}

struct Fit {
    panel: Panel,
    misfit: f64,
}

fn fit(span: Span, mut values: Series, seen: &[Probe], kind: Evaluated) -> Fit {
    let base = if kind == Evaluated::Sums { values[0] } else { 0.0 };
    values.iter_mut().for_each(|y| *y -= base);
    let series = span.fit(values);
    let from = seen.partition_point(|p| p.x < span.first);
    let inside = seen[from..].iter().take_while(|p| p.x <= span.end);
    let mut miss = series[TERMS - 3..].iter().fold(0.0, |a: f64, c| a.max(c.abs()));
    let least = values.iter().fold(f64::INFINITY, |a, &y| a.min(y));
    let unit = if kind == Evaluated::Sums { 1.0 } else { least };
    for p in inside {
        if miss > WORST_NOISE * unit {
            break;
        }
        miss = miss.max((chebyshev::value(&series, span.place(p.x)) - (p.y - base)).abs());
    }
    if kind == Evaluated::Terms {
        let misfit = if miss == 0.0 { 0.0 } else { miss / least };
        return Fit { panel: Panel::new(span, span.spread(&series)), misfit };
    }
    let mut q = chebyshev::derivative(&series, span.width());
    if chebyshev::nodes().iter().any(|&t| chebyshev::value(&q, t) <= 0.0) {
        // The cdf has too few digits here to show a shape, or the span is yet too wide.
        let rise = values[TERMS - 1].max(0.0);
        q = std::array::from_fn(|k| if k == 0 { rise / span.width() } else { 0.0 });
        miss = miss.max(rise / 2.0);
    }
    Fit { panel: Panel::new(span, q), misfit: miss }
}

fn halves(span: Span) -> [Span; 2] {
    let Span { first, end } = span;
    let middle = if first < 0.0 && end > 0.0 {
        0.0
    } else if spans_magnitudes(first, end) {
        (first * end).sqrt().copysign(first).round()
    } else {
        (first + span.width() / 2.0).round()
    };
    let middle = middle.clamp(first + SHORTEST / 2.0, end - SHORTEST / 2.0);
    [Span { first, end: middle }, Span { first: middle, end }]
}

/// `f` gives finite values, and `seen` holds some of them. A function that is too rough gives
/// `Err` with a place where it is.
pub fn cover(
    f: &mut dyn Mapping,
    spans: &[Span],
    seen: &[Probe],
    kind: Evaluated,
) -> Result<std::result::Result<Covered, f64>> {
    let mut open: Vec<Attempt> =
        spans.iter().map(|&span| Attempt { span, parent: f64::INFINITY }).collect();
    let (mut short, mut panels) = (Vec::new(), Vec::new());
    let (mut noise, mut noisiest, mut worst, mut evaluations) = (0.0, 0.0, 0.0, 0);
    while !open.is_empty() {
        let is_short = |attempt: &Attempt| attempt.span.width() <= SHORTEST;
        short.extend(open.iter().filter(|a| is_short(a)).map(|a| a.span));
        let x: Vec<f64> =
            open.iter().filter(|a| !is_short(a)).flat_map(|a| a.span.nodes()).collect();
        evaluations += x.len();
        if evaluations + short.len() * SHORTEST as usize > BUDGET {
            return Ok(Err(open[open.len() / 2].span.first));
        }
        let values = f.evaluate(&x)?;
        let mut values = values.as_chunks().0.iter();
        let mut next_fit = |span| values.next().map(|&values| fit(span, values, seen, kind));
        let fits: Vec<Option<Fit>> =
            open.iter().map(|a| if is_short(a) { None } else { next_fit(a.span) }).collect();
        let misfits: Vec<f64> =
            fits.iter().map(|fit| fit.as_ref().map_or(0.0, |f| f.misfit)).collect();
        let mut next = Vec::new();
        for (i, (attempt, fit)) in open.iter().zip(fits).enumerate() {
            let Some(Fit { panel, misfit }) = fit else { continue };
            let sibling = misfits.get(i ^ 1).copied().unwrap_or(0.0);
            let stalled = misfit.min(sibling) * PROGRESS > attempt.parent.max(misfit);
            let moved = if kind == Evaluated::Sums { misfit } else { misfit * panel.mass() };
            let long = kind == Evaluated::Terms
                && (attempt.span.width() >= LISTED_IF_NOISY || moved.abs() < CLEAN);
            if misfit > CLEAN
                && !(stalled && misfit <= if long { WORST_NOISE } else { HARMLESS_NOISE })
            {
                next.extend(halves(attempt.span).map(|span| Attempt { span, parent: misfit }));
                continue;
            }
            // Errors of a cdf do not add up, as each panel starts from the cdf's own value.
            noise = if kind == Evaluated::Sums { moved.max(noise) } else { noise + moved };
            if moved > worst {
                (worst, noisiest) = (moved, attempt.span.first);
            }
            if panel.mass() > 0.0 {
                panels.push(panel);
            }
        }
        open = next;
    }
    short.sort_by(|a, b| a.first.total_cmp(&b.first));
    let is_seen = |span: &Span| {
        let from = seen.partition_point(|p| p.x < span.first);
        seen.get(from + span.width() as usize).is_some_and(|p| p.x == span.end)
    };
    let spots: Vec<f64> = (short.chunk_by(|a, b| a.end == b.first))
        .filter(|spot| !spot.iter().all(is_seen))
        .map(|spot| spot[0].first)
        .collect();
    if spots.len() > MOST_ROUGH_SPOTS {
        return Ok(Err(spots[0]));
    }
    panels.sort_by(|a, b| a.span.first.total_cmp(&b.span.first));
    let mut parts = list(f, &short, kind)?;
    parts.panels = panels.iter().flat_map(Panel::pack).collect();
    Ok(Ok(Covered { parts, noise, noisiest }))
}

/// The positive terms of spans that are in order.
pub fn list(f: &mut dyn Mapping, spans: &[Span], kind: Evaluated) -> Result<Parts> {
    let x: Vec<f64> = spans.iter().flat_map(|span| whole_numbers(span.first, span.end)).collect();
    let y = f.evaluate(&x)?;
    let (mut parts, mut start) = (Parts::default(), 0);
    for span in spans {
        let mut reached = y[start];
        for i in start..start + span.width() as usize {
            let term = if kind == Evaluated::Sums { y[i + 1] - reached } else { y[i] };
            if term > 0.0 {
                reached = y[i + 1];
                parts.points.push(x[i]);
                parts.weights.push(term);
            }
        }
        start += span.width() as usize + 1;
    }
    Ok(parts)
}
