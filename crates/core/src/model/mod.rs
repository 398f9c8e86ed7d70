//! A trained model of either method, with what is kept beside it for plots and planning.

mod change;
mod example;
mod mend;
mod reference;
mod slip;
mod train;
mod trained;

pub use self::change::{Change, ChangeSpace};
pub use self::reference::Reference;
pub use self::trained::{Detector, EndlessRule, Model, SeenRun};
