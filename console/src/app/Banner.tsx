import { useEffect } from "preact/hooks";

import { refresh } from "~/api/query";
import { connection } from "~/api/transport";
import { Icon } from "~/ui/Icon";

import { useObservable } from "./observable";
import { provider, signIn } from "./start";
import { t } from "./text";

/** Says so while the page cannot be kept up to date. */
export function Banner() {
  const state = useObservable(connection);
  useEffect(() => {
    // Asking again is what tells whether the server, rather than the internet, can be reached.
    const events = ["online", "offline"];
    for (const event of events) addEventListener(event, refresh);
    return () => events.forEach((event) => removeEventListener(event, refresh));
  }, []);
  if (state === "online") return null;
  const expired = state === "signedOut" && provider;
  return (
    <div class="banner tone-warn" role="alert">
      <Icon name={state === "offline" ? "offline" : "lock"} />
      <span>{state === "offline" ? t.offline : t.expired}</span>
      <button type="button" class="button" onClick={expired ? signIn : refresh}>
        {expired ? t.signIn : t.retry}
      </button>
    </div>
  );
}
