-- A Wireshark dissector for R6-I3 as r6dc encodes it. docs/r6-wire.md describes the bytes and the filters.
-- SPDX-License-Identifier: MIT OR Apache-2.0

local DEFAULT_PORT = 7106
local PREFIX = 4
local ELEMENT_HEADER = 3
local MAX_FRAME = 1048576

local types = {
    Flag = { form = "flag", bytes = 1, min = 0, max = 1 },
    Text = { form = "text" },
    Digits = { form = "digits" },
    SocketAddress = { form = "socket" },
}
local messages, message_names = {}, {}

local function number(bytes, min, max) return { form = "number", bytes = bytes, min = min, max = max } end
local function enumeration(names) return { form = "number", bytes = 1, min = 0, max = 255, names = names } end
local function record(members) return { form = "record", members = members } end
local function choice(members) return { form = "choice", members = members } end
local function required(tag, name, kind) return { tag = tag, name = name, kind = kind, required = true } end
local function optional(tag, name, kind) return { tag = tag, name = name, kind = kind } end
local function repeated(tag, name, kind) return { tag = tag, name = name, kind = kind, repeated = true } end

local function message(code, name, members)
    messages[#messages + 1] = { code = code, name = name, kind = record(members) }
    message_names[code] = name
end

-- A test writes this part: R6DC_UPDATE=1 cargo test -p r6dc-r6 tables_equal
-- Start of the schema.
types.Address = number(4, 0, 999999999)
types.Access = enumeration {
    [0x01] = "line",
    [0x02] = "radio",
}
types.CallPriority = enumeration {
    [0x02] = "routine",
    [0x04] = "urgent",
    [0x06] = "flash",
    [0x08] = "broadcast",
    [0x0a] = "crisis",
    [0x0c] = "emergency",
}
types.CallType = enumeration {
    [0x01] = "talkgroup",
    [0x02] = "open_channel",
    [0x03] = "broadcast",
    [0x04] = "crisis",
    [0x05] = "emergency",
    [0x06] = "priority_scan",
    [0x07] = "sequential_scan",
}
types.Cause = enumeration {
    [0x00] = "call_over",
    [0x40] = "other_request_fault",
    [0x41] = "protocol_error",
    [0x42] = "bad_parameter",
    [0x43] = "call_not_supported_by_trunk",
    [0x44] = "access_right_error",
    [0x45] = "unknown_object",
    [0x46] = "unknown_number",
    [0x47] = "open_channel_already_set_up",
    [0x48] = "maximum_groups_exceeded",
    [0x49] = "subscriber_problem",
    [0x80] = "other_temporary_fault",
    [0x81] = "gate_busy",
    [0x82] = "network_overload",
    [0x83] = "distant_preempted",
    [0x84] = "no_answer",
    [0x85] = "not_registered",
    [0x86] = "refused_service",
    [0x87] = "called_terminal_busy",
    [0x88] = "roaming_station",
    [0x89] = "priority_message",
    [0x8a] = "priority_incoming",
    [0x8b] = "priority_application",
    [0x8c] = "notified_call",
    [0x8d] = "exceptional_problem",
    [0x8e] = "temporary_problem",
    [0xc0] = "other_persistent_fault",
    [0xc1] = "request_not_supported",
    [0xc2] = "gate_defective",
    [0xc3] = "invalid_configuration",
    [0xc4] = "network_failure",
    [0xc5] = "remote_link_failure",
    [0xc6] = "link_failure",
    [0xc7] = "lost_station",
    [0xc8] = "forbidden_service",
}
types.ListClass = enumeration {
    [0x01] = "emergency_channel",
    [0x02] = "open_channel",
    [0x03] = "talkgroup",
    [0x04] = "coverage",
    [0x05] = "group",
}
types.ObjectClass = enumeration {
    [0x01] = "dac",
    [0x02] = "handler",
    [0x03] = "organisation",
    [0x04] = "trunk",
    [0x05] = "gate",
}
types.Reception = enumeration {
    [0x01] = "begin",
    [0x02] = "address",
    [0x03] = "end",
}
types.ReferenceType = enumeration {
    [0x01] = "new",
    [0x02] = "current",
}
types.Service = enumeration {
    [0x01] = "private",
    [0x02] = "talkgroup",
    [0x03] = "open_channel",
    [0x04] = "emergency",
    [0x05] = "sms",
}
types.Signalling = enumeration {
    [0x01] = "overload",
    [0x02] = "emergency_channel",
    [0x03] = "crisis_channel",
    [0x04] = "emergency_only",
}
types.SystemMode = enumeration {
    [0x00] = "normal",
    [0x01] = "fbm1",
    [0x02] = "fbm2",
    [0x03] = "fbm31",
    [0x04] = "fbm32",
}
types.Tone = enumeration {
    [0x00] = "off",
    [0x01] = "ring_back",
    [0x02] = "busy",
    [0x03] = "congestion",
}
types.TrunkKind = enumeration {
    [0x01] = "trunk",
    [0x02] = "terminal",
}
types.ConfigQuery = record {
    required(1, "parent_class", types.ObjectClass),
    required(2, "parent", number(2, 0, 65535)),
    required(3, "class", types.ObjectClass),
}
types.DacInfo = record {
    required(1, "name", types.Text),
}
types.HandlerInfo = record {
    required(1, "id", number(2, 1, 65535)),
    required(2, "name", types.Text),
    required(3, "access", types.Access),
    required(4, "cell", number(2, 0, 2047)),
    required(5, "mode", types.SystemMode),
}
types.OrganisationInfo = record {
    required(1, "id", number(2, 1, 65535)),
    required(2, "name", types.Text),
    required(3, "serves", number(1, 0, 250)),
}
types.TrunkInfo = record {
    required(1, "id", number(2, 1, 65535)),
    required(2, "name", types.Text),
    required(3, "handler", number(2, 1, 65535)),
    required(4, "organisation", number(2, 1, 65535)),
    required(5, "kind", types.TrunkKind),
    repeated(6, "services", types.Service),
}
types.GateInfo = record {
    required(1, "id", number(2, 1, 65535)),
    required(2, "trunk", number(2, 1, 65535)),
    required(3, "address", types.Address),
    required(4, "registered", types.Flag),
    optional(5, "forwarded_to", types.Address),
    required(6, "circuit", types.SocketAddress),
}
types.ConfigObject = choice {
    required(1, "dac", types.DacInfo),
    required(2, "handler", types.HandlerInfo),
    required(3, "organisation", types.OrganisationInfo),
    required(4, "trunk", types.TrunkInfo),
    required(5, "gate", types.GateInfo),
}
types.Talkgroup = record {
    required(1, "group", number(2, 0, 4095)),
    required(2, "coverage", number(1, 1, 255)),
}
types.OpenChannelInfo = record {
    required(1, "id", number(1, 1, 254)),
    required(2, "priority", types.CallPriority),
    repeated(3, "groups", number(2, 0, 4095)),
    required(4, "merging", types.Flag),
}
types.ListEntry = choice {
    required(1, "emergency_channel", number(2, 0, 2047)),
    required(2, "open_channel", types.OpenChannelInfo),
    required(3, "talkgroup", types.Talkgroup),
    required(4, "coverage", number(1, 1, 255)),
    required(5, "group", number(2, 0, 4095)),
}
types.GroupCall = choice {
    required(1, "talkgroup", types.Talkgroup),
    required(2, "open_channel", number(1, 1, 254)),
    required(3, "emergency", number(2, 0, 2047)),
}
types.DefaultCall = record {
    required(1, "call_type", types.CallType),
    repeated(2, "calls", types.GroupCall),
}
types.FunctionalAddress = record {
    required(1, "organisation", number(1, 0, 250)),
    required(2, "function", number(1, 0, 255)),
}
types.Recipient = choice {
    required(1, "address", types.Address),
    required(2, "group", number(2, 0, 4095)),
    required(3, "functional", types.FunctionalAddress),
}
types.StatusContent = choice {
    required(1, "code", number(1, 0, 255)),
    required(2, "text", types.Text),
}
message(0x01, "DCS_INTERFACE_REQ", {
    required(3, "version", number(1, 0, 255)),
    optional(4, "circuits", types.SocketAddress),
    optional(5, "epoch", number(4, 0, 4294967295)),
})
message(0x02, "DCS_CONFIGURATION_REQ", {
    required(3, "query", types.ConfigQuery),
})
message(0x03, "DCS_CONFIGURATION_UPDATE_REQ", {
    required(3, "trunk", number(2, 1, 65535)),
    repeated(4, "gates", number(2, 1, 65535)),
})
message(0x04, "DCS_AG_RESET", {
    required(1, "gate", number(2, 1, 65535)),
})
message(0x05, "DCS_CONFIG", {
    optional(1, "gate", number(2, 1, 65535)),
    optional(3, "trunk", number(2, 1, 65535)),
    optional(4, "monitoring", types.Flag),
    optional(5, "incoming_calls", types.Flag),
    optional(6, "incoming_sms", types.Flag),
})
message(0x06, "DCS_PTT_PRIORITY_CHANGE_REQ", {
    required(1, "gate", number(2, 1, 65535)),
    required(3, "priority", number(1, 0, 15)),
})
message(0x07, "DCS_SET_MANUAL_KEY", {
    required(1, "gate", number(2, 1, 65535)),
    required(3, "modifier", number(4, 0, 4294967295)),
})
message(0x08, "DCS_USE_MANUAL_KEY", {
    required(1, "gate", number(2, 1, 65535)),
    required(3, "on", types.Flag),
})
message(0x09, "DCS_FORWARD_REQ", {
    required(1, "gate", number(2, 1, 65535)),
    optional(3, "host", types.Address),
})
message(0x0a, "DCS_SORTED_LIST_REQ", {
    required(3, "trunk", number(2, 1, 65535)),
    required(4, "class", types.ListClass),
})
message(0x0b, "DCS_SORTED_LIST_IND", {
    required(3, "trunk", number(2, 1, 65535)),
    repeated(4, "groups", number(2, 0, 4095)),
})
message(0x0c, "DCS_OUTGOING_SETUP", {
    required(1, "gate", number(2, 1, 65535)),
    repeated(3, "called", types.Address),
    optional(4, "subaddress", types.Digits),
    required(5, "priority", types.CallPriority),
    required(6, "silent", types.Flag),
})
message(0x0d, "DCS_TONE", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
    required(3, "tone", types.Tone),
})
message(0x0e, "DCS_CALL_ANSWER", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
})
message(0x0f, "DCS_WITHDRAWAL", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
})
message(0x10, "DCS_REMOTE_CALL_CLEARING", {
    required(1, "gate", number(2, 1, 65535)),
    required(3, "caller", types.Address),
})
message(0x11, "DCS_REMOTE_PTT_REQ", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
    required(3, "target", types.Address),
    required(4, "seconds", number(1, 0, 255)),
})
message(0x12, "DCS_TRANSFER", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
    required(3, "to", types.Address),
    optional(4, "subaddress", types.Digits),
})
message(0x13, "DCS_INTRUSION", {
    required(1, "gate", number(2, 1, 65535)),
    required(3, "caller", types.Address),
})
message(0x14, "DCS_MOCH_SETUP", {
    required(1, "gate", number(2, 1, 65535)),
    required(3, "channel", number(1, 1, 254)),
    required(4, "priority", types.CallPriority),
    repeated(5, "groups", number(2, 0, 4095)),
})
message(0x15, "DCS_MOCH_RELEASE", {
    required(1, "gate", number(2, 1, 65535)),
    required(3, "channel", number(1, 1, 254)),
})
message(0x16, "DCS_DEFAULT_CALL_ENTER", {
    required(1, "gate", number(2, 1, 65535)),
    required(3, "call", types.DefaultCall),
})
message(0x17, "DCS_DEFAULT_CALL_RESP", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
})
message(0x18, "DCS_DEFAULT_CALL_WITHDRAWAL", {
    required(1, "gate", number(2, 1, 65535)),
    optional(2, "reference", number(1, 1, 255)),
})
message(0x19, "DCS_EMERGENCY_SETUP_ACK", {
    required(1, "gate", number(2, 1, 65535)),
    required(3, "address", types.Address),
    required(4, "cell", number(2, 0, 2047)),
    required(5, "organisation", number(1, 0, 250)),
    required(6, "accept", types.Flag),
})
message(0x1a, "DCS_ECH_SETUP", {
    required(1, "gate", number(2, 1, 65535)),
    required(3, "cell", number(2, 0, 2047)),
})
message(0x1b, "DCS_ECH_RELEASE", {
    required(1, "gate", number(2, 1, 65535)),
    required(3, "cell", number(2, 0, 2047)),
})
message(0x1c, "DCS_MODIFY_DEFAULT_CALL", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
    repeated(3, "calls", types.GroupCall),
})
message(0x1d, "DCS_SCAN_RESUME", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
})
message(0x1e, "DCS_FALLBACK_MOCH_ENTER", {
    required(1, "gate", number(2, 1, 65535)),
})
message(0x1f, "DCS_STATUS_REQ", {
    required(1, "gate", number(2, 1, 65535)),
    required(3, "message", number(2, 0, 65535)),
    required(4, "application", number(1, 0, 255)),
    required(5, "to", types.Recipient),
    required(6, "content", types.StatusContent),
    required(7, "priority", types.CallPriority),
    required(8, "must_encrypt", types.Flag),
})
message(0x81, "DAC_INTERFACE_IND", {
    required(3, "version", number(1, 0, 255)),
    optional(4, "epoch", number(4, 0, 4294967295)),
})
message(0x82, "DAC_CONFIGURATION_IND", {
    optional(3, "query", types.ConfigQuery),
    repeated(4, "objects", types.ConfigObject),
})
message(0x83, "DAC_CONFIGURATION_ACK", {
    required(3, "cause", types.Cause),
})
message(0x84, "DAC_CIPHERING_MODE", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
    required(3, "encrypted", types.Flag),
    required(4, "manual_key", types.Flag),
})
message(0x85, "DAC_FORWARD_STATE", {
    required(1, "gate", number(2, 1, 65535)),
    optional(3, "host", types.Address),
    optional(4, "failure", types.Cause),
})
message(0x86, "DAC_SORTED_LIST_IND", {
    required(3, "trunk", number(2, 1, 65535)),
    required(4, "class", types.ListClass),
    repeated(5, "entries", types.ListEntry),
})
message(0x87, "DAC_SORTED_LIST_ACK", {
    optional(3, "trunk", number(2, 1, 65535)),
    optional(4, "class", types.ListClass),
    optional(5, "failure", types.Cause),
})
message(0x88, "DAC_CALL_REFERENCE", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
    required(3, "reference_type", types.ReferenceType),
})
message(0x89, "DAC_CONNECT", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
    required(3, "priority", types.CallPriority),
    required(4, "encrypted", types.Flag),
})
message(0x8a, "DAC_END", {
    optional(1, "gate", number(2, 1, 65535)),
    optional(2, "reference", number(1, 1, 255)),
    required(3, "cause", types.Cause),
    optional(4, "request", types.Text),
})
message(0x8b, "DAC_ALERTING", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
})
message(0x8c, "DAC_INCOMING_SETUP", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
    required(3, "caller", types.Address),
    required(4, "display", types.Flag),
    optional(5, "subaddress", types.Digits),
    required(6, "priority", types.CallPriority),
    required(7, "from_pabx", types.Flag),
})
message(0x8d, "DAC_SIGNALLING_IND", {
    required(3, "trunk", number(2, 1, 65535)),
    required(4, "signalling", types.Signalling),
    required(5, "address", types.Address),
    required(6, "cell", number(2, 0, 2047)),
    required(7, "organisation", number(1, 0, 250)),
    required(8, "priority", types.CallPriority),
    required(9, "needs_reply", types.Flag),
    optional(10, "serial", number(4, 0, 4294967295)),
})
message(0x8e, "DAC_DEFAULT_CALL_IND", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
    required(3, "call", types.DefaultCall),
})
message(0x8f, "DAC_EMERGENCY_NOTIFICATION", {
    required(3, "handler", number(2, 1, 65535)),
    required(4, "cell", number(2, 0, 2047)),
    required(5, "address", types.Address),
})
message(0x90, "DAC_CRISIS_NOTIFICATION", {
    required(3, "handler", number(2, 1, 65535)),
    required(4, "channel", number(1, 1, 254)),
    required(5, "address", types.Address),
    required(6, "organisation", number(1, 0, 250)),
})
message(0x91, "DAC_STATUS_IND", {
    required(3, "trunk", number(2, 1, 65535)),
    optional(4, "from", types.Address),
    optional(5, "cell", number(2, 0, 2047)),
    required(6, "application", number(1, 0, 255)),
    required(7, "content", types.StatusContent),
    required(8, "priority", types.CallPriority),
    optional(9, "serial", number(4, 0, 4294967295)),
})
message(0x92, "DAC_STATUS_CONF", {
    required(1, "gate", number(2, 1, 65535)),
    required(3, "message", number(2, 0, 65535)),
    optional(4, "failure", types.Cause),
})
message(0x93, "DAC_AG_ACTIVATION_IND", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
    optional(3, "call", types.GroupCall),
    required(4, "active", types.Flag),
    required(5, "encrypted", types.Flag),
    optional(6, "failure", types.Cause),
})
message(0x94, "DAC_AH_ACTIVATION_IND", {
    required(3, "handler", number(2, 1, 65535)),
    required(4, "call", types.GroupCall),
    required(5, "active", types.Flag),
    required(6, "encrypted", types.Flag),
})
message(0x95, "DAC_TALKING_PARTY_ID", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
    required(3, "reception", types.Reception),
    optional(4, "address", types.Address),
    required(5, "display", types.Flag),
})
message(0x96, "DAC_PTT_REQUEST_IND", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
})
message(0x97, "DAC_PTT_RELEASE_IND", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
})
message(0x98, "DAC_TRANSMIT_IND", {
    required(1, "gate", number(2, 1, 65535)),
    required(2, "reference", number(1, 1, 255)),
    required(3, "transmitting", types.Flag),
})
-- End of the schema.

local proto = Proto("r6i3", "TETRAPOL R6-I3 (r6dc profile)")
local FAMILIES = { [0] = "normal", "request", "temporary", "persistent" }
local UNSIGNED = { [1] = ProtoField.uint8, [2] = ProtoField.uint16, [4] = ProtoField.uint32 }

local registered = {}
local function field(make, path, label, ...)
    registered[#registered + 1] = make("r6i3." .. path, label, ...)
    return registered[#registered]
end

local common = {
    length = field(ProtoField.uint32, "length", "length"),
    code = field(ProtoField.uint8, "code", "code", base.HEX, message_names),
    name = field(ProtoField.string, "name", "name"),
    gate = field(ProtoField.uint16, "gate", "gate"),
    reference = field(ProtoField.uint8, "reference", "reference"),
    address = field(ProtoField.uint32, "address", "address"),
    cause = field(ProtoField.uint8, "cause", "cause", base.DEC, types.Cause.names),
    family = field(ProtoField.uint8, "family", "family", base.DEC, FAMILIES, 0xc0),
    data = field(ProtoField.bytes, "data", "data"),
}
local malformed =
    ProtoExpert.new("r6i3.malformed", "Malformed frame", expert.group.MALFORMED, expert.severity.ERROR)
local unknown =
    ProtoExpert.new("r6i3.unknown", "Unknown to this version", expert.group.UNDECODED, expert.severity.WARN)

-- A type may stand in many places. A node is one place, with the field that filters it.
local function make_node(path, member)
    local kind, name = member.kind, member.name
    local node = { name = name, kind = kind, required = member.required, repeated = member.repeated }
    if kind.form == "number" then
        node.field = field(UNSIGNED[kind.bytes], path, name, base.DEC, kind.names)
    elseif kind.form == "flag" then
        node.field = field(ProtoField.bool, path, name)
    elseif kind.form == "text" or kind.form == "digits" then
        node.field = field(ProtoField.string, path, name, base.UNICODE)
    else
        node.field = field(ProtoField.none, path, name)
    end
    if kind.form == "socket" then
        node.ip = {
            [6] = field(ProtoField.ipv4, path .. ".ip", "ip"),
            [18] = field(ProtoField.ipv6, path .. ".ipv6", "ipv6"),
        }
        node.port = field(ProtoField.uint16, path .. ".port", "port")
    end
    node.children = {}
    for _, child in ipairs(kind.members or {}) do
        node.children[child.tag] = make_node(path .. "." .. child.name, child)
    end
    return node
end

local roots = {}
for _, entry in ipairs(messages) do
    local root = make_node(entry.name:lower(), entry)
    for tag, shared in ipairs { common.gate, common.reference } do
        if root.children[tag] then root.children[tag].shared = shared end
    end
    roots[entry.code] = root
end
proto.fields = registered
proto.experts = { malformed, unknown }

-- The well-formed sequences of RFC 3629.
local UTF8 = {
    "^[^\128-\255]+",
    "^[\194-\223][\128-\191]",
    "^\224[\160-\191][\128-\191]",
    "^[\225-\236\238\239][\128-\191][\128-\191]",
    "^\237[\128-\159][\128-\191]",
    "^\240[\144-\191][\128-\191][\128-\191]",
    "^[\241-\243][\128-\191][\128-\191][\128-\191]",
    "^\244[\128-\143][\128-\191][\128-\191]",
}

local function is_utf8(text)
    local done = 0
    while done < #text do
        local last
        for _, pattern in ipairs(UTF8) do
            last = last or select(2, text:find(pattern, done + 1))
        end
        if not last then return false end
        done = last
    end
    return true
end

-- What reading one frame needs: its bytes, and the words for the Info column.
local Frame = {}
Frame.__index = Frame

function Frame:fault(item, format, ...)
    item:add_proto_expert_info(malformed, format:format(...))
    self.is_malformed = true
end

function Frame:skip(tree, range, format, ...)
    tree:add(common.data, range):add_proto_expert_info(unknown, format:format(...))
end

-- Each reader takes the value of one element, and may return it for the Info column.
local readers = {}

function readers.number(frame, tree, node, range)
    local kind = node.kind
    if range:len() ~= kind.bytes then
        local item = tree:add(common.data, range)
        return frame:fault(item, "%s: its length is %d, not %d", node.name, range:len(), kind.bytes)
    end
    local item, value = tree:add(node.field, range), range:uint()
    local shared = node.shared or (kind == types.Address and common.address) or (kind == types.Cause and common.cause)
    if shared then tree:add(shared, range):set_hidden() end
    if kind == types.Cause then item:add(common.family, range) end
    if value < kind.min or value > kind.max then
        frame:fault(item, "%s: %d is not from %d to %d", node.name, value, kind.min, kind.max)
    elseif kind.names and not kind.names[value] then
        item:add_proto_expert_info(unknown, ("%s: value %d is unknown"):format(node.name, value))
    end
    return kind.names and kind.names[value] or value
end

readers.flag = readers.number

function readers.text(frame, tree, node, range)
    local text = range:len() > 0 and frame.tvb:raw(range:offset(), range:len()) or ""
    if not is_utf8(text) then
        return frame:fault(tree:add(common.data, range), "%s: the text is not UTF-8", node.name)
    end
    local item = tree:add(node.field, range, text)
    if node.kind == types.Digits and (#text > 15 or not text:find("^[0-9]+$")) then
        frame:fault(item, "%s: it is not 1 to 15 digits", node.name)
    end
end

readers.digits = readers.text

function readers.socket(frame, tree, node, range)
    local item, length = tree:add(node.field, range), range:len()
    if not node.ip[length] then
        return frame:fault(item, "%s: a socket address has 6 or 18 bytes", node.name)
    end
    item:add(node.ip[length], range:range(0, length - 2))
    item:add(node.port, range:range(length - 2, 2))
end

function readers.record(frame, tree, node, range)
    local tvb, item = frame.tvb, tree:add(node.field, range)
    local at, stop = range:offset(), range:offset() + range:len()
    local seen, known = {}, 0
    while at < stop do
        local tag, room = tvb(at, 1):uint(), stop - at - ELEMENT_HEADER
        local length = room >= 0 and tvb(at + 1, 2):uint()
        if not length or length > room then
            frame:fault(item:add(common.data, tvb(at, stop - at)), "the element with tag %d is cut short", tag)
            return
        end
        local child = node.children[tag]
        if child then
            if seen[tag] and not child.repeated then frame:fault(item, "%s stands twice", child.name) end
            known, seen[tag] = known + (seen[tag] and 0 or 1), true
            local value = readers[child.kind.form](frame, item, child, tvb(at + ELEMENT_HEADER, length))
            if value and node == frame.root and not child.repeated and not child.kind.members then
                frame.words[#frame.words + 1] = child.name .. "=" .. value
            end
        else
            frame:skip(item, tvb(at, ELEMENT_HEADER + length), "tag %d is unknown", tag)
        end
        at = at + ELEMENT_HEADER + length
    end
    if node.kind.form == "record" then
        for _, member in ipairs(node.kind.members) do
            if member.required and not seen[member.tag] then frame:fault(item, "%s is missing", member.name) end
        end
    elseif known > 1 then
        frame:fault(item, "%s holds more than one alternative", node.name)
    elseif known == 0 then
        item:add_proto_expert_info(unknown, node.name .. " holds no known alternative")
    end
end

readers.choice = readers.record

local function read_frame(frame, tree)
    local tvb = frame.tvb
    local length = tvb(0, PREFIX):uint()
    local item = tree:add(common.length, tvb(0, PREFIX))
    if length == 0 then return frame:fault(item, "the frame is empty") end
    if length > MAX_FRAME then return frame:fault(item, "a frame of %d bytes is over the limit", length) end
    if tvb:len() < PREFIX + length then
        frame.words[1] = "[not captured whole]"
        return
    end
    local code, body = tvb(PREFIX, 1), tvb(PREFIX + 1, length - 1)
    tree:add(common.code, code)
    frame.root = roots[code:uint()]
    if not frame.root then
        frame.words[1] = ("code 0x%02x"):format(code:uint())
        return frame:skip(tree, body, "%s is unknown", frame.words[1])
    end
    frame.words[1] = frame.root.name
    tree:add(common.name, code, frame.root.name):set_hidden()
    readers.record(frame, tree, frame.root, body)
end

local function dissect_frame(tvb, pinfo, tree)
    local frame = setmetatable({ tvb = tvb, words = {} }, Frame)
    local item = tree:add(proto, tvb())
    read_frame(frame, item)
    if frame.is_malformed then frame.words[#frame.words + 1] = "[malformed]" end
    local summary = table.concat(frame.words, " ")
    item:append_text(", " .. summary)
    pinfo.cols.protocol = "R6-I3"
    -- The fence keeps this summary when the next frame of the packet sets its own.
    pinfo.cols.info:set(summary .. "; ")
    pinfo.cols.info:fence()
    return tvb:len()
end

local function frame_length(tvb, _, offset)
    local length = tvb(offset, PREFIX):uint()
    -- After a length that cannot be, the next segment is the best guess at a frame's start.
    if length == 0 or length > MAX_FRAME then return tvb:reported_length_remaining(offset) end
    return PREFIX + length
end

function proto.dissector(tvb, pinfo, tree)
    dissect_tcp_pdus(tvb, tree, PREFIX, frame_length, dissect_frame)
    return tvb:len()
end

DissectorTable.get("tcp.port"):add(DEFAULT_PORT, proto)
