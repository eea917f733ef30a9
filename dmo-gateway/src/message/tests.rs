use super::*;
use crate::{GatewayAddress, Link, Mni, Position, Ssi, Tsi};

const TSI: Tsi = Tsi { mni: Mni::new(0xab_cdef), ssi: Ssi::new(0x12_3456) };

/// The rows of a table, each in binary, or after an `x` in hexadecimal.
fn rows(text: &str) -> Bits {
    let mut bits = Bits::default();
    for row in text.split_whitespace() {
        match row.strip_prefix('x') {
            Some(digits) => bits.push(u32::from_str_radix(digits, 16).unwrap(), 4 * digits.len()),
            None => bits.0.extend(row.chars().map(|digit| digit == '1')),
        }
    }
    bits
}

fn hex(bits: &Bits) -> String {
    bits.to_octets().iter().map(|octet| format!("{octet:02x}")).collect()
}

/// From after the message type, which is our own.
fn check(message: &Message, expected: &str) {
    let bits = message.encode();
    assert_eq!(Bits(bits.0[5..].to_vec()), rows(expected), "{message:?}");
    assert_eq!(Message::decode(&bits).as_ref(), Ok(message));
    assert_eq!(Message::decode(&Bits(bits.0[..bits.len() - 1].to_vec())), Err(DecodeError::Short));
}

#[test]
fn the_gateway_pdus_follow_tables_9_to_22() {
    let (circuit, power) = (CircuitMode::new(5), Power { class: PowerClass::new(3), is_controlled: true });
    let demand = Demand { circuit, priority: Priority::High, is_encrypted: true, ..Demand::default() };
    let acceptance = Acceptance {
        power: power.clone(),
        circuit,
        is_encrypted: true,
        is_group: true,
        ..Acceptance::default()
    };
    let (remaining, label) = (TimeRemaining::new(6), RegistrationLabel::new(13));
    let cause = RegistrationRejectCause::GroupNotSupported;
    let examples = [
        (
            Message::GSetup(GSetup {
                circuit,
                priority: Priority::Emergency,
                is_group: true,
                label: RequestLabel::new(9),
                called: Ssi::new(0x123456).into(),
                area: Area::new(15),
                ..GSetup::default()
            }),
            "00000 0101 0000 11 0 1 00 1001 0 x123456 1111 0",
            "028692123456f0",
        ),
        (
            Message::GSetup(GSetup {
                is_encrypted: true,
                called: CalledParty { ssi: TSI.ssi, mni: Some(TSI.mni) },
                addressing: Addressing {
                    calling: Some(TSI),
                    routing: ExternalNumber::new("+1#").map(Routing::External),
                },
                ..GSetup::default()
            }),
            "00000 0000 0000 00 1 0 00 0000 1 x123456 xabcdef 0000 1 0101 xabcdef x123456 00011 1100 0001 1011",
            "000101123456abcdef0ad5e6f7891a2b0f06c0",
        ),
        (
            Message::GConnect(GConnect {
                power: power.clone(),
                is_network_encrypted: true,
                circuit,
                is_encrypted: false,
                is_group: true,
                label: RequestLabel::new(9),
            }),
            "00001 011 1 0 1 0101 0000 0 1 1001 0000",
            "0baa0c80",
        ),
        (
            Message::GAck(GAck {
                reception: Reception::Incomplete,
                waiting_time: WaitingTime::Seconds30,
                ..GAck::default()
            }),
            "00010 0 0 0000 01 110",
            "100e",
        ),
        (
            Message::GAck(GAck {
                timing: Some(TimingAdjustment::new(0x801)),
                reservation: Some(Reservation {
                    is_for_setup: true,
                    remaining: ReservationTime::new(15),
                    requests: Some(RequestsBitmap::new(0x81)),
                    invites_changeover: false,
                    power: power.clone(),
                    priority: Priority::Preemptive,
                }),
                ..GAck::default()
            }),
            "00010 1 100000000001 1 1 001111 1 0 10000001 011 1 0 10 0000 00 000",
            "160073e8174000",
        ),
        (Message::GRelease(GatewayReleaseCause::CallTimerExpired), "00011 0010", "1900"),
        (
            Message::GTxRequest(GTxRequest { follows_preemption: true, demand: demand.clone() }),
            "00100 1 000 0101 0000 01 1 0 00 0",
            "242830",
        ),
        (Message::GTxAccept(acceptance.clone()), "00101 011 1 0 0 0101 0000 1 1 0000", "2b8a1800"),
        (
            Message::GPreempt(GPreempt {
                perceived: PerceivedState::Registration,
                demand: Demand { calling: Some(TSI), ..demand },
            }),
            "00110 11 00 0101 0000 01 1 0 00 1 xabcdef x123456",
            "362831abcdef123456",
        ),
        (Message::GPreAccept(acceptance), "00111 011 1 0 0 0101 0000 1 1 0000", "3b8a1800"),
        (Message::GReject(GatewayRejectCause::TransmissionFailure), "01000 0100", "4200"),
        (
            Message::GRegisterRequest(GRegisterRequest {
                is_unsolicited: true,
                remaining,
                calling: None,
                group: Some(TSI.ssi),
            }),
            "01001 1 0110 00 0 1 x123456",
            "4d8448d158",
        ),
        (
            Message::GRegisterAccept(GRegisterAccept { is_unsolicited: true, label }),
            "01010 1 00 1101 0000",
            "54d0",
        ),
        (
            Message::GRegisterReject(GRegisterReject { is_unsolicited: false, label, cause }),
            "01011 0 00 1101 0101",
            "58d5",
        ),
        (
            Message::GRegisterCancel(GRegisterCancel { remaining, label, cause }),
            "01100 0110 00 1101 0101",
            "631aa0",
        ),
        (Message::GCancelAck(GCancelAck { label }), "01101 00 1101", "69a0"),
    ];
    for (message, expected, octets) in &examples {
        check(message, expected);
        assert_eq!(hex(&rows(expected)), *octets);
    }
    let mut specific = MessageType::ALL.iter().filter(|kind| kind.is_gateway_specific());
    assert_eq!(specific.clone().count(), 14);
    assert!(specific.all(|kind| examples.iter().any(|(message, ..)| message.kind() == *kind)));
}

#[test]
fn dm_info_short_data_and_the_causes_follow_tables_7_8_and_29() {
    check(
        &Message::Info(Info::Both(TSI, ExternalNumber::new("*9").unwrap())),
        "010 xabcdef x123456 00010 1010 1001",
    );
    check(&Message::Release(ReleaseCause::SameGateway), "1110");
    check(&Message::Release(ReleaseCause::UnknownIdentity), "1111 00011");
    let mut data = ShortData {
        header: DataHeader {
            remaining: TimeRemaining::new(3),
            is_in_call: true,
            priority: Priority::Preemptive,
        },
        addressing: Addressing { calling: Some(TSI), routing: Some(Routing::Area(Area::new(2))) },
        content: Content::Status(0x8001),
        is_intact: None,
    };
    check(&Message::SdsUdata(data.clone()), "0011 1 10 0 1 0011 xabcdef x123456 0010 0100 x8001");
    (data.addressing, data.content) =
        (Addressing::default(), Content::Variable(UserData::new(rows("101")).unwrap()));
    check(&Message::SdsData(data), "0011 1 10 0 0 0011 00000000011 101");
}

#[test]
fn the_presence_signal_follows_tables_5_and_6() {
    let free = Presence {
        has_network: true,
        position: Position::new(18, 3).unwrap(),
        countdown: Countdown::new(1),
        registrations: Registrations::Permitted,
        label: RegistrationLabel::new(9),
        interval: PresenceInterval::of(12),
        forwards_registrations: true,
        gateway: GatewayAddress::new(0x201),
        mni: TSI.mni,
        validity: Validity::UNRESTRICTED,
        ..Presence::default()
    };
    let soliciting = Presence {
        is_repeater: true,
        spacing: Some(UplinkSpacing::new(9)),
        link: Link::Master,
        state: ChannelState::Registration {
            priority: Priority::High,
            remaining: PhaseTime::of(37),
            access: AccessParameter::new(3),
        },
        power: Power { class: PowerClass::new(4), is_controlled: true },
        registrations: Registrations::Solicited,
        interval: PresenceInterval::default(),
        lacks_wide_services: true,
        validity: Validity { unit: ValidityUnit::Multiframes60, count: ValidityUnits::new(33) },
        highest_power: PowerClass::new(5),
        restriction: Restriction::TwoAddresses(TSI, Ssi::new(7)),
        ..free.clone()
    };
    for (presence, first, second) in [
        (
            free,
            "1101 01 10 0 1 0 0 00 000000 0 00 00 10 10010 000 0 0 01 00 10 1001 0000 100 1 0 0 000",
            "1000000001 xabcdef 11 000000 000 0 0000 x000000 x000000 x000000 00",
        ),
        (
            soliciting,
            "1101 01 11 0 1 0 1 00 001001 1 00 11 10 10010 100 1 0 01 01 11 1001 0101 011 1 0 1 000",
            "1000000001 xabcdef 01 100001 101 0 0101 xabcdef x123456 x000007 00",
        ),
    ] {
        assert_eq!((rows(first).len(), rows(second).len()), (60, 124));
        assert_eq!(presence.encode(), rows(&format!("{first} {second}")));
        assert_eq!(Presence::decode(&presence.encode()), Ok(presence));
    }
}

#[test]
fn the_status_pdus_follow_annex_b() {
    let two = Addresses::first_of([Ssi::new(1).into(), CalledParty { ssi: TSI.ssi, mni: Some(TSI.mni) }]);
    let list = "0010 0 x000001 1 x123456 xabcdef";
    for (status, expected) in [
        (UplinkStatus::Start(two.clone(), None), format!("010000 x00 {list} 0")),
        (UplinkStatus::Continue(Some(Carrier::new(2))), "010001 x00 1 1 0000000000010 0".into()),
        (UplinkStatus::Stop, "010010 x00 0".into()),
        (UplinkStatus::Add(two.clone()), format!("010011 x00 {list} 0")),
        (UplinkStatus::Remove(two.clone()), format!("010100 x00 {list} 0")),
        (UplinkStatus::Replace(Addresses::default()), "010101 x00 0000 0".into()),
        (UplinkStatus::RemovalAccepted, "010110 x00 0".into()),
        (UplinkStatus::LabelChangeAccepted, "010111 x00 0".into()),
        (UplinkStatus::StopAccepted, "011000 x00 0".into()),
    ] {
        assert_eq!(status.encode(), rows(&format!("0011 {expected}")));
        assert_eq!(UplinkStatus::decode(&status.encode()), Ok(status));
    }
    for (status, expected) in [
        (DownlinkStatus::StartAccepted(Addresses::default()), "010000 x00 0000 0".into()),
        (DownlinkStatus::StartRejected, "010001 x00 0".into()),
        (DownlinkStatus::ContinueAccepted { has_addresses: true }, "010010 1 0000000 0".into()),
        (DownlinkStatus::ContinueRejected, "010011 x00 0".into()),
        (DownlinkStatus::StopAccepted, "010100 x00 0".into()),
        (DownlinkStatus::AddressesAccepted(two.clone()), format!("010101 x00 {list} 0")),
        (DownlinkStatus::Remove(two), format!("010110 x00 {list} 0")),
        (DownlinkStatus::ChangeLabel, "010111 x00 0".into()),
        (DownlinkStatus::Stop, "011000 x00 0".into()),
    ] {
        assert_eq!(status.encode(), rows(&format!("1100 {expected}")));
        assert_eq!(DownlinkStatus::decode(&status.encode()), Ok(status));
    }
}

#[test]
fn any_bits_are_refused_or_survive_a_round_trip() {
    let (mut random, mut seen) = (fastrand::Rng::with_seed(1), Vec::new());
    let mut after = |start: &str| {
        let mut bits = rows(start);
        bits.0.extend((0..random.usize(..400)).map(|_| random.bool()));
        bits
    };
    for start in ["", "11111 0"].repeat(3000) {
        if let Ok(message) = Message::decode(&after(start)) {
            seen.push(message.kind());
            assert_eq!(Message::decode(&message.encode()), Ok(message));
        }
        if let Ok(presence) = Presence::decode(&after("1101 01 1")) {
            assert_eq!(Presence::decode(&presence.encode()), Ok(presence));
        }
        if let Ok(status) = UplinkStatus::decode(&after("0011 01")) {
            assert_eq!(UplinkStatus::decode(&status.encode()), Ok(status));
        }
        if let Ok(status) = DownlinkStatus::decode(&after("1100 01")) {
            assert_eq!(DownlinkStatus::decode(&status.encode()), Ok(status));
        }
    }
    assert!(MessageType::ALL.iter().all(|kind| seen.contains(kind)));
}
