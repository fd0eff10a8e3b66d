//! A stretch that awaits its piece, and the ways of splitting one.

use crate::fit::measure::piece::{Piece, Place, Profile};

/// Offsets go no nearer to an anchor than this, nor farther than its inverse. Both leave room to
/// scale and to add.
pub const LEAST_OFFSET: f64 = 1e-296;
/// Where the stretch between two anchors is parted. Not a half, since knots come at round
/// fractions.
const PARTING: f64 = 0.476_813;
/// The first step toward an anchor, or away to infinity, as a ratio. Each next is its cube.
const FIRST_RATIO: f64 = 4.0;

/// A power law that stands in for the tail beside a knot, where the source has no digits left.
#[derive(Clone, Copy)]
pub struct KnotPower {
    pub at_knot: f64,
    /// The change in the tail from the knot to `width` away.
    pub change: f64,
    pub width: f64,
    pub power: f64,
}

impl KnotPower {
    pub fn tail(&self, offset: f64) -> f64 {
        self.at_knot + self.change * (offset.abs() / self.width).powf(self.power)
    }
}

#[derive(Clone, Copy)]
pub struct Span {
    pub anchor: f64,
    pub offsets: [f64; 2],
    pub upper: bool,
    pub tails: [f64; 2],
    /// The next step, if the span touches its anchor or is infinite.
    pub ratio: f64,
    pub cap: Option<KnotPower>,
    pub cap_tried: bool,
    /// The parent's error.
    pub error: f64,
    /// Splits in a row after which both parts were as bad as the whole, which is the mark of noise.
    pub stalls: u8,
    /// The same for the parts of one parent.
    pub parent: usize,
}

impl Span {
    /// One tail of a law, from its centre, where the tail is `tail`, to its end.
    pub fn side(centre: f64, tail: f64, end: f64, upper: bool) -> Self {
        let (offsets, tails) = if upper {
            ([0.0, end - centre], [tail, 0.0])
        } else {
            ([end - centre, 0.0], [0.0, tail])
        };
        let (ratio, error) = (FIRST_RATIO, f64::INFINITY);
        Self {
            anchor: centre,
            offsets,
            upper,
            tails,
            ratio,
            cap: None,
            cap_tried: false,
            error,
            stalls: 0,
            parent: 0,
        }
    }

    /// The index of the end that is nearer to the anchor.
    pub fn near(&self) -> usize {
        usize::from(self.offsets[0] < 0.0)
    }

    /// The distances of the nearer and the farther end from the anchor.
    pub fn distances(&self) -> [f64; 2] {
        [self.offsets[self.near()].abs(), self.offsets[1 - self.near()].abs()]
    }

    pub fn offset(&self, distance: f64) -> f64 {
        [distance, -distance][self.near()]
    }

    pub fn place(&self, offset: f64) -> Place {
        Place { anchor: self.anchor, offset }
    }

    pub fn width(&self) -> f64 {
        self.offsets[1] - self.offsets[0]
    }

    pub fn mass(&self) -> f64 {
        (self.tails[1] - self.tails[0]).abs()
    }

    /// The tail at the end toward the law's centre.
    pub fn most(&self) -> f64 {
        self.tails[usize::from(!self.upper)]
    }

    pub fn least(&self) -> f64 {
        self.tails[usize::from(self.upper)]
    }

    pub fn piece(&self, shape: Profile) -> Piece {
        Piece::new(self.anchor, self.offsets, self.upper, self.tails, shape)
    }

    /// A piece with no series yet, in the variable that suits the span.
    pub fn blank(&self) -> Piece {
        let [near, far] = self.distances();
        self.piece(if near > 0.0 && far > 2.0 * near { Profile::Geometric } else { Profile::Even })
    }

    /// The parts on either side of an offset. The tail there is yet to be given.
    pub fn cut(&self, offset: f64) -> Vec<Self> {
        [[self.offsets[0], offset], [offset, self.offsets[1]]]
            .map(|offsets| Self { offsets, ..*self })
            .to_vec()
    }

    /// Cuts at a distance on the way to the anchor or to infinity, and lengthens the next step.
    pub fn step(&self, distance: f64) -> Vec<Self> {
        Self { ratio: self.ratio.powi(3).min(1e100), ..*self }.cut(self.offset(distance))
    }

    /// Cuts at a knot, inside the span or at its far end. What is nearer to the knot than to the
    /// old anchor is measured from the knot.
    pub fn cut_at_knot(&self, knot: f64) -> Vec<Self> {
        let at = knot - self.anchor;
        let ends =
            self.offsets.map(
                |offset| if offset == at { 0.0 } else { self.place(offset).offset_from(knot) },
            );
        let fresh = Self { anchor: knot, ratio: FIRST_RATIO, cap_tried: false, ..*self };
        let mut parts =
            [[ends[0], 0.0], [0.0, ends[1]]].map(|offsets| Self { offsets, ..fresh }).to_vec();
        let (near, parting) = (self.near(), PARTING * at);
        if self.distances()[0] < 0.8 * parting.abs() {
            parts[near].offsets[near] = parting - at;
            parts.insert(2 * near, self.cut(parting)[near]);
        }
        parts.retain(|part| part.width() > 0.0);
        parts
    }
}
