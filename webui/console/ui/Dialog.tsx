import { X } from "lucide-react";
import { type ReactNode, useId, useLayoutEffect, useRef, useState } from "react";
import { createPortal } from "react-dom";
import { Button, IconButton } from "./Button";
import { common } from "./strings";
import { reasonOf } from "./toasts";

interface DialogProps {
  title: string;
  onClose: () => void;
  /** The main button. The dialog closes when `run` succeeds, and shows the reason when it throws. */
  action?: { label: string; run: () => unknown; danger?: boolean; disabled?: boolean };
  wide?: boolean;
  children: ReactNode;
}

export const DIALOG_LAYER = "dialogs";
const FIRST_FIELD = ".dialog-body :is(input, select, textarea):enabled";

/** Makes the screen behind it inert while mounted, and gives the focus back afterwards. */
function useScreenBlocked() {
  const dialog = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const opener = document.activeElement;
    const behind = [document.querySelector("main"), dialog.current?.parentElement?.previousElementSibling];
    const blocked = behind.filter((it) => it instanceof HTMLElement).filter((it) => !it.inert);
    for (const element of blocked) element.inert = true;
    (dialog.current?.querySelector<HTMLElement>(FIRST_FIELD) ?? dialog.current)?.focus();
    return () => {
      for (const element of blocked) element.inert = false;
      queueMicrotask(() => {
        // The opener may have gone meanwhile, with the row that it deleted.
        for (const next of [opener, behind[0]]) {
          if (document.activeElement === document.body && next instanceof HTMLElement) next.focus();
        }
      });
    };
  }, []);
  return dialog;
}

/** Covers the screen only: emergencies, calls and the talk bar stay in reach, which a modal dialog would prevent. */
export function Dialog({ title, onClose, action, wide = false, children }: DialogProps) {
  const id = useId();
  const dialog = useScreenBlocked();
  const [busy, setBusy] = useState(false);
  const [refusal, setRefusal] = useState<string | null>(null);

  async function submit() {
    if (!action || busy) return;
    setBusy(true);
    setRefusal(null);
    try {
      await action.run();
      onClose();
    } catch (error) {
      setRefusal(reasonOf(error));
    }
    setBusy(false);
  }

  return createPortal(
    <div className="veil">
      <div
        ref={dialog}
        className="dialog"
        role="dialog"
        aria-labelledby={id}
        tabIndex={-1}
        data-wide={wide}
        onKeyDown={(event) => {
          if (event.key !== "Escape") return;
          event.stopPropagation();
          onClose();
        }}
      >
        <form
          onSubmit={(event) => {
            event.preventDefault();
            event.stopPropagation();
            void submit();
          }}
        >
          <div className="dialog-title">
            <h2 id={id} className="grow">
              {title}
            </h2>
            <IconButton icon={X} label={common.close} onClick={onClose} />
          </div>
          <div className="dialog-body">{children}</div>
          {refusal !== null && (
            <p role="alert" className="refusal">
              {refusal}
            </p>
          )}
          {action && (
            <div className="dialog-actions">
              <Button onClick={onClose}>{common.cancel}</Button>
              <Button
                type="submit"
                look={action.danger ? "danger" : "primary"}
                disabled={action.disabled}
                aria-busy={busy}
              >
                {action.label}
              </Button>
            </div>
          )}
        </form>
      </div>
    </div>,
    document.getElementById(DIALOG_LAYER) ?? document.body,
  );
}
