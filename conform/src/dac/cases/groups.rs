//! Open channels, talkgroups and merging (5.8.3, 5.8.5, 5.8.6).

use r6dc_r6::i3::OpenChannelInfo;
use r6dc_tetrapol::{GroupId, OpenChannelId};

use super::prelude::*;

pub const CASES: &[Case<Bench>] = cases![
    "5.8.3.2" a_setup_lists_the_channel_and_leaves_the_gate_free,
    "5.8.3.2" a_channel_cannot_be_set_up_twice,
    "5.8.3.2" too_many_groups_are_refused,
    "5.8.3.3" a_release_unlists_the_channel,
    "5.8.3.3" a_closed_channel_cannot_be_released,
    "5.8.3.3.3" a_broadcast_stays_until_the_centre_releases_it,
    "5.8.3.4" participants_hear_each_other,
    "5.8.3.4" a_closed_channel_cannot_be_entered,
    "5.8.3.5" a_gate_stays_in_a_released_channel_until_it_is_withdrawn,
    "5.8.5.2" a_talkgroup_carries_speech_to_its_radios,
    "5.8.5.2" the_call_type_must_suit_the_talkgroup,
    "5.8.5.3" a_withdrawn_gate_hears_no_more,
    "5.8.6.2" a_merge_is_listed_with_its_groups,
    "5.8.6.3" radios_return_to_their_group_after_a_merge,
    "5.8.6.4" the_radios_of_a_merged_group_are_heard_on_the_merge,
    "5.8.6.5" a_withdrawal_leaves_the_merge_standing,
];

fn listing(b: &Bench, channel: OpenChannelId) -> Outcome<OpenChannelInfo> {
    let listed = b.site.borrow().open_channel(b.trunk()?, channel).cloned();
    let mut listed =
        listed.ok_or_else(|| Stop::mismatch(format!("open channel {channel} in the list"), "none"))?;
    listed.groups.sort();
    Ok(listed)
}

fn two_groups(b: &Bench) -> Outcome<Vec<GroupId>> {
    let mut groups = b.talkgroups::<2>()?.map(|talkgroup| talkgroup.group);
    groups.sort();
    Ok(groups.into())
}

async fn a_setup_lists_the_channel_and_leaves_the_gate_free(b: &mut Bench) -> Outcome {
    let ([gate], id, groups) = (b.gates()?, b.options.channels.first, two_groups(b)?);
    b.open_channel(id, Routine, &groups).await?;
    same("the entry", listing(b, id)?, OpenChannelInfo { id, priority: Routine, groups, merging: false })?;
    b.expect_free(gate, true).await
}

async fn a_channel_cannot_be_set_up_twice(b: &mut Bench) -> Outcome {
    let ([gate], channel) = (b.gates()?, b.options.channels.first);
    b.open_ordinary_channel().await?;
    let again = DcsMessage::MochSetup { gate, channel, priority: Routine, groups: Vec::new() };
    b.refused(again, &[Cause::OpenChannelAlreadySetUp]).await
}

async fn too_many_groups_are_refused(b: &mut Bench) -> Outcome {
    let ([gate], channel) = (b.gates()?, b.options.channels.first);
    let call = b.open_ordinary_channel().await?;
    b.close_channel(call).await?;
    let groups = two_groups(b)?.into_iter().chain((2000..2040).filter_map(GroupId::new)).collect();
    b.refused(
        DcsMessage::MochSetup { gate, channel, priority: Routine, groups },
        &[Cause::MaximumGroupsExceeded],
    )
    .await
}

async fn a_release_unlists_the_channel(b: &mut Bench) -> Outcome {
    let channel = b.open_ordinary_channel().await?;
    b.close_channel(channel).await
}

async fn a_closed_channel_cannot_be_released(b: &mut Bench) -> Outcome {
    let ([gate], channel) = (b.gates()?, GroupCall::OpenChannel(b.options.channels.first));
    b.will_open(channel)?;
    b.refused(release(gate, channel), &[]).await
}

async fn a_broadcast_stays_until_the_centre_releases_it(b: &mut Bench) -> Outcome {
    let ([talker, listener], id) = (b.gates()?, b.options.channels.second);
    let channel = b.open_channel(id, CallPriority::Broadcast, &[]).await?;
    same("the listed priority", listing(b, id)?.priority, CallPriority::Broadcast)?;
    let call = b.enter(talker, CallType::Broadcast, &[channel]).await?;
    b.enter(listener, CallType::Broadcast, &[channel]).await?;
    b.speech_crosses(talker, listener).await?;
    awaited!(b, "the end of the first activation", DacMessage::AgActivationInd { gate, active: false, .. } if gate == talker);
    b.leave(call).await?;
    b.close_channel(channel).await
}

async fn participants_hear_each_other(b: &mut Bench) -> Outcome {
    let ([one, other], channel) = (b.gates()?, b.open_ordinary_channel().await?);
    b.enter(one, CallType::OpenChannel, &[channel]).await?;
    b.enter(other, CallType::OpenChannel, &[channel]).await?;
    b.speech_crosses(one, other).await?;
    b.speech_crosses(other, one).await
}

async fn a_closed_channel_cannot_be_entered(b: &mut Bench) -> Outcome {
    let ([gate], channel) = (b.gates()?, GroupCall::OpenChannel(b.options.channels.first));
    b.will_open(channel)?;
    b.refused(entry(gate, CallType::OpenChannel, &[channel]), &[]).await?;
    b.expect_free(gate, true).await
}

async fn a_gate_stays_in_a_released_channel_until_it_is_withdrawn(b: &mut Bench) -> Outcome {
    let ([_, gate], channel) = (b.gates()?, b.open_ordinary_channel().await?);
    let call = b.enter(gate, CallType::OpenChannel, &[channel]).await?;
    b.close_channel(channel).await?;
    b.expect_free(gate, false).await?;
    b.leave(call).await
}

/// The radio must hear the gate, and the gate the radio.
async fn talk_with(b: &Bench, call: Call, radio: Address) -> Outcome {
    let sim = b.sim()?;
    sim.heard(radio).await?;
    b.talk(call.gate).await?;
    sim.hears(radio).await?;
    b.stop_talking(call.gate).await?;
    sim.talk(radio).await?;
    b.talker(call, radio).await?;
    b.has_heard(call.gate).await
}

async fn a_talkgroup_carries_speech_to_its_radios(b: &mut Bench) -> Outcome {
    let ([radio], [gate], [talkgroup]) = (b.radios()?, b.gates()?, b.group_calls()?);
    talk_with(b, b.enter_talkgroup(gate, talkgroup).await?, radio).await
}

async fn the_call_type_must_suit_the_talkgroup(b: &mut Bench) -> Outcome {
    let ([gate], [talkgroup]) = (b.gates()?, b.group_calls()?);
    b.refused(entry(gate, CallType::Broadcast, &[talkgroup]), &[]).await
}

async fn a_withdrawn_gate_hears_no_more(b: &mut Bench) -> Outcome {
    let ([talker, listener], [talkgroup]) = (b.gates()?, b.group_calls()?);
    b.enter_talkgroup(talker, talkgroup).await?;
    let call = b.enter_talkgroup(listener, talkgroup).await?;
    b.talk(talker).await?;
    b.hears(listener).await?;
    b.leave(call).await?;
    b.on_circuit(listener, "the end of RD", |line| !line.receives()).await
}

async fn merge(b: &mut Bench) -> Outcome<GroupCall> {
    b.open_channel(b.options.channels.merging, Routine, &two_groups(b)?).await
}

async fn a_merge_is_listed_with_its_groups(b: &mut Bench) -> Outcome {
    let (id, groups) = (b.options.channels.merging, two_groups(b)?);
    merge(b).await?;
    same("the entry", listing(b, id)?, OpenChannelInfo { id, priority: Routine, groups, merging: true })
}

async fn radios_return_to_their_group_after_a_merge(b: &mut Bench) -> Outcome {
    let ([radio], [gate], [talkgroup], merge) = (b.radios()?, b.gates()?, b.group_calls()?, merge(b).await?);
    b.close_channel(merge).await?;
    talk_with(b, b.enter_talkgroup(gate, talkgroup).await?, radio).await
}

async fn the_radios_of_a_merged_group_are_heard_on_the_merge(b: &mut Bench) -> Outcome {
    let ([radio], [gate], merge) = (b.radios()?, b.gates()?, merge(b).await?);
    talk_with(b, b.enter(gate, CallType::OpenChannel, &[merge]).await?, radio).await
}

async fn a_withdrawal_leaves_the_merge_standing(b: &mut Bench) -> Outcome {
    let ([gate], merge) = (b.gates()?, merge(b).await?);
    b.leave(b.enter(gate, CallType::OpenChannel, &[merge]).await?).await?;
    b.close_channel(merge).await
}
