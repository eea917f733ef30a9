import { Footprints, Keyboard, Usb } from "lucide-react";
import { type KeyboardEvent, useEffect, useState } from "react";
import { useStore } from "zustand";
import { useDesk } from "../app/context";
import { mayTalk } from "../ptt/keys";
import { useKeyName } from "../ptt/TalkBar";
import { Badge } from "../ui/Badge";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { Panel } from "../ui/Panel";
import { common } from "../ui/strings";
import { attempt } from "../ui/toasts";
import { text } from "./strings";
import { workstation } from "./workstation";

function KeyChoice() {
  const [prompt, setPrompt] = useState<"keyHint" | "pressKey" | "reserved">("keyHint");
  const choosing = prompt !== "keyHint";

  function choose(event: KeyboardEvent) {
    const { code, key } = event;
    if (!choosing || code === "Tab") return;
    event.preventDefault();
    if (mayTalk(code)) workstation.setState({ key: { code, label: key.length === 1 ? key.toUpperCase() : code } });
    setPrompt(mayTalk(code) || code === "Escape" ? "keyHint" : "reserved");
  }

  return (
    <>
      <div className="ptt-row">
        <span className="muted">{text.key}</span>
        <span className="grow">
          <kbd>{useKeyName()}</kbd>
        </span>
        <Button
          icon={Keyboard}
          aria-pressed={choosing}
          data-own-keys={choosing || undefined}
          onClick={() => setPrompt("pressKey")}
          onKeyDown={choose}
          onBlur={() => setPrompt("keyHint")}
        >
          {text.change}
        </Button>
      </div>
      <p role="status" className={prompt === "reserved" ? "refusal" : "muted"}>
        {text[prompt]}
      </p>
    </>
  );
}

function PedalChoice() {
  const { pedal } = useDesk().voice;
  const { connected, down, learning } = useStore(pedal.state);
  const chosen = useStore(workstation, (state) => state.pedal);
  const state = down ? "down" : "up";
  // The pedal must not stay silent when the screen is left.
  useEffect(() => () => pedal.finishLearning(false), [pedal]);
  return (
    <div className="ptt-row">
      <span className="muted">{text.pedal}</span>
      <span className="grow row wrap">
        <bdi className="clip">{chosen?.name ?? text.noPedal}</bdi>
        {chosen && <Badge tone={connected ? "neutral" : "warn"}>{text.states[connected ? state : "absent"]}</Badge>}
      </span>
      {chosen && <Button onClick={() => workstation.setState({ pedal: null })}>{text.forget}</Button>}
      <Button icon={Footprints} onClick={() => pedal.learn()}>
        {text.learn}
      </Button>
      {learning && (
        <Dialog
          title={text.learn}
          onClose={() => pedal.finishLearning(false)}
          action={{ label: common.save, disabled: learning.found === null, run: () => pedal.finishLearning(true) }}
        >
          <p>{text.learning}</p>
          <p role="status">
            <strong>{learning.found === null ? text.nothingYet : text.found(learning.found)}</strong>
          </p>
          {pedal.offersHid && (
            <Button icon={Usb} onClick={() => void attempt(pedal.chooseHid())}>
              {text.chooseHid}
            </Button>
          )}
          <p className="muted">{text.pedalHint}</p>
        </Dialog>
      )}
    </div>
  );
}

export function PttSettings() {
  return (
    <Panel title={text.ptt}>
      <KeyChoice />
      <PedalChoice />
    </Panel>
  );
}
