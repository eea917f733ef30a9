//! Why a transaction ended (5.8.1.4.2.2, 5.9.3).

use serde::Serialize;

/// Tells the centre whether to try again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum CauseFamily {
    /// Nothing failed.
    Normal,
    /// The request is wrong; a corrected one may succeed.
    Request,
    /// The same request may succeed later.
    Temporary,
    /// The fault will last.
    Persistent,
}

macro_rules! causes {
    ($($family:ident { $($name:ident $text:literal,)* })*) => {
        /// A cause of the DAC, of a gate or of the network.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
        #[serde(rename_all = "snake_case")]
        #[non_exhaustive]
        pub enum Cause { $($(#[doc = $text] $name,)*)* }

        impl Cause {
            pub const ALL: &[Self] = &[$($(Self::$name,)*)*];

            /// 5.8.1.4.2.2 groups the network's causes; those of the DAC and the gate are grouped by our reading.
            pub const fn family(self) -> CauseFamily {
                match self { $($(Self::$name => CauseFamily::$family,)*)* }
            }

            /// The cause in plain words, for a dispatcher.
            pub const fn text(self) -> &'static str {
                match self { $($(Self::$name => $text,)*)* }
            }
        }
    };
}

causes! {
    Normal {
        CallOver "The call ended normally",
    }
    Request {
        ProtocolError "The network did not expect this request now",
        BadParameter "A value in the request is not valid",
        CallNotSupportedByTrunk "This trunk does not carry that type of call",
        AccessRightError "This trunk has no right to that group",
        UnknownObject "The network has no such trunk, gate or handler",
        UnknownNumber "The network knows no such number, channel or call",
        OpenChannelAlreadySetUp "That open channel is already set up",
        MaximumGroupsExceeded "The request names too many groups",
        SubscriberProblem "The message cannot go to that recipient",
        OtherRequestFault "The network refused the request, for a reason unknown here",
    }
    Temporary {
        GateBusy "The gate is in another call",
        NetworkOverload "The network is overloaded",
        DistantPreempted "A more urgent call took the other party",
        NoAnswer "Nobody answered",
        NotRegistered "The radio is switched off or out of coverage",
        RefusedService "The call was refused",
        CalledTerminalBusy "The radio is in another call",
        RoamingStation "The radio is changing cell",
        PriorityMessage "A more urgent message took the gate",
        PriorityIncoming "A more urgent incoming call took the gate",
        PriorityApplication "A more urgent service took the resources",
        NotifiedCall "The call failed, but the other party was told of it",
        ExceptionalProblem "The network met an unusual problem",
        TemporaryProblem "The network cannot do this at the moment",
        OtherTemporaryFault "The network met a passing fault of a kind unknown here",
    }
    Persistent {
        RequestNotSupported "The network does not support this request",
        GateDefective "The gate is out of service",
        InvalidConfiguration "The network's configuration does not allow this",
        NetworkFailure "Part of the network has failed",
        RemoteLinkFailure "The link to the other party has failed",
        LinkFailure "The gate's link to the network has failed",
        LostStation "Contact with the radio was lost",
        ForbiddenService "This service is not allowed",
        OtherPersistentFault "The network met a lasting fault of a kind unknown here",
    }
}

impl std::fmt::Display for Cause {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.text())
    }
}
