//! The body of D_GROUP_LIST (5.1.3).

use r6dc_tetrapol::{GroupId, OpenChannelId};

use super::{
    PaddedCell,
    coding::{After, Bits, Coding, Counted, Own, Reader, Writer},
    declare::records,
    fields::Value,
};

/// The group communications set up in a cell. With `revision` 0 there are none.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct GroupList {
    pub revision: u8,
    pub csg: bool,
    pub cso: bool,
    pub dc: bool,
    pub index_mode: u8,
    pub index: u8,
    pub talk_groups: Vec<TalkGroupEntry>,
    pub emergency: Vec<PaddedCell>,
    pub open_channels: Vec<OpenChannelEntry>,
}

records! {
    TalkGroupEntry {
        coverage_id: u8 as Bits<8>,
        neighbouring_cell: u16 as After<12, Bits<12>>,
    }

    OpenChannelEntry {
        coverage_id: u8 as Bits<8>,
        call_priority: u8 as Bits<4>,
        group_id: GroupId as Bits<12>,
        add: bool as After<2, Bits<1>>,
        mbn: bool as Bits<1>,
        neighbouring_cell: u16 as Bits<12>,
    }
}

impl OpenChannelEntry {
    /// Our own reading: a channel that is listed without a priority merges its talkgroups.
    pub const MERGING: u8 = 0;
    /// Our own value, above every call priority.
    pub const TOWER: u8 = 14;

    /// Our own numbering of the group that stands for several participants of a channel (5.5.1).
    pub fn combined_group(channel: OpenChannelId) -> GroupId {
        GroupId::new(4096 - u16::from(channel.get())).unwrap_or(GroupId::MAX)
    }
}

const TALK_GROUPS: u32 = 1;
const EMERGENCY: u32 = 2;
const OPEN_CHANNELS: u32 = 3;

fn read_section<T>(reader: &mut Reader, entries: &mut Vec<T>) -> Option<()>
where
    Own: Coding<T>,
{
    entries.extend(Counted::<6, Own>::read(reader)?);
    Some(())
}

fn write_sections<T>(writer: &mut Writer, kind: u32, entries: &[T])
where
    Own: Coding<T>,
{
    for section in entries.chunks(63) {
        writer.bits(8, kind << 6 | section.len() as u32);
        section.iter().for_each(|entry| Own::write(entry, writer));
    }
}

fn show_section<T>(entries: &[T]) -> Value
where
    Own: Coding<T>,
{
    if entries.is_empty() { Value::Absent } else { Value::List(entries.iter().map(Own::show).collect()) }
}

impl Coding<GroupList> for Own {
    fn read(reader: &mut Reader) -> Option<GroupList> {
        let mut list = GroupList {
            revision: Bits::<3>::read(reader)?,
            csg: After::<2, Bits<1>>::read(reader)?,
            cso: Bits::<1>::read(reader)?,
            dc: Bits::<1>::read(reader)?,
            ..GroupList::default()
        };
        if list.revision == 0 {
            return Some(list);
        }
        list.index_mode = Bits::<2>::read(reader)?;
        list.index = Bits::<6>::read(reader)?;
        loop {
            match reader.bits(2)? {
                TALK_GROUPS => read_section(reader, &mut list.talk_groups)?,
                EMERGENCY => read_section(reader, &mut list.emergency)?,
                OPEN_CHANNELS => read_section(reader, &mut list.open_channels)?,
                _ => return Some(list),
            }
        }
    }

    fn write(list: &GroupList, writer: &mut Writer) {
        Bits::<3>::write(&list.revision, writer);
        After::<2, Bits<1>>::write(&list.csg, writer);
        Bits::<1>::write(&list.cso, writer);
        Bits::<1>::write(&list.dc, writer);
        if list.revision != 0 {
            Bits::<2>::write(&list.index_mode, writer);
            Bits::<6>::write(&list.index, writer);
            write_sections(writer, TALK_GROUPS, &list.talk_groups);
            write_sections(writer, EMERGENCY, &list.emergency);
            write_sections(writer, OPEN_CHANNELS, &list.open_channels);
            writer.bits(8, 0);
        }
    }

    fn show(list: &GroupList) -> Value {
        let body = Value::inline([
            ("index_mode", Value::number(list.index_mode)),
            ("index", Value::number(list.index)),
            ("talk_groups", show_section(&list.talk_groups)),
            ("emergency", show_section(&list.emergency)),
            ("open_channels", show_section(&list.open_channels)),
        ]);
        Value::inline([
            ("revision", Value::number(list.revision)),
            ("csg", Value::number(list.csg)),
            ("cso", Value::number(list.cso)),
            ("dc", Value::number(list.dc)),
            ("body", if list.revision == 0 { Value::Absent } else { body }),
        ])
    }
}
