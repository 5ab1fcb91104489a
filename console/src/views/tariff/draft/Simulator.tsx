import { type SimulateTariffResponse, TariffService } from "@api/tariff_service_pb";
import { useEffect, useState } from "preact/hooks";

import { type Failure, failureOf } from "~/api/failure";
import { follow } from "~/api/transport";
import { count } from "~/format/numbers";
import { type Period, PeriodPicker, usePeriod } from "~/ui/forms/period";
import { Panel } from "~/ui/layout";
import { FailureNotice } from "~/ui/states";

import type { FolderFile } from "../files";
import { Outcome } from "./Outcome";
import { t } from "./text";

interface Run {
  latest?: SimulateTariffResponse;
  failure?: Failure;
}

/** Simulates while `period` is set. Unsetting it, or leaving the page, stops the server's work too. */
function useSimulation(files: FolderFile[], period: Period | undefined): Run {
  const [run, setRun] = useState<Run & { period?: Period }>({});
  useEffect(() => {
    if (!period) return undefined;
    const abort = new AbortController();
    const simulate = async () => {
      for await (const latest of follow(
        TariffService.method.simulateTariff,
        { files, ...period },
        abort.signal,
      )) {
        setRun({ period, latest });
      }
    };
    simulate().catch((error: unknown) => {
      if (!abort.signal.aborted) setRun({ period, failure: failureOf(error) });
    });
    return () => abort.abort();
  }, [files, period]);
  return run.period === period ? run : {};
}

export function Simulator({ files }: { files: FolderFile[] }) {
  const chosen = usePeriod();
  const [period, setPeriod] = useState<Period>();
  const { latest, failure } = useSimulation(files, period);
  const running = period && !failure && !latest?.simulation;
  const button = running ? (
    <button
      type="button"
      class="button"
      onClick={(event) => event.detail <= 1 && setPeriod(undefined)}
    >
      {t.stop}
    </button>
  ) : (
    <button
      type="button"
      class="button primary"
      disabled={!chosen}
      onClick={() => setPeriod(chosen)}
    >
      {t.simulate}
    </button>
  );
  return (
    <>
      <Panel title={t.simulation} actions={button}>
        <p class="muted">{t.simulationHint}</p>
        <PeriodPicker />
        {running && (
          <div>
            <progress aria-label={t.progress} max={100} value={latest?.percentDone ?? 0} />
            <p class="muted small">{t.tapsPriced(count(latest?.tapCount ?? 0))}</p>
          </div>
        )}
        {failure && <FailureNotice failure={failure} />}
      </Panel>
      {latest?.simulation && <Outcome simulation={latest.simulation} />}
    </>
  );
}
