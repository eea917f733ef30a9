import { Hand, Mic, Phone, PhoneOff, Send, Siren, Volume2 } from "lucide-react";
import { useEffect, useRef, useState } from "react";
import { useDesk } from "../app/context";
import { Badge } from "../ui/Badge";
import { Button } from "../ui/Button";
import { TextField } from "../ui/Field";
import { toast } from "../ui/toasts";
import { type Radio, send } from "./simulator";
import { text } from "./strings";

export function Handset({ radio }: { radio: Radio }) {
  const { player } = useDesk().voice;
  const [draft, setDraft] = useState("");
  const path = `/radios/${radio.address}`;
  const press = (button: string) => () => void send(`${path}/${button}`);
  const sendDraft = async () => {
    if (await send(`${path}/message`, /^\d+$/.test(draft) ? { status: Number(draft) } : { text: draft })) setDraft("");
  };
  const playHeard = () => void player.playFromCentre(path, `simulator${path}/heard?at=${Date.now()}`);
  return (
    <>
      <div className="row wrap simulator-state" role="status">
        <Badge tone={radio.registered ? "neutral" : "warn"}>
          {radio.registered ? text.registered : text.unregistered}
        </Badge>
        <span className="muted">{`${text.cell} ${radio.cell}`}</span>
        {radio.talkgroup && <span className="muted">{`${text.group} ${radio.talkgroup.group}`}</span>}
        {radio.gateway && <Badge tone="neutral">{text.direct}</Badge>}
        {radio.gateway?.busy && <Badge tone="warn">{text.gatewayBusy}</Badge>}
        {radio.call && <Badge tone="accent">{text.inCall}</Badge>}
        {radio.transmitting && <Badge tone="warn">{text.transmitting}</Badge>}
        {radio.receiving && <Badge tone="good">{text.receiving}</Badge>}
        {radio.emergency && radio.emergency !== "refused" && <Badge tone="bad">{text.emergency}</Badge>}
      </div>
      <div className="simulator-buttons">
        <SpeakButton path={`${path}/talk`} />
        <Button icon={Volume2} onClick={playHeard}>
          {text.heard}
        </Button>
        {radio.call?.state === "ringing" && (
          <Button icon={Phone} look="good" onClick={press("answer")}>
            {text.answer}
          </Button>
        )}
        {radio.call ? (
          <Button icon={PhoneOff} onClick={press("hangup")}>
            {text.hangUp}
          </Button>
        ) : (
          <Button icon={Phone} onClick={press("call")}>
            {text.call}
          </Button>
        )}
        <Button icon={Hand} onClick={press("callback")}>
          {text.callBack}
        </Button>
        <Button icon={Siren} look="danger" onClick={press("emergency")}>
          {text.emergency}
        </Button>
      </div>
      <form
        className="simulator-form"
        onSubmit={(event) => {
          event.preventDefault();
          void sendDraft();
        }}
      >
        <TextField label={text.message} value={draft} onChange={setDraft} />
        <Button type="submit" icon={Send} disabled={draft === ""}>
          {text.send}
        </Button>
      </form>
    </>
  );
}

/** The radio speaks once the button is released, so that the console's loudspeaker cannot feed back. */
function SpeakButton({ path }: { path: string }) {
  const { audio } = useDesk().voice;
  const take = useRef<ReturnType<typeof audio.record>>(null);
  const [held, setHeld] = useState(false);
  useEffect(() => () => take.current?.cancel(), []);
  const begin = () => {
    take.current ??= audio.record();
    if (take.current) setHeld(true);
    else toast(text.noMicrophone);
  };
  const end = () => {
    void take.current?.finish().then((wav) => send(path, wav));
    take.current = null;
    setHeld(false);
  };
  return (
    <Button
      data-own-keys
      icon={Mic}
      look="primary"
      onPointerDown={(event) => {
        event.currentTarget.setPointerCapture(event.pointerId);
        begin();
      }}
      onLostPointerCapture={end}
      onKeyDown={({ key, repeat }) => !repeat && (key === " " || key === "Enter") && begin()}
      onKeyUp={end}
      onBlur={end}
    >
      {held ? text.recording : text.talk}
    </Button>
  );
}
