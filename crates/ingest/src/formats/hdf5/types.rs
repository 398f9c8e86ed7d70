//! HDF5's data types → the fields of an element.

use hdf5_pure::{Datatype, DatatypeByteOrder};
use plumbline_runs::Result;

use crate::formats::binary::{NumberType, Order};
use crate::formats::records::{Field, Item, add_member, repeated};

/// Whole numbers that fill only some of their bits are left to the library.
pub fn holds_numbers(kind: &Datatype) -> bool {
    number(kind).is_some() || matches!(kind, Datatype::FixedPoint { .. })
}

/// As h5py and MATLAB keep such numbers.
pub fn is_complex(kind: &Datatype) -> bool {
    let Datatype::Compound { members, .. } = kind else { return false };
    let [real, imaginary] = &members[..] else { return false };
    matches!((&*real.name, &*imaginary.name), ("r", "i") | ("real", "imag"))
}

pub fn fields(kind: &Datatype) -> Result<Vec<Field>> {
    let (item, order) = match kind {
        Datatype::Compound { members, .. } => {
            let mut all = Vec::new();
            for member in members {
                let offset = member.byte_offset.try_into().unwrap_or(usize::MAX);
                add_member(&mut all, &member.name, offset, &fields(&member.datatype)?)?;
            }
            return Ok(all);
        }
        Datatype::Array { base_type, dimensions } => {
            let count = dimensions.iter().fold(1usize, |all, &side| all.saturating_mul(side as usize));
            return repeated(&fields(base_type)?, base_type.type_size() as usize, count);
        }
        Datatype::String { .. } => (Item::Bytes, Order::Little),
        _ => number(kind)
            .map_or((Item::Unreadable, Order::Little), |(kind, order)| (Item::Number(kind), order)),
    };
    let size = if let Item::Number(number) = item { number.size() } else { kind.type_size() as usize };
    Ok(vec![Field::plain(item, order, size)])
}

fn number(kind: &Datatype) -> Option<(NumberType, Order)> {
    let size = kind.type_size() as usize;
    let (number, order) = match kind {
        Datatype::FixedPoint { byte_order, layout, .. } if usize::from(layout.bit_precision) == 8 * size => {
            (if layout.signed { NumberType::Signed(size) } else { NumberType::Unsigned(size) }, byte_order)
        }
        Datatype::FloatingPoint { byte_order, layout, .. }
            if matches!((size, layout.exponent_size), (2, 5) | (4, 8) | (8, 11)) =>
        {
            (NumberType::Float(size), byte_order)
        }
        Datatype::BitField { byte_order, .. } => (NumberType::Unsigned(size), byte_order),
        Datatype::Enumeration { base_type, .. } => return number(base_type),
        _ => return None,
    };
    let order = match order {
        DatatypeByteOrder::LittleEndian => Order::Little,
        DatatypeByteOrder::BigEndian => Order::Big,
        DatatypeByteOrder::Vax => return None,
    };
    Some((number.checked()?, order))
}
