import type { ComponentType } from "preact";
import { useLayoutEffect } from "preact/hooks";

import { awaitsCatalogue, catalogueFailure } from "~/api/catalogue";
import { Failure } from "~/api/failure";
import type { ViewProps } from "~/ui/Parts";
import { Failed, Skeleton } from "~/ui/states";
import type * as Later from "~/views/later";

import { observable, useObservable } from "./observable";

const later = observable<typeof Later | "missing" | "failed">("missing");

/** A view whose code is fetched when it is first shown. It may rely on the catalogue. */
export function lazy(name: keyof typeof Later): ComponentType<ViewProps> {
  return function Lazy(props) {
    const views = useObservable(later);
    const failure = useObservable(catalogueFailure);
    useLayoutEffect(() => {
      import("~/views/later").then(later.set, () => later.set("failed"));
    }, []);
    if (failure && awaitsCatalogue()) return <Failed failure={failure} />;
    if (views === "missing" || awaitsCatalogue()) return <Skeleton />;
    // A browser remembers a failed import, and after an upgrade the file has another name.
    if (views === "failed")
      return <Failed failure={new Failure("offline")} retry={() => location.reload()} />;
    const View: ComponentType<ViewProps> = views[name];
    return <View {...props} />;
  };
}
