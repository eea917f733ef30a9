import "./admin.css";
import { go, useParam } from "../app/route";
import { hasRight, session, useUser } from "../session/session";
import { Tabs } from "../ui/Tabs";
import { Tokens, Users } from "./Accounts";
import { Audit } from "./Audit";
import { Directory } from "./Directory";
import { StatusTables } from "./StatusTables";
import { text } from "./strings";
import { Webhooks } from "./Webhooks";

const SECTIONS = [
  { id: "users", right: "manage_accounts", View: Users },
  { id: "tokens", right: "manage_accounts", View: Tokens },
  { id: "directory", right: "manage_fleet", View: Directory },
  { id: "statuses", right: "manage_fleet", View: StatusTables },
  { id: "audit", right: "audit", View: Audit },
  { id: "webhooks", right: "manage_system", View: Webhooks },
] as const;

const offered = () =>
  SECTIONS.filter(
    ({ id, right }) => hasRight(right) && (id !== "webhooks" || session.getState().user?.organisations === "all"),
  );

export const mayAdminister = () => offered().length > 0;

export function AdminScreen() {
  useUser();
  const sections = offered();
  const wanted = useParam("section");
  const current = sections.find(({ id }) => id === wanted) ?? sections[0];
  if (!current) return null;
  return (
    <div className="admin">
      <Tabs
        label={text.title}
        tabs={sections.map(({ id }) => [id, text.sections[id]] as const)}
        value={current.id}
        onChange={(section) => go("admin", { section })}
      />
      <current.View />
    </div>
  );
}
