//! Laws from the user's functions whose arguments or bounds differ from draw to draw.

pub mod subjects;
