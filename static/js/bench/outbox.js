// Readings on their way to the server. Each is stored in the browser first, and leaves only when acknowledged.

const BATCH = 200;
const RETRY_MS = [500, 1000, 2000, 4000];
const TIMEOUT_MS = 20000;
const STATES = { 401: "signed-out", 403: "forbidden", 507: "disk-full" };

const cellKey = (entry) => `${entry.cell}:${entry.row}`;

export function newId() {
  // Not randomUUID, which a laboratory's plain-http network does not have.
  return Array.from(crypto.getRandomValues(new Uint8Array(16)), (n) => n.toString(16).padStart(2, "0")).join("");
}

// Announces "change" whenever `state` or the entries change, and "answer" with each reply of the server.
export class Outbox extends EventTarget {
  state = "saved"; // or sending, offline, or one of STATES
  durable = true;
  token;
  extra = () => ({});
  #entries = new Map();
  #prefix;
  #user;
  #gone;
  #sending = false;
  #failures = 0;
  #timer;
  #order = 0;

  constructor({ user, token, gone }) {
    super();
    // By user, so that on a shared computer nobody's readings are sent in another's name.
    this.#prefix = `labcal.reading.${user}.`;
    this.#user = user;
    this.token = token;
    this.#gone = gone;
    this.#restore();
    addEventListener("online", () => this.flush());
    addEventListener("focus", () => this.flush());
  }

  get entries() {
    return [...this.#entries.values()].sort((a, b) => a.order - b.order);
  }

  get waiting() {
    return this.entries.filter((entry) => !entry.refusal);
  }

  add(entries) {
    for (const entry of entries) {
      this.#order = Math.max(this.#order + 1, Date.now() * 1000);
      this.#keep({ ...entry, order: this.#order, observed_at: new Date().toISOString() });
    }
    this.flush();
  }

  drop(entry) {
    this.#entries.delete(entry.id);
    this.#stored((storage) => storage.removeItem(this.#prefix + entry.id));
  }

  async flush() {
    if (!this.#sending) {
      this.#sending = true;
      clearTimeout(this.#timer);
      try {
        while (this.waiting.length) {
          if (this.state === "saved") this.state = "sending";
          this.#changed();
          await this.#send(this.#batch());
          this.#failures = 0;
        }
        this.state = "saved";
      } catch (error) {
        this.state = error.state ?? "offline";
        this.#timer = setTimeout(() => this.flush(), RETRY_MS[this.#failures++] ?? RETRY_MS.at(-1));
      }
      this.#sending = false;
    }
    this.#changed();
  }

  // For the session last typed in, and one entry a cell: the next must know whether this one was taken.
  #batch() {
    const waiting = this.waiting;
    const firsts = new Map();
    for (const entry of waiting.filter(({ url }) => url === waiting.at(-1).url)) {
      if (!firsts.has(cellKey(entry))) firsts.set(cellKey(entry), entry);
    }
    return [...firsts.values()].slice(0, BATCH);
  }

  async #send(batch) {
    const { url, birthmark } = batch[0];
    const options = () => ({ redirect: "manual", signal: AbortSignal.timeout(TIMEOUT_MS) });
    const readings = batch.map(({ id, point, series, row, value, excluded, replaces, observed_at }) => ({
      id, point, series, row, value, excluded, replaces, observed_at,
    }));
    const post = () => fetch(url, {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-CSRFToken": this.token },
      body: JSON.stringify({ ...this.extra(), user: this.#user, birthmark, readings }),
      ...options(),
    });
    let response = await post();
    if (response.status === 403) {
      // Signing in again changes the CSRF token.
      const fresh = await fetch(url, options());
      if (fresh.ok) this.token = (await fresh.json()).token;
      response = fresh.ok ? await post() : fresh;
    }
    // A proxy whose server is down may answer 404 too, but not with our header.
    if (response.status === 404 && response.headers.has("Content-Security-Policy")) {
      return batch.forEach((entry) => this.#keep({ ...entry, refusal: this.#gone }));
    }
    if (!response.ok) {
      const state = response.type === "opaqueredirect" ? "signed-out" : STATES[response.status];
      throw Object.assign(new Error(response.statusText), { state });
    }
    const answer = await response.json();
    batch.forEach((entry, index) => this.#settle(entry, answer.outcomes[index]));
    this.state = "sending";
    this.dispatchEvent(new CustomEvent("answer", { detail: { url, answer, batch } }));
  }

  #settle(entry, outcome) {
    if (outcome.status !== "refused") return this.drop(entry);
    const next = this.waiting.find(({ replaces }) => replaces === entry.id);
    if (!next) return this.#keep({ ...entry, refusal: outcome.message, candidates: outcome.candidates });
    this.#keep({ ...next, replaces: entry.replaces });
    this.drop(entry);
  }

  #keep(entry) {
    this.#entries.set(entry.id, entry);
    this.#stored((storage) => storage.setItem(this.#prefix + entry.id, JSON.stringify(entry)));
  }

  #restore() {
    this.#stored((storage) => {
      for (const key of Object.keys(storage).filter((name) => name.startsWith(this.#prefix))) {
        const entry = JSON.parse(storage.getItem(key));
        this.#entries.set(entry.id, entry);
        this.#order = Math.max(this.#order, entry.order);
      }
    });
  }

  #stored(use) {
    try {
      use(localStorage);
    } catch {
      this.durable = false;
    }
  }

  #changed() {
    this.dispatchEvent(new Event("change"));
  }
}
