//! TETRAPOL's identities, priorities and causes in TETRA's terms, and back. All of it is our own.

use r6dc_air::message::Cause;
use r6dc_dmo_gateway::{
    Mni, Ssi, Tsi,
    message::{Priority, ReleaseCause},
    trunked::Party,
};
use r6dc_tetrapol::{Address, CallPriority, GroupId, Recipient};

/// An address's first three digits are its MNI, and the other six its SSI.
const PER_NETWORK: u32 = 1_000_000;
const FIRST_GROUP: u32 = 0x80_0000;
/// Whatever the dispatch centre's address is. It also stands for a party who is not named.
pub(super) const CENTRE: Ssi = Ssi::new(0xff_fffe);

pub(super) fn identity(address: Address) -> Tsi {
    Tsi { mni: Mni::new(address.get() / PER_NETWORK), ssi: Ssi::new(address.get() % PER_NETWORK) }
}

pub(super) fn address(Tsi { mni, ssi }: Tsi) -> Option<Address> {
    let number = mni.get().checked_mul(PER_NETWORK)?.checked_add(ssi.get())?;
    Address::new(number).filter(|_| ssi.get() < PER_NETWORK)
}

pub(super) fn group_ssi(group: GroupId) -> Ssi {
    Ssi::new(FIRST_GROUP + u32::from(group.get()))
}

pub(super) fn group(ssi: Ssi) -> Option<GroupId> {
    GroupId::new(ssi.get().checked_sub(FIRST_GROUP)?.try_into().ok()?)
}

/// What a short identity means at one gateway.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Identities(Mni);

impl Identities {
    pub fn around(radio: Address) -> Self {
        Self(identity(radio).mni)
    }

    pub fn mni(self) -> Mni {
        self.0
    }

    pub fn address(self, ssi: Ssi) -> Option<Address> {
        address(Tsi { mni: self.0, ssi })
    }

    /// Without an address, the centre.
    pub fn identity(self, address: Option<Address>) -> Tsi {
        address.map_or(Tsi { mni: self.0, ssi: CENTRE }, identity)
    }

    pub fn party(self, address: Option<Address>) -> Party {
        self.identity(address).into()
    }

    /// `None` if short data cannot be addressed there.
    pub fn destination(self, to: Option<Recipient>) -> Option<Ssi> {
        match to {
            None => Some(CENTRE),
            Some(Recipient::Address(to)) => Some(identity(to)).filter(|to| to.mni == self.0).map(|to| to.ssi),
            Some(Recipient::Group(to)) => Some(group_ssi(to)),
            Some(_) => None,
        }
    }

    pub fn recipient(self, ssi: Ssi) -> Option<Recipient> {
        self.address(ssi).map(Recipient::Address).or(group(ssi).map(Recipient::Group))
    }
}

pub(super) fn direct_priority(priority: CallPriority) -> Priority {
    match priority {
        CallPriority::Urgent => Priority::High,
        CallPriority::Flash | CallPriority::Broadcast => Priority::Preemptive,
        CallPriority::Crisis | CallPriority::Emergency => Priority::Emergency,
        _ => Priority::Normal,
    }
}

pub(super) fn data_priority(priority: Priority) -> CallPriority {
    match priority {
        Priority::Normal => CallPriority::Routine,
        Priority::High => CallPriority::Urgent,
        Priority::Preemptive => CallPriority::Flash,
        Priority::Emergency => CallPriority::Emergency,
    }
}

/// TETRAPOL has no urgent calls.
pub(super) fn call_priority(priority: Priority) -> CallPriority {
    Some(data_priority(priority)).filter(|it| *it != CallPriority::Urgent).unwrap_or_default()
}

/// `None` is an ordinary hang-up.
pub(super) fn trunked_cause(cause: ReleaseCause) -> Option<Cause> {
    match cause {
        ReleaseCause::ByUser => None,
        ReleaseCause::Busy => Some(Cause::CALLED_BUSY),
        ReleaseCause::Preempted => Some(Cause::TERMINAL_PREEMPTED),
        _ => Some(Cause::REMOTE_UNREACHABLE),
    }
}

pub(super) fn direct_cause(cause: Cause) -> ReleaseCause {
    match cause {
        Cause::NORMAL | Cause::CLEARED_BY_USER | Cause::USER_REFUSAL => ReleaseCause::ByUser,
        Cause::CALLED_BUSY => ReleaseCause::Busy,
        Cause::TERMINAL_PREEMPTED | Cause::RESOURCE_PREEMPTED => ReleaseCause::Preempted,
        Cause::NO_REPLY => ReleaseCause::NoAnswer,
        Cause::CALLED_UNKNOWN => ReleaseCause::UnknownIdentity,
        _ => ReleaseCause::ByNetwork,
    }
}

/// For a radio's display.
pub(super) fn explain(cause: ReleaseCause) -> &'static str {
    match cause {
        ReleaseCause::ByUser => "cleared by a user",
        ReleaseCause::Busy => "the gateway or the called party is busy",
        ReleaseCause::Preempted => "pre-empted by a more urgent call",
        ReleaseCause::NoAnswer => "no answer",
        ReleaseCause::LinkFailed => "the gateway is out of reach",
        ReleaseCause::SameGateway => "the called radio uses the same gateway",
        ReleaseCause::UnknownIdentity => "the called party is unknown",
        ReleaseCause::NotAuthorized | ReleaseCause::ByGateway => "refused by the gateway",
        _ => "ended by the network",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn no_two_recipients_share_an_identity(number in 0..1_000_000_000_u32, id: u16) {
            let radio = Address::new(number).unwrap();
            let names = Identities::around(radio);
            assert_eq!(address(identity(radio)), Some(radio));
            for to in [None, Some(Recipient::Address(radio)), GroupId::new(id % 4096).map(Recipient::Group)] {
                assert_eq!(names.recipient(names.destination(to).unwrap()), to);
            }
        }
    }
}
