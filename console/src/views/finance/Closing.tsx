import { BooksService, type Revenue } from "@api/books_service_pb";
import { useState } from "preact/hooks";

import { today } from "~/api/catalogue";
import { useQuery } from "~/api/query";
import { sum } from "~/format/amounts";
import { addDays, daysBetween, isDate } from "~/format/calendar";
import { money } from "~/format/numbers";
import { day, shortDay } from "~/format/time";
import { Action } from "~/ui/actions/Action";
import { ActionButton } from "~/ui/actions/ActionButton";
import { Preview } from "~/ui/actions/preview";
import { Badge } from "~/ui/Badge";
import { Bars } from "~/ui/charts/Bars";
import { TextField } from "~/ui/forms/fields";
import { Panel, Stat } from "~/ui/layout";
import { Notice } from "~/ui/Notice";
import { Loaded } from "~/ui/states";

import { lengthOf, queueNames, useCounts } from "~/views/queues/counts";

import { t } from "./text";
import { totalsBy, useRevenue } from "./totals";
import { TrialBalance } from "./TrialBalance";

const { getTrialBalance, getSettlement, closeBooks } = BooksService.method;

/** No store has a travel date before this one. */
const EARLIEST = "2000-01-01";
const OPEN_DAYS_SHOWN = 35;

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

function OpenDays({ closed }: { closed: string }) {
  const monthAgo = addDays(today(), -OPEN_DAYS_SHOWN);
  const revenue = useRevenue(
    { fromDate: addDays(closed > monthAgo ? closed : monthAgo, 1), throughDate: today() },
    "byDay",
  );
  const barsOf = (rows: Revenue[]) =>
    totalsBy(rows, (row) => row.travelDate)
      .sort(([one], [other]) => one.localeCompare(other))
      .map(([date, value]) => ({
        label: date === today() ? t.todaySoFar : shortDay(date),
        value,
        text: money(value),
      }));
  return (
    <Panel title={t.openDays}>
      <Loaded query={revenue}>
        {({ rows }) =>
          rows.length > 0 ? <Bars bars={barsOf(rows)} /> : <p class="muted">{t.noRevenue}</p>
        }
      </Loaded>
    </Panel>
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
          <div class="stack">
            <OpenDays closed={closedThroughDate} />
            <TrialBalance books={books} />
          </div>
        </div>
      )}
    </Loaded>
  );
}
