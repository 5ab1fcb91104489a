import type { ComponentChildren } from "preact";

import { today } from "~/api/catalogue";
import { setParams, useParam } from "~/app/router";
import { addDays, firstOfMonth, isDate } from "~/format/calendar";
import { common } from "~/i18n/common";

import { t } from "../text";
import { Segments, TextField } from "./fields";

export interface Period {
  fromDate: string;
  throughDate: string;
}

const lastDays = (days: number) => [addDays(today(), 1 - days), today()] as const;

function usePeriodText(days: number) {
  const [from, through] = lastDays(days);
  return { fromDate: useParam("from", from)[0], throughDate: useParam("through", through)[0] };
}

/** The travel dates in the address, by default the last `days`; nothing while they are no period. */
export function usePeriod(days = 7): Period | undefined {
  const { fromDate, throughDate } = usePeriodText(days);
  const valid = isDate(fromDate) && isDate(throughDate) && fromDate <= throughDate;
  return valid ? { fromDate, throughDate } : undefined;
}

export function PeriodPicker({
  days = 7,
  children,
}: {
  days?: number;
  children?: ComponentChildren;
}) {
  const { fromDate, throughDate } = usePeriodText(days);
  const valid = usePeriod(days);
  const endOfLastMonth = addDays(firstOfMonth(today()), -1);
  const presets = [
    [lastDays(7).join(), t.lastDays(7)],
    [lastDays(30).join(), t.lastDays(30)],
    [[firstOfMonth(today()), today()].join(), t.thisMonth],
    [[firstOfMonth(endOfLastMonth), endOfLastMonth].join(), t.lastMonth],
  ] as const;
  const choose = (preset: string) => {
    const [from = "", through = ""] = preset.split(",");
    setParams({ from, through });
  };
  // A date that is half typed reads as empty, and must not fall back on the default.
  const typed = (name: string) => (date: string) => date && setParams({ [name]: date });
  return (
    <div class="toolbar">
      <Segments
        label={t.period}
        choices={presets}
        value={[fromDate, throughDate].join()}
        onChange={choose}
      />
      <div class="inline-fields dates">
        <TextField type="date" label={common.from} value={fromDate} onChange={typed("from")} />
        <TextField
          type="date"
          label={common.through}
          value={throughDate}
          onChange={typed("through")}
        />
        {children}
      </div>
      {!valid && (
        <p class="field-problem" role="alert">
          {t.badPeriod}
        </p>
      )}
    </div>
  );
}
