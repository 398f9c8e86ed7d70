//! Finds the table on a sheet: rows of cells among which titles, settings, names, units and footers stand.
//!
//! Delimited text and workbooks are such sheets. A format whose columns are plain needs none of this.
//! No rule knows a maker.

mod body;
mod candidate;
mod collect;
mod dropped;
mod frame;
mod header;
mod header_fields;
mod increment;
mod other_table;
mod preview;
mod row;
mod settings;
mod shape;
mod sparse;

pub use self::collect::collect;
pub use self::frame::{Frame, no_numbers, single_line};
pub use self::preview::Preview;
pub use self::row::{Row, Sheet, uncommented};
pub use self::sparse::SparseSheet;
use plumbline_runs::Result;

use crate::budget::ReadBudget;
use crate::table::Table;

/// For a sheet that has only one way of being cut into cells. `header` is the line of the names, if known.
pub fn read<'a>(sheet: &impl Sheet<'a>, header: Option<usize>, budget: &mut ReadBudget) -> Result<Table> {
    let frame = Frame::find(sheet, Preview::of(sheet, header), header);
    collect(sheet, &frame.ok_or_else(|| no_numbers(&sheet.beginning()))?, header, budget)
}
