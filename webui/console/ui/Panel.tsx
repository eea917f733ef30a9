import type { ReactNode } from "react";

interface PanelProps {
  title: string;
  /** Controls beside the title. */
  tools?: ReactNode;
  /** No padding, for a table or a list. */
  flush?: boolean;
  className?: string;
  children: ReactNode;
}

export function Panel({ title, tools, flush = false, className = "", children }: PanelProps) {
  return (
    <section className={`panel ${className}`} aria-label={title}>
      <div className="panel-title">
        <h2>{title}</h2>
        {tools}
      </div>
      <div className="panel-body" data-flush={flush}>
        {children}
      </div>
    </section>
  );
}
