import { OctagonAlert, TriangleAlert } from "lucide-react";
import { useState } from "react";
import { useList } from "../centre/hooks";
import { Badge } from "../ui/Badge";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { Empty } from "../ui/Notice";
import { Time } from "../ui/Time";
import { text } from "./strings";

const LOOKS = {
  critical: { tone: "bad", icon: OctagonAlert },
  warning: { tone: "warn", icon: TriangleAlert },
} as const;

/** The centre's standing faults: their number in the header, and their list on demand. */
export function Alarms() {
  const [open, setOpen] = useState(false);
  const alarms = useList("alarms").toSorted(
    (a, b) => a.severity.localeCompare(b.severity) || Date.parse(b.raised) - Date.parse(a.raised),
  );
  const worst = alarms[0] && LOOKS[alarms[0].severity];
  return (
    <>
      {worst && (
        <Button className="alarm-count" data-tone={worst.tone} icon={worst.icon} onClick={() => setOpen(true)}>
          {text.alarms(alarms.length)}
        </Button>
      )}
      {open && (
        <Dialog wide title={text.alarmsTitle} onClose={() => setOpen(false)}>
          {alarms.length === 0 && <Empty>{text.noAlarms}</Empty>}
          <ul className="stack">
            {alarms.map(({ id, severity, detail, raised }) => (
              <li key={id} className="card row">
                <Badge {...LOOKS[severity]}>{text.severity[severity]}</Badge>
                <p className="grow">{detail}</p>
                <Time at={raised} />
              </li>
            ))}
          </ul>
        </Dialog>
      )}
    </>
  );
}
