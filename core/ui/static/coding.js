// The coding page from the keyboard. Every key presses a button that a mouse can press too.
{
  const RETRY_MILLISECONDS = 1500;
  let isSent = false;

  // A second key, pressed before the next question is there, would answer for a text that nobody has read.
  document.addEventListener("submit", (event) => {
    if (isSent) event.preventDefault();
    isSent = true;
  });
  for (const name of ["pageshow", "form-released"]) {
    addEventListener(name, () => {
      isSent = false;
    });
  }

  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && event.target.id === "other-name") event.target.blur();
    const isShortcut = event.ctrlKey || event.metaKey || event.altKey;
    if (isShortcut || event.repeat || event.target.matches("input, select, textarea")) return;
    // By its place, since a French keyboard gives digits only with Shift.
    const digit = event.code.match(/^(?:Digit|Numpad)(\d)$/)?.[1];
    const control = digit && document.querySelector(`main [data-key="${digit}"]`);
    if (control) {
      event.preventDefault();
      control.focus();
      control.click();
    } else if (!digit && /^\p{L}$/u.test(event.key)) {
      document.querySelector("#other-name")?.focus();
    }
  });

  if (document.querySelector("[data-preparing]")) setTimeout(() => location.reload(), RETRY_MILLISECONDS);
}
