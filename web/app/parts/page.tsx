import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useId } from 'preact/hooks';
import './page.css';

interface Props {
  title: string;
  /** A quieter line by the title. */
  about?: ComponentChildren;
  /** Controls, at the far end of the heading. */
  actions?: ComponentChildren;
  children: ComponentChildren;
}

export function Page({ title, about, actions, children }: Props): VNode {
  useEffect(() => void (document.title = `${title} · Cupel`), [title]);
  return (
    <div class="page stack">
      <header class="heading">
        <div>
          <h1>{title}</h1>
          {about && <p class="soft">{about}</p>}
        </div>
        {actions && <div class="toolbar">{actions}</div>}
      </header>
      {children}
    </div>
  );
}

/** A titled box. Its content reaches the edges, as a table should; anything else goes in a `padded` element. */
export function Card({ title, about, actions, children }: Props): VNode {
  const id = useId();
  return (
    <section class="card" aria-labelledby={id}>
      <header>
        <h2 id={id}>{title}</h2>
        {about && <p class="soft small">{about}</p>}
        {actions && <div class="toolbar">{actions}</div>}
      </header>
      {children}
    </section>
  );
}

export interface Tab {
  title: ComponentChildren;
  link: string;
  current: boolean;
}

export function Tabs({ label, tabs }: { label: string; tabs: Tab[] }): VNode {
  return (
    <nav class="tabs" aria-label={label}>
      {tabs.map(({ title, link, current }) => (
        <a key={link} href={link} aria-current={current ? 'page' : undefined}>
          {title}
        </a>
      ))}
    </nav>
  );
}
