//! Held-out values → p-values, and the one place where p-values are joined.

pub mod distribution;
pub mod join;
pub mod pool;
pub mod table;
