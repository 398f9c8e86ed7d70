import { html } from "../base/html.js";
import { may } from "../base/session.js";
import { Notice } from "./text.js";

/** @import { Child } from "../types.js" */

/** @param {{ children: Child }} props */
export const AdminsOnly = ({ children }) =>
  may("admin") ? children : html`<${Notice}>This takes an admin's key at the server.<//>`;
