// The failures that nobody has checked, one at a time. All typing goes into one field and takes Enter,
// so no stray key can mark a unit.

import { useEffect, useRef, useState } from "../../vendor/hooks.js";
import { useAction } from "../../base/action.js";
import { path } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { useDraft } from "../../base/drafts.js";
import { count, hyphenated, typedName } from "../../base/format.js";
import { html } from "../../base/html.js";
import { may } from "../../base/session.js";
import { ActionButton, Input, Outcome } from "../../ui/forms.js";
import { Answer, Loaded } from "../../ui/layout.js";
import { Plot } from "../../ui/plot.js";
import { UnitLink, Verdict } from "../../ui/scores.js";
import { Notice, Time, sentence } from "../../ui/text.js";
import { changeMark, markInWords, markUrl } from "./marks.js";

/** @import { Action } from "../../base/action.js" */
/** @import { Api, ModelVisit, ScoreEntry } from "../../types.js" */
/** @import { Mark } from "./marks.js" */
/** @typedef {{ score: ScoreEntry, before: Mark, after: Mark }} Marking */
/**
 * `faults` are the names that the user has given so far.
 * @typedef {{ score: ScoreEntry, action: Action, faults: string[], marked: (marking: Marking) => void, skip: () => void }} Turn
 */

/** A unit cannot be marked sooner than this after it appears, so that no second click hits it. */
const GLANCE_MILLISECONDS = 600;

/** What the typed text stands for, or nothing. @param {string} text */
function meaning(text) {
  if (/^\s*g(ood)?\s*$/i.test(text)) return { mark: "good", fault: "" };
  return text.trim()
    ? { mark: "bad", fault: /^\s*b(ad)?\s*$/i.test(text) ? "" : hyphenated(text) }
    : undefined;
}

/** @param {Turn & { seen: Api["Feedback"] }} props */
function Decision({ score, seen, action, faults, marked, skip }) {
  const draft = useDraft(`review ${score.id}`, { found: "", note: seen.note });
  const [isSeen, setSeen] = useState(false);
  const [confirmed, setConfirmed] = useState("");
  const form = useRef(/** @type {HTMLElement | null} */ (null));
  useEffect(() => {
    form.current?.querySelector("input")?.focus({ preventScroll: true });
    const timer = setTimeout(() => setSeen(true), GLANCE_MILLISECONDS);
    return () => clearTimeout(timer);
  }, []);

  const typed = meaning(draft.values.found);
  /** @param {string} mark */
  const save = async (mark) => {
    const fault = typed?.fault ? typedName(draft.values.found, "A fault's name") : "";
    if (typed && typed.mark !== mark)
      throw new Error(`You have typed “${draft.values.found}”. Clear that, or press Enter in the field`);
    const after = await changeMark(score.id, seen, { mark, fault, note: draft.values.note });
    draft.clear();
    marked({ score, before: seen, after });
  };
  /** @param {KeyboardEvent} event */
  const press = (event) => {
    if (event.key !== "Enter" || event.repeat || event.isComposing || !typed) return;
    action.run(() => {
      if (!isSeen) return "This unit has only just appeared. Press Enter again to mark it.";
      // A word such as “ok” must not become a fault unnoticed.
      if (!typed.fault || [...faults, score.likely_fault, confirmed].includes(typed.fault))
        return save(typed.mark);
      setConfirmed(typed.fault);
      return `Is the unit bad, with a fault called ${typed.fault}? Then press Enter again.`;
    });
  };
  const effect = typed
    ? `Enter marks it ${typed.mark}${typed.fault && `, with the fault ${typed.fault}`}`
    : "Type g, b or a fault's name, then Enter";
  return html`<div class="fields" ref=${form}>
    <${Input} label="What was found" class="medium" hint=${effect} onKeyDown=${press} ...${draft.bind("found")} />
    <${Input} label="Note" class="medium" onKeyDown=${press} ...${draft.bind("note")} />
    <div class="row">
      <${ActionButton} action=${action} disabled=${!isSeen} work=${() => save("good")}>Good<//>
      <${ActionButton} action=${action} disabled=${!isSeen} work=${() => save("bad")}>Bad<//>
      <${ActionButton} action=${action} disabled=${!isSeen} work=${skip}>Skip<//>
    </div>
  </div>`;
}

/** @param {Turn} props */
function Card({ score, ...decision }) {
  const feedback = useData((api) => api.get(markUrl(score.id)), [score.id]);
  /** @param {Api["Feedback"]} seen */
  const show = (seen) => html`
    ${seen.mark && html`<${Notice}>${markInWords(seen)} Skip it to leave that as it is.<//>`}
    ${seen.disputed && html`<${Notice}>This unit was marked bad before.<//>`}
    ${
      may("score")
        ? html`<${Decision} score=${score} seen=${seen} ...${decision} />`
        : html`<p><button type="button" onClick=${decision.skip}>Next</button> Your key cannot mark units.</p>`
    }
  `;
  return html`<section class="card">
    <h2><${Verdict} score=${score} /> <${UnitLink} score=${score} /></h2>
    <p class="lead">${sentence(score.summary)} ${score.likely_fault && html`It looks like <strong>${score.likely_fault}</strong>.`}</p>
    <p class="muted"><${Time} at=${score.tested_at} />${score.station && `, ${score.station}`}</p>
    <${Loaded} source=${feedback} show=${show} />
    <${Outcome} action=${decision.action} />
    <${Plot} url=${path`v1/scores/${score.id}/plot.json`} options=${{ top: 2 }} />
  </section>`;
}

/** @param {{ model: string, total: number, waiting: ScoreEntry[] }} props */
function Queue({ model, total, waiting }) {
  const action = useAction();
  const [skipped, setSkipped] = useState(/** @type {string[]} */ ([]));
  const [done, setDone] = useState(/** @type {Marking[]} */ ([]));
  const open = waiting.filter(
    ({ id }) => !skipped.includes(id) && done.every(({ score }) => score.id !== id),
  );
  // The unit on the screen stays there, whatever fails or is marked meanwhile.
  const shown = useRef(/** @type {ScoreEntry | undefined} */ (undefined));
  const score = (shown.current ??= open[0]);

  /** @param {Marking} marking */
  const marked = (marking) => {
    shown.current = undefined;
    setDone([...done, marking]);
  };
  const skip = () => {
    shown.current = undefined;
    setSkipped([...skipped, score.id]);
  };
  const last = done.at(-1);
  /** @param {Marking} marking */
  const undo = async ({ score: earlier, before, after }) => {
    await changeMark(earlier.id, after, before).finally(() => setDone(done.slice(0, -1)));
    shown.current = earlier;
  };
  const left = total - waiting.filter(({ id }) => done.some((marking) => marking.score.id === id)).length;
  const passedOver = waiting.filter(({ id }) => skipped.includes(id)).length;
  return html`
    <p class="row">
      <strong role="status">${count(left, "failure")} left to check${passedOver > 0 && `, ${passedOver} of them skipped`}.</strong>
      ${
        last &&
        html`<span><${UnitLink} score=${last.score} /> was marked ${last.after.mark}${last.after.fault && `: ${last.after.fault}`}.</span>
        <${ActionButton} action=${action} work=${() => undo(last)}>Undo<//>`
      }
    </p>
    ${
      score
        ? html`<${Card} key=${score.id} score=${score} action=${action} faults=${done.map(({ after }) => after.fault)} marked=${marked} skip=${skip} />`
        : html`<${Answer} tone=${left ? "warn" : "plain"} headline=${left ? "Only skipped failures are left" : "Every failure has been checked"}>
          <${Outcome} action=${action} />
          ${
            left
              ? html`<button type="button" onClick=${() => setSkipped([])}>Go through them again</button>`
              : html`<p><a href=${path`#/models/${model}/learning`}>Retrain the model</a> to learn from the marks.</p>`
          }
        <//>`
    }
  `;
}

/** @param {ModelVisit} visit */
export function Review({ model: { name } }) {
  const filter = { model: name, passed: false, marked: false };
  const source = useData(
    (api) => Promise.all([api.countScores(filter), api.all("v1/scores", filter, 1000)]),
    [name],
    { every: 15_000 },
  );
  /** @param {[number, ScoreEntry[]]} loaded */
  const show = ([total, waiting]) => html`<${Queue} model=${name} total=${total} waiting=${waiting} />`;
  return html`<${Loaded} source=${source} show=${show} />`;
}
