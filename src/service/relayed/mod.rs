//! The server's side of its relays.

mod records;
mod registry;
