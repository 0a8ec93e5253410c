// Calls to the gateway. Answers are remembered until the feed says that their regime has moved.

import { queryText } from "./route.js";

export const MOST_ROWS = 5000;
const MOST_ANSWERS = 100;
const PATIENCE_MS = 60_000;
const answers = new Map();

export class ApiError extends Error {
  constructor(status, message, coded) {
    super(message);
    this.coded = coded;
    this.status = status;
  }

  get outage() {
    return [0, 502, 503, 504].includes(this.status);
  }
}

// For this tab only, and sent in a header: never in an address or a cookie.
export const token = {
  get: () => sessionStorage.getItem("token"),
  set(text) {
    if (text) sessionStorage.setItem("token", text);
    else sessionStorage.removeItem("token");
    forget();
  },
  mayWrite: false,
};

export async function loadAccess() {
  token.mayWrite = (await get("access")).may_write;
}

export async function request(path, parameters = {}, { headers, ...options } = {}) {
  const authorization = token.get() ? { Authorization: `Bearer ${token.get()}` } : {};
  let response;
  try {
    const url = `api/v1/${path}${queryText(parameters)}`;
    response = await fetch(url, { ...options, headers: { ...authorization, ...headers } });
  } catch (error) {
    throw new ApiError(0, error.message);
  }
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw new ApiError(response.status, problem.error ?? response.statusText, problem.error_code);
}

export async function json(path, parameters, options) {
  const response = await request(path, parameters, options);
  return response.json().catch((error) => Promise.reject(new ApiError(0, error.message)));
}

/** In an outage this gives the last answer, which the page then marks as old. */
export function get(path, parameters = {}) {
  const key = path + queryText(parameters);
  const entry = answers.get(key) ?? { regime: parameters.regime };
  answers.delete(key);
  answers.set(key, entry);
  if (answers.size > MOST_ANSWERS) answers.delete(answers.keys().next().value);
  entry.current ??= json(path, parameters, { signal: AbortSignal.timeout(PATIENCE_MS) }).then(
    (answer) => (entry.last = answer),
    (error) => {
      entry.current = null;
      if (error.outage && entry.last) return entry.last;
      throw error;
    },
  );
  return entry.current;
}

export function forget(regime) {
  for (const entry of answers.values()) {
    if (!regime || !entry.regime || entry.regime === regime) entry.current = null;
  }
}

export const results = async (filters) =>
  (await get("results", { ...filters, limit: MOST_ROWS })).results;

/** However many pages they take: a month has more periods of five minutes than one holds. */
export async function allResults(filters) {
  const pages = [];
  do pages.push(await get("results", { ...filters, limit: MOST_ROWS, cursor: pages.at(-1)?.next }));
  while (pages.at(-1).next);
  return pages.flatMap((page) => page.results);
}

/** A name for an order, by which a repeat of it is known. `randomUUID` would need HTTPS. */
export const newId = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

export const post = (path, parameters, body) =>
  json(path, parameters, {
    method: "POST",
    body: body instanceof FormData ? body : JSON.stringify(body),
  });

/** Saves a route's file. A plain link could not send the token. */
export async function download(path, parameters, options) {
  const response = await request(path, parameters, options);
  const link = document.createElement("a");
  link.download = /filename="(.*)"/.exec(response.headers.get("Content-Disposition"))[1];
  link.href = URL.createObjectURL(
    await response.blob().catch((error) => Promise.reject(new ApiError(0, error.message))),
  );
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), PATIENCE_MS);
}
