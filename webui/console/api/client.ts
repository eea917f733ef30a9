import createClient from "openapi-fetch";
import { common } from "../ui/strings";
import { nodes } from "./nodes";
import type { paths } from "./schema";
import type { Page } from "./types";

type Paths = { [Path in keyof paths as Path extends `/api/v1${infer Rest}` ? Rest : Path]: paths[Path] };

/** Relative to the page, so that a path prefix is kept. */
export const apiUrl = (path: string) => new URL(`api/v1/${path}`, document.baseURI);

/** What the client needs of the session, beside its cookie. */
export const credentials = {
  csrf: null as string | null,
  /** Asks the centre about the session. Resolves to true if it still belongs to the same user. */
  renew: () => Promise.resolve(false),
};

/** A refusal, or with status 0 no answer. Its message is fit to show. */
export class ApiError extends Error {
  constructor(
    message: string,
    readonly status: number,
    readonly problem: Record<string, unknown> = {},
  ) {
    super(message);
  }
}

/** The request as the node in use needs it. */
async function addressed(request: Request) {
  if (nodes.token === null) {
    if (credentials.csrf !== null) request.headers.set("x-csrf-token", credentials.csrf);
    return request;
  }
  const { url, method, headers, signal } = request;
  headers.set("authorization", `Bearer ${nodes.token}`);
  const body = ["GET", "HEAD"].includes(method) ? null : await request.blob();
  return new Request(nodes.resolve(url), { method, headers, signal, body });
}

/** One exchange, with no second thoughts about the session. */
export async function exchange(request: Request) {
  const signal = AbortSignal.any([request.signal, nodes.left]);
  const response = await fetch(await addressed(request), { cache: "no-store", signal }).catch(() => {
    throw new ApiError(common.unreachable, 0);
  });
  if (response.ok) return response;
  const problem = (await response.json().catch(() => ({}))) as Record<string, unknown>;
  const { detail } = problem;
  throw new ApiError(typeof detail === "string" ? detail : common.status(response.status), response.status, problem);
}

/** Another tab, or a new password, may have replaced the session. Such a refusal did nothing, so it is safe to repeat. */
async function send(request: Request) {
  try {
    return await exchange(request.clone());
  } catch (error) {
    const inDoubt = error instanceof ApiError && (error.status === 401 || error.problem["code"] === "csrf");
    if (inDoubt && (await credentials.renew())) return exchange(request);
    throw error;
  }
}

/** The typed API. Every failure is thrown as an `ApiError`. */
export const api = createClient<Paths>({
  baseUrl: typeof document === "undefined" ? "" : apiUrl("").href,
  fetch: send,
});

/** For bodies that are not JSON: streams, audio and files. */
export const request = (path: string, init?: RequestInit) => send(new Request(apiUrl(path), init));

/** The body of an answer. */
export const body = async <Data>(answer: Promise<{ data?: Data }>) => (await answer).data as Data;

export async function allPages<Item>(
  load: (query: { cursor?: string; limit: number }) => Promise<{ data?: Page<Item> }>,
) {
  const items: Item[] = [];
  let cursor: string | undefined;
  do {
    const page = await body(load({ cursor, limit: 1000 }));
    items.push(...page.items);
    cursor = page.next ?? undefined;
  } while (cursor !== undefined);
  return items;
}

/** Saves an answer as a file. Unlike a link, it lets a refusal be shown. */
export async function download(path: string, name: string) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await request(path)).blob());
  link.download = name;
  link.click();
  URL.revokeObjectURL(link.href);
}
