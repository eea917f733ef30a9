import { Copy } from "lucide-react";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { attempt, toast } from "../ui/toasts";
import { text } from "./strings";

export function SecretDialog({ secret, onClose }: { secret: string; onClose: () => void }) {
  const copy = async () => {
    await navigator.clipboard.writeText(secret);
    toast(text.copied);
  };
  return (
    <Dialog title={text.secret} onClose={onClose}>
      <p>{text.shownOnce}</p>
      <code className="admin-secret">{secret}</code>
      {window.isSecureContext && (
        <Button icon={Copy} onClick={() => void attempt(copy())}>
          {text.copy}
        </Button>
      )}
    </Dialog>
  );
}
