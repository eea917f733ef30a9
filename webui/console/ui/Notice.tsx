import { type LucideIcon, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "./Button";
import { common } from "./strings";

/** Stands where there is nothing to show, and says what to do. */
export function Empty({ icon: Icon, children }: { icon?: LucideIcon; children: ReactNode }) {
  return (
    <div className="empty">
      {Icon && <Icon />}
      {children}
    </div>
  );
}

interface PendingProps {
  of: { error: string | null; loading: boolean; reload: () => void };
  /** What to say when the answer was empty. */
  children?: ReactNode;
}

/** Why remote data is not there: it failed, is on its way, or is empty. */
export function Pending({ of: { error, loading, reload }, children }: PendingProps) {
  if (error === null || loading) return <Empty>{loading ? common.loading : children}</Empty>;
  return (
    <Empty icon={TriangleAlert}>
      <p role="alert">{error}</p>
      <Button onClick={reload}>{common.retry}</Button>
    </Empty>
  );
}

interface BannerProps {
  problem: string;
  remedy?: string;
  severe?: boolean;
  action?: { label: string; run: () => unknown };
}

/** A fault, across the top of every screen. */
export function Banner({ problem, remedy, severe = false, action }: BannerProps) {
  return (
    <div className="banner" role="alert" data-severe={severe}>
      <TriangleAlert />
      <p className="grow">
        <strong>{problem}</strong> {remedy}
      </p>
      {action && <Button onClick={() => void action.run()}>{action.label}</Button>}
    </div>
  );
}
