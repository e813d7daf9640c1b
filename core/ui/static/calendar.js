// Dragging an order to another day reschedules it. Its own page does the same by keyboard or on a phone.
{
  const form = document.querySelector("#reschedule");
  let dragged;
  document.addEventListener("dragstart", ({ target }) => (dragged = target.closest("[data-reschedule]")));
  for (const day of document.querySelectorAll("[data-day]")) {
    day.addEventListener("dragover", (event) => dragged && event.preventDefault());
    day.addEventListener("drop", (event) => {
      event.preventDefault();
      const shift = new Date(day.dataset.day) - new Date(dragged.closest("[data-day]").dataset.day);
      if (!shift) return;
      form.action = dragged.dataset.reschedule;
      form.elements.planned_start.value = new Date(new Date(dragged.dataset.start).getTime() + shift).toISOString().slice(0, 10);
      form.submit();
    });
  }
}
