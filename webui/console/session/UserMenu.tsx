import "./session.css";
import { KeyRound, LogOut, User } from "lucide-react";
import { useState } from "react";
import { Dialog } from "../ui/Dialog";
import { TextField } from "../ui/Field";
import { Menu } from "../ui/Menu";
import { attempt, toast } from "../ui/toasts";
import { changePassword, signOut, useUser } from "./session";
import { text } from "./strings";

function PasswordDialog({ onClose }: { onClose: () => void }) {
  const [current, setCurrent] = useState("");
  const [fresh, setFresh] = useState("");
  const [again, setAgain] = useState("");
  async function run() {
    if (fresh !== again) throw new Error(text.mismatch);
    await changePassword(current, fresh);
    toast(text.changed);
  }
  const secret = { type: "password", required: true, autoComplete: "new-password" };
  return (
    <Dialog title={text.changePassword} onClose={onClose} action={{ label: text.changePassword, run }}>
      <TextField
        {...secret}
        label={text.current}
        autoComplete="current-password"
        value={current}
        onChange={setCurrent}
      />
      <TextField {...secret} label={text.fresh} hint={text.passwordHint} value={fresh} onChange={setFresh} />
      <TextField {...secret} label={text.repeat} value={again} onChange={setAgain} />
    </Dialog>
  );
}

export function UserMenu() {
  const user = useUser();
  const [changing, setChanging] = useState(false);
  return (
    <>
      <Menu
        label={text.account}
        icon={User}
        items={[
          user?.kind === "user" && { label: text.changePassword, icon: KeyRound, run: () => setChanging(true) },
          { label: text.signOut, icon: LogOut, run: () => attempt(signOut()) },
        ]}
      >
        <bdi className="clip user-name">{user?.name}</bdi>
      </Menu>
      {changing && <PasswordDialog onClose={() => setChanging(false)} />}
    </>
  );
}
