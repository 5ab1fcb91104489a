import { TariffService } from "@api/tariff_service_pb";

import { useList } from "~/api/pages";
import { Panel } from "~/ui/layout";
import { Listed } from "~/ui/states";
import { Table } from "~/ui/Table";

import type { FolderFile } from "./files";
import { t } from "./text";

export function Differences({
  version,
  after,
}: {
  version: number;
  after: { version: number } | { files: FolderFile[] };
}) {
  const differences = useList(
    TariffService.method.compareTariffs,
    { before: { version }, after },
    (page) => page.differences,
    { step: 20 },
  );
  return (
    <Panel title={t.changesSince(version)} flush>
      <Listed list={differences} empty={<p class="panel-note">{t.noDifferences}</p>}>
        {(rows) => (
          <Table
            stacks
            label={t.changesSince(version)}
            rows={rows}
            columns={[
              { title: t.setting, kind: "prose", cell: (row) => <code>{row.subject}</code> },
              {
                title: t.before,
                kind: "prose",
                cell: (row) => <code class="muted">{row.before || "–"}</code>,
              },
              { title: t.after, kind: "prose", cell: (row) => <code>{row.after || "–"}</code> },
            ]}
          />
        )}
      </Listed>
    </Panel>
  );
}
