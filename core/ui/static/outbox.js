// What the phone holds, and the sending of its queue. Pages and the service worker share this file.
// An entry's text leaves first, and its photos then follow one by one, so that no text waits behind a photo.
// Entries are a stored format: one that an earlier version queued has none of the optional keys read here.
self.outbox = (() => {
  const SENT_SHOWN = 24 * 3600_000;
  // A request is given a minute, plus the time that its photo takes at 16 kbit/s.
  const LEAST_TIMEOUT = 60_000;
  const SLOWEST_BYTES_A_SECOND = 2000;
  const SERVER_IS_AWAY = [502, 503];
  const news = new BroadcastChannel("outbox");
  let opening;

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

  const entries = async () => (await queue.all()).sort((a, b) => a.madeAt - b.madeAt);
  const needsText = (entry) => ["waiting", "signed-out"].includes(entry.answer.outcome);
  const needsPhotos = (entry) => entry.answer.outcome === "photos";
  const isPending = (entry) => needsText(entry) || needsPhotos(entry);
  const photosLeft = (entry) => entry.photos.filter((photo) => !photo.errors);

  // Meanwhile another tab may have sent it, or its owner corrected or discarded it.
  const isUnchanged = (entry, current) =>
    current?.savedAt === entry.savedAt &&
    isPending(current) &&
    needsText(current) === needsText(entry) &&
    photosLeft(current).length === photosLeft(entry).length;

  const amend = (entry, changes) =>
    within("queue", "readwrite", (records) => {
      const request = records.get(entry.id);
      request.onsuccess = () => isUnchanged(entry, request.result) && records.put({ ...entry, ...changes }, entry.id);
      return request;
    }).then(announce);

  const post = async (person, url, fields, photo) => {
    const body = new FormData();
    fields.forEach(([name, value]) => body.append(name, value));
    if (photo) body.append(photo.field, photo.blob, photo.name);
    const cookie = self.document?.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1];
    const headers = { "X-Queued-By": person.key, "X-CSRFToken": cookie ?? person.csrf };
    // Whatever navigator.onLine says: it is false on a laptop with no network, which may run the server itself.
    try {
      const signal = AbortSignal.timeout(LEAST_TIMEOUT + 1000 * Math.ceil((photo?.blob.size ?? 0) / SLOWEST_BYTES_A_SECOND));
      const response = await fetch(url, { method: "POST", body, headers, redirect: "manual", signal });
      if (response.type === "opaqueredirect" || response.status === 403) return { outcome: "signed-out" };
      if (!response.ok) return { outcome: "waiting", status: response.status };
      const answer = await response.json();
      return ["sent", "refused", "signed-out"].includes(answer.outcome) ? answer : { outcome: "waiting" };
    } catch {
      return { outcome: "waiting" };
    }
  };

  // In a checklist a photo is part of its step's answer: `photos_12` travels with the other fields of step 12.
  const goesWith = (name, photo) => name.endsWith(photo.field.slice(photo.field.lastIndexOf("_")));
  const textOf = (entry) => entry.fields.filter(([name]) => !entry.about || !entry.photos.some((photo) => goesWith(name, photo)));

  // What an entry becomes once its text has arrived, and these photos remain.
  const arrived = (answer, photos) => {
    const errors = photos.flatMap((photo) => photo.errors ?? []);
    let outcome = "sent";
    if (photos.some((photo) => !photo.errors)) outcome = "photos";
    else if (photos.length) outcome = "refused";
    return { photos, answer: { ...answer, outcome, errors, status: undefined } };
  };

  const sendText = async (entry, person) => {
    const answer = await post(person, entry.url, textOf(entry));
    await amend(entry, answer.outcome === "sent" ? { ...arrived(answer, entry.photos), sentAt: Date.now() } : { answer });
    return answer;
  };

  const postPhoto = (entry, person, photo) => {
    if (!entry.about) return post(person, entry.answer.photos_url, [], { ...photo, field: "uploads" });
    return post(person, entry.url, entry.fields.filter(([name]) => name === "saved_at" || goesWith(name, photo)), photo);
  };

  const sendPhoto = async (entry, person) => {
    const [photo] = photosLeft(entry);
    const others = entry.photos.filter((other) => other !== photo);
    const answer = await postPhoto(entry, person, photo);
    if (answer.outcome === "sent") {
      const receipt = { ...entry.answer, is_held: entry.answer.is_held || answer.is_held };
      const progress = { photosSent: (entry.photosSent ?? 0) + 1, filledFields: [...(entry.filledFields ?? []), photo.field] };
      await amend(entry, { ...arrived(receipt, others), ...progress });
    } else if (answer.outcome === "refused") {
      const errors = answer.errors.map((error) => (error.field === "uploads" ? { ...error, field: photo.field, label: "" } : error));
      await amend(entry, arrived(entry.answer, [...others, { ...photo, errors }]));
    } else if (answer.outcome === "signed-out") {
      await amend(entry, { answer });
    } else {
      await amend(entry, { answer: { ...entry.answer, status: answer.status } });
    }
    return answer;
  };

  // An order cannot be finished before its checklist has arrived, photos and all.
  const awaitsChecklist = (entry, all) =>
    Boolean(entry.follows) && all.some((other) => other.about === entry.follows && other.owner === entry.owner && other.answer.outcome !== "sent");

  // Sends what `pick` gives until nothing is left. The queue is read again each time, since it may be edited meanwhile.
  const drain = async (pick, send) => {
    const person = await notes.get("person");
    const failing = [];
    for (;;) {
      const mine = (await entries()).filter((entry) => entry.owner === person?.key);
      const isStuck = (entry) => failing.some(({ id, order }) => id === entry.id || (order && order === entry.order));
      const entry = mine.find((each) => pick(each, mine) && !isStuck(each));
      if (!entry) return true;
      const answer = await send(entry, person);
      if (!isPending({ answer })) continue;
      if (!answer.status || SERVER_IS_AWAY.includes(answer.status)) return false;
      // The server's fault on one entry holds up only what follows it on the same order.
      failing.push(entry);
    }
  };

  // One run at a time. Whoever asks during a run gets the next, which sees what they have just saved.
  const inTurn = (work) => {
    let running = Promise.resolve();
    let next;
    return () => {
      next ??= running.then(() => {
        next = null;
        const run = work();
        running = run.catch(() => {});
        return run;
      });
      return next;
    };
  };

  // In order, since a counter's readings and an order's steps depend on it.
  const sendTexts = inTurn(() => drain((entry, all) => needsText(entry) && !awaitsChecklist(entry, all), sendText));

  const drainPhotos = () =>
    drain(needsPhotos, async (entry, person) => {
      const answer = await sendPhoto(entry, person);
      if (entry.about && answer.outcome === "sent") await sendTexts();
      return answer;
    });
  // Two tabs and the worker would otherwise share a slow link to send the same photo.
  const sendPhotos = inTurn(() => navigator.locks?.request("photos", { ifAvailable: true }, (lock) => lock && drainPhotos()) ?? drainPhotos());

  const forgetSent = async () => {
    for (const entry of await entries()) {
      if (entry.answer.outcome === "sent" && Date.now() - (entry.sentAt ?? entry.savedAt) > SENT_SHOWN) await discard(entry);
    }
  };

  // True when nothing of this person's is left to try.
  const sendAll = async () => {
    await forgetSent();
    if (await sendTexts()) await sendPhotos();
    const person = await notes.get("person");
    const all = await entries();
    return !all.some((entry) => entry.owner === person?.key && isPending(entry) && !awaitsChecklist(entry, all));
  };

  // How an entry stands once its turn has come.
  const send = async (entry) => {
    const answerNow = async () => (await queue.get(entry.id))?.answer ?? entry.answer;
    await sendTexts();
    if ((await answerNow()).outcome === "photos") await sendPhotos();
    return answerNow();
  };

  return { notes, entries, isPending, awaitsChecklist, photosLeft, save, discard, send, sendAll, get: queue.get };
})();
