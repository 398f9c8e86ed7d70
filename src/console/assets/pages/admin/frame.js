import { html } from "../../base/html.js";
import { Tabs, Title } from "../../ui/layout.js";
import { AdminsOnly } from "../../ui/roles.js";

/** @import { Child } from "../../types.js" */

const TABS = [
  ["#/webhooks", "Webhooks"],
  ["#/keys", "Keys"],
  ["#/relays", "Relays"],
  ["#/audit", "Audit list"],
];

/** @param {{ title: string, tab: string, children: Child }} props */
export const AdminFrame = ({ title, tab, children }) => html`
  <${Title} text=${title} />
  <${AdminsOnly}><${Tabs} label="Pages for admins" links=${TABS} current=${tab} />${children}<//>
`;
