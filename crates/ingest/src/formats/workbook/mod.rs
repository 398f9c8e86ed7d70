//! Workbooks: Excel's .xlsx and .xls, and OpenDocument's .ods.

mod archive;
mod ods;
mod worksheet;
mod xls;
mod xlsx;

pub use self::ods::Ods;
pub use self::xls::Xls;
pub use self::xlsx::Xlsx;
