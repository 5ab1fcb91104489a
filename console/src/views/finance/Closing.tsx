import { type BookBalance, BooksService } from "@api/books_service_pb";
import { useState } from "preact/hooks";

import { operatorName, today } from "~/api/catalogue";
import { useQuery } from "~/api/query";
import { sum } from "~/format/amounts";
import { addDays, daysBetween, isDate } from "~/format/calendar";
import { money } from "~/format/numbers";
import { day } from "~/format/time";
import { common } from "~/i18n/common";
import { Action } from "~/ui/actions/Action";
import { ActionButton } from "~/ui/actions/ActionButton";
import { Preview } from "~/ui/actions/preview";
import { Badge } from "~/ui/Badge";
import { TextField } from "~/ui/forms/fields";
import { Panel, Stat } from "~/ui/layout";
import { Notice } from "~/ui/Notice";
import { Empty, Loaded } from "~/ui/states";
import { type Column, Table } from "~/ui/Table";
import { lengthOf, queueNames, useCounts } from "~/views/queues/counts";

import { bookName, t } from "./text";

const { getTrialBalance, getSettlement, closeBooks } = BooksService.method;

/** No store has a travel date before this one. */
const EARLIEST = "2000-01-01";

function CloseDays({ closed }: { closed: string }) {
  const fromDate = closed ? addDays(closed, 1) : EARLIEST;
  const yesterday = addDays(today(), -1);
  const [throughDate, setThroughDate] = useState(yesterday);
  const valid = isDate(throughDate) && fromDate <= throughDate && throughDate <= yesterday;
  const earned = useQuery(getSettlement, valid ? { fromDate, throughDate } : undefined);
  return (
    <Action
      danger
      title={t.closeDays}
      method={closeBooks}
      request={earned.data && { throughDate }}
      confirm={valid ? t.closeConfirm(day(throughDate)) : t.closeDays}
      done={(answer) => t.closed(day(answer.closedThroughDate))}
    >
      <TextField
        type="date"
        label={t.closeThrough}
        min={fromDate}
        max={yesterday}
        problem={valid ? undefined : t.notClosable}
        value={throughDate}
        onChange={setThroughDate}
      />
      {valid && (
        <Loaded query={earned} rows={2}>
          {({ operators }) => (
            <Preview label={t.earned} amount={money(sum(operators, (each) => each.totalCents))} />
          )}
        </Loaded>
      )}
      <Notice tone="warn">{t.closeHint}</Notice>
    </Action>
  );
}

function Closed({ closed }: { closed: string }) {
  const ended = closed ? daysBetween(closed, today()) - 1 : undefined;
  return (
    <Panel>
      <Stat
        label={t.closedThrough}
        note={ended !== undefined && (ended > 0 ? t.open(ended) : t.upToDate)}
      >
        {closed ? day(closed) : t.nothingClosed}
      </Stat>
      {(ended ?? 1) > 0 && (
        <div>
          <ActionButton primary method={closeBooks} dialog={<CloseDays closed={closed} />}>
            {t.closeDays}
          </ActionButton>
        </div>
      )}
    </Panel>
  );
}

function Checks() {
  const counts = useCounts().data;
  const checks = [
    ["gaps", "/network", t.gaps],
    ["taps", "/queues/taps", queueNames.taps],
    ["trips", "/queues/trips", queueNames.trips],
  ] as const;
  return (
    <Panel title={t.checks}>
      <ul class="checks">
        {checks.map(([queue, href, label]) => {
          const length = lengthOf(queue, counts);
          return (
            <li key={queue} class="row spread">
              <a href={href}>{label}</a>
              {length && <Badge tone={length === "0" ? "good" : "warn"}>{length}</Badge>}
            </li>
          );
        })}
      </ul>
      <p class="muted small">{t.checksHint}</p>
    </Panel>
  );
}

const summed = (title: string, amountOf: (row: BookBalance) => bigint): Column<BookBalance> => ({
  title,
  kind: "number",
  cell: (row) => money(amountOf(row)),
  footer: (rows) => money(sum(rows, amountOf)),
});

function TrialBalance({ books }: { books: BookBalance[] }) {
  if (books.length === 0) return <Empty icon="list" title={t.noEntries} />;
  return (
    <Table
      label={t.trialBalance}
      rows={books}
      columns={[
        {
          title: t.book,
          kind: "prose",
          cell: (row) => (
            <span>
              {bookName(row.book)}
              {row.operatorId && <span class="muted"> · {operatorName(row.operatorId)}</span>}
            </span>
          ),
          footer: () => common.total,
        },
        summed(t.debit, (row) => row.debitCents),
        summed(t.credit, (row) => row.creditCents),
        summed(t.balance, (row) => row.netCents),
      ]}
    />
  );
}

export function Closing() {
  const balance = useQuery(getTrialBalance, {});
  return (
    <Loaded query={balance} rows={8}>
      {({ books, closedThroughDate }) => (
        <div class="with-aside">
          <div class="stack aside">
            <Closed closed={closedThroughDate} />
            <Checks />
          </div>
          <Panel title={t.trialBalance} flush>
            <TrialBalance books={books} />
          </Panel>
        </div>
      )}
    </Loaded>
  );
}
