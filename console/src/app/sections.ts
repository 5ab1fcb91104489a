import { AdminService } from "@api/admin_service_pb";
import { BooksService } from "@api/books_service_pb";
import { CardService } from "@api/card_service_pb";
import { DeskService } from "@api/desk_service_pb";
import { MonitorService } from "@api/monitor_service_pb";
import type { ComponentType } from "preact";

import { may, session } from "~/api/session";
import type { IconName } from "~/ui/Icon";
import type { ViewProps } from "~/ui/Parts";
import { Cards } from "~/views/card/Cards";
import { Rider } from "~/views/rider/Rider";

import { lazy } from "./lazy";

export interface Section {
  /** The first segment of its addresses, and the name of its text. */
  path: "cards" | "queues" | "network" | "finance" | "tariff" | "audit" | "rider";
  icon: IconName;
  View: ComponentType<ViewProps>;
  allowed: () => boolean;
  /** Whether it is in the menu, if that differs from `allowed`. */
  listed?: () => boolean;
}

// A card's page and a rider's must be fast, so they come with the first load.
export const SECTIONS: Section[] = [
  { path: "cards", icon: "card", View: Cards, allowed: () => may(CardService.method.listCards) },
  {
    path: "queues",
    icon: "inbox",
    View: lazy("Queues"),
    allowed: () => may(MonitorService.method.countQueues),
  },
  {
    path: "network",
    icon: "pulse",
    View: lazy("Network"),
    allowed: () => may(MonitorService.method.getTraffic),
  },
  {
    path: "finance",
    icon: "finance",
    View: lazy("Finance"),
    allowed: () => may(BooksService.method.listRevenue),
  },
  {
    path: "tariff",
    icon: "tag",
    View: lazy("Tariff"),
    allowed: () => may(AdminService.method.listTariffVersions),
  },
  {
    path: "audit",
    icon: "list",
    View: lazy("Audit"),
    allowed: () => may(DeskService.method.listStaffActions),
  },
  {
    path: "rider",
    icon: "person",
    View: Rider,
    allowed: () => may(CardService.method.getCard),
    listed: () => session.cardIds.length > 0 || !may(CardService.method.listCards),
  },
];

export const listedSections = () =>
  SECTIONS.filter((section) => section.allowed() && (section.listed?.() ?? true));

/** Where `/` leads: the first section in which the role has work of its own. */
export function homeSection(): Section | undefined {
  const listed = listedSections();
  const tariffOnly =
    !may(CardService.method.listCards) && listed.find(({ path }) => path === "tariff");
  return tariffOnly || listed[0];
}
