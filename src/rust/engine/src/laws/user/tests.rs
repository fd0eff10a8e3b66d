//! The laws of closures, against closed forms.
