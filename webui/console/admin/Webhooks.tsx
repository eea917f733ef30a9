import { Check, Plus, TriangleAlert } from "lucide-react";
import { useState } from "react";
import { allPages, api, body } from "../api/client";
import { useRemote } from "../api/remote";
import type { Schemas } from "../api/types";
import { useEvents } from "../centre/hooks";
import { Badge } from "../ui/Badge";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { TextArea, TextField } from "../ui/Field";
import { Pending } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { common } from "../ui/strings";
import { type Column, Table } from "../ui/Table";
import { actionsColumn } from "./actions";
import { SecretDialog } from "./SecretDialog";
import { text } from "./strings";

type Webhook = Schemas["Webhook"];

const load = (signal: AbortSignal) => allPages((query) => api.GET("/webhooks", { params: { query }, signal }));
const words = (typed: string) => typed.split(/[\s,;]+/).filter(Boolean);

function WebhookDialog({
  webhook,
  onSaved,
  onClose,
}: {
  webhook?: Webhook;
  onSaved: (saved: Webhook) => void;
  onClose: () => void;
}) {
  const [url, setUrl] = useState(webhook?.url ?? "");
  const [types, setTypes] = useState(webhook?.types.join(", ") ?? "");
  const [channels, setChannels] = useState(webhook?.channels.join(", ") ?? "");
  const [trust, setTrust] = useState(webhook?.trust ?? "");
  async function run() {
    const sent = {
      body: { url: url.trim(), types: words(types), channels: words(channels), trust: trust.trim() || null },
    };
    onSaved(
      await body(
        webhook
          ? api.PUT("/webhooks/{id}", { ...sent, params: { path: { id: webhook.id } } })
          : api.POST("/webhooks", sent),
      ),
    );
  }
  return (
    <Dialog title={webhook?.id ?? text.addWebhook} onClose={onClose} action={{ label: common.save, run }}>
      <TextField label="URL" type="url" required value={url} onChange={setUrl} />
      <TextField
        label={text.events}
        hint={text.listHint("emergency, call.updated")}
        value={types}
        onChange={setTypes}
      />
      <TextField label={text.channels} hint={text.listHint("main-tg-101")} value={channels} onChange={setChannels} />
      <TextArea label={text.trust} hint={text.trustHint} rows={2} value={trust} onChange={setTrust} />
    </Dialog>
  );
}

function Delivery({ webhook: { failures, error } }: { webhook: Webhook }) {
  if (failures === 0)
    return (
      <Badge tone="good" icon={Check}>
        {text.delivering}
      </Badge>
    );
  return (
    <span title={error ?? undefined}>
      <Badge tone="bad" icon={TriangleAlert}>
        {text.failing}
      </Badge>{" "}
      {error}
    </span>
  );
}

export function Webhooks() {
  const webhooks = useRemote(load);
  useEvents(({ type }) => type.startsWith("alarm.") && webhooks.reload());
  const [editing, setEditing] = useState<{ webhook?: Webhook } | null>(null);
  const [secret, setSecret] = useState<string>();
  const columns: Column<Webhook>[] = [
    { title: "URL", width: "minmax(8rem, 2fr)", cell: ({ url }) => <bdi title={url}>{url}</bdi> },
    { title: text.events, cell: ({ types }) => types.join(", ") || text.all },
    { title: text.channels, cell: ({ channels }) => channels.join(", ") || text.all },
    { title: text.delivery, width: "minmax(8rem, 2fr)", cell: (webhook) => <Delivery webhook={webhook} /> },
    actionsColumn<Webhook>({
      name: ({ url }) => url,
      edit: (webhook) => setEditing({ webhook }),
      consequence: text.deleteWebhook,
      remove: ({ id }) => api.DELETE("/webhooks/{id}", { params: { path: { id } } }).then(webhooks.reload),
    }),
  ];
  function saved(webhook: Webhook) {
    setEditing(null);
    setSecret(webhook.secret);
    webhooks.reload();
  }
  return (
    <Panel
      flush
      title={text.sections.webhooks}
      tools={
        <Button icon={Plus} look="primary" onClick={() => setEditing({})}>
          {text.addWebhook}
        </Button>
      }
    >
      <Table
        label={text.sections.webhooks}
        columns={columns}
        rows={webhooks.data ?? []}
        rowKey={({ id }) => id}
        empty={<Pending of={webhooks}>{text.noWebhooks}</Pending>}
      />
      {editing && <WebhookDialog {...editing} onSaved={saved} onClose={() => setEditing(null)} />}
      {secret !== undefined && <SecretDialog secret={secret} onClose={() => setSecret(undefined)} />}
    </Panel>
  );
}
