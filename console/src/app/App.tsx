import { useLayoutEffect, useState } from "preact/hooks";

import { catalogue } from "~/api/catalogue";
import { accessToken } from "~/api/transport";
import { language } from "~/i18n/language";
import { Failed, Skeleton } from "~/ui/states";

import { Gate, SignIn } from "./Gate";
import { useObservable } from "./observable";
import { Shell } from "./Shell";
import { provider, stage, start } from "./start";
import { t } from "./text";

const BLANK_MS = 300;

/** Drawing a placeholder would hold up a quick start, so only a slow one gets it. */
function Starting() {
  const [slow, setSlow] = useState(false);
  useLayoutEffect(() => {
    const timer = setTimeout(() => setSlow(true), BLANK_MS);
    return () => clearTimeout(timer);
  }, []);
  return slow ? (
    <main class="gate">
      <Skeleton />
    </main>
  ) : null;
}

export function App() {
  // Any view may read these without following them, as a change draws everything again.
  const tongue = useObservable(language);
  useObservable(catalogue);
  useLayoutEffect(() => {
    document.documentElement.lang = tongue;
  }, [tongue]);

  const now = useObservable(stage);
  switch (now.name) {
    case "ready":
      return <Shell />;
    case "starting":
      return <Starting />;
    case "signIn":
      return (
        <Gate>
          <SignIn problem={now.problem} />
        </Gate>
      );
    case "failed":
      return (
        <Gate>
          <Failed failure={now.failure} retry={() => void start()} />
          {accessToken.get() && (
            <button type="button" class="button" onClick={() => void provider?.signOut()}>
              {t.signOut}
            </button>
          )}
        </Gate>
      );
  }
}
