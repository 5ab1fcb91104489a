import { session } from "~/api/session";
import { accessToken } from "~/api/transport";
import { chooseLanguage, language } from "~/i18n/language";
import { Segments } from "~/ui/forms/fields";

import { provider } from "./start";
import { roleName, t } from "./text";

export function LanguageSwitch() {
  return (
    <Segments
      label={t.language}
      choices={[
        ["en", "EN"],
        ["nl", "NL"],
      ]}
      value={language.get()}
      onChange={chooseLanguage}
    />
  );
}

export function Account() {
  return (
    <div class="account">
      <p class="account-name">
        <strong>{session.name || t.noName}</strong>
        <span class="muted">{session.roles.map(roleName).join(", ")}</span>
      </p>
      <LanguageSwitch />
      {accessToken.get() && (
        <button type="button" class="button quiet" onClick={() => void provider?.signOut()}>
          {t.signOut}
        </button>
      )}
    </div>
  );
}
