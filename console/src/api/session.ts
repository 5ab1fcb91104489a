import { GetSessionResponseSchema, SessionService } from "@api/session_pb";
import { create, type DescMethod } from "@bufbuild/protobuf";
import { timestampMs } from "@bufbuild/protobuf/wkt";

import { call } from "./transport";

/** Who is calling, and how the store counts. It is filled before any view is shown. */
export let session = create(GetSessionResponseSchema);

let clockOffsetMs = 0;

export async function openSession(): Promise<void> {
  session = await call(SessionService.method.getSession, {});
  clockOffsetMs = session.now ? timestampMs(session.now) - Date.now() : 0;
}

/** The server's time in milliseconds, whatever the browser's clock says. */
export const now = () => Date.now() + clockOffsetMs;

export const may = (method: DescMethod) =>
  session.methods.includes(`${method.parent.typeName}/${method.name}`);
