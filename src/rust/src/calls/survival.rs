//! The entry points that make a law.

extendr_api::extendr_module! {
    mod survival;
}
