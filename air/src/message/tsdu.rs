//! The layout of each application message.

use r6dc_tetrapol::{
    Address, CallPriority, CellId, GroupCall, GroupId, OpenChannelId, Recipient, StatusContent, SubAddress,
    Talkgroup,
};

use super::{
    Adr, CallSetup, Cause, DecodeError, DedicatedPlace, DeliveredKey, GroupHeader, GroupList, Key,
    Neighbours, PaddedCell, Polling, SetupParameters, Situation, Status, SystemInfo, TrafficChannel,
    coding::{
        After, Bits, Coding, Counted, Digits, Le16, Octets, Own, Reader, Rest, Several, Tagged, Trailing,
        Writer,
    },
    declare::messages,
};

/// The `trans_mode` that has a third parameter.
const UDP_MESSAGING: u8 = 8;

messages! {
    /// An application message. `D` is downlink and `U` is uplink.
    Tsdu;

    without layout {
        0x37 "U_CALL_INTRUSION_OCH"
        0x3b "U_CALL_INTRUSION_ECH"
        0x4c "D_DATA_SERV"
        0x4e "D_DATA_DOWN_STATUS"
        0xe0 "D_CALL_ACTIVATION"
        0xe1 "D_CALL_COMPOSITION"
        0xe3 "D_CALL_OVERLOAD_ID"
    }

    // Known layouts.
    0x08 "D_REJECT" Confirmed DReject { cause: Cause as Bits<8> }
    0x09 "D_REFUSAL" Confirmed DRefusal { cause: Cause as Bits<8> }
    0x0c "D_RELEASE" Confirmed DRelease { cause: Cause as Bits<8> }
    0x0e "U_TERMINATE" Confirmed UTerminate { cause: Cause as Bits<8> }
    0x0f "D_HOOK_ON_INVITATION" Confirmed DHookOnInvitation { cause: Cause as Bits<8> }
    0x10 "D_RETURN" Confirmed DReturn { cause: Cause as Bits<8> }
    0x13 "D_AUTHENTICATION" Confirmed [min 16] DAuthentication { key: Key as Own, valid_rt: [u8; 8] as Own }
    0x14 "U_AUTHENTICATION" Confirmed UAuthentication { val: u8 as Bits<8>, result_rt: [u8; 4] as Own }
    0x16 "D_AUTHORISATION" Confirmed [min 8] DAuthorisation { key: Option<Key> as Tagged<0x83, Own> }
    0x20 "U_REGISTRATION_REQ" Inferred URegistrationReq {
        host_adr: Address as Own,
        system_id: u8 as Bits<8>,
        serial_nb: u32 as Digits<8>,
        reg_seq: u16 as Bits<16>,
        complete_reg: u8 as Bits<8>,
        status: Status as Own,
    }
    0x21 "D_REGISTRATION_NAK" Confirmed DRegistrationNak {
        cause: Cause as Bits<8>,
        host_adr: Address as Own,
        bn_id: u8 as Bits<8>,
        cell: PaddedCell as Own,
    }
    0x22 "D_REGISTRATION_ACK" Confirmed DRegistrationAck {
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
    0x23 "D_FORCED_REGISTRATION" Confirmed [min 9] DForcedRegistration { calling_adr: Address as Own }
    0x25 "D_LOCATION_ACTIVITY_ACK" Confirmed DLocationActivityAck { status: Status as Own }
    0x31 "D_CALL_ALERT" Confirmed DCallAlert {}
    /// `subaddress` is our own addition.
    0x32 "D_CALL_SETUP" Confirmed DCallSetup {
        calling_adr: Adr as Own,
        parameters: Option<SetupParameters> as Tagged<0x84, Own>,
        subaddress: Option<SubAddress> as Tagged<0x06, Own>,
    }
    0x34 "D_CALL_CONNECT" Confirmed DCallConnect {
        trfs: bool as After<1, Bits<1>>,
        destination: u8 as Bits<3>,
        origin: u8 as Bits<3>,
        channel: TrafficChannel as Own,
        key: Key as Own,
        valid_rt: [u8; 8] as Own,
        key_of_call: Option<[u8; 16]> as Trailing<Own> [if key == Key::IN_MESSAGE],
    }
    0x3d "U_CALL_CONNECT" Confirmed UCallConnect { val: u8 as Bits<8>, result_rt: [u8; 4] as Own }
    0x3e "D_CALL_START" Confirmed DCallStart {
        key: Option<Key> as Tagged<0x83, Own>,
        key_of_call: Option<Vec<u8>> as Tagged<0x03, Octets>,
    }
    /// We fill `data` with a `ShortMessage`.
    0x45 "D_DATA_MSG_DOWN" Confirmed DDataMsgDown { data: Vec<u8> as Rest }
    0x46 "D_EXPLICIT_SHORT_DATA" Confirmed DExplicitShortData { data: Vec<u8> as Rest }
    0x48 "D_DATA_END" Confirmed DDataEnd { cause: Cause as Bits<8> }
    0x49 "D_DATAGRAM_NOTIFY" Confirmed DDatagramNotify {
        call_priority: u8 as After<4, Bits<4>>,
        message_reference: u16 as Le16,
        key: Key as Own,
        destination_port: Option<u16> as Trailing<Le16>,
    }
    0x4a "D_DATAGRAM" Confirmed DDatagram {
        call_priority: u8 as After<4, Bits<4>>,
        message_reference: u16 as Le16,
        key: Key as Own,
        data: Vec<u8> as Rest,
    }
    0x55 "D_GROUP_ACTIVATION" Confirmed DGroupActivation {
        group: GroupHeader as Own,
        channel: TrafficChannel as Own,
        key: Key as Own,
        tti: Option<u16> as Tagged<0x05, Bits<16>>,
    }
    0x58 "D_GROUP_IDLE" Confirmed DGroupIdle { cause: Cause as Bits<8> }
    0x59 "D_GROUP_REJECT" Confirmed DGroupReject { group: GroupHeader as Own, cause: Cause as After<8, Bits<8>> }
    0x5b "D_GROUP_PAGING" Confirmed DGroupPaging { group: GroupHeader as Own, key: Key as Own }
    0x5d "D_CRISIS_NOTIFICATION" Confirmed DCrisisNotification {
        calling_adr: Address as Own,
        organisation: u8 as Bits<8>,
        coverage_id: u8 as Bits<8>,
        group_ids: Vec<GroupId> as After<8, Counted<4, Bits<12>>>,
    }
    0x60 "D_CONNECT_DCH" Confirmed DConnectDch { dch_low_layer: u8 as Bits<8>, channel: TrafficChannel as Own }
    0x62 "D_CONNECT_CCH" Confirmed DConnectCch {}
    0x63 "D_DATA_AUTHENTICATION" Confirmed DDataAuthentication {
        auth_key_type: u8 as Bits<4>,
        auth_key_index: u8 as Bits<4>,
        valid_rt: [u8; 8] as Own,
        key: Key as Own,
    }
    0x64 "D_DATA_REQUEST" Confirmed DDataRequest {
        auth_key_type: u8 as Bits<4>,
        auth_key_index: u8 as Bits<4>,
        valid_rt: [u8; 8] as Own,
        key: Key as Own,
        trans_mode: u8 as After<4, Bits<4>>,
        trans_param1: u16 as Bits<16>,
        trans_param2: u16 as Bits<16>,
        trans_param3: Option<u16> as Trailing<Bits<16>> [if trans_mode == UDP_MESSAGING],
    }
    0x65 "D_DCH_OPEN" Confirmed DDchOpen {}
    0x66 "U_DATA_REQUEST" Confirmed UDataRequest {
        trans_mode: u8 as After<4, Bits<4>>,
        trans_param1: u16 as Bits<16>,
        trans_param2: u16 as Bits<16>,
    }
    0x68 "D_CCH_OPEN" Confirmed DCchOpen {}
    0x77 "D_ABILITY_MNGT" Confirmed DAbilityMngt { data: Vec<u8> as Rest }
    0x83 "D_ECH_OVERLOAD_ID" Confirmed DEchOverloadId {
        hook: u8 as Bits<2>,
        r#type: u8 as Bits<2>,
        group_id: GroupId as Bits<12>,
        cell_id: CellId as Bits<12>,
        organisation: u8 as After<4, Bits<8>>,
    }
    0x90 "D_SYSTEM_INFO" Confirmed DSystemInfo { info: SystemInfo as Own }
    0x92 "D_GROUP_LIST" Confirmed DGroupList { list: GroupList as Own }
    0x93 "D_GROUP_COMPOSITION" Confirmed DGroupComposition {
        group_id: GroupId as Bits<12>,
        group_ids: Vec<GroupId> as Counted<4, Bits<12>>,
    }
    0x94 "D_NEIGHBOURING_CELL" Confirmed DNeighbouringCell { neighbours: Neighbours as Own }
    0x96 "D_ADDITIONAL_PARTICIPANTS" Confirmed DAdditionalParticipants {
        coverage_id: u8 as Bits<8>,
        addresses: Vec<Adr> as Several<3, Own>,
    }

    // Known codops with our own layouts.
    0x0d "U_ABORT" Ours UAbort { cause: Cause as Bits<8> }
    0x12 "D_CALL_WAITING" Ours DCallWaiting { reference: u16 as Bits<16>, priority: CallPriority as Bits<8> }
    0x24 "U_LOCATION_ACTIVITY" Ours ULocationActivity { status: Status as Own }
    0x30 "U_CALL_SETUP" Ours UCallSetup { setup: CallSetup as Own }
    0x33 "U_CALL_ANSWER" Ours UCallAnswer {}
    0x36 "U_CALL_INTRUSION_PC" Ours UCallIntrusionPc { calling_adr: Address as Own }
    0x39 "D_TRANSFER_NAK" Ours DTransferNak { cause: Cause as Bits<8> }
    0x3a "U_TRANSFER_REQ" Ours UTransferReq { to: Address as Own, subaddress: Option<SubAddress> as Tagged<0x06, Own> }
    0x3c "U_CALL_RELEASE" Ours UCallRelease { calling_adr: Address as Own }
    0x44 "U_DATA_MSG_UP" Ours UDataMsgUp {
        serial: u8 as Bits<8>,
        is_repeat: bool as Bits<8>,
        to: Recipient as Own,
        application: u8 as Bits<8>,
        must_encrypt: bool as Bits<8>,
        content: StatusContent as Own,
    }
    0x50 "U_OCH_RELEASE" Ours UOchRelease { channel: OpenChannelId as Bits<8> }
    0x51 "U_OCH_SETUP" Ours UOchSetup { channel: OpenChannelId as Bits<8>, groups: Vec<GroupId> as Counted<4, Bits<12>> }
    0x52 "U_ECH_CLOSE" Ours UEchClose { cell: CellId as Bits<16> }
    0x53 "D_EMERGENCY_NOTIFICATION" Ours DEmergencyNotification { cell: CellId as Bits<16>, calling_adr: Address as Own }
    0x54 "U_ECH_SETUP" Ours UEchSetup { cell: CellId as Bits<16> }
    0x56 "D_ECH_ACTIVATION" Ours DEchActivation { cell: CellId as Bits<16>, channel: TrafficChannel as Own, key: Key as Own }
    0x57 "D_GROUP_END" Ours DGroupEnd { cause: Cause as Bits<8> }
    0x5a "D_ECH_REJECT" Ours DEchReject { cell: CellId as Bits<16>, cause: Cause as Bits<8> }
    /// `call` is the channel that was opened.
    0x5f "D_EMERGENCY_ACK" Ours DEmergencyAck { call: Option<GroupCall> as Tagged<0x01, Own> }
    0x67 "D_EXTENDED_STATUS" Ours DExtendedStatus { situation: Situation as Own }
    0x73 "U_DEVIATION_CLEAR" Ours UDeviationClear {}
    0x74 "U_DEVIATION_SET" Ours UDeviationSet { host_adr: Address as Own }
    0x76 "D_DEVIATION_ON" Ours DDeviationOn {}
    0x80 "D_EMERGENCY_NAK" Ours DEmergencyNak {}
    0x81 "U_EMERGENCY_REQ" Ours UEmergencyReq {}
    0xc5 "D_INFORMATION_DELIVERY" Ours DInformationDelivery { talkgroups: Vec<Talkgroup> as Counted<16, Own> }
    /// Our own use: tells a cell's control channel that an activation is over.
    0xe2 "D_CALL_END" Ours DCallEnd { call: GroupCall as Own }

    0x0a "U_END" Ours UEnd {}
    0x0b "D_BACK_CCH" Ours DBackCch {}
    0x11 "U_EVENT_REPORT" Ours UEventReport { cause: Cause as Bits<8> }
    0x17 "U_ERROR_REPORT" Ours UErrorReport { cause: Cause as Bits<8> }
    0x18 "D_CHANNEL_INIT" Ours DChannelInit {}
    /// The caller keeps its channel. U_CALL_SWITCH, the answer, has the codop and the layout of U_CALL_CONNECT.
    0x35 "D_CALL_SWITCH" Ours DCallSwitch { valid_rt: [u8; 8] as Own }
    0x42 "D_FUNCTIONAL_SHORT_DATA" Ours DFunctionalShortData { data: Vec<u8> as Rest }
    0x43 "U_DATA_DOWN_ACCEPT" Ours UDataDownAccept { result_rt: [u8; 4] as Own }
    0x4b "D_BROADCAST" Ours DBroadcast {
        reference: u16 as Bits<16>,
        data: Vec<u8> as Counted<16, Bits<8>>,
        group: Option<GroupId> as Tagged<0x01, Bits<16>>,
    }
    0x5c "D_BROADCAST_NOTIFICATION" Ours DBroadcastNotification { group_ids: Vec<GroupId> as Counted<4, Bits<12>> }
    0x69 "D_BROADCAST_WAITING" Ours DBroadcastWaiting { reference: u16 as Bits<16> }
    0x70 "D_ACCESS_DISABLED" Ours DAccessDisabled { serial_nb: u32 as Digits<8> }
    0x71 "D_TRAFFIC_ENABLED" Ours DTrafficEnabled {}
    0x72 "D_TRAFFIC_DISABLED" Ours DTrafficDisabled { serial_nb: u32 as Digits<8> }
    0x78 "D_SERVICE_DISABLED" Ours DServiceDisabled { serial_nb: u32 as Digits<8> }
    0x82 "D_GROUP_OVERLOAD_ID" Ours DGroupOverloadId { group: GroupHeader as Own }
    0x84 "D_PRIORITY_GRP_WAITING" Ours DPriorityGrpWaiting { address: Address as Own }
    0x85 "D_PRIORITY_GRP_ACTIVATION" Ours DPriorityGrpActivation {
        group: GroupHeader as Own,
        channel: TrafficChannel as Own,
        key: Key as Own,
    }
    0x86 "D_OC_ACTIVATION" Ours DOcActivation { group: GroupHeader as Own, channel: TrafficChannel as Own, key: Key as Own }
    0x87 "D_OC_REJECT" Ours DOcReject { group: GroupHeader as Own, cause: Cause as Bits<8> }
    0x88 "D_OC_PAGING" Ours DOcPaging { group: GroupHeader as Own, key: Key as Own }
    0x95 "D_ECCH_DESCRIPTION" Ours DEcchDescription { main_is_excluded: bool as Bits<4>, count: u8 as Bits<4> }

    // Our own codops, which are neither named nor reserved.
    0x15 "D_END" Ours DEnd {}
    0x2a "U_PERIODIC_ACCESS_SUBSCRIPTION_RQ" Ours UPeriodicAccessSubscriptionRq { seconds: u8 as Bits<8> }
    0x2b "D_PERIODIC_ACCESS_SUBSCRIPTION_ACK" Ours DPeriodicAccessSubscriptionAck {
        place: Option<DedicatedPlace> as Tagged<0x01, Own>,
    }
    0x2c "D_PERIODIC_ACCESS_SUBSCRIPTION_NACK" Ours DPeriodicAccessSubscriptionNack { cause: Cause as Bits<8> }
    0x98 "D_DDCH_DESCRIPTION" Ours DDdchDescription { count: u8 as Bits<8>, first: TrafficChannel as Own }
    0x99 "D_GROUP_MASTER" Ours DGroupMaster { base_network: u32 as After<4, Digits<3>> }
    0x9a "D_TKG_PRIO_LIST" Ours DTkgPrioList { group_ids: Vec<GroupId> as Counted<8, Bits<16>> }
    0xa0 "D_RNK_DELIVERY" Ours DRnkDelivery { keys: Vec<DeliveredKey> as Counted<8, Own> }
    0xa1 "D_TKK_MORE_DELIVERY" Ours DTkkMoreDelivery { wrapped: [u8; 24] as Own }
    0xa2 "D_KEY_DELIVERY" Ours DKeyDelivery { keys: Vec<DeliveredKey> as Counted<8, Own> }
    0xa3 "D_KEY_END_DELIVERY" Ours DKeyEndDelivery { key: DeliveredKey as Own }
    // The specification does not name these five.
    0xa8 "U_DATA_PACKET" Ours UDataPacket { data: Vec<u8> as Counted<16, Bits<8>> }
    0xa9 "U_EXPLICIT_SHORT_DATA" Ours UExplicitShortData { to: Recipient as Own, value: u16 as Bits<16> }
    0xaa "D_POLL" Ours DPoll {}
    0xab "U_POLL_DATA" Ours UPollData { report: [u8; 8] as Own }
    0xac "U_PERIODIC_DATA" Ours UPeriodicData { report: [u8; 8] as Own }
    /// Without a `tti` it is a refusal.
    0x26 "D_TTI_ASSIGNMENT" Ours DTtiAssignment {
        rti: u16 as Bits<16>,
        cause: Cause as Bits<8>,
        tti: Option<u16> as Tagged<0x05, Bits<16>>,
    }

    // Short uplink messages. Only their 4-bit codes are known; the codop is F0 plus that code.
    0xf1 "U_FAST_EMERGENCY" Ours UFastEmergency {}
    0xf2 "U_PRIORITY_GRP_WAITING" Ours UPriorityGrpWaiting { address: Address as Own }
    0xf3 "U_PRIORITY_GRP_ACTIVATION" Ours UPriorityGrpActivation { group: GroupHeader as Own }
    0xf7 "U_CHANNEL_INIT_ACK" Ours UChannelInitAck {}
    0xfe "U_BROADCAST_ACCEPTED" Ours UBroadcastAccepted { reference: u16 as Bits<16> }
    0xff "U_FBM31_EXPLICIT_SHORT_DATA" Ours UFbm31ExplicitShortData { to: Recipient as Own, value: u16 as Bits<16> }
    0xf4 "U_CALL_ACCEPTED" Ours UCallAccepted { reference: u16 as Bits<16> }
    0xf5 "U_CALL_REJECTED" Ours UCallRejected { reference: u16 as Bits<16> }
    0xf6 "U_ANSWER_TO_PAGING" Ours UAnswerToPaging {}
    /// It names its sender, who has no TTI while its registration is delayed.
    0xf8 "U_GROUP_ACTIVATION" Ours UGroupActivation {
        group: GroupHeader as Own,
        user_priority: u8 as Bits<8>,
        address: Address as Own,
    }
    0xf9 "U_ECH_ACTIVATION" Ours UEchActivation { cell: CellId as Bits<16> }
    /// This and the next go in a connection, not on the DACH, so that the dispatcher learns the outcome.
    0xfa "U_EMERGENCY_ACK" Ours UEmergencyAck { address: Address as Own }
    0xfb "U_EMERGENCY_NAK" Ours UEmergencyNak { address: Address as Own }
    /// The two flags are about messages to its implicit address.
    0xfc "U_ATTACH" Ours UAttach {
        polling: Polling as After<4, Own>,
        allows_messages: bool as Bits<1>,
        requests_messages: bool as Bits<1>,
        preferred: Option<GroupCall> as Tagged<0x01, Own>,
    }
    0xfd "U_DETACH" Ours UDetach { cause: Cause as Bits<8> }
}

impl Tsdu {
    /// The transport access point of the message's application. The numbering is our own, but for the BCH's 0.
    pub fn tsap(&self) -> u8 {
        match self.codop() {
            0x90..=0x9f => 0,
            0x20..=0x2f | 0x70..=0x72 | 0x77 | 0x78 | 0xa0..=0xa3 | 0xf6 | 0xfc | 0xfd => 1,
            0x30..=0x3f | 0x73..=0x76 | 0xf4 | 0xf5 => 2,
            0x52..=0x54 | 0x56 | 0x5a | 0x5d | 0x5f | 0x80 | 0x81 | 0x83 | 0xf1 | 0xf9..=0xfb => 4,
            0x50..=0x5f | 0x82..=0x88 | 0xe0..=0xe3 | 0xf2 | 0xf3 | 0xf8 => 3,
            0x42..=0x4e | 0x60..=0x69 | 0xa8..=0xac | 0xc5 | 0xfe | 0xff => 5,
            // Messages that several applications share.
            _ => 6,
        }
    }

    /// The traffic channel to which the message sends a terminal.
    pub fn traffic_channel(&self) -> Option<TrafficChannel> {
        match self {
            Self::DCallConnect { channel, .. }
            | Self::DGroupActivation { channel, .. }
            | Self::DOcActivation { channel, .. }
            | Self::DPriorityGrpActivation { channel, .. }
            | Self::DEchActivation { channel, .. } => Some(*channel),
            _ => None,
        }
    }
}
