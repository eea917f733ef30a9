//! Application messages (TSDUs) and circuit messages (LSDUs), with their octets.

mod cause;
mod coding;
mod cursor;
mod declare;
mod dispatch;
mod elements;
mod fields;
mod group_list;
mod lsdu;
mod neighbours;
mod services;
mod system_info;
mod tsdu;

pub use cause::Cause;
pub use coding::DecodeError;
pub use declare::Layout;
pub use dispatch::{MailId, ShortMessage, Situation, SituationKind};
pub use elements::*;
pub use fields::Fields;
pub use group_list::{GroupList, OpenChannelEntry, TalkGroupEntry};
pub use lsdu::{EndToEnd, TalkerAddress, VoiceControl};
pub use neighbours::{Neighbour, Neighbours};
pub use services::{
    DataChannel, DataProfile, DedicatedPlace, DeliveredKey, Polling, ShortDatagram, Standing,
};
pub use system_info::{CellDetails, ConnectedCell, IsolatedCell, RadioParameters, SystemInfo};
pub use tsdu::Tsdu;
