//! Short data and statuses.

use r6dc_dmo_gateway::{message::*, trunked::*, *};

use crate::{
    case::{Case, Outcome, same},
    dmo::bench::*,
};

pub const CASES: &[Case<Trials>] = trials! {
    "6.3.1.2" an_emergency_status_preempts_a_routine_talker,
    "6.3.1.2" an_emergency_status_preempts_a_long_message,
    "9.3.3.4.2" a_radio_gets_a_turn_for_short_data_in_its_call,
    "9.3.4.1.5" a_second_emergency_gets_through_during_the_first,
    "9.4.1.1" short_data_to_a_group_is_repeated_and_shown_once,
    "9.4.1.2" damaged_short_data_is_sent_to_the_radio_again,
    "9.4.1.2" short_data_to_an_absent_radio_is_tried_four_times,
    "9.4.1.3" short_data_from_the_network_gives_way_and_is_kept,
    "9.4.1.4" short_data_waits_for_the_end_of_a_transmission,
    "9.4.1.5" short_data_goes_within_the_call_of_its_radio,
    "9.4.2.1.1" unacknowledged_short_data_reaches_the_group_and_the_network_once,
    "9.4.2.1.2" damaged_short_data_is_sent_to_the_gateway_again,
    "9.4.2.1.2" a_lost_acknowledgement_doubles_nothing,
    "9.4.2.1.2" a_gateway_without_short_data_rejects_it,
};

const STATUS: Content = Content::Status(0x8001);

fn longest() -> Content {
    let mut bits = Bits::from_octets(&(0..=255).collect::<Vec<_>>());
    bits.truncate(UserData::LONGEST_BITS);
    UserData::new(bits).map_or(STATUS, Content::Variable)
}

fn send(site: &mut Site, radio: usize, content: &Content, priority: Priority) {
    site.radios[radio].send(OutgoingData {
        to: FAR.ssi,
        content: content.clone(),
        priority,
        is_acknowledged: true,
    });
}

fn arrives(site: &mut Site, radio: usize, content: &Content, priority: Priority) -> Outcome {
    site.up_is(Uplink::Data {
        to: FAR.into(),
        area: Area::default(),
        content: content.clone(),
        priority,
        radio: Some(RADIOS[radio]),
    })?;
    site.sees(radio, Event::Sent(content.clone(), Ok(())))
}

fn incoming(to: Ssi, content: &Content) -> IncomingData {
    IncomingData { from: FAR.into(), to, is_for_group: to == GROUP, content: content.clone() }
}

/// Spoils the first fragment that the station receives.
fn spoil_once(site: &mut Site, receiver: Station, spoil: fn(Burst) -> Option<Burst>) {
    let mut is_first = true;
    site.set_path(move |_, to, burst| {
        let is_hit = to == receiver && matches!(burst, Burst::Fragment(_)) && std::mem::take(&mut is_first);
        if is_hit { spoil(burst.clone()) } else { Some(burst.clone()) }
    });
}

fn flip_a_bit(mut burst: Burst) -> Option<Burst> {
    burst.signalling_mut()?.flip(100);
    Some(burst)
}

fn an_emergency_status_preempts_a_routine_talker(site: &mut Site) -> Outcome {
    site.radio_calls_group(Priority::Normal)?;
    send(site, 1, &Content::Status(0), Priority::Emergency);
    site.sees(0, Event::Ceased(CeaseCause::Preempted))?;
    site.up_is(Uplink::Disconnect(Some(CALL), ReleaseCause::Preempted))?;
    arrives(site, 1, &Content::Status(0), Priority::Emergency)?;
    site.crossed("DM-PREEMPT, DM-PRE ACCEPT, DM-RELEASE, DM-SDS DATA, U-STATUS")
}

fn an_emergency_status_preempts_a_long_message(site: &mut Site) -> Outcome {
    send(site, 0, &longest(), Priority::Normal);
    site.until("the message", |it| it.count("DM-SDS DATA") > 0)?;
    site.run(4);
    send(site, 1, &Content::Status(0), Priority::Emergency);
    arrives(site, 1, &Content::Status(0), Priority::Emergency)?;
    site.sees(0, Event::Sent(longest(), Err(DataFailure::Preempted)))
}

fn a_radio_gets_a_turn_for_short_data_in_its_call(site: &mut Site) -> Outcome {
    site.far_calls_radio(Grant::NotGranted)?;
    send(site, 0, &STATUS, Priority::Normal);
    arrives(site, 0, &STATUS, Priority::Normal)?;
    site.radios[0].press(Priority::Normal);
    site.up("U-TX DEMAND")?;
    site.crossed("DM-TX REQUEST, DM-TX ACCEPT, DM-SDS DATA, U-STATUS, DM-SDS ACK, DM-RESERVED")
}

fn a_second_emergency_gets_through_during_the_first(site: &mut Site) -> Outcome {
    site.far_calls_group(Priority::Emergency)?;
    send(site, 1, &Content::Status(0), Priority::Emergency);
    site.hears(0, FAR.ssi, &[])?;
    arrives(site, 1, &Content::Status(0), Priority::Emergency)?;
    site.sees(0, Event::ReceiveStarted(Some(FAR.ssi)))
}

fn short_data_to_a_group_is_repeated_and_shown_once(site: &mut Site) -> Outcome {
    site.down(Downlink::Data(incoming(GROUP, &longest())));
    (0..3).try_for_each(|radio| site.sees(radio, Event::Data(FAR.into(), longest())))?;
    site.until_quiet()?;
    same("transmissions", (site.count("DM-SDS UDATA"), site.count("DM-SDS ACK")), (2, 0))?;
    same("again", site.events[0].clone(), Vec::new())
}

fn damaged_short_data_is_sent_to_the_radio_again(site: &mut Site) -> Outcome {
    for (spoil, radio) in [(flip_a_bit as fn(_) -> _, 0), (|_| None, 1)] {
        spoil_once(site, Station::Radio(radio), spoil);
        site.down(Downlink::Data(incoming(RADIOS[radio], &longest())));
        site.sees(radio, Event::Data(FAR.into(), longest()))?;
        site.until_quiet()?;
    }
    same("transmissions", site.count("DM-SDS DATA"), 4)
}

fn short_data_to_an_absent_radio_is_tried_four_times(site: &mut Site) -> Outcome {
    site.cut_off(Station::Radio(0));
    site.down(Downlink::Data(incoming(RADIOS[0], &STATUS)));
    site.up_is(Uplink::Undelivered(incoming(RADIOS[0], &STATUS)))?;
    same("tries", site.count("DM-SDS DATA"), 4)
}

fn short_data_from_the_network_gives_way_and_is_kept(site: &mut Site) -> Outcome {
    site.down(Downlink::Data(incoming(RADIOS[0], &longest())));
    site.until("the message", |it| it.count("DM-SDS DATA") > 0)?;
    site.run(4);
    send(site, 1, &Content::Status(0), Priority::Emergency);
    arrives(site, 1, &Content::Status(0), Priority::Emergency)?;
    site.sees(0, Event::Data(FAR.into(), longest()))?;
    site.crossed("DM-SDS DATA, DM-PREEMPT, DM-PRE ACCEPT, U-STATUS, DM-SDS DATA")
}

fn short_data_waits_for_the_end_of_a_transmission(site: &mut Site) -> Outcome {
    site.far_calls_group(Priority::Normal)?;
    site.down(Downlink::Data(incoming(RADIOS[0], &Content::Data32(7))));
    site.far_says(&words(20));
    site.down(Downlink::TxCeased(CALL));
    site.hears(0, FAR.ssi, &words(20))?;
    site.sees(0, Event::Data(FAR.into(), Content::Data32(7)))?;
    site.crossed("D-SDS DATA, DM-TX CEASED, DM-RELEASE, DM-SDS DATA")
}

fn short_data_goes_within_the_call_of_its_radio(site: &mut Site) -> Outcome {
    site.far_calls_radio(Grant::NotGranted)?;
    site.down(Downlink::Data(incoming(RADIOS[1], &STATUS)));
    site.down(Downlink::Data(incoming(RADIOS[0], &longest())));
    site.sees(0, Event::Data(FAR.into(), longest()))?;
    site.radios[0].press(Priority::Normal);
    site.up("U-TX DEMAND")?;
    site.down(Downlink::Release(Some(CALL), ReleaseCause::ByUser));
    site.sees(1, Event::Data(FAR.into(), STATUS))
}

fn unacknowledged_short_data_reaches_the_group_and_the_network_once(site: &mut Site) -> Outcome {
    let content = Content::Data64(0x0123_4567_89ab_cdef);
    site.radios[0].send(OutgoingData {
        to: GROUP,
        content: content.clone(),
        priority: Priority::Normal,
        is_acknowledged: false,
    });
    site.up("U-SDS DATA")?;
    site.sees(1, Event::Data(Tsi { mni: MNI, ssi: RADIOS[0] }.into(), content))?;
    site.until_quiet()?;
    same("again", (site.uplinks.len(), site.events[1].len()), (0, 0))
}

fn damaged_short_data_is_sent_to_the_gateway_again(site: &mut Site) -> Outcome {
    for (spoil, radio) in [(flip_a_bit as fn(_) -> _, 0), (|_| None, 1)] {
        spoil_once(site, Station::Gateway, spoil);
        send(site, radio, &longest(), Priority::Normal);
        arrives(site, radio, &longest(), Priority::Normal)?;
    }
    site.crossed("DM-SDS DATA, DM-SDS ACK, DM-SDS DATA, DM-SDS OCCUPIED, U-SDS DATA")
}

fn a_lost_acknowledgement_doubles_nothing(site: &mut Site) -> Outcome {
    site.lose(&["DM-SDS ACK"]);
    send(site, 0, &STATUS, Priority::Normal);
    site.sees(0, Event::Sent(STATUS, Err(DataFailure::NoAnswer)))?;
    same("U-STATUS", site.count("U-STATUS"), 1)
}

fn a_gateway_without_short_data_rejects_it(site: &mut Site) -> Outcome {
    site.rebuild(|gateway| gateway.supports_short_data = false, |_| ());
    site.settle()?;
    send(site, 0, &STATUS, Priority::Normal);
    site.sees(0, Event::Sent(STATUS, Err(DataFailure::Rejected(RejectCause::NoShortData))))?;
    site.crossed("DM-SDS DATA, DM-REJECT")
}
