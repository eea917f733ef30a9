//! Why a transaction failed or a call ended.

use std::fmt;

/// A cause as it is sent. A code without a name survives as it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cause(pub u8);

macro_rules! causes {
    ($($code:literal $name:ident)*) => {
        impl Cause {
            $(pub const $name: Self = Self($code);)*

            pub const fn name(self) -> Option<&'static str> {
                match self.0 {
                    $($code => Some(stringify!($name)),)*
                    _ => None,
                }
            }
        }
    };
}

causes! {
    0x00 NORMAL
    0x01 ABNORMAL_RELEASE
    0x02 TERMINAL_PREEMPTED
    0x03 RESOURCE_PREEMPTED
    0x04 POOR_TCH_QUALITY
    0x05 CLEARED_BY_USER
    0x06 POWER_FAILURE
    0x07 APPLICATION_EVENT
    0x08 IDENTIFICATION_ERROR
    0x09 CALLER_UNKNOWN
    0x0a CALLER_BARRED
    0x0b CALLED_BARRED
    0x0c SOFTWARE_FAULT
    0x0d NOT_IMPLEMENTED
    0x0e NO_RESOURCES
    0x0f OPERATOR_DECISION
    0x10 PROTECTED_CALL
    0x11 RINGING_ENDED
    0x12 VOICE_INACTIVITY
    0x13 HOST_ADDRESS_INVALID
    0x14 ALREADY_FORWARDED
    0x15 ADDRESS_INCONSISTENT
    0x16 NETWORK_EVENT
    0x17 KEY_ERROR
    0x18 INTRUSION
    0x19 ENCRYPTION_ERROR
    0x1a TERMINAL_UNCONFIGURED
    0x1b REMOTE_RT_SYNCHRONISATION
    0x1c COVERAGE_FAULT
    0x1d MASTER_SWITCH_UNREACHABLE
    0x1e MOCH_UNAUTHORISED
    0x20 TSDU_UNKNOWN
    0x21 MANDATORY_IE_MISSING
    0x22 CONDITIONAL_IE_MISSING
    0x23 USER_ERASURE
    0x40 NO_REPLY
    0x41 CALLED_ABSENT
    0x42 CALLED_BUSY
    0x43 REMOTE_UNREACHABLE
    0x44 CALLED_UNKNOWN
    0x45 DOUBLE_FORWARDING
    0x46 ALL_CALLED_REJECTED
    0x47 TRANSFER_FAILED
    0x48 USER_REFUSAL
    0x49 CALLED_UNCONFIGURED
    0x4a ADDRESS_UNPARSABLE
    0x4b SUBADDRESS_UNKNOWN
    0x4c PABX_BUSY
    0x4d TDX_INTERNAL_FAULT
    0x4e TDX_EXTERNAL_FAULT
    0x4f TDX_INTERNAL_RESTORED
    0x50 TDX_EXTERNAL_RESTORED
    0x51 TRANSFER
    0x52 SILENT_CALL
    0x53 CALLED_WARNED
    0x60 BUFFER_NOT_EMPTY
    0x61 UDT_NOT_CONNECTED
    0x62 DOWNLINK_TRANSFER
    0x63 SIZE_MISMATCH
    0x64 APPLICATION_TYPE_ERROR
    0x65 LENGTH_ERROR
    0x66 ENCRYPTION_FIELD_ERROR
    0x67 PRIORITY_ERROR
    0x68 UPLINK_DATA_CONGESTION
    0x69 DELIVERY_EXPIRED
    0x6a UPLINK_HAS_PRIORITY
    0x6b BAD_TRANSMISSION_PARAMETERS
    0x6c BAD_LOW_LAYER_OPTION
    0x6d TRANSMISSION_INACTIVITY
    0x6e SDP_UNAVAILABLE
    0x6f KEY_RENEWAL
    0x80 OCH_NOT_CREATED
    0x81 OCH_ALREADY_SET_UP
    0x82 OCH_UNKNOWN
    0x83 OCH_SET_UP_IMPOSSIBLE
    0x84 COVERAGE_NOT_GUARANTEED
    0x85 OCH_NUMBER_INVALID
    0x86 CELL_OUTSIDE_COVERAGE
    0x87 OCH_DURATION_LIMIT
    0x88 ACTIVATION_TIME_LIMIT
    0x89 COMMUNICATION_CHANGE
    0x8a GROUP_ALREADY_ACTIVE
    0x8b TOO_MANY_OG
    0xa0 EMERGENCY_OCH_CALL
    0xb0 AUTHENTICATION_ERROR
    0xb1 HOME_SWITCH_ACCESS_FAULT
    0xe0 RT_INVALID
    0xe1 RT_INCONSISTENT
    0xe2 HRSW_UNREACHABLE
    0xe3 ADDRESS_NOT_EXPLICIT
    0xe4 REGISTRATION_DISABLED
    0xe5 DATABASE_UPDATING
    0xe6 RT_TIED_TO_ATTACHMENT_CELL
    0xe7 RT_NOT_AUTHENTICATED
    0xe8 CONGESTION
    0xe9 RSW_SATURATED
    0xea MRSW_SATURATED
    0xeb HRSW_SATURATED
    0xec OUT_OF_WINDOW
    0xed REGISTRATION_FILTERED
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
            Some(name) => f.write_str(name),
            None => write!(f, "cause {:#04x}", self.0),
        }
    }
}

impl fmt::Debug for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
