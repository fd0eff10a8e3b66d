//! A sampler, with the form that its draws take in R.

use extendr_api::Robj;
use extendr_ffi::SEXPTYPE;
use variates_engine::core::Sampler;

use crate::r::View;

pub struct Ready {
    pub sampler: Box<dyn Sampler>,
    pub storage: Storage,
    /// For a matrix result, its dimnames or NULL.
    pub dimnames: Option<Robj>,
    /// For a data frame, the type of each column.
    pub columns: Option<Robj>,
    /// A value whose class the result takes.
    pub like: Option<Robj>,
}

impl Ready {
    pub fn plain(sampler: Box<dyn Sampler>, storage: Storage) -> Self {
        Self { sampler, storage, dimnames: None, columns: None, like: None }
    }
}

/// The type of a law's values, as R's vectors hold them.
#[derive(Clone)]
pub enum Storage {
    Double,
    /// Whole numbers, returned as integers if all those drawn fit.
    Whole,
    /// The sampler gives positions in this vector.
    Labels(Robj),
}

impl Storage {
    pub fn of(law: View) -> Self {
        if let Some(labels) = law.field("labels").given() {
            return Self::Labels(labels.to_robj());
        }
        let is_whole = |law: View| match (law.field("storage").text(), law.field("points").kind()) {
            (Some(storage), _) => storage != "double",
            (None, points) => matches!(points, SEXPTYPE::INTSXP | SEXPTYPE::NILSXP),
        };
        let (parts, weights) = (law.field("components").elements(), law.field("weights"));
        let is_idle = |k| weights.count() == parts.len() && weights.number_at(k) == Some(0.0);
        let whole = if law.is_law() || parts.len() == 0 {
            is_whole(law)
        } else {
            (0..).zip(parts.clone()).all(|(k, part)| is_idle(k) || is_whole(part))
        };
        if whole {
            Self::Whole
        } else {
            Self::Double
        }
    }
}
