//! The code and the tags of every message.

use std::any::Any;

use super::{
    MessageFault,
    element::{Elements, Parameter, TooLong, describe},
    schema::MessageSchema,
};
use crate::i3::{CallReference, DacMessage, DcsMessage, GateId};

pub(super) const GATE_TAG: u8 = 1;
pub(super) const REFERENCE_TAG: u8 = 2;

/// The messages of one direction.
pub(super) trait Message: Sized {
    fn name_of(code: u8) -> Option<&'static str>;
    /// Appends the code and the elements.
    fn write(&self, out: &mut Vec<u8>) -> Result<(), TooLong>;
    fn read(code: u8, body: &[u8]) -> Result<Self, MessageFault>;
}

/// The value of the first of `fields` that is a `T` or an `Option<T>`.
fn find<T: Copy + 'static>(fields: &[&dyn Any]) -> Option<T> {
    fields.iter().find_map(|field| field.downcast_ref().copied().or_else(|| *field.downcast_ref()?))
}

macro_rules! messages {
    ($($type:ident { $($code:literal $name:literal $variant:ident { $($tag:literal $field:ident),* })* })*) => {$(
        impl $type {
            /// Every message of this direction, spelled as in the specification.
            pub const NAMES: &[&str] = &[$($name),*];

            /// The specification's name for this message.
            pub const fn name(&self) -> &'static str {
                match self { $(Self::$variant { .. } => $name,)* }
            }

            /// The one gate that this message is about, if any.
            pub fn gate(&self) -> Option<GateId> {
                match self { $(Self::$variant { $($field),* } => find(&[$($field),*]),)* }
            }

            /// The transaction that this message belongs to, if any.
            pub fn reference(&self) -> Option<CallReference> {
                match self { $(Self::$variant { $($field),* } => find(&[$($field),*]),)* }
            }

            /// The layout of every message of this direction.
            pub fn schema() -> Vec<MessageSchema> {
                vec![$(MessageSchema {
                    name: $name,
                    code: $code,
                    elements: vec![$(describe($tag, stringify!($field), |message: &Self| match message {
                        Self::$variant { $field, .. } => Some($field),
                        _ => None,
                    })),*],
                }),*]
            }
        }

        impl Message for $type {
            fn name_of(code: u8) -> Option<&'static str> {
                match code {
                    $($code => Some($name),)*
                    _ => None,
                }
            }

            fn write(&self, out: &mut Vec<u8>) -> Result<(), TooLong> {
                match self {
                    $(Self::$variant { $($field),* } => {
                        out.push($code);
                        $($field.put($tag, out)?;)*
                    })*
                }
                Ok(())
            }

            fn read(code: u8, body: &[u8]) -> Result<Self, MessageFault> {
                match code {
                    $($code => {
                        let elements = Elements::checked(body)?;
                        Ok(Self::$variant { $($field: elements.get($tag, stringify!($field))?),* })
                    })*
                    _ => Err(MessageFault::UnknownCode(code)),
                }
            }
        }
    )*};
}

messages! {
    DcsMessage {
        0x01 "DCS_INTERFACE_REQ" InterfaceReq { 3 version, 4 circuits, 5 epoch }
        0x02 "DCS_CONFIGURATION_REQ" ConfigurationReq { 3 query }
        0x03 "DCS_CONFIGURATION_UPDATE_REQ" ConfigurationUpdateReq { 3 trunk, 4 gates }
        0x04 "DCS_AG_RESET" AgReset { 1 gate }
        0x05 "DCS_CONFIG" Config { 1 gate, 3 trunk, 4 monitoring, 5 incoming_calls, 6 incoming_sms }
        0x06 "DCS_PTT_PRIORITY_CHANGE_REQ" PttPriorityChangeReq { 1 gate, 3 priority }
        0x07 "DCS_SET_MANUAL_KEY" SetManualKey { 1 gate, 3 modifier }
        0x08 "DCS_USE_MANUAL_KEY" UseManualKey { 1 gate, 3 on }
        0x09 "DCS_FORWARD_REQ" ForwardReq { 1 gate, 3 host }
        0x0a "DCS_SORTED_LIST_REQ" SortedListReq { 3 trunk, 4 class }
        0x0b "DCS_SORTED_LIST_IND" SortedListInd { 3 trunk, 4 groups }
        0x0c "DCS_OUTGOING_SETUP" OutgoingSetup { 1 gate, 3 called, 4 subaddress, 5 priority, 6 silent }
        0x0d "DCS_TONE" Tone { 1 gate, 2 reference, 3 tone }
        0x0e "DCS_CALL_ANSWER" CallAnswer { 1 gate, 2 reference }
        0x0f "DCS_WITHDRAWAL" Withdrawal { 1 gate, 2 reference }
        0x10 "DCS_REMOTE_CALL_CLEARING" RemoteCallClearing { 1 gate, 3 caller }
        0x11 "DCS_REMOTE_PTT_REQ" RemotePttReq { 1 gate, 2 reference, 3 target, 4 seconds }
        0x12 "DCS_TRANSFER" Transfer { 1 gate, 2 reference, 3 to, 4 subaddress }
        0x13 "DCS_INTRUSION" Intrusion { 1 gate, 3 caller }
        0x14 "DCS_MOCH_SETUP" MochSetup { 1 gate, 3 channel, 4 priority, 5 groups }
        0x15 "DCS_MOCH_RELEASE" MochRelease { 1 gate, 3 channel }
        0x16 "DCS_DEFAULT_CALL_ENTER" DefaultCallEnter { 1 gate, 3 call }
        0x17 "DCS_DEFAULT_CALL_RESP" DefaultCallResp { 1 gate, 2 reference }
        0x18 "DCS_DEFAULT_CALL_WITHDRAWAL" DefaultCallWithdrawal { 1 gate, 2 reference }
        0x19 "DCS_EMERGENCY_SETUP_ACK" EmergencySetupAck {
            1 gate, 3 address, 4 cell, 5 organisation, 6 accept
        }
        0x1a "DCS_ECH_SETUP" EchSetup { 1 gate, 3 cell }
        0x1b "DCS_ECH_RELEASE" EchRelease { 1 gate, 3 cell }
        0x1c "DCS_MODIFY_DEFAULT_CALL" ModifyDefaultCall { 1 gate, 2 reference, 3 calls }
        0x1d "DCS_SCAN_RESUME" ScanResume { 1 gate, 2 reference }
        0x1e "DCS_FALLBACK_MOCH_ENTER" FallbackMochEnter { 1 gate }
        0x1f "DCS_STATUS_REQ" StatusReq {
            1 gate, 3 message, 4 application, 5 to, 6 content, 7 priority, 8 must_encrypt
        }
    }
    DacMessage {
        0x81 "DAC_INTERFACE_IND" InterfaceInd { 3 version, 4 epoch }
        0x82 "DAC_CONFIGURATION_IND" ConfigurationInd { 3 query, 4 objects }
        0x83 "DAC_CONFIGURATION_ACK" ConfigurationAck { 3 cause }
        0x84 "DAC_CIPHERING_MODE" CipheringMode { 1 gate, 2 reference, 3 encrypted, 4 manual_key }
        0x85 "DAC_FORWARD_STATE" ForwardState { 1 gate, 3 host, 4 failure }
        0x86 "DAC_SORTED_LIST_IND" SortedListInd { 3 trunk, 4 class, 5 entries }
        0x87 "DAC_SORTED_LIST_ACK" SortedListAck { 3 trunk, 4 class, 5 failure }
        0x88 "DAC_CALL_REFERENCE" CallReference { 1 gate, 2 reference, 3 reference_type }
        0x89 "DAC_CONNECT" Connect { 1 gate, 2 reference, 3 priority, 4 encrypted }
        0x8a "DAC_END" End { 1 gate, 2 reference, 3 cause, 4 request }
        0x8b "DAC_ALERTING" Alerting { 1 gate, 2 reference }
        0x8c "DAC_INCOMING_SETUP" IncomingSetup {
            1 gate, 2 reference, 3 caller, 4 display, 5 subaddress, 6 priority, 7 from_pabx
        }
        0x8d "DAC_SIGNALLING_IND" SignallingInd {
            3 trunk, 4 signalling, 5 address, 6 cell, 7 organisation, 8 priority, 9 needs_reply,
            10 serial
        }
        0x8e "DAC_DEFAULT_CALL_IND" DefaultCallInd { 1 gate, 2 reference, 3 call }
        0x8f "DAC_EMERGENCY_NOTIFICATION" EmergencyNotification { 3 handler, 4 cell, 5 address }
        0x90 "DAC_CRISIS_NOTIFICATION" CrisisNotification { 3 handler, 4 channel, 5 address, 6 organisation }
        0x91 "DAC_STATUS_IND" StatusInd {
            3 trunk, 4 from, 5 cell, 6 application, 7 content, 8 priority, 9 serial
        }
        0x92 "DAC_STATUS_CONF" StatusConf { 1 gate, 3 message, 4 failure }
        0x93 "DAC_AG_ACTIVATION_IND" AgActivationInd {
            1 gate, 2 reference, 3 call, 4 active, 5 encrypted, 6 failure
        }
        0x94 "DAC_AH_ACTIVATION_IND" AhActivationInd { 3 handler, 4 call, 5 active, 6 encrypted }
        0x95 "DAC_TALKING_PARTY_ID" TalkingPartyId { 1 gate, 2 reference, 3 reception, 4 address, 5 display }
        0x96 "DAC_PTT_REQUEST_IND" PttRequestInd { 1 gate, 2 reference }
        0x97 "DAC_PTT_RELEASE_IND" PttReleaseInd { 1 gate, 2 reference }
        0x98 "DAC_TRANSMIT_IND" TransmitInd { 1 gate, 2 reference, 3 transmitting }
    }
}
