//! The fourteen gateway PDUs (14.5.1 to 14.5.14), from after their subtype.

use std::time::Duration;

use super::elements::*;
use crate::{
    Mni, Ssi, Tsi,
    bits::{Bits, DecodeError, Element, Reader, coded, layouts},
};

coded! {
    /// 14.7.7
    GatewayRejectCause: 4 else Unknown {
        Unknown = 0,
        Invalid = 1,
        ByGateway = 2,
        ByNetwork = 3,
        TransmissionFailure = 4,
    }

    /// 14.7.8
    GatewayReleaseCause: 4 else Unknown {
        Unknown = 0,
        ResourceLost = 1,
        CallTimerExpired = 2,
    }

    /// 14.7.10
    RegistrationRejectCause: 4 else Unknown {
        Unknown = 0,
        NotKnown = 1,
        NoResponse = 2,
        ByNetwork = 3,
        ByGateway = 4,
        GroupNotSupported = 5,
    }

    /// 14.7.14
    Reception: 2 {
        Complete = 0,
        Incomplete = 1,
    }

    /// 14.7.15
    WaitingTime: 3 {
        Predefined = 0,
        Seconds1 = 1,
        Seconds2 = 2,
        Seconds5 = 3,
        Seconds10 = 4,
        Seconds20 = 5,
        Seconds30 = 6,
        Seconds60 = 7,
    }
}

impl WaitingTime {
    pub fn duration(self) -> Option<Duration> {
        let seconds = [0, 1, 2, 5, 10, 20, 30, 60][self as usize];
        (seconds > 0).then(|| Duration::from_secs(seconds))
    }
}

layouts! {
    /// Table 9
    GSetup {
        circuit: CircuitMode => 4,
        priority: Priority,
        is_encrypted: bool,
        is_group: bool => 2,
        label: RequestLabel,
        called: CalledParty,
        area: Area,
        addressing: Addressing,
    }

    /// Table 10
    GConnect {
        power: Power => 1,
        is_network_encrypted: bool,
        circuit: CircuitMode => 4,
        is_encrypted: bool,
        is_group: bool,
        label: RequestLabel => 4,
    }

    /// Table 11
    GAck {
        timing: Option<TimingAdjustment>,
        reservation: Option<Reservation> => 4,
        reception: Reception,
        waiting_time: WaitingTime,
    }

    /// Table 13
    GTxRequest {
        follows_preemption: bool => 3,
        demand: Demand,
    }

    /// Table 15
    GPreempt {
        perceived: PerceivedState => 2,
        demand: Demand,
    }

    /// What tables 13 and 15 share.
    Demand {
        circuit: CircuitMode => 4,
        priority: Priority,
        is_encrypted: bool,
        is_group: bool => 2,
        calling: Option<Tsi>,
    }

    /// Tables 14 and 16
    Acceptance {
        power: Power => 1,
        is_network_encrypted: bool,
        circuit: CircuitMode => 4,
        is_encrypted: bool,
        is_group: bool => 4,
    }

    /// Table 18
    GRegisterRequest {
        is_unsolicited: bool,
        remaining: TimeRemaining => 2,
        calling: Option<Tsi>,
        /// Only without `calling`.
        group: Option<Ssi>,
    }

    /// Table 19
    GRegisterAccept {
        is_unsolicited: bool => 2,
        label: RegistrationLabel => 4,
    }

    /// Table 20
    GRegisterReject {
        is_unsolicited: bool => 2,
        label: RegistrationLabel,
        cause: RegistrationRejectCause,
    }

    /// Table 21
    GRegisterCancel {
        remaining: TimeRemaining => 2,
        label: RegistrationLabel,
        cause: RegistrationRejectCause,
    }
}

/// Table 22
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct GCancelAck {
    pub label: RegistrationLabel,
}

impl Element for GCancelAck {
    fn put(&self, bits: &mut Bits) {
        bits.reserve(2);
        bits.put(&self.label);
    }

    fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        reader.bits(2)?;
        Ok(Self { label: reader.take()? })
    }
}

/// An SSI, with the MNI if that is not the obvious one (14.7.2 to 14.7.4, B.3.1).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct CalledParty {
    pub ssi: Ssi,
    pub mni: Option<Mni>,
}

impl From<Ssi> for CalledParty {
    fn from(ssi: Ssi) -> Self {
        Self { ssi, mni: None }
    }
}

impl Element for CalledParty {
    fn put(&self, bits: &mut Bits) {
        bits.put(&self.mni.is_some());
        bits.put(&self.ssi);
        self.mni.iter().for_each(|mni| bits.put(mni));
    }

    fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        let has_mni = reader.take()?;
        Ok(Self { ssi: reader.take()?, mni: reader.take_if(has_mni)? })
    }
}
