import { AdminService } from "@api/admin_service_pb";
import { CardService } from "@api/card_service_pb";
import { TariffService } from "@api/tariff_service_pb";

import { Page } from "~/ui/layout";
import { type Part, Parts, type ViewProps } from "~/ui/Parts";

import { Calculator } from "./Calculator";
import { DraftView } from "./draft/Draft";
import { t } from "./text";
import { Versions } from "./Versions";

export function Tariff({ rest }: ViewProps) {
  const parts: Part[] = [
    {
      path: "versions",
      label: t.versions,
      method: AdminService.method.listTariffVersions,
      view: (more) => <Versions rest={more} />,
    },
    {
      path: "calculator",
      label: t.calculator,
      method: CardService.method.quoteFare,
      view: () => <Calculator />,
    },
    {
      path: "draft",
      label: t.draft,
      method: TariffService.method.checkTariff,
      view: () => <DraftView />,
    },
  ];
  return (
    <Page title={t.title}>
      <Parts base={["tariff"]} rest={rest} parts={parts} />
    </Page>
  );
}
