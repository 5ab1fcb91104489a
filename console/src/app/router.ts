import { observable, useObservable } from "./observable";

const here = () => location.pathname + location.search;
const address = observable(here());

export function navigate(to: string, { replace = false } = {}): void {
  const before = location.pathname;
  if (replace || to === here()) history.replaceState(null, "", to);
  else history.pushState(null, "", to);
  if (location.pathname !== before && !replace) scrollTo(0, 0);
  address.set(here());
}

/** Follows the browser's buttons, and plain clicks on links within the console. */
export function startRouter(): void {
  addEventListener("popstate", () => address.set(here()));
  addEventListener("click", (event) => {
    const link = event.target instanceof Element ? event.target.closest("a") : null;
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    if (link.target || !link.getAttribute("href")?.startsWith("/")) return;
    event.preventDefault();
    navigate(link.pathname + link.search);
  });
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment).replace(/^ (?=\.\.?$)/, "");
  } catch {
    return segment;
  }
}

/** A browser takes "." and ".." for folders, so those ids get a space in front. */
const encode = (segment: string | number) =>
  encodeURIComponent(String(segment).replace(/^(?=\.\.?$)/, " "));

/** The address of a view, from segments that may hold any text. */
export const pathTo = (...segments: (string | number)[]) => `/${segments.map(encode).join("/")}`;

export const segments = () => location.pathname.split("/").filter(Boolean).map(decode);

export function useSegments(): string[] {
  useObservable(address);
  return segments();
}

/** Changes parameters of the address without adding to the history. Empty ones are left out. */
export function setParams(changes: Record<string, string>): void {
  const params = new URLSearchParams(location.search);
  for (const [name, value] of Object.entries(changes)) {
    if (value) params.set(name, value);
    else params.delete(name);
  }
  const query = params.toString();
  navigate(location.pathname + (query && `?${query}`), { replace: true });
}

/** State that is kept in the address, so that it can be linked to and survives a reload. */
export function useParam(name: string, fallback = ""): [string, (value: string) => void] {
  useObservable(address);
  const value = new URLSearchParams(location.search).get(name) ?? fallback;
  return [value, (changed) => setParams({ [name]: changed })];
}
