// The latest dropped files, kept in the browser so that their addresses survive a reload.

const MOST = 5;
const LIFE = 24 * 3600 * 1000;
const held = new Map();
let opening;

function finished(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/** Where a browser forbids storage or has no room, drafts last until a reload. */
async function stored(use) {
  try {
    if (!opening) {
      const request = indexedDB.open("stockade");
      request.onupgradeneeded = () => request.result.createObjectStore("drafts", { keyPath: "key" });
      opening = finished(request);
    }
    return await finished(use((await opening).transaction("drafts", "readwrite").objectStore("drafts")));
  } catch {
    return undefined;
  }
}

export async function loadDraft(key) {
  return held.get(key) ?? (await stored((drafts) => drafts.get(key)));
}

/** A draft has a `key`, `files`, and `choices`: the form fields that say how to read them. */
export async function saveDraft(draft) {
  held.set(draft.key, { ...draft, saved: Date.now() });
  await stored((drafts) => drafts.put(held.get(draft.key)));
  await dropOldDrafts();
}

export async function dropOldDrafts() {
  const all = (await stored((drafts) => drafts.getAll())) ?? [];
  all.sort((one, other) => other.saved - one.saved);
  for (const [place, { key, saved }] of all.entries()) {
    if (place < MOST && Date.now() - saved < LIFE) continue;
    held.delete(key);
    await stored((drafts) => drafts.delete(key));
  }
}

export async function dropAllDrafts() {
  held.clear();
  await stored((drafts) => drafts.clear());
}
