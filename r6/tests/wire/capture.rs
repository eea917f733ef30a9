//! Writes a capture file of one TCP connection or one circuit, and has tshark read it.

use std::{collections::BTreeMap, fs, path::Path, process::Command};

use crate::{frames::Receiver, tables::project_file};

pub const DISSECTOR: &str = "tools/wireshark/r6_i3.lua";
pub const USUAL_PORT: u16 = 7106;
const DCS_PORT: u16 = 50_000;
const RAW_IP: u32 = 101;
const TCP: u8 = 6;
const UDP: u8 = 17;
const ACK_AND_PUSH: u8 = 0x18;

/// The values of each field.
pub type Fields = BTreeMap<String, Vec<String>>;

pub struct Capture {
    file: Vec<u8>,
    dac_port: u16,
    /// The next sequence number towards each receiver.
    sequence: [u32; 2],
}

impl Capture {
    pub fn new(dac_port: u16) -> Self {
        let file = [0xa1b2_c3d4, 0x0002_0004, 0, 0, 65_535, RAW_IP].map(u32::to_be_bytes).concat();
        Self { file, dac_port, sequence: [1, 1] }
    }

    pub fn segment(&mut self, to: Receiver, payload: &[u8]) {
        let header: &[&[u8]] = &[
            &self.sequence[to as usize].to_be_bytes(),
            &self.sequence[1 - to as usize].to_be_bytes(),
            &[0x50, ACK_AND_PUSH, 0xff, 0xff, 0, 0, 0, 0],
        ];
        self.packet(to, TCP, &header.concat(), payload);
        self.sequence[to as usize] += payload.len() as u32;
    }

    pub fn datagram(&mut self, to: Receiver, payload: &[u8]) {
        let length = u16::try_from(8 + payload.len()).unwrap();
        self.packet(to, UDP, [length, 0].map(u16::to_be_bytes).as_flattened(), payload);
    }

    /// `header` is what follows the ports.
    fn packet(&mut self, to: Receiver, protocol: u8, header: &[u8], payload: &[u8]) {
        let mut ends = [([192, 0, 2, 1], DCS_PORT), ([192, 0, 2, 2], self.dac_port)];
        if to == Receiver::Dcs {
            ends.reverse();
        }
        let [(source, source_port), (target, target_port)] = ends;
        let length = u16::try_from(24 + header.len() + payload.len()).unwrap();
        let parts: &[&[u8]] = &[
            &[0, 0, length.into(), length.into()].map(u32::to_be_bytes).concat(),
            &[0x45, 0],
            &length.to_be_bytes(),
            &[0, 0, 0x40, 0, 64, protocol, 0, 0],
            &source,
            &target,
            &source_port.to_be_bytes(),
            &target_port.to_be_bytes(),
            header,
            payload,
        ];
        self.file.extend(parts.concat());
    }

    /// These fields of each packet that tshark shows.
    pub fn dissect(&self, options: &[&str], fields: &[&str]) -> Vec<Fields> {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!(
            "tshark-{}-{:?}",
            std::process::id(),
            std::thread::current().id()
        ));
        fs::create_dir_all(&folder).unwrap();
        let file = folder.join("i3.pcap");
        fs::write(&file, &self.file).unwrap();
        let output = Command::new("tshark")
            // Away from the user's preferences, and from an installed copy of the dissector.
            .envs([("HOME", &folder), ("WIRESHARK_CONFIG_DIR", &folder)])
            .args(["-n", "-T", "json", "-X", &format!("lua_script:{}", project_file(DISSECTOR).display())])
            .args(fields.iter().chain(&["_ws.lua.error"]).flat_map(|field| ["-e", field]))
            .args(options)
            .arg("-r")
            .arg(file)
            .output()
            .expect("this test needs tshark, which scripts/test installs");
        fs::remove_dir_all(folder).unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success() && !errors.contains("Lua"),
            "tshark failed (some builds run no Lua as root): {errors}"
        );
        let packets: Vec<serde_json::Value> =
            serde_json::from_str(&String::from_utf8_lossy(&output.stdout)).unwrap();
        let fields_of = |mut packet: serde_json::Value| {
            let fields: Fields = serde_json::from_value(packet["_source"]["layers"].take()).unwrap();
            assert!(!fields.contains_key("_ws.lua.error"), "the dissector failed on {fields:?}");
            fields
        };
        packets.into_iter().map(fields_of).collect()
    }
}
