import { NetworkService } from "@api/network_service_pb";
import { useLayoutEffect, useState } from "preact/hooks";

import { type Query, useQuery, useSteady } from "~/api/query";

import { Combobox, type Option } from "./Combobox";
import { type Bound, Field } from "./fields";

const SEARCH = { debounceMs: 100 };

/** The value is a code or a name that the server takes. It is empty while one is being typed. */
interface Props extends Bound<string> {
  label: string;
  optional?: boolean;
  operatorId: string;
  travelDate?: string;
}

interface LookupProps extends Props {
  text: string;
  onText: (text: string) => void;
  /** For `text`, the best match first. */
  found: Query<Option[]>;
}

const same = (one: string, other: string) => one.toLowerCase() === other.trim().toLowerCase();

/** A whole name or code counts at once. Anything else counts as its best match once the field is left. */
function Lookup({ label, optional, value, onChange, text, onText, found }: LookupProps) {
  const [typing, setTyping] = useState(false);
  const options = useSteady(found).data ?? [];
  const exact =
    found.data?.find((option) => same(option.value, text)) ??
    found.data?.find((option) => same(option.label, text));
  const match = exact ?? (typing ? undefined : found.data?.[0]);
  // Only its code tells a stop from its namesakes.
  const nameOf = (option: Option) =>
    options.some((other) => other !== option && other.label === option.label)
      ? option.value
      : option.label;
  const settled =
    exact && same(exact.label, text) && nameOf(exact) !== exact.label ? exact.label : match?.value;
  const meant = settled ?? (typing ? "" : text.trim());

  useLayoutEffect(() => {
    const waiting = !typing && text.trim() !== "" && !found.data && !found.failure;
    if (!waiting && meant !== value) onChange(meant);
  });

  return (
    <Field label={label} optional={optional}>
      {({ id }) => (
        <Combobox
          id={id}
          options={options}
          value={!typing && match ? nameOf(match) : text}
          onChange={(typed) => {
            setTyping(true);
            onText(typed);
          }}
          onPick={(option) => onText(nameOf(option))}
          onLeave={() => setTyping(false)}
        />
      )}
    </Field>
  );
}

function searchFor(query: string, { operatorId, travelDate }: Props) {
  return query.trim() ? { query, operatorId, travelDate, pageSize: 6 } : undefined;
}

export function StopField(props: Props) {
  const [text, onText] = useState(props.value);
  const { data, failure } = useQuery(
    NetworkService.method.listStops,
    searchFor(text, props),
    SEARCH,
  );
  const options = data?.stops.map(({ stop, name }) => ({
    value: stop,
    label: name || stop,
    note: stop,
  }));
  return <Lookup {...props} text={text} onText={onText} found={{ data: options, failure }} />;
}

export function LineField(props: Props) {
  const [text, onText] = useState(props.value);
  const { data, failure } = useQuery(
    NetworkService.method.listLines,
    searchFor(text, props),
    SEARCH,
  );
  const options = data?.lines.map(({ line, shortName, name }) => ({
    value: line,
    label: shortName || line,
    note: name,
  }));
  return <Lookup {...props} text={text} onText={onText} found={{ data: options, failure }} />;
}
