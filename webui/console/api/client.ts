import { text } from "../strings";
import type { Page } from "./types";

/** Relative to the page, so that a path prefix is kept. */
export const apiUrl = (path: string) => new URL(`api/v1/${path}`, document.baseURI);

/** Authenticated requests. A failure is an Error whose message is fit to show. */
export class Client {
  constructor(
    readonly token: string,
    private readonly onUnauthorised: () => void,
  ) {}

  async request(method: string, path: string, options: { body?: unknown; signal?: AbortSignal } = {}) {
    const response = await fetch(apiUrl(path), {
      method,
      cache: "no-store",
      signal: options.signal,
      headers: { authorization: `Bearer ${this.token}`, "content-type": "application/json" },
      body: JSON.stringify(options.body),
    }).catch(() => {
      throw new Error(text.health.unreachable);
    });
    if (response.ok) return response;
    if (response.status === 401) this.onUnauthorised();
    const problem = (await response.json().catch(() => ({}))) as { detail?: string };
    throw new Error(problem.detail ?? text.health.status(response.status));
  }

  async get<T>(path: string, signal: AbortSignal): Promise<T> {
    return (await (await this.request("GET", path, { signal })).json()) as T;
  }

  async getAll<T>(path: string, signal: AbortSignal): Promise<T[]> {
    let page = await this.get<Page<T>>(path, signal);
    const items = page.items;
    while (page.next !== null) {
      page = await this.get<Page<T>>(`${path}?cursor=${encodeURIComponent(page.next)}`, signal);
      items.push(...page.items);
    }
    return items;
  }
}
