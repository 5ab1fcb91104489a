import { Outcome, type Result } from "@api/result_pb";
import type { ComponentChildren } from "preact";

import { isAccepted } from "~/api/change";
import type { Query } from "~/api/query";
import { common } from "~/i18n/common";
import { outcomeText } from "~/i18n/outcomes";

import { Notice, Said } from "../Notice";
import { FailureNotice, Skeleton } from "../states";

/** The amount that an action would move, large, with how it came about. */
export function Preview({
  label,
  amount,
  children,
}: {
  label: string;
  amount: string;
  children?: ComponentChildren;
}) {
  return (
    <div class="preview" aria-live="polite">
      <span class="stat-label">{label}</span>
      <span class="stat-value">{amount}</span>
      {children}
    </div>
  );
}

export interface Answer {
  result?: Result;
  appeal?: string;
}

export function Refusal({ answer: { result, appeal = "" } }: { answer: Answer }) {
  return (
    <Notice tone="bad" title={outcomeText(result?.outcome ?? Outcome.UNSPECIFIED)}>
      <p>
        <Said>{result?.reason ?? ""}</Said>
        {result?.rule && <span class="rule">{common.rule(result.rule)}</span>}
      </p>
      {appeal && (
        <p>
          <Said>{appeal}</Said>
        </p>
      )}
    </Notice>
  );
}

/** The answer to a quote, if the rules would take the change. */
export const accepted = <T extends Answer>(quote: Query<T>) =>
  isAccepted(quote.data?.result) ? quote.data : undefined;

/** Shows what a change would do, or why it would be refused. */
export function Quoted<T extends Answer>({
  quote,
  children,
}: {
  quote: Query<T>;
  children: (answer: T) => ComponentChildren;
}) {
  const { data, failure } = quote;
  if (!data) return failure ? <FailureNotice failure={failure} /> : <Skeleton rows={3} />;
  return isAccepted(data.result) ? <>{children(data)}</> : <Refusal answer={data} />;
}
