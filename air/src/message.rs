//! Application messages (TSDUs) and circuit messages (LSDUs), with their octets.

mod cause;
mod coding;
mod dispatch;
mod elements;
mod group_list;
mod lsdu;
mod system_info;
mod tsdu;

pub use cause::Cause;
pub use coding::DecodeError;
pub use dispatch::{MailId, ShortMessage, Situation, SituationKind};
pub use elements::*;
pub use group_list::{GroupList, OpenChannelEntry, TalkGroupEntry};
pub use lsdu::{EndToEnd, TalkerAddress, VoiceControl};
pub use system_info::{CellDetails, ConnectedCell, IsolatedCell, RadioParameters, SystemInfo};
pub use tsdu::Tsdu;
