//! The [`Law`] and [`Sampler`] traits, the sources of uniforms, and what is written once for any law.

mod between;
mod inverse_table;
mod law;
pub(crate) mod moments;
pub(crate) mod quantile;
pub mod sampler;
pub(crate) mod sampling;
mod tabulated;
pub mod uniform;

pub use between::log_mass_between;
pub(crate) use between::{by_nearer_tail, log_between, open_end};
pub use inverse_table::InverseTable;
pub use law::{
    answer, complete, downcast, kept, no_cdf, resolve, support, Cdf, Law, Nature, Purpose, Shape,
    Tails,
};
pub(crate) use law::{highest_floors, prefer_masses, widest};
pub use law::{DISCRETE_SLACK, ROUGH_FLOOR, SEARCH_COST};
pub use moments::{moments_by_atoms_or_quantiles, JointMoments, Moments};
pub use quantile::{exact_quantiles, levels, tails};
pub(crate) use quantile::{quantile_at, whole_numbers};
pub use sampler::Sampler;
pub use sampling::inverse_sampler;
pub use tabulated::{tabulate, Tabulated};
