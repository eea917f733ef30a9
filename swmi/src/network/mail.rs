//! Messages and signalling, which the network keeps until a terminal has acknowledged them.
//!
//! Our own design: PAS 0001-5-4, 5.9.3 promises no delivery, but a lost message or emergency is a fault here.

use std::collections::BTreeSet;

use r6dc_air::{
    bearer::Tti,
    message::{Cause, MailId, ShortMessage, Situation, SituationKind, Standing, Tsdu},
    terminal::MessagePolicy,
};
use r6dc_tetrapol::{Address, CallPriority, CellId, Recipient, StatusContent};

use super::{Network, Sender, links::Delivery};

/// A full mailbox refuses messages. Signalling always fits: it replaces the like of it from the same sender.
const MAILBOX: usize = 1000;

#[derive(Debug)]
pub(super) struct Mail {
    id: MailId,
    origin: CellId,
    priority: CallPriority,
    tsdu: Tsdu,
    /// The links that it is on its way over.
    carriers: BTreeSet<Tti>,
}

impl Network {
    fn next_mail_id(&mut self) -> MailId {
        self.last_mail = self.last_mail.wrapping_add(1);
        MailId::new(self.last_mail).unwrap_or(MailId::MIN)
    }

    pub(super) fn recipients(&self, from: Option<Address>, to: Recipient) -> Option<Vec<Address>> {
        match to {
            Recipient::Address(address) => match self.config.list(address) {
                Some(members) => Some(members.to_vec()),
                None => self.knows(address).then(|| vec![address]),
            },
            Recipient::Group(group) => {
                let talkgroup = self.config.talkgroup(group)?;
                let cells = self.coverages.get(&talkgroup.coverage)?;
                let members = self.subscribers.iter().filter(|(address, it)| {
                    Some(**address) != from
                        && !it.dispatcher
                        && it.talkgroups.contains(&talkgroup)
                        && it.location.is_some_and(|location| cells.contains(&location.cell))
                });
                Some(members.map(|(address, _)| *address).collect())
            }
            Recipient::Functional(to) => {
                let functions = &self.config.organisation(to.organisation)?.functions;
                Some(functions.iter().find(|function| function.id == to.function)?.addresses.clone())
            }
        }
    }

    pub(super) fn send_message(
        &mut self,
        from: Sender,
        to: Recipient,
        application: u8,
        priority: CallPriority,
        content: StatusContent,
    ) -> Result<(), Cause> {
        if !content.fits() {
            return Err(Cause::LENGTH_ERROR);
        }
        let mut recipients = self.recipients(Some(from.address), to).ok_or(Cause::CALLED_UNKNOWN)?;
        let wanted = recipients.len();
        recipients.retain(|to| self.mailboxes.get(to).is_none_or(|mailbox| mailbox.len() < MAILBOX));
        if recipients.is_empty() && wanted > 0 {
            return Err(Cause::UPLINK_DATA_CONGESTION);
        }
        let id = self.next_mail_id();
        let sender = self.dispatcher(from.address).is_err().then_some(from.address);
        let message = ShortMessage { id, application, priority, cell: from.cell, content, from: sender };
        let tsdu = Tsdu::DDataMsgDown { data: message.encode() };
        for to in recipients {
            self.post(
                to,
                Mail { id, origin: from.cell, priority, tsdu: tsdu.clone(), carriers: BTreeSet::new() },
            );
        }
        Ok(())
    }

    /// Tells a dispatch centre that `from` needs it.
    pub(super) fn signal(
        &mut self,
        centre: Address,
        from: Sender,
        kind: SituationKind,
        priority: CallPriority,
        needs_reply: bool,
    ) {
        let Ok(organisation) = self.subscriber(from.address).map(|it| it.organisation) else { return };
        if let Some(mailbox) = self.mailboxes.get_mut(&centre) {
            mailbox.retain(|mail| {
                !matches!(mail.tsdu, Tsdu::DExtendedStatus { situation: earlier }
                    if (earlier.address, earlier.kind, earlier.priority) == (from.address, kind, priority))
            });
        }
        let id = self.next_mail_id();
        let situation = Situation {
            id,
            kind,
            needs_reply,
            priority,
            cell: from.cell,
            organisation,
            address: from.address,
        };
        let tsdu = Tsdu::DExtendedStatus { situation };
        self.post(centre, Mail { id, origin: from.cell, priority, tsdu, carriers: BTreeSet::new() });
    }

    fn post(&mut self, to: Address, mail: Mail) {
        self.mailboxes.entry(to).or_default().push(mail);
        self.deliver_mail(to);
    }

    /// The links that `mail` can go over now.
    fn carriers(&self, to: Address, mail: &Mail) -> BTreeSet<Tti> {
        let members = self.implicit.get(&to);
        let present = members.map_or(std::slice::from_ref(&to), Vec::as_slice).iter().filter_map(|member| {
            let location = self.location(*member).filter(|it| self.connected(mail.origin, it.cell))?;
            let is_enabled = self.subscriber(*member).is_ok_and(|it| it.standing == Standing::Enabled);
            Some((location.tti, location.messages.filter(|_| is_enabled)?))
        });
        if members.is_none() || matches!(mail.tsdu, Tsdu::DExtendedStatus { .. }) {
            return present.map(|(tti, _)| tti).collect();
        }
        let with = |policy| present.clone().filter(move |(_, own)| *own == policy).map(|(tti, _)| tti);
        let requested: BTreeSet<_> = with(MessagePolicy::Requested).collect();
        if requested.is_empty() { with(MessagePolicy::Allowed).take(1).collect() } else { requested }
    }

    fn deliver_mail(&mut self, to: Address) {
        let Some(mut mailbox) = self.mailboxes.remove(&to) else { return };
        for mail in mailbox.iter_mut().filter(|mail| mail.carriers.is_empty()) {
            mail.carriers = self.carriers(to, mail);
            mail.carriers.retain(|&tti| {
                let delivery =
                    Delivery { mailbox: to, id: mail.id, priority: mail.priority, tsdu: mail.tsdu.clone() };
                self.links.deliver(tti, delivery)
            });
        }
        if !mailbox.is_empty() {
            self.mailboxes.insert(to, mailbox);
        }
    }

    pub(super) fn deliver_all_mail(&mut self) {
        for to in self.mailboxes.keys().copied().collect::<Vec<_>>() {
            self.deliver_mail(to);
        }
    }

    /// U_ATTACH: the terminal is ready for its mail.
    pub(super) fn attach(&mut self, address: Address, policy: MessagePolicy) {
        let Some(subscriber) = self.subscribers.get_mut(&address) else { return };
        if let Some(location) = &mut subscriber.location {
            location.messages = Some(policy);
        }
        for to in [Some(address), subscriber.implicit_address].into_iter().flatten() {
            self.deliver_mail(to);
        }
    }

    pub(super) fn on_delivered(&mut self, delivery: &Delivery) {
        if let Some(mailbox) = self.mailboxes.get_mut(&delivery.mailbox) {
            mailbox.retain(|mail| mail.id != delivery.id);
        }
        self.deliver_mail(delivery.mailbox);
    }

    /// What was on its way to a terminal that is gone goes to another, or waits.
    pub(super) fn recall_mail(&mut self, tti: Tti) {
        for to in self.links.cancel_deliveries(tti) {
            for mail in self.mailboxes.get_mut(&to).into_iter().flatten() {
                mail.carriers.remove(&tti);
            }
            self.deliver_mail(to);
        }
    }
}
