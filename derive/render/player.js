"use strict";

const byId = (id) => document.getElementById(id);
const frames = [...document.querySelectorAll("template.frame")];
const stretches = [...document.querySelectorAll("template.stretch")];
const last = frames.length - 1;
let current = 0;
let stretch = null;

function show(index) {
  current = Math.max(0, Math.min(last, index));
  const frame = frames[current];
  for (const panel of frame.content.children) {
    byId(panel.dataset.panel).replaceChildren(panel.cloneNode(true));
  }
  showTree(frame.dataset.stretch, Number(frame.dataset.step));
  byId("place").textContent = `step ${frame.dataset.step} of ${frames[last].dataset.step}`;
  byId("slider").value = current;
  byId("first").disabled = byId("back").disabled = current === 0;
  byId("last").disabled = byId("next").disabled = current === last;
}

// What is yet to come takes no room, since a gap would give away a branch.
function showTree(wanted, step) {
  const panel = byId("tree");
  if (wanted !== stretch) {
    stretch = wanted;
    panel.replaceChildren(stretches[stretch].content.cloneNode(true));
  }
  for (const part of panel.querySelectorAll("[data-step]")) {
    part.classList.toggle("later", Number(part.dataset.step) > step);
    part.classList.toggle("now", Number(part.dataset.step) === step);
  }
  const view = panel.firstElementChild;
  const focus = panel.querySelector(".node .now, .now > .node") ?? (step ? null : view.querySelector(".node"));
  if (focus) {
    const [inner, outer] = [focus, view].map((element) => element.getBoundingClientRect());
    if (inner.left < outer.left || inner.right > outer.right) {
      view.scrollLeft += inner.left - outer.left - outer.width / 2;
    }
    if (inner.top < outer.top || inner.bottom > outer.bottom) {
      view.scrollTop += inner.top - outer.top - outer.height / 2;
    }
  }
}

const moves = {
  first: () => 0,
  back: () => current - 1,
  next: () => current + 1,
  last: () => last,
};
const keys = { Home: "first", ArrowLeft: "back", ArrowRight: "next", End: "last" };

for (const [id, move] of Object.entries(moves)) {
  byId(id).addEventListener("click", () => show(move()));
}
document.addEventListener("keydown", (event) => {
  if (Object.hasOwn(keys, event.key) && !(event.altKey || event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    show(moves[keys[event.key]]());
  }
});
byId("slider").max = last;
byId("slider").addEventListener("input", (event) => show(Number(event.target.value)));
show(0);
