//! The layout of each application message.

use r6dc_tetrapol::{Address, CallPriority, GroupCall, GroupId, SubAddress, Talkgroup};

use super::{
    Adr, CallSetup, Cause, DecodeError, GroupHeader, GroupList, Key, PaddedCell, SetupParameters, Status,
    SystemInfo, TrafficChannel,
    coding::{After, Bits, Coding, Counted, Digits, Own, Reader, Tagged, Trailing, Writer, messages},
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
    0x55 "D_GROUP_ACTIVATION" DGroupActivation {
        group: GroupHeader as Own,
        channel: TrafficChannel as Own,
        key: Key as Own,
        tti: Option<u16> as Tagged<0x05, Bits<16>>,
    }
    0x58 "D_GROUP_IDLE" DGroupIdle { cause: Cause as Bits<8> }
    0x59 "D_GROUP_REJECT" DGroupReject { group: GroupHeader as Own, cause: Cause as After<8, Bits<8>> }
    0x90 "D_SYSTEM_INFO" DSystemInfo { info: SystemInfo as Own }
    0x92 "D_GROUP_LIST" DGroupList { list: GroupList as Own }

    // Known codops with our own layouts.
    0x0d "U_ABORT" UAbort { cause: Cause as Bits<8> }
    0x12 "D_CALL_WAITING" DCallWaiting { reference: u16 as Bits<16>, priority: CallPriority as Bits<8> }
    0x30 "U_CALL_SETUP" UCallSetup { setup: CallSetup as Own }
    0x33 "U_CALL_ANSWER" UCallAnswer {}
    0xc5 "D_INFORMATION_DELIVERY" DInformationDelivery { talkgroups: Vec<Talkgroup> as Counted<16, Own> }
    /// Our own use: tells a cell's control channel that an activation is over.
    0xe2 "D_CALL_END" DCallEnd { call: GroupCall as Own }

    // Short uplink messages. Only their 4-bit codes are known; the codop is F0 plus that code.
    0xf4 "U_CALL_ACCEPTED" UCallAccepted { reference: u16 as Bits<16> }
    0xf5 "U_CALL_REJECTED" UCallRejected { reference: u16 as Bits<16> }
    0xf8 "U_GROUP_ACTIVATION" UGroupActivation { group: GroupHeader as Own }
}
