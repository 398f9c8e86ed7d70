/** @import { Api } from "../../types.js" */

/** What each test looks at. @type {Record<Api["TestName"], string> & Record<string, string>} */
export const TEST_TITLES = {
  energy: "Size of the residuals",
  dynamics: "Change of the dynamics",
  burst: "Short event",
  range: "Distance from the good runs' states",
  profile: "Distance from the usual curve",
  level: "Levels and extremes",
  spectrum: "Power by frequency",
  shape: "Shape of the curve",
  duration: "Length of the run",
  frozen: "Stuck sensor",
  constant: "Change of a constant",
  fault: "Known fault",
  timing: "Timing of the phases",
  modes: "Gain and shape",
  local: "A stretch of the curve",
  bump: "Dent or bump",
  parameters: "The unit's own dynamics",
  lines: "Lines of the spectrum",
  modulation: "Impacts that repeat",
  impacts: "Click or knock",
};
