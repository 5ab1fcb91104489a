// The views that are fetched on first use, as one file. They hold the chart library.
export { Audit } from "./audit/Audit";
export { Finance } from "./finance/Finance";
export { Network } from "./network/Network";
export { Queues } from "./queues/Queues";
export { Tariff } from "./tariff/Tariff";
