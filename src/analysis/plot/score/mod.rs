//! A scored run beside the good ones.

mod over_time;
mod page;
mod phase;
mod scored_run;
mod spectra;

pub use self::page::View;
pub use self::scored_run::ScoredRun;
