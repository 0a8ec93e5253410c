// What the dashboard adds to the regimes that it knows, by name. Any other gets `default.js`.
//
// A view has `lead`, the kind on the overview and its values; `charts(regime, asked)`, which gives
// the page's controls and cards; and [Spanish, Italian] for its title, kinds, values and units.

import arGeneration from "./ar-generation.js";
import arTransmission from "./ar-transmission.js";
import coLosses from "./co-losses.js";
import itEqualisation from "./it-equalisation.js";
import peVad from "./pe-vad.js";

export const VIEWS = new Map([
  ["ar-generation", arGeneration],
  ["ar-transmission", arTransmission],
  ["co-losses", coLosses],
  ["it-equalisation", itEqualisation],
  ["pe-vad", peVad],
]);
