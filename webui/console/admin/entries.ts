import { api } from "../api/client";
import type { Schemas } from "../api/types";

export type Entry = Schemas["DirectoryEntry"];

/** A radio's address or a channel's id. */
export const keyOf = (entry: Entry) => ("address" in entry ? entry.address : entry.channel);

export function saveEntry(entry: Entry) {
  const body = { alias: entry.alias, organisation: entry.organisation };
  return "address" in entry
    ? api.PUT("/directory/{address}", { params: { path: { address: entry.address } }, body })
    : api.PUT("/directory/channels/{id}", { params: { path: { id: entry.channel } }, body });
}

export const removeEntry = (entry: Entry) =>
  "address" in entry
    ? api.DELETE("/directory/{address}", { params: { path: { address: entry.address } } })
    : api.DELETE("/directory/channels/{id}", { params: { path: { id: entry.channel } } });
