import { Download } from "lucide-react";
import { memo, useCallback } from "react";
import { api, body, download } from "../api/client";
import { useRemote } from "../api/remote";
import type { Schemas } from "../api/types";
import { useEvents } from "../centre/hooks";
import { formatDayAndTime, formatSeconds, formatTime } from "../i18n/time";
import { useRight } from "../session/session";
import { IconButton } from "../ui/Button";
import { Pending } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { attempt } from "../ui/toasts";
import { asQuery, type Period, queryString } from "./period";
import { useReplay } from "./replay";
import { text } from "./strings";

type Recording = Schemas["Recording"];

const MOST_SHOWN = 300;

interface TimelineProps {
  period: Period;
  channel: string | undefined;
  talker: string | undefined;
}

/** One lane for each channel. A strip shows when it was busy; below it, the transmissions stand side by side. */
export function Timeline({ period, channel, talker }: TimelineProps) {
  const load = useCallback(
    async (signal: AbortSignal) => {
      const query = { ...asQuery(period), channel, talker, limit: MOST_SHOWN };
      const page = await body(api.GET("/recordings", { params: { query }, signal }));
      return { ...page, end: period.to ?? Date.now() };
    },
    [period, channel, talker],
  );
  const found = useRemote(load);
  useEvents(({ type }) => {
    if (type === "recording.created" && period.to === undefined && !found.loading) found.reload();
  });
  const lanes = new Map<string, Recording[]>();
  for (const recording of found.data?.items ?? []) {
    lanes.set(recording.channel, [...(lanes.get(recording.channel) ?? []), recording]);
  }
  const end = found.data?.end ?? period.from;
  const tools = <span className="muted figures">{`${formatDayAndTime(period.from)} – ${formatDayAndTime(end)}`}</span>;
  return (
    <Panel title={text.timeline} tools={tools} className="history-timeline">
      {lanes.size === 0 && <Pending of={found}>{text.silence}</Pending>}
      {found.data?.next && <p className="muted">{text.truncated}</p>}
      {[...lanes]
        .sort(([one], [other]) => one.localeCompare(other))
        .map(([id, recordings]) => (
          <Lane key={id} channel={id} recordings={recordings} from={period.from} to={end} />
        ))}
    </Panel>
  );
}

function Lane({
  channel,
  recordings,
  from,
  to,
}: {
  channel: string;
  recordings: Recording[];
  from: number;
  to: number;
}) {
  const name = recordings[0]?.channel_name ?? recordings[0]?.alias ?? channel;
  const mayExport = useRight("export");
  const share = (time: string) => (1000 * (Date.parse(time) - from)) / Math.max(1, to - from);
  const save = () => {
    const query = queryString({ ...asQuery({ from, to }), channel, gaps: "shorten" });
    return attempt(download(`recordings/export?${query}`, `${channel}.wav`));
  };
  return (
    <div className="history-lane" role="group" aria-label={name}>
      <div className="row">
        <bdi className="grow clip">{name}</bdi>
        {mayExport && <IconButton look="quiet" icon={Download} label={text.saveAudio} onClick={() => void save()} />}
      </div>
      <div className="history-track">
        <svg className="history-strip" viewBox="0 0 1000 1" preserveAspectRatio="none" aria-hidden>
          {recordings.map(({ id, started, ended }) => (
            <rect key={id} x={share(started)} width={Math.max(1.5, share(ended) - share(started))} height={1} />
          ))}
        </svg>
        <div className="history-waves">
          {recordings.map((recording) => (
            <Wave key={recording.id} recording={recording} />
          ))}
        </div>
      </div>
    </div>
  );
}

const Wave = memo(function Wave({
  recording: { id, peaks, alias, talker, started, seconds },
}: {
  recording: Recording;
}) {
  const { playing, toggle } = useReplay(id);
  const loudest = Math.max(1, ...peaks);
  const bars = peaks
    .map((peak, place) => `M${place + 0.5} ${-peak / loudest - 0.03}V${peak / loudest + 0.03}`)
    .join("");
  return (
    <button className="history-wave" aria-pressed={playing} title={playing ? text.stop : text.play} onClick={toggle}>
      <svg viewBox={`0 -1 ${Math.max(1, peaks.length)} 2`} preserveAspectRatio="none" aria-hidden>
        <path d={bars} />
      </svg>
      <bdi className="clip">{alias ?? talker ?? "–"}</bdi>
      <span className="muted figures">{`${formatTime(started)} · ${formatSeconds(seconds)}`}</span>
    </button>
  );
});
