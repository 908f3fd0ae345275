// Sends actions to the workbench, one after the other, and shows the state that comes back.

import { isSearching, page, update } from "./store.js";

/** @import {Answer, FileRole, State, View} from "./state.d.ts" */

const SEARCH_POLL_MS = 300;
const RETRY_MS = 2000;

let queue = Promise.resolve(true);
let nextPoll = 0;

/**
 * @param {string} path
 * @param {RequestInit} [init]
 * @param {Record<string, string>} [more]
 * @param {boolean} [isAwaited]  whether the user waits for it
 * @returns {Promise<boolean>} whether the action was carried out
 */
function send(path, init, more, isAwaited = true) {
  const pending = isAwaited ? 1 : 0;
  update({ busy: page.busy + pending });
  queue = queue.then(async () => {
    const answer = await exchange(path, init, more);
    page.busy -= pending;
    if (answer) applyAnswer(answer, Boolean(init));
    update({ unreachable: !answer });
    clearTimeout(nextPoll);
    if (!answer) nextPoll = setTimeout(refresh, RETRY_MS);
    else if (isSearching()) nextPoll = setTimeout(watchSearch, SEARCH_POLL_MS);
    return answer?.faults.length === 0;
  });
  return queue;
}

/**
 * @param {string} path
 * @param {RequestInit} [init]
 * @param {Record<string, string>} [more]
 * @returns {Promise<Answer | null>}
 */
async function exchange(path, init, more) {
  const revision = String(page.state?.revision ?? 0);
  const asked = page.view;
  const query = new URLSearchParams({ ...viewQuery(), revision, ...more });
  try {
    /** @type {Answer} */
    const answer = await (await fetch(`api/${path}?${query}`, init)).json();
    // The view may have been changed again while this answer was on its way.
    if (answer.state.project && page.view === asked) page.view = answer.state.project.view;
    return answer;
  } catch {
    return null;
  }
}

/**
 * @param {Answer} answer
 * @param {boolean} wasAction
 */
function applyAnswer({ state, faults }, wasAction) {
  if (page.state && state.project?.id !== page.state.project?.id) {
    const fresh = {
      opening: false,
      station: 1,
      task: null,
      timeLimit: null,
      cursor: null,
      naming: "",
    };
    Object.assign(page, fresh);
  }
  page.state = state;
  if (wasAction) page.notices = [];
  if (wasAction || faults.length) page.faults = faults;
  history.replaceState(null, "", `#${new URLSearchParams(viewQuery())}`);
}

function viewQuery() {
  return { ...page.view, generation: String(page.view.generation) };
}

/** Asks for the whole state only once the search has a new plan, or has ended. */
async function watchSearch() {
  /** @type {Pick<State, "revision" | "search"> | null} */
  const latest = await fetch("api/search")
    .then((response) => response.json())
    .catch(() => null);
  const { state } = page;
  if (!latest?.search || !state?.search || latest.revision !== state.revision) return refresh();
  update({ state: { ...state, search: latest.search } });
  clearTimeout(nextPoll);
  nextPoll = setTimeout(watchSearch, SEARCH_POLL_MS);
}

export function refresh() {
  return send("state", undefined, undefined, false);
}

/** @param {Partial<View>} changes */
export function navigate(changes) {
  Object.assign(page, { view: { ...page.view, ...changes }, drag: null });
  return send("state");
}

/**
 * @param {string} action
 * @param {object} [details]
 */
export function act(action, details = {}) {
  const headers = { "Content-Type": "application/json" };
  return send(action, { method: "POST", headers, body: JSON.stringify(details) });
}

/**
 * @param {string} kind
 * @param {object} [details]
 */
export function edit(kind, details = {}) {
  const generation = page.state?.project?.view.generation;
  return act("edit", { kind, generation, onward: page.onward, ...details });
}

/**
 * @param {string} kind
 * @param {object} [details]
 */
export function editProblem(kind, details = {}) {
  return act("edit_problem", { kind, ...details });
}

export function timeLimit() {
  return page.timeLimit ?? page.state?.project?.time_limit;
}

export function solve() {
  const { tab, generation } = page.view;
  page.view = { ...page.view, tab: tab === "variants" ? tab : "line", generation: generation || 1 };
  return act("solve", { time_limit: timeLimit() });
}

/**
 * @param {File} file
 * @param {FileRole} role
 */
export async function upload(file, role) {
  const taken = await send("upload", { method: "POST", body: file }, { name: file.name, role });
  const staysInProject = role.startsWith("corrected") || !page.state?.file_import;
  if (taken && staysInProject) update({ opening: false });
}

/** @param {string} file */
export async function download(file) {
  update({ saving: false });
  await queue;
  const response = await fetch(
    `api/download/${file}?generation=${page.view.generation || 1}`,
  ).catch(() => null);
  if (!response) return refresh();
  if (!response.ok) return update({ faults: (await response.json()).faults });
  /** @type {{name: string, notes: string[]}} */
  const { name, notes } = JSON.parse(response.headers.get("Coevo-File") ?? "");
  update({ notices: notes });
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = name;
  link.click();
  URL.revokeObjectURL(link.href);
}
