// A real OpenID Connect provider on loopback, for tests and for trying out sign-in. It asks for a
// name and no password, so it must never guard anything.
//
//   node tools/oidc-provider.js --redirect http://127.0.0.1:8080/ [--port N] [--users JSON]
//                               [--token-seconds N] [--key PEM_FILE]...
//
// Once it listens, it prints a line of JSON with its issuer and the flags for `tapledger serve`.
import { createHash, createPrivateKey, generateKeyPairSync, randomBytes } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { fileURLToPath, URLSearchParams } from "node:url";
import { parseArgs } from "node:util";

import Provider from "oidc-provider";

const CLIENT_ID = "console";
const AUDIENCE = "urn:tapledger";

// Invented people, each with the claims of their access tokens.
const USERS = {
  root: { roles: ["admin"] },
  joris: { roles: ["desk", "service"] },
  maud: { roles: ["desk"] },
  fay: { roles: ["finance"] },
  tom: { roles: ["tariff"] },
  rita: { roles: ["reader"] },
  anna: { roles: ["rider"], cards: ["anna"] },
  bram: { roles: ["rider"], cards: ["bram"] },
  nobody: { roles: [] },
};

const page = (body) =>
  `<!doctype html><html lang="en"><title>Test provider</title>
  <link rel="icon" href="data:,"><main><h1>Test provider</h1>${body}</main></html>`;

function jwkOf(key) {
  const jwk = key.export({ format: "jwk" });
  const kid = createHash("sha256")
    .update(jwk.n ?? jwk.x)
    .digest("hex");
  return { ...jwk, kid, use: "sig", alg: jwk.kty === "RSA" ? "RS256" : "ES256" };
}

function configuration({ redirectUris, users, tokenSeconds, keys }) {
  const { alg, kid } = keys[0];
  return {
    clients: [
      {
        client_id: CLIENT_ID,
        token_endpoint_auth_method: "none",
        grant_types: ["authorization_code", "refresh_token"],
        redirect_uris: redirectUris,
        post_logout_redirect_uris: redirectUris,
        id_token_signed_response_alg: alg,
      },
    ],
    jwks: { keys },
    cookies: { keys: [randomBytes(32).toString("hex")] },
    pkce: { required: () => true },
    ttl: { Grant: 3600, IdToken: 3600, Interaction: 600, RefreshToken: 3600, Session: 3600 },
    clientBasedCORS: (_, origin) => redirectUris.some((it) => new URL(it).origin === origin),
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub }) }),
    extraTokenClaims: (_, token) => users[token.accountId],
    issueRefreshToken: () => true,
    renderError(context, { error, error_description: description }) {
      context.type = "text";
      context.body = `${error}: ${description}`;
    },
    features: {
      devInteractions: { enabled: false },
      resourceIndicators: {
        defaultResource: () => AUDIENCE,
        useGrantedResource: () => true,
        getResourceServerInfo: (_, audience) => ({
          audience,
          scope: "",
          accessTokenTTL: tokenSeconds,
          accessTokenFormat: "jwt",
          jwt: { sign: { alg, kid } },
        }),
      },
      rpInitiatedLogout: {
        logoutSource(context, form) {
          const button = `<button form="op.logoutForm" name="logout" value="yes">Sign out</button>`;
          context.body = page(form + button);
        },
        postLogoutSuccessSource(context) {
          context.body = page("<p>You are signed out.</p>");
        },
      },
    },
  };
}

async function signIn(provider, users, request, response) {
  const { params } = await provider.interactionDetails(request, response);
  const accountId = new URLSearchParams(await text(request)).get("login");
  if (!Object.hasOwn(users, accountId)) {
    response.setHeader("Content-Type", "text/html; charset=utf-8");
    response.end(
      page(`<form method="post"><label>Name <input name="login" autofocus></label>
        <button type="submit">Sign in</button></form>`),
    );
    return;
  }
  const grant = new provider.Grant({ accountId, clientId: CLIENT_ID });
  grant.addOIDCScope(params.scope);
  await provider.interactionFinished(request, response, {
    login: { accountId },
    consent: { grantId: await grant.save() },
  });
}

/**
 * Starts a provider. The first of `keyFiles` signs and all are published; without any, it makes a
 * new key. `flags` make `tapledger serve` trust it.
 */
export async function startProvider({
  redirectUris,
  port = 0,
  users = USERS,
  tokenSeconds = 600,
  keyFiles = [],
}) {
  const keys = keyFiles.map((file) => createPrivateKey(readFileSync(file)));
  if (keys.length === 0) keys.push(generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey);
  const server = createServer().listen(port, "127.0.0.1");
  await once(server, "listening");
  const issuer = `http://127.0.0.1:${server.address().port}`;
  const provider = new Provider(
    issuer,
    configuration({ redirectUris, users, tokenSeconds, keys: keys.map(jwkOf) }),
  );
  const protocol = provider.callback();
  server.on("request", (request, response) => {
    if (!request.url.startsWith("/interaction/")) return protocol(request, response);
    signIn(provider, users, request, response).catch((error) => {
      response.writeHead(400, { "Content-Type": "text/plain" }).end(String(error));
    });
  });
  return {
    issuer,
    flags: ["--oidc-issuer", issuer, "--oidc-audience", AUDIENCE, "--oidc-client-id", CLIENT_ID],
    stop() {
      server.close();
      server.closeAllConnections();
    },
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { values } = parseArgs({
    options: {
      redirect: { type: "string", multiple: true, default: ["http://127.0.0.1:8080/"] },
      port: { type: "string", default: "0" },
      users: { type: "string", default: JSON.stringify(USERS) },
      "token-seconds": { type: "string", default: "600" },
      key: { type: "string", multiple: true, default: [] },
    },
  });
  const { issuer, flags } = await startProvider({
    redirectUris: values.redirect,
    port: Number(values.port),
    users: JSON.parse(values.users),
    tokenSeconds: Number(values["token-seconds"]),
    keyFiles: values.key,
  });
  process.stdout.write(`${JSON.stringify({ issuer, flags })}\n`);
}
