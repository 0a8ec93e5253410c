// Keeping up: the feed says at once which regime has moved, and a poll gives lag and alerts.

import { forget, json, request } from "./api.js";
import { redraw } from "./route.js";

const POLL_MS = 2500;
const PATIENCE_MS = 8000;
const GATHER_MS = 400;
const AGEING_MS = 15_000;

export const live = {
  /** One of connecting, live, no-server, no-gateway and locked. */
  state: "connecting",
  heard: null,
  status: {},
  alerts: [],
};

const moved = new Set();
let drawnNews = "";
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export async function keepUp() {
  let feed = null;
  document.addEventListener("visibilitychange", () => !document.hidden && poll());
  for (;;) {
    // A browser has six connections to a host for all its tabs, so a hidden one gives its own up.
    if (document.hidden) feed?.abort();
    else await poll();
    if (!feed && !document.hidden && live.state === "live") {
      feed = new AbortController();
      follow(feed.signal).finally(() => (feed = null));
    }
    await sleep(POLL_MS);
  }
}

export async function poll() {
  try {
    const options = { signal: AbortSignal.timeout(PATIENCE_MS) };
    const [{ status }, { alerts }] = await Promise.all([
      json("status", {}, options),
      json("alerts", {}, options),
    ]);
    if (live.state !== "live" && live.state !== "connecting") forget();
    for (const each of status) {
      // Parameters, rejects and statements change without a word on the feed.
      if (progress(each) !== progress(live.status[each.regime])) forget(each.regime);
      live.status[each.regime] = each;
    }
    Object.assign(live, { state: "live", heard: Date.now(), alerts });
  } catch (error) {
    live.state = { 401: "locked", 503: "no-server" }[error.status] ?? "no-gateway";
  }
  // With no news, a page only needs its "3 min ago" kept true.
  const news = JSON.stringify([
    live.state,
    live.status,
    live.alerts,
    Math.floor(Date.now() / AGEING_MS),
  ]);
  if (news !== drawnNews || live.state === "locked") redraw();
  drawnNews = news;
}

const progress = (status) =>
  status && [status.events, status.lag, status.restating, status.rejected].join();

/** EventSource cannot send a token, so the stream is read directly. */
async function follow(signal) {
  try {
    const response = await request("feed", { summary: true }, { signal });
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    forget(); // whatever was published while no feed was open
    redraw();
    let rest = "";
    for (let part; !(part = await reader.read()).done;) {
      const lines = (rest + part.value).split("\n");
      rest = lines.pop();
      for (const line of lines) {
        if (line.startsWith("data: ")) note(JSON.parse(line.slice("data: ".length)).regime);
      }
    }
  } catch {
    // The next poll says what is wrong, and opens the feed again.
  }
}

function note(regime) {
  if (!moved.size) setTimeout(catchUp, GATHER_MS);
  moved.add(regime);
}

function catchUp() {
  moved.forEach((regime) => forget(regime));
  moved.clear();
  redraw();
}
