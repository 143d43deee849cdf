/** The manual, from the Markdown in `docs`. */

import { lexer, type MarkedToken, type Token, type Tokens } from "marked";
import { type ComponentChildren, h, type VNode } from "preact";
import { useEffect } from "preact/hooks";

const TEXTS = import.meta.glob<string>("../../../docs/*.md", { query: "?raw", import: "default", eager: true });
const PICTURES = import.meta.glob<string>("../../../docs/pictures/*.webp", {
  query: "?inline",
  import: "default",
  eager: true,
});
const ORDER =
  "first-analysis reports saving laboratory traces trends preparation results sep detection tremor oddball discharges dipoles heart-rate eyes microelectrode recorders studies statistics files scripting codes offline privacy validation speed architecture";

const PAGES = ORDER.split(" ").map((name) => {
  const text = TEXTS[`../../../docs/${name}.md`] ?? "";
  return { name, text, title: /^# (.*)/.exec(text)?.[1] ?? name };
});

function anchor(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\w -]/g, "")
    .replaceAll(" ", "-");
}

function draw(tokens: readonly Token[] | undefined, page: string): ComponentChildren {
  const cells = (tag: string, row: readonly Tokens.TableCell[]): VNode => (
    <tr>{row.map((cell) => h(tag, null, draw(cell.tokens, page)))}</tr>
  );
  return (tokens as MarkedToken[] | undefined)?.map((token) => {
    const inner = "tokens" in token ? draw(token.tokens, page) : undefined;
    switch (token.type) {
      case "heading":
        return h(`h${token.depth}`, { id: anchor(token.text) }, inner);
      case "paragraph":
        return <p>{inner}</p>;
      case "strong":
      case "em":
        return h(token.type, null, inner);
      case "codespan":
        return <code>{token.text}</code>;
      case "code":
        return <pre>{token.text}</pre>;
      case "list":
        return h(
          token.ordered ? "ol" : "ul",
          null,
          token.items.map((item) => <li>{draw(item.tokens, page)}</li>),
        );
      case "table":
        return (
          <table>
            <thead>{cells("th", token.header)}</thead>
            <tbody>{token.rows.map((row) => cells("td", row))}</tbody>
          </table>
        );
      case "link": {
        const [, name = page, part = ""] = /^(?:([\w-]+)\.md)?(?:#(.*))?$/.exec(token.href) ?? [undefined, ""];
        return name ? <a href={`#manual/${name}/${part}`}>{inner}</a> : inner;
      }
      case "image": {
        const picture = PICTURES[`../../../docs/${token.href}`];
        return picture ? <img src={picture} alt={token.text} /> : null;
      }
      default:
        return inner ?? ("text" in token ? token.text : null);
    }
  });
}

export function Contents({ current }: { current?: string }): VNode {
  return (
    <ul class="contents">
      {PAGES.map(({ name, title }) => (
        <li>
          <a href={`#manual/${name}`} aria-current={name === current ? "page" : undefined}>
            {title}
          </a>
        </li>
      ))}
    </ul>
  );
}

export function Manual({ name, part }: { name?: string; part?: string }): VNode {
  const page = PAGES.find((one) => one.name === name) ?? PAGES[0];
  useEffect(() => void (part && document.getElementById(part)?.scrollIntoView()), [name, part]);
  return (
    <main class="analysis">
      <aside class="panel settings" aria-label="Manual">
        <Contents current={page?.name} />
      </aside>
      <section key={page} class="results" tabindex={0} aria-label={page?.title}>
        <article class="manual">{page && draw(lexer(page.text), page.name)}</article>
      </section>
    </main>
  );
}
