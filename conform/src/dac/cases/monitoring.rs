//! System monitoring (5.7).

use r6dc_r6::i3::{ListClass, ListEntry, TrunkId};
use r6dc_tetrapol::{GroupId, Talkgroup};

use super::prelude::*;
use crate::dac::site::COMMUNICATIONS;

pub const CASES: &[Case<Bench>] = cases![
    "5.7.2" access_rights_agree_with_the_list,
    "5.7.3" coverages_and_groups_agree_with_the_talkgroups,
    "5.7.3" an_external_group_carries_speech_once_delivered,
    "5.7.4" each_list_holds_its_own_class,
    "5.7.4" the_list_of_an_unknown_trunk_is_refused,
    "5.7.5" each_change_brings_a_whole_list,
    "5.7.6" a_delivered_list_replaces_the_last,
    "5.7.6" a_delivery_to_an_unknown_trunk_is_refused,
];

/// The external group of the demo region.
const MUTUAL_AID: GroupId = GroupId::new(401).expect("the number is in range");

async fn access_rights_agree_with_the_list(b: &mut Bench) -> Outcome {
    let ([gate], unlisted) = (b.gates()?, GroupCall::Talkgroup(b.unlisted_talkgroup()?));
    for talkgroup in b.found.talkgroups(b.trunk()?).into_iter().take(8) {
        let call = b.enter_talkgroup(gate, GroupCall::Talkgroup(talkgroup)).await?;
        b.leave(call).await?;
    }
    b.refused(entry(gate, CallType::Talkgroup, &[unlisted]), &[Cause::AccessRightError]).await
}

async fn coverages_and_groups_agree_with_the_talkgroups(b: &mut Bench) -> Outcome {
    let (trunk, [_]) = (b.trunk()?, b.talkgroups()?);
    let listed = [b.list(trunk, ListClass::Coverage).await?, b.list(trunk, ListClass::Group).await?].concat();
    let needed = |it: Talkgroup| [ListEntry::Coverage(it.coverage), ListEntry::Group(it.group)];
    match b.found.talkgroups(trunk).into_iter().flat_map(needed).find(|entry| !listed.contains(entry)) {
        Some(absent) => Err(Stop::mismatch(format!("{absent:?} in its list"), format!("{listed:?}"))),
        None => Ok(()),
    }
}

/// Gives the failure of DAC_SORTED_LIST_ACK.
async fn deliver(b: &Bench, trunk: TrunkId, groups: &[GroupId]) -> Outcome<Option<Cause>> {
    b.send(DcsMessage::SortedListInd { trunk, groups: groups.to_vec() }).await?;
    let failure = awaited!(b, "DAC_SORTED_LIST_ACK", DacMessage::SortedListAck { failure, .. } => failure);
    failure.map_or(Ok(()), |cause| b.offered(cause)).map(|()| failure)
}

/// Delivers an empty list, and makes the case put back the external groups that the trunk had.
async fn start_without_external_groups(b: &mut Bench) -> Outcome<TrunkId> {
    let trunk = b.trunk()?;
    b.list(trunk, ListClass::Group).await?;
    let mut groups = b.site.borrow().groups(trunk);
    same("the failure", deliver(b, trunk, &[]).await?, None)?;
    let internal = b.list(trunk, ListClass::Group).await.unwrap_or_default();
    groups.retain(|&group| !internal.contains(&ListEntry::Group(group)));
    b.undo.push(Undo::Send(DcsMessage::SortedListInd { trunk, groups }));
    Ok(trunk)
}

async fn an_external_group_carries_speech_once_delivered(b: &mut Bench) -> Outcome {
    let (_, [talker, listener], [listed]) = (b.sim()?, b.gates()?, b.talkgroups()?);
    let trunk = start_without_external_groups(b).await?;
    let external = GroupCall::Talkgroup(Talkgroup { group: MUTUAL_AID, ..listed });
    b.refused(entry(talker, CallType::Talkgroup, &[external]), &[Cause::AccessRightError]).await?;
    same("the failure", deliver(b, trunk, &[MUTUAL_AID]).await?, None)?;
    b.enter_talkgroup(talker, external).await?;
    b.enter_talkgroup(listener, external).await?;
    b.speech_crosses(talker, listener).await
}

async fn each_list_holds_its_own_class(b: &mut Bench) -> Outcome {
    for &trunk in b.found.trunks.keys() {
        for class in COMMUNICATIONS {
            for entry in b.list(trunk, class).await? {
                let held = match entry {
                    ListEntry::EmergencyChannel(_) => ListClass::EmergencyChannel,
                    ListEntry::OpenChannel(_) => ListClass::OpenChannel,
                    ListEntry::Talkgroup(_) => ListClass::Talkgroup,
                    ListEntry::Coverage(_) => ListClass::Coverage,
                    ListEntry::Group(_) => ListClass::Group,
                };
                same("an entry of the class", held, class)?;
            }
        }
    }
    Ok(())
}

async fn the_list_of_an_unknown_trunk_is_refused(b: &mut Bench) -> Outcome {
    b.send(DcsMessage::SortedListReq { trunk: b.unknown_trunk()?, class: ListClass::Talkgroup }).await?;
    awaited!(b, "DAC_SORTED_LIST_ACK with a failure", DacMessage::SortedListAck { failure: Some(_), .. });
    Ok(())
}

async fn each_change_brings_a_whole_list(b: &mut Bench) -> Outcome {
    let first = b.open_ordinary_channel().await?;
    let second = b.open_channel(b.options.channels.second, Routine, &[]).await?;
    b.listed(first, true).await?;
    b.close_channel(first).await?;
    b.listed(second, true).await
}

async fn a_delivered_list_replaces_the_last(b: &mut Bench) -> Outcome {
    let group = b.unlisted_talkgroup()?.group;
    let trunk = start_without_external_groups(b).await?;
    for delivered in [&[group][..], &[]] {
        same("the failure", deliver(b, trunk, delivered).await?, None)?;
        let listed = b.list(trunk, ListClass::Group).await?.contains(&ListEntry::Group(group));
        same(
            &format!("after delivering {delivered:?}, group {group} listed:"),
            listed,
            !delivered.is_empty(),
        )?;
    }
    Ok(())
}

async fn a_delivery_to_an_unknown_trunk_is_refused(b: &mut Bench) -> Outcome {
    same("DAC_SORTED_LIST_ACK with a failure:", deliver(b, b.unknown_trunk()?, &[]).await?.is_some(), true)
}
