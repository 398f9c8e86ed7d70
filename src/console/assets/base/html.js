// Markup as template strings. Text only ever becomes a text node, so nothing needs escaping.
// Spaces beside a line break are dropped, so a sentence that goes on after a tag must go on in the same line.

import htm from "../vendor/htm.js";
import { h } from "../vendor/preact.js";

export const html = htm.bind(h);
