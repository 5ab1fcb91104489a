import type { ComponentChildren } from "preact";

export interface Column<T> {
  title: string;
  cell: (row: T) => ComponentChildren;
  /** `number` aligns right. `prose` may wrap, and gets the room that is left. */
  kind?: "number" | "prose";
  footer?: () => ComponentChildren;
}

interface Props<T> {
  label: string;
  rows: T[];
  columns: Column<T>[];
  /** By default a table of over three columns does. */
  stacks?: boolean;
}

/** On a narrow screen, each row of a table that `stacks` becomes a block of names and values. */
export function Table<T>({ label, rows, columns, stacks = columns.length > 3 }: Props<T>) {
  const cells = (content: (column: Column<T>) => ComponentChildren) =>
    columns.map((column) => (
      <td key={column.title} class={column.kind} data-title={column.title}>
        {content(column) || null}
      </td>
    ));
  return (
    <div class={stacks ? "table stacks" : "table"} tabIndex={0} role="group" aria-label={label}>
      <table>
        <thead>
          <tr>
            {columns.map(({ title, kind }) => (
              <th key={title} scope="col" class={kind}>
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={index}>{cells((column) => column.cell(row))}</tr>
          ))}
        </tbody>
        {rows.length > 1 && columns.some((column) => column.footer) && (
          <tfoot>
            <tr>{cells((column) => column.footer?.())}</tr>
          </tfoot>
        )}
      </table>
    </div>
  );
}
