import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

export type Tone = "neutral" | "accent" | "good" | "warn" | "bad";

export function Badge({
  tone = "neutral",
  icon: Icon,
  children,
}: {
  tone?: Tone;
  icon?: LucideIcon;
  children: ReactNode;
}) {
  return (
    <span className="badge" data-tone={tone}>
      {Icon && <Icon />}
      {children}
    </span>
  );
}

/** A number that asks for attention. Nothing at zero. */
export function Count({ value, tone = "accent" }: { value: number; tone?: "accent" | "bad" }) {
  return (
    value > 0 && (
      <span className="count" data-tone={tone}>
        {value > 99 ? "99+" : value}
      </span>
    )
  );
}
