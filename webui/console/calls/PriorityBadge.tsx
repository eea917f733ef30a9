import type { Call } from "../api/types";
import { Badge } from "../ui/Badge";
import { text } from "./strings";

export function PriorityBadge({ priority }: { priority: Call["priority"] }) {
  return (
    priority !== "routine" && <Badge tone={priority === "emergency" ? "bad" : "warn"}>{text.priority[priority]}</Badge>
  );
}
