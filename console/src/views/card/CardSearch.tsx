import { CardService } from "@api/card_service_pb";
import { useRef, useState } from "preact/hooks";

import { briefly } from "~/api/ahead";
import { refresh, useQuery, useSteady } from "~/api/query";
import { navigate, pathTo, segments } from "~/app/router";

import { Combobox } from "~/ui/forms/Combobox";
import { Icon } from "~/ui/Icon";
import { useKeys } from "~/ui/keys";

import { askForCard } from "./ahead";
import { balanceText } from "./standing";
import { kindName, t } from "./text";

export function CardSearch() {
  const input = useRef<HTMLInputElement>(null);
  const [text, setText] = useState("");
  useKeys({ "/": () => input.current?.focus() });

  const prefix = text.replaceAll(/\s/g, "");
  const found = useSteady(
    useQuery(CardService.method.listCards, prefix ? { prefix, pageSize: 6 } : undefined, {
      debounceMs: 80,
    }),
  );
  const options = (found.data?.cards ?? [])
    .filter(({ cardId }) => cardId.startsWith(prefix))
    .map((card) => ({
      value: card.cardId,
      label: card.cardId,
      note: `${kindName(card.kind)} · ${balanceText(card)}`,
    }));

  const sought = useRef("");
  const open = async (cardId: string) => {
    if (!cardId) return;
    sought.current = cardId;
    const asked = briefly(askForCard(cardId));
    setText("");
    await asked;
    if (sought.current !== cardId) return;
    const [section, shown] = segments();
    if (section === "cards" && shown === cardId) refresh();
    navigate(pathTo("cards", cardId));
    document.getElementById("content")?.focus({ preventScroll: true });
  };
  return (
    <form
      class="search"
      role="search"
      onSubmit={(event) => {
        event.preventDefault();
        void open(text.trim());
      }}
    >
      <Icon name="search" />
      <Combobox
        search
        inputRef={input}
        aria-label={t.find}
        placeholder={t.find}
        value={text}
        onChange={setText}
        options={options}
        onPick={({ value }) => void open(value)}
      />
      <kbd aria-hidden="true">/</kbd>
    </form>
  );
}
