//! Channel saving (PAS 0001-1-3, 7.4).

use serde_json::json;

use super::*;
use crate::CodedSpeech;

/// The example's groups b and c and its multisite open channel 1: how each is selected, and its
/// participants in cells 1 to 4.
const TABLE_11: [(&str, u32, [u32; 4]); 3] =
    [("group", 2, [2, 0, 5, 9]), ("group", 3, [25, 69, 35, 59]), ("open_channel", 1, [2, 3, 0, 9])];

fn first_of(row: usize, cell: usize) -> u32 {
    101_500_000 + 1000 * row as u32 + 100 * cell as u32
}

/// The voice channels of each cell while a participant of this row and cell talks.
fn channels_in_use(row: usize, cell: usize, saves: bool) -> Vec<usize> {
    let mut text = format!(
        r#"token = "0123456789abcdef"
        centre = "101500000"
        network.base_network = 101
        network.cell = [{{ id = 1 }}, {{ id = 2 }}, {{ id = 3 }}, {{ id = 4 }}]
        network.coverage = [{{ id = 1, cells = [2, 3, 4] }}, {{ id = 2, cells = [1, 2, 3, 4] }}]
        network.group = [
            {{ id = 2, coverage = 1, channel_saving = {saves} }},
            {{ id = 3, coverage = 2, channel_saving = {saves} }},
        ]
        network.open_channel = [{{ id = 1, coverage = 1, groups = [3], open = true, channel_saving = {saves} }}]
        network.subscriber = [{{ address = "101500000", count = 2500, groups = [3, 2] }}]
        "#
    );
    let mut selections = Vec::new();
    for (row, (kind, id, counts)) in TABLE_11.into_iter().enumerate() {
        for (count, cell) in counts.into_iter().zip(1..).filter(|(count, _)| *count > 0) {
            let first = first_of(row, cell);
            text += &format!("[[radio]]\naddress = '{first}'\ncount = {count}\ncell = {cell}\n");
            text += "service = 'fire'\nbearer = 'line'\n";
            // Those in cell 1 are outside coverage 1.
            let may_select = cell > 1 || id == 3;
            selections
                .extend((first..first + count).filter(|_| may_select).map(|it| (it, json!({kind: id}))));
        }
    }
    let mut now = Instant::now();
    let mut simulator = Simulator::new(now, &r6dc_service::config::parse(text.as_bytes()).unwrap());
    let mut act_and_wait = |actions: Vec<(u32, Action)>| {
        for (address, action) in actions {
            simulator.handle_action(now, Address::new(address).unwrap(), action).unwrap();
        }
        for _ in 0..40 {
            now += FRAME;
            simulator.handle_timeout(now);
        }
    };
    act_and_wait(Vec::new());
    let select = |body| Action::parse("select", body).unwrap().unwrap().remove(0);
    act_and_wait(selections.into_iter().map(|(address, body)| (address, select(body))).collect());
    act_and_wait(vec![(first_of(row, cell), Action::TalkCoded(CodedSpeech::new(&phrase(0))))]);
    simulator.network().cell_statuses().map(|cell| cell.voice).collect()
}

#[test]
fn table_11_only_cells_with_participants_give_a_channel() {
    assert_eq!(channels_in_use(0, 3, true), [0, 0, 1, 1]);
    assert_eq!(channels_in_use(1, 1, true), [1, 1, 1, 1]);
    assert_eq!(channels_in_use(2, 2, true), [0, 1, 0, 1]);
    assert_eq!([channels_in_use(0, 3, false), channels_in_use(2, 2, false)], [[0, 1, 1, 1]; 2]);
}
