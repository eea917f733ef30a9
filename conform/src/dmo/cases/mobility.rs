//! Registration, the address set and usage restrictions.

use r6dc_dmo_gateway::{message::*, trunked::*, *};

use crate::{
    case::{Case, Outcome, same},
    dmo::bench::*,
};

pub const CASES: &[Case<Trials>] = trials! {
    "6.6.1" only_the_named_radios_may_call_and_only_for_the_validity_time,
    "10.3.1" a_gateway_that_the_network_rejects_names_no_radio,
    "10.3.1" a_lost_address_set_is_replaced_and_the_mode_can_be_stopped,
    "10.3.3.1" radios_register_in_a_registration_phase,
    "10.3.3.1" an_emergency_or_a_call_ends_a_registration_phase,
    "10.3.3.2" strangers_and_unsupported_groups_are_rejected,
    "10.3.4" a_registration_is_cancelled_even_without_an_answer,
    "10.3.5.1" an_address_that_the_network_refuses_is_cancelled,
    "10.3.5.2" the_commands_of_the_network_are_accepted,
    "13.4.6.2.1" the_presence_signal_comes_between_dt263_and_dt264,
};

fn registers(site: &mut Site, radio: usize, state: Registration) -> Outcome {
    site.until(&format!("{state:?} at radio {radio}"), |it| it.radios[radio].registration() == state)
}

fn asks(site: &mut Site, status: UplinkStatus) -> Outcome {
    site.up_is(Uplink::MmStatus(status))
}

fn only_the_named_radios_may_call_and_only_for_the_validity_time(site: &mut Site) -> Outcome {
    let validity = Validity { unit: ValidityUnit::Multiframe, count: ValidityUnits::new(8) };
    site.gateway.restrict(Restriction::Address(Tsi { mni: MNI, ssi: RADIOS[0] }), validity.clone());
    site.run(SECOND);
    site.radios[1].press(Priority::Normal);
    site.sees(1, Event::Refused(ReleaseCause::NotAuthorized))?;
    site.radio_calls_group(Priority::Normal)?;
    site.gateway.restrict(Restriction::ThreeAddresses([RADIOS[1]; 3]), validity);
    let slots =
        site.time_until("the end", |it| it.events[0].contains(&Event::Ceased(CeaseCause::Unknown)))?;
    within("the validity time", slots, 7 * 72..=8 * 72)?;
    site.up_is(Uplink::Disconnect(Some(CALL), ReleaseCause::NotAuthorized))
}

fn a_gateway_that_the_network_rejects_names_no_radio(site: &mut Site) -> Outcome {
    site.is_obliging = false;
    site.down(Downlink::Registered);
    asks(site, UplinkStatus::Continue(None))?;
    site.down_status(&DownlinkStatus::ContinueRejected);
    site.radios[0].press(Priority::Normal);
    let Uplink::Setup(setup) = site.up("U-SETUP")? else { return site.crossed("U-SETUP") };
    same("the DM-MS address", setup.radio, None)
}

fn a_lost_address_set_is_replaced_and_the_mode_can_be_stopped(site: &mut Site) -> Outcome {
    site.is_obliging = false;
    site.down(Downlink::Registered);
    asks(site, UplinkStatus::Continue(None))?;
    site.down_status(&DownlinkStatus::ContinueAccepted { has_addresses: false });
    asks(site, UplinkStatus::Replace(Addresses::first_of(RADIOS)))?;
    within("T352", site.time_until("a repetition", |it| !it.uplinks.is_empty())?, 2117..=2118)?;
    asks(site, UplinkStatus::Replace(Addresses::first_of(RADIOS)))?;
    site.down_status(&DownlinkStatus::AddressesAccepted(Addresses::default()));
    site.gateway.stop_forwarding();
    asks(site, UplinkStatus::Stop)
}

fn radios_register_in_a_registration_phase(site: &mut Site) -> Outcome {
    site.rebuild(|gateway| gateway.registrations = Registrations::OnlySolicited, |_| ());
    site.run(10 * SECOND);
    same("requests", site.count("DM-GREGISTER REQUEST"), 0)?;
    site.gateway.solicit(Frames(72), AccessParameter::new(2));
    (0..3).try_for_each(|radio| registers(site, radio, Registration::Accepted))?;
    same(
        "the list",
        site.gateway.registrations().collect(),
        RADIOS.map(|radio| (radio, Some(GROUP))).to_vec(),
    )?;
    site.crossed("DPRES-SYNC, DM-GREGISTER REQUEST, U-MM STATUS, DM-GREGISTER ACCEPT")?;
    site.recovers()
}

fn an_emergency_or_a_call_ends_a_registration_phase(site: &mut Site) -> Outcome {
    site.gateway.solicit(Frames(216), AccessParameter::new(2));
    site.until("the phase", |it| it.gateway.is_soliciting())?;
    site.run(SECOND);
    site.radios[0].press(Priority::Emergency);
    within("the wait", site.time_until("U-SETUP", |it| !it.uplinks.is_empty())?, 0..=SECOND)?;
    site.crossed("DM-PREEMPT, DM-PRE ACCEPT, DM-GSETUP")?;
    site.down(Downlink::Release(None, ReleaseCause::ByNetwork));
    site.gateway.solicit(Frames(216), AccessParameter::new(2));
    site.until("the phase", |it| it.gateway.is_soliciting())?;
    site.far_calls_group(Priority::Normal)?;
    same("soliciting", site.gateway.is_soliciting(), false)
}

fn strangers_and_unsupported_groups_are_rejected(site: &mut Site) -> Outcome {
    site.rebuild(|gateway| gateway.users = Some([RADIOS[0], RADIOS[1]].into()), |_| ());
    site.radios[1].select(Some(Ssi::new(9001)));
    registers(site, 0, Registration::Accepted)?;
    registers(site, 1, Registration::Rejected(RegistrationRejectCause::GroupNotSupported))?;
    registers(site, 2, Registration::Rejected(RegistrationRejectCause::NotKnown))?;
    site.radios[2].press(Priority::Normal);
    site.sees(2, Event::Refused(ReleaseCause::NotAuthorized))?;
    site.radios[1].select(Some(GROUP));
    registers(site, 1, Registration::Accepted)?;
    site.crossed("DM-GREGISTER REQUEST, DM-GREGISTER REJECT")
}

fn a_registration_is_cancelled_even_without_an_answer(site: &mut Site) -> Outcome {
    site.is_obliging = false;
    site.cut_off(Station::Radio(0));
    site.gateway.cancel(RADIOS[0], RegistrationRejectCause::ByGateway);
    asks(site, UplinkStatus::Remove(Addresses::first_of([RADIOS[0]])))?;
    site.run(10 * SECOND);
    same("tries", site.count("DM-GREGISTER CANCEL"), 3)
}

fn an_address_that_the_network_refuses_is_cancelled(site: &mut Site) -> Outcome {
    site.down_status(&DownlinkStatus::ChangeLabel);
    site.is_obliging = false;
    asks(site, UplinkStatus::LabelChangeAccepted)?;
    let Uplink::MmStatus(UplinkStatus::Add(added)) = site.up("U-MM STATUS")? else {
        return site.crossed("a request to add");
    };
    site.down_status(&DownlinkStatus::AddressesAccepted(added.clone()));
    let radio = RADIOS.iter().position(|radio| added.ssis().eq([*radio])).unwrap_or_default();
    registers(site, radio, Registration::Rejected(RegistrationRejectCause::ByNetwork))?;
    site.run(SECOND);
    site.crossed("DM-GREGISTER ACCEPT, DM-GREGISTER CANCEL, DM-GCANCEL ACK")
}

fn the_commands_of_the_network_are_accepted(site: &mut Site) -> Outcome {
    site.down_status(&DownlinkStatus::Remove(Addresses::first_of([RADIOS[2]])));
    asks(site, UplinkStatus::RemovalAccepted)?;
    registers(site, 2, Registration::Rejected(RegistrationRejectCause::ByNetwork))?;
    site.down_status(&DownlinkStatus::Stop);
    asks(site, UplinkStatus::StopAccepted)?;
    registers(site, 0, Registration::NotRegistered)?;
    registers(site, 0, Registration::Accepted)?;
    same("U-MM STATUS", site.count("U-MM STATUS"), 2)
}

fn the_presence_signal_comes_between_dt263_and_dt264(site: &mut Site) -> Outcome {
    site.run(60 * SECOND);
    let starts: Vec<_> = site.bursts.chunks(6).map(|sequence| sequence[0].0).collect();
    within("sequences", starts.len(), 11..=30)?;
    starts.windows(2).try_for_each(|pair| within("the interval", pair[1] - pair[0], 2 * 72..=5 * 72 + 4))
}
