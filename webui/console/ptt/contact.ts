/** A pedal is one bit of what its device reports. */

export interface Report {
  /** Names the device, and for HID the kind of report. */
  source: string;
  name: string;
  bytes: Uint8Array;
}

export interface Contact {
  source: string;
  name: string;
  bit: number;
  /** The bit's value while the pedal is up: some contacts open when pressed. */
  rest: boolean;
}

const bitOf = (bytes: Uint8Array, bit: number) => (((bytes[bit >> 3] ?? 0) >> (bit & 7)) & 1) === 1;

export const isDown = (contact: Contact, bytes: Uint8Array) => bitOf(bytes, contact.bit) !== contact.rest;

/** A press and a release, with some bounce. Counters and axes change more often. */
const MOST_CHANGES = 8;

/** Finds the contact in what was reported while the pedal was pressed and released. */
export class Learner {
  private readonly sources = new Map<string, { last: Report; changes: number[] }>();

  add(report: Report) {
    const { last, changes } = this.sources.get(report.source) ?? { last: report, changes: [] };
    for (let bit = 0; bit < report.bytes.length * 8; bit++) {
      changes[bit] = (changes[bit] ?? 0) + Number(bitOf(report.bytes, bit) !== bitOf(last.bytes, bit));
    }
    this.sources.set(report.source, { last: report, changes });
  }

  /** The pedal must be up by now. */
  contact(): Contact | null {
    const candidates = [...this.sources.values()].flatMap(({ last: { source, name, bytes }, changes }) =>
      changes.flatMap((count, bit) =>
        count > 0 && count <= MOST_CHANGES ? [{ count, contact: { source, name, bit, rest: bitOf(bytes, bit) } }] : [],
      ),
    );
    return candidates.sort((a, b) => a.count - b.count)[0]?.contact ?? null;
  }
}
