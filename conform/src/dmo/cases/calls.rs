//! Set-ups that fail or collide, and the ends of calls.

use r6dc_dmo_gateway::{message::*, trunked::*, *};

use crate::{
    case::{Case, Outcome, same},
    dmo::bench::*,
};

pub const CASES: &[Case<Trials>] = trials! {
    "6.2.1.1" a_radio_gives_up_on_a_gateway_that_does_not_answer,
    "6.2.1.1" a_radio_without_the_presence_signal_calls_with_its_own_timing,
    "6.2.1.3" a_fragmented_setup_is_repeated_until_it_arrives_whole,
    "6.2.3.2" a_radio_that_missed_the_setup_enters_late,
    "6.2.6" a_routine_call_waits_for_a_busy_channel_and_then_fails,
    "8.4.2.3" a_master_that_loses_the_gateway_stops,
    "9.3.1" calls_that_the_gateway_does_not_support_are_ignored,
    "9.3.1.1" an_absent_radio_is_paged_three_times,
    "9.3.1.1" a_radio_refuses_a_call,
    "9.3.1.1" t301_ends_a_call_that_the_network_does_not_connect,
    "9.3.1.1" a_first_grant_to_the_called_radio_is_given_back,
    "9.3.1.2" an_external_talker_is_named_in_dm_info,
    "9.3.2.1" the_gateway_rejects_what_it_cannot_carry,
    "9.3.2.1" the_cause_of_a_refusal_by_the_network_reaches_the_caller,
    "9.3.2.1" t303_ends_a_setup_that_the_network_does_not_answer,
    "9.3.2.1" dt363_ends_a_call_whose_caller_is_gone,
    "9.3.2.1" a_call_that_connects_without_the_floor_is_announced_by_the_gateway,
    "9.3.2.1" a_duplex_call_is_declined,
    "9.3.2.2" the_higher_of_two_colliding_setups_wins,
    "9.3.2.2" a_radio_that_loses_a_collision_on_its_group_talks_next,
    "9.3.2.2" two_radios_that_call_at_once_both_get_through,
    "9.3.2.3" a_setup_that_cannot_be_sent_fails,
    "9.3.3.9.1" a_master_releases_its_call,
    "9.3.3.9.2" the_network_releases_a_call_while_a_radio_talks,
    "9.3.3.9.3" t310_as_the_network_sets_it_ends_the_call,
    "9.3.3.12" the_reservation_of_a_group_runs_out,
    "9.3.4.1.1" an_emergency_preempts_a_setup,
    "9.3.4.1.2" an_emergency_preempts_an_occupied_channel,
    "9.3.4.1.3" an_emergency_preempts_a_reserved_channel,
    "9.3.4.2.3" the_gateway_is_busy_for_a_routine_call_and_gives_way_to_an_emergency,
};

fn dial(site: &mut Site, called: Tsi, priority: Priority) {
    site.radios[0].dial(Dial { called, external: None, priority });
}

fn a_radio_gives_up_on_a_gateway_that_does_not_answer(site: &mut Site) -> Outcome {
    site.cut_off(Station::Gateway);
    site.radios[0].press(Priority::Normal);
    site.sees(0, Event::Refused(ReleaseCause::LinkFailed))?;
    same("tries", site.count("DM-GSETUP"), 3)?;
    site.recovers()
}

fn a_radio_without_the_presence_signal_calls_with_its_own_timing(site: &mut Site) -> Outcome {
    site.rebuild(
        |gateway| (gateway.timers.dt263, gateway.timers.dt264) = (Multiframes(0), Multiframes(0)),
        |_| (),
    );
    site.radio_calls_group(Priority::Normal)?;
    site.radio_says(0, &words(20));
    site.up("U-TX CEASED")?;
    site.network_heard(&words(20))
}

fn a_fragmented_setup_is_repeated_until_it_arrives_whole(site: &mut Site) -> Outcome {
    site.rebuild(|_| (), |radio| radio.uses_pseudo_address = true);
    site.settle()?;
    let mut is_first = true;
    site.set_path(move |_, to, burst| {
        let is_lost =
            to == Station::Gateway && matches!(burst, Burst::Fragment(_)) && std::mem::take(&mut is_first);
        (!is_lost).then(|| burst.clone())
    });
    let (called, external) =
        (Tsi { mni: Mni::new(77), ssi: Ssi::new(1) }, ExternalNumber::new("+33112345678#"));
    site.radios[0].dial(Dial { called, external: external.clone(), priority: Priority::Normal });
    let Uplink::Setup(setup) = site.up("U-SETUP")? else { return site.crossed("U-SETUP") };
    same(
        "the parties",
        (setup.called, setup.radio),
        (Party { identity: Some(called), external }, Some(RADIOS[0])),
    )?;
    site.crossed("DM-GSETUP, DM-GACK, DM-GSETUP, U-SETUP")
}

fn a_radio_that_missed_the_setup_enters_late(site: &mut Site) -> Outcome {
    site.lose(&["DM-SETUP"]);
    site.down(Downlink::Setup(offer(GROUP, Priority::Normal)));
    site.far_says(&words(20));
    site.sees(0, Event::ReceiveStarted(Some(FAR.ssi)))?;
    site.sees(0, Event::Traffic(Traffic([19; 54])))
}

fn a_routine_call_waits_for_a_busy_channel_and_then_fails(site: &mut Site) -> Outcome {
    site.far_calls_radio(Grant::NotGranted)?;
    site.radios[1].press(Priority::High);
    site.sees(1, Event::Refused(ReleaseCause::Busy))?;
    same("to the network", site.uplinks.clone(), Vec::new())
}

fn a_master_that_loses_the_gateway_stops(site: &mut Site) -> Outcome {
    site.radio_calls_group(Priority::Normal)?;
    site.cut_off(Station::Radio(0));
    let slots =
        site.time_until("the end", |it| it.events[0].contains(&Event::Ceased(CeaseCause::Unknown)))?;
    within("DT226", slots, 4 * 80..=4 * 90)?;
    site.up_is(Uplink::Disconnect(Some(CALL), ReleaseCause::LinkFailed))?;
    site.recovers()
}

fn calls_that_the_gateway_does_not_support_are_ignored(site: &mut Site) -> Outcome {
    site.down(Downlink::Setup(IncomingCall { called: Ssi::new(9001), ..offer(GROUP, Priority::Normal) }));
    site.down(Downlink::Setup(IncomingCall {
        communication: Communication::Acknowledged,
        ..offer(GROUP, Priority::Normal)
    }));
    site.run(SECOND);
    same("the call", (site.gateway.call(), site.uplinks.len(), site.count("DM-SETUP")), (None, 0, 0))
}

fn an_absent_radio_is_paged_three_times(site: &mut Site) -> Outcome {
    site.cut_off(Station::Radio(0));
    site.down(Downlink::Setup(offer(RADIOS[0], Priority::Normal)));
    site.up_is(Uplink::Disconnect(Some(CALL), ReleaseCause::NoAnswer))?;
    same("tries", site.count("DM-SETUP PRES"), 3)?;
    site.recovers()
}

fn a_radio_refuses_a_call(site: &mut Site) -> Outcome {
    site.radios[0].accept_calls(false);
    site.down(Downlink::Setup(offer(RADIOS[0], Priority::Normal)));
    site.up_is(Uplink::Disconnect(Some(CALL), ReleaseCause::ByUser))?;
    site.until_quiet()?;
    site.crossed("DM-SETUP PRES, DM-DISCONNECT, U-DISCONNECT, DM-RELEASE")
}

fn t301_ends_a_call_that_the_network_does_not_connect(site: &mut Site) -> Outcome {
    let wide = Service { is_wide: true, ..Service::default() };
    site.down(Downlink::Setup(IncomingCall { service: wide, ..offer(RADIOS[0], Priority::Normal) }));
    site.up_is(Uplink::Connect(CALL, Service::default()))?;
    site.run(20 * SECOND);
    site.down(Downlink::Info { call: CALL, setup_time: Some(SLOT * 2000), call_time: None, service: None });
    within("T301", site.time_until("its end", |it| !it.uplinks.is_empty())?, 2000..=2001)?;
    site.up_is(Uplink::Disconnect(Some(CALL), ReleaseCause::SetupFailure))?;
    site.until_quiet()?;
    site.crossed("U-CONNECT, DM-RESERVED, D-INFO, DM-SETUP PRES, DM-CONNECT, U-DISCONNECT, DM-RELEASE")
}

fn a_first_grant_to_the_called_radio_is_given_back(site: &mut Site) -> Outcome {
    site.far_calls_radio(Grant::Granted)?;
    site.up_is(Uplink::TxCeased(CALL))?;
    site.run(SECOND);
    site.crossed("DM-CONNECT ACK, DM-TX CEASED, DM-RESERVED")
}

fn an_external_talker_is_named_in_dm_info(site: &mut Site) -> Outcome {
    let number = ExternalNumber::new("112").unwrap_or_default();
    let grant = Grant::ToAnother(Party { identity: None, external: Some(number.clone()) });
    site.down(Downlink::Setup(IncomingCall { grant, ..offer(GROUP, Priority::Normal) }));
    site.sees(0, Event::ReceiveStarted(None))?;
    site.sees(0, Event::Talker(Info::External(number)))
}

fn the_gateway_rejects_what_it_cannot_carry(site: &mut Site) -> Outcome {
    dial(site, Tsi { mni: MNI, ssi: RADIOS[1] }, Priority::Normal);
    site.sees(0, Event::Released(ReleaseCause::SameGateway))?;
    site.radios[0].select(Some(Ssi::new(9001)));
    site.radios[0].press(Priority::Normal);
    site.sees(0, Event::Refused(ReleaseCause::ByGateway))?;
    site.down(Downlink::Break);
    site.radios[1].press(Priority::Normal);
    site.sees(1, Event::Refused(ReleaseCause::SetupFailure))?;
    same("U-SETUP", site.count("U-SETUP"), 0)
}

fn the_cause_of_a_refusal_by_the_network_reaches_the_caller(site: &mut Site) -> Outcome {
    dial(site, FAR, Priority::Normal);
    site.up("U-SETUP")?;
    site.down(Downlink::Disconnect(CALL, ReleaseCause::Busy));
    site.up_is(Uplink::Release(CALL))?;
    site.sees(0, Event::Released(ReleaseCause::Busy))?;
    site.recovers()
}

fn t303_ends_a_setup_that_the_network_does_not_answer(site: &mut Site) -> Outcome {
    dial(site, FAR, Priority::Normal);
    site.up("U-SETUP")?;
    within("T303", site.time_until("its end", |it| !it.uplinks.is_empty())?, 2117..=2118)?;
    site.up_is(Uplink::Disconnect(None, ReleaseCause::SetupFailure))?;
    site.sees(0, Event::Released(ReleaseCause::SetupFailure))?;
    site.down(connect(Grant::Granted));
    site.up_is(Uplink::Disconnect(Some(CALL), ReleaseCause::ByGateway))
}

fn dt363_ends_a_call_whose_caller_is_gone(site: &mut Site) -> Outcome {
    site.radios[0].press(Priority::Normal);
    site.up("U-SETUP")?;
    site.cut_off(Station::Radio(0));
    site.down(connect(Grant::Granted));
    within("DT363", site.time_until("its end", |it| !it.uplinks.is_empty())?, 50..=70)?;
    site.up_is(Uplink::Disconnect(Some(CALL), ReleaseCause::LinkFailed))?;
    site.recovers()
}

fn a_call_that_connects_without_the_floor_is_announced_by_the_gateway(site: &mut Site) -> Outcome {
    dial(site, FAR, Priority::Normal);
    site.up("U-SETUP")?;
    site.down(connect(Grant::NotGranted));
    site.sees(0, Event::Connected(Some(FAR.ssi), Priority::Normal))?;
    site.run(20 * SECOND);
    site.radios[0].hang_up();
    site.up_is(Uplink::Disconnect(Some(CALL), ReleaseCause::ByUser))?;
    site.crossed("D-CONNECT, DM-SETUP, DM-TX CEASED, DM-RESERVED, DM-DISCONNECT")
}

fn a_duplex_call_is_declined(site: &mut Site) -> Outcome {
    dial(site, FAR, Priority::Normal);
    site.up("U-SETUP")?;
    let service = Service { is_wide: true, ..Service::default() };
    site.down(Downlink::Connect {
        call: CALL,
        service,
        grant: Grant::Granted,
        timeslot: Timeslot::Second,
        is_owner: true,
    });
    site.up("U-DISCONNECT")?;
    site.sees(0, Event::Released(ReleaseCause::ByGateway))
}

fn the_higher_of_two_colliding_setups_wins(site: &mut Site) -> Outcome {
    dial(site, FAR, Priority::High);
    site.up("U-SETUP")?;
    site.down(Downlink::Setup(offer(RADIOS[1], Priority::Normal)));
    site.up_is(Uplink::Disconnect(Some(CALL), ReleaseCause::Busy))?;
    site.down(Downlink::Setup(offer(GROUP, Priority::Preemptive)));
    site.up_is(Uplink::Disconnect(None, ReleaseCause::Preempted))?;
    site.sees(0, Event::Released(ReleaseCause::Preempted))?;
    site.sees(0, Event::ReceiveStarted(Some(FAR.ssi)))
}

fn a_radio_that_loses_a_collision_on_its_group_talks_next(site: &mut Site) -> Outcome {
    site.radios[0].press(Priority::Normal);
    site.up("U-SETUP")?;
    site.down(Downlink::Setup(offer(GROUP, Priority::Normal)));
    site.down(connect(far_talks()));
    site.far_says(&words(5));
    site.down(Downlink::TxCeased(CALL));
    site.hears(0, FAR.ssi, &words(5))?;
    site.up("U-TX DEMAND").map(drop)
}

fn two_radios_that_call_at_once_both_get_through(site: &mut Site) -> Outcome {
    site.radios[0].press(Priority::Normal);
    site.radios[1].press(Priority::Normal);
    site.up("U-SETUP")?;
    site.down(connect(Grant::Granted));
    site.until("a master", |it| it.events.iter().any(|own| own.contains(&Event::Granted)))?;
    let winner = usize::from(site.events[1].contains(&Event::Granted));
    site.radio_says(winner, &words(5));
    site.up("U-TX CEASED")?;
    site.up_is(Uplink::TxDemand { call: CALL, priority: Priority::Normal, radio: Some(RADIOS[1 - winner]) })
}

fn a_setup_that_cannot_be_sent_fails(site: &mut Site) -> Outcome {
    site.radios[0].press(Priority::Normal);
    site.up("U-SETUP")?;
    site.down(Downlink::TransferFailed);
    site.sees(0, Event::Refused(ReleaseCause::SetupFailure))
}

fn a_master_releases_its_call(site: &mut Site) -> Outcome {
    dial(site, FAR, Priority::Normal);
    site.radios[0].press(Priority::Normal);
    site.up("U-SETUP")?;
    site.down(connect(Grant::Granted));
    site.sees(0, Event::Granted)?;
    site.radios[0].hang_up();
    site.up_is(Uplink::Disconnect(Some(CALL), ReleaseCause::ByUser))?;
    site.radios[1].press(Priority::Normal);
    site.run(3 * SECOND);
    same("before D-RELEASE", site.uplinks.clone(), Vec::new())?;
    site.down(Downlink::Release(Some(CALL), ReleaseCause::ByUser));
    site.up("U-SETUP").map(drop)
}

fn the_network_releases_a_call_while_a_radio_talks(site: &mut Site) -> Outcome {
    site.radio_calls_group(Priority::Normal)?;
    site.down(Downlink::Release(Some(CALL), ReleaseCause::ByNetwork));
    site.sees(0, Event::Ceased(CeaseCause::Unknown))?;
    site.sees(1, Event::ReceiveEnded)?;
    site.crossed("D-RELEASE, DM-GRELEASE, DM-RELEASE")?;
    site.recovers()
}

fn t310_as_the_network_sets_it_ends_the_call(site: &mut Site) -> Outcome {
    site.far_calls_radio(Grant::NotGranted)?;
    site.down(Downlink::Info { call: CALL, setup_time: None, call_time: Some(SLOT * 500), service: None });
    same("T310", site.time_until("its end", |it| !it.uplinks.is_empty())?, 500)?;
    site.up("U-DISCONNECT")?;
    site.sees(0, Event::Released(ReleaseCause::ResourceLost))
}

fn the_reservation_of_a_group_runs_out(site: &mut Site) -> Outcome {
    site.reserved_group_call()?;
    within("the reservation", site.time_until("its end", |it| it.gateway.call().is_none())?, 190..=240)?;
    same("to the network", site.uplinks.clone(), Vec::new())?;
    site.recovers()
}

fn an_emergency_preempts_a_setup(site: &mut Site) -> Outcome {
    dial(site, FAR, Priority::Normal);
    site.up("U-SETUP")?;
    site.run(SECOND);
    site.radios[1].press(Priority::Emergency);
    site.up_is(Uplink::Disconnect(None, ReleaseCause::Preempted))?;
    site.sees(0, Event::Released(ReleaseCause::Preempted))?;
    site.up("U-SETUP")?;
    site.crossed("DM-PREEMPT, DM-PRE ACCEPT, DM-GSETUP")
}

fn emergency_takes_over(site: &mut Site, grant: Grant) -> Outcome {
    site.far_calls_radio(grant)?;
    site.run(SECOND);
    site.radios[1].press(Priority::Emergency);
    site.up_is(Uplink::Disconnect(Some(CALL), ReleaseCause::Preempted))?;
    site.down(Downlink::Release(Some(CALL), ReleaseCause::Preempted));
    site.sees(0, Event::Released(ReleaseCause::Preempted))?;
    let Uplink::Setup(setup) = site.up("U-SETUP")? else { return site.crossed("U-SETUP") };
    same("the caller", (setup.priority, setup.radio), (CallPriority(15), Some(RADIOS[1])))
}

fn an_emergency_preempts_an_occupied_channel(site: &mut Site) -> Outcome {
    emergency_takes_over(site, far_talks())?;
    site.crossed("DM-PREEMPT, DM-PRE ACCEPT, DM-RELEASE, DM-GSETUP")
}

fn an_emergency_preempts_a_reserved_channel(site: &mut Site) -> Outcome {
    emergency_takes_over(site, Grant::NotGranted)
}

fn the_gateway_is_busy_for_a_routine_call_and_gives_way_to_an_emergency(site: &mut Site) -> Outcome {
    site.radio_calls_group(Priority::Normal)?;
    site.down(Downlink::Setup(IncomingCall { call: CallId(8), ..offer(RADIOS[1], Priority::High) }));
    site.up_is(Uplink::Disconnect(Some(CallId(8)), ReleaseCause::Busy))?;
    site.down(Downlink::Setup(IncomingCall { call: CallId(9), ..offer(RADIOS[1], Priority::Emergency) }));
    site.up_is(Uplink::Disconnect(Some(CALL), ReleaseCause::Preempted))?;
    site.sees(0, Event::Ceased(CeaseCause::Preempted))?;
    site.up_is(Uplink::Connect(CallId(9), Service::default()))?;
    site.crossed("DM-PREEMPT, DM-PRE ACCEPT, DM-RELEASE, DM-SETUP PRES")
}
