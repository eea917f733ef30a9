//! What the causes of the air interface mean at R6. No public text pairs them, so the table is our own.

use r6dc_air::{message::Cause as Air, terminal::Refusal};
use r6dc_r6::i3::Cause;

pub(crate) fn from_air(cause: Air) -> Cause {
    match cause {
        Air::NORMAL | Air::CLEARED_BY_USER | Air::VOICE_INACTIVITY | Air::OPERATOR_DECISION => {
            Cause::CallOver
        }
        Air::TRANSFER | Air::OCH_DURATION_LIMIT | Air::ACTIVATION_TIME_LIMIT => Cause::CallOver,

        Air::CALLED_UNKNOWN | Air::ADDRESS_UNPARSABLE | Air::SUBADDRESS_UNKNOWN => Cause::UnknownNumber,
        Air::HOST_ADDRESS_INVALID | Air::OCH_UNKNOWN | Air::OCH_NUMBER_INVALID => Cause::UnknownNumber,
        Air::OCH_NOT_CREATED | Air::IDENTIFICATION_ERROR => Cause::UnknownNumber,
        Air::ALREADY_FORWARDED => Cause::BadParameter,
        Air::ADDRESS_INCONSISTENT | Air::PRIORITY_ERROR | Air::CELL_OUTSIDE_COVERAGE => Cause::BadParameter,
        Air::OCH_ALREADY_SET_UP => Cause::OpenChannelAlreadySetUp,
        Air::TOO_MANY_OG => Cause::MaximumGroupsExceeded,

        Air::NO_RESOURCES | Air::CONGESTION | Air::UPLINK_DATA_CONGESTION => Cause::NetworkOverload,
        Air::RSW_SATURATED | Air::MRSW_SATURATED | Air::HRSW_SATURATED => Cause::NetworkOverload,
        Air::TERMINAL_PREEMPTED => Cause::DistantPreempted,
        Air::RESOURCE_PREEMPTED | Air::APPLICATION_EVENT | Air::EMERGENCY_OCH_CALL => {
            Cause::PriorityApplication
        }
        Air::DOWNLINK_TRANSFER => Cause::PriorityMessage,
        Air::NO_REPLY | Air::RINGING_ENDED => Cause::NoAnswer,
        Air::CALLED_ABSENT | Air::CALLED_UNCONFIGURED => Cause::NotRegistered,
        Air::USER_REFUSAL | Air::ALL_CALLED_REJECTED | Air::DOUBLE_FORWARDING => Cause::RefusedService,
        Air::CALLED_BUSY | Air::PABX_BUSY => Cause::CalledTerminalBusy,
        Air::CALLED_WARNED => Cause::NotifiedCall,
        Air::NETWORK_EVENT | Air::DATABASE_UPDATING | Air::TRANSFER_FAILED => Cause::TemporaryProblem,

        Air::COVERAGE_FAULT | Air::MASTER_SWITCH_UNREACHABLE | Air::HRSW_UNREACHABLE => Cause::NetworkFailure,
        Air::HOME_SWITCH_ACCESS_FAULT | Air::SOFTWARE_FAULT => Cause::NetworkFailure,
        Air::REMOTE_UNREACHABLE => Cause::RemoteLinkFailure,
        Air::POOR_TCH_QUALITY | Air::POWER_FAILURE | Air::REMOTE_RT_SYNCHRONISATION => Cause::LostStation,
        Air::CALLER_BARRED | Air::CALLED_BARRED | Air::CALLER_UNKNOWN => Cause::ForbiddenService,
        Air::PROTECTED_CALL | Air::MOCH_UNAUTHORISED | Air::ENCRYPTION_ERROR => Cause::ForbiddenService,
        Air::NOT_IMPLEMENTED | Air::TSDU_UNKNOWN => Cause::RequestNotSupported,

        _ => Cause::ExceptionalProblem,
    }
}

/// 5.9.3 has fewer causes than call control.
pub(crate) fn for_message(cause: Cause) -> Cause {
    match cause {
        Cause::UnknownNumber | Cause::NotRegistered | Cause::RefusedService => Cause::SubscriberProblem,
        Cause::LinkFailure | Cause::UnknownObject => Cause::GateDefective,
        Cause::RemoteLinkFailure | Cause::PriorityIncoming | Cause::PriorityApplication => {
            Cause::TemporaryProblem
        }
        other => other,
    }
}

/// A request that the gate's terminal would not send.
pub(crate) fn from_refusal(refusal: Refusal) -> Cause {
    match refusal {
        Refusal::NotRegistered => Cause::GateDefective,
        Refusal::Busy => Cause::GateBusy,
        Refusal::NoCall => Cause::ProtocolError,
        Refusal::WrongMode => Cause::TemporaryProblem,
        Refusal::NoRight => Cause::AccessRightError,
        _ => Cause::BadParameter,
    }
}
