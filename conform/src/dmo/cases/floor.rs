//! Changeover, interruption and pre-emption within a call.

use r6dc_dmo_gateway::{message::*, trunked::*, *};

use crate::{
    case::{Case, Outcome, same},
    dmo::bench::*,
};

pub const CASES: &[Case<Trials>] = trials! {
    "6.2.4.1" dt311_ends_a_stuck_transmission,
    "9.3.3.2" another_talker_of_the_network_takes_over,
    "9.3.3.4.1" a_request_is_queued_and_then_rejected,
    "9.3.3.4.1" a_request_is_withdrawn_when_another_gets_the_floor,
    "9.3.3.4.1" only_the_more_urgent_of_two_requests_stands,
    "9.3.3.4.1" dt367_gives_the_floor_back_when_the_radio_stays_silent,
    "9.3.3.5" a_wait_stops_a_radio_and_its_floor_is_given_back,
    "9.3.3.6" a_talker_of_the_network_goes_on_after_a_wait,
    "9.3.3.8" a_change_of_service_waits_for_the_network,
    "9.3.3.10" a_call_is_restored_after_a_break,
    "9.3.3.11" an_unsolicited_grant_is_given_back,
    "9.3.4.1.4" a_preemption_that_the_network_rejects_loses_no_speech,
    "9.3.4.2.1" the_network_interrupts_a_radio,
    "9.3.4.2.1" dt273_ends_a_call_whose_master_does_not_give_way,
    "9.3.4.2.2" t311_takes_the_floor_from_a_radio,
    "9.3.4.2.4" one_radio_preempts_another,
};

fn ask(site: &mut Site, radio: usize, priority: Priority) -> Outcome {
    site.radios[radio].press(priority);
    site.up_is(Uplink::TxDemand { call: CALL, priority, radio: Some(RADIOS[radio]) })
}

fn dt311_ends_a_stuck_transmission(site: &mut Site) -> Outcome {
    site.rebuild(|_| (), |radio| radio.timers.dt311 = Seconds(5.0));
    site.settle()?;
    site.radio_calls_group(Priority::Normal)?;
    site.sees(0, Event::Ceased(CeaseCause::TimeLimit))?;
    site.up_is(Uplink::TxCeased(CALL))
}

fn another_talker_of_the_network_takes_over(site: &mut Site) -> Outcome {
    let other = Tsi { mni: MNI, ssi: Ssi::new(501) };
    site.far_calls_group(Priority::Normal)?;
    site.far_says(&words(4));
    site.down(Downlink::TxInterrupt(CALL, Grant::ToAnother(other.into())));
    site.hears(0, FAR.ssi, &words(4))?;
    site.far_says(&words(6));
    site.down(Downlink::TxCeased(CALL));
    site.hears(0, other.ssi, &words(6))
}

fn a_request_is_queued_and_then_rejected(site: &mut Site) -> Outcome {
    site.reserved_group_call()?;
    ask(site, 0, Priority::Normal)?;
    site.down(Downlink::TxGranted(CALL, Grant::Queued));
    site.run(20 * SECOND);
    same("while it is queued", site.events[0].clone(), Vec::new())?;
    site.down(Downlink::TxGranted(CALL, Grant::NotGranted));
    site.sees(0, Event::Refused(ReleaseCause::Busy))?;
    site.crossed("DM-GTX REQUEST, DM-GACK, DM-GACK, DM-GREJECT")
}

fn a_request_is_withdrawn_when_another_gets_the_floor(site: &mut Site) -> Outcome {
    site.reserved_group_call()?;
    ask(site, 0, Priority::Normal)?;
    site.down(Downlink::TxGranted(CALL, far_talks()));
    site.up_is(Uplink::TxCeased(CALL))?;
    site.sees(0, Event::ReceiveStarted(Some(FAR.ssi)))
}

fn only_the_more_urgent_of_two_requests_stands(site: &mut Site) -> Outcome {
    site.reserved_group_call()?;
    ask(site, 0, Priority::Normal)?;
    site.radios[1].press(Priority::Normal);
    site.sees(1, Event::Refused(ReleaseCause::Busy))?;
    site.radios[2].press(Priority::Preemptive);
    site.up_is(Uplink::TxCeased(CALL))?;
    site.up_is(Uplink::TxDemand { call: CALL, priority: Priority::Preemptive, radio: Some(RADIOS[2]) })?;
    site.sees(0, Event::Refused(ReleaseCause::Busy))
}

fn dt367_gives_the_floor_back_when_the_radio_stays_silent(site: &mut Site) -> Outcome {
    site.reserved_group_call()?;
    ask(site, 0, Priority::Normal)?;
    site.cut_off(Station::Radio(0));
    site.down(Downlink::TxGranted(CALL, Grant::Granted));
    within("DT367", site.time_until("its end", |it| !it.uplinks.is_empty())?, 50..=70)?;
    site.up_is(Uplink::TxCeased(CALL))?;
    ask(site, 1, Priority::Normal)
}

fn a_wait_stops_a_radio_and_its_floor_is_given_back(site: &mut Site) -> Outcome {
    site.radio_calls_group(Priority::Normal)?;
    site.down(Downlink::TxWait(CALL));
    site.sees(0, Event::Ceased(CeaseCause::Wait))?;
    site.radios[1].press(Priority::Normal);
    site.run(10 * SECOND);
    same("during the wait", site.uplinks.clone(), Vec::new())?;
    site.down(Downlink::TxContinue(CALL, true));
    site.up_is(Uplink::TxCeased(CALL))?;
    site.up("U-TX DEMAND").map(drop)
}

fn a_talker_of_the_network_goes_on_after_a_wait(site: &mut Site) -> Outcome {
    site.far_calls_group(Priority::Normal)?;
    site.down(Downlink::TxWait(CALL));
    site.hears(0, FAR.ssi, &[])?;
    site.down(Downlink::TxContinue(CALL, true));
    site.far_says(&words(4));
    site.down(Downlink::TxCeased(CALL));
    site.hears(0, FAR.ssi, &words(4))
}

fn a_change_of_service_waits_for_the_network(site: &mut Site) -> Outcome {
    let service = Service { circuit: CircuitMode::new(1), ..Service::default() };
    site.rebuild(|_| (), |radio| radio.circuit = service.circuit);
    site.settle()?;
    site.reserved_group_call()?;
    site.radios[0].press(Priority::Normal);
    site.up_is(Uplink::Info(CALL, service))?;
    site.run(SECOND);
    same("before D-INFO", site.uplinks.clone(), Vec::new())?;
    site.down(Downlink::Info { call: CALL, setup_time: None, call_time: None, service: Some(service) });
    site.up("U-TX DEMAND").map(drop)
}

fn a_call_is_restored_after_a_break(site: &mut Site) -> Outcome {
    site.radio_calls_group(Priority::Normal)?;
    site.down(Downlink::Break);
    site.sees(0, Event::Ceased(CeaseCause::Break))?;
    site.down(Downlink::Resume);
    site.down(Downlink::CallRestore(CALL, far_talks()));
    site.sees(0, Event::ReceiveStarted(Some(FAR.ssi)))
}

fn an_unsolicited_grant_is_given_back(site: &mut Site) -> Outcome {
    site.reserved_group_call()?;
    site.down(Downlink::TxGranted(CALL, Grant::Granted));
    site.up_is(Uplink::TxCeased(CALL))
}

fn a_preemption_that_the_network_rejects_loses_no_speech(site: &mut Site) -> Outcome {
    site.far_calls_group(Priority::Normal)?;
    ask(site, 0, Priority::Preemptive)?;
    site.down(Downlink::TxGranted(CALL, Grant::NotGranted));
    site.far_says(&words(10));
    site.down(Downlink::TxCeased(CALL));
    site.sees(0, Event::Refused(ReleaseCause::Busy))?;
    site.hears(0, FAR.ssi, &words(10))
}

fn the_network_interrupts_a_radio(site: &mut Site) -> Outcome {
    site.radio_calls_group(Priority::Normal)?;
    site.down(Downlink::TxInterrupt(CALL, far_talks()));
    site.far_says(&words(20));
    site.down(Downlink::TxCeased(CALL));
    site.sees(0, Event::Ceased(CeaseCause::TrunkedTransaction))?;
    site.hears(0, FAR.ssi, &words(20))?;
    site.crossed("D-TX INTERRUPT, DM-PREEMPT, DM-PRE ACCEPT, DM-TX CEASED, DM-SETUP")
}

fn dt273_ends_a_call_whose_master_does_not_give_way(site: &mut Site) -> Outcome {
    site.radio_calls_group(Priority::Normal)?;
    site.lose(&["DM-PREEMPT"]);
    site.down(Downlink::TxInterrupt(CALL, far_talks()));
    site.up("U-DISCONNECT")?;
    site.sees(0, Event::Ceased(CeaseCause::Unknown))?;
    site.recovers()
}

fn t311_takes_the_floor_from_a_radio(site: &mut Site) -> Outcome {
    site.rebuild(|gateway| gateway.timers.t311 = Seconds(5.0), |_| ());
    site.settle()?;
    site.radio_calls_group(Priority::Normal)?;
    site.up_is(Uplink::TxCeased(CALL))?;
    site.sees(0, Event::Ceased(CeaseCause::TransactionTimer))
}

fn one_radio_preempts_another(site: &mut Site) -> Outcome {
    site.radio_calls_group(Priority::Normal)?;
    site.radios[1].press(Priority::Emergency);
    site.sees(0, Event::Ceased(CeaseCause::Preempted))?;
    site.up_is(Uplink::TxCeased(CALL))?;
    site.up_is(Uplink::TxDemand { call: CALL, priority: Priority::Emergency, radio: Some(RADIOS[1]) })?;
    site.down(Downlink::TxGranted(CALL, Grant::Granted));
    site.sees(1, Event::Granted)?;
    site.radio_says(1, &words(8));
    site.hears(0, RADIOS[1], &words(8))?;
    site.crossed("DM-PREEMPT, DM-PRE ACCEPT, DM-GTX REQUEST, U-TX DEMAND, DM-GTX ACCEPT, DM-SETUP")
}
