import { CardService } from "@api/card_service_pb";
import { useErrorBoundary, useLayoutEffect } from "preact/hooks";

import { useCatalogueUpdates } from "~/api/catalogue";
import { Failure } from "~/api/failure";
import { may, session } from "~/api/session";
import { DialogOutlet } from "~/ui/actions/dialog";
import { ToastOutlet } from "~/ui/actions/toast";
import { Icon } from "~/ui/Icon";
import { NoSuchPage, Refused, type ViewProps } from "~/ui/Parts";
import { Failed } from "~/ui/states";
import { CardSearch } from "~/views/card/CardSearch";

import { Account } from "./Account";
import { Banner } from "./Banner";
import { Brand } from "./Brand";
import { navigate, pathTo, useSegments } from "./router";
import { homeSection, listedSections, type Section, SECTIONS } from "./sections";
import { t } from "./text";

function Content({ section, rest }: ViewProps & { section: Section }) {
  const [error] = useErrorBoundary((caught) => reportError(caught)) as [unknown, () => void];
  if (error instanceof Error) {
    return (
      <Failed failure={new Failure("broken", error.message)} retry={() => location.reload()} />
    );
  }
  return section.allowed() ? <section.View rest={rest} /> : <Refused />;
}

function Menu({ current }: { current?: Section }) {
  return (
    <nav class="menu" aria-label={t.sections}>
      {listedSections().map(({ path, icon }) => (
        <a
          key={path}
          href={pathTo(path)}
          aria-current={path === current?.path ? "page" : undefined}
        >
          <Icon name={icon} />
          <span>{t[path]}</span>
        </a>
      ))}
    </nav>
  );
}

export function Shell() {
  const [first, ...rest] = useSegments();
  const section = first === undefined ? homeSection() : SECTIONS.find(({ path }) => path === first);
  useLayoutEffect(() => {
    if (first === undefined && section) navigate(pathTo(section.path), { replace: true });
  }, [first, section]);
  useCatalogueUpdates();

  const withMenu = listedSections().length > 1;
  return (
    <div class={withMenu ? "shell with-menu" : "shell"}>
      <a class="skip" href="#content">
        {t.skip}
      </a>
      <header class="top">
        <a href="/">
          <Brand />
        </a>
        {may(CardService.method.listCards) && <CardSearch />}
        <Account />
      </header>
      {withMenu && <Menu current={section} />}
      <main id="content" tabIndex={-1}>
        <Banner />
        {section && <Content key={section.path} section={section} rest={rest} />}
        {!section && (first === undefined ? <Refused /> : <NoSuchPage />)}
        <p class="colophon">{t.zone(session.timeZone)}</p>
      </main>
      <DialogOutlet />
      <ToastOutlet />
    </div>
  );
}
