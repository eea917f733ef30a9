import "./channels.css";
import { ArrowLeftToLine, AudioLines, LayoutGrid, ListChecks, Pencil, Plus, Trash2 } from "lucide-react";
import { useState } from "react";
import { useStore } from "zustand";
import { useDesk } from "../app/context";
import { useCentre } from "../centre/hooks";
import { isStanding } from "../position/routing";
import { preference, usePreference } from "../session/preferences";
import { useRight } from "../session/session";
import { Button } from "../ui/Button";
import { confirm } from "../ui/confirm";
import { Dialog } from "../ui/Dialog";
import { TextField } from "../ui/Field";
import { Menu } from "../ui/Menu";
import { Empty } from "../ui/Notice";
import { common } from "../ui/strings";
import { Tabs } from "../ui/Tabs";
import { Arranger } from "./Arranger";
import { Dock } from "./Dock";
import { moved, type Page, parsePages, unusedId, withPage } from "./pages";
import { Picker } from "./Picker";
import { setUp, SetUpDialog } from "./SetUp";
import { text } from "./strings";
import { Tile } from "./Tile";

const arranged = preference("pages", parsePages);
const openPage = preference("page", (stored) => (typeof stored === "string" ? stored : ""));

const KINDS = ["patch", "merge", "open_channel", "broadcast", "crisis", "emergency", "scan", "intercom"] as const;

/** Until the user arranges them, there is one page of every talkgroup. */
function usePages() {
  const stored = usePreference(arranged);
  const all = useCentre(({ channels }) =>
    [...channels.values()].filter(({ kind }) => kind === "talkgroup").map(({ id }) => id),
  );
  const first = stored[0] ?? { id: "1", name: text.pages.first, tiles: all };
  const pages = stored.length > 0 ? stored : [first];
  const open = usePreference(openPage);
  return { pages, page: pages.find(({ id }) => id === open) ?? first };
}

function PageTab({ page: { name, tiles } }: { page: Page }) {
  const busy = useCentre(({ channels }) => tiles.some((id) => channels.get(id)?.receiving));
  return (
    <span className="page-tab" data-busy={busy}>
      <bdi className="clip">{name}</bdi>
      <AudioLines role="img" aria-hidden={!busy} aria-label={text.activity.receiving} />
    </span>
  );
}

function PageDialog({ page, onSave, onClose }: { page: Page; onSave: (page: Page) => void; onClose: () => void }) {
  const [name, setName] = useState(page.name);
  const [tiles, setTiles] = useState(page.tiles);
  const options = useCentre(({ channels }) => [...channels.values()].filter(isStanding).map(({ id }) => id));
  const action = {
    label: common.save,
    disabled: name.trim() === "",
    run: () => onSave({ ...page, name: name.trim(), tiles }),
  };
  return (
    <Dialog title={page.name === "" ? text.pages.add : text.pages.edit} onClose={onClose} action={action}>
      <TextField label={common.name} value={name} maxLength={40} onChange={setName} />
      <Picker label={text.title} options={options} value={tiles} onChange={setTiles} />
    </Dialog>
  );
}

function MultiSelect() {
  const { state } = useDesk().voice;
  const adding = useStore(state, ({ adding }) => adding);
  return (
    <Button icon={ListChecks} aria-pressed={adding} onClick={() => state.setState({ adding: !adding })}>
      {text.multiSelect}
    </Button>
  );
}

export function ChannelBoard() {
  const { pages, page } = usePages();
  const [arranging, setArranging] = useState(false);
  const [editing, setEditing] = useState<Page | null>(null);
  const tiles = useCentre(({ channels }) => page.tiles.filter((id) => channels.has(id)));
  const anyChannel = useCentre(({ channels }) => channels.size > 0);

  function save(changed: Page) {
    arranged.set(withPage(pages, changed));
    openPage.set(changed.id);
  }
  async function remove() {
    const question = { title: text.pages.remove, body: page.name, action: common.delete, danger: true };
    if (await confirm(question)) arranged.set(pages.filter((other) => other !== page));
  }
  const pageItems = [
    { label: text.pages.add, icon: Plus, run: () => setEditing({ id: unusedId(pages), name: "", tiles: [] }) },
    { label: text.pages.edit, icon: Pencil, run: () => setEditing(page) },
    { label: text.pages.arrange, icon: LayoutGrid, run: () => setArranging(true) },
    page !== pages[0] && {
      label: text.pages.toFront,
      icon: ArrowLeftToLine,
      run: () => arranged.set(moved(pages, page, pages[0])),
    },
    pages.length > 1 && { label: text.pages.remove, icon: Trash2, danger: true, run: remove },
  ];

  return (
    <div className="channel-board">
      <section className="panel" aria-label={text.title}>
        <div className="channel-tools">
          <Tabs
            label={text.pages.title}
            tabs={pages.map((it) => [it.id, <PageTab key={it.id} page={it} />])}
            value={page.id}
            onChange={openPage.set}
          />
          <Menu label={text.pages.title} icon={LayoutGrid} items={pageItems} />
          <span className="grow" />
          <MultiSelect />
          {useRight("dispatch") && (
            <Menu
              label={text.setUp}
              icon={Plus}
              items={KINDS.map((kind) => ({ label: text.kinds[kind], run: () => setUp({ kind }) }))}
            >
              {text.setUp}
            </Menu>
          )}
        </div>
        {arranging && (
          <div className="channel-hint">
            <p className="grow">{text.pages.hint}</p>
            <Button look="primary" onClick={() => setArranging(false)}>
              {common.close}
            </Button>
          </div>
        )}
        <div className="panel-body">
          {tiles.length === 0 && (
            <Empty>
              {anyChannel ? text.pages.empty : text.pages.waiting}
              {anyChannel && <Button onClick={() => setEditing(page)}>{text.pages.edit}</Button>}
            </Empty>
          )}
          <div className="tiles">
            {arranging ? (
              <Arranger
                tiles={tiles}
                onMove={(id, target) => save({ ...page, tiles: moved(page.tiles, id, target) })}
                onRemove={(id) => save({ ...page, tiles: page.tiles.filter((other) => other !== id) })}
              />
            ) : (
              tiles.map((id) => <Tile key={id} id={id} />)
            )}
          </div>
        </div>
      </section>
      <Dock onPages={new Set(pages.flatMap((it) => it.tiles))} />
      {editing && <PageDialog page={editing} onSave={save} onClose={() => setEditing(null)} />}
      <SetUpDialog />
    </div>
  );
}
