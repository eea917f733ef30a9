import { timeZone } from "../i18n/time";
import { usePreference } from "../session/preferences";
import { VoiceSettings } from "../settings/VoiceSettings";
import { Select } from "../ui/Field";
import { Panel } from "../ui/Panel";
import { theme } from "./appearance";
import { LanguageSelect } from "./LanguageSelect";
import { text } from "./strings";

const KEYS = [
  ["Alt + 1…9", "screens"],
  ["F6", "regions"],
  ["Enter", "operate"],
  ["Esc", "leave"],
] as const;

export function SettingsScreen() {
  return (
    <div className="settings-screen">
      <div className="stack">
        <VoiceSettings />
      </div>
      <div className="stack">
        <Panel title={text.appearance}>
          <LanguageSelect />
          <Select
            label={text.theme}
            value={usePreference(theme)}
            options={[
              ["dark", text.themes.dark],
              ["light", text.themes.light],
            ]}
            onChange={theme.set}
          />
          <p className="muted">{text.zone(timeZone())}</p>
        </Panel>
        <Panel title={text.keyboard}>
          <dl className="shortcuts">
            {KEYS.map(([keys, meaning]) => (
              <div key={meaning}>
                <dt>
                  <kbd>{keys}</kbd>
                </dt>
                <dd>{text.keys[meaning]}</dd>
              </div>
            ))}
          </dl>
        </Panel>
      </div>
    </div>
  );
}
