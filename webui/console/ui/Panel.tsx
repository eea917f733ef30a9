import type { ReactNode } from "react";

export function Panel({ title, className, children }: { title: string; className: string; children: ReactNode }) {
  return (
    <section className={`panel ${className}`} aria-label={title}>
      <h2 className="caption">{title}</h2>
      {children}
    </section>
  );
}
