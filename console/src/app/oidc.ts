import { type User, UserManager } from "oidc-client-ts";

import { refresh } from "~/api/query";
import { accessToken, connection } from "~/api/transport";

import { navigate } from "./router";

/** What /config.json gives when the server has an OpenID provider. */
export interface ProviderConfig {
  issuer: string;
  clientId: string;
  scope?: string;
  resource?: string;
}

export interface Provider {
  /** Finishes a sign-in that has just come back, or takes up this tab's earlier one. */
  resume: () => Promise<boolean>;
  signIn: () => Promise<void>;
  signOut: () => Promise<void>;
}

/** Signs in by the authorisation code flow with PKCE. Tokens stay in the tab's session storage. */
export function connectProvider({ issuer, clientId, scope, resource }: ProviderConfig): Provider {
  const home = `${location.origin}/`;
  const audience = resource ? { resource } : undefined;
  const manager = new UserManager({
    authority: issuer,
    client_id: clientId,
    redirect_uri: home,
    post_logout_redirect_uri: home,
    scope: scope || "openid",
    ...audience,
    extraTokenParams: audience,
    // The library's own renewal falls back on a frame, which the security policy forbids.
    automaticSilentRenew: false,
  });

  let renewing: Promise<User | null> | undefined;

  async function spendRefreshToken(): Promise<User | null> {
    if (!(await manager.getUser())?.refresh_token) return null;
    return manager.signinSilent({ ...audience }).catch(() => null);
  }

  // A provider may end the session when a refresh token is used twice, and after a computer's
  // sleep both of the library's timers go off at once.
  function renew(): Promise<User | null> {
    return (renewing ??= spendRefreshToken().finally(() => (renewing = undefined)));
  }
  manager.events.addAccessTokenExpiring(() => void renew());
  manager.events.addAccessTokenExpired(() => void renew());
  manager.events.addUserLoaded((user) => {
    accessToken.set(user.access_token);
    if (connection.get() === "signedOut") refresh();
  });

  async function finishSignIn(): Promise<User> {
    const answer = location.href;
    navigate("/", { replace: true });
    const user = await manager.signinRedirectCallback(answer);
    if (typeof user.state === "string" && /^\/(?![/\\])/.test(user.state)) {
      navigate(user.state, { replace: true });
    }
    return user;
  }

  return {
    async resume() {
      const params = new URLSearchParams(location.search);
      const returned = params.has("state") && (params.has("code") || params.has("error"));
      let user = returned ? await finishSignIn() : await manager.getUser();
      if (user?.expired) user = await renew();
      accessToken.set(user?.access_token ?? "");
      return user !== null;
    },
    signIn: () => manager.signinRedirect({ state: location.pathname + location.search }),
    async signOut() {
      try {
        await manager.signoutRedirect();
      } catch {
        // The provider has no page for signing out, or is out of reach.
        await manager.removeUser();
        location.assign("/");
      }
    },
  };
}
