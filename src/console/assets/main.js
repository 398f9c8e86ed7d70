// The frame around every page: navigation, signing in, and the page that the address names.

import { useEffect, useErrorBoundary, useRef } from "./vendor/hooks.js";
import { render } from "./vendor/preact.js";
import { html } from "./base/html.js";
import { restoreScroll, useRoute } from "./base/route.js";
import { may, resumeSession, session, signOut, useSession } from "./base/session.js";
import { pageAt, sectionOf } from "./pages/routes.js";
import { SignIn } from "./pages/sign-in.js";
import { Button } from "./ui/forms.js";
import { Answer, Tabs, Title } from "./ui/layout.js";
import { Failure } from "./ui/text.js";

/** @import { Child, Fields } from "./types.js" */

function sections() {
  const atServer = !session.upstream;
  const all = [
    ["#/", "Overview"],
    atServer && ["#/models", "Models"],
    atServer && ["#/datasets", "Datasets"],
    ["#/history", "History"],
    atServer && ["#/units", "Units"],
    ["#/station", "Station"],
    ["#/streams", "Live"],
    may("admin") && ["#/webhooks", "Admin"],
  ];
  return all.filter((link) => link !== false);
}

/** A page that has broken must not stay on the screen as if it were alive. @param {{ children: Child }} props */
function Guard({ children }) {
  const [error] = useErrorBoundary((thrown) => console.error(thrown));
  return error
    ? html`<${Title} text="This page cannot be shown" /><${Failure} error=${error}>Reload to try again.<//>`
    : children;
}

/** @param {{ address: string, fields: Fields }} props */
function Page({ address, fields }) {
  const found = pageAt(address);
  if (found) return html`<${found.page} names=${found.names} fields=${fields} />`;
  return html`<${Title} text="There is no such page" /><p><a href="#/">Go to the overview</a></p>`;
}

const Outage = () => html`
  <${Title} text="No connection" />
  <${Answer} tone="warn" headline="Nothing is known at present">
    <${Failure} error=${session.error}>This page keeps trying.<//>
  <//>
`;

function Console() {
  const { name, role, hasEnded, isKnown, error, turn } = useSession();
  const { address, fields } = useRoute();
  const main = useRef(/** @type {HTMLElement | null} */ (null));
  const firstAddress = useRef(address);
  useEffect(() => {
    // On arrival, Tab begins with the navigation.
    if (address !== firstAddress.current && !main.current?.contains(document.activeElement))
      main.current?.focus({ preventScroll: true });
    firstAddress.current = "";
    return restoreScroll();
  }, [address]);

  const isIn = role !== "" && !hasEnded;
  return html`
    <header>
      <a class="brand" href="#/"><img src="console/icon.svg" alt="" width="24" height="24" />Plumbline</a>
      ${isIn && html`<${Tabs} label="Sections" links=${sections()} current=${sectionOf(address)} />`}
      <div class="account">
        <a href="docs/">API</a>
        ${isIn && name && html`<span>${name} (${role})</span><${Button} work=${signOut}>Sign out<//>`}
      </div>
    </header>
    <main ref=${main} tabindex="-1">
      ${isKnown ? !isIn && html`<${SignIn} hasEnded=${hasEnded} />` : error && html`<${Outage} />`}
      ${role && html`<div hidden=${hasEnded}><${Guard} key="${turn}${address}"><${Page} address=${address} fields=${fields} /><//></div>`}
    </main>
  `;
}

// A file that misses its place would take the browser away from the page.
for (const event of ["dragover", "drop"]) addEventListener(event, (drag) => drag.preventDefault());
history.scrollRestoration = "manual";
render(html`<${Console} />`, /** @type {HTMLElement} */ (document.getElementById("console")));
resumeSession();
