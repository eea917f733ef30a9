import "./history.css";
import { RefreshCw } from "lucide-react";
import { useMemo, useState } from "react";
import { useParam } from "../app/route";
import { centre } from "../centre/centre";
import { useList } from "../centre/hooks";
import { timeZone } from "../i18n/time";
import { useRight } from "../session/session";
import { IconButton } from "../ui/Button";
import { SearchField, Select, TextField } from "../ui/Field";
import { Log, type Search } from "./Log";
import { asQuery, latest, localTime, type Span } from "./period";
import { text } from "./strings";
import { Timeline } from "./Timeline";

const entries = <Key extends string>(words: Record<Key, string>) => Object.entries(words) as [Key, string][];

/** The address that an alias or a typed number stands for; nothing while it is unfinished. */
function addressOf(typed: string) {
  const digits = typed.replace(/[\s.-]/g, "");
  if (/^\d{9}$/.test(digits)) return digits;
  const alias = typed.trim().toLowerCase();
  return [...centre.getState().directory.values()].find((radio) => radio.alias.toLowerCase() === alias)?.address;
}

export function HistoryScreen() {
  const [span, setSpan] = useState<Span>("hour");
  const [period, setPeriod] = useState(() => latest("hour"));
  const [channel, setChannel] = useState(useParam("channel") ?? "");
  const [typedRadio, setTypedRadio] = useState(useParam("radio") ?? "");
  const [kind, setKind] = useState<NonNullable<Search["kind"]> | "">("");
  const [words, setWords] = useState("");
  const channels = useList("channels").map(({ id, name }) => [id, name] as const);
  const radio = addressOf(typedRadio);
  const search = useMemo<Search>(
    () => ({
      ...asQuery(period),
      channel: channel || undefined,
      radio,
      kind: kind || undefined,
      text: words.trim() || undefined,
    }),
    [period, channel, radio, kind, words],
  );
  const choose = (chosen: Span) => {
    setSpan(chosen);
    setPeriod(chosen === "other" ? { ...period, to: period.to ?? Date.now() } : latest(chosen));
  };
  const limit = (end: "from" | "to") => (
    <TextField
      type="datetime-local"
      label={`${text[end]} (${timeZone()})`}
      value={localTime(period[end] ?? period.from)}
      onChange={(value) => !Number.isNaN(Date.parse(value)) && setPeriod({ ...period, [end]: Date.parse(value) })}
    />
  );
  return (
    <div className="history">
      <div className="history-filters row wrap" role="search">
        <Select bare label={text.span} options={entries(text.spans)} value={span} onChange={choose} />
        {span === "other" && limit("from")}
        {span === "other" && limit("to")}
        <Select
          bare
          label={text.channel}
          options={[["", text.allChannels], ...channels]}
          value={channel}
          onChange={setChannel}
        />
        <Select
          bare
          label={text.kind}
          options={[["", text.allKinds], ...entries(text.kinds)]}
          value={kind}
          onChange={setKind}
        />
        <SearchField
          label={text.radio}
          aria-invalid={typedRadio !== "" && !radio}
          value={typedRadio}
          onChange={setTypedRadio}
        />
        <SearchField label={text.words} value={words} onChange={setWords} />
        <IconButton icon={RefreshCw} label={text.refresh} onClick={() => choose(span)} />
      </div>
      {useRight("replay") && <Timeline period={period} channel={search.channel} talker={radio} />}
      <Log search={search} />
    </div>
  );
}
