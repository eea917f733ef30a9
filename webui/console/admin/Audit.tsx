import { RefreshCw, ShieldCheck } from "lucide-react";
import { useState } from "react";
import { api } from "../api/client";
import { usePages } from "../api/remote";
import type { Schemas } from "../api/types";
import { formatNumber } from "../i18n/strings";
import { formatInstant } from "../i18n/time";
import { useUser } from "../session/session";
import { Badge } from "../ui/Badge";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { Pending } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { common } from "../ui/strings";
import { type Column, Table } from "../ui/Table";
import { Time } from "../ui/Time";
import { attempt } from "../ui/toasts";
import { text } from "./strings";

type Entry = Schemas["AuditEntry"];

const load = (cursor: string | undefined, signal: AbortSignal) =>
  api.GET("/audit", { params: { query: { cursor } }, signal });

function Outcome({ entry: { details } }: { entry: Entry }) {
  const { status } = details;
  if (typeof status !== "number") return null;
  return status < 400 ? (
    <span className="muted">{text.done}</span>
  ) : (
    <Badge tone="bad">
      {text.refused} {status}
    </Badge>
  );
}

export function Audit() {
  const log = usePages(load);
  const mayVerify = useUser()?.organisations === "all";
  const [verdict, setVerdict] = useState<Schemas["AuditVerdict"]>();
  const [open, setOpen] = useState<Entry | null>(null);
  const verify = async () => setVerdict((await attempt(api.GET("/audit/verify")))?.data);
  const columns: Column<Entry>[] = [
    { title: common.time, width: "8rem", cell: ({ time }) => <Time at={time} /> },
    { title: text.who, cell: ({ by }) => <bdi>{by ?? "–"}</bdi> },
    { title: text.what, width: "minmax(10rem, 3fr)", cell: ({ action }) => <code>{action}</code> },
    { title: text.outcome, width: "7.5rem", cell: (entry) => <Outcome entry={entry} /> },
    { title: text.from, cell: ({ from }) => <span className="muted">{from}</span> },
  ];
  const tools = (
    <>
      <Button icon={RefreshCw} onClick={log.reload}>
        {text.refresh}
      </Button>
      {mayVerify && (
        <Button icon={ShieldCheck} onClick={() => void verify()}>
          {text.verify}
        </Button>
      )}
    </>
  );
  return (
    <Panel flush title={text.sections.audit} tools={tools}>
      {verdict && (
        <p className="admin-note" role="status" data-tone={verdict.fault ? "bad" : "good"}>
          {verdict.fault ? (
            `${text.unsound} ${verdict.fault}`
          ) : (
            <>
              {text.sound(formatNumber(verdict.entries))} <code>{verdict.head}</code>
            </>
          )}
        </p>
      )}
      <Table
        label={text.sections.audit}
        columns={columns}
        rows={log.data ?? []}
        rowKey={({ seq }) => seq}
        onOpen={setOpen}
        onEnd={log.more}
        empty={<Pending of={log}>{text.noAudit}</Pending>}
      />
      {log.data && log.error !== null && <Pending of={log} />}
      {open && (
        <Dialog wide title={open.action} onClose={() => setOpen(null)}>
          <p>{[`#${open.seq}`, formatInstant(open.time), open.by, open.from].filter(Boolean).join(" · ")}</p>
          <pre className="admin-secret" tabIndex={0}>
            {JSON.stringify(open.details, null, 2)}
          </pre>
        </Dialog>
      )}
    </Panel>
  );
}
