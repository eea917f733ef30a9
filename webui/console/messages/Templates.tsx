import { NotebookText, Pencil } from "lucide-react";
import { useState } from "react";
import { preference, usePreference } from "../session/preferences";
import { Dialog } from "../ui/Dialog";
import { TextArea } from "../ui/Field";
import { Menu } from "../ui/Menu";
import { common } from "../ui/strings";
import { text } from "./strings";

/** Null until the user has their own. */
const templates = preference("templates", (stored) =>
  Array.isArray(stored) ? stored.filter((line): line is string => typeof line === "string") : null,
);

const linesOf = (typed: string) => [...new Set(typed.split("\n").map((line) => line.trim()))].filter(Boolean);

export function Templates({ onChoose }: { onChoose: (template: string) => void }) {
  const lines = usePreference(templates) ?? Object.values(text.starters);
  const [editing, setEditing] = useState<string | null>(null);
  return (
    <>
      <Menu
        label={text.templates}
        icon={NotebookText}
        items={[
          ...lines.map((line) => ({ label: line, run: () => onChoose(line) })),
          { label: text.editTemplates, icon: Pencil, run: () => setEditing(lines.join("\n")) },
        ]}
      >
        {text.templates}
      </Menu>
      {editing !== null && (
        <Dialog
          title={text.editTemplates}
          onClose={() => setEditing(null)}
          action={{ label: common.save, run: () => templates.set(linesOf(editing)) }}
        >
          <TextArea label={text.onePerLine} rows={10} maxLength={8000} value={editing} onChange={setEditing} />
        </Dialog>
      )}
    </>
  );
}
