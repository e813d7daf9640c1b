// What happens around sending a form: its question, a lost network, and the word that it was saved.
{
  // A page that came this recently shows that the network is there.
  const TRUSTED = 10_000;
  // How long an upload may stand still, and how long the server may then take to answer.
  const STALLED = 120_000;
  const UNANSWERED = 600_000;
  const words = document.body.dataset;
  const openedAt = Date.now();
  let isBusy = false;
  let cleared;

  const notice = (textContent, className, role) =>
    Object.assign(document.createElement("p"), { textContent, className, role });

  const setBusy = (form, state) => {
    isBusy = state;
    form.ariaBusy = state;
    if (state) document.querySelector("[data-unsent-form]")?.remove();
    else dispatchEvent(new Event("form-released"));
  };

  const warn = (form, text) => {
    const line = notice(text, "notice notice-bad mt-2", "alert");
    line.dataset.unsentForm = "";
    if (form.closest("main")) (form.closest(".page-head") ?? form).after(line);
    else document.querySelector("main").prepend(line);
    line.scrollIntoView({ block: "center" });
  };

  // If not, it says so beside the form.
  self.canSend = async (form) => {
    setBusy(form, true);
    const response = await fetch("/healthz", { cache: "no-store" }).catch(() => null);
    setBusy(form, false);
    if (response && response.status < 500) return true;
    warn(form, words.unreachable);
    return false;
  };

  // A lone button has nothing to lose, and a password manager must see its form leave in the usual way.
  const holdsWork = (form) => {
    const controls = [...form.elements];
    if (controls.some((control) => control.type === "password")) return false;
    return controls.some((control) => control.matches("textarea, select, input:not([type=hidden])"));
  };

  const bodyOf = (form, button) => {
    const fields = new FormData(form);
    if (button?.name) fields.append(button.name, button.value);
    if (form.getAttribute("enctype") === "multipart/form-data") return fields;
    // Line ends as a browser sends them, or an untouched text would count as changed.
    return new URLSearchParams(
      [...fields].map(([name, text]) => [name, `${text}`.replace(/\r?\n/g, "\r\n")]),
    );
  };

  // Gives null if no answer came. Unlike fetch, XMLHttpRequest tells a slow upload from a dead one.
  const post = (address, body, onProgress) =>
    new Promise((resolve) => {
      const request = new XMLHttpRequest();
      let timer;
      const allow = (delay) => {
        clearTimeout(timer);
        timer = setTimeout(() => request.abort(), delay);
      };
      request.upload.onprogress = ({ loaded, total }) => {
        allow(STALLED);
        onProgress(loaded / total);
      };
      request.upload.onload = () => allow(UNANSWERED);
      request.onloadend = () => {
        clearTimeout(timer);
        resolve(request.status ? request : null);
      };
      request.open("POST", address);
      request.responseType = "blob";
      request.setRequestHeader("X-Sent-By-Script", "true");
      request.send(body);
      allow(STALLED);
    });

  const goTo = (address) => {
    const isThisPage = address.pathname === location.pathname && address.search === location.search;
    location.assign(address);
    // To a part of the same page, the browser only scrolls.
    if (isThisPage && address.hash) location.reload();
  };

  const download = (answer) => {
    const name = answer.getResponseHeader("Content-Disposition")?.match(/filename="(.+?)"/)?.[1] ?? "";
    const link = document.createElement("a");
    link.href = URL.createObjectURL(answer.response);
    link.download = name;
    link.click();
  };

  const reasonIn = (html) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    return page.querySelector("main h1 + p")?.textContent.trim() || page.querySelector("h1")?.textContent;
  };

  const fileInputs = (root) => [...root.querySelectorAll("input[type=file]")];

  const giveFilesBack = (filesByName) => {
    const warning = document.querySelector("[data-files-lost]");
    if (!warning) return;
    for (const input of fileInputs(document)) {
      const transfer = new DataTransfer();
      for (const file of filesByName.get(input.name) ?? []) transfer.items.add(file);
      input.files = transfer.files;
      if (input.dataset.photos) photosOf.adopt(input);
    }
    warning.remove();
  };

  // The answer takes the place of this page, as it would have without a script, but the files stay chosen.
  const showPage = (html, address, form) => {
    const filesByName = new Map(fileInputs(form).map((input) => [input.name, [...input.files]]));
    if (address.pathname + address.search !== location.pathname + location.search) {
      history.pushState(null, "", address);
    }
    document.open();
    document.addEventListener("DOMContentLoaded", () => giveFilesBack(filesByName));
    addEventListener("popstate", () => location.pathname !== address.pathname && location.reload());
    scrollTo(0, 0);
    document.write(html);
    document.close();
  };

  const showAnswer = async (answer, address, form) => {
    if (!answer) return warn(form, words.interrupted);
    if (answer.status >= 400) {
      // Fanal's own pages name their language, and a proxy's do not.
      const reason = answer.getResponseHeader("Content-Language") && reasonIn(await answer.response.text());
      return warn(form, reason ? `${reason} ${words.stillHere}` : words.interrupted);
    }
    if (!answer.response.type.startsWith("text/html")) return download(answer);
    showPage(await answer.response.text(), address, form);
  };

  // Sent by the browser, a form would be replaced by an error page if the connection were lost.
  const send = async (form, button) => {
    const address = new URL(
      button?.getAttribute("formaction") ?? form.getAttribute("action") ?? "",
      location,
    );
    const bar = document.createElement("progress");
    bar.className = "w-100";
    setBusy(form, true);
    await photosOf(form).get();
    if (fileInputs(form).some((input) => input.files.length)) form.append(bar);
    const answer = await post(address, bodyOf(form, button), (share) => bar.setAttribute("value", share));
    const next = answer?.status === 204 && answer.getResponseHeader("Location");
    bar.remove();
    if (!next) {
      setBusy(form, false);
      return showAnswer(answer, address, form);
    }
    // It is saved: a second press while the next page comes would save it again.
    const release = () => setBusy(form, false);
    addEventListener("pageshow", release, { once: true });
    setTimeout(release, TRUSTED);
    goTo(new URL(next, address));
  };

  // On the window, so that the page's own listeners have had their say.
  addEventListener("submit", async (event) => {
    const form = event.target;
    const question = event.submitter?.dataset.confirm ?? form.dataset.confirm;
    if (event.defaultPrevented || form === cleared) return;
    if (isBusy || (question && !confirm(question))) return event.preventDefault();
    if (form.getAttribute("method") !== "post") return;
    const isTrusted = navigator.onLine && Date.now() - openedAt < TRUSTED;
    if (isTrusted && !holdsWork(form)) return;
    event.preventDefault();
    if (!isTrusted && !(await canSend(form))) return;
    if (holdsWork(form)) return send(form, event.submitter);
    cleared = form;
    form.requestSubmit(event.submitter);
    cleared = null;
  });

  // A queued form is sent by a script, so the server's answer is carried to the next page here.
  const said = sessionStorage.getItem("said");
  sessionStorage.removeItem("said");
  if (said) document.querySelector("main")?.prepend(notice(said, "notice", "status"));
}
