//! The body of D_NEIGHBOURING_CELL.

use r6dc_tetrapol::CellId;

use super::{
    coding::{After, Before, Bits, Coding, Digits, Measured, Own, Reader, Tagged, Writer},
    declare::records,
    fields::Value,
};
use crate::bearer::ChannelId;

/// The cells around this one, 15 at most. Without `cells` nothing else is sent.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Neighbours {
    pub ccr_param: u8,
    pub cells: Vec<Neighbour>,
    pub cell_ids: Option<Vec<CellId>>,
    /// Base networks, of three digits each.
    pub cell_bns: Option<Vec<u32>>,
}

records! {
    #[derive(Copy)]
    Neighbour {
        bn_nb: u8 as Bits<4>,
        channel_id: ChannelId as Bits<12>,
        /// In the same base network.
        bn: bool as Bits<1>,
        /// In the same location area.
        loc: bool as Bits<1>,
        exp: bool as After<1, Bits<1>>,
        rxlev_access: u8 as Bits<4>,
    }
}

type CellIds = Tagged<0x02, Measured<16, Before<4, Bits<12>>>>;
type CellBns = Tagged<0x04, Measured<12, Digits<3>>>;

impl Coding<Neighbours> for Own {
    fn read(reader: &mut Reader) -> Option<Neighbours> {
        let count: u8 = After::<4, Bits<4>>::read(reader)?;
        if count == 0 {
            return Some(Neighbours::default());
        }
        Some(Neighbours {
            ccr_param: Bits::<8>::read(reader)?,
            cells: (0..count).map(|_| Own::read(reader)).collect::<Option<_>>()?,
            cell_ids: CellIds::read(reader)?,
            cell_bns: CellBns::read(reader)?,
        })
    }

    fn write(neighbours: &Neighbours, writer: &mut Writer) {
        let count = neighbours.cells.len().min(15);
        writer.bits(8, count as u32);
        if count != 0 {
            Bits::<8>::write(&neighbours.ccr_param, writer);
            neighbours.cells[..count].iter().for_each(|cell| Own::write(cell, writer));
            CellIds::write(&neighbours.cell_ids, writer);
            CellBns::write(&neighbours.cell_bns, writer);
        }
    }

    fn show(neighbours: &Neighbours) -> Value {
        let cells = ("cells", Value::List(neighbours.cells.iter().map(Own::show).collect()));
        if neighbours.cells.is_empty() {
            return Value::inline([cells]);
        }
        Value::inline([
            ("ccr_param", Value::number(neighbours.ccr_param)),
            cells,
            ("cell_ids", CellIds::show(&neighbours.cell_ids)),
            ("cell_bns", CellBns::show(&neighbours.cell_bns)),
        ])
    }
}
