//! The library through its public items.

mod judging;
mod limits;
