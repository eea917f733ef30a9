import { Check, TriangleAlert, X } from "lucide-react";
import { useStore } from "zustand";
import { IconButton } from "./Button";
import { common } from "./strings";
import { dismiss, toasts } from "./toasts";

export function ToastList() {
  const shown = useStore(toasts, (state) => state.shown);
  return (
    <div className="toasts" aria-live="polite">
      {shown.map((toast) => (
        <div key={toast.text} className="toast" data-tone={toast.tone} role={toast.tone === "bad" ? "alert" : "status"}>
          {toast.tone === "bad" ? <TriangleAlert /> : <Check />}
          <p className="grow">{toast.text}</p>
          <IconButton icon={X} label={common.dismiss} onClick={() => dismiss(toast)} />
        </div>
      ))}
    </div>
  );
}
