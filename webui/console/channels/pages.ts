/** The pages of tiles that a user has arranged. */
import { fields, ids } from "../position/routing";

export interface Page {
  id: string;
  name: string;
  tiles: string[];
}

/** Empty until the user first arranges them. */
export function parsePages(stored: unknown): Page[] {
  const pages = (Array.isArray(stored) ? stored : []).flatMap((page) => {
    const { id, name, tiles } = fields(page);
    return typeof id === "string" && typeof name === "string" ? [{ id, name, tiles: ids(tiles) }] : [];
  });
  return [...new Map(pages.map((page) => [page.id, page])).values()];
}

/** Puts `item` where `target` is now. */
export function moved<Item>(items: Item[], item: Item, target: Item | undefined) {
  if (target === undefined || !items.includes(item) || !items.includes(target)) return items;
  return items.filter((other) => other !== item).toSpliced(items.indexOf(target), 0, item);
}

export const withPage = (pages: Page[], page: Page) =>
  pages.some(({ id }) => id === page.id) ? pages.map((old) => (old.id === page.id ? page : old)) : [...pages, page];

export const unusedId = (pages: Page[]) => String(Math.max(0, ...pages.map(({ id }) => Number(id) || 0)) + 1);
