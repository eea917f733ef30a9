import { Plus } from "lucide-react";
import { useState } from "react";
import { allPages, api, body } from "../api/client";
import { useRemote } from "../api/remote";
import type { Schemas } from "../api/types";
import { timeZone } from "../i18n/time";
import { useUser } from "../session/session";
import { text as sessionText } from "../session/strings";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { TextField } from "../ui/Field";
import { Pending } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { common } from "../ui/strings";
import { type Column, Table } from "../ui/Table";
import { Time } from "../ui/Time";
import { actionsColumn } from "./actions";
import { useOrganisations } from "./organisations";
import { SecretDialog } from "./SecretDialog";
import { text } from "./strings";
import type { Terms } from "./terms";
import { TermsFields } from "./TermsFields";

type Account = Schemas["Account"];

const loadUsers = (signal: AbortSignal) => allPages((query) => api.GET("/users", { params: { query }, signal }));
const loadTokens = (signal: AbortSignal) => allPages((query) => api.GET("/tokens", { params: { query }, signal }));
const nameOf = ({ name }: Account) => name;

function useColumns(): Column<Account>[] {
  const organisations = useOrganisations();
  const titled = (words: string) => <bdi title={words}>{words}</bdi>;
  return [
    { title: common.name, cell: ({ name }) => <strong>{titled(name)}</strong> },
    { title: text.role, cell: ({ role }) => text.roles[role] },
    {
      title: text.organisations,
      cell: ({ organisations: own }) => titled(own === "all" ? text.all : own.map(organisations.nameOf).join(", ")),
    },
    {
      title: text.exceptions,
      width: "minmax(6rem, 2fr)",
      cell: ({ allow, deny }) =>
        titled(
          [...allow.map((right) => `+ ${text.rights[right]}`), ...deny.map((right) => `− ${text.rights[right]}`)].join(
            ", ",
          ),
        ),
    },
  ];
}

function useTerms(account?: Account) {
  const own = useUser()?.organisations ?? [];
  const { role = "dispatcher", allow = [], deny = [], organisations = own } = account ?? {};
  return useState<Terms>({ role, allow, deny, organisations });
}

function UserDialog({ user, onSaved, onClose }: { user?: Account; onSaved: () => void; onClose: () => void }) {
  const [name, setName] = useState(user?.name ?? "");
  const [password, setPassword] = useState("");
  const [terms, setTerms] = useTerms(user);
  async function run() {
    if (user)
      await api.PATCH("/users/{name}", {
        params: { path: { name } },
        body: { ...terms, password: password || undefined },
      });
    else await api.POST("/users", { body: { ...terms, name: name.trim(), password } });
    onSaved();
  }
  return (
    <Dialog wide title={user?.name ?? text.addUser} onClose={onClose} action={{ label: common.save, run }}>
      <div className="admin-pair">
        <TextField label={sessionText.name} required disabled={!!user} value={name} onChange={setName} />
        <TextField
          label={sessionText.password}
          hint={user ? text.keepPassword : text.passwordLength}
          type="password"
          autoComplete="new-password"
          required={!user}
          value={password}
          onChange={setPassword}
        />
      </div>
      <TermsFields terms={terms} onChange={setTerms} />
    </Dialog>
  );
}

export function Users() {
  const users = useRemote(loadUsers);
  const [editing, setEditing] = useState<{ user?: Account } | null>(null);
  const actions = actionsColumn({
    name: nameOf,
    edit: (user) => setEditing({ user }),
    consequence: text.deleteAccount,
    remove: ({ name }) => api.DELETE("/users/{name}", { params: { path: { name } } }).then(users.reload),
  });
  return (
    <Panel
      flush
      title={text.sections.users}
      tools={
        <Button icon={Plus} look="primary" onClick={() => setEditing({})}>
          {text.addUser}
        </Button>
      }
    >
      <Table
        label={text.sections.users}
        columns={[...useColumns(), actions]}
        rows={users.data ?? []}
        rowKey={nameOf}
        empty={<Pending of={users}>{text.noUsers}</Pending>}
      />
      {editing && <UserDialog {...editing} onSaved={users.reload} onClose={() => setEditing(null)} />}
    </Panel>
  );
}

function TokenDialog({ onIssued, onClose }: { onIssued: (secret: string) => void; onClose: () => void }) {
  const [name, setName] = useState("");
  const [until, setUntil] = useState("");
  const [terms, setTerms] = useTerms();
  async function run() {
    const expires = until ? new Date(until).toISOString() : undefined;
    onIssued((await body(api.POST("/tokens", { body: { ...terms, name: name.trim(), expires } }))).token);
  }
  return (
    <Dialog wide title={text.addToken} onClose={onClose} action={{ label: common.save, run }}>
      <div className="admin-pair">
        <TextField label={common.name} required value={name} onChange={setName} />
        <TextField
          label={text.expires}
          hint={text.expiresHint(timeZone())}
          type="datetime-local"
          value={until}
          onChange={setUntil}
        />
      </div>
      <TermsFields terms={terms} onChange={setTerms} />
    </Dialog>
  );
}

export function Tokens() {
  const tokens = useRemote(loadTokens);
  const [adding, setAdding] = useState(false);
  const [secret, setSecret] = useState<string | null>(null);
  const columns: Column<Account>[] = [
    ...useColumns(),
    { title: text.expires, width: "10rem", cell: ({ expires }) => (expires ? <Time at={expires} /> : text.never) },
    actionsColumn({
      name: nameOf,
      consequence: text.deleteAccount,
      remove: ({ name }) => api.DELETE("/tokens/{name}", { params: { path: { name } } }).then(tokens.reload),
    }),
  ];
  function show(secret: string) {
    setAdding(false);
    setSecret(secret);
    tokens.reload();
  }
  return (
    <Panel
      flush
      title={text.sections.tokens}
      tools={
        <Button icon={Plus} look="primary" onClick={() => setAdding(true)}>
          {text.addToken}
        </Button>
      }
    >
      <Table
        label={text.sections.tokens}
        columns={columns}
        rows={tokens.data ?? []}
        rowKey={nameOf}
        empty={<Pending of={tokens}>{text.noTokens}</Pending>}
      />
      {adding && <TokenDialog onIssued={show} onClose={() => setAdding(false)} />}
      {secret !== null && <SecretDialog secret={secret} onClose={() => setSecret(null)} />}
    </Panel>
  );
}
