import { AdminService, type TariffVersion } from "@api/admin_service_pb";
import { TariffService } from "@api/tariff_service_pb";

import { catalogue, today } from "~/api/catalogue";
import { mapList, useList } from "~/api/pages";
import { useLoad } from "~/api/query";
import { may } from "~/api/session";
import { pathTo } from "~/app/router";
import { count } from "~/format/numbers";
import { day } from "~/format/time";
import { common } from "~/i18n/common";
import { Badge } from "~/ui/Badge";
import { Download } from "~/ui/download";
import { BackLink, Panel } from "~/ui/layout";
import { NoSuchPage, numberIn, type ViewProps } from "~/ui/Parts";
import { Listed, Loaded } from "~/ui/states";
import { Table } from "~/ui/Table";
import { Signed } from "~/views/card/parts/Signed";

import { Differences } from "./Differences";
import { fetchFolder } from "./files";
import { t } from "./text";

function Standing({ of }: { of: TariffVersion }) {
  if (of.withdrawnTime) return <Badge>{t.withdrawn}</Badge>;
  if (of.correctedByVersion) return <Badge>{t.correctedBy(of.correctedByVersion)}</Badge>;
  if (of.version === catalogue.get().tariffVersion) return <Badge tone="good">{t.inForce}</Badge>;
  return of.fromDate > today() ? <Badge tone="info">{t.coming}</Badge> : <Badge>{t.past}</Badge>;
}

function AllVersions() {
  const versions = useList(AdminService.method.listTariffVersions, {}, (page) => page.versions, {
    step: Infinity,
  });
  return (
    <Panel flush>
      <Listed list={mapList(versions, (oldestFirst) => [...oldestFirst].reverse())} empty={null}>
        {(rows) => (
          <Table
            label={t.versions}
            rows={rows}
            columns={[
              {
                title: t.version,
                cell: ({ version }) => (
                  <a href={pathTo("tariff", "versions", version)}>{t.versionNumber(version)}</a>
                ),
              },
              {
                title: t.name,
                kind: "prose",
                cell: (row) => (
                  <span>
                    {row.name}
                    <Signed who={row.withdrawnBy} why={row.withdrawnWhy} />
                  </span>
                ),
              },
              {
                title: t.holdsFrom,
                cell: ({ fromDate }) => (fromDate ? day(fromDate) : t.theStart),
              },
              { title: common.state, cell: (row) => <Standing of={row} /> },
            ]}
          />
        )}
      </Listed>
    </Panel>
  );
}

function OneVersion({ version }: { version: number }) {
  const folder = useLoad(String(version), (signal) => fetchFolder(version, signal));
  return (
    <>
      <BackLink href="/tariff/versions">{t.versions}</BackLink>
      {version > 1 && may(TariffService.method.compareTariffs) && (
        <Differences version={version - 1} after={{ version }} />
      )}
      <Panel title={`${t.versionNumber(version)}: ${t.files.toLowerCase()}`} flush>
        <Loaded query={folder}>
          {(files) => (
            <Table
              label={t.files}
              rows={files}
              columns={[
                {
                  title: t.file,
                  kind: "prose",
                  cell: ({ name, content }) => (
                    <Download plain label={name} fileName={name} content={() => content} />
                  ),
                },
                {
                  title: t.size,
                  kind: "number",
                  cell: ({ content }) => `${count(content.length / 1000, 1)} kB`,
                },
              ]}
            />
          )}
        </Loaded>
      </Panel>
    </>
  );
}

export function Versions({ rest: [segment] }: ViewProps) {
  if (segment === undefined) return <AllVersions />;
  const version = numberIn(segment);
  return version ? <OneVersion version={version} /> : <NoSuchPage />;
}
