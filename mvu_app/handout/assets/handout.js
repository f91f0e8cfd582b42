// A page of an exported course: its question, its slider, and the keys.
import { answersFile, recall, remember } from "./answers.js";
import { draw } from "./drawing.js";

/** @type {(selector: string) => any} */
const one = (selector) => document.querySelector(selector);
/** @type {(selector: string) => any[]} */
const all = (selector) => [...document.querySelectorAll(selector)];
const { course, questions } = window.mvu;
const { place } = document.body.dataset;

function fitStage() {
  const room = Math.min(innerHeight - one(".view").offsetTop - 44, 1.25 * innerWidth);
  document.body.style.setProperty("--stage-height", `${Math.min(Math.max(room, 420), 1100)}px`);
}

function showView() {
  const slider = one(".slider input");
  const captured = all("template")[slider?.value ?? 0];
  if (slider) slider.ariaValueText = one(".slider output").value = captured.dataset.value;
  fitStage();
  draw(one(".view"), captured);
}

function show() {
  const chosen = recall(course);
  for (const button of all(".save, .forget")) button.hidden = !Object.keys(chosen).length;
  if (!place) return;
  const isHeld = one(".question") !== null && !(place in chosen);
  for (const part of all(".question")) part.hidden = !isHeld;
  for (const part of all(".held")) part.hidden = isHeld;
  for (const [at, verdict] of all(".verdict").entries()) verdict.hidden = at !== chosen[place];
  if (!isHeld) showView();
}

function saveAnswers() {
  const link = document.createElement("a");
  const file = new Blob([answersFile(questions, recall(course))], { type: "text/csv" });
  Object.assign(link, { href: URL.createObjectURL(file), download: "answers.csv" }).click();
}

for (const [at, button] of all(".choice").entries()) {
  button.onclick = () => {
    remember(course, { [place]: at, ...recall(course) });
    show();
  };
}
one(".save")?.addEventListener("click", saveAnswers);
one(".slider input")?.addEventListener("input", showView);
one(".forget")?.addEventListener("click", () => {
  if (confirm("Forget all your answers?")) remember(course, {});
  show();
});
// On a phone the height changes with every scroll, as the address bar comes and goes.
if (place && matchMedia("(hover: hover)").matches) addEventListener("resize", fitStage);
addEventListener("pageshow", (event) => event.persisted && show());
addEventListener("keydown", (event) => {
  const { key, altKey, ctrlKey, metaKey, shiftKey } = event;
  const target = /** @type {Element} */ (event.composedPath()[0]);
  const isTaken = target.matches(key.startsWith("Page") ? "select" : "input, select");
  if (!place || isTaken || event.defaultPrevented || altKey || ctrlKey || metaKey) return;
  const link = { ArrowRight: ".next", PageDown: ".next", ArrowLeft: ".back", PageUp: ".back" }[key];
  const pressed = link ? !shiftKey && one(link) : all(".question:not([hidden]) .choice")[+key - 1];
  if (!pressed) return;
  event.preventDefault();
  pressed.click();
});
show();
