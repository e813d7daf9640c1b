// What happens around sending a form: its question, a lost network, and the word that it was saved.
{
  // A page that came this recently shows that the network is there.
  const TRUSTED = 10_000, openedAt = Date.now();
  const notice = (textContent, className, role) => Object.assign(document.createElement("p"), { textContent, className, role });
  const isReachable = () => fetch("/healthz", { cache: "no-store" }).then((response) => response.ok || response.status < 500, () => false);
  let isAsking = false, cleared;

  // If not, it says so beside the form.
  self.canSend = async (form) => {
    document.querySelector("[data-unsent-form]")?.remove();
    form.ariaBusy = isAsking = true;
    const mayGo = await isReachable();
    form.ariaBusy = isAsking = false;
    if (mayGo) return true;
    const line = notice(document.body.dataset.unreachable, "notice notice-bad mt-2", "alert");
    line.dataset.unsentForm = "";
    if (form.closest("main")) (form.closest(".page-head") ?? form).after(line);
    else document.querySelector("main").prepend(line);
    line.scrollIntoView({ block: "center" });
    return false;
  };

  // The browser's error page would take the place of what was typed.
  document.addEventListener("submit", async (event) => {
    const form = event.target, question = event.submitter?.dataset.confirm ?? form.dataset.confirm;
    if (event.defaultPrevented || form === cleared) return;
    if (isAsking || (question && !confirm(question))) return event.preventDefault();
    if (form.getAttribute("method") !== "post" || (navigator.onLine && Date.now() - openedAt < TRUSTED)) return;
    event.preventDefault();
    if (!(await canSend(form))) return;
    cleared = form;
    form.requestSubmit(event.submitter);
    cleared = null;
  });

  // A queued form is sent by a script, so the server's answer is carried to the next page here.
  const said = sessionStorage.getItem("said");
  sessionStorage.removeItem("said");
  if (said) document.querySelector("main")?.prepend(notice(said, "notice", "status"));
}
