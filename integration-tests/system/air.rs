//! `air decode` and `air record`.

use std::{
    fs,
    io::{BufRead, BufReader, Write},
    path::Path,
    process::{Child, Command, Stdio},
    thread,
};

use r6dc_air::{
    VoiceFrame,
    frame::{Asb, Band, Coder, Direction, Frame, Scrambling, Serialiser},
    link::{self, LinkAddress, LinkFrame},
    transport::datagram,
};
use serde_json::{Value, json};

struct Outcome {
    code: Option<i32>,
    lines: Vec<Value>,
    notes: String,
}

fn start(arguments: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_r6dc"));
    command.arg("air").args(arguments).env_remove("RUST_LOG");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn decode(file: &str, band: &str, channel: &str, input: &[u8]) -> Outcome {
    let mut child = start(&["decode", file, "--band", band, "--channel", channel]);
    let mut stdin = child.stdin.take().unwrap();
    let output = thread::scope(|scope| {
        // A refusal closes the pipe early.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let lines = output.stdout.lines().map(|line| serde_json::from_str(&line.unwrap()).unwrap()).collect();
    Outcome { code: output.status.code(), lines, notes: String::from_utf8(output.stderr).unwrap() }
}

fn decode_traffic(input: &[u8]) -> Outcome {
    decode("-", "uhf", "tch", input)
}

/// A UHF traffic channel: idle frames, these TSDUs, a D_CHANNEL_FREE and one voice frame.
fn traffic_with(tsdus: &[&[u8]]) -> Vec<u8> {
    let link_frame = |command, information| {
        LinkFrame { address: LinkAddress::ALL, command, information }.frames(Asb::default())
    };
    let mut frames: Vec<_> = (0..60).map(link::stuffing).collect();
    for information in tsdus.iter().flat_map(|tsdu| datagram(tsdu, 0, 0)) {
        frames.extend(link_frame(link::Command::Ui, information));
    }
    frames.extend(link_frame(link::Command::UiVch, vec![0; 3]));
    frames.push(Frame::Voice { asb: Asb { x: true, y: false }, payload: VoiceFrame([0xa5; 15]) });
    frames.extend((0..10).map(link::stuffing));
    let coder = Coder::new(Band::Uhf, Scrambling::new(67).unwrap(), Direction::Down);
    let mut serialiser = Serialiser::default();
    frames.iter().flat_map(|frame| serialiser.push(&coder.encode(frame))).collect()
}

fn traffic() -> Vec<u8> {
    traffic_with(&[&[0x58, 0x12]])
}

fn digits(bits: &[u8]) -> String {
    bits.iter().map(|bit| char::from(b'0' + bit)).collect()
}

#[test]
fn the_reference_streams_decode_exactly() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/air/vectors");
    if !folder.exists() {
        return eprintln!("skipped: the reference vectors are not in ../shared");
    }
    for (channel, band) in [("cch", "uhf"), ("cch", "vhf"), ("tch", "uhf")] {
        let file = |ending: &str| folder.join(format!("{channel}-{band}.{ending}"));
        let outcome = decode(file("bits").to_str().unwrap(), band, channel, &[]);
        let essence = |line: &Value| ["type", "name", "hex"].map(|key| line.get(key).cloned());
        let expected = fs::read_to_string(file("expected.jsonl")).unwrap();
        let expected: Vec<_> = expected.lines().map(|line| essence(&line.parse().unwrap())).collect();
        assert_eq!(outcome.lines.iter().map(essence).collect::<Vec<_>>(), expected);
        assert!(outcome.lines.iter().all(|line| line["type"] == "voice" || line["fields"].is_object()));
        assert_eq!((outcome.code, outcome.notes.as_str()), (Some(0), ""));
    }
}

#[test]
fn each_line_says_as_much_as_is_known_of_its_message() {
    let outcome =
        decode_traffic(&traffic_with(&[&[0x58, 0x12], &[0x57, 0], &[0x4c, 1], &[0x47, 1], &[0x59, 1]]));
    let tsdu = |frame: u32, hex: &str, mut line: Value| {
        let common = json!({"type": "tsdu", "hex": hex, "frame": frame, "channel": "SCH", "address": 0x7fff});
        line.as_object_mut().unwrap().extend(common.as_object().unwrap().clone());
        line
    };
    let error = "D_GROUP_REJECT has a bad or missing group";
    let expected = [
        tsdu(60, "5812", json!({"name": "D_GROUP_IDLE", "layout": "confirmed", "fields": {"cause": 18}})),
        tsdu(61, "5700", json!({"name": "D_GROUP_END", "layout": "ours", "fields": {"cause": 0}})),
        tsdu(62, "4c01", json!({"name": "D_DATA_SERV"})),
        tsdu(63, "4701", json!({"name": null})),
        tsdu(64, "5901", json!({"name": "D_GROUP_REJECT", "layout": "confirmed", "error": error})),
        json!({"type": "lsdu", "name": "D_CHANNEL_FREE", "layout": "confirmed", "fields": {}, "hex": "000000",
               "frame": 65, "channel": "VCH", "address": 0x7fff}),
        json!({"type": "voice", "hex": "a5".repeat(15), "frame": 66, "channel": "VCH"}),
    ];
    assert_eq!(outcome.lines, expected);
}

#[test]
fn bits_are_read_in_every_usual_form() {
    // The zeros are more than it takes to tell a form, and leave the frames off the octet boundaries.
    let bits = [vec![0; 4003], traffic(), vec![0; 5]].concat();
    let expected = decode_traffic(&bits).lines;
    assert_eq!(expected.len(), 3);
    let packed = || bits.chunks(8).map(|bits| bits.iter().fold(0, |octet, bit| octet << 1 | bit));
    let lines: String = bits.chunks(160).map(|frame| digits(frame) + "\r\n").collect();
    let forms: [(&str, Vec<u8>); 6] = [
        ("digits", digits(&bits).into()),
        ("spaced", bits.iter().flat_map(|bit| [b'0' + bit, b' ']).collect()),
        ("Windows", format!("\u{feff}{lines}").into()),
        ("UTF-16", format!("\u{feff}{lines}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("high bit first", packed().collect()),
        ("low bit first", packed().map(u8::reverse_bits).collect()),
    ];
    for (form, input) in forms {
        let outcome = decode_traffic(&input);
        assert_eq!((&outcome.lines, outcome.notes.as_str()), (&expected, ""), "{form}");
    }
}

#[test]
fn input_without_messages_is_explained() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = (0..4000).map(|_| random.u8(..)).collect();
    let cases: [(&[u8], i32, &str); 8] = [
        (b"", 0, "the input is empty"),
        (&[0; 500], 0, "no TETRAPOL frame was found in 500 bits"),
        (
            &noise.iter().map(|byte| byte & 1).collect::<Vec<_>>(),
            0,
            "no TETRAPOL frame was found in 4000 bits",
        ),
        (&noise, 0, "packed bits of either order"),
        (&traffic()[..9000], 0, "frames were read, but no message"),
        (b"0101\n01a7\n", 1, "line 2 has 'a', which is not a bit"),
        (&[b"\x1f\x8b\x08", &noise[..]].concat(), 1, "it is compressed"),
        (&[b"RIFF", &noise[..]].concat(), 1, "it is a WAV file"),
    ];
    for (input, code, cause) in cases {
        let outcome = decode_traffic(input);
        assert!(outcome.notes.contains(cause), "{cause}: {}", outcome.notes);
        assert_eq!((outcome.code, outcome.lines.len()), (Some(code), 0), "{cause}");
    }
    let missing = decode("no-such.bits", "uhf", "cch", &[]);
    assert!(
        missing.code == Some(1) && missing.notes.contains("cannot read no-such.bits"),
        "{}",
        missing.notes
    );
}

#[test]
fn damage_costs_only_the_messages_that_it_touches() {
    let whole = decode_traffic(&traffic()).lines;
    assert_eq!(decode_traffic(&traffic()[..62 * 160 + 80]).lines, whole[..2]);

    let mut stray = traffic();
    stray[100] = 0x7e;
    let outcome = decode_traffic(&stray);
    assert!(outcome.notes.contains("offset 100 is 0x7e"), "{}", outcome.notes);
    assert_eq!(outcome.lines, whole);

    let outcome = decode_traffic((digits(&traffic()) + "\nend").as_bytes());
    assert_eq!((outcome.code, outcome.lines), (Some(1), whole));
}

#[test]
fn options_that_do_not_fit_get_a_hint() {
    let system_info = [0x90, 0x83, 0x17, 0xae, 0x30, 0xb1, 0xb1, 0x51, 0x30];
    for (input, band, channel, hint) in [
        (traffic(), "vhf", "tch", "--band uhf"),
        (traffic(), "uhf", "cch", "--channel tch"),
        (traffic_with(&[&system_info]), "uhf", "tch", "--channel cch"),
    ] {
        let notes = decode("-", band, channel, &input).notes;
        assert!(notes.contains(hint) && notes.lines().count() == 1, "{hint}: {notes}");
    }
}

#[test]
fn a_live_stream_is_printed_as_it_comes_and_a_closed_pipe_ends_it_quietly() {
    let mut child = start(&["decode", "-", "--channel", "tch"]);
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(&traffic()).unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(first.contains("D_GROUP_IDLE"), "{first}");

    assert!((0..1000).any(|_| stdin.write_all(&traffic()).is_err()), "it reads on with nobody to print for");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn a_recording_holds_the_broadcast_and_the_speech_of_a_cell() {
    for band in ["uhf", "vhf"] {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path().join("made");
        let record = start(&["record", folder.to_str().unwrap(), "--seconds", "20", "--band", band]);
        assert!(record.wait_with_output().unwrap().status.success());
        let [control, traffic] = ["cch", "tch"].map(|channel| {
            let bits = fs::read(folder.join(format!("{channel}.bits"))).unwrap();
            assert_eq!(bits.len(), 20 * 8000);
            let outcome = decode("-", band, channel, &bits);
            assert_eq!(outcome.notes, "");
            assert!(outcome.lines.iter().all(|line| line["type"] == "voice" || line["fields"].is_object()));
            outcome.lines
        });
        let count =
            |lines: &[Value], key: &str, value: &str| lines.iter().filter(|line| line[key] == value).count();
        assert!(count(&control, "name", "D_SYSTEM_INFO") >= 9);
        assert!(count(&control, "name", "D_GROUP_ACTIVATION") > 0);
        assert!(count(&traffic, "name", "TP_ADDRESS") > 0);
        assert!(count(&traffic, "type", "voice") > 50);
    }
}
