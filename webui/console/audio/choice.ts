/** Which device serves each role, given what was chosen and what is plugged in. */

export const ROLES = ["microphone", "headset", "loudspeaker"] as const;
export type Role = (typeof ROLES)[number];

export type Listed = Pick<MediaDeviceInfo, "deviceId" | "groupId" | "kind" | "label">;

/** The label finds a device again when another socket has given it a new id. */
export interface Device {
  id: string;
  label: string;
}

/** Null is the system's default, or for the loudspeaker none. */
export type Choice = Record<Role, Device | null>;

/** Chromium lists the system's defaults as devices of their own. */
const ALIASES = ["", "default", "communications"];

const kindOf = (role: Role): MediaDeviceKind => (role === "microphone" ? "audioinput" : "audiooutput");
const asDevice = ({ deviceId, label }: Listed): Device => ({ id: deviceId, label });
const real = (role: Role, listed: Listed[]) =>
  listed.filter(({ kind, deviceId }) => kind === kindOf(role) && !ALIASES.includes(deviceId));

export const devicesFor = (role: Role, listed: Listed[]) => real(role, listed).map(asDevice);

export function find(role: Role, wanted: Device | null, listed: Listed[]) {
  const devices = devicesFor(role, listed);
  return devices.find(({ id }) => id === wanted?.id) ?? devices.find(({ label }) => label === wanted?.label) ?? null;
}

/** The device behind the system's default, where the browser tells. */
export function systemDefault(role: Role, listed: Listed[]) {
  const alias = listed.find(({ kind, deviceId }) => kind === kindOf(role) && deviceId === "default");
  const device = real(role, listed).find(({ groupId }) => groupId === alias?.groupId);
  return device ? asDevice(device) : null;
}

/**
 * The device that each role should have. Without a choice it follows the system's default, but not
 * when that moves because its device is gone: the system falls back silently, and the dispatcher must know.
 */
export function expected(choice: Choice, before: Choice, listed: Listed[]): Choice {
  const followed = (role: Role) =>
    before[role] && !find(role, before[role], listed) ? before[role] : systemDefault(role, listed);
  return {
    microphone: choice.microphone ?? followed("microphone"),
    headset: choice.headset ?? followed("headset"),
    loudspeaker: choice.loudspeaker,
  };
}

/** Until the microphone is allowed the browser hides every device, and none can be called lost. */
export function missing(wanted: Choice, listed: Listed[]) {
  const hidden = listed.length > 0 && listed.every(({ label }) => label === "");
  return hidden ? [] : ROLES.filter((role) => wanted[role] && !find(role, wanted[role], listed));
}
