//! The layout of each application message.

use r6dc_tetrapol::{
    Address, CallPriority, CellId, GroupCall, GroupId, OpenChannelId, Recipient, StatusContent, SubAddress,
    Talkgroup,
};

use super::{
    Adr, CallSetup, Cause, DecodeError, GroupHeader, GroupList, Key, PaddedCell, SetupParameters, Situation,
    Status, SystemInfo, TrafficChannel,
    coding::{After, Bits, Coding, Counted, Digits, Own, Reader, Rest, Tagged, Trailing, Writer, messages},
};

messages! {
    /// An application message. `D` is downlink and `U` is uplink.
    Tsdu;

    // Layouts that an independent decoder confirms.
    0x08 "D_REJECT" DReject { cause: Cause as Bits<8> }
    0x09 "D_REFUSAL" DRefusal { cause: Cause as Bits<8> }
    0x0c "D_RELEASE" DRelease { cause: Cause as Bits<8> }
    0x0e "U_TERMINATE" UTerminate { cause: Cause as Bits<8> }
    0x10 "D_RETURN" DReturn { cause: Cause as Bits<8> }
    0x13 "D_AUTHENTICATION" [min 16] DAuthentication { key: Key as Own, valid_rt: [u8; 8] as Own }
    0x14 "U_AUTHENTICATION" UAuthentication { val: u8 as Bits<8>, result_rt: [u8; 4] as Own }
    0x16 "D_AUTHORISATION" [min 8] DAuthorisation { key: Option<Key> as Tagged<0x83, Own> }
    0x20 "U_REGISTRATION_REQ" URegistrationReq {
        host_adr: Address as Own,
        system_id: u8 as Bits<8>,
        serial_nb: u32 as Digits<8>,
        reg_seq: u16 as Bits<16>,
        complete_reg: u8 as Bits<8>,
        status: Status as Own,
    }
    0x21 "D_REGISTRATION_NAK" DRegistrationNak {
        cause: Cause as Bits<8>,
        host_adr: Address as Own,
        bn_id: u8 as Bits<8>,
        cell: PaddedCell as Own,
    }
    0x22 "D_REGISTRATION_ACK" DRegistrationAck {
        complete_reg: u8 as Bits<8>,
        rt_min_activity: u8 as Bits<8>,
        status: Status as Own,
        host_adr: Address as Own,
        rt_min_registration: u8 as Bits<8>,
        tlr_value: u8 as Bits<8>,
        iab: bool as After<3, Bits<1>>,
        cnt: bool as Bits<1>,
        polling: u8 as Bits<3>,
        group_id: GroupId as Bits<12>,
        coverage_id: Option<u8> as Tagged<0x82, Bits<8>>,
    }
    0x23 "D_FORCED_REGISTRATION" [min 9] DForcedRegistration { calling_adr: Address as Own }
    0x25 "D_LOCATION_ACTIVITY_ACK" DLocationActivityAck { status: Status as Own }
    0x31 "D_CALL_ALERT" DCallAlert {}
    /// `subaddress` is our own addition.
    0x32 "D_CALL_SETUP" DCallSetup {
        calling_adr: Adr as Own,
        parameters: Option<SetupParameters> as Tagged<0x84, Own>,
        subaddress: Option<SubAddress> as Tagged<0x06, Own>,
    }
    0x34 "D_CALL_CONNECT" DCallConnect {
        trfs: bool as After<1, Bits<1>>,
        destination: u8 as Bits<3>,
        origin: u8 as Bits<3>,
        channel: TrafficChannel as Own,
        key: Key as Own,
        valid_rt: [u8; 8] as Own,
        key_of_call: Option<[u8; 16]> as Trailing<Own>,
    }
    0x3d "U_CALL_CONNECT" UCallConnect { val: u8 as Bits<8>, result_rt: [u8; 4] as Own }
    0x3e "D_CALL_START" DCallStart {
        key: Option<Key> as Tagged<0x83, Own>,
        key_of_call: Option<Vec<u8>> as Tagged<0x03, Counted<8, Bits<8>>>,
    }
    /// We fill `data` with a `ShortMessage`.
    0x45 "D_DATA_MSG_DOWN" DDataMsgDown { data: Vec<u8> as Rest }
    0x48 "D_DATA_END" DDataEnd { cause: Cause as Bits<8> }
    0x55 "D_GROUP_ACTIVATION" DGroupActivation {
        group: GroupHeader as Own,
        channel: TrafficChannel as Own,
        key: Key as Own,
        tti: Option<u16> as Tagged<0x05, Bits<16>>,
    }
    0x58 "D_GROUP_IDLE" DGroupIdle { cause: Cause as Bits<8> }
    0x59 "D_GROUP_REJECT" DGroupReject { group: GroupHeader as Own, cause: Cause as After<8, Bits<8>> }
    0x5d "D_CRISIS_NOTIFICATION" DCrisisNotification {
        calling_adr: Address as Own,
        organisation: u8 as Bits<8>,
        coverage_id: u8 as Bits<8>,
        group_ids: Vec<GroupId> as After<8, Counted<4, Bits<12>>>,
    }
    0x90 "D_SYSTEM_INFO" DSystemInfo { info: SystemInfo as Own }
    0x92 "D_GROUP_LIST" DGroupList { list: GroupList as Own }
    0x93 "D_GROUP_COMPOSITION" DGroupComposition {
        group_id: GroupId as Bits<12>,
        group_ids: Vec<GroupId> as Counted<4, Bits<12>>,
    }

    // Known codops with our own layouts.
    0x0d "U_ABORT" UAbort { cause: Cause as Bits<8> }
    0x12 "D_CALL_WAITING" DCallWaiting { reference: u16 as Bits<16>, priority: CallPriority as Bits<8> }
    0x24 "U_LOCATION_ACTIVITY" ULocationActivity { status: Status as Own }
    0x30 "U_CALL_SETUP" UCallSetup { setup: CallSetup as Own }
    0x33 "U_CALL_ANSWER" UCallAnswer {}
    0x36 "U_CALL_INTRUSION_PC" UCallIntrusionPc { calling_adr: Address as Own }
    0x39 "D_TRANSFER_NAK" DTransferNak { cause: Cause as Bits<8> }
    0x3a "U_TRANSFER_REQ" UTransferReq { to: Address as Own, subaddress: Option<SubAddress> as Tagged<0x06, Own> }
    0x3c "U_CALL_RELEASE" UCallRelease { calling_adr: Address as Own }
    0x44 "U_DATA_MSG_UP" UDataMsgUp {
        to: Recipient as Own,
        application: u8 as Bits<8>,
        must_encrypt: bool as Bits<8>,
        content: StatusContent as Own,
    }
    0x50 "U_OCH_RELEASE" UOchRelease { channel: OpenChannelId as Bits<8> }
    0x51 "U_OCH_SETUP" UOchSetup { channel: OpenChannelId as Bits<8>, groups: Vec<GroupId> as Counted<4, Bits<12>> }
    0x52 "U_ECH_CLOSE" UEchClose { cell: CellId as Bits<16> }
    0x53 "D_EMERGENCY_NOTIFICATION" DEmergencyNotification { cell: CellId as Bits<16>, calling_adr: Address as Own }
    0x54 "U_ECH_SETUP" UEchSetup { cell: CellId as Bits<16> }
    0x56 "D_ECH_ACTIVATION" DEchActivation { cell: CellId as Bits<16>, channel: TrafficChannel as Own, key: Key as Own }
    0x57 "D_GROUP_END" DGroupEnd { cause: Cause as Bits<8> }
    0x5a "D_ECH_REJECT" DEchReject { cell: CellId as Bits<16>, cause: Cause as Bits<8> }
    /// `call` is the channel that was opened.
    0x5f "D_EMERGENCY_ACK" DEmergencyAck { call: Option<GroupCall> as Tagged<0x01, Own> }
    0x67 "D_EXTENDED_STATUS" DExtendedStatus { situation: Situation as Own }
    0x73 "U_DEVIATION_CLEAR" UDeviationClear {}
    0x74 "U_DEVIATION_SET" UDeviationSet { host_adr: Address as Own }
    0x76 "D_DEVIATION_ON" DDeviationOn {}
    0x80 "D_EMERGENCY_NAK" DEmergencyNak {}
    0x81 "U_EMERGENCY_REQ" UEmergencyReq {}
    0xc5 "D_INFORMATION_DELIVERY" DInformationDelivery { talkgroups: Vec<Talkgroup> as Counted<16, Own> }
    /// Our own use: tells a cell's control channel that an activation is over.
    0xe2 "D_CALL_END" DCallEnd { call: GroupCall as Own }

    // Our own codop, one that is neither named nor reserved.
    /// Without a `tti` it is a refusal.
    0x26 "D_TTI_ASSIGNMENT" DTtiAssignment {
        rti: u16 as Bits<16>,
        cause: Cause as Bits<8>,
        tti: Option<u16> as Tagged<0x05, Bits<16>>,
    }

    // Short uplink messages. Only their 4-bit codes are known; the codop is F0 plus that code.
    0xf4 "U_CALL_ACCEPTED" UCallAccepted { reference: u16 as Bits<16> }
    0xf5 "U_CALL_REJECTED" UCallRejected { reference: u16 as Bits<16> }
    0xf6 "U_ANSWER_TO_PAGING" UAnswerToPaging {}
    0xf8 "U_GROUP_ACTIVATION" UGroupActivation { group: GroupHeader as Own }
    0xf9 "U_ECH_ACTIVATION" UEchActivation { cell: CellId as Bits<16> }
    /// This and the next go in a connection, not on the DACH, so that the dispatcher learns the outcome.
    0xfa "U_EMERGENCY_ACK" UEmergencyAck { address: Address as Own }
    0xfb "U_EMERGENCY_NAK" UEmergencyNak { address: Address as Own }
    /// What the terminal does about messages to its implicit address.
    0xfc "U_ATTACH" UAttach { allows_messages: bool as After<6, Bits<1>>, requests_messages: bool as Bits<1> }
    0xfd "U_DETACH" UDetach { cause: Cause as Bits<8> }
}

impl Tsdu {
    /// The transport access point of the message's application. The numbering is our own, but for the BCH's 0.
    pub fn tsap(&self) -> u8 {
        match self.codop() {
            0x90..=0x97 => 0,
            0x20..=0x2f | 0x70..=0x72 | 0x77 | 0x78 | 0xf6 | 0xfc | 0xfd => 1,
            0x30..=0x3f | 0x73..=0x76 | 0xf4 | 0xf5 => 2,
            0x52..=0x54 | 0x56 | 0x5a | 0x5d | 0x5f | 0x80 | 0x81 | 0x83 | 0xf9..=0xfb => 4,
            0x50..=0x5f | 0x82..=0x88 | 0xe0..=0xe3 | 0xf8 => 3,
            0x42..=0x4e | 0x60..=0x68 | 0xc5 => 5,
            // Messages that several applications share.
            _ => 6,
        }
    }

    /// The traffic channel to which the message sends a terminal.
    pub fn traffic_channel(&self) -> Option<TrafficChannel> {
        match self {
            Self::DCallConnect { channel, .. }
            | Self::DGroupActivation { channel, .. }
            | Self::DEchActivation { channel, .. } => Some(*channel),
            _ => None,
        }
    }
}
