// What the phone holds, and the sending of its queue. Pages and the service worker share this file.
self.outbox = (() => {
  const SEND_TIMEOUT = 120_000, SENT_SHOWN = 24 * 3600_000;
  const news = new BroadcastChannel("outbox");
  let opening, sending;

  const database = () => (opening ??= new Promise((resolve, reject) => {
    const request = indexedDB.open("fanal", 1);
    request.onupgradeneeded = () => ["queue", "notes"].forEach((name) => request.result.createObjectStore(name));
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  }));

  // Resolves once the change is on the disk.
  const within = async (name, mode, work) => {
    const transaction = (await database()).transaction(name, mode, { durability: "strict" });
    const request = work(transaction.objectStore(name));
    return new Promise((resolve, reject) => {
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
    });
  };

  const store = (name) => ({
    get: (key) => within(name, "readonly", (records) => records.get(key)),
    all: () => within(name, "readonly", (records) => records.getAll()),
    keys: () => within(name, "readonly", (records) => records.getAllKeys()),
    put: (key, value) => within(name, "readwrite", (records) => records.put(value, key)),
    remove: (key) => within(name, "readwrite", (records) => records.delete(key)),
  });
  const queue = store("queue"), notes = store("notes");

  const announce = () => {
    news.postMessage("changed");
    self.dispatchEvent(new Event("outbox-changed"));
  };
  news.onmessage = () => self.dispatchEvent(new Event("outbox-changed"));
  const save = (entry) => queue.put(entry.id, entry).then(announce);
  const discard = (entry) => queue.remove(entry.id).then(announce);

  const post = async (entry, person) => {
    const body = new FormData();
    entry.fields.forEach(([name, value]) => body.append(name, value));
    entry.photos.forEach((photo) => body.append(photo.field, photo.blob, photo.name));
    const cookie = self.document?.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1];
    const headers = { "X-Queued-By": entry.owner, "X-CSRFToken": cookie ?? person.csrf };
    try {
      const signal = AbortSignal.timeout(SEND_TIMEOUT);
      const response = await fetch(entry.url, { method: "POST", body, headers, redirect: "manual", signal });
      if (response.type === "opaqueredirect" || response.status === 403) return { outcome: "signed-out" };
      if (!response.ok) return { outcome: "waiting", status: response.status };
      const answer = await response.json();
      return ["sent", "refused", "signed-out"].includes(answer.outcome) ? answer : { outcome: "waiting" };
    } catch {
      return { outcome: "waiting" };
    }
  };

  const send = async (entry, person) => {
    // Whatever navigator.onLine says: it is false on a laptop with no network, which may run the server itself.
    const answer = await post(entry, person);
    const current = await queue.get(entry.id);
    // Meanwhile another tab may have sent it, or its owner corrected or discarded it.
    if (current?.savedAt === entry.savedAt && current.answer.outcome !== "sent") {
      await save({ ...entry, answer, photos: answer.outcome === "sent" ? [] : entry.photos });
    }
    return answer;
  };

  const entries = async () => (await queue.all()).sort((a, b) => a.madeAt - b.madeAt);
  const isPending = (entry) => ["waiting", "signed-out"].includes(entry.answer.outcome);

  // In order, since a counter's readings depend on it. True when nothing of this person's is left to try.
  const sendInOrder = async () => {
    const person = await notes.get("person");
    let complete = true;
    for (const entry of await entries()) {
      if (entry.answer.outcome === "sent" && Date.now() - entry.savedAt > SENT_SHOWN) await discard(entry);
      if (entry.owner !== person?.key || !isPending(entry)) continue;
      const answer = await send(entry, person);
      if (!isPending({ answer })) continue;
      // The server's fault on one entry must not hold up the others.
      if (!answer.status) return false;
      complete = false;
    }
    return complete;
  };
  const sendAll = () => (sending ??= sendInOrder().finally(() => (sending = null)));

  return { notes, entries, isPending, save, discard, send, sendAll, get: queue.get };
})();
