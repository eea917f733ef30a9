//! Which channels hear each other, through patches, merges and scans. Speech must have one way only between any two.

use std::collections::{BTreeMap, BTreeSet};

use super::channels::Channels;
use crate::{ChannelId, PatchId};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Node<'a> {
    Patch(PatchId),
    Carrier(&'a ChannelId),
}

/// Disjoint sets. The root of each is its least node, and so its oldest patch.
#[derive(Debug, Default)]
pub(super) struct Sets<'a>(BTreeMap<Node<'a>, Node<'a>>);

impl<'a> Sets<'a> {
    pub fn root(&self, mut node: Node<'a>) -> Node<'a> {
        while let Some(&parent) = self.0.get(&node) {
            node = parent;
        }
        node
    }

    /// Makes one set of theirs, unless two of the nodes are in the same already.
    pub fn unite(&mut self, nodes: &[Node<'a>]) -> bool {
        let mut roots: BTreeSet<_> = nodes.iter().map(|&node| self.root(node)).collect();
        let apart = roots.len() == nodes.len();
        if let Some(least) = roots.pop_first().filter(|_| apart) {
            self.0.extend(roots.into_iter().map(|root| (root, least)));
        }
        apart
    }
}

pub(super) struct Links<'a> {
    channels: &'a Channels,
    sets: Sets<'a>,
    /// A scan links the channels that it listens to only once something is patched to it.
    patched_scans: BTreeSet<&'a ChannelId>,
}

impl<'a> Links<'a> {
    pub fn new(channels: &'a Channels) -> Self {
        Self { channels, sets: Sets::default(), patched_scans: BTreeSet::new() }
    }

    /// Adds a member to a patch, unless that closes a loop.
    pub fn add(&mut self, patch: PatchId, member: &'a ChannelId) -> bool {
        let channels = self.channels;
        let scanned = channels.get(member).map_or(&[][..], |shape| &shape.scanned);
        let scanned = if self.patched_scans.contains(member) { &[] } else { scanned };
        let carriers: BTreeSet<_> =
            scanned.iter().chain([member]).map(|id| channels.carrier_of(id)).collect();
        let nodes: Vec<_> = carriers.into_iter().map(Node::Carrier).chain([Node::Patch(patch)]).collect();
        let added = self.sets.unite(&nodes);
        if added && !scanned.is_empty() {
            self.patched_scans.insert(member);
        }
        added
    }

    /// Whether a patch reaches this channel, or one that it scans.
    pub fn reaches(&self, patch: PatchId, member: &'a ChannelId) -> bool {
        let scanned = self.channels.get(member).into_iter().flat_map(|shape| &shape.scanned);
        let mut roots =
            scanned.chain([member]).map(|id| self.sets.root(Node::Carrier(self.channels.carrier_of(id))));
        roots.any(|root| root == self.sets.root(Node::Patch(patch)))
    }
}
