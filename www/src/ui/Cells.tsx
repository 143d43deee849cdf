import type { VNode } from "preact";

/** Rows of text that scroll both ways. */
export function Cells({ label, titles, rows }: { label: string; titles?: string[]; rows: string[][] }): VNode {
  return (
    <div class="scrolls" tabindex={0} role="group" aria-label={label}>
      <table>
        {titles && (
          <thead>
            <tr>
              {titles.map((title) => (
                <th scope="col">{title}</th>
              ))}
            </tr>
          </thead>
        )}
        <tbody>
          {rows.map((row) => (
            <tr>
              {row.map((cell) => (
                <td>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
