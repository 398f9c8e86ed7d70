//! What is worked out from many recorded scores, and their pictures. Free of I/O.

pub mod learning;
pub mod line;
pub mod plot;
