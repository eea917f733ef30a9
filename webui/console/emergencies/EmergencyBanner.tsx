import "./emergencies.css";
import { useList } from "../centre/hooks";
import { formatNumber } from "../i18n/strings";
import { byUrgency } from "./alarm";
import { EmergencyRow } from "./EmergencyRow";
import { text } from "./strings";

/** The rest move up as these are dealt with. */
const MOST_SHOWN = 50;

export function EmergencyBanner() {
  const open = useList("emergencies").toSorted(byUrgency);
  return (
    <>
      {open.length > 2 && <p className="emergency-total">{text.several(formatNumber(open.length))}</p>}
      {open.slice(0, MOST_SHOWN).map((emergency) => (
        <EmergencyRow key={emergency.id} emergency={emergency} />
      ))}
    </>
  );
}
