use std::net::IpAddr;

use r6dc_r6::i3::wire::schema::{ElementSchema, Kind};

use crate::{
    capture::{Capture, DISSECTOR, Fields, USUAL_PORT},
    frames::{Element, Frame, Receiver, cut, framed, read_one, sample, schema, unhex},
    tables::{TYPES, keep_current, members, snake_case, type_name},
};

fn lua_definition(kind: &Kind) -> String {
    match kind {
        Kind::Number { bytes, min, max } => format!("number({bytes}, {min}, {max})"),
        Kind::Enumeration(values) => {
            let row = |(code, name): &(u8, &str)| format!("    [{code:#04x}] = \"{}\",\n", snake_case(name));
            format!("enumeration {{\n{}}}", values.iter().map(row).collect::<String>())
        }
        Kind::Record(elements) => format!("record {}", lua_elements(elements)),
        Kind::Choice(elements) => format!("choice {}", lua_elements(elements)),
        plain => format!("types.{plain:?}"),
    }
}

fn lua_elements(elements: &[ElementSchema]) -> String {
    let row = |ElementSchema { name, tag, presence, kind }: &ElementSchema| {
        let kind = type_name(kind).map_or_else(|| lua_definition(kind), |name| format!("types.{name}"));
        format!("    {}({tag}, \"{}\", {kind}),\n", snake_case(&format!("{presence:?}")), snake_case(name))
    };
    format!("{{\n{}}}", elements.iter().map(row).collect::<String>())
}

#[test]
fn tables_equal_the_schema() {
    let types = TYPES.iter().map(|(name, kind)| format!("types.{name} = {}\n", lua_definition(kind)));
    let messages = schema().into_iter().map(|message| {
        format!("message({:#04x}, \"{}\", {})\n", message.code, message.name, lua_elements(&message.elements))
    });
    let block = types.chain(messages).collect();
    keep_current(DISSECTOR, "-- End of the schema.", &[("-- Start of the schema.", block)]);
}

fn path_of(parent: &str, element: &ElementSchema) -> String {
    format!("{parent}.{}", snake_case(element.name))
}

/// Gives every field of the schema an empty list.
fn declare(fields: &mut Fields, parent: &str, layout: &[ElementSchema]) {
    for element in layout {
        let path = path_of(parent, element);
        match element.kind {
            Kind::Record(_) | Kind::Choice(_) => declare(fields, &path, members(&element.kind)),
            Kind::SocketAddress => {
                fields.extend(["ip", "ipv6", "port"].map(|part| (format!("{path}.{part}"), vec![])))
            }
            _ => fields.extend([(path, vec![])]),
        }
    }
}

fn expect(fields: &mut Fields, parent: &str, layout: &[ElementSchema], elements: &[Element]) {
    let number = |bytes: &[u8]| bytes.iter().fold(0, |sum, &byte| sum << 8 | u32::from(byte)).to_string();
    for Element { tag, bytes, children } in elements {
        let element = layout.iter().find(|element| element.tag == *tag).unwrap();
        let path = path_of(parent, element);
        let mut add = |path: &str, value| fields.get_mut(path).unwrap().push(value);
        match &element.kind {
            Kind::Record(layout) | Kind::Choice(layout) => expect(fields, &path, layout, children),
            // Wireshark ends a string at a zero byte.
            Kind::Text | Kind::Digits => {
                add(&path, str::from_utf8(bytes).unwrap().split('\0').next().unwrap().into())
            }
            Kind::SocketAddress => {
                let (ip, port) = bytes.split_at(bytes.len() - 2);
                match <[u8; 4]>::try_from(ip) {
                    Ok(ip) => add(&format!("{path}.ip"), IpAddr::from(ip).to_string()),
                    _ => add(
                        &format!("{path}.ipv6"),
                        IpAddr::from(<[u8; 16]>::try_from(ip).unwrap()).to_string(),
                    ),
                }
                add(&format!("{path}.port"), number(port));
            }
            _ => add(&path, number(bytes)),
        }
    }
}

/// The values of one field through a whole capture. tshark's versions differ in how they write a flag.
fn values(packets: &[Fields], field: &str) -> Vec<String> {
    let plain = |value: &String| match value.as_str() {
        "True" => "1".into(),
        "False" => "0".into(),
        _ => value.clone(),
    };
    packets.iter().filter_map(|packet| packet.get(field)).flatten().map(plain).collect()
}

fn one_per_packet(port: u16, frames: &[Vec<u8>]) -> Capture {
    let mut capture = Capture::new(port);
    frames.iter().for_each(|frame| capture.segment(Receiver::of(frame[4]), frame));
    capture
}

#[test]
fn every_field_of_every_message_is_read_however_tcp_cuts_it() {
    let (schema, frames) = (schema(), sample(64));
    let mut capture = Capture::new(USUAL_PORT);
    let cuts: [&[usize]; 4] = [&[1], &[60_000], &[3, 2, 41, 7, 150], &[536]];
    let runs = frames.chunk_by(|a, b| Receiver::of(a.code) == Receiver::of(b.code));
    for (index, run) in runs.enumerate() {
        let stream: Vec<_> = run.iter().flat_map(Frame::bytes).collect();
        let sizes = cuts[(index / 2).min(cuts.len() - 1)];
        cut(&stream, sizes).for_each(|piece| capture.segment(Receiver::of(run[0].code), piece));
    }

    let mut expected = Fields::new();
    let root = |name: &str| format!("r6i3.{}", name.to_lowercase());
    schema.iter().for_each(|message| declare(&mut expected, &root(message.name), &message.elements));
    for frame in &frames {
        let message = schema.iter().find(|message| message.code == frame.code).unwrap();
        expect(&mut expected, &root(frame.name), &message.elements, &frame.elements);
    }
    expected.insert("r6i3.name".into(), frames.iter().map(|frame| frame.name.into()).collect());

    let names: Vec<_> =
        expected.keys().map(String::as_str).chain(["r6i3.malformed", "r6i3.unknown"]).collect();
    let packets = capture.dissect(&[], &names);
    for (field, wanted) in &expected {
        assert!(!wanted.is_empty(), "the sample never holds {field}");
        assert_eq!(&values(&packets, field), wanted, "{field}");
    }
    assert!(values(&packets, "r6i3.malformed").is_empty() && values(&packets, "r6i3.unknown").is_empty());
}

#[test]
fn the_common_fields_filter_any_message_on_any_port() {
    let frames = [
        "10  01 0002 0007  03 0004 060ceb71",
        "8a  01 0002 0007  02 0001 09  03 0001 87",
        "8a  01 0002 0008  03 0001 41",
        "92  01 0002 0009  03 0002 0001  04 0001 bf",
    ];
    let capture = one_per_packet(9000, &frames.map(|body| framed(&unhex(body))));
    for (filter, packets) in [
        ("r6i3.gate == 7", &["1", "2"][..]),
        (r#"r6i3.reference == 9 && r6i3.cause == "called_terminal_busy""#, &["2"]),
        (r#"r6i3.family == "temporary""#, &["2", "4"]),
        ("r6i3.address == 101510001", &["1"]),
        (r#"r6i3.name == "DAC_END" && !r6i3.reference"#, &["3"]),
    ] {
        let shown = capture.dissect(&["-d", "tcp.port==9000,r6i3", "-Y", filter], &["frame.number"]);
        assert_eq!(values(&shown, "frame.number"), packets, "{filter}");
    }
}

#[test]
fn each_fault_is_named_and_the_next_frame_is_read() {
    let faults = [
        ("00000001 04", "gate is missing"),
        ("00000005 04  01 0001 07", "gate: its length is 1, not 2"),
        ("00000006 04  01 0002 0000", "gate: 0 is not from 1 to 65535"),
        ("0000000b 04  01 0002 0001  01 0002 0002", "gate stands twice"),
        ("00000008 04  01 0002 0001  09 00", "the element with tag 9 is cut short"),
        ("0000000a 08  01 0002 0001  03 0001 02", "on: 2 is not from 0 to 1"),
        ("0000000b 8a  03 0001 00  04 0003 eda080", "request: the text is not UTF-8"),
        ("00000009 01  03 0001 03  04 0001 00", "circuits: a socket address has 6 or 18 bytes"),
        ("00000012 82  04 000e 01 0004 01 0001 41  01 0004 01 0001 42", "dac stands twice"),
        ("00000000", "the frame is empty"),
        ("00100001 04", "a frame of 1048577 bytes is over the limit"),
    ];
    let mut capture = Capture::new(USUAL_PORT);
    for (frame, _) in faults {
        capture.segment(Receiver::Dac, &unhex(frame));
        capture.segment(Receiver::Dac, &unhex("00000006 1e  01 0002 0001"));
    }
    let packets = capture.dissect(&[], &["_ws.expert.message", "r6i3.malformed", "r6i3.name"]);
    assert_eq!(packets.len(), 2 * faults.len());
    for (pair, (_, fault)) in packets.chunks(2).zip(faults) {
        assert_eq!(values(pair, "_ws.expert.message"), [fault]);
        assert!(pair[0].contains_key("r6i3.malformed"), "{fault}");
        assert_eq!(pair[1]["r6i3.name"], ["DCS_FALLBACK_MOCH_ENTER"]);
    }
}

#[test]
fn the_dissector_and_the_codec_agree_on_damaged_frames() {
    let mut frames = Vec::new();
    for bytes in sample(2).iter().map(Frame::bytes) {
        for place in 4..bytes.len() {
            let mut damaged = bytes.clone();
            damaged[place] ^= [0x01, 0x80, 0x04][frames.len() % 3];
            frames.push(damaged);
        }
    }
    let packets = one_per_packet(USUAL_PORT, &frames).dissect(&[], &["r6i3.malformed", "r6i3.unknown"]);
    assert_eq!(packets.len(), frames.len());
    for (packet, frame) in packets.iter().zip(&frames) {
        let (malformed, unknown) =
            (packet.contains_key("r6i3.malformed"), packet.contains_key("r6i3.unknown"));
        let agreed = match read_one(frame) {
            Ok(reading) => !malformed && (!unknown || reading.bytes != *frame),
            Err(bad) if bad.to_string().contains("known") => unknown || malformed,
            Err(_) => malformed,
        };
        assert!(agreed, "{} gave {packet:?} and {:?}", hex::encode(frame), read_one(frame));
    }
}

#[test]
fn a_configuration_of_2000_gates_is_read_whole() {
    let gate = |id: u16| {
        format!(
            "04 0021 05 001e  01 0002 {id:04x} 02 0002 0001 03 0004 0612dee7 04 0001 01 06 0006 7f0000011c20"
        )
    };
    let frame = framed(&unhex(&format!("82 {}", (1..=2000).map(gate).collect::<String>())));
    let mut capture = Capture::new(USUAL_PORT);
    frame.chunks(1460).for_each(|piece| capture.segment(Receiver::Dcs, piece));
    let field = "r6i3.dac_configuration_ind.objects.gate.id";
    let ids: Vec<_> = (1..=2000).map(|id| id.to_string()).collect();
    assert_eq!(values(&capture.dissect(&[], &[field]), field), ids);
}

#[test]
fn the_info_column_sums_up_each_frame_of_a_packet() {
    let mut capture = Capture::new(USUAL_PORT);
    let frames = ["8a  01 0002 0007  02 0001 09  03 0001 84", "8b  01 0002 0008", "fe"];
    capture.segment(Receiver::Dcs, &frames.map(|body| framed(&unhex(body))).concat());
    let [packet] = capture.dissect(&[], &["_ws.col.Info"]).try_into().unwrap();
    let summary = "DAC_END gate=7 reference=9 cause=no_answer; DAC_ALERTING gate=8 [malformed]; code 0xfe; ";
    // Later versions of tshark give the column's name in lower case.
    assert_eq!(packet.into_values().flatten().collect::<Vec<_>>(), [summary]);
}
