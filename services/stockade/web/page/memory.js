// What this tab remembers through a reload. Where a browser forbids storage, it lasts until then.

const fallback = new Map();

export function recall(key) {
  try {
    return JSON.parse(fallback.get(key) ?? sessionStorage.getItem(`stockade:${key}`));
  } catch {
    return null;
  }
}

export function remember(key, value) {
  fallback.set(key, JSON.stringify(value));
  try {
    if (value === null) sessionStorage.removeItem(`stockade:${key}`);
    else sessionStorage.setItem(`stockade:${key}`, fallback.get(key));
  } catch {
    // Forbidden or full: the fallback holds it.
  }
}

export function forgetAll() {
  fallback.clear();
  try {
    for (const key of Object.keys(sessionStorage)) {
      if (key.startsWith("stockade:")) sessionStorage.removeItem(key);
    }
  } catch {
    // Forbidden, so nothing was stored.
  }
}

/** `crypto.randomUUID` would need HTTPS. */
export function randomKey() {
  const bytes = crypto.getRandomValues(new Uint8Array(12));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
