//! The body of D_SYSTEM_INFO (5.1.2).

use r6dc_tetrapol::{CellId, SystemMode};

use super::{
    coding::{After, Bits, Coding, Digits, Own, Reader, Spare, Writer},
    declare::records,
    fields::Value,
};
use crate::bearer::ChannelId;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SystemInfo {
    pub mode: SystemMode,
    /// Which of the two blocks of the superframe this is.
    pub bch: bool,
    pub details: CellDetails,
}

/// The long form is sent in normal mode alone.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum CellDetails {
    Connected(ConnectedCell),
    Isolated(IsolatedCell),
}

records! {
    #[derive(Copy, Default)]
    RadioParameters {
        tx_max: u8 as Bits<3>,
        radio_link_timeout: u8 as Bits<5>,
        pwr_tx_adjust: u8 as Bits<4>,
        rx_lev_access: u8 as Bits<4>,
    }

    ConnectedCell {
        roam: bool as After<2, Bits<1>>,
        exp: bool as Bits<1>,
        ecch: bool as Bits<1>,
        atta: bool as Bits<1>,
        /// Unused in the known layout, yet set in every received sample.
        spare: bool as Spare,
        mux_type: u8 as Bits<3>,
        sim: bool as Bits<1>,
        dc: bool as Bits<1>,
        country_code: u8 as Bits<8>,
        network: u8 as Bits<4>,
        version: u8 as Bits<4>,
        loc_mode: u8 as Bits<2>,
        loc_id: u8 as Bits<6>,
        bn_id: u8 as Bits<8>,
        cell_id: CellId as Bits<12>,
        cell_bn: u32 as Digits<3>,
        u_ch_scrambling: u8 as Bits<8>,
        radio: RadioParameters as Own,
        system_time: u8 as Bits<8>,
        min_reg_class: u8 as Bits<4>,
        min_service_class: u8 as Bits<4>,
        superframe_cpt: u16 as After<4, Bits<12>>,
    }

    IsolatedCell {
        cell_id: CellId as SwappedCell,
        bn_id: u8 as Bits<8>,
        u_ch_scrambling: u8 as Bits<8>,
        radio: RadioParameters as Own,
        band: u8 as Bits<4>,
        channel_id: ChannelId as Bits<12>,
    }
}

/// The last four bits of a cell's identity, then its first eight.
struct SwappedCell;

impl Coding<CellId> for SwappedCell {
    fn read(reader: &mut Reader) -> Option<CellId> {
        let (last, first) = (reader.bits(4)?, reader.bits(8)?);
        CellId::new((first << 4 | last) as u16)
    }

    fn write(cell: &CellId, writer: &mut Writer) {
        writer.bits(4, cell.get().into());
        writer.bits(8, (cell.get() >> 4).into());
    }

    fn show(cell: &CellId) -> Value {
        Bits::<12>::show(cell)
    }
}

impl Coding<SystemInfo> for Own {
    fn read(reader: &mut Reader) -> Option<SystemInfo> {
        let mode = Bits::<3>::read(reader)?;
        let bch = Bits::<1>::read(reader)?;
        let details = match mode {
            SystemMode::Normal => CellDetails::Connected(Own::read(reader)?),
            _ => CellDetails::Isolated(Own::read(reader)?),
        };
        Some(SystemInfo { mode, bch, details })
    }

    fn write(info: &SystemInfo, writer: &mut Writer) {
        Bits::<3>::write(&info.mode, writer);
        Bits::<1>::write(&info.bch, writer);
        match &info.details {
            CellDetails::Connected(cell) => Own::write(cell, writer),
            CellDetails::Isolated(cell) => Own::write(cell, writer),
        }
    }

    fn show(info: &SystemInfo) -> Value {
        let details = match &info.details {
            CellDetails::Connected(cell) => Own::show(cell),
            CellDetails::Isolated(cell) => Own::show(cell),
        };
        Value::inline([
            ("mode", Bits::<3>::show(&info.mode)),
            ("bch", Value::number(info.bch)),
            ("details", details),
        ])
    }
}
