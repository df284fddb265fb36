/** The page's state is its address, so that it survives a reload and can be sent to someone. */
import { useLayoutEffect, useMemo, useState } from 'preact/hooks';

/** An array repeats its name. Null, undefined and '' leave it out. */
export type Query = Record<string, string | number | readonly string[] | null | undefined>;

const MOVED = 'popstate';

function applyTo(params: URLSearchParams, query: Query): URLSearchParams {
  for (const [name, value] of Object.entries(query)) {
    params.delete(name);
    if (value === null || value === undefined || value === '') continue;
    for (const each of typeof value === 'object' ? value : [value]) params.append(name, String(each));
  }
  return params;
}

function joined(path: string, params: URLSearchParams): string {
  return params.size > 0 ? `${path}?${params.toString()}` : path;
}

export function withQuery(path: string, query: Query): string {
  return joined(path, applyTo(new URLSearchParams(), query));
}

/** The present address with some parameters changed. */
export function here(changes: Query): string {
  return joined(location.pathname, applyTo(new URLSearchParams(location.search), changes));
}

export function navigate(address: string, { replace = false } = {}): void {
  const isSame = new URL(address, location.href).href === location.href;
  history[replace || isSame ? 'replaceState' : 'pushState'](null, '', address);
  dispatchEvent(new Event(MOVED));
}

export function setQuery(changes: Query, options?: { replace?: boolean }): void {
  navigate(here(changes), options);
}

export function useAddress(): URL {
  const [, moved] = useState(location.href);
  useLayoutEffect(() => {
    const update = (): void => moved(location.href);
    update();
    addEventListener(MOVED, update);
    return () => removeEventListener(MOVED, update);
  }, []);
  return useMemo(() => new URL(location.href), [location.href]);
}

export function useQuery(): URLSearchParams {
  return useAddress().searchParams;
}

/** Makes plain links to the app's pages work without a page load. */
export function followLinks(): void {
  addEventListener('click', (event) => {
    const link = event.target instanceof Element ? event.target.closest('a') : null;
    const isModified = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey || event.button !== 0;
    if (!link || isModified || event.defaultPrevented) return;
    const address = link.getAttribute('href') ?? '';
    if (!/^\/(?!\/|api\/)/.test(address) || link.hasAttribute('target') || link.hasAttribute('download')) return;
    event.preventDefault();
    navigate(address);
  });
}
