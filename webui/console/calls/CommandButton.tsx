import { type ComponentProps, useState } from "react";
import { useLive } from "../app/context";
import { Button } from "../ui/Button";

/** Runs once at a time, and only while the centre is connected. It stays enabled meanwhile, to keep the focus. */
export function CommandButton({ run, ...rest }: ComponentProps<typeof Button> & { run: () => Promise<unknown> }) {
  const live = useLive();
  const [busy, setBusy] = useState(false);
  return (
    <Button
      disabled={!live}
      aria-busy={busy}
      onClick={({ detail: clicks }) => {
        // The second half of a double click may land on a button that has only just moved here.
        if (busy || clicks > 1) return;
        setBusy(true);
        void run().finally(() => setBusy(false));
      }}
      {...rest}
    />
  );
}
