import { NetworkService } from "@api/network_service_pb";

import { useQuery, useSteady } from "~/api/query";

import { Combobox } from "./Combobox";
import { type Bound, Field } from "./fields";

const SEARCH = { debounceMs: 100 };

interface Props extends Bound<string> {
  label: string;
  optional?: boolean;
  operatorId: string;
  travelDate?: string;
}

function searchFor({ value, operatorId, travelDate }: Props) {
  return value.trim() ? { query: value, operatorId, travelDate, pageSize: 6 } : undefined;
}

/** Its value is a stop's name or code: the server takes either. */
export function StopField(props: Props) {
  const { label, value, onChange } = props;
  const stops =
    useSteady(useQuery(NetworkService.method.listStops, searchFor(props), SEARCH)).data?.stops ??
    [];
  const options = stops.map(({ stop, name }) => ({ value: stop, label: name || stop, note: stop }));
  const shared = (name: string) => options.filter((option) => option.label === name).length > 1;
  return (
    <Field label={label} optional={props.optional}>
      {({ id }) => (
        <Combobox
          {...{ id, value, onChange, options }}
          onPick={(option) => onChange(shared(option.label) ? option.value : option.label)}
        />
      )}
    </Field>
  );
}

export function LineField(props: Props) {
  const { label, value, onChange } = props;
  const lines =
    useSteady(useQuery(NetworkService.method.listLines, searchFor(props), SEARCH)).data?.lines ??
    [];
  const options = lines.map(({ line, shortName, name }) => ({
    value: line,
    label: shortName || line,
    note: name,
  }));
  return (
    <Field label={label} optional={props.optional}>
      {({ id }) => (
        <Combobox
          {...{ id, value, onChange, options }}
          onPick={(option) => onChange(option.value)}
        />
      )}
    </Field>
  );
}
