import type { ComponentChildren } from "preact";

import { Notice, Said } from "~/ui/Notice";

import { LanguageSwitch } from "./Account";
import { Brand } from "./Brand";
import { signIn, startWithCertificate } from "./start";
import { t } from "./text";

/** The page before there is a session. */
export function Gate({ children }: { children: ComponentChildren }) {
  return (
    <main class="gate">
      <div class="panel">
        <h1>
          <Brand />
        </h1>
        {children}
      </div>
      <LanguageSwitch />
    </main>
  );
}

export function SignIn({ problem }: { problem?: string }) {
  return (
    <>
      <div>
        <h2>{t.welcome}</h2>
        <p class="muted">{t.signInHint}</p>
      </div>
      {problem && (
        <Notice tone="bad" title={t.signInFailed}>
          <Said>{problem}</Said>
        </Notice>
      )}
      <button type="button" class="button primary large" onClick={signIn}>
        {t.signIn}
      </button>
      {location.protocol === "https:" && (
        <button type="button" class="button quiet" onClick={startWithCertificate}>
          {t.certificate}
        </button>
      )}
    </>
  );
}
