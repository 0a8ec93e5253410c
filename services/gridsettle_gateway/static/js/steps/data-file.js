// A dropped file: its options, how it reads with them, what it would change, and publishing it.

import { json, newId, post } from "../api.js";
import { perform } from "../parts/actions.js";
import { redraw } from "../route.js";
import { mappingFile, savedFor } from "./data-mappings.js";

const MOST_PREVIEWED = 100_000;
const MOST_HELD_BYTES = 2 ** 28;
const PAUSE_MS = 250;
const POLL_MS = 700;
const GUARDS = { set: "set_for", scale: "scale_for" };

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const own = (pairs, key) => (pairs && Object.hasOwn(pairs, key) ? pairs[key] : undefined);
const without = (pairs = {}, key) =>
  Object.fromEntries(Object.entries(pairs).filter(([each]) => each !== key));

export class DroppedFile {
  /** By their keys in a mapping file, its guards among them. */
  options = {};
  /** `merge` and `keep_later`. */
  choices = {};
  /** The fields that the user has matched with a column, whose units nothing vouches for. */
  matched = new Set();
  publishing = {};

  constructor(file, { regime, period }) {
    Object.assign(this, { file, name: file.name, regime: regime.name, period });
  }

  get published() {
    return this.publishing.answer;
  }

  /** The fields whose unit the user must still state. */
  get unitless() {
    const columns = this.reading.tables.flatMap(({ types }) => types.flatMap((it) => it.columns));
    return columns.filter((it) => it.assumed && this.matched.has(it.field)).map((it) => it.field);
  }

  get ready() {
    const settled = !this.busy && !this.error && !this.fault && !this.offered;
    return Boolean(settled && this.reading?.taken && !this.unitless.length);
  }

  /** What the user gives is meant for this file, so a saved mapping's guard on it is lifted. */
  set(name, value) {
    const checked = this.options.checked?.filter((each) => each !== name);
    this.use({ ...this.options, [name]: value, checked });
  }

  setFor(name, key, value) {
    const changed = { [name]: without(this.options[name], key) };
    if (value) changed[name] = { ...changed[name], [key]: value };
    if (GUARDS[name]) changed[GUARDS[name]] = without(this.options[GUARDS[name]], key);
    this.use({ ...this.options, ...changed });
  }

  /** `loaded` is a mapping file, which only the gateway can read. */
  use(options, loaded) {
    Object.assign(this, { options, loaded, offered: null });
    this.look();
  }

  choose(name, value) {
    this.choices = { ...this.choices, [name]: value };
    this.look();
  }

  /** Reads it again. One request runs at a time, and only the latest options' answer is kept. */
  async look() {
    if (this.publishing.busy || this.published) return;
    Object.assign(this, { id: newId(), fault: null, error: null, publishing: {}, after: null });
    if (this.busy) return redraw();
    this.busy = true;
    redraw();
    for (let id; id !== this.id; ) {
      if (this.reading) await pause(PAUSE_MS);
      id = this.id;
      try {
        await this.#look(() => id === this.id);
      } catch (error) {
        if (error.status === undefined) reportError(error);
        if (id === this.id) Object.assign(this, { error, preview: null, loaded: null });
      }
    }
    this.busy = false;
    redraw();
  }

  async #look(isWanted) {
    // Held in memory, so that what is published is what was previewed even if Excel saves again.
    if (!this.reading && this.file.size < MOST_HELD_BYTES)
      this.file = new File([await this.file.arrayBuffer().catch(unreadable)], this.name);
    const asked = { ...this.choices, preview: true };
    const answer = await post("events", { ...asked, describe: true, period: this.period }, this.#form());
    const reading = { ...answer, ...answer.reading };
    if (!isWanted()) return;
    if (!this.reading) {
      this.headers = reading.tables[0]?.headers;
      this.offered = savedFor(this.regime, this.headers);
    }
    if (this.loaded) Object.assign(this, { options: reading.options, loaded: null });
    this.reading = reading;
    redraw();
    const previewable = reading.taken > 0 && reading.taken <= MOST_PREVIEWED;
    const wanted = previewable && !this.offered && !this.unitless.length;
    const preview = wanted ? await post("events", asked, this.#form()) : null;
    if (isWanted()) this.preview = preview;
  }

  #form() {
    const form = new FormData();
    form.append("file", this.file);
    form.append("mapping", this.loaded ?? mappingFile(this.options), "mapping.toml");
    return form;
  }

  /** The id stays until an option changes, so however often this is sent it is one import. */
  async publish() {
    if (!this.ready || this.published) return;
    await perform(this.publishing, async () => {
      this.after ??= (await this.#latest())?.number ?? 0;
      this.#follow(this.publishing);
      return post("events", { ...this.choices, id: this.id, wait: true }, this.#form());
    });
  }

  async #latest() {
    return (await json("imports", { search: this.name.slice(-200), limit: 1 })).imports[0];
  }

  async #follow(publishing) {
    while ((await pause(POLL_MS), publishing.busy)) {
      const latest = await this.#latest().catch(() => null);
      if (!(latest?.number > this.after)) continue;
      const { refused: _, ...counts } = latest.counts;
      publishing.settled = Object.values(counts).reduce((sum, each) => sum + each, 0);
      redraw();
    }
  }
}

function unreadable() {
  const coded = { code: "no-such-file" };
  throw Object.assign(new Error("No such file or directory"), { status: 400, coded });
}
