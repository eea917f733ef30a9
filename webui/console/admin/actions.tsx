import { Pencil, Trash2 } from "lucide-react";
import { IconButton } from "../ui/Button";
import { confirm } from "../ui/confirm";
import { common } from "../ui/strings";
import type { Column } from "../ui/Table";
import { attempt } from "../ui/toasts";
import { text } from "./strings";

interface Actions<Row> {
  name: (row: Row) => string;
  edit?: (row: Row) => void;
  /** What deleting does, for the confirmation. */
  consequence: string;
  remove: (row: Row) => Promise<unknown>;
}

/** A table's last column: edit, and delete after asking. */
export function actionsColumn<Row>({ name, edit, consequence, remove }: Actions<Row>): Column<Row> {
  async function askAndRemove(row: Row) {
    if (
      await confirm({ title: text.deleteQuestion(name(row)), body: consequence, action: common.delete, danger: true })
    )
      await attempt(remove(row));
  }
  return {
    title: common.actions,
    unseenTitle: true,
    width: `calc(${edit ? 2 : 1} * var(--control-height))`,
    cell: (row) => (
      <>
        {edit && <IconButton icon={Pencil} label={`${common.edit}: ${name(row)}`} onClick={() => edit(row)} />}
        <IconButton icon={Trash2} label={`${common.delete}: ${name(row)}`} onClick={() => void askAndRemove(row)} />
      </>
    ),
  };
}
