//! The sequences of clause 4.3, with their timing.

use r6dc_dmo_gateway::{message::*, trunked::*, *};

use crate::{
    case::{Case, Outcome, same},
    dmo::bench::*,
};

pub const CASES: &[Case<Trials>] = trials! {
    "4.3.1" signalling_keeps_to_its_slots [Gate],
    "4.3.2.1" a_group_call_from_the_network_reaches_every_radio,
    "4.3.2.1" the_relay_delay_is_five_slots [Gate, Repeater1A],
    "4.3.2.2" a_group_call_from_a_radio_reaches_both_sides,
    "4.3.2.2" one_burst_is_stored_across_frame_18 [Gate],
    "4.3.2.3" an_individual_call_checks_that_the_radio_is_there,
    "4.3.2.4" an_individual_call_from_a_radio_is_acknowledged_and_connected,
    "4.3.3" the_floor_changes_over_to_a_radio_and_back,
    "4.3.4" a_radio_preempts_the_talker_of_the_network,
    "4.3.5" a_status_crosses_in_each_direction,
    "4.3.6" a_repeater_joins_radios_that_cannot_hear_each_other [Repeater1A, Repeater1B],
};

fn traffic_of(site: &Site, sender: Station) -> Vec<Tick> {
    let own =
        site.bursts.iter().filter(|(_, from, burst)| *from == sender && matches!(burst, Burst::Traffic(..)));
    own.map(|(tick, ..)| *tick).collect()
}

/// Frame and slot by the numbering of a DM-GATE whose traffic channel is in slot 3.
fn places_of(site: &Site, sender: Station, name: &str) -> Vec<(u8, u8)> {
    let own = site.bursts.iter().filter(|(_, from, burst)| *from == sender && burst.names().contains(&name));
    own.map(|(tick, ..)| Position::of(Tick(tick.0 - 5))).map(|it| (it.frame(), it.slot())).collect()
}

fn signalling_keeps_to_its_slots(site: &mut Site) -> Outcome {
    site.radio_calls_group(Priority::Normal)?;
    site.run_to(2, 1);
    site.forget();
    site.run(72);
    same(
        "DM-OCCUPIED in",
        places_of(site, Station::Radio(0), "DM-OCCUPIED"),
        vec![(6, 3), (12, 3), (18, 1), (18, 3)],
    )?;
    same(
        "the presence signal in",
        places_of(site, Station::Gateway, "DPRES-SYNC"),
        vec![(1, 3), (7, 3), (13, 3)],
    )?;
    site.radios[0].release();
    site.up("U-TX CEASED")?;
    site.run(24);
    site.run_to(2, 2);
    site.forget();
    site.run(72);
    let reserved = vec![(6, 1), (6, 3), (12, 1), (12, 3), (18, 1), (18, 3)];
    same("DM-RESERVED in", places_of(site, Station::Gateway, "DM-RESERVED"), reserved)
}

fn a_group_call_from_the_network_reaches_every_radio(site: &mut Site) -> Outcome {
    site.down(Downlink::Setup(offer(GROUP, Priority::Normal)));
    site.far_says(&words(40));
    site.down(Downlink::TxCeased(CALL));
    (0..3).try_for_each(|radio| site.hears(radio, FAR.ssi, &words(40)))?;
    site.crossed("D-SETUP, DM-SETUP, DM-OCCUPIED, D-TX CEASED, DM-TX CEASED")
}

/// As in figure 3. A burst is on the downlink two slots after its talker has sent it.
fn the_relay_delay_is_five_slots(site: &mut Site) -> Outcome {
    site.rebuild(
        |gateway| (gateway.timers.dt263, gateway.timers.dt264) = (Multiframes(60), Multiframes(60)),
        |_| (),
    );
    site.settle()?;
    site.run_to(11, 1);
    site.down(Downlink::Setup(offer(GROUP, Priority::Normal)));
    site.run_to(13, 2);
    let came = site.far_says(&words(40));
    site.run(8);
    let setup = vec![(11, 1), (11, 3), (11, 4), (12, 1), (12, 3), (12, 4)];
    same("DM-SETUP in", places_of(site, Station::Gateway, "DM-SETUP"), setup)?;
    let delays = traffic_of(site, Station::Gateway).into_iter().zip(came).map(|(sent, came)| sent - came + 2);
    same("delays of", delays.collect(), vec![5; 40])
}

fn a_group_call_from_a_radio_reaches_both_sides(site: &mut Site) -> Outcome {
    site.radios[0].press(Priority::High);
    site.up_is(Uplink::Setup(OutgoingCall {
        communication: Communication::PointToMultipoint,
        priority: CallPriority(6),
        service: Service::default(),
        called: Tsi { mni: MNI, ssi: GROUP }.into(),
        area: Area::default(),
        radio: Some(RADIOS[0]),
    }))?;
    site.down(connect(Grant::Granted));
    site.sees(0, Event::Granted)?;
    site.radio_says(0, &words(40));
    site.up_is(Uplink::TxCeased(CALL))?;
    site.network_heard(&words(40))?;
    site.hears(1, RADIOS[0], &words(40))?;
    site.run(20);
    same("DM-GACK", site.count("DM-GACK"), 0)?;
    site.crossed(
        "DM-GSETUP, U-SETUP, D-CONNECT, DM-GCONNECT, DM-SETUP, DM-TX CEASED, U-TX CEASED, DM-RESERVED",
    )
}

fn one_burst_is_stored_across_frame_18(site: &mut Site) -> Outcome {
    site.radio_calls_group(Priority::Normal)?;
    site.radio_says(0, &words(34));
    site.up("U-TX CEASED")?;
    for (sent, (relayed, _)) in traffic_of(site, Station::Radio(0)).into_iter().zip(site.relayed.clone()) {
        let frame = Position::of(Tick(sent.0 - 5)).frame();
        same(&format!("from frame {frame} a delay of"), relayed - sent, if frame == 17 { 7 } else { 3 })?;
    }
    site.network_heard(&words(34))
}

fn an_individual_call_checks_that_the_radio_is_there(site: &mut Site) -> Outcome {
    site.far_calls_radio(far_talks())?;
    site.far_says(&words(10));
    site.down(Downlink::TxCeased(CALL));
    site.hears(0, FAR.ssi, &words(10))?;
    site.down(Downlink::Release(Some(CALL), ReleaseCause::ByUser));
    site.sees(0, Event::Released(ReleaseCause::ByUser))?;
    same("for another radio", site.events[1].clone(), Vec::new())?;
    site.crossed("D-SETUP, DM-SETUP PRES, DM-CONNECT, U-CONNECT, D-CONNECT ACKNOWLEDGE, DM-CONNECT ACK, D-RELEASE, DM-RELEASE")
}

fn an_individual_call_from_a_radio_is_acknowledged_and_connected(site: &mut Site) -> Outcome {
    site.radios[0].dial(Dial { called: FAR, external: None, priority: Priority::Normal });
    site.radios[0].press(Priority::Normal);
    site.up("U-SETUP")?;
    site.down(Downlink::CallProceeding(CALL));
    site.down(Downlink::Alert(CALL));
    site.run(40 * SECOND);
    site.down(connect(Grant::Granted));
    site.sees(0, Event::Connected(Some(FAR.ssi), Priority::Normal))?;
    site.sees(0, Event::Granted)?;
    site.radio_says(0, &words(10));
    site.up("U-TX CEASED")?;
    site.network_heard(&words(10))?;
    same("for another radio", site.events[1].clone(), Vec::new())?;
    site.crossed(
        "DM-GSETUP, U-SETUP, D-CALL PROCEEDING, DM-GACK, DM-RESERVED, D-CONNECT, DM-GCONNECT, DM-SETUP",
    )
}

fn the_floor_changes_over_to_a_radio_and_back(site: &mut Site) -> Outcome {
    site.far_calls_radio(far_talks())?;
    site.radios[0].press(Priority::Normal);
    site.far_says(&words(10));
    same("before the end", site.uplinks.clone(), Vec::new())?;
    site.down(Downlink::TxCeased(CALL));
    site.hears(0, FAR.ssi, &words(10))?;
    site.up_is(Uplink::TxDemand { call: CALL, priority: Priority::Normal, radio: Some(RADIOS[0]) })?;
    site.run(8);
    site.down(Downlink::TxGranted(CALL, Grant::Granted));
    site.sees(0, Event::Granted)?;
    site.radio_says(0, &words(5));
    site.up("U-TX CEASED")?;
    site.network_heard(&words(5))?;
    site.down(Downlink::TxGranted(CALL, far_talks()));
    site.far_says(&words(3));
    site.down(Downlink::TxCeased(CALL));
    site.hears(0, FAR.ssi, &words(3))?;
    site.crossed("D-TX CEASED, DM-TX CEASED, DM-GTX REQUEST, U-TX DEMAND, DM-GACK, D-TX GRANTED, DM-GTX ACCEPT, DM-SETUP")
}

fn a_radio_preempts_the_talker_of_the_network(site: &mut Site) -> Outcome {
    site.far_calls_group(Priority::Normal)?;
    site.radios[0].press(Priority::Emergency);
    site.up_is(Uplink::TxDemand { call: CALL, priority: Priority::Emergency, radio: Some(RADIOS[0]) })?;
    site.down(Downlink::TxGranted(CALL, Grant::Granted));
    site.hears(1, FAR.ssi, &[])?;
    site.sees(0, Event::Granted)?;
    site.radio_says(0, &words(10));
    site.hears(1, RADIOS[0], &words(10))?;
    site.up("U-TX CEASED")?;
    site.network_heard(&words(10))?;
    site.crossed("DM-GPREEMPT, U-TX DEMAND, D-TX GRANTED, DM-GPRE ACCEPT, DM-TX CEASED, DM-SETUP")
}

fn a_status_crosses_in_each_direction(site: &mut Site) -> Outcome {
    let content = Content::Status(0x8003);
    site.radios[0].send(OutgoingData {
        to: FAR.ssi,
        content: content.clone(),
        priority: Priority::Normal,
        is_acknowledged: true,
    });
    site.up_is(Uplink::Data {
        to: FAR.into(),
        area: Area::default(),
        content: content.clone(),
        priority: Priority::Normal,
        radio: Some(RADIOS[0]),
    })?;
    site.sees(0, Event::Sent(content.clone(), Ok(())))?;
    site.down(Downlink::Data(IncomingData {
        from: FAR.into(),
        to: RADIOS[1],
        is_for_group: false,
        content: content.clone(),
    }));
    site.sees(1, Event::Data(FAR.into(), content))?;
    site.until("the acknowledgement", |it| it.gateway.unsent() == 0)?;
    site.crossed("DM-SDS DATA, U-STATUS, DM-SDS ACK, D-STATUS, DM-SDS DATA, DM-SDS ACK")
}

fn a_repeater_joins_radios_that_cannot_hear_each_other(site: &mut Site) -> Outcome {
    site.set_path(|from, to, burst| [from, to].contains(&Station::Gateway).then(|| burst.clone()));
    site.radio_calls_group(Priority::Normal)?;
    site.radio_says(0, &words(40));
    site.sees(1, Event::ReceiveEnded)?;
    site.hears(2, RADIOS[0], &words(40))?;
    let lags = traffic_of(site, Station::Gateway)
        .into_iter()
        .zip(traffic_of(site, Station::Radio(0)))
        .map(|(slave, master)| slave - master);
    same("lags of", lags.collect(), vec![3; 40])?;
    site.network_heard(&words(40))?;
    site.crossed("DM-GSETUP, U-SETUP, D-CONNECT, DM-GCONNECT, DM-SETUP, DM-SETUP")
}
