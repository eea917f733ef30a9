import { Link2, Pencil, X } from "lucide-react";
import { useStore } from "zustand";
import { api } from "../api/client";
import type { Patch } from "../api/types";
import { useDesk } from "../app/context";
import { useCentre, useList } from "../centre/hooks";
import { useRight } from "../session/session";
import { Badge } from "../ui/Badge";
import { Button, IconButton } from "../ui/Button";
import { Panel } from "../ui/Panel";
import { common } from "../ui/strings";
import { attempt } from "../ui/toasts";
import { useNames, useOwnPosition } from "./names";
import { setUp } from "./SetUp";
import { text } from "./strings";
import { confirmEnd, Tile } from "./Tile";

function PatchCard({ patch }: { patch: Patch }) {
  const { router } = useDesk().voice;
  const { id, channels, waiting, suspended } = patch;
  const names = useNames(channels);
  const title = patch.name ?? text.kinds.patch;
  async function end() {
    if (await confirmEnd(title)) await attempt(api.DELETE("/patches/{id}", { params: { path: { id } } }));
  }
  return (
    <article className="tile" aria-label={title}>
      <div className="tile-row">
        <Button
          className="tile-name"
          look="quiet"
          icon={Link2}
          aria-label={`${text.select} ${title}`}
          onClick={() => router.select(...channels)}
        >
          <bdi className="clip">{title}</bdi>
        </Button>
        {useRight("dispatch") && (
          <>
            <IconButton icon={Pencil} label={common.edit} onClick={() => setUp({ kind: "patch", existing: patch })} />
            <IconButton icon={X} label={text.end} onClick={() => void end()} />
          </>
        )}
      </div>
      <ul className="patch-members">
        {channels.map((member, index) => {
          const fault = suspended.includes(member) ? text.suspended : waiting.includes(member) && text.noGate;
          return (
            <li key={member}>
              <Badge tone={fault ? "warn" : "neutral"}>
                <bdi className="clip">{names[index]}</bdi>
                {fault && ` (${fault})`}
              </Badge>
            </li>
          );
        })}
      </ul>
    </article>
  );
}

/** Under every page: what was set up for an incident, and whatever is heard without a tile on any page. */
export function Dock({ onPages }: { onPages: Set<string> }) {
  const listening = useStore(useDesk().voice.router.state, (state) => state.listening);
  const own = useOwnPosition();
  const patches = useList("patches");
  const tiles = useCentre(({ channels, intercoms }) =>
    [
      ...[...intercoms.values()].filter(({ positions }) => own !== null && positions.includes(own)),
      ...[...channels.values()].filter(
        ({ id, kind }) => !onPages.has(id) && (kind !== "talkgroup" || listening.includes(id)),
      ),
    ].map(({ id }) => id),
  );
  if (tiles.length + patches.length === 0) return null;
  return (
    <Panel title={text.dock} className="channel-dock">
      <div className="tiles">
        {tiles.map((id) => (
          <Tile key={id} id={id} />
        ))}
        {patches.map((patch) => (
          <PatchCard key={patch.id} patch={patch} />
        ))}
      </div>
    </Panel>
  );
}
