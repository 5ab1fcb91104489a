import { ServerState } from "@api/monitor_service_pb";

import { labels, texts } from "~/i18n/texts";

export const t = texts({
  title: ["The network now", "Het netwerk nu"],
  live: ["Live", "Live"],
  span: ["Time span", "Tijdvak"],
  minutes: ["5 minutes", "5 minuten"],
  hour: ["Hour", "Uur"],
  day: ["Day", "Dag"],
  week: ["Week", "Week"],
  tapsPerSecond: ["Taps a second", "Taps per seconde"],
  lastMinute: ["over the last minute", "over de laatste minuut"],
  all: ["All", "Alle"],
  notAccepted: ["Refused or faulty", "Geweigerd of fout"],
  lateShare: ["Late taps", "Late taps"],
  lateNote: ["over a minute late, in this span", "meer dan een minuut te laat, in dit tijdvak"],
  lateness: ["Lateness", "Vertraging van taps"],
  mean: ["Mean", "Gemiddeld"],
  longest: ["Longest", "Langste"],
  bands: ["From tap to arrival", "Van tap tot ontvangst"],
  upTo: [(span: string) => `Up to ${span}`, (span: string) => `Tot ${span}`],
  longer: ["Longer", "Langer"],
  noTraffic: ["No taps have been counted yet", "Er zijn nog geen taps geteld"],
  noTrafficHint: [
    "A server counts from its start, and a standby counts none.",
    "Een server telt vanaf zijn start, en een stand-by telt niets.",
  ],

  silent: ["Silent validators", "Stille kaartlezers"],
  ofValidators: [
    (all: string) => `of ${all} heard this week`,
    (all: string) => `van ${all} die deze week zijn gehoord`,
  ],
  silentAfter: ["Silent for at least", "Minstens zo lang stil"],
  silentFor: ["Silent for", "Stil gedurende"],
  validator: ["Validator", "Kaartlezer"],
  noneSilent: ["Every validator has been heard", "Elke kaartlezer is gehoord"],

  gaps: ["Gaps", "Gaten"],
  gapsNote: ["runs of taps that have not come", "reeksen taps die niet zijn ontvangen"],
  numbers: ["Sequence numbers", "Volgnummers"],
  missing: ["Missing", "Ontbreekt"],
  noGaps: ["No tap is missing", "Er ontbreekt geen tap"],

  servers: ["Leader and standbys", "Leider en stand-by's"],
  server: ["Server", "Server"],
  thisServer: ["This server", "Deze server"],
  commit: ["Commit", "Commit"],
  behind: ["Behind", "Achter"],
  lag: ["Commits behind the leader", "Commits achter de leider"],
  noLeader: [
    "No server leads, so nothing can be changed.",
    "Geen server leidt, dus er kan niets worden gewijzigd.",
  ],
  alone: [
    "This server has a journal of its own, so it has no standby.",
    "Deze server heeft een eigen journaal, en dus geen stand-by.",
  ],
});

export const serverStateName = labels<ServerState>({
  [ServerState.LEADER]: ["Leader", "Leider"],
  [ServerState.STANDBY]: ["Standby", "Stand-by"],
  [ServerState.SILENT]: ["Silent", "Stil"],
  [ServerState.READ_ONLY]: ["Read-only", "Alleen lezen"],
});
