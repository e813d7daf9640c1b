// The offline page may stand in for a page that is only late. It gives way when that one comes, unless it is in use.
{
  // Asking again and again also keeps the browser from stopping the service worker while it waits.
  const INTERVAL = 500;
  const slow = document.querySelector("[data-slow]");
  const arrived = document.querySelector("[data-arrived]");
  const worker = navigator.serviceWorker?.controller;
  let isInUse = false;

  const ask = () => worker.postMessage({ latePage: location.href, willShow: !isInUse });

  const hear = ({ data }) => {
    if (!data.lateState) return;
    if (data.lateState === "arrived" && !isInUse) return location.reload();
    slow.hidden = data.lateState !== "waiting";
    arrived.hidden = data.lateState !== "arrived";
    if (data.lateState === "waiting") setTimeout(ask, INTERVAL);
  };

  for (const action of ["input", "click"]) {
    document.addEventListener(action, ({ target }) => {
      isInUse ||= Boolean(target.closest("input, textarea, select, button, summary"));
    });
  }
  arrived.querySelector("button").addEventListener("click", () => location.reload());
  if (worker) {
    navigator.serviceWorker.addEventListener("message", hear);
    navigator.serviceWorker.startMessages();
    ask();
  }
}
