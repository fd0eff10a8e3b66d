//! Decides which of the panels that fail are better left as they are than split.
//!
//! Splitting cannot mend noise, and would double the panels each round. So a panel whose series has
//! stopped converging is listened to, and is kept if the noise heard explains its misfit.

use super::panel::{Examined, Reading};
use crate::numeric::noise::{self, EXPLAINED, GROWTH, STRIP};
use crate::numeric::probe::look;
use crate::numeric::Mapping;
use crate::Result;

/// A line of panels in which nothing was heard is listened to again after this many splits.
const DEAF_SPLITS: u8 = 4;
/// A density is even on a panel if it varies by less than this factor.
const EVEN: f64 = 64.0;
/// Steps that move less than this share of the mass may be the rounding of a probability near 1.
const TINY: f64 = 1e-14;
/// The splits that are spent on them.
pub const PATIENCE: usize = 128;
/// Over this many halvings the misfit at a kink falls some thirtyfold, and that at a jump not at
/// all.
const STEADY_SPLITS: u8 = 5;
/// The relative promise in a tail is given up after this many splits in a row that did not help.
const TAIL_STALLS: u8 = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    /// Accurate enough, or too narrow to split.
    Kept,
    /// Too far off against the whole mass.
    Fails,
    /// Too far off only against its tail.
    FailsTail,
    /// Its error is that of noise which differs from node to node.
    Noisy,
    /// Its error is that of coarse rounding, or of detail that is not worth its cost.
    Rough,
}

impl Verdict {
    pub fn is_noise(self) -> bool {
        matches!(self, Self::Noisy | Self::Rough)
    }

    pub fn is_open(self) -> bool {
        matches!(self, Self::Fails | Self::FailsTail)
    }
}

/// What a panel's forebears showed.
#[derive(Clone, Copy, Default)]
pub struct History {
    /// The parent's misfit.
    pub misfit: f64,
    /// Splits in a row that did not help, where the panel beside failed too.
    pub stalls: u8,
    /// The deviation of the noise last heard, and the splits until it is measured again.
    pub heard: f64,
    pub deaf_for: u8,
    /// The index of the end towards a knot, if the panel is part of a ring that was cut around one.
    pub ring: Option<usize>,
    /// Whether the panel is at a knot and the ring around it is noise. Its jumps are rounding then.
    pub beside_noise: bool,
    /// Whether the panel is a ring with few digits left, and far fewer than the one around it.
    pub grows: bool,
    /// Whether the panel was too far off against the whole mass when it was taken for noise.
    pub mattered: bool,
    /// The splits since the line of panels began, and the misfit at the last multiple of
    /// [`STEADY_SPLITS`].
    pub splits: u8,
    pub earlier_misfit: f64,
    /// How far from the panel a solver's jump in it may hold, or zero.
    pub jump_reach: f64,
}

/// Measures the noise in the open panels that may have some. `known` is the relative noise that
/// the size of the function's logarithm implies.
pub fn listen(f: &mut dyn Mapping, panels: &mut [Examined], known: f64) -> Result<()> {
    let (mut x, mut listening) = (Vec::new(), Vec::new());
    let suspect = |e: &&mut Examined| {
        let Reading { lowest, highest, misfit, converges, .. } = e.reading;
        // Where the density is far lower than that, its noise may be too, and splitting helps.
        let even = lowest >= highest / EVEN || misfit >= highest / (EVEN * EVEN);
        e.verdict.is_open() && !converges && misfit > 0.0 && even
    };
    for examined in panels.iter_mut().filter(suspect) {
        let history = &mut examined.panel.history;
        history.heard = history.heard.max(known * examined.reading.highest);
        let due =
            history.deaf_for == 0 || examined.reading.misfit <= 4.0 * EXPLAINED * history.heard;
        // Beside a knot the series fails for a pole too. Its rings are listened to instead.
        if due && examined.panel.knot_end().is_none() {
            if let Some(strip) = noise::strip(examined.panel.ends, examined.reading.worst) {
                x.extend(strip);
                listening.push(examined);
            }
        }
    }
    for (examined, seen) in listening.into_iter().zip(look(f, &x)?.chunks(STRIP)) {
        let history = &mut examined.panel.history;
        history.heard = noise::deviation(seen).max(known * examined.reading.highest);
        history.deaf_for = DEAF_SPLITS;
        if examined.reading.misfit <= EXPLAINED * history.heard {
            history.mattered = examined.verdict == Verdict::Fails;
            examined.verdict = Verdict::Noisy;
        }
    }
    Ok(())
}

/// Rounding that grows towards a knot ends in steps too wide to be heard. They are rounding all the
/// same, and following them would give the wrong function exactly.
pub fn spread_to_rings(panels: &mut [Examined]) {
    let count = panels.len();
    let upwards = (1..count).map(|i| (i, i - 1, 1));
    for (i, outer, end) in upwards.chain((1..count).rev().map(|i| (i - 1, i, 0))) {
        let (own, outer) = (&panels[i], &panels[outer]);
        if own.verdict.is_open()
            && own.panel.history.ring == Some(end)
            && own.panel.knot_end().is_none()
            && outer.verdict.is_noise()
            && (outer.panel.history.mattered || own.verdict == Verdict::FailsTail)
            && own.reading.misfit <= GROWTH * outer.reading.misfit
        {
            let least = f64::max(2.0 * outer.reading.misfit, own.reading.highest / (EVEN * EVEN));
            panels[i].panel.history.grows = own.reading.misfit > least;
            panels[i].panel.history.mattered = panels[i].verdict == Verdict::Fails;
            panels[i].verdict = Verdict::Rough;
        }
    }
}

/// A small jump in a function that solves for each value is the solver's, and shows the size of an
/// error that may hold over the law's whole `spread`. `most` is the largest such error in mass.
pub fn blame_solver(panels: &mut [Examined], spread: f64, most: f64) {
    for examined in
        panels.iter_mut().filter(|e| e.verdict.is_open() && e.panel.knot_end().is_none())
    {
        let (history, misfit) = (&mut examined.panel.history, examined.reading.misfit);
        if history.splits % STEADY_SPLITS == 0 {
            let earlier = std::mem::replace(&mut history.earlier_misfit, misfit);
            if earlier > 0.0 && misfit > earlier / 3.0 && misfit * spread < most {
                history.jump_reach = spread;
                examined.verdict = Verdict::Rough;
            }
        }
    }
}

pub fn mark_beside_noise(panels: &mut [Examined]) {
    for i in 0..panels.len() {
        let outer = panels[i].panel.knot_end().map(|end| [i + 1, i.wrapping_sub(1)][end]);
        let outer = outer.and_then(|outer| panels.get(outer));
        panels[i].panel.history.beside_noise = outer.is_some_and(|e| e.verdict.is_noise());
    }
}

/// Gives up on tails in which split after split fails all over, where a kink or jump would fail in
/// one half, and on those with more tiny steps than `patience`, which counts down.
pub fn give_up_on_tails(panels: &mut [Examined], total: f64, patience: &mut usize) {
    let open: Vec<bool> = panels.iter().map(|e| e.verdict.is_open()).collect();
    for (i, examined) in panels.iter_mut().enumerate().filter(|&(i, _)| open[i]) {
        let history = &mut examined.panel.history;
        let crowded = open.get(i + 1) == Some(&true) || (i > 0 && open[i - 1]);
        let stalled = crowded && examined.reading.misfit > history.misfit / 4.0;
        history.stalls = if stalled { history.stalls.saturating_add(1) } else { 0 };
        let stalls = history.stalls;
        if examined.verdict != Verdict::FailsTail || examined.panel.knot_end().is_some() {
            continue;
        }
        let error = examined.reading.misfit * examined.panel.width();
        let tiny = !examined.reading.converges && error < TINY * total;
        *patience = patience.saturating_sub(tiny.into());
        if stalls > TAIL_STALLS || (tiny && *patience == 0) {
            examined.verdict = Verdict::Rough;
        }
    }
}
