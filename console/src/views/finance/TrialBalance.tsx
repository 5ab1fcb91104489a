import type { BookBalance } from "@api/books_service_pb";
import type { Book } from "@api/trip_pb";

import { sum } from "~/format/amounts";
import { money } from "~/format/numbers";
import { common } from "~/i18n/common";
import { DownloadCsv } from "~/ui/download";
import { Panel } from "~/ui/layout";
import { Empty } from "~/ui/states";
import { type Column, Table } from "~/ui/Table";

import { bookName, t } from "./text";

/** A row for each book, over all operators. The CSV file has them apart. */
export function TrialBalance({ books }: { books: BookBalance[] }) {
  const summed = (title: string, amountOf: (row: BookBalance) => bigint): Column<Book> => ({
    title,
    kind: "number",
    cell: (book) => money(sum(books, (row) => (row.book === book ? amountOf(row) : 0n))),
    footer: () => money(sum(books, amountOf)),
  });
  const csv = () => [
    ["book", "operator", "debit", "credit", "net"],
    ...books.map((row) => [
      bookName(row.book),
      row.operatorId,
      row.debitCents,
      row.creditCents,
      row.netCents,
    ]),
  ];
  return (
    <Panel title={t.trialBalance} actions={<DownloadCsv name="trial-balance" rows={csv} />} flush>
      {books.length === 0 ? (
        <Empty icon="list" title={t.noEntries} />
      ) : (
        <Table
          label={t.trialBalance}
          rows={[...new Set(books.map((row) => row.book))]}
          columns={[
            { title: t.book, kind: "prose", cell: bookName, footer: () => common.total },
            summed(t.debit, (row) => row.debitCents),
            summed(t.credit, (row) => row.creditCents),
            summed(t.balance, (row) => row.netCents),
          ]}
        />
      )}
    </Panel>
  );
}
